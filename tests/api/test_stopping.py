"""`target`, `max_seconds`, `callback` and Ctrl-C stop a search, and what it has found is there afterwards."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import moocore
import numpy as np
import pytest
import torch

import composer
from composer import Integer, Optimizer, Task, load_result, minimize
from composer.jobs import advance, run
from composer.results import Folder
from tests.jobs.support import assert_same
from tests.stand_in_card import stand_in_card
from tests.support import ALGOS

SMALL = {"algo": "mfea", "pop_size": 10, "device": "cpu"}


class Bowl:
    """A sphere, or two of them as two objectives, that keeps every value which it has returned."""

    def __init__(self, centre=0.3, n_obj=1, act=lambda rows: None):
        self.centre, self.n_obj, self.act, self.seen = centre, n_obj, act, np.zeros((0, n_obj))
        self.task = Task(self, [-1] * 3, [1] * 3, n_obj)

    def __call__(self, x):
        self.act(len(self.seen))
        f = np.stack([((x - self.centre + 0.5 * number) ** 2).sum(axis=1) for number in range(self.n_obj)], axis=1)
        self.seen = np.concatenate([self.seen, f])
        return f


def bowls(n_obj=1):
    return [Bowl(centre, n_obj).task for centre in (0.3, 0.4)]


@pytest.fixture
def clock(monkeypatch):
    """A clock that moves on by a second with each step that a search takes."""
    steps, tell = [0], advance.Block.tell

    class Clock:
        monotonic = staticmethod(lambda: steps[0])

    def ticking(block, *values):
        steps[0] += 1
        tell(block, *values)

    monkeypatch.setattr(advance.Block, "tell", ticking)
    for module in (advance, run):
        monkeypatch.setattr(module, "time", Clock)


def test_a_run_stops_in_the_step_in_which_its_last_task_reaches_the_target():
    first, second = Bowl(0.3), Bowl(0.4)
    result = minimize([first.task, second.task], target=[1e-2, 1e-3], budget=5000, **SMALL)
    assert result.stop_reason == "target" and (result.scores["best"] <= [1e-2, 1e-3]).all()
    assert result.evaluations.tolist() == [[len(first.seen), len(second.seen)]] and result.evaluations.sum() < 5000
    earlier = []
    minimize(bowls(), budget=5000, callback=lambda so_far: earlier.append(so_far) or len(earlier) > 200, **SMALL)
    there = next(each for each in earlier if (each.scores["best"] <= [1e-2, 1e-3]).all())
    np.testing.assert_array_equal(there.x, result.x)
    assert result.history.evaluations[-1] == result.transfers.evaluations[-1] == result.evaluations.mean()
    np.testing.assert_array_equal(result.history.scores["best"][:, -1], result.scores["best"])
    assert result.transfers.made[0, -1].sum() == result.evaluations.sum() - 20


def test_each_run_stops_by_itself_whatever_the_workers():
    keys = {"target": 1e-4, "budget": 300, "runs": 7, "block_size": 3, **SMALL}
    result = minimize(bowls(), **keys)
    spent, met = result.evaluations.sum(axis=1), (result.scores["best"] <= 1e-4).all(axis=1)
    assert 0 < met.sum() < 7 and result.stop_reasons == tuple("target" if each else "budget" for each in met)
    assert (spent[~met] == 600).all() and (spent[met] < 600).any()
    with ThreadPoolExecutor(1) as pool:
        for other in (minimize(bowls(), workers=2, **keys), minimize(bowls(), executor=pool, **keys)):
            assert_same(result, other)


def test_an_infeasible_point_reaches_no_target_and_a_task_may_have_none():
    tasks = [Task(lambda x: x[:, 0], [0], [1], constraints=lambda x: 0.5 - x[:, 0]), Bowl().task]
    assert minimize(tasks, target=[0.4, None], budget=100, **SMALL).stop_reason == "budget"
    assert minimize(tasks, target=[0.9, None], budget=100, **SMALL).evaluations.tolist() == [[10, 10]]


def test_the_target_of_several_objectives_is_their_headline_score():
    result = minimize(bowls(2), target=3.5, budget=3000, suite={"reference_point": 2}, **SMALL)
    assert result.stop_reason == "target" and result.evaluations.sum() < 6000
    assert min(moocore.hypervolume(result.front(task).f, ref=[2, 2]) for task in (0, 1)) >= 3.5


@pytest.mark.parametrize(
    ("n_obj", "keys", "words"),
    [
        (1, {"target": [1, 2, 3]}, "target has 3 numbers, but tasks has 2 tasks"),
        (1, {"target": "low"}, "target must be a number"),
        (1, {"target": float("nan")}, "target must be a number"),
        (1, {"target": [None, None]}, "a list without a number"),
        (2, {"target": 1}, "task 1 has several objectives.*suite.reference_point"),
        (1, {"max_seconds": -1}, "max_seconds must be at least 0"),
        (1, {"callback": 3}, "callback must be a function"),
    ],
)
def test_a_bad_way_to_stop_is_refused_before_any_evaluation(n_obj, keys, words):
    tasks = bowls(n_obj)
    with pytest.raises(ValueError, match=words):
        minimize(tasks, **keys, **SMALL)
    assert not len(tasks[0].fn.seen)


def test_an_optimizer_is_done_at_its_target_also_after_loading(tmp_path):
    tasks = bowls()
    optimizer = Optimizer(tasks, target=1e-3, runs=3, budget=3000, **SMALL)
    while not optimizer.done:
        optimizer.tell([task.evaluate(x) for task, x in zip(tasks, optimizer.ask(), strict=True)])
        if "target" in optimizer.result().stop_reasons:
            optimizer.save(tmp_path / "saved")
            optimizer = Optimizer.load(tmp_path / "saved")
    assert optimizer.result().stop_reason == "target"
    assert_same(optimizer.result(), minimize(bowls(), target=1e-3, runs=3, block_size=3, budget=3000, **SMALL))


def test_a_search_that_has_tried_every_point_says_so_and_has_its_scores():
    task = Task(lambda v: (v["a"] - 3.0) ** 2 + v["b"], variables={"a": Integer(0, 5), "b": Integer(1, 5)})
    result = minimize(task, budget=200, **SMALL)
    assert (result.stop_reason, result.history.evaluations[-1], result.scores["best"].item()) == ("exhausted", 30, 1)
    again = minimize(task, budget=200, initial=result, **SMALL | {"pop_size": 30})
    assert again.stop_reason == "exhausted" and again.evaluations.sum() <= 20 and again.front().x.tolist() == [[3, 1]]


def test_one_run_may_reach_the_target_while_another_tries_every_point():
    task = Task(lambda v: v["a"] + 0.0, variables={"a": Integer(0, 39)})
    search = Optimizer(task, runs=2, budget=200, **SMALL)._block.search
    problem = composer.Problem("integers", [task])
    search.tell(*problem.evaluate(*search.ask()))
    search.halt(np.array([True, False]))
    while not search.done:
        search.tell(*problem.evaluate(*search.ask()))
    assert search.exhausted and search.spent.tolist() == [[10], [40]]


def test_calls_in_a_row_get_on_however_short_their_time(tmp_path):
    spent = [minimize(bowls(), max_seconds=limit, out=tmp_path, **SMALL).evaluations.sum() for limit in (0, 1e-9, 0)]
    assert spent == [20, 40, 40]


def test_a_time_limit_gives_every_block_its_turn_and_the_same_call_goes_on(tmp_path, clock):
    keys = {"runs": 3, "block_size": 1, "budget": 200, "out": tmp_path, **SMALL}
    result = minimize(bowls(), max_seconds=12, **keys)
    spent = result.evaluations.sum(axis=1)
    assert result.stop_reason == "time" and spent.min() >= 80 and np.ptp(spent) <= 20 and spent.sum() <= 14 * 20
    assert result.history.evaluations[-1] == spent.max() / 2
    np.testing.assert_array_equal(result.history.scores["best"][:, -1], result.scores["best"])
    assert Folder(tmp_path).manifest().status == "stopped" and load_result(tmp_path).stop_reason == "time"
    assert Folder(tmp_path).scores().query("metric == 'evaluations'").value.sum() == spent.sum()
    assert minimize(bowls(), max_seconds=12, **keys).evaluations.sum() > spent.sum()
    assert_same(minimize(bowls(), **keys), minimize(bowls(), **keys | {"out": None}))
    assert Folder(tmp_path).manifest().finished and not (tmp_path / "unfinished").exists()


def test_blocks_that_do_not_fit_together_share_the_time(clock, monkeypatch):
    monkeypatch.setattr(advance, "MEMBERS_AT_ONCE", 1)
    assert minimize(bowls(), max_seconds=12, runs=3, block_size=1, **SMALL).evaluations.sum(axis=1).tolist() == [80] * 3


def test_workers_keep_to_a_time_limit_and_every_run_has_a_population(tmp_path):
    keys = {"runs": 5, "block_size": 1, "budget": 50, **SMALL}
    result = minimize(bowls(), max_seconds=0, workers=2, out=tmp_path, **keys)
    assert result.stop_reasons == ("time",) * 5 and (result.evaluations == 10).all()
    assert_same(minimize(bowls(), max_seconds=1e6, workers=2, out=tmp_path, **keys), minimize(bowls(), **keys))


@pytest.mark.parametrize("more", [{}, {"workers": 2}, {"executor": "threads"}])
def test_a_callback_sees_all_runs_after_every_step_and_changes_no_number(more):
    keys, shown = {"runs": 3, "block_size": 2, "budget": 50, **SMALL}, []
    result = minimize(bowls(2), callback=lambda so_far: shown.append(so_far) or len(shown), **keys, **more)
    assert [each.evaluations.sum(axis=1).tolist() for each in shown] == [[20 * step] * 3 for step in range(1, 6)]
    assert [each.stop_reason for each in shown] == ["running"] * 4 + ["budget"]
    assert_same(shown[-1], result)
    assert_same(result, minimize(bowls(2), **keys))


def test_a_callback_stops_the_job_with_true_and_the_folder_goes_on(tmp_path):
    tasks, keys = bowls(), {"runs": 2, "budget": 100, **SMALL}
    result = minimize(tasks, callback=lambda so_far: so_far.evaluations.sum() >= 120, out=tmp_path, **keys)
    assert result.stop_reason == "callback" and sum(len(task.fn.seen) for task in tasks) == 120
    assert "stop_reason='callback', evaluations=120" in repr(result)
    assert_same(minimize(tasks, out=tmp_path, **keys), minimize(tasks, **keys))


class ChildrenAlways(composer.Selection):
    """As far from elitist as can be."""

    def survive(self, state, brood, children, size, random):
        rows = brood.group.argsort(stable=True).view(state.space.groups, size)
        return composer.Survivors(origin=len(state.members) + rows, gain=torch.zeros(len(brood), dtype=state.x.dtype))


@pytest.mark.parametrize("n_obj", [1, 2])
def test_the_best_points_outlast_a_selection_that_loses_them(n_obj, tmp_path):
    bowl = Bowl(n_obj=n_obj)
    minimize(bowl.task, selection=ChildrenAlways(), budget=300, out=tmp_path, **SMALL | {"algo": "nsga2"})
    result = load_result(tmp_path)
    for best in (result.front(), result.best()):
        np.testing.assert_array_equal(best.f.min(axis=0), bowl.seen.min(axis=0))
    assert (result.population().f.min(axis=0) > bowl.seen.min(axis=0)).any()
    assert n_obj == 2 or result.scores["best"].item() == bowl.seen.min()
    np.testing.assert_allclose(result.best().f, bowl(result.best().x))


@pytest.mark.parametrize("algo", ALGOS)
def test_every_preset_keeps_its_best_stops_at_a_target_and_goes_on_from_a_result(algo):
    first, second = Bowl(0.3), Bowl(0.4)
    tasks, keys = [first.task, second.task], {**SMALL, "algo": algo, "runs": 2, "block_size": 2, "history_points": 1}
    result = minimize(tasks, budget=150, target=0.03, **keys)
    met = (result.scores["best"] <= 0.03).all(axis=1)
    assert result.stop_reasons == tuple("target" if each else "budget" for each in met)
    assert result.evaluations.sum(axis=0).tolist() == [len(first.seen), len(second.seen)]
    # On a shipped suite no best points are kept apart, so the population itself must hold them.
    assert [np.nanmin(result.f[:, task]) for task in (0, 1)] == [first.seen.min(), second.seen.min()]
    later = minimize(tasks, budget=30, initial=result, **keys)
    assert (
        len(first.seen) + len(second.seen)
        == result.evaluations.sum() + 120
        == result.evaluations.sum() + later.evaluations.sum()
    )
    assert (later.scores["best"] <= result.scores["best"]).all()


def test_stopping_and_going_on_work_on_a_card():
    def solve(device):
        keys = {**SMALL, "device": device, "runs": 3, "block_size": 3, "budget": 100, "target": 0.02}
        return minimize(bowls(), initial=minimize(bowls(), **keys | {"budget": 20}), **keys | {"pop_size": 12})

    with stand_in_card():
        result = solve("cuda")
    met = (result.scores["best"] <= 0.02).all(axis=1)
    assert met.any() and result.stop_reasons == tuple("target" if each else "budget" for each in met)


def interrupt_at(limit):
    def act(rows):
        if rows >= limit:
            raise KeyboardInterrupt

    return act


def test_the_best_so_far_is_there_after_ctrl_c(tmp_path):
    bowl = Bowl(act=interrupt_at(60))
    with pytest.raises(KeyboardInterrupt) as caught:
        minimize(bowl.task, budget=100, out=tmp_path, **SMALL)
    with pytest.warns(UserWarning, match=r"unfinished \(1 run was interrupted\)"):
        stored = load_result(tmp_path)
    for result in (caught.value.result, stored):
        assert (result.stop_reason, result.evaluations.item(), result.front().f) == ("interrupt", 60, bowl.seen.min())


def test_an_error_has_the_result_so_far_without_a_folder_too():
    bowl = Bowl(act=lambda rows: 1 / (rows != 130))
    with pytest.raises(ZeroDivisionError) as caught:
        minimize(bowl.task, budget=100, runs=3, block_size=1, **SMALL)
    assert caught.value.result.stop_reasons == ("budget", "error")
    assert caught.value.result.evaluations.tolist() == [[100], [30]]


@pytest.fixture
def ctrl_c():
    """Also in a test run that was started in the background, and so ignores it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


