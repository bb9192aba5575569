"""The recurring pictures hold the data that they claim to."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import gni_lite as gni
from gni_lite import games, options, plot

GAME = games.spiral(0.5)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def run(method, step=0.1):
    return gni.solve(GAME, [1, 1], method, step=step, max_steps=20)


def test_every_method_has_its_own_colour_and_dashes():
    assert set(plot.STYLES) == set(options.METHODS)
    for key in ("color", "linestyle"):
        assert len({style[key] for style in plot.STYLES.values()}) == len(plot.STYLES)


def test_convergence_curves():
    result = run("extragradient")
    (line,) = plot.convergence(result, against="evaluations").lines
    assert line.get_xydata().tolist() == np.c_[result.work, result.residuals].tolist()
    assert line.get_color() == plot.STYLES["extragradient"]["color"]
    assert line.axes.get_yscale() == "log"


def test_two_runs_of_one_method_are_told_apart():
    short, long = plot.convergence({"short": run("adam"), "long": run("adam", 1)}).lines
    assert short.get_color() != long.get_color() and long.get_label() == "long"


def test_a_portrait_keeps_its_box_when_a_run_diverges():
    result = run("gradient_play", 50)
    ax = plot.portrait(GAME, result, 0.5, (-2, 2, -1, 3))
    assert ax.axis() == (-2, 2, -1, 3) and ax.collections
    assert ax.lines[0].get_xydata()[:2].tolist() == result.path[:2].tolist()


def test_what_cannot_be_drawn_is_an_error():
    with pytest.raises(ValueError, match="two variables"):
        plot.portrait(games.bilinear(2), [], 0.5, (-1, 1, -1, 1))
    with pytest.raises(ValueError, match="left, right"):
        plot.arrows(GAME, (1, -1, 0, 1))
