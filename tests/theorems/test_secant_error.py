"""How far the secant direction is from the gradient of V, on random games."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from random_games import own_curvature, points, quadratic_games, seeded, seeds, smooth_games

import gni_lite as gni

reaches = st.floats(0.01, 5)


def error(V, x):
    return np.linalg.norm(V.secant_grad(x) - V.grad(x), axis=-1)


@seeded
@given(game=quadratic_games(), seed=seeds, reach=reaches)
def test_it_is_exact_on_quadratic_games_at_any_look_ahead(game, seed, reach):
    V, x = gni.GNI(game, reach / game.lipschitz), points(game, seed)
    assert np.all(error(V, x) <= 1e-7 * np.linalg.norm(V.grad(x), axis=-1))


@seeded
@given(game=smooth_games(), seed=seeds, reach=reaches)
def test_the_error_is_of_second_order_in_the_look_ahead_move(game, seed, reach):
    V, x = gni.GNI(game, reach / game.lipschitz), points(game, seed)
    # The waves have norm 1, so their height is also a Lipschitz constant of the Hessians.
    scale = game.ripple / 2 * (V.eta * (1 + V.eta * own_curvature(game))) ** 2
    assert np.all(error(V, x) <= scale * np.sum(game.field(x) ** 2, axis=-1) + 1e-12)


@seeded
@given(game=smooth_games(), reach=reaches)
def test_it_vanishes_at_a_stationary_nash_point(game, reach):
    V = gni.GNI(game, reach / game.lipschitz)
    assert np.allclose(V.secant_grad(game.solution), 0, atol=1e-10)


def test_a_cubic_cost_attains_the_bound():
    V, x = gni.GNI(gni.Game([lambda x: x[0] ** 3 / 3], [1]), 0.25), np.array([1.5])
    move = V.eta * (x - V.eta * x**2) ** 2
    assert np.allclose(V.secant_grad(x) - V.grad(x), move**2)
