"""The random games keep the promises on which the tests of the theorems rest."""

import numpy as np
from hypothesis import given
from random_games import any_games, own_curvature, points, seeded, seeds


@seeded
@given(any_games())
def test_the_solution_is_a_stationary_nash_point(game):
    assert np.linalg.norm(game.field(game.solution)) <= 1e-9 * game.lipschitz


@seeded
@given(any_games(), seeds)
def test_the_constants_bound_the_curvature(game, seed):
    for i, block in enumerate(game.blocks):
        H = game.hessian(i, points(game, seed))
        assert abs(np.linalg.eigvalsh(H)).max() <= game.lipschitz * (1 + 1e-12)
        assert abs(np.linalg.eigvalsh(H[:, block, block])).max() <= own_curvature(game) + 1e-12
