"""The merit functions, against their definitions."""

import autograd
import autograd.numpy as np
import mpmath
import pytest

import gni_lite as gni
from gni_lite import Game, games

GAME = Game(
    [
        lambda x: np.sin(x[0] * x[1]) + x[0] ** 2 * x[3],
        lambda x: np.logaddexp(x[1] - x[0], x[2] * x[3]) + x[1] ** 4,
        lambda x: np.cos(x[3] + x[1]) * x[0],
    ],
    [1, 2, 1],
)
POINTS = np.random.default_rng(0).standard_normal((3, 4))


def own_gradients(x):
    masks = np.array([[1, 0, 0, 0], [0, 1, 1, 0], [0, 0, 0, 1]])
    return [mask * autograd.grad(f)(x) for f, mask in zip(GAME.costs, masks, strict=True)]


def defined_v(x):
    return sum(f(x) - f(x - 0.3 * g) for f, g in zip(GAME.costs, own_gradients(x), strict=True))


def defined_phi(x):
    return sum(np.sum(g**2) for g in own_gradients(x)) / 2


@pytest.mark.parametrize(
    ("merit", "definition"), [(gni.GNI(GAME, 0.3), defined_v), (gni.Residual(GAME), defined_phi)]
)
def test_value_gradient_and_hessian(merit, definition):
    assert np.allclose(merit(POINTS), [definition(x) for x in POINTS])
    assert np.allclose(merit.grad(POINTS), [autograd.grad(definition)(x) for x in POINTS])
    assert np.allclose(merit.hessian(POINTS), [autograd.hessian(definition)(x) for x in POINTS])


def test_the_secant_direction_is_exact_only_on_quadratics():
    V = gni.GNI(games.quadratic([1, 2, 1], "indefinite"), 0.3)
    assert np.allclose(V.secant_grad(POINTS), V.grad(POINTS))
    V = gni.GNI(GAME, 0.3)
    assert not np.allclose(V.secant_grad(POINTS), V.grad(POINTS))


@pytest.mark.parametrize("constant", [0, 1e3, -1e9])
@pytest.mark.parametrize("distance", 10.0 ** np.arange(-10, 1))
def test_v_keeps_its_digits_near_a_solution(constant, distance):
    def costs(m):  # the Dirac GAN, shifted so that the first cost is 0 at the solution
        return [
            lambda a, b: m.log(1 + m.exp(-2 * a)) + m.log(1 + m.exp(a * b)) - m.log(4) + constant,
            lambda a, b: constant - m.log(1 + m.exp(a * b)),
        ]

    x = np.array([0, 2]) + distance * np.array([0.6, -0.8])
    with mpmath.workdps(60):
        (f1, f2), (a, b) = costs(mpmath), map(mpmath.mpf, x)
        g1, g2 = mpmath.diff(lambda t: f1(t, b), a), mpmath.diff(lambda t: f2(a, t), b)
        exact = [float(f1(a, b) - f1(a - g1 / 4, b)), float(f2(a, b) - f2(a, b - g2 / 4))]
    game = Game([lambda x, f=f: f(x[0], x[1]) for f in costs(np)], [1, 1])
    assert gni.GNI(game, 0.25).terms(x) == pytest.approx(exact, rel=1e-4, abs=0)


def test_v_keeps_its_digits_in_forty_variables():
    base = games.quadratic(20, "convex")
    game, eta = Game([lambda x, f=f: f(x) + 1e3 for f in base.costs], base.dims), 1 / base.lipschitz
    way = np.random.default_rng(0).standard_normal(40)
    x = base.solution + 1e-10 * way / np.linalg.norm(way)
    with mpmath.workdps(60):
        F = mpmath.matrix(base.J) * mpmath.matrix(x) + mpmath.matrix(base.b)
    own = base.split([float(entry) for entry in F])
    exact = sum(
        eta * g @ g - eta**2 / 2 * g @ base.J[block, block] @ g
        for g, block in zip(own, base.blocks, strict=True)
    )
    assert gni.GNI(game, eta)(x) == pytest.approx(exact, rel=1e-4, abs=0)


@pytest.mark.parametrize("alpha", [0, 0.7, 20])
@pytest.mark.parametrize("kind", ["convex", "indefinite", "bilinear"])
def test_the_search_agrees_with_the_exact_psi(kind, alpha):
    game = games.bilinear(2) if kind == "bilinear" else games.quadratic([3, 1], kind)
    exact, searched = (gni.NikaidoIsoda(g, alpha) for g in (game, Game(game.costs, game.dims)))
    assert exact.exact and not searched.exact and "local search" in repr(searched)
    assert np.allclose(exact.terms(POINTS), searched.terms(POINTS))
    softest = min(np.linalg.eigvalsh(game.J[block, block])[0] for block in game.blocks)
    assert np.isinf(exact(POINTS)).all() == (softest + alpha <= 0)


def test_psi_is_zero_at_a_bilinear_equilibrium_despite_rounding():
    game = games.bilinear(10)
    assert gni.NikaidoIsoda(game)(game.solution) == 0
    assert gni.NikaidoIsoda(game)(game.solution + 1e-8) == np.inf


@pytest.mark.parametrize(
    ("cost", "x", "regret"),
    [
        (lambda x: -(x[0] ** 2), [0], np.inf),
        (lambda x: x[0] ** 3, [0], np.inf),
        (lambda x: 1e-12 * x[0], [0], np.inf),
        (lambda x: -np.log(x[0]), [1], np.inf),
        (lambda x: -np.exp(x[0]), [1], np.inf),
        (lambda x: (x[0] - x[1]) ** 2 + x[0], [1, 2], np.inf),
        (lambda x: np.exp(-x[0]), [0], 1),
        (lambda x: np.cos(x[0]), [0], 2),
        (lambda x: x[0] - np.log(x[0]), [5], 4 - np.log(5)),
        (lambda x: (x[0] - 1e9) ** 2, [0], 1e18),
        (lambda x: 1e-9 * (x[0] - 3) ** 2, [1], 4e-9),
        (lambda x: 4.0, [1], 0),
    ],
)
def test_searched_regrets(cost, x, regret):
    assert gni.NikaidoIsoda(Game([cost], [len(x)]))(x) == pytest.approx(regret, rel=1e-6)


@pytest.mark.parametrize("bad", [0, -1, np.nan, np.inf])
def test_a_bad_look_ahead(bad):
    with pytest.raises(ValueError, match="eta"):
        gni.GNI(GAME, bad)


def test_a_negative_regularisation():
    with pytest.raises(ValueError, match="regularization"):
        gni.NikaidoIsoda(GAME, -1)
