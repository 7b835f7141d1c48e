"""Where the artifacts of a SQLite store go: into `mlartifacts` beside the database.

MLflow fixes an absolute location when an experiment or a run is made, and has no call that changes it. So this module
edits those two columns of the database itself.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

from composer.jobs.tracking.sentinel import ATTEMPT_TAG

_FOLDER = "mlartifacts"
_WAIT_SECONDS = 20


def home(database: Path) -> Path:
    return database.parent / _FOLDER


def follow_database(database: Path) -> None:
    """After the project's folder was renamed or copied, point its experiments and runs at their new place.

    An experiment follows if its artifacts came along, or if it has runs of ours and its old folder is gone. One whose
    artifacts were deliberately put elsewhere stays as it is.
    """
    new = home(database).as_uri()
    with closing(sqlite3.connect(database, timeout=_WAIT_SECONDS)) as connection, connection:
        elsewhere = "SELECT experiment_id, artifact_location FROM experiments WHERE artifact_location LIKE ?"
        for experiment, old in connection.execute(elsewhere, (f"file:%/{_FOLDER}",)).fetchall():
            if old == new:
                continue
            ours = "SELECT run_uuid FROM runs JOIN tags USING (run_uuid) WHERE experiment_id = ? AND key = ?"
            runs = [run for (run,) in connection.execute(ours, (experiment, ATTEMPT_TAG))]
            is_gone = not _local_path(old).parent.exists()
            if moved := [run for run in runs if is_gone or (home(database) / run).is_dir()]:
                update = "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?"
                connection.execute(update, (new, experiment))
                for run in moved:
                    _point_home(connection, database, run)


def bypass_server(database: Path, run: str, location: str) -> None:
    """Give a run a local place if its experiment was made through `mlflow server`, which alone can store in it."""
    if location.startswith("mlflow-artifacts:"):
        with closing(sqlite3.connect(database, timeout=_WAIT_SECONDS)) as connection, connection:
            _point_home(connection, database, run)


def _point_home(connection: sqlite3.Connection, database: Path, run: str) -> None:
    location = (home(database) / run / "artifacts").as_uri()
    connection.execute("UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?", (location, run))


def _local_path(uri: str) -> Path:
    from mlflow.utils.file_utils import local_file_uri_to_path

    return Path(local_file_uri_to_path(uri))
