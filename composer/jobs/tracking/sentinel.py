"""Marks a run as KILLED when its job dies without the chance to say so.

The job starts this as a small process of its own, writes one line of JSON to it, and holds the pipe open. A second
line says that the run is closed. So if the pipe closes before that, the job was killed.
"""

import json
import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

ATTEMPT_TAG = "composer.attempt"


class Sentinel:
    def __init__(self, *, uri: str, database: Path | None, run_id: str, attempt: str) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )
        assert self.process.stdin
        self.pipe = self.process.stdin
        self.pipe.write(json.dumps([uri, database and str(database), run_id, attempt]).encode() + b"\n")
        if hasattr(os, "fork"):
            self.process.wait()

    def dismiss(self) -> None:
        with suppress(OSError), self.pipe:
            self.pipe.write(b"closed\n")
        self.process.wait()


def _mark_killed(uri: str, database: str | None, run_id: str, attempt: str) -> None:
    """The attempt tells this job from a later one that has taken up the same run."""
    if database:  # one statement, so that this process is gone in a moment; importing MLflow takes seconds
        with closing(sqlite3.connect(database, timeout=20)) as connection, connection:
            connection.execute(
                "UPDATE runs SET status = 'KILLED', end_time = ? WHERE run_uuid = ? AND status = 'RUNNING' AND EXISTS "
                "(SELECT 1 FROM tags WHERE tags.run_uuid = runs.run_uuid AND key = ? AND value = ?)",
                (int(time.time() * 1000), run_id, ATTEMPT_TAG, attempt),
            )
        return
    from mlflow import MlflowClient

    client = MlflowClient(uri)
    run = client.get_run(run_id)
    if run.info.status == "RUNNING" and run.data.tags.get(ATTEMPT_TAG) == attempt:
        client.set_terminated(run_id, "KILLED")


if __name__ == "__main__":
    # Leave the job's tree of processes, all of which joblib kills when a sweep is stopped.
    if hasattr(os, "fork") and os.fork():
        os._exit(0)
    run = json.loads(sys.stdin.readline())
    if not sys.stdin.readline():
        _mark_killed(*run)
