"""The playground's steps are fair, and its sentences are true."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import gni_lite as gni
from gni_lite import playground, plot
from gni_lite.playground import BOARDS, METHODS, SCENES, STEPS, tuned_steps


def run(name, method, start, step=None, eta=None):
    board = BOARDS[name]
    options = {"eta": eta or board.eta} if method == "gni" else {}
    step, steps = step or tuned_steps(name)[method], len(playground.work(method)) - 1
    return gni.solve(board.game, start, method, step=step, tol=1e-8, max_steps=steps, **options)


def play(title):
    [scene] = [scene for scene in SCENES if scene.title == title]
    runs = {m: run(scene.board, m, scene.start, eta=scene.eta) for m in scene.methods}
    away = {
        m: np.linalg.norm(r.path - BOARDS[scene.board].game.solution, axis=1)
        for m, r in runs.items()
    }
    return runs, away


@pytest.mark.parametrize("name", BOARDS)
def test_a_board_is_square_and_its_star_is_a_nash_equilibrium(name):
    board = BOARDS[name]
    left, right, bottom, top = board.box
    assert right - left == pytest.approx(top - bottom)
    assert np.allclose(board.game.field(board.stationary), 0)
    for k, point in enumerate(board.stationary):
        moves = np.linspace(-4, 4, 801)[:, None]
        regrets = [
            board.game.cost(i, point) - board.game.cost(i, point + moves * np.eye(2)[i]).min()
            for i in (0, 1)
        ]
        assert (max(regrets) < 1e-12) == (k == 0)


def test_the_quadratic_games_deserve_their_names():
    assert (np.linalg.eigvalsh(BOARDS["convex"].game.Q) > 0).all()
    assert (np.linalg.det(BOARDS["indefinite"].game.Q) < 0).all()
    assert all(run("convex", m, BOARDS["convex"].start).residual < 0.01 for m in METHODS)


def test_tuning_finds_the_steps_that_theory_gives_on_the_product_game():
    steps, eta = np.array(STEPS), BOARDS["bilinear"].eta
    rates = {"gni": abs(1 - 2 * steps * eta), "extragradient": np.hypot(1 - steps**2, steps)}
    for method, rate in rates.items():
        assert rate[STEPS.index(tuned_steps("bilinear")[method])] == pytest.approx(rate.min())


@pytest.mark.parametrize(
    ("name", "method"),
    [("bilinear", "gradient_play")] + [("indefinite", method) for method in METHODS[1:]],
)
def test_a_baseline_shown_failing_fails_at_every_step(name, method):
    assert tuned_steps(name)[method] == playground.IDLE_STEP
    assert min(run(name, method, BOARDS[name].start, step).residual for step in STEPS) > 0.1


def test_circles():
    runs, away = play("Circles")
    assert (np.diff(away["gradient_play"]) > 0).all() and runs["gni"].converged
    assert np.linalg.matrix_rank(runs["gni"].path) == 1


def test_only_gni_arrives():
    _, away = play("Only GNI arrives")
    assert away.pop("gni")[-1] < 0.01
    assert len(away) == 5 and all(distance[-1] > 5 for distance in away.values())


def test_a_baseline_wins():
    runs, _ = play("A baseline wins")
    assert runs["gradient_play"].converged and runs["gni"].residual < 1e-6
    assert 5 * runs["gradient_play"].evaluations < runs["gni"].evaluations
    assert playground.work("gni")[1] == 3 * playground.work("gradient_play")[1]


def test_lost_in_a_valley():
    _, away = play("Lost in a valley")
    assert away["extragradient"][-1] < 0.01
    assert away["gni"][-1] > 4 and (np.diff(away["gni"][-40:]) > 0).all()


def test_not_nash():
    runs, away = play("Not Nash")
    well = BOARDS["double_well"]
    assert np.allclose(runs["gni"].x, well.stationary[1], atol=1e-4)
    assert well.game.jacobian(runs["gni"].x)[0, 0] < 0 and away["gradient_play"][-1] < 1e-6


def test_eta_too_large():
    runs, away = play("η too large")
    heights = gni.GNI(BOARDS["convex"].game, SCENES[-1].eta)(runs["gni"].path)
    assert (heights < 0).all() and (np.diff(heights) < 0).all() and away["gni"][-1] > 100


@pytest.mark.parametrize("name", BOARDS)
def test_the_notebook_shows_every_method_at_its_tuned_step(name, monkeypatch):
    shown = []
    monkeypatch.setattr(
        playground, "explore", lambda draw, **options: shown.append((draw, options))
    )
    playground.show(name)
    [(draw, options)] = shown
    for axis, value in zip(
        ["x1", "x2", "eta"], [*BOARDS[name].start, BOARDS[name].eta], strict=True
    ):
        assert np.isclose(options[axis], value).any()
    fig = draw()
    lines = {line.get_label(): line.get_xydata() for line in fig.axes[0].lines}
    plt.close(fig)
    for method in METHODS:
        expected = run(name, method, BOARDS[name].start).path[:5]
        assert np.allclose(lines[plot.STYLES[method]["label"]][:5], expected)


def test_an_unknown_game_is_refused_with_the_choices():
    with pytest.raises(ValueError, match="dirac"):
        playground.show("dirak")
