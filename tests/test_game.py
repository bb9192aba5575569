"""`Game`: derivatives, and what people really type."""

import math

import autograd.numpy as np
import numpy as plain
import pytest
from literature import known_games

import gni_lite as gni
from gni_lite import Game

pytestmark = pytest.mark.filterwarnings("error")


def with_second_cost(cost):
    return Game([lambda x: (x[0] - 1) ** 2, cost], [1, 1])


def test_players_of_unequal_sizes():
    game = Game([lambda x: x[0] ** 2 * x[3], lambda x: x[0] * np.sum(x[1:] ** 2)], [1, 3])
    x = [1, 2, 3, 4]
    assert game.field(x).tolist() == [8, 4, 6, 8]
    assert game.jacobian(x).tolist() == [[8, 0, 0, 2], [4, 2, 0, 0], [6, 0, 2, 0], [8, 0, 0, 2]]
    assert [block.tolist() for block in game.split(x)] == [[1], [2, 3, 4]]
    assert game.hvp(0, x, [0, 0, 0, 1]).tolist() == [2, 0, 0, 0]
    assert game.third(0, x, [0, 0, 0, 1])[0].tolist() == [2, 0, 0, 0]
    assert game.jacobian([x, x, x]).shape == (3, 4, 4)


@pytest.mark.parametrize(
    "start",
    [[1, 2], (1, 2), np.array([1, 2]), np.array([1, 2], dtype="float32"), [[1], [2]], range(1, 3)],
)
def test_any_spelling_of_a_point(start):
    game = Game([lambda x: np.dot([0.5, 0.25], x) + x[1] ** 2] * 2, [1, 1])
    assert game.field(start).tolist() == [0.5, 4.25]
    assert gni.solve(gni.games.duopoly(), start).x == pytest.approx([3, 3])


def assign(x):
    c = np.zeros(2)
    c[0] = x[1] ** 2
    return np.sum(c)


def assign_to_x(x):
    x[0] = 0
    return x[1] ** 2


