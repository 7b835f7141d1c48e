"""Slow simulators: executors, skipped errors, a checkpoint for every step, and the progress bar."""

import io
import math
import os
import signal
import socket
import sys
import threading
import time
from collections import Counter
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy.optimize import rosen

import composer
from composer import Choice, Integer, Problem, Real, Task
from composer.jobs.evaluation import executors, pieces, sending
from composer.results import Folder
from tests.jobs.support import CUSTOM, assert_same, assert_same_folders, eventually, finish, is_alive, start

SMALL = {"algo": "mo_mfea", "budget": 32, "pop_size": 8, "runs": 3, "block_size": 2}
BOX = [-1] * 3, [1] * 3
WIRE = {"wire": Real(1e-3, 1, log=True), "turns": Integer(1, 9), "coating": Choice(["zinc", "paint"])}


def problems():
    """Every way of writing a task. They are closures and lambdas, which Python's own pickle refuses."""

    def coil(x):
        return x["wire"] * x["turns"] + (x["coating"] == "zinc"), [2 - x["turns"], x["wire"] - 0.5]

    return {
        "plain": [
            Task(lambda x: np.c_[x.sum(1), (x**2).sum(1)], *BOX, 2, constraints=lambda x: x[:, :2] - 0.5),
            Task(lambda x: math.nan if x[0] > 0.5 else x[1], [-1, -1], [1, 1], batched=False),
            Task(lambda x: x.square().sum(1), *BOX, equalities=lambda x: x[:, 0], tolerance=0.5, backend="torch"),
        ],
        "named": [Task(coil, variables=WIRE, n_constraints=2, batched=batched) for batched in (True, False)],
        "family": Problem.family(lambda x, p: ((x - p) ** 2).sum(1), [0.1, 0.2, 0.3], *BOX),
    }


@pytest.fixture(scope="module")
def pools():
    with ThreadPoolExecutor(4) as threads, ProcessPoolExecutor(2, get_context("fork")) as processes:
        yield {"threads": threads, "processes": processes}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("name", problems())
def test_an_executor_changes_no_number(pools, name, dtype):
    alone = composer.minimize(problems()[name], dtype=dtype, **SMALL)
    for pool in pools.values():
        result = composer.minimize(problems()[name], executor=pool, dtype=dtype, **SMALL)
        assert_same(result, alone)
        np.testing.assert_array_equal(result.failures, alone.failures)


def test_a_suites_task_a_large_step_and_a_large_function_change_no_number(pools, monkeypatch):
    monkeypatch.setattr(pieces, "MOST_FUTURES", 5)
    table = np.random.default_rng(0).random(sending.LIGHT_BYTES)
    tasks = [*composer.load_suite("cec17")["CIHS"].tasks[:1], Task(lambda x: x.sum(1) + table[7], *BOX)]
    assert_same(composer.minimize(tasks, executor=pools["processes"], **SMALL), composer.minimize(tasks, **SMALL))


@pytest.mark.parametrize("batched", [True, False])
def test_the_points_of_all_tasks_and_runs_are_under_way_at_once(batched):
    everyone = threading.Barrier(2 * 3 * 4, timeout=60)  # tasks, runs in two blocks, and members

    def simulate(x):
        everyone.wait()
        return x.sum(-1)

    with ThreadPoolExecutor(everyone.parties) as pool:
        tasks = [Task(simulate, *BOX, batched=batched)] * 2
        result = composer.minimize(tasks, executor=pool, algo="ga", budget=8, pop_size=4, runs=3)
        assert result.scores["evaluations"].sum() == 48 and pool.submit(abs, -1).result() == 1


def test_any_executor_will_do_and_one_that_pickles_nothing_takes_any_function():
    class AtOnce(Executor):
        def submit(self, function, *arguments):
            future = Future()
            future.set_result(function(*arguments))
            return future

    lock = threading.Lock()
    task = Task(lambda x: lock.locked() + x.sum(1), *BOX)
    assert_same(composer.minimize(task, executor=AtOnce(), **SMALL), composer.minimize(task, **SMALL))


NOISE = np.random.default_rng(0)


def test_processes_draw_their_own_noise(pools):
    def noise(x):
        time.sleep(0.005)  # so that both processes get points
        return [NOISE.random(), held.random(), np.random.random()]

    held = np.random.default_rng(1)
    task = Task(noise, *BOX, 3, batched=False)
    f = composer.minimize(task, executor=pools["processes"], **SMALL | {"budget": 8}).f
    assert len(np.unique(f)) == f.size


