"""Objectives with pools, threads, noise and programs of their own, in worker processes."""

import os
import queue
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import Pool
from multiprocessing.pool import ThreadPool

import cloudpickle
import numpy as np
import pytest
import torch

import composer
from composer import Problem, Task
from composer.jobs.reachable import find_reachable
from tests.jobs.support import ROOT, assert_same, eventually, finish, is_alive, start

TWO_BLOCKS = {"algo": "ga", "budget": 16, "pop_size": 8, "runs": 2, "block_size": 1}
BOX = [-1] * 3, [1] * 3


def square(point):
    return float(point @ point)


def plain():
    return composer.minimize(Task(square, *BOX, batched=False), **TWO_BLOCKS)


@pytest.mark.parametrize("kind", [Pool, ThreadPool, ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_objective_with_a_pool_of_its_own_runs_in_one_process_and_says_so(kind, capfd):
    class Simulator:
        def __call__(self, x):
            return list(self.pools["main"].map(square, x))

    simulator = Simulator()
    with kind(2) as pool:
        simulator.pools = {"main": pool}
        assert_same(composer.minimize(Task(simulator, *BOX), workers=2, **TWO_BLOCKS), plain())
    assert f"task 1 uses a {kind.__name__}" in capfd.readouterr().err


def test_an_objective_that_waits_for_a_thread_that_cannot_be_seen_is_taken_back(monkeypatch, capfd):
    def serve():
        while request := os.requests.get():
            request[1].put(square(request[0]))

    def ask(point):
        os.requests.put((point, answer := queue.Queue()))
        return answer.get()

    monkeypatch.setattr(os, "requests", queue.Queue(), raising=False)  # as if it were a library's own
    threading.Thread(target=serve, daemon=True).start()
    assert_same(composer.minimize(Task(ask, *BOX, batched=False), workers=2, **TWO_BLOCKS), plain())
    os.requests.put(None)
    assert "waits for a thread" in capfd.readouterr().err


def test_a_pool_that_the_objective_does_not_use_costs_no_worker(capfd):
    with ThreadPool(1):
        result = composer.minimize(Task(lambda x: [os.getpid()] * len(x), *BOX), workers=2, **TWO_BLOCKS)
    assert os.getpid() not in result.f and capfd.readouterr().err == ""


def test_an_objective_may_use_openmp_that_was_busy_before_the_fork():
    script = """
import torch, composer
torch.set_num_threads(2)
big = torch.ones(2_000_000).cos()

def objective(x):
    torch.set_num_threads(2)  # as a model does that was told its number of threads
    return x.sum(1) + float(big.cos()[0])

print(composer.minimize(composer.Task(objective, [0], [1]), algo="ga", budget=16, runs=2, block_size=1, workers=2).runs)
"""
    environment = os.environ | {"OMP_NUM_THREADS": "2", "OMP_WAIT_POLICY": "passive"}
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=environment, capture_output=True, timeout=200)
    assert done.stdout.split() == [b"2"], done.stderr


@pytest.mark.parametrize(
    "make",
    [
        lambda: np.random.seed(1) or np.random.random,
        lambda: np.random.default_rng(1).random,
        lambda: np.random.RandomState(1).rand,
        lambda: random.Random(1).random,
        lambda: torch.manual_seed(1) and (lambda: torch.rand(()).item()),
        lambda: (own := torch.Generator().manual_seed(1)) and (lambda: torch.rand((), generator=own).item()),
    ],
)
def test_runs_in_workers_draw_their_own_noise_which_follows_the_users_seed(make):
    def noise(workers):
        draw, keys = make(), TWO_BLOCKS | {"runs": 4, "block_size": 1, "budget": 8}
        return composer.minimize(Task(lambda x: draw(), *BOX, batched=False), workers=workers, **keys).f

    first = noise(2)
    assert len(np.unique(first)) == first.size
    np.testing.assert_array_equal(noise(3), first)


def test_a_generator_is_found_in_the_globals_of_a_function_that_was_sent_whole():
    scope = {"__name__": "nowhere", "noise": np.random.default_rng(0)}
    exec(compile("def simulate(x): return noise.random(len(x))", "mine.py", "exec"), scope)
    sent = cloudpickle.loads(cloudpickle.dumps(scope["simulate"]))
    assert find_reachable([Problem("p", [Task(sent, *BOX)])]).generators == [sent.__globals__["noise"]]


class MeshError(Exception):
    def __init__(self, cell, reason):
        super().__init__(f"cell {cell}: {reason}")
        self.cell, self.lock = cell, threading.Lock() if reason == "locked" else None


@pytest.mark.parametrize("reason", ["folded", "locked"])
def test_an_exception_from_a_worker_keeps_its_type_its_message_and_its_point(reason):
    def simulate(point):
        raise MeshError(7, reason)

    with pytest.raises(MeshError) as caught:
        composer.minimize(Task(simulate, *BOX, batched=False, name="beam"), workers=2, **TWO_BLOCKS)
    assert str(caught.value) == f"cell 7: {reason}" and "in simulate" in str(caught.value.__cause__)
    assert caught.value.__notes__[0].startswith("raised in task 1 (beam) at x = [")


SIMULATORS = """
import subprocess
import composer

def simulate(x):
    subprocess.run(["sh", "-c", "echo $$ >> started; exec sleep 300"])
    return x.sum()

tasks = [composer.Task(simulate, [0], [1], batched=False)]
"""


@pytest.mark.parametrize(
    ("executor", "send", "number"),
    [
        ("none", os.killpg, signal.SIGINT),
        ("none", os.kill, signal.SIGTERM),
        ("threads", os.kill, signal.SIGTERM),
        ("processes", os.killpg, signal.SIGINT),
    ],
)
def test_programs_that_an_objective_started_end_with_the_job(tmp_path, executor, send, number):
    (tmp_path / "mine.py").write_text(SIMULATORS)
    (started := tmp_path / "started").touch()
    keys = ["runs=2", "block_size=1", "workers=2", f"executor={executor}", "tracking.enabled=false"]
    job = start(tmp_path, "suite=custom", "suite.tasks=mine.py", *keys)
    eventually(lambda: len(started.read_text().split()) == 2 or job.poll() is not None)
    send(job.pid, number)
    code, _, err = finish(job)
    assert code == 128 + number and "Traceback" not in err, err
    assert {is_alive(int(pid)) for pid in started.read_text().split()} == {False}


def test_a_users_objective_gets_the_callers_torch_threads_and_the_search_one():
    seen = {"objective": set(), "search": set()}

    class Watch(composer.Mutation):
        def apply(self, state, brood, x, random):
            seen["search"].add(torch.get_num_threads())
            return x

    task = Task(lambda x: seen["objective"].add(torch.get_num_threads()) or x.sum(1), *BOX, backend="torch")
    torch.set_num_threads(2)
    try:
        composer.minimize(task, mutation=Watch(), **TWO_BLOCKS)
    finally:
        torch.set_num_threads(1)
    assert seen == {"objective": {2}, "search": {1}}