class PressesCtrlC(composer.Mutation):
    presses = 1

    def apply(self, state, brood, x, random):
        return x

    def observe(self, state, brood, outcome, random):
        for _ in range(self.presses * (state.step == 3)):
            signal.raise_signal(signal.SIGINT)


def test_ctrl_c_inside_a_step_waits_for_its_end_unless_it_is_pressed_again(ctrl_c, monkeypatch):
    bowl = Bowl()
    with pytest.raises(KeyboardInterrupt) as caught:
        minimize(bowl.task, mutation=PressesCtrlC(), **SMALL)
    assert (caught.value.result.evaluations.item(), caught.value.result.front().f) == (40, bowl.seen.min())
    monkeypatch.setattr(PressesCtrlC, "presses", 2)
    with pytest.raises(KeyboardInterrupt) as caught:
        minimize(bowl.task, mutation=PressesCtrlC(), **SMALL)
    assert caught.value.result is None


@pytest.mark.skipif(not hasattr(signal, "SIGVTALRM"), reason="workers cannot be asked to stop here")
@pytest.mark.parametrize("keeps_folder", [False, True])
def test_workers_hand_in_their_runs_after_ctrl_c(ctrl_c, tmp_path, keeps_folder):
    parent, arrived = os.getpid(), tmp_path / "arrived"

    def act(rows):
        if rows >= 50:
            with arrived.open("a") as file:
                file.write("x")
                file.flush()
                if file.tell() == 2:
                    os.kill(parent, signal.SIGINT)
            time.sleep(100)

    keys = {"runs": 2, "block_size": 1, **SMALL}
    with pytest.raises(KeyboardInterrupt) as caught:
        minimize(Bowl(act=act).task, workers=2, out=tmp_path / "job" if keeps_folder else None, **keys)
    steps = count(1)
    assert caught.value.result.stop_reasons == ("interrupt", "interrupt")
    assert_same(caught.value.result, minimize(Bowl().task, callback=lambda _: next(steps) == 5, **keys))
