import logging
import shutil
import sys

import pytest

from composer.cli.main import main
from tests.jobs.support import CUSTOM, TASK_FILE


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    """The command line in this process and in an empty folder: (exit code, output, errors)."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    # Hydra sets up logging for a sweep.
    monkeypatch.setattr(logging.root, "handlers", [])
    level = logging.root.level

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capfd.readouterr()

    yield run
    logging.root.setLevel(level)


@pytest.fixture
def task_file(tmp_path):
    (tmp_path / "mine.py").write_text(TASK_FILE)


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The folder of the job `CUSTOM`, run without a break."""
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "mine.py").write_text(TASK_FILE)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        assert main([*CUSTOM, "workers=1", "tracking.enabled=false", "out=job"]) == 0
    return folder / "job"


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    from mlflow import MlflowClient

    path = tmp_path_factory.mktemp("mlflow") / "mlflow.db"
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(path.parent)
        MlflowClient(f"sqlite:///{path}").search_experiments()
    return path


@pytest.fixture
def client(tmp_path, monkeypatch, empty_database):
    """A client of the test folder's `mlflow.db`, which is a copy, since making one takes seconds."""
    from mlflow import MlflowClient

    monkeypatch.chdir(tmp_path)
    shutil.copy(empty_database, tmp_path / "mlflow.db")
    return MlflowClient(f"sqlite:///{tmp_path}/mlflow.db")