SLIPS = {  # each is x[1]**2 in disguise, or has the same slope at 2
    "math": lambda x: math.pow(x[1], 2),
    "math in one term": lambda x: x[1] + math.pow(x[1], 2) - x[1],
    "float": lambda x: float(x[1]) ** 2,
    "item": lambda x: x[1].item() ** 2,
    "assignment": assign,
    "assignment to x": assign_to_x,
    "plain ufunc": lambda x: plain.square(x[1]),
    "plain sum": lambda x: plain.sum(x[1:] ** 2),
    "plain dot": lambda x: plain.dot(x[1:], x[1:]),
    "plain array": lambda x: plain.array([x[1], x[0]])[0] ** 2,
    "plain asarray": lambda x: plain.asarray(x, dtype=float)[1] ** 2,
    "plain norm": lambda x: plain.linalg.norm(x[1:]) ** 2,
    "plain matrix": lambda x: plain.diag([0.0, 1]).dot(x).dot(x),
    "plain where": lambda x: plain.where(x[1] > 0, x[1] ** 2, 0),
    "plain concatenate": lambda x: plain.concatenate([x, x])[1] ** 2,
    "plain matrix, then @": lambda x: plain.diag([0.0, 1]).dot(x) @ x,
    "a list": lambda x: [x[1] ** 2],
    "lost thread": lambda x: (
        getattr(getattr(x, "_value", x), "_value", getattr(x, "_value", x))[1] ** 2
    ),
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_gives_the_right_answer_or_names_the_rewrite(name):
    game = with_second_cost(SLIPS[name])
    for ask, right in [
        (lambda: game.field([1, 2])[1], 4),
        (lambda: game.jacobian([1, 2])[1, 1], 2),
        (lambda: gni.solve(game, [1, 2]).x[1], 0),
    ]:
        try:
            answer = ask()
        except TypeError as error:
            assert "costs[1]" in str(error) and "autograd.numpy" in str(error)
        else:
            assert answer == pytest.approx(right, abs=1e-7)


@pytest.mark.parametrize("known", known_games().values(), ids=known_games())
def test_the_short_cut_for_single_variables_changes_nothing(known):
    game = known.game()
    x = np.random.default_rng(0).uniform(*known.box, game.n)
    F, J = game.linearize(x)
    for i in game.players:
        assert np.allclose([F[i], game.field(x)[i]], game.gradient(i, x)[i], rtol=1e-12)
        assert np.allclose(J[i], game.hessian(i, x)[i], rtol=1e-12)


def test_costs_that_share_a_loop_variable_are_pointed_out():
    with pytest.warns(UserWarning, match="i=i"):
        Game([lambda x: x[i] ** 2 for i in range(3)], [1] * 3)  # noqa: B023
    Game([lambda x, i=i: x[i] ** 2 for i in range(3)], [1] * 3)
    Game([lambda x: x @ x for _ in range(3)], [1] * 3)


def test_constants_may_be_lists():
    game = with_second_cost(lambda x: np.dot(x ** [1, 2], (3, 1)) + np.sum(np.dot([[1, 2]], x)))
    assert game.jacobian([1, 2]).tolist() == [[2, 0], [0, 2]]
    assert game.field([1, 2]).tolist() == [0, 6]


@pytest.mark.parametrize("rows", [2, 3])
def test_a_cost_that_cannot_take_the_stack_it_promised(rows):
    game = Game([lambda x: x[0] * x[1]], [2], stacks=True)
    with pytest.raises(ValueError, match=r"x\[\.\.\., 0\]"):
        game.field(np.arange(1.0, 2 * rows + 1).reshape(rows, 2))


def test_a_squared_norm_at_zero():
    game = Game([lambda x: np.linalg.norm(x[:2]) ** 2, lambda x: (x[2] - 1) ** 2], [2, 1])
    for ask in [game.field, lambda x: gni.solve(game, x), lambda x: gni.classify(game, x)]:
        try:
            ask([0, 0, 1])
        except ValueError as error:
            assert "costs[0]" in str(error) and "x @ x" in str(error)
    result = gni.solve(game, [1, 2, 3])
    assert result.converged and result.x == pytest.approx([0, 0, 1], abs=1e-7)
    assert gni.classify(game, result.x).kind == "nash"


def test_a_cost_may_return_one_number_in_an_array():
    game = with_second_cost(lambda x: x[1:] ** 2)
    assert game.field([1, 2]).tolist() == [0, 4]
    assert gni.GNI(game, 0.25)([1, 2]) == 3


@pytest.mark.parametrize(
    ("cost", "error", "words"),
    [
        (lambda x: x**2, ValueError, r"one number.*\(2,\)"),
        (lambda x: None, TypeError, "real number"),
        (lambda x: 1j * x[1], TypeError, "real number"),
        (lambda x: x[2], ValueError, "joint vector"),
        (lambda x, y: x * y, TypeError, "joint vector"),
        (lambda x: np.log(-x[1]), ValueError, "not finite"),
    ],
)
def test_a_bad_cost_is_named(cost, error, words):
    for ask in [with_second_cost(cost).field, lambda x: gni.solve(with_second_cost(cost), x)]:
        with pytest.raises(error, match=rf"costs\[1\].*{words}"):
            ask([1, 2])


@pytest.mark.parametrize("cost", [lambda x: 3, lambda x: x[0] ** 2])
def test_a_cost_that_ignores_its_variable_is_quiet(cost):
    game = with_second_cost(cost)
    assert game.field([0, 2]).tolist() == [-2, 0]
    assert gni.GNI(game, 0.25).hessian([0, 2])[1].tolist() == [0, 0]
    assert gni.solve(game, [0, 2]).x == pytest.approx([1, 2])
    assert gni.solve(game, [0, 2]).converged


@pytest.mark.parametrize(
    ("costs", "dims", "error", "words"),
    [
        ([abs], [1, 1], ValueError, "1 costs but 2 dims"),
        ([abs], [0], ValueError, r"dims\[0\]"),
        ([abs], [1.5], ValueError, "whole number"),
        ([abs], 1, TypeError, "dims must list"),
        ([], [], ValueError, "at least one player"),
        (abs, [1], TypeError, "list of functions"),
        ([3], [1], TypeError, "must be a function"),
    ],
)
def test_a_bad_game_is_an_error(costs, dims, error, words):
    with pytest.raises(error, match=words):
        Game(costs, dims)


@pytest.mark.parametrize("game", [with_second_cost(np.sum), gni.games.dirac_gan()])
@pytest.mark.parametrize(
    ("x", "error", "words"),
    [
        ([1, 2, 3], ValueError, "length 2"),
        (1, ValueError, "length 2"),
        ([1, np.nan], ValueError, r"NaN.*\[1\]"),
        ([1, None], ValueError, "NaN"),
        ([1, 2j], TypeError, "real numbers"),
        (["1", "2"], TypeError, "real numbers"),
        ([[1], [2, 3]], TypeError, "hstack"),
    ],
)
def test_a_bad_point_is_an_error(game, x, error, words):
    V = gni.GNI(game, 0.1)
    for ask in [game.field, game.jacobian, game.split, V, V.grad, lambda x: gni.solve(game, x)]:
        with pytest.raises(error, match=words):
            ask(x)
