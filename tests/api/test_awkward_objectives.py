"""Penalties, empty fronts, huge bounds and other things that must not pass in silence, or cost a finished search."""

import math
import os
import sys
import warnings

import moocore
import numpy as np
import pytest

import composer
from composer import Real, Task, metrics

SMALL = {"algo": "nsga2", "budget": 200, "pop_size": 20, "runs": 2}
BOX = [0] * 4, [1] * 4


def zdt1(penalty, columns=slice(None), limit=0.7, **options):
    def objectives(x):
        g = 1 + 9 * x[:, 1:].mean(axis=1)
        f = np.column_stack([x[:, 0], g - np.sqrt(x[:, 0] * g)])
        f[x[:, 1] > limit, columns] = penalty(x[x[:, 1] > limit, 1:2]) if callable(penalty) else penalty
        return f

    return Task(objectives, *BOX, 2, **options)


@pytest.mark.parametrize("limit", [0.9, 0.3])
@pytest.mark.parametrize("columns", [slice(None), slice(1, 2)])
@pytest.mark.parametrize("penalty", [1e3, 1e20, sys.float_info.max, lambda x: 1e10 * (1 + x)])
def test_a_penalty_leaves_the_reference_point_where_nan_would(penalty, columns, limit):
    with warnings.catch_warnings(action="error"):
        result = composer.minimize(zdt1(penalty, columns, limit), **SMALL)
    point = composer.minimize(zdt1(math.nan, columns, limit), **SMALL | {"budget": 20}).tasks[0].reference_point
    np.testing.assert_array_equal(result.tasks[0].reference_point, point)
    curve = result.history.scores["hv"][0, :, 0]
    assert curve[-1] == pytest.approx(moocore.hypervolume(result.front().f, ref=point)) and curve[-1] > 1.01 * curve[0]


@pytest.mark.parametrize("penalty", [1e6, sys.float_info.max])
def test_a_first_population_of_nothing_but_penalties_leaves_the_point_to_the_last(penalty):
    calls = []
    task = Task(lambda x: calls.append(1) or (x[:, :2] if len(calls) > 1 else np.full((len(x), 2), penalty)), *BOX, 2)
    result = composer.minimize(task, **SMALL | {"runs": 1})
    f = result.population().f
    np.testing.assert_allclose(result.tasks[0].reference_point, f.max(axis=0) + 0.1 * np.ptp(f, axis=0))


@pytest.mark.parametrize("n_obj", [2, 3])
def test_tasks_that_are_scored_together_each_get_their_own_reference_point(n_obj, monkeypatch):
    monkeypatch.setattr("composer.jobs.assemble._MEMBERS_AT_ONCE", 2 * 2 * 20 * 3)  # three tasks, and then two
    seen = [[] for _ in range(5)]

    def task(number, scale):
        return Task(lambda x: seen[number].append(scale * x[:, :n_obj]) or seen[number][-1], *BOX, n_obj)

    tasks = [task(*each) for each in enumerate([1, np.nan, 100, -3, 0.01])]
    with pytest.warns(UserWarning):
        result = composer.minimize(tasks, **SMALL | {"budget": 40, "history_points": 1})
    assert result.tasks[1].reference_point is None and not result.scores["hv"][:, 1].any()
    for number in (0, 2, 3, 4):
        first, point = seen[number][0], result.tasks[number].reference_point
        np.testing.assert_allclose(point, first.max(axis=0) + 0.1 * np.ptp(first, axis=0))
        for run in range(2):
            expected = [
                moocore.hypervolume(f, ref=point) for f in (first[20 * run :][:20], result.front(number, run).f)
            ]
            assert result.history.scores["hv"][run, :, number] == pytest.approx(expected)
            assert result.scores["hv"][run, number] == pytest.approx(expected[1])


def test_ordinary_values_set_the_point_by_their_whole_range():
    from composer.jobs.reference_point import ordinary_span

    random = np.random.default_rng(0)
    for _ in range(100):
        f = np.c_[random.normal(1e5, 1, 20), random.lognormal(0, 1, 20), random.integers(0, 4, 20), -random.random(20)]
        np.testing.assert_array_equal(ordinary_span(f), [f.min(axis=0), f.max(axis=0)])


