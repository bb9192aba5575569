"""The default solver beside scipy's root finder, and nashopt if it is installed.

Run from the project's root: ``python benchmarks/small_games.py``. Every solver gets the same
costs and start, and its own default settings. Times are the least CPU time of several repeats,
taken in turns, after one call to warm up.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from time import process_time
from typing import Any

import autograd
import autograd.numpy as anp
import numpy as np
from scipy.optimize import root

import gni_lite as gni

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
known_games = import_module("literature").known_games

Run = Callable[[], Any]


def ours(name: str) -> Run:
    known = known_games()[name]
    return lambda: gni.solve(known.game(), known.start).x


def hybr(name: str) -> Run:
    known = known_games()[name]
    gradients = [autograd.grad(cost) for cost in known.costs]

    def field(x: Any) -> Any:
        return anp.array([gradient(x)[i] for i, gradient in enumerate(gradients)])

    start = np.array(known.start, dtype=float)
    return lambda: root(field, start, jac=autograd.jacobian(field), method="hybr").x


def nashopt(name: str) -> Run:
    known = known_games(import_module("jax.numpy"))[name]
    GNEP, start = import_module("nashopt").GNEP, np.array(known.start, dtype=float)
    return lambda: GNEP([1] * len(start), f=known.costs).solve(start, verbose=0).x


def main() -> None:
    solvers = {"gni_lite": ours, "hybr": hybr}
    try:
        import_module("nashopt")
        solvers["nashopt"] = nashopt
    except ImportError:
        print("To include nashopt: pip install nashopt qpsolvers\n")
    print(f"{'':16}" + "".join(f"{solver:>26}" for solver in solvers))
    table = []
    for name, known in known_games().items():
        runs = [make(name) for make in solvers.values()]
        kinds = [gni.classify(known.game(), np.asarray(run())).kind for run in runs]
        best = np.full(len(runs), np.inf)
        for _ in range(7):
            for k, run in enumerate(runs):
                began = process_time()
                run()
                best[k] = min(best[k], process_time() - began)
        table.append(best)
        cells = (f"{1e3 * t:8.1f} ms {kind:14}" for t, kind in zip(best, kinds, strict=True))
        print(f"{name:16}" + "".join(cells))
    times = np.array(table)
    for k, solver in list(enumerate(solvers))[1:]:
        medians = np.median(times[:, 0]) / np.median(times[:, k])
        paired = np.median(times[:, 0] / times[:, k])
        print(f"gni_lite / {solver}: ratio of medians {medians:.3f}, median ratio {paired:.3f}")


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main()
