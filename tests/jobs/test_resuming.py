import os
import resource
import signal
from copy import copy
from itertools import chain, repeat
from unittest.mock import Mock

import pytest

from composer.results import Folder
from tests.jobs.support import (
    CUSTOM,
    CUSTOM_EVALUATIONS,
    ONE,
    TASK_FILE,
    assert_same_folders,
    calls,
    eventually,
    finish,
    is_alive,
    start,
)

JOB = [*CUSTOM, "tracking.enabled=false", "checkpoint_seconds=0", "out=job"]
WITNESSES = 2 * 2 * 2  # two stored points of each task of both problems are evaluated again

pytestmark = pytest.mark.usefixtures("task_file")


@pytest.fixture
def carry_on(cli, tmp_path, monkeypatch, unbroken):
    """Finish the job, hold it to the unbroken one, and count the evaluations that this took."""

    def run():
        monkeypatch.delenv("TRIP", raising=False)
        monkeypatch.setenv("CALLS", str(tmp_path / "later calls"))
        code, _, err = cli(*JOB, "workers=1")
        assert code == 0, err
        assert_same_folders("job", unbroken)
        assert not (tmp_path / "job/unfinished").exists() and not list(tmp_path.rglob("*.partial"))
        return sum(int(rows) for _, rows, *_ in calls(tmp_path / "later calls"))

    return run


@pytest.mark.parametrize(
    ("trip", "workers", "code", "status", "words"),
    [
        ("SIGINT", 2, 130, "interrupted", "interrupted\n"),
        ("SIGINT", 1, 130, "interrupted", "interrupted\n"),
        ("SIGTERM", 2, 143, "interrupted", "interrupted\n"),
        ("SIGKILL", 2, -9, "running", ""),
        ("die", 2, 1, "failed", "error: a worker process was killed by signal 9"),
    ],
)
def test_a_stopped_job_leaves_no_worker_and_carries_on_to_the_same_numbers(
    tmp_path, carry_on, trip, workers, code, status, words
):
    ended, _, err = finish(start(tmp_path, *JOB, f"workers={workers}", env={"TRIP": f"{trip} 600", "CALLS": "calls"}))
    assert ended == code and err.startswith(words) and "Traceback" not in err, err
    eventually(lambda: not any(is_alive(int(pid)) for pid, *_ in calls(tmp_path / "calls")))
    assert Folder(tmp_path / "job").manifest().status == status
    paid = sum(int(rows) for _, rows, *_ in calls(tmp_path / "calls"))
    # Each process repeats at most the step that it was in: 2 runs of 2 tasks of 10 members.
    assert 0 <= paid + carry_on() - CUSTOM_EVALUATIONS <= workers * 40 + WITNESSES


def test_two_interruptions_change_nothing(tmp_path, carry_on):
    for trip, workers in (("SIGKILL 200", 2), ("SIGTERM 500", 1)):
        assert finish(start(tmp_path, *JOB, f"workers={workers}", env={"TRIP": trip}))[0] in (-9, 143)
    assert carry_on() < CUSTOM_EVALUATIONS


def test_a_full_disk_is_named_and_costs_nothing_that_was_saved(tmp_path, carry_on):
    def limit_files():  # the manifest fits, and no checkpoint does
        resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))

    finish(start(tmp_path, *JOB, "workers=1", env={"TRIP": "SIGKILL 600"}))
    code, _, err = finish(start(tmp_path, *JOB, "workers=2", preexec_fn=limit_files))
    assert code == 1 and err.startswith("error: job/unfinished") and err.count("\n") == 1, err
    assert Folder(tmp_path / "job").manifest().status == "failed"
    assert carry_on() < CUSTOM_EVALUATIONS


def test_the_disk_may_fill_at_any_write(cli, tmp_path, monkeypatch):
    arguments, sync, writes = [*ONE, "checkpoint_seconds=1000"], os.fsync, []
    monkeypatch.setattr(os, "fsync", writes.append)
    cli(*arguments, "out=whole")
    assert len(writes) >= 6
    for room in range(len(writes)):
        full = chain([None] * room, repeat(OSError(28, "No space left on device")))
        monkeypatch.setattr(os, "fsync", Mock(side_effect=(copy(each) for each in full)))
        code, _, err = cli(*arguments, f"out=job{room}")
        assert code == 1 and err.endswith("No space left on device\n") and err.count("\n") == 1
        assert room == 0 or not Folder(f"job{room}").manifest().finished
        monkeypatch.setattr(os, "fsync", sync)
        assert cli(*arguments, f"out=job{room}")[0] == 0
        assert_same_folders(f"job{room}", "whole")