def test_a_function_that_cannot_be_sent_is_refused_by_its_task_before_anything_is_evaluated(pools, tmp_path):
    lock = threading.Lock()
    tasks = [Task(lambda x: open("called", "w"), *BOX), Task(lambda x: lock, *BOX, name="beam")]  # noqa: PTH123, SIM115
    with pytest.raises(ValueError, match=r"task 2 \(beam\).*cannot be sent.*lock"):
        composer.minimize(tasks, executor=pools["processes"], out="job")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"executor": "thread"}, "threads"),
        ({"executor": 4}, "concurrent.futures.Executor"),
        ({"executor": ThreadPoolExecutor}, "concurrent.futures.Executor"),
        ({"executor": "threads", "overrides": {"executor.workers": 0}}, "executor.workers must be at least 1"),
        ({"executor": "threads", "overrides": {"executor.address": "somewhere"}}, "executor.address"),
        ({"on_error": "ignore"}, "on_error must be 'raise' or 'skip', not 'ignore'"),
    ],
)
def test_bad_keys_are_refused(keys, words):
    with pytest.raises(ValueError, match=words):
        composer.minimize(Task(pytest.fail, *BOX), **keys)


def crashing(mark, log=None):
    """Tasks that fail where x[0] > 0.4: by raising, or by returning NaN."""

    def simulate(x):
        if log is not None:
            log.extend(np.atleast_2d(x)[:, 0] > 0.4)
        if mark == "raise" and np.any(x[..., 0] > 0.4):
            raise FloatingPointError("the solver diverged")
        return np.where(x[..., 0] > 0.4, np.nan, x.sum(-1))

    return [Task(simulate, *BOX), Task(simulate, *BOX, batched=False)]


@pytest.mark.parametrize("route", [None, "threads", "processes", "workers"])
def test_a_skipped_error_is_a_failed_point_which_is_counted_and_shown_once(pools, route, capfd):
    log, keys = [], {"workers": 2} if route == "workers" else {"executor": pools.get(route)}
    marked = composer.minimize(crashing("nan", log), **SMALL)
    skipped = composer.minimize(crashing("raise"), on_error="skip", out="job", **keys, **SMALL)
    assert_same(skipped, marked)
    np.testing.assert_array_equal(skipped.failures, marked.failures)
    np.testing.assert_array_equal(composer.load_result("job").failures, marked.failures)
    manifest, err = Folder("job").manifest(), capfd.readouterr().err
    assert skipped.failures.sum() == manifest.failures == sum(log) > 0
    assert err.count("FloatingPointError: the solver diverged") == 1 and f"{sum(log)} of 192 evaluations failed" in err
    assert manifest.first_failure in err and "in simulate" in err and "raised in task" in err


def test_skipping_evaluates_no_point_twice_and_counts_each_runs_own_failures():
    log = []
    composer.minimize(crashing("raise", log), on_error="skip", **SMALL)
    assert len(log) == 3 * 2 * 32
    first = composer.minimize(crashing("raise"), on_error="skip", **SMALL | {"budget": 8})
    np.testing.assert_array_equal(first.failures, (first.x[..., 0] > 0.4).sum(axis=2))


def test_a_skipped_point_with_constraints_is_never_feasible():
    def simulate(x):
        return x["turns"] / (x["coating"] == "zinc"), [x["wire"] - 0.5], [0]

    task = Task(simulate, variables=WIRE, n_constraints=1, n_equalities=1, batched=False)
    result = composer.minimize(task, on_error="skip", **SMALL | {"budget": 8})
    np.testing.assert_array_equal(np.isinf(result.violation), np.isnan(result.f[..., 0]))
    assert result.failures.sum() and set(result.to_frame().coating) == {"zinc"}


@pytest.mark.parametrize("route", [None, "threads", "processes"])
@pytest.mark.parametrize("fn", [lambda x: None, rosen, lambda x: np.sum(x[1:] - x[:-1])])
def test_a_mistake_in_the_result_is_never_skipped(pools, route, fn):
    with pytest.raises(ValueError, match=r"real numbers|batched=False"):
        composer.minimize(Task(fn, *BOX), executor=pools.get(route), on_error="skip", **SMALL)


@pytest.mark.parametrize("route", ["threads", "processes"])
def test_an_error_on_an_executor_keeps_its_type_and_the_job_carries_on_without_one(pools, route, tmp_path):
    def simulate(x):
        if x.sum() < -2.2 and (tmp_path / "broken").exists():
            raise FloatingPointError("the solver diverged")
        return x.sum()

    task, keys = Task(simulate, *BOX, batched=False), SMALL | {"budget": 96}
    (tmp_path / "broken").touch()
    with pytest.raises(FloatingPointError, match="raised in task 1 at x = "):
        composer.minimize(task, executor=pools[route], out="job", **keys)
    (tmp_path / "broken").unlink()
    assert_same(composer.minimize(task, out="job", **keys), composer.minimize(task, **keys))


def test_a_process_that_dies_ends_the_job_with_a_plain_error():
    with ProcessPoolExecutor(1, get_context("fork")) as pool, pytest.raises(RuntimeError, match="lost its workers"):
        composer.minimize(Task(lambda x: os._exit(1), *BOX), executor=pool, **SMALL)


SLOW = """
import os, signal, time
import composer

def simulate(x):
    with open("points", "a") as log:
        print(x.tolist(), file=log)
    time.sleep(0.002)
    if os.environ.get("KILL") and len(open("points").readlines()) >= 70:
        os.killpg(0, signal.SIGKILL)
    return float("nan") if x[0] > 0.5 else x.sum()

tasks = [composer.Task(simulate, [-1] * 9, [1] * 9, batched=False)]
"""


