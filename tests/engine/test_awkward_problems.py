"""The faults that users' own problems bring, under every algorithm."""

import numpy as np
import pytest

from composer.config import compose_algorithm
from composer.problems import Task
from tests.support import ALGOS, OPTIONS, PAPERS, algorithm, bowl, check_result, solve

every_algo = pytest.mark.parametrize("algo", ALGOS)


def usable(search, task=0, run=0):
    solutions, feasible = search.solutions(), search.objectives()[1][run, task]
    return solutions.x[run, task, feasible], solutions.f[run, task, feasible]


@every_algo
def test_equal_bounds_fix_a_variable(algo):
    tasks = [Task(lambda x: (x**2).sum(1), [1, 1, 1], [3, 1, 5]), Task(lambda x: x[:, :2], [0, 0, 0], [0, 0, 1], 2)]
    search = solve(algo, tasks)
    check_result(search, tasks, 100)
    assert (search.solutions().x[:, 0, :, 1] == 1).all()


@every_algo
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_a_failed_evaluation_never_ranks_above_a_real_one(algo, bad):
    best = []

    def single(x):
        f = np.where(x[:, 0] > 0, bad, (x**2).sum(1))
        best.extend(f[np.isfinite(f)])
        return f

    def double(x):
        return np.column_stack([x[:, 0], np.where(x[:, 1] > 0, bad, 1 - x[:, 0] + x[:, 1] ** 2)])

    search = solve(algo, [Task(single, [-1] * 3, [1] * 3), Task(double, [-1] * 3, [1] * 3, 2)], runs=1, budget=200)
    assert usable(search)[1][:, 0].min() == min(best)
    x, f = usable(search, task=1)
    assert len(x) > 0
    assert (x[:, 1] <= 0).all()
    assert np.isfinite(f).all()


@every_algo
def test_flat_tied_failing_and_rude_objectives_run_to_the_end(algo):
    def rude(x):
        x *= 2
        return (x**2).sum(1).tolist()

    tasks = [
        Task(lambda x: np.zeros((len(x), 2)), [0] * 3, [1] * 3, 2),
        Task(lambda x: x[:, :2].round(), [0] * 3, [2] * 3, 2),
    ]
    tasks.append(Task(rude, [-1] * 2, [1] * 2))
    check_result(solve(algo, tasks), tasks, 100)
    search = solve(algo, [Task(lambda x: np.full(len(x), np.nan), [0], [1]), bowl(2)])
    assert search.objectives()[1].any(2).tolist() == [[False, True]] * 2


@every_algo
def test_an_optimum_in_a_corner_is_approached(algo):
    search = solve(algo, [Task(lambda x: x @ [1, -1, 1, -1], [1] * 4, [2] * 4)] * 2, runs=1, pop_size=20, budget=2400)
    assert usable(search)[1].min() < -1.85  # the corner has -2, and as many random points reach about -1.7


@every_algo
@pytest.mark.parametrize(("pop_size", "budget"), [(4, 4), (4, 41), (5, 63)])
def test_small_and_odd_sizes_work(algo, pop_size, budget):
    for tasks in ([bowl(1)], [bowl(1), bowl(6, 6), bowl(2, 2)]):
        check_result(solve(algo, tasks, runs=1, pop_size=pop_size, budget=budget), tasks, budget)


@pytest.mark.parametrize("algo", [*ALGOS, *(f"selection={name}" for name in OPTIONS["selection"])])
def test_feasible_comes_first_and_then_the_least_violation(algo):
    built = algorithm("nsga2", selection=algo.split("=")[1]) if "=" in algo else algorithm(algo)
    violations = []

    def impossible(x):
        violations.extend(1 + x[:, 0] ** 2)
        return 1 + x[:, :1] ** 2

    tasks = [bowl(3, 2, constraints=lambda x: 1.5 - x[:, 1:2]), bowl(3, constraints=impossible)]
    search = solve(built, tasks, runs=1, pop_size=20, budget=1200)
    x, _ = usable(search)
    assert len(x) > 0
    assert 1.5 <= x[:, 1].min() < 1.6
    solutions = search.solutions()
    assert solutions.violation[0, 1, : solutions.size[0, 1]].min() == pytest.approx(min(violations), rel=1e-12)


@pytest.mark.parametrize("algo", [*PAPERS, "sm_mfea", "medley", "nsga3", "emt_egt", "moead"])
def test_a_front_is_well_spread_whatever_the_scales(algo):
    def distorted(x):
        g = ((x[:, 1:] - 0.3) ** 2).sum(1)
        return np.column_stack([1e6 * (x[:, 0] + g), 1 - np.sqrt(x[:, 0]) + g - 1000])

    search = solve(algo, [Task(distorted, [0] * 4, [1] * 4, 2)] * 2, runs=2, pop_size=60, budget=6000)
    t = np.linspace(0, 1, 200)
    front = np.column_stack([t, 1 - np.sqrt(t)])
    for run, task in np.ndindex(2, 2):
        found = usable(search, task, run)[1] / [1e6, 1] + [0, 1000]
        gaps = np.linalg.norm(front[:, None] - found, axis=2).min(1)
        assert gaps.mean() < 0.04
        assert gaps.max() < 0.2


@pytest.mark.parametrize("algo", ["medley", "medley2"])
def test_the_default_algorithm_starves_no_task(algo):
    """A flat task never improves, so a ranking by recent gains alone gives it next to nothing."""
    tasks = [bowl(30, 2), Task(lambda x: np.ones((len(x), 2)), [0] * 30, [1] * 30, 2)]
    default, floorless = (
        solve(compose_algorithm(algo, overrides), tasks, pop_size=50, budget=4000).spent[:, 1] / 4000
        for overrides in ([], ["source.several.floor=0"])
    )
    assert default.min() > 0.3 > floorless.max()
