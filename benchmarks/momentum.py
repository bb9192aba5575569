"""Gradient evaluations of self-tuned momentum against plain descent on V.

Run from the project's root: ``python benchmarks/momentum.py [seeds]``. The games are the random
quadratic ones with 20 variables a player, drawn from seeds 0, 1, 2, ... Each run starts at the
origin and must cut the residual a million-fold.

Momentum is given neither a step nor a look-ahead, and pays for finding them. Plain descent is given
eta = 1/L and the step 1/L_V for nothing. It needs up to billions of steps, so its count comes from
the eigenvalues of the Hessian of V; the cheapest game of each kind is also run, as a check.
"""

import sys
from bisect import bisect_left

import numpy as np

import gni_lite as gni
from gni_lite.games import Quadratic

GOAL = 1e-6
TARGET = 30
EVALUATIONS_A_STEP = 3


def tolerance(game: Quadratic) -> float:
    return GOAL * float(np.linalg.norm(game.b))


def plain_descent(game: Quadratic) -> tuple[int, float, float]:
    """The evaluations that plain descent needs, and its look-ahead and step."""
    assert game.lipschitz is not None and game.solution is not None
    V = gni.GNI(game, eta=1 / game.lipschitz)
    curvatures, axes = np.linalg.eigh(V.hessian(game.solution))
    parts = game.J @ axes * (axes.T @ game.solution)  # each axis's part of the first field

    def arrived(k: int) -> bool:
        shrunk = (1 - curvatures / curvatures[-1]) ** k
        return bool(np.linalg.norm(parts @ shrunk) <= tolerance(game))

    steps = bisect_left(range(10**15), True, key=arrived)
    return EVALUATIONS_A_STEP * steps, V.eta, 1 / curvatures[-1]


def run(game: Quadratic, method: str, eta: float | None = None, step: float | None = None) -> int:
    result = gni.solve(
        game,
        np.zeros(game.n),
        method,
        eta=eta,
        step=step,
        tol=tolerance(game),
        max_steps=10**7,
        keep_path=False,
    )
    if not result.converged:
        raise SystemExit(f"{method} did not converge: {result.message}")
    return result.evaluations


def main(seeds: int = 11) -> None:
    for kind in ("indefinite", "convex"):
        print(f"{kind:10}{'condition':>11}{'plain descent':>18}{'momentum':>12}{'ratio':>9}")
        games = [gni.games.quadratic(20, kind, seed=seed) for seed in range(seeds)]
        plain, fast = [plain_descent(game)[0] for game in games], []
        for seed, (game, slow) in enumerate(zip(games, plain, strict=True)):
            fast.append(run(game, "gni_momentum"))
            counts = f"{slow:18,}{fast[-1]:12,}{slow / fast[-1]:9.1f}"
            print(f"seed {seed:<5}{np.linalg.cond(game.J):11,.0f}{counts}", flush=True)
        ratio = np.median(np.divide(plain, fast))
        print(
            f"Median ratio {ratio:.1f} (target: at least {TARGET}); "
            f"ratio of medians {np.median(plain) / np.median(fast):.1f}."
        )
        cheapest = games[np.argmin(plain)]
        forecast, eta, step = plain_descent(cheapest)
        measured = run(cheapest, "gni", eta, step)
        print(f"Check of plain descent: forecast {forecast:,}, run {measured:,}.\n", flush=True)
        if abs(measured - forecast) > 1e-3 * forecast:
            raise SystemExit("The forecast is wrong.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