@pytest.mark.parametrize(("executor", "step"), [("none", 8), ("threads", 16)])
def test_a_killed_job_pays_again_for_at_most_one_step_of_a_slow_objective(cli, tmp_path, executor, step):
    (tmp_path / "mine.py").write_text(SLOW)
    job = ["suite=custom", "suite.tasks=mine.py", "algo=ga", "runs=2", "budget=48", "pop_size=8", "workers=1"]
    job += ["tracking.enabled=false"]
    assert finish(start(tmp_path, *job, f"executor={executor}", "out=job", env={"KILL": "1"}))[0] == -signal.SIGKILL
    assert cli(*job, "out=job")[0] == 0
    paid = len((tmp_path / "points").read_text().splitlines())
    assert 96 <= paid <= 96 + step + 3  # and at most three to see that the function is the same
    cli(*job, "out=unbroken")
    assert_same_folders("job", "unbroken")
    np.testing.assert_array_equal(*(composer.load_result(name).failures for name in ("job", "unbroken")))


def test_a_quick_objective_is_not_saved_at_every_step(monkeypatch):
    from composer.jobs import advance

    monkeypatch.setattr(advance, "write_checkpoint", pytest.fail)
    result = composer.minimize(Task(lambda x: x.sum(1), *BOX), algo="ga", budget=4000, pop_size=1000, out="job")
    assert result.scores["evaluations"].item() == 4000


@pytest.mark.usefixtures("task_file")
@pytest.mark.parametrize("executor", ["threads", "processes"])
def test_the_command_line_takes_an_executor_and_gives_the_same_folder(cli, unbroken, executor):
    code, _, err = cli(*CUSTOM, f"executor={executor}", "executor.workers=1", "tracking.enabled=false", "out=job")
    assert code == 0, err
    assert_same_folders("job", unbroken)


def test_the_bar_shows_evaluations_time_left_failures_and_best_values(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    def simulate(x):
        time.sleep(0.03)
        return math.nan if x[0] > 0 else 1.25

    monkeypatch.setattr(sys, "stderr", Terminal())
    result = composer.minimize(Task(simulate, *BOX, batched=False), algo="ga", budget=32, pop_size=16)
    lines = [line for line in sys.stderr.getvalue().split("\r") if "/32 evaluations" in line]
    counts = [int(line.rpartition("| ")[2].partition("/")[0]) for line in lines]
    assert counts == sorted(counts) and any(0 < count < 16 for count in counts)
    assert any("00:0" in line and "failed, best 1.25" in line for line in lines) and result.failures.sum()


def test_a_scheduler_that_does_not_answer_is_refused_before_anything_is_evaluated(monkeypatch, tmp_path):
    monkeypatch.setattr(executors, "SCHEDULER_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        for _ in ("the port refuses", "the port accepts, and says nothing"):
            with pytest.raises(ValueError, match=f"executor.address={address}: no Dask scheduler answers"):
                composer.minimize(
                    Task(pytest.fail, *BOX), executor="dask", overrides={"executor.address": address}, out="job"
                )
            silent.listen()
    assert not list(tmp_path.iterdir())


def test_without_dask_the_error_gives_the_command_that_installs_it_here(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ValueError, match=r"python[\d.]*'? -m pip install distributed$"):
        composer.minimize(Task(lambda x: x.sum(1), *BOX), executor="dask", **SMALL)


def test_a_dask_cluster_gives_the_same_scores_when_a_worker_is_killed_on_the_way(tmp_path):
    def simulate(x):
        with (tmp_path / "pids").open("a") as log:
            print(os.getpid(), file=log)
        if os.getpid() != ours and len((tmp_path / "pids").read_text().split()) > 50 and not killed.exists():
            killed.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return [x.sum(), (x**2).sum()]

    ours, killed = os.getpid(), tmp_path / "killed"
    tasks = [Task(simulate, *BOX, 2, batched=False)] * 2
    with executors.open_executor("dask", 2, None) as executor:
        address = executor._client.scheduler.address
        assert address.startswith("tcp://127.0.0.1:")
        result = composer.minimize(tasks, executor="dask", overrides={"executor.address": address}, **SMALL)
        eventually(lambda: not is_alive(int(killed.read_text())))
        pids = Counter((tmp_path / "pids").read_text().split())
        assert len(pids) >= 2 and str(ours) not in pids and pids.total() > 192
        assert_same(result, composer.minimize(tasks, **SMALL))
        for each in (executor, executor._client):
            assert_same(
                composer.minimize(problems()["named"], executor=each, **SMALL | {"runs": 1}),
                composer.minimize(problems()["named"], **SMALL | {"runs": 1}),
            )
    with pytest.raises(ValueError, match="scheduler does not answer"):
        composer.minimize(tasks, executor=executor, **SMALL)