@pytest.mark.parametrize("value", [sys.float_info.max, -sys.float_info.max])
@pytest.mark.parametrize("limit", [-1, 0.5])
def test_the_largest_floats_cost_no_result_folder_or_plot(tmp_path, value, limit):
    tasks = [zdt1(value, limit=limit), zdt1(value, limit=limit, front=[[0, 1], [1, 0]])]
    tasks.append(Task(lambda x: np.where(x[:, 1] > limit, value, x[:, 0]), *BOX))
    result = composer.minimize(tasks, metrics=["hv", "igd_plus", "eps_plus", "best"], out=tmp_path, **SMALL)
    assert all(len(composer.load_result(tmp_path).front(task).f) for task in range(3))
    assert not np.isnan(result.scores["hv"]).any()
    result.plot(tmp_path / "fronts.png")


@pytest.mark.parametrize("front", [None, [[0, 1], [1, 0]]])
def test_a_metric_that_fails_costs_only_its_scores(tmp_path, monkeypatch, capfd, front):
    whole = composer.minimize(zdt1(math.nan, front=front), metrics=["hv"], **SMALL)
    monkeypatch.setattr(metrics, "_areas", lambda *_: 1 / 0)  # the hypervolume of two objectives
    result = composer.minimize(zdt1(math.nan, front=front), metrics=["hv"], out=tmp_path, **SMALL)
    np.testing.assert_equal(composer.load_result(tmp_path).x, whole.x)
    np.testing.assert_equal(result.scores, whole.scores | {"hv": np.full((2, 1), np.nan)})
    assert capfd.readouterr().err.count("hv could not be taken") == 1


def test_a_task_without_a_solution_is_named_with_its_least_violation():
    tasks = [
        Task(lambda x: x.sum(1), *BOX),
        Task(lambda x: x.sum(1), *BOX, constraints=lambda x: np.full(len(x), 0.25), name="beam"),
        Task(lambda x: np.full(len(x), np.nan), *BOX),
    ]
    with pytest.warns(UserWarning) as warned:
        composer.minimize(tasks, **SMALL)
    (text,) = [str(each.message) for each in warned]
    assert "task 1" not in text and warned[0].filename == __file__
    assert "task 2 (beam) has no feasible point in 2 of 2 runs: the least violation is 0.25" in text
    assert "task 3 has no solution in 2 of 2 runs: every point failed" in text


@pytest.mark.parametrize(("lower", "upper"), [(-1e20, 1e20), (0, 1e20), (-1e30, 5)])
def test_bounds_that_stand_for_infinity_are_warned_of(lower, upper):
    with pytest.warns(UserWarning, match="task 1, variable 2.*steps as coarse as"):
        composer.Optimizer(Task(None, [0, lower], [1, upper]))


def test_large_bounds_that_can_be_resolved_are_not_warned_of():
    with warnings.catch_warnings(action="error"):
        composer.Optimizer(Task(None, [1e14, 0, -1e9], [1e20, 2e11, 1e9]))
        composer.Optimizer(Task(None, variables={"rate": Real(1, 1e20, log=True)}))


def test_no_seed_means_seed_zero_and_says_so():
    with pytest.warns(UserWarning, match="seed=None means seed=0"):
        result = composer.minimize(zdt1(math.nan), seed=None, **SMALL)
    np.testing.assert_equal(result.x, composer.minimize(zdt1(math.nan), seed=0, **SMALL).x)


def test_tell_takes_a_lone_nan_for_a_point_and_warns_of_true_or_false():
    optimizer = composer.Optimizer(Task(None, *BOX, 2), **SMALL | {"runs": 1})
    (x,) = optimizer.ask()
    with pytest.warns(UserWarning, match="task 1.*True.*violated"):
        optimizer.tell([[math.nan if row[0] > 0.5 else row[:2] for row in x]], [x[:, 1] > 0.5])
    optimizer.tell([[math.nan] * len(optimizer.ask()[0])], [np.zeros(20)])
    result = optimizer.result()
    assert result.failures.item() == (x[:, 0] > 0.5).sum() + 20 and (result.front().x[:, :2] <= 0.5).all()


@pytest.mark.parametrize("workers", [1, 2])
def test_an_objective_may_change_the_working_directory(tmp_path, monkeypatch, workers):
    (tmp_path / "simulator").mkdir()
    monkeypatch.chdir(tmp_path)
    task = Task(lambda x: os.chdir(tmp_path / "simulator") or x.sum(1), *BOX)
    result = composer.minimize(task, out="job", workers=workers, checkpoint_seconds=0, **SMALL)
    np.testing.assert_equal(composer.load_result("job").x, result.x)
    assert not list((tmp_path / "simulator").iterdir())
