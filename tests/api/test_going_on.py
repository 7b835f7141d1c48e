"""`initial=` a Result, the constraints' values in results, and a `tell` that is broken off."""

import sys
from pathlib import Path

import numpy as np
import pytest

import composer
from composer import Choice, Integer, Optimizer, Real, Task, load_result, minimize
from tests.fixtures.write import small_tasks, take_step
from tests.jobs.support import assert_same

SMALL = {"algo": "mo_mfea", "pop_size": 10, "budget": 60, "device": "cpu"}


def simulate(x):
    f = np.stack([(x**2).sum(axis=1), ((x - 1) ** 2).sum(axis=1)], axis=1)
    return f, np.stack([0.2 - x[:, 0], x[:, 1] - 2], axis=1), x[:, 2] - x[:, 1]


def constrained_tasks(asked=None, upper=2.7):
    def noting(x):
        if asked is not None:
            asked.extend(map(tuple, x))
        return simulate(x)

    joint = Task(noting, [-1.3] * 3, [upper] * 3, 2, n_constraints=2, n_equalities=1, tolerance=0.5)
    return [joint, Task(lambda x: x[:, 0], [0], [1], constraints=lambda x: 2 - x[:, 0]), small_tasks(1)[0]]


def assert_values_belong_to_their_points(result):
    for run in range(result.runs):
        for read in (result.population, result.front, result.best):
            first, second, third = (read(task, run) for task in range(3))
            f, g, h = simulate(first.x)
            np.testing.assert_equal((first.f, first.g, first.h[:, 0]), (f, g, h))
            np.testing.assert_equal(second.g[:, :1], 2 - second.x)
            assert second.h.shape == (len(second.x), 0) and third.g.shape == (len(third.x), 0)


def test_a_result_and_its_folder_have_each_constraints_value_with_its_sign(tmp_path):
    result = minimize(constrained_tasks(), runs=3, out=tmp_path, **SMALL)
    for each in (result, load_result(tmp_path)):
        assert_values_belong_to_their_points(each)
        assert (each.population().g < 0).any() and (each.population().h < 0).any()
        # No point of the second task is feasible, and its best is the one that misses by least.
        assert len(each.front(1).x) == 0 and each.best(1).violation == each.population(1).violation.min()
    assert minimize(small_tasks(1), **SMALL).g is None


@pytest.mark.parametrize("pop_size", [6, 10, 16])
def test_the_solutions_of_a_result_are_not_paid_for_again(pop_size):
    earlier, asked, shown = minimize(constrained_tasks(), runs=3, **SMALL), [], []
    later = minimize(
        constrained_tasks(asked), runs=4, initial=earlier, callback=shown.append, **SMALL | {"pop_size": pop_size}
    )
    assert (later.evaluations.sum(axis=1) == 180).all() and len(asked) == later.evaluations[:, 0].sum()
    assert (later.scores["best"][:3, 2] <= earlier.scores["best"][:, 2]).all()
    assert_values_belong_to_their_points(later)
    if pop_size == 16:  # The first step pays only for the members that the result did not have.
        for run in range(4):
            known = set(map(tuple, earlier.population(0, run % 3).x))
            assert known <= set(map(tuple, shown[0].population(0, run).x))
            assert shown[0].evaluations[run, 0] <= 16 - len(known)


def test_an_optimizer_starts_from_a_stored_result_and_can_be_saved_before_its_first_tell(tmp_path):
    tasks = small_tasks(2)
    earlier = load_result(Path(__file__).parents[1] / "fixtures/format1/default_finished")
    Optimizer(tasks, initial=earlier, **SMALL).save(tmp_path / "saved")
    optimizer = Optimizer.load(tmp_path / "saved")
    assert [len(x) for x in optimizer.ask()] == [10 - len(np.unique(earlier.population(n).x, axis=0)) for n in range(3)]
    while not optimizer.done:
        take_step(optimizer, tasks)
    assert_same(optimizer.result(), minimize(tasks, initial=earlier, **SMALL))


