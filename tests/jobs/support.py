"""What the tests of jobs share: small jobs, a task file that misbehaves on request, and real processes."""

import base64
import json
import os
import re
import signal
import subprocess
import sys
import time
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from composer.results import Folder

ROOT = Path(__file__).parents[2]
TINY = ["runs=2", "budget=60", "pop_size=10", "history_points=3", "workers=1", "tracking.enabled=false"]
ONE = [*TINY, "problems=[CPLX1]"]

# Each call is logged as "pid rows mlflow-imported threads". TRIP="what n" acts at a process's n-th evaluation.
TASK_FILE = """
import os, signal, sys, time
import numpy as np
import composer

spent = 0

def log_and_trip(x):
    global spent
    spent += len(x)
    with open(os.environ.get("CALLS", os.devnull), "a") as log:
        print(os.getpid(), len(x), "mlflow" in sys.modules, sys.modules["torch"].get_num_threads(), file=log)
    what, _, when = os.environ.get("TRIP", "").partition(" ")
    if not what or not spent - len(x) < int(when) <= spent:
        return
    if what == "raise":
        raise ZeroDivisionError("the mesh is too coarse")
    if what == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if what == "SIGINT":
        os.killpg(os.getpgrp(), signal.SIGINT)
    elif what != "hang":
        os.kill(os.getpgrp(), getattr(signal, what))
    time.sleep(300)

def two_spheres(centre):
    def objective(x):
        log_and_trip(x)
        return np.column_stack([(x**2).sum(1), ((x - centre) ** 2).sum(1)])
    return objective

tasks = [composer.Task(two_spheres(centre), [-3] * 4, [3] * 4, 2) for centre in (1.0, 1.5)]
problems = {"first": tasks, "second": tasks[::-1]}
"""
CUSTOM = ["suite=custom", "suite.tasks=mine.py:problems", "runs=4", "budget=100", "pop_size=10", "history_points=5"]
CUSTOM += ["block_size=2"]
CUSTOM_EVALUATIONS = 2 * 4 * 2 * 100  # in four blocks of 400

COMPONENT_FILE = """
from dataclasses import dataclass

import composer


@dataclass
class Pull(composer.Mutation):
    to: float = 0.5

    def apply(self, state, brood, x, random):
        return x * 0 + self.to
"""


def start(folder, *arguments, env=None, **options):
    """`python -m composer` as the leader of a process group of its own."""
    # A test run that was started in the background ignores Ctrl-C, and its children would inherit that.
    options.setdefault("preexec_fn", lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    return subprocess.Popen(
        [sys.executable, "-m", "composer", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)} | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        **options,
    )


def finish(process):
    """Its exit code, output and errors. The pipes close only when all its workers have ended too."""
    try:
        out, err = process.communicate(timeout=240)
    except subprocess.TimeoutExpired:
        os.killpg(process.pid, 9)
        raise
    return process.returncode, out, err


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def is_alive(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


def calls(path):
    return [line.split() for line in path.read_text().splitlines()] if path.exists() else []


def numbers(result):
    return {
        "x": result.x,
        "f": result.f,
        "violation": result.violation,
        "size": result.size,
        "points": result.history.evaluations,
        "made": result.transfers.made,
        "accepted": result.transfers.accepted,
        "scores": result.scores,
        "history": result.history.scores,
        "reference": [task.reference_point for task in result.tasks],
    }


def assert_same(one, other):
    np.testing.assert_equal(numbers(one), numbers(other))


def assert_same_folders(one, other):
    one, other = Folder(one), Folder(other)
    assert one.manifest().finished and other.manifest().finished
    assert one.scores_path.read_bytes() == other.scores_path.read_bytes()
    for problem in one.manifest().problems:
        assert_same(one.result(problem), other.result(problem))


def shown(client, printed, heading):
    """The ids of the runs that a printed MLflow link lists, and the scale of each chart with which it opens."""
    experiment, key = re.search(
        rf"{heading}: \S+/experiments/(\w+)/runs\?\S+&viewStateShareKey=(\S+)", printed
    ).groups()
    tag = client.get_experiment(experiment).tags[f"mlflow.sharedViewState.{key}"]
    view = json.loads(zlib.decompress(base64.b64decode(tag.removeprefix("deflate;"))))
    runs = sorted(run.info.run_id for run in client.search_runs([experiment], view["searchFilter"]))
    return runs, {chart["metricKey"]: chart["scaleType"] for chart in view["compareRunCharts"]}
