"""The built-in games: their closed forms are held to autograd, and their facts are checked."""

import numpy as np
import pytest

import gni_lite as gni
from gni_lite import games

KINDS = ["convex", "strongly_convex", "indefinite"]
ALL = {
    "bilinear": games.bilinear(3),
    "oblong bilinear": games.bilinear([2, 4], condition=5),
    **{kind: games.quadratic([1, 3, 2], kind) for kind in KINDS},
    "conditioned": games.quadratic([2, 1], condition=30),
    "spiral": games.spiral(0.3),
    "duopoly": games.duopoly(),
    "double well": games.double_well(),
    "Dirac": games.dirac_gan(),
    "log GAN": games.linear_gan("log", dim=3, samples=40),
    "logistic GAN": games.linear_gan("logistic", dim=3, samples=40, covariance="diagonal"),
}


@pytest.mark.parametrize("game", ALL.values(), ids=ALL)
def test_closed_forms_agree_with_autograd(game):
    slow = gni.Game(game.costs, game.dims)
    x, v = np.random.default_rng(0).standard_normal((2, 2, 3, game.n))
    for point, way in [(x, v), (x[0, 0], v[0, 0])]:
        np.testing.assert_allclose(game.field(point), slow.field(point), 1e-9, 1e-12)
        np.testing.assert_allclose(game.jacobian(point), slow.jacobian(point), 1e-9, 1e-12)
        for i in game.players:
            for name, more in [("cost", []), ("gradient", []), ("hvp", [way]), ("third", [way])]:
                fast, defined = (getattr(g, name)(i, point, *more) for g in (game, slow))
                np.testing.assert_allclose(fast, defined, 1e-9, 1e-12)


@pytest.mark.parametrize("name", [name for name in ALL if name != "log GAN"])
def test_known_solutions_and_constants(name):
    game = ALL[name]
    assert np.allclose(game.field(game.solution), 0, atol=1e-10)
    if game.is_quadratic:
        norms = [np.linalg.norm(game.hessian(i, game.solution), 2) for i in game.players]
        assert game.lipschitz == pytest.approx(max(norms))
    else:
        assert game.lipschitz is None


def test_games_without_a_solution_say_so():
    assert games.Bilinear([[1, 0], [0, 0]], [0, 1]).solution is None
    game = ALL["log GAN"]
    x = np.random.default_rng(0).standard_normal((5, 6))
    assert game.solution is None
    assert np.allclose(np.vecdot(x[:, 3:], game.field(x)[:, 3:]), -1)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dims", [[1, 1], [3], [2, 1, 4, 1]])
@pytest.mark.parametrize("condition", [None, 1, 7, 1e5])
def test_each_kind_is_what_it_says(kind, dims, condition):
    game = games.quadratic(dims, kind, condition=condition, seed=3)
    low, high = np.linalg.eigvalsh(game.Q)[:, [0, -1]].T
    tests = {"convex": low > -1e-12, "strongly_convex": low > 0, "indefinite": low * high < 0}
    assert tests[kind].all()
    if condition:
        assert np.linalg.cond(game.J) == pytest.approx(condition)
        assert np.linalg.norm(game.J, 2) == pytest.approx(1)


def test_bilinear_condition():
    assert np.linalg.cond(games.bilinear(4, condition=20).J) == pytest.approx(20)


@pytest.mark.parametrize("make", [games.bilinear, games.quadratic, games.linear_gan])
def test_draws_are_seeded(make):
    first, again, other = (make(seed=seed).solution for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()


def test_gan_metrics():
    game = games.LinearGAN([[1.0], [3.0]], [[0.25], [0.75]], "log")
    assert game.distance_to_mean([[0, 4], [0, 1]]).tolist() == [0, 1.5]
    assert game.accuracy([0.5, 1]) == 0.5  # real scores 0.5 and 1.5; fake 0.125 and 0.375
    assert game.accuracy([1, 0]) == 1


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: games.quadratic(2, "concave"), "Unknown kind"),
        (lambda: games.quadratic(2, condition=0.5), "between 1"),
        (lambda: games.bilinear(1, condition=5), "one singular value"),
        (lambda: games.bilinear([1, 2, 3]), "two players"),
        (lambda: games.Quadratic(np.eye(2)), "needs shape"),
        (lambda: games.Bilinear([[1]], [1, 2]), "q1 must have length 1"),
        (lambda: games.dirac_gan(np.nan), "theta"),
        (lambda: games.linear_gan("hinge"), "Unknown loss"),
    ],
)
def test_bad_arguments(make, words):
    with pytest.raises(ValueError, match=words):
        make()
