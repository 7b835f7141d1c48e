"""A declared ideal point that may have spoiled the front is reported."""

import warnings

import numpy as np
import pytest

import composer


def minimize(factor, offset, ideal, algo="mmtea_dts", penalty=False):
    def zdt1(x):
        g = 1 + 9 * x[:, 1:].mean(axis=1)
        f = np.column_stack([x[:, 0], g - np.sqrt(x[:, 0] * g)]) * factor + offset
        f[penalty & (x[:, 0] < 0.05), 1] = 1e10
        return f

    task = composer.Task(zdt1, [0] * 3, [1] * 3, n_obj=2, ideal=ideal)
    return composer.minimize(task, algo=algo, budget=1200, pop_size=30, history_points=1)


@pytest.mark.parametrize(
    ("factor", "offset", "ideal", "message"),
    [
        (1, 100, [0, 0], "ideal 0 in objective 1, but its front lies between 100"),
        (1, 0, [0, -3], "ideal -3 in objective 2"),
        (1, 0, [-1e300, -1e300], r"ideal -1e\+300"),
        ([1, 1000], 0, [0, 0], "long in one objective"),
        ([1e-6, 1], 0, [0, 0], "unlike scales"),
    ],
)
def test_a_loose_ideal_point_or_one_on_unlike_scales_is_warned_of(factor, offset, ideal, message):
    with pytest.warns(UserWarning, match=f"{message}.*[Ll]eave out `ideal`"):
        minimize(factor, offset, ideal)


@pytest.mark.parametrize(
    "problem",
    [(1, 0, [0, 0]), ([50, 100], -7, [-7, -7]), ([1, 1000], 100, None), (1, 0, [0, 0], "nsga2", True)],
    ids=["tight", "other units", "none", "a penalty on the front"],
)
def test_a_fitting_ideal_point_is_not(problem):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(minimize(*problem).front().f) > 10
