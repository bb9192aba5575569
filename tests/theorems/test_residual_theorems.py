"""The zeros of Φ, its distance from V, and strong monotonicity, on random games."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from random_games import (
    Rippled,
    any_games,
    own_curvature,
    points,
    quadratic_games,
    seeded,
    seeds,
    sizes,
)

import gni_lite as gni


@st.composite
def monotone_games(draw):
    """A non-quadratic game, and a β for which it is strongly monotone."""
    base = gni.games.quadratic(draw(sizes()), "indefinite", seed=draw(seeds))
    beta, ripple = draw(st.floats(0.05, 3)), draw(st.floats(0.01, 0.5))
    # Each player's rows of J are disturbed by at most the ripple.
    lift = beta + ripple * np.sqrt(len(base.dims)) - np.linalg.eigvalsh(base.J + base.J.T)[0] / 2
    Q = [base.Q[i] + lift * base.own(i, np.eye(base.n)) for i in base.players]
    return Rippled(gni.games.Quadratic(Q, dims=base.dims), ripple, draw(seeds)), beta


@seeded
@given(game=any_games(), seed=seeds)
def test_the_zeros_are_the_stationary_nash_points(game, seed):
    Phi, x = gni.Residual(game), points(game, seed)
    slopes = [game.gradient(i, x)[:, block] for i, block in enumerate(game.blocks)]
    assert np.allclose(Phi(x), sum(np.sum(g**2, axis=1) for g in slopes) / 2)
    assert Phi(game.solution) < 1e-16 < Phi(x).min()


@seeded
@given(game=quadratic_games(["convex", "strongly_convex", "bilinear"]), seed=seeds)
def test_a_zero_of_a_player_convex_game_is_an_equilibrium(game, seed):
    best, moves = game.solution, points(game, seed) - game.solution
    assert gni.Residual(game)(best) < 1e-16
    for i in game.players:
        assert np.all(game.cost(i, best + game.own(i, moves)) >= game.cost(i, best) - 1e-8)


@seeded
@given(game=any_games(), seed=seeds, power=st.floats(-4, 0.5))
def test_v_over_twice_eta_is_near_phi(game, seed, power):
    eta, x = 10**power / game.lipschitz, points(game, seed)
    ratio = gni.GNI(game, eta)(x) / (2 * eta) / gni.Residual(game)(x)
    assert np.all(abs(ratio - 1) <= eta * own_curvature(game) / 2 + 1e-7)


@seeded
@given(monotone=monotone_games(), seed=seeds)
def test_what_strong_monotonicity_gives(monotone, seed):
    game, beta = monotone
    Phi, x, z = gni.Residual(game), points(game, seed), points(game, seed + 1)
    F, J = game.linearize(x)
    assert np.all(np.vecdot(F - game.field(z), x - z) >= beta * np.vecdot(x - z, x - z))
    assert np.linalg.eigvalsh(J + J.mT).min() / 2 >= beta

    assert np.all(np.sum(Phi.grad(x) ** 2, axis=1) >= 2 * beta**2 * Phi(x))
    assert all(np.linalg.eigvalsh(J[:, block, block]).min() >= beta for block in game.blocks)
    distance = np.linalg.norm(x - game.solution, axis=1)
    assert np.all(distance <= np.linalg.norm(F, axis=1) / beta)


@seeded
@given(a=st.floats(0.01, 10))
def test_strong_monotonicity_does_not_make_the_costs_convex(a):
    game = gni.games.spiral(a)
    J = game.jacobian([0, 0])
    assert np.allclose((J + J.T) / 2, a * np.eye(2))
    assert all(np.linalg.eigvalsh(game.hessian(i, [0, 0]))[0] < 0 for i in game.players)
