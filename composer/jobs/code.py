"""Hashes of the source code that a job runs, by which a folder can later say that other code made it."""

import hashlib
import inspect
import platform
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from composer.config.components import locate, targets
from composer.jobs.plan import Job

_PACKAGE = Path(__file__).parents[1]
# These take part in every job. Of the components, only those that the job uses count.
_ALWAYS = ("engine", "kernels", "toolbox", "metrics.py")
_LIBRARIES = ("emt-composer", "torch", "numpy", "numba", "moocore", "hydra-core")
_IMPORTED_COMPONENT = re.compile(rb"^from (composer\.components[\w.]*) import", re.MULTILINE)


def source_hashes(job: Job) -> dict[str, str]:
    """Return a hash for each part of composer, and each file of the user's, that shapes the job's numbers."""
    hashes = {f"composer/{part}": _shipped_hash(part) for part in _ALWAYS}
    modules = {kind.__module__ for kind in _classes(job)}
    for module in sorted(_with_imports(name for name in modules if name.startswith("composer.components."))):
        part = _file_of(module)
        hashes[f"composer/{part}"] = _shipped_hash(part)
    # A script is edited all the time for other reasons, so of `__main__` only the classes themselves count.
    own = sorted(name for name in modules if name.partition(".")[0] not in ("composer", "__main__"))
    files = [getattr(sys.modules.get(name), "__file__", None) for name in own]
    if where := job.settings.suite.tasks:
        files += [where.strip().rpartition(":")[0], where.strip()]
    for path in map(Path, filter(None, files)):
        with suppress(OSError):
            hashes[path.name] = _hash([path.expanduser().read_bytes()])
    return hashes


def own_components_hash(job: Job) -> str:
    """Return a hash of the source of the user's own component classes, as far as Python can show it."""
    return _hash(text.encode() for kind in own_classes(job) for text in class_source(kind))


def own_classes(job: Job) -> list[Any]:
    return [kind for kind in _classes(job) if not kind.__module__.startswith("composer.")]


def class_source(kind: Any) -> list[str]:
    """Return a class's source. In a notebook only that of its methods is known, and at a bare prompt none."""
    with suppress(OSError, TypeError):
        return [inspect.getsource(kind)]
    texts = []
    for member in vars(kind).values():
        with suppress(OSError, TypeError):
            texts.append(inspect.getsource(member.fget if isinstance(member, property) else member))  # type: ignore[arg-type]
    return texts


@cache
def library_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def _classes(job: Job) -> list[Any]:
    """The classes of all components, nested ones and base classes included, without Python's own."""
    from composer.engine import Component

    def within(value: Any) -> Iterator[Any]:
        if isinstance(value, Component):
            yield type(value)
            value = vars(value)
        for item in value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ():
            yield from within(item)

    found: list[Any] = []
    for slot, node in job.settings.components.items():
        found += [locate(slot, name) for name in targets(node)] if isinstance(node, dict) else within(node)
    bases = dict.fromkeys(base for kind in found for base in getattr(kind, "__mro__", [kind]))
    return [base for base in bases if base.__module__ not in ("builtins", "abc", "typing")]


def _with_imports(modules: Iterable[str]) -> set[str]:
    """The components' modules, and those of other components from which they import."""
    found, waiting = set(), list(modules)
    while waiting:
        if (module := waiting.pop()) not in found:
            found.add(module)
            waiting += _imported_by(module)
    return found


@cache
def _imported_by(module: str) -> tuple[str, ...]:
    return tuple(name.decode() for name in _IMPORTED_COMPONENT.findall(_read(_PACKAGE / _file_of(module))))


@cache
def _file_of(module: str) -> str:
    stem = module.removeprefix("composer.").replace(".", "/")
    return f"{stem}/__init__.py" if (_PACKAGE / stem).is_dir() else f"{stem}.py"


@cache
def _shipped_hash(part: str) -> str:
    path = _PACKAGE / part
    return _hash(map(_read, sorted(path.rglob("*.py"), key=Path.as_posix) if path.is_dir() else [path]))


@cache
def _read(path: Path) -> bytes:
    """Each file is read once, because a process goes on running the code that it imported."""
    return path.read_bytes() if path.is_file() else b""


def _hash(texts: Iterable[bytes]) -> str:
    """The same on every system, whichever line endings a checkout has."""
    return hashlib.sha256(b"\n".join(line for text in texts for line in text.splitlines())).hexdigest()[:16]
