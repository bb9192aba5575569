"""The linear GANs' closed forms, where they are easiest to get wrong: at poles and in the tails."""

import numpy as np
import pytest

import gni_lite as gni


@pytest.mark.parametrize("loss", ["log", "logistic"])
@pytest.mark.parametrize("scale", [0.1, 1, 10])
def test_field_and_jacobian_agree_with_autograd(loss, scale):
    game = gni.games.linear_gan(loss, dim=3, samples=20)
    plain = gni.Game(game.costs, game.dims)
    x = scale * np.random.default_rng(0).standard_normal((4, game.n))
    np.testing.assert_allclose(game.field(x), plain.field(x), rtol=1e-8, atol=1e-12)
    np.testing.assert_allclose(game.field(x[0]), plain.field(x[0]), rtol=1e-8, atol=1e-12)
    np.testing.assert_allclose(game.jacobian(x), plain.jacobian(x), rtol=1e-7, atol=1e-10)


@pytest.mark.parametrize(("x", "player"), [([0, 0, 1, 1], 1), ([1, 1, 0, 0], 2)])
def test_a_pole_names_its_player(x, player):
    game = gni.games.linear_gan("log", dim=2, samples=20)
    with pytest.raises(ValueError, match=f"player {player}"):
        game.field(x)
    assert not np.isfinite(game.lenient().field(x)).all()


def test_the_log_game_has_no_stationary_point():
    game = gni.games.linear_gan("log", dim=3, samples=20)
    x = np.random.default_rng(0).standard_normal((50, game.n))
    np.testing.assert_allclose(np.vecdot(x[:, 3:], game.field(x)[:, 3:]), -1)
