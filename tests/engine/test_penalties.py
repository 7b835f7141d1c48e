"""A large number for a failed design does no more harm than NaN does."""

import sys
from dataclasses import replace

import moocore
import numpy as np
import pytest
import torch

from composer.engine import Children
from composer.engine.scales import with_raised_fence
from composer.kernels.penalties import MARGIN, fence_of
from composer.problems import Task
from tests.support import solve, state_of


def error(algo, mark, objectives, failing=0.05, **declared):
    """The median IGD on ZDT1, whose designs of the least first objective give `mark` in these objectives."""

    def zdt1(x):
        g = 1 + 9 * x[:, 1:].mean(1)
        f = np.column_stack([x[:, 0], g - np.sqrt(x[:, 0] * g)])
        f[np.ix_(x[:, 0] < failing, objectives)] = mark
        return f

    along = np.linspace(failing, 1, 100)
    f, usable = solve(
        algo, [Task(zdt1, [0] * 4, [1] * 4, 2, **declared)], runs=7, pop_size=30, budget=1200
    ).objectives()
    fronts = (np.minimum(each[keep], 1e50) for each, keep in zip(f[:, 0], usable[:, 0], strict=True))
    return np.median([moocore.igd(front, np.column_stack([along, 1 - np.sqrt(along)])) for front in fronts])


@pytest.mark.parametrize("algo", ["medley", "mmtea_dts", "moead", "nsga3", "vaea", "ddeans", "ar_moea", "cmopso"])
def test_a_penalty_of_any_size_leaves_the_front_as_good_as_nan_does(algo):
    marks = [(1e3, [1]), (1e10, [1]), (sys.float_info.max, [1]), (1e10, [0, 1])]
    assert max(error(algo, *mark) for mark in marks) < 3 * error(algo, np.nan, [1])


@pytest.mark.parametrize(("algo", "problem"), [("moead", {"failing": 0.8}), ("nsga3", {"ideal": [0, 0]})])
def test_also_where_most_designs_fail_or_the_ideal_point_is_declared(algo, problem):
    assert error(algo, 1e6, [1], **problem) < 3 * error(algo, np.nan, [1], **problem)


@pytest.mark.parametrize(
    ("sample", "fence"),
    [
        ([0, 1, 2, 3, 4, 5, 6, 7], 6 * 2 ** (1 / 8)),
        ([10, 11, 12, 13, 14, 19, 19, 19], 10 + 4 * 2 ** (1 / 6)),  # one constant, however close
        ([0, 1, 2, 3, 1001, 1002, 1003, 1004], 3 * 1.5 ** (1 / 8)),  # penalties that vary
        ([0, 1, 2, 3, 1e2, 1e4, 1e6, 1e8], 1e6 * (1e6 / 3) ** (1 / 8)),  # a long tail has many gaps
        ([0, 1, 2, 3, 4, 1e130, np.nan, -np.inf], 3 * 1.5 ** (1 / 5)),  # infeasible and failed points do not count
        ([0, 0, 1, 1, 1, 9, 9, 9], np.inf),
    ],
)
def test_the_fence_lies_a_little_beyond_the_ordinary_values_of_a_sample(sample, fence):
    assert fence_of(torch.tensor(sample, dtype=torch.float64).view(1, -1, 1), 1e120, 1.0).item() == pytest.approx(fence)


def test_a_lone_member_sets_the_scale_unless_it_lies_beyond_both_the_fence_and_a_gap():
    state = state_of(np.zeros((1, 4, 1)), [[[0, 0, 0], [0.01, 1, 1], [0.02, 2, 2], [0.9, 3.9, 50]]], ideal=False)
    fenced = replace(state, fence=torch.ones_like(state.ideal))
    assert fenced.extent.tolist() == [[0.9, 3.9, 2]]
    assert fenced.penalised(state.f[0], torch.zeros(4, dtype=torch.long)).tolist() == [False, False, False, True]


def test_a_distant_piece_of_a_constrained_front_is_no_penalty():
    """The first feasible points all lie on one short piece of the front, and the other is at the far end."""
    task = Task(
        lambda x: np.column_stack([x[:, 0], 1 - x[:, 0] + x[:, 1]]),
        [0, 0],
        [1, 1],
        2,
        constraints=lambda x: np.minimum(x[:, 0] - 0.05, 0.9 - x[:, 0]),
    )
    random = np.random.default_rng(0)
    first = np.vstack([random.uniform(0, 0.05, (10, 2)), random.uniform(0.06, 0.85, (20, 2))])
    state = solve("nsga3", [task], runs=1, pop_size=30, budget=90, initial=[first]).state
    far = torch.tensor([[0.95, 0.05], [0.95, 1e3]], dtype=torch.float64)
    assert state.worst[0, 0] <= 0.05
    assert state.penalised(far, torch.tensor([0, 0])).tolist() == [False, True]


@pytest.mark.parametrize("power", [1, 10, 100])
def test_the_fence_of_a_biased_objective_lies_beyond_its_true_end(power):
    samples = torch.tensor(np.random.default_rng(0).random((1000, 50, 1)) ** power)
    assert (fence_of(samples, 1e120, MARGIN) < 1).sum() <= 5


@pytest.mark.parametrize(
    ("beyond", "fence"), [([30, 200, 900, 5000], 900), ([5000] * 4, 8), ([5000, 5100, 5200, 5300], 8)]
)
def test_the_fence_rises_when_children_fill_the_gap_but_not_for_a_level_or_a_cluster(beyond, fence):
    state = state_of(np.zeros((1, 8, 1)), np.arange(8.0).reshape(1, 8, 1), ideal=False)
    state = replace(state, fence=torch.full_like(state.ideal, 8))
    children = Children(x=state.members[:4], f=torch.tensor(beyond).double().unsqueeze(1), most=4)
    assert with_raised_fence(state, children, torch.zeros(4, dtype=torch.long)).fence.item() == fence