@pytest.mark.parametrize("workers", [1, 2])
def test_an_objective_that_raises_shows_its_own_traceback_and_keeps_the_work(cli, monkeypatch, carry_on, workers):
    monkeypatch.setenv("TRIP", "raise 600")
    code, _, err = cli(*JOB, f"workers={workers}", "checkpoint_seconds=1000")
    assert code == 1 and "ZeroDivisionError: the mesh is too coarse\nraised in task" in err
    assert 'mine.py", line' in err.splitlines()[1] and "in log_and_trip" in err
    assert "mesh" in Folder("job").manifest().error
    assert carry_on() < CUSTOM_EVALUATIONS


def test_a_failed_job_says_how_to_carry_on_and_takes_the_mended_file(cli, tmp_path, monkeypatch, unbroken):
    monkeypatch.setenv("TRIP", "raise 600")
    err = cli(*JOB[:-1], "workers=1")[2]
    (out,) = [word for word in err.split() if word.startswith("out=")]
    (tmp_path / "mine.py").write_text(TASK_FILE.replace("    log_and_trip(x)\n", "    pass\n"))
    code, _, err = cli(*JOB, "workers=1", out)
    assert code == 0 and "your code has changed" in err
    assert_same_folders(out.removeprefix("out="), unbroken)


def test_a_finished_job_is_not_run_again(cli, carry_on):
    cli(*JOB, "workers=2")
    assert carry_on() == WITNESSES


def test_a_damaged_piece_is_run_again(cli, tmp_path, monkeypatch, carry_on):
    monkeypatch.setenv("TRIP", "raise 1400")
    cli(*JOB, "workers=1")
    pieces = [*tmp_path.rglob("*.pt"), *tmp_path.rglob("*.npz")]
    assert {piece.suffix for piece in pieces} == {".pt", ".npz"}
    for piece in pieces:
        piece.write_bytes(piece.read_bytes()[:500])
    assert carry_on() == CUSTOM_EVALUATIONS


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("seed=1", "seed: 0 there, 1 here"),
        ("budget=70", "budget of CPLX1: 60 there, 70 here"),
        ("source=none", "algorithm"),
        ("problems=[CPLX2]", "problems"),
        ("block_size=1", "block_size"),
        ("dtype=float32", "dtype"),
        ("suite.rescale=true", "suite"),
    ],
)
def test_a_different_job_never_overwrites_a_folder(cli, tmp_path, change, words):
    def content():
        return {path: path.read_bytes() for path in (tmp_path / "job").rglob("[!.]*.*")}

    cli(*ONE, "out=job")
    before = content()
    code, _, err = cli(*ONE, "out=job", change)
    assert code == 1 and "holds a different job" in err and words in err and content() == before


def test_other_tasks_under_the_same_name_are_a_different_job(cli, tmp_path):
    cli(*JOB, "budget=20")
    (tmp_path / "mine.py").write_text(TASK_FILE.replace("1.5", "2.5"))
    assert "your code has changed" in cli(*JOB, "budget=20")[2]


@pytest.mark.parametrize("name", ["scores.csv", "manifest.json"])
def test_somebody_elses_files_are_not_overwritten(cli, tmp_path, name):
    (tmp_path / name).write_text("{}")
    code, _, err = cli(*ONE, "out=.")
    assert code == 1 and name in err and (tmp_path / name).read_text() == "{}"


def test_two_processes_never_share_a_folder(cli, tmp_path, carry_on):
    first = start(tmp_path, *JOB, "workers=1", env={"TRIP": "hang 100", "CALLS": "calls"})
    try:
        eventually(lambda: sum(int(rows) for _, rows, *_ in calls(tmp_path / "calls")) >= 100)
        code, _, err = cli(*JOB)
    finally:
        first.send_signal(signal.SIGKILL)
        finish(first)
    assert code == 1 and "another process is working in job" in err
    assert carry_on() < CUSTOM_EVALUATIONS
