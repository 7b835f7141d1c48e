"""Atomic writes, and archives of arrays that hold no code."""

import json
import os
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from composer.results.portable import replace
from composer.upgrade import FORMAT_VERSION

PARTIAL_SUFFIX = ".partial"


@contextmanager
def atomic(path: Path) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only once it is whole and on the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL_SUFFIX}")
    try:
        with partial.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        replace(partial, path)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


def check_format(header: Any, path: Path) -> None:
    """Refuse a file that is not ours, or that a later release wrote."""
    version = header.get("format") if isinstance(header, Mapping) else None
    if not isinstance(version, int):
        raise ValueError(f"{path} was not written by composer: it has no format version")
    if version > FORMAT_VERSION:
        raise ValueError(f"{path} has format {version}, and this release reads up to {FORMAT_VERSION}: upgrade it")


def write_archive(path: Path, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> None:
    """Write an `.npz` file whose entry `header` is JSON."""
    entries = {"header": np.array(json.dumps({"format": FORMAT_VERSION, **header})), **arrays}
    with atomic(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, array in entries.items():
            entry = zipfile.ZipInfo(f"{name}.npy")
            # Counts shrink tenfold; floats hardly shrink, and take long to try.
            entry.compress_type = zipfile.ZIP_STORED if array.dtype.kind == "f" else zipfile.ZIP_DEFLATED
            with archive.open(entry, "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def read_archive(path: Path, *, skip: Collection[str] = ()) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Read what `write_archive` wrote. Pickled entries are refused."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = {name: archive[name] for name in archive.files if name not in skip}
        header = json.loads(arrays.pop("header").item())
    except (ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"{path} is damaged, or was not written by composer") from error
    check_format(header, path)
    return header, arrays
