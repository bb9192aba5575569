"""Random games with 1 to 4 players of unequal sizes, as hypothesis strategies."""

import autograd.numpy as anp
import numpy as np
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

import gni_lite as gni

KINDS = ("convex", "strongly_convex", "indefinite", "bilinear")

#: Decorates a property test: the same examples on every run, and no clock.
seeded = settings(
    max_examples=30,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
seeds = st.integers(0, 2**32 - 1)
#: For the product of η and a Lipschitz constant.
fractions = st.floats(0.01, 1)


def sizes(fewest=1, most=4):
    """The players' sizes, each from 1 to 4, all different."""
    players = st.integers(fewest, most)
    return st.builds(lambda order, n: order[:n], st.permutations([2, 1, 4, 3]), players)


class Rippled(gni.Game):
    """Quadratic costs plus cosine waves, tilted so that ``solution`` is a stationary Nash point.

    ``lipschitz`` bounds every cost's Hessian everywhere, and ``own_lipschitz`` every player's own
    block of it. There may be other stationary Nash points. ``ripple`` is the largest curvature
    that the waves can add to a cost, and ``base`` is the quadratic game that they disturb.
    """

    def __init__(self, base, ripple, seed):
        rng = np.random.default_rng(seed)
        self.base, self.ripple, self.solution = base, ripple, rng.standard_normal(base.n)
        super().__init__([self._cost(i, rng) for i in base.players], base.dims, stacks=True)
        self.lipschitz = base.lipschitz + ripple
        self.own_lipschitz = own_curvature(base) + ripple

    def _cost(self, i, rng):
        Q, waves = self.base.Q[i], rng.standard_normal((self.base.n, 3))
        waves /= np.linalg.norm(waves, 2)
        phases, tilt = rng.uniform(0, 2 * np.pi, 3), rng.standard_normal(self.base.n)
        block = self.base.blocks[i]
        tilt[block] = (self.ripple * waves @ np.sin(phases))[block]

        def cost(x):
            d = x - self.solution
            bumps = anp.sum(anp.cos(anp.dot(d, waves) + phases), axis=-1)
            return anp.sum(d * (anp.dot(d, Q) / 2 + tilt), axis=-1) + self.ripple * bumps

        return cost


@st.composite
def quadratic_games(draw, kinds=KINDS):
    """A quadratic game of one of these kinds. It has a ``solution``; J is singular if bilinear."""
    kind, seed = draw(st.sampled_from(kinds)), draw(seeds)
    if kind == "bilinear":
        return gni.games.bilinear(draw(sizes(2, 2)), seed=seed)
    return gni.games.quadratic(draw(sizes()), kind, seed=seed)


@st.composite
def smooth_games(draw, kinds=KINDS, ripples=(0.1, 0.5, 2.0)):
    """A :class:`Rippled` game, whose ripple is one of these multiples of its base's L."""
    base = draw(quadratic_games(kinds))
    return Rippled(base, draw(st.sampled_from(ripples)) * base.lipschitz, draw(seeds))


def any_games():
    return st.one_of(smooth_games(), quadratic_games())


def points(game, seed, count=20):
    """A stack of points, at distances of about 0.1 to 10 from the game's solution."""
    rng = np.random.default_rng(seed)
    steps = rng.standard_normal((count, game.n)) / np.sqrt(game.n)
    return game.solution + np.geomspace(0.1, 10, count)[:, None] * steps


def own_curvature(game):
    """A bound ℓ on every player's own curvature: exact for a quadratic game, so 0 if bilinear."""
    if isinstance(game, Rippled):
        return game.own_lipschitz
    return max(np.linalg.norm(game.J[block, block], 2) for block in game.blocks)