def test_named_variables_go_on_by_name_and_no_known_point_is_evaluated_again():
    asked = []

    def cost(v):
        asked.extend(zip(v["n"].tolist(), v["coat"].tolist(), strict=True))
        return (v["n"] - 40.0) ** 2 + (v["coat"] == "zinc")

    variables = {"n": Integer(0, 99), "coat": Choice(["zinc", "paint", "none"])}
    earlier = minimize(Task(cost, variables=variables), **SMALL)
    asked.clear()
    later = minimize(Task(cost, variables=dict(reversed(variables.items()))), initial=earlier, **SMALL)
    assert len(asked) == 60 and not set(asked) & set(map(tuple, earlier.population().x))
    table = later.to_frame()
    assert table.f0.item() == (table.n.item() - 40) ** 2 + (table.coat.item() == "zinc") <= earlier.front().f


def test_points_outside_narrower_bounds_are_left_out():
    earlier = minimize(constrained_tasks(), **SMALL)
    later = minimize(constrained_tasks(upper=0.4), initial=earlier, **SMALL)
    assert earlier.population().x.max() > 0.4 >= later.population().x.max()
    np.testing.assert_allclose(later.population().f, simulate(later.population().x)[0])


@pytest.mark.parametrize(
    ("tasks", "words"),
    [
        (small_tasks(1), "the result has 1 tasks, but there are 3 here"),
        (small_tasks(1)[1:2], "task 1: number of variables: 3 then, 4 now"),
        (small_tasks(2)[:1], "number of objectives: 1 then, 2 now"),
        ([Task(np.sum, [0] * 3, [2] * 3, constraints=np.sum)], "constraints: False then, True now"),
        ([Task(np.sum, variables=dict.fromkeys("abc", Real(0, 2)))], "variables: .* then"),
        ([Task(np.sum, [5] * 3, [6] * 3)], "no solution with finite values inside the bounds"),
    ],
)
def test_a_result_on_other_tasks_is_refused(tasks, words):
    with pytest.raises(ValueError, match=words):
        minimize(tasks, initial=minimize(small_tasks(1)[0], **SMALL), **SMALL)


def test_another_earlier_result_makes_another_job(tmp_path):
    tasks = small_tasks(1)
    earlier = minimize(tasks, **SMALL)
    assert_same(*(minimize(tasks, initial=earlier, out=tmp_path, **SMALL) for _ in range(2)))
    with pytest.raises(ValueError, match="warm start"):
        minimize(tasks, initial=minimize(tasks, seed=1, **SMALL), out=tmp_path, **SMALL)


def tell_until_line(optimizer, values, number):
    """Press Ctrl-C when the tell has run this many of composer's lines. False if it ends before."""
    lines = [0]

    def trace(frame, event, _):
        lines[0] += event == "line"
        if lines[0] > number:
            raise KeyboardInterrupt
        return trace if "/composer/" in frame.f_code.co_filename and "memory" not in frame.f_code.co_filename else None

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        optimizer.tell(values)
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(before)
    return False


@pytest.mark.parametrize("algo", ["medley", "mmtea_dts"])
def test_ctrl_c_anywhere_in_a_tell_leaves_the_ask_open_and_changes_no_number(algo):
    tasks, keys = small_tasks(2), SMALL | {"algo": algo, "budget": 30}
    optimizer, broken = Optimizer(tasks, **keys), 0
    while not optimizer.done:
        asked, line = optimizer.ask(), 0
        values = [task.evaluate(x) for task, x in zip(tasks, asked, strict=True)]
        while tell_until_line(optimizer, values, line := line + 23):
            broken += 1
            np.testing.assert_equal(optimizer.ask(), asked)
    assert broken > 30
    assert_same(optimizer.result(), minimize(tasks, **keys))


class HoldsASet(composer.Mutation):
    def start(self, state, random):
        self.steps = set()

    def apply(self, state, brood, x, random):
        return x

    def observe(self, state, brood, outcome, random):
        raise KeyboardInterrupt


def test_where_components_cannot_be_set_back_the_second_tell_is_refused_and_the_result_stays():
    tasks = small_tasks(1)
    optimizer = Optimizer(tasks, mutation=HoldsASet(), **SMALL)
    take_step(optimizer, tasks)
    before, values = optimizer.result(), [task.evaluate(x) for task, x in zip(tasks, optimizer.ask(), strict=True)]
    with pytest.raises(KeyboardInterrupt):
        optimizer.tell(values)
    with pytest.raises(ValueError, match=r"a tell was broken off.*a set cannot go into a checkpoint.*initial="):
        optimizer.tell(values)
    assert_same(optimizer.result(), before)
