"""The three descent theorems, and the corollary for quadratic games, on random games."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from random_games import fractions, points, quadratic_games, seeded, seeds, smooth_games

import gni_lite as gni

STEPS = 12
SLACK = 1e-9


def length(vectors):
    return np.linalg.norm(vectors, axis=-1)


def merit_for(method, game, reach):
    """The function that a method descends, and the method's options, with η = reach / L."""
    if method == "residual":
        return gni.Residual(game), {}
    return gni.GNI(game, reach / game.lipschitz), {"eta": reach / game.lipschitz}


def descend(game, start, method, step, options, steps=STEPS):
    return gni.solve(game, start, method, step=step, tol=0, max_steps=steps, **options).path


def spectrum(merit):
    """The smallest positive and the largest eigenvalue of a quadratic merit function's Hessian."""
    values = np.linalg.eigvalsh(merit.hessian(merit.game.solution))
    return values[values > 1e-12 * values[-1]][0], values[-1]


def nearest_solution(game, x):
    return x - np.linalg.pinv(game.J, 1e-10) @ game.field(x)


def steepest_change(merit, path):
    """The Lipschitz constant of the gradient, sampled on the segments between the iterates."""
    moves = np.linspace(0.1, 1, 10)[:, None, None] * np.diff(path, axis=0)
    change = merit.grad(path[:-1] + moves) - merit.grad(path[:-1])
    return np.max(length(change) / length(moves))


@pytest.mark.parametrize("method", ["gni", "gni_secant", "residual"])
@seeded
@given(game=smooth_games(), seed=seeds, reach=fractions, share=st.floats(0.1, 1))
def test_each_step_pays_for_its_gradient(method, game, seed, reach, share):
    """Theorems 2, 3 and 5 on non-quadratic games, with the constants that hold along the path."""
    merit, options = merit_for(method, game, reach)
    start, longest = points(game, seed)[12], 1 if method == "gni_secant" else 1.9
    step = share * longest / np.linalg.norm(merit.hessian(start), 2)
    while True:
        path = descend(game, start, method, step, options, steps=4)
        lipschitz = 1.02 * steepest_change(merit, path)
        if step * lipschitz <= longest:
            break
        step /= 2
    values, gradients = merit(path), merit.grad(path[:-1])
    squares = length(gradients) ** 2
    tau = np.max(length(np.diff(path, axis=0) / step + gradients) / length(gradients))
    if method == "gni_secant":
        assume(tau < 1)
    else:
        assert tau < 1e-6
    c = (1 - tau) * step * (1 - (1 - tau) * step * lipschitz / 2)
    mu, k = np.min(squares / (2 * values[:-1])), np.arange(len(path))

    assert np.all(values[1:] <= values[:-1] - c * squares + SLACK * values[0])
    assert np.all(np.minimum.accumulate(squares) <= values[0] / (c * k[1:]))
    assert np.all(values <= ((1 - 2 * c * mu) ** k + SLACK) * values[0])
    travelled = length(np.diff(path, axis=0)).sum()
    assert travelled <= (1 + tau) * step / c * np.sqrt(2 * values[0] / mu)


@pytest.mark.parametrize("method", ["gni", "gni_secant", "residual"])
@seeded
@given(game=quadratic_games(), seed=seeds, reach=fractions, share=st.floats(0.1, 1.9))
def test_values_and_iterates_converge_linearly(method, game, seed, reach, share):
    """The PL parts of Theorems 2, 3 and 5, with exact constants and the known limit."""
    merit, options = merit_for(method, game, reach)
    (mu, lipschitz), start = spectrum(merit), points(game, seed)[12]
    step = share / lipschitz
    path, c = descend(game, start, method, step, options), step * (1 - share / 2)
    values = merit(path)
    assert np.all(values <= ((1 - 2 * c * mu) ** np.arange(len(path)) + SLACK) * values[0])
    distance = length(path - nearest_solution(game, start))
    assert np.all(distance <= step / c * np.sqrt(2 * values / mu) + SLACK)


@seeded
@given(game=quadratic_games(), seed=seeds, reach=fractions)
def test_the_constants_of_a_quadratic_game(game, seed, reach):
    V, x = gni.GNI(game, reach / game.lipschitz), points(game, seed)
    mu, lipschitz = spectrum(V)
    singular = np.linalg.svd(game.J, compute_uv=False)
    kappa = singular[0] / singular[singular > 1e-10 * singular[0]][-1]
    assert np.all(length(V.grad(x)) ** 2 >= 2 * mu * V(x) * (1 - 1e-6))
    assert lipschitz <= 3 * game.lipschitz * len(game.dims) * (1 + SLACK)
    assert kappa**2 / 3 <= lipschitz / mu <= 3 * kappa**2


@seeded
@given(game=quadratic_games(), seed=seeds, reach=fractions)
def test_the_papers_step_heads_for_the_nearest_solution(game, seed, reach):
    V, options = merit_for("gni", game, reach)
    start, step = points(game, seed)[12], 1 / (3 * game.lipschitz * len(game.dims))
    path = descend(game, start, "gni", step, options)
    shrink = (1 - step * spectrum(V)[0]) ** np.arange(len(path))
    distance = length(path - nearest_solution(game, start))
    assert np.all(distance <= (shrink + SLACK) * distance[0])
    assert np.all(V(path) <= (shrink**2 + SLACK) * V(start))


@pytest.mark.parametrize("players", [1, 2, 3, 4])
def test_the_curvature_of_v_can_grow_with_the_number_of_players(players):
    units = np.eye(players)
    Q = [np.outer(units[0], unit) + np.outer(unit, units[0]) for unit in units]
    game = gni.games.Quadratic([-Q[0] / 2, *Q[1:]])
    assert game.lipschitz == pytest.approx(1)
    assert spectrum(gni.GNI(game, 1))[1] == pytest.approx(2 * players + 1)
