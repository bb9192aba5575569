"""The default method: damped Gauss-Newton steps on the field."""

from collections.abc import Iterator

import numpy as np

from .checks import Array
from .game import Game
from .linear import Model, model


def gauss_newton(game: Game, x: Array) -> Iterator[Array]:
    """Step to the zero of the field's linear model, and shorten the step when that fails."""
    linear, exact, damping = model(game, x), True, 0.0
    units = Units(linear, x)
    while True:
        scaled = linear.scaled(units.rows, units.columns)
        step = scaled.step(damping)
        change = scaled.J @ step
        hoped = -change @ (2 * scaled.F + change)  # the fall in |F|^2 that the model predicts
        trial = x + units.columns * step
        if hoped > 1e-10 * (scaled.F @ scaled.F) and (trial != x).any():
            field = game.field(trial)  # NaN outside the domain, which fails the test below
            left = units.merit(field) / (scaled.F @ scaled.F)
            quality = (1 - left) * (scaled.F @ scaled.F) / hoped
            if quality > 1e-4:
                yield trial
                damping *= 0.05 if quality > 0.75 else 0.5 if quality > 0.25 else 2
                exact = left > 0.5 or not linear.is_dense
                if exact:
                    linear = model(game, trial)
                else:  # going well: correct the old Jacobian, which costs nothing
                    linear = broyden(linear, trial - x, field, units.columns)
                if units.update(linear, trial) and _outwards(x, trial):
                    return  # sliding down a tail, which has no end
                x = trial
                continue
            if exact:  # about halve the step, and turn it towards steepest descent
                damping = 2 * damping + (change @ change) / (step @ step)
                continue
        elif exact:
            if (lower := _jiggle(game, x, units)) is None:
                return
            x, damping = lower, 0.0
            yield x
        linear, exact = model(game, x), True
        units.update(linear, x)


def broyden(linear: Model, move: Array, field: Array, columns: Array) -> Model:
    """The least change to J that explains what the last move did to the field."""
    surprise, along = field - linear.F - linear.J @ move, move / columns**2
    return Model(field, linear.J + np.outer(surprise, along / (along @ move)))


class Units:
    """A unit for each entry of the field and each variable, taken from the game itself.

    Multiplying a cost by a constant multiplies its units by the same constant, and the steps do
    not change. Units are renewed only when far out of date, so that there is one merit to descend.
    """

    def __init__(self, linear: Model, x: Array) -> None:
        self.rows, self.columns = self._measure(linear, x)
        self.first = self.rows

    def merit(self, field: Array) -> float:
        return float(np.sum((field / self.rows) ** 2))

    def update(self, linear: Model, x: Array) -> bool:
        """Renew the units if need be, and say whether some entry has all but faded away."""
        rows, columns = self._measure(linear, x)
        if (abs(np.log10(rows / self.rows)) > 2).any():
            self.rows, self.columns = rows, columns
        return bool((rows < 1e-30 * self.first).any())

    @staticmethod
    def _measure(linear: Model, x: Array) -> tuple[Array, Array]:
        columns = 1 + abs(x)
        rows = linear.reach(columns) + abs(linear.F)
        return np.where(rows > 0, rows, 1.0), columns


def _outwards(before: Array, after: Array) -> bool:
    return bool((abs(after) - abs(before) > 1e-4 * (1 + abs(after))).any())


def _jiggle(game: Game, x: Array, units: Units) -> Array | None:
    """A better point close by. There is one if the merit is level here but not at a minimum."""
    now, rng = units.merit(game.field(x)), np.random.default_rng(0)
    if not now > 1e-24:
        return None
    for radius in (1e-3, 1e-2, 1e-1):
        for way in rng.uniform(-radius, radius, (2, len(x))) * units.columns:
            for trial in (x + way, x - way):
                if units.merit(game.field(trial)) < (1 - 1e-6) * now:
                    return trial
    return None
