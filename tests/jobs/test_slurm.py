"""Interrupting a sweep on SLURM, whose commands are stand-ins that write down how they were called."""

import os
import signal
import threading

import pytest

from composer.cli import submitted
from composer.cli.sweep import SweepJob
from tests.jobs.support import ONE, eventually

pytest.importorskip("submitit", reason="the extra `cluster` is not installed")


@pytest.fixture
def interrupted_sweep(cli, tmp_path, monkeypatch):
    def run(stop, scancel_code=0):
        (tmp_path / "bin").mkdir()
        commands = {
            "srun": "",
            "sbatch": "echo Submitted batch job 77",
            "sacct": f"touch {tmp_path}/waiting; printf 'JobID|State|NodeList\\n77_[0-1]|PENDING|\\n'",
            "scancel": f'echo "$@" >> {tmp_path}/cancelled; exit {scancel_code}',
        }
        for name, script in commands.items():
            (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / "bin" / name).chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
        monkeypatch.setattr(submitted, "GRACE_SECONDS", 0)

        def interrupt():
            eventually((tmp_path / "waiting").exists)
            signal.pthread_kill(threading.main_thread().ident, stop)

        threading.Thread(target=interrupt, daemon=True).start()
        code, _, err = cli("-m", "hydra/launcher=submitit_slurm", *ONE, "seed=1,2", "out=sweep")
        cancelled = tmp_path / "cancelled"
        return code, err, cancelled.read_text().splitlines() if cancelled.exists() else []

    from submitit import SlurmJob

    SlurmJob.watcher.clear()
    # A test run that was started in the background ignores Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield run
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_cancels_the_sweeps_jobs(interrupted_sweep):
    code, err, calls = interrupted_sweep(signal.SIGINT)
    assert code == 130 and "SLURM job 77 is cancelled" in err and "out=sweep" in err
    assert calls == ["--state=PENDING 77", "--state=RUNNING --signal=INT 77", "77"]


def test_jobs_that_could_not_be_cancelled_are_said_to_run_on(interrupted_sweep):
    code, err, _ = interrupted_sweep(signal.SIGINT, scancel_code=1)
    assert code == 130 and "cancelling failed, so SLURM job 77 runs on" in err


def test_sigterm_leaves_the_jobs_running_and_says_so(interrupted_sweep):
    code, err, calls = interrupted_sweep(signal.SIGTERM)
    assert (code, calls) == (143, []) and "SLURM job 77 runs on, and `scancel 77` ends it" in err


def test_a_job_heeds_the_interrupt_even_if_the_nodes_daemon_ignores_it(tmp_path, monkeypatch):
    monkeypatch.setattr(SweepJob, "_run", lambda *_: signal.raise_signal(signal.SIGINT))
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with pytest.raises(KeyboardInterrupt):
            SweepJob((), tmp_path / "failures", "cluster", 1, (), False, None, False)(None)
    finally:
        signal.signal(signal.SIGINT, before)
