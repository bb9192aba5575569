"""On a quadratic game, V is a weighted sum of squared residuals."""

import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st
from random_games import points, quadratic_games, seeded, seeds
from scipy.linalg import block_diag

import gni_lite as gni

INVERTIBLE = ["convex", "strongly_convex", "indefinite"]


def own_blocks(game):
    return block_diag(*(game.J[block, block] for block in game.blocks))


def upward(game):
    """The largest eigenvalue c of any player's own curvature."""
    return np.linalg.eigvalsh(own_blocks(game))[-1]


def look_ahead(game, reach):
    """The η with ηc = reach. Where c ≤ 0 every η is allowed, so take a long one."""
    return reach / max(upward(game), 0.01)


@seeded
@given(quadratic_games(), st.floats(0.01, 10), seeds)
def test_the_closed_form_holds_for_every_look_ahead(game, reach, seed):
    x, eta = points(game, seed), reach / game.lipschitz
    V, F, W = gni.GNI(game, eta), game.field(x), 2 * np.eye(game.n) - eta * own_blocks(game)
    assert np.allclose(V(x), eta / 2 * np.vecdot(F @ W, F))
    assert np.allclose(V.grad(x), eta * F @ W @ game.J)
    assert np.allclose(V.hessian(x), eta * game.J.T @ W @ game.J)


@seeded
@given(quadratic_games(), st.just(2.0) | st.floats(0.01, 2), seeds)
def test_v_lies_below_its_chords(game, reach, seed):
    V, x, z = gni.GNI(game, look_ahead(game, reach)), points(game, seed), points(game, seed + 1)
    assert np.all(V((x + z) / 2) <= (V(x) + V(z)) / 2 + 1e-8)
    values = np.linalg.eigvalsh(V.hessian(x[0]))
    assert values[0] >= -1e-10 * max(values[-1], 1)


@seeded
@given(quadratic_games(INVERTIBLE), st.floats(2.01, 10))
def test_a_longer_look_ahead_leaves_v_unbounded_below(game, reach):
    assume(upward(game) > 0.01)
    eta, t = reach / upward(game), np.array([1, 10, 100])
    down = np.linalg.solve(game.J, np.linalg.eigh(own_blocks(game))[1][:, -1])
    values = gni.GNI(game, eta)(game.solution + np.outer(t, down))
    assert np.allclose(values, eta / 2 * (2 - reach) * t**2, rtol=1e-4)


@seeded
@given(quadratic_games(), st.floats(0.01, 1.99), seeds)
def test_v_bounds_the_distance_and_has_no_false_minimum(game, reach, seed):
    x, eta = points(game, seed), look_ahead(game, reach)
    V, error = gni.GNI(game, eta), game.field(x) @ np.linalg.pinv(game.J, 1e-12).T
    sigma = np.linalg.svd(game.J, compute_uv=False)[np.linalg.matrix_rank(game.J) - 1]
    floor = eta / 2 * (2 - eta * upward(game)) * sigma**2 * np.vecdot(error, error)
    assert floor.min() > 0 and np.all(V(x) >= floor * (1 - 1e-7))
    assert np.allclose(np.vecdot(error, V.grad(x)), 2 * V(x))


@seeded
@given(quadratic_games(["bilinear"]), st.floats(1e-3, 1e3), seeds)
def test_on_a_bilinear_game_v_is_the_squared_residual(game, eta, seed):
    x = points(game, seed)
    assert np.allclose(gni.GNI(game, eta)(x), eta * np.vecdot(game.field(x), game.field(x)))
