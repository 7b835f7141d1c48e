"""The output folder, in which the report replaces its own earlier files and touches no others."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from composer.report.errors import ReportError
from composer.results.portable import replace

FILE_LIST = ".composer-report.json"
FORMAT_VERSION = 1


@contextmanager
def staging(out: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `out` once all are written, so that a failure keeps the last report."""
    if out.exists() and not out.is_dir():
        raise ReportError(f"--out {out}: this is a file, not a folder")
    try:
        out.mkdir(parents=True, exist_ok=True)
        owned = _owned(out)
        _refuse_clashes(out, ["index.html"], owned)
        scratch = Path(tempfile.mkdtemp(prefix=".partial-", dir=out))
        try:
            yield scratch
            _move(scratch, out, owned)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise ReportError(f"--out {out}: cannot write {error.filename or 'there'}: {error.strerror}") from error


def _move(scratch: Path, out: Path, owned: set[str]) -> None:
    written = {path.relative_to(scratch).as_posix() for path in scratch.rglob("*") if path.is_file()}
    _refuse_clashes(out, sorted(written), owned)
    _record(scratch, out, written | owned)
    # The old files step aside first, so that one which a spreadsheet holds open leaves the last report whole.
    aside = dict[Path, Path]()
    try:
        for number, path in enumerate(out / name for name in sorted(owned) if (out / name).is_file()):
            replace(path, scratch / f".old-{number}", held=path)
            aside[path] = scratch / f".old-{number}"
    except BaseException:
        for path, place in aside.items():
            place.replace(path)
        raise
    for name in written:
        (out / name).parent.mkdir(exist_ok=True)
        (scratch / name).replace(out / name)
    for folder in {(out / name).parent for name in owned - written}:
        if folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()
    _record(scratch, out, written)


def _refuse_clashes(out: Path, names: list[str], owned: set[str]) -> None:
    for name in names:
        if name not in owned and os.path.lexists(out / name):
            raise ReportError(
                f"--out {out}: {out / name} was not written by a report; move it, or choose another folder"
            )


def _record(scratch: Path, out: Path, names: set[str]) -> None:
    (scratch / FILE_LIST).write_text(json.dumps({"format": FORMAT_VERSION, "files": sorted(names)}), encoding="utf-8")
    (scratch / FILE_LIST).replace(out / FILE_LIST)


def _owned(out: Path) -> set[str]:
    """The files of the last report. A list that cannot be read owns nothing."""
    try:
        listing = json.loads((out / FILE_LIST).read_bytes())
        names = listing["files"] if listing["format"] == FORMAT_VERSION else []
        return {name for name in names if (out / name).resolve().is_relative_to(out.resolve())}
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return set()
