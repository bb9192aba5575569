"""The gain brackets the slope, and the zeros of V are the stationary Nash points."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from random_games import any_games, own_curvature, points, quadratic_games, seeded, seeds, sizes

import gni_lite as gni


def squared_slopes(game, x):
    return np.stack([np.vecdot(g, g) for g in game.split(game.field(x))], axis=-1)


def look_ahead(game, reach):
    """The η with ηℓ = reach. Where ℓ = 0 every η is allowed, so take a long one."""
    return reach / (own_curvature(game) or 0.01)


@seeded
@given(any_games(), st.floats(0.01, 4), seeds)
def test_each_gain_lies_in_its_bracket(game, reach, seed):
    x, eta = points(game, seed), look_ahead(game, reach)
    ratios = gni.GNI(game, eta).terms(x) / (eta * squared_slopes(game, x))
    assert abs(ratios - 1).max() <= eta * own_curvature(game) / 2 + 1e-7


@seeded
@given(sizes(), st.floats(0.01, 4), st.floats(0.1, 10), seeds)
def test_extreme_curvature_attains_the_edges(dims, reach, ell, seed):
    owner, signs = np.repeat(range(len(dims)), dims), (-1) ** (seed + np.arange(len(dims)))
    Q = [np.diag(sign * ell * (owner == i)) for i, sign in enumerate(signs)]
    game, eta = gni.games.Quadratic(Q, dims=dims), reach / ell
    x = points(game, seed)
    ratios = gni.GNI(game, eta).terms(x) / (eta * squared_slopes(game, x))
    assert np.allclose(ratios, 1 - signs * reach / 2)


@seeded
@given(any_games(), st.floats(0.01, 2), seeds)
def test_the_gain_is_the_integral_of_the_slope(game, reach, seed):
    x, eta = points(game, seed, count=3), reach / game.lipschitz
    nodes, weights = np.polynomial.legendre.leggauss(40)
    gains = gni.GNI(game, eta).terms(x)
    for i in game.players:
        move = eta * game.own(i, game.gradient(i, x))
        slopes = np.vecdot(move, game.gradient(i, x - (nodes[:, None, None] + 1) / 2 * move))
        assert np.allclose(gains[:, i], weights @ slopes / 2)


@seeded
@given(any_games(), st.floats(0.01, 1.99), seeds)
def test_v_is_zero_at_the_solution_and_bounds_the_residual_elsewhere(game, reach, seed):
    x, eta = points(game, seed), look_ahead(game, reach)
    V = gni.GNI(game, eta)
    floor = (1 - reach / 2) * eta * squared_slopes(game, x).sum(axis=-1)
    assert floor.min() > 0 and np.all(V(x) >= floor * (1 - 1e-7))
    assert abs(V(game.solution)) <= 1e-12 * V(x).min()


@seeded
@given(quadratic_games(["convex", "strongly_convex", "bilinear"]), seeds)
def test_in_a_player_convex_game_nobody_gains_by_leaving_a_zero(game, seed):
    x = game.solution
    assert abs(gni.GNI(game, 1 / game.lipschitz)(x)) < 1e-15
    for i in game.players:
        alone = x + game.own(i, points(game, seed) - x)
        assert np.all(game.cost(i, alone) >= game.cost(i, x) - 1e-7)


@seeded
@given(sizes(), st.floats(0.01, 10), seeds)
def test_with_no_stationary_point_the_least_value_can_be_positive(dims, eta, seed):
    rng, N, n = np.random.default_rng(seed), len(dims), sum(dims)
    game = gni.games.Quadratic(np.zeros((N, n, n)), rng.standard_normal((N, n)), dims)
    assert game.solution is None
    assert np.allclose(gni.GNI(game, eta)(rng.standard_normal((5, n))), eta * game.b @ game.b)
