"""Minibatch estimates of ∇V. Every mean is exact: it runs over all the batches."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_games import Rippled, fractions, points, seeded, seeds, sizes
from scipy.linalg import block_diag

import gni_lite as gni

kinds = st.sampled_from(["convex", "strongly_convex", "indefinite"])


@st.composite
def records(draw, kinds=kinds):
    """Three quadratic games of one shape."""
    dims, kind, seed = draw(sizes()), draw(kinds), draw(seeds)
    return [gni.games.quadratic(dims, kind, seed=seed + k) for k in range(3)]


def average(batch):
    Q, r = np.mean([game.Q for game in batch], axis=0), np.mean([game.r for game in batch], axis=0)
    return gni.games.Quadratic(Q, r, batch[0].dims)


def with_equal_curvatures(data):
    own = np.array(
        [np.outer(e, e) for e in (data[0].own(i, np.ones(data[0].n)) for i in data[0].players)]
    )
    return [gni.games.Quadratic(np.where(own, data[0].Q, g.Q), g.r, g.dims) for g in data]


def look_ahead(data, fraction=1):
    return fraction / max(game.lipschitz for game in data)


def weight(game, eta):
    return 2 * np.eye(game.n) - eta * block_diag(*(game.J[b, b] for b in game.blocks))


def estimates(data, eta, x, sharing=(0, 1, 2)):
    """G at every draw of three records. `sharing` says which draw goes to J, to W and to F."""
    chosen = ([drawn[k] for k in sharing] for drawn in product(data, repeat=3))
    return np.array([eta * c.field(x) @ weight(b, eta) @ a.J for a, b, c in chosen])


def close(a, b):
    return np.allclose(a, b, rtol=1e-8, atol=1e-8)


@seeded
@given(records(), fractions, st.integers(1, 3), seeds)
def test_one_batch_has_the_stated_bias_and_resting_point(data, fraction, m, seed):
    data = with_equal_curvatures(data)
    game, eta = average(data), look_ahead(data, fraction)
    W, star = weight(game, eta), game.solution
    S = np.mean([(g.J - game.J).T @ W @ (g.J - game.J) for g in data], axis=0)
    s = np.mean([(g.J - game.J).T @ W @ g.field(star) for g in data], axis=0)
    rest = star - np.linalg.solve(m * game.J.T @ W @ game.J + S, s)
    x = np.vstack([points(game, seed, 3), rest])
    mean = np.mean([gni.GNI(average(b), eta).grad(x) for b in product(data, repeat=m)], axis=0)
    assert close(mean, gni.GNI(game, eta).grad(x) + eta / m * ((x - star) @ S + s))
    assert close(mean[-1], 0)
    assert close(rest, star) == (len(game.dims) == 1)  # a lone player's J is its own curvature


@seeded
@given(records(), fractions, seeds)
def test_three_batches_are_unbiased_and_fewer_do_where_less_is_random(data, fraction, seed):
    one_jacobian = [gni.games.Quadratic(data[0].Q, game.r, game.dims) for game in data]
    for games, sharing in [
        (data, (0, 1, 2)),
        (with_equal_curvatures(data), (0, 0, 1)),
        (one_jacobian, (0, 0, 0)),
    ]:
        game, eta = average(games), look_ahead(games, fraction)
        x = points(game, seed, 3)
        assert close(estimates(games, eta, x, sharing).mean(axis=0), gni.GNI(game, eta).grad(x))


@seeded
@given(records(), seeds)
def test_any_sharing_is_biased_and_only_a_fresh_field_keeps_the_solution(data, seed):
    game, eta = average(data), look_ahead(data)
    x = np.vstack([game.solution, points(game, seed, 3)])
    for sharing in [(0, 0, 0), (0, 1, 0), (0, 1, 1), (0, 0, 1)]:
        mean = estimates(data, eta, x, sharing).mean(axis=0)
        assert not close(mean, gni.GNI(game, eta).grad(x))
        assert close(mean[0], 0) == (sharing == (0, 0, 1))


@pytest.mark.parametrize("eta", [0.1, 1])
def test_no_rule_on_two_records_is_unbiased_but_one_on_three_is(eta):
    p = np.linspace(0.1, 0.9, 9)
    truth = [gni.GNI(gni.games.Quadratic([[[share]]]), eta).grad([1])[0] for share in p]
    for draws in (2, 3):
        chances = np.transpose([p**k * (1 - p) ** (draws - k) for k in range(draws + 1)])
        best_rule = np.linalg.lstsq(chances, truth)[0]
        assert close(chances @ best_rule, truth) == (draws == 3)


@seeded
@given(records(st.just("strongly_convex")), fractions, st.booleans(), seeds)
def test_stochastic_descent_keeps_its_bounds(data, fraction, falling, seed):
    game, eta = average(data), look_ahead(data)
    star, n = game.solution, game.n
    G = estimates(data, eta, np.vstack([star + np.eye(n), star]))
    A, w = (G[:, :n] - G[:, n:]).mT, G[:, n]
    mu = np.linalg.eigvalsh(gni.GNI(game, eta).hessian(star))[0]
    M, noise = 2 * np.mean(np.linalg.matrix_norm(A, ord=2) ** 2), 2 * np.mean(np.vecdot(w, w))

    # A step is linear in (x - x*, 1), so that vector's second moments can be followed exactly.
    affine = np.pad(np.concatenate([A, w[..., None]], axis=-1), [(0, 0), (0, 1), (0, 0)])
    u = np.append(points(game, seed)[-1] - star, 1)
    moments, first, k0 = np.outer(u, u), u[:n] @ u[:n], 2 * M / mu**2 / fraction
    for k in range(1, 201):
        step = 2 / (mu * (k - 1 + k0)) if falling else fraction * mu / M
        update = np.eye(n + 1) - step * affine
        moments = np.mean(update @ moments @ update.mT, axis=0)
        if falling:
            bound = max(k0 * first, 4 * noise / mu**2) / (k + k0)
        else:
            bound = (1 - step * mu) ** k * first + step * noise / mu
        assert np.trace(moments[:n, :n]) <= bound * (1 + 1e-12)


def three_roles(data, eta, x):
    """The mean estimate when the look-ahead, the gradients and the Hessian each have a record."""
    total = np.zeros_like(x)
    for i in data[0].players:
        here, hessians = [g.gradient(i, x) for g in data], [g.hessian(i, x) for g in data]
        for a, b in product(range(len(data)), repeat=2):
            ahead = data[b].gradient(i, x - eta * data[a].own(i, here[a]))
            total += sum(here[b] - ahead + eta * H @ data[b].own(i, ahead) for H in hessians)
    return total / len(data) ** 3


@seeded
@given(records(), st.sampled_from([0, 0.5, 5]), fractions, seeds)
def test_the_bias_left_by_the_look_ahead_is_within_its_bound(data, ripple, fraction, seed):
    # A ripple's waves have norm at most 1, so its Hessian is Lipschitz with constant `ripple`.
    first, second = data = [Rippled(base, ripple, seed + k) for k, base in enumerate(data[:2])]
    costs = [lambda x, i=i: (first.costs[i](x) + second.costs[i](x)) / 2 for i in first.players]
    game, eta, x = gni.Game(costs, first.dims), look_ahead(data, fraction), points(first, seed)[9]
    variances = [np.var([g.field(x)[block] for g in data], axis=0).sum() for block in game.blocks]
    factors = [1 + eta * np.linalg.norm(game.hessian(i, x), 2) for i in game.players]
    bias = np.linalg.norm(three_roles(data, eta, x) - gni.GNI(game, eta).grad(x))
    assert bias <= ripple * eta**2 / 2 * np.dot(factors, variances) + 1e-10


@pytest.mark.parametrize("seed", range(3))
def test_on_the_logistic_gan_only_the_residual_is_left_unbiased(seed):
    gan = gni.games.linear_gan("logistic", dim=2, samples=4, seed=seed)
    pairs = zip(gan.real, gan.noise, strict=True)
    data, star = [gni.games.LinearGAN([a], [z], "logistic") for a, z in pairs], gan.solution
    one = [np.mean([gni.GNI(g, eta).grad(star) for g in data], axis=0) for eta in (1e-3, 1e-4)]
    three = [three_roles(data, eta, star) for eta in (1e-3, 1e-4)]
    long, short = np.linalg.norm([one, three], axis=-1).T
    assert np.log10(long / short) == pytest.approx([1, 2], abs=0.05)

    x = points(gan, seed)[9]
    mean = np.mean([a.jacobian(x).T @ b.field(x) for a, b in product(data, repeat=2)], axis=0)
    assert close(mean, gni.Residual(gan).grad(x))
