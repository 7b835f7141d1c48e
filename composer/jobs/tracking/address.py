"""Where runs are tracked."""

import os
import re
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

if TYPE_CHECKING:
    from mlflow import MlflowClient

SQLITE = "sqlite:///"
_DEFAULTS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    # MLflow's own retries would hold a job up for minutes when a server is down.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "30",
}


def tracking_uri(configured: str | None) -> str:
    uri = configured or os.environ.get("MLFLOW_TRACKING_URI") or f"{SQLITE}mlflow.db"
    file = database(uri)
    _, mark, options = uri.partition("?")
    return f"{SQLITE}{_escaped(file)}{mark}{options}" if file else uri


def database(uri: str) -> Path | None:
    """The file behind a SQLite address."""
    if not uri.startswith(SQLITE):
        return None
    path = uri.removeprefix(SQLITE).partition("?")[0]
    return Path(unquote(path) if _decodes_paths() else path).absolute()


def _escaped(file: Path) -> str:
    return file.as_posix().replace("%", "%25").replace("?", "%3F") if _decodes_paths() else file.as_posix()


@cache
def _decodes_paths() -> bool:
    """SQLAlchemy reads %25 in a database's path as % from release 2.1 on, and takes it as it stands before that."""
    try:
        return tuple(map(int, re.findall(r"\d+", metadata.version("sqlalchemy"))[:2])) >= (2, 1)
    except metadata.PackageNotFoundError:
        return True


def check_address(uri: str) -> None:
    """Refuse a SQLite file whose path was cut at a question mark, which SQLAlchemy 2.0 cannot escape."""
    if database(uri) and "?" in str(Path.cwd()) and uri.startswith(f"{SQLITE}{Path.cwd().as_posix()}"):
        raise ValueError("a path with a question mark needs SQLAlchemy 2.1: upgrade it, or set tracking.uri")


def client_class() -> "type[MlflowClient]":
    for name, value in _DEFAULTS.items():  # some are read at import
        os.environ.setdefault(name, value)
    from mlflow import MlflowClient

    return MlflowClient
