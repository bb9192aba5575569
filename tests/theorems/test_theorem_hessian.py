"""The gradient and Hessian of V, and its shape at a stationary Nash point."""

import autograd
import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from random_games import any_games, fractions, own_curvature, points, seeded, seeds, smooth_games
from scipy.linalg import block_diag

import gni_lite as gni


def definition(game, eta):
    """V straight from the costs, for autograd to differentiate."""
    masks = [game.own(i, np.ones(game.n)) for i in game.players]
    return lambda x: sum(
        f(x) - f(x - eta * mask * autograd.grad(f)(x))
        for f, mask in zip(game.costs, masks, strict=True)
    )


@seeded
@given(any_games(), st.floats(0.01, 3), seeds)
def test_the_gradient_is_that_of_the_definition(game, reach, seed):
    x, eta = points(game, seed, count=3)[1], reach / game.lipschitz
    V = gni.GNI(game, eta)
    assert np.allclose(V.grad(x), autograd.grad(definition(game, eta))(x))
    assert np.allclose(V.grad(game.solution), 0)


@settings(seeded, max_examples=12)
@given(smooth_games(), st.floats(0.01, 3), seeds)
def test_the_hessian_is_that_of_the_definition(game, reach, seed):
    x, eta = points(game, seed, count=3)[1], reach / game.lipschitz
    assert np.allclose(gni.GNI(game, eta).hessian(x), autograd.hessian(definition(game, eta))(x))


@seeded
@given(any_games(), st.floats(0.01, 5))
def test_at_a_stationary_point_the_hessian_is_a_weighted_square_of_the_jacobian(game, reach):
    J, eta = game.jacobian(game.solution), reach / game.lipschitz
    W = 2 * np.eye(game.n) - eta * block_diag(*(J[block, block] for block in game.blocks))
    assert np.allclose(gni.GNI(game, eta).hessian(game.solution), eta * J.T @ W @ J)


@seeded
@given(any_games(), st.floats(0.01, 2))
def test_its_eigenvalues_follow_the_squared_singular_values(game, reach):
    ell = own_curvature(game)
    eta = reach / (ell or 1)
    values = np.linalg.eigvalsh(gni.GNI(game, eta).hessian(game.solution)) / eta
    squares = np.linalg.svd(game.jacobian(game.solution), compute_uv=False)[::-1] ** 2
    rounding = 1e-10 * squares[-1]
    assert values[0] >= -rounding
    assert np.all(abs(values - 2 * squares) <= eta * ell * squares + rounding)


@seeded
@given(smooth_games(["convex", "strongly_convex", "indefinite"]), fractions, seeds)
def test_a_stationary_point_with_invertible_jacobian_attracts_descent(game, fraction, seed):
    eta = 1.9 * fraction / own_curvature(game)
    values = np.linalg.eigvalsh(gni.GNI(game, eta).hessian(game.solution))
    assume(values[0] > 1e-4 * values[-1])  # any slower, and rounding hides a step's progress
    start = game.solution + 1e-4 * (points(game, seed)[0] - game.solution)
    run = gni.solve(game, start, "gni", eta=eta, step=1 / values[-1], tol=0, max_steps=5)
    distances = np.linalg.norm(run.path - game.solution, axis=1)
    factor = 1 - values[0] / values[-1] / 2
    assert run.steps > 0 and np.all(distances[1:] <= factor * distances[:-1] + 1e-13)
