"""`suite=custom`: a user's tasks, from a Python file."""

import atexit
import codecs
import hashlib
import importlib.util
import linecache
import shutil
import sys
import tempfile
import tokenize
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from composer.problems.problem import Problem
from composer.problems.task import Task
from composer.signatures import signature
from composer.text import marked_encoding

_STUB = """\
import pathlib, sys
from composer.problems.custom import _run
del sys.modules[__name__]
_run(pathlib.Path({path!a}), {source!a})
"""


def load_problems(where: str | None) -> dict[str, Problem]:
    """The problems at "my_file.py:name". A plain list of tasks is one problem, called `name`."""
    if not isinstance(where, str) or not where.strip():
        raise ValueError("suite=custom needs suite.tasks=my_file.py:tasks, a Python file and a list of Task in it")
    file, _, name = where.strip().rpartition(":")
    if not file or not name.isidentifier():
        file, name = where.strip(), "tasks"
    path = Path(file).expanduser().resolve()
    if not path.is_file():
        raise ValueError(f"suite.tasks: there is no file {path}; write it as my_file.py:tasks")

    module = _run(path)
    if not hasattr(module, name):
        found = [key for key, value in vars(module).items() if _holds_tasks(value)]
        advice = f"; it has tasks in {', '.join(found)}" if found else ""
        raise ValueError(f"suite.tasks: {path} defines no {name!r}{advice}")
    value = getattr(module, name)
    if callable(value):
        try:
            signature(value).bind()
        except TypeError:
            raise ValueError(f"suite.tasks: the function {name} in {path} must take no arguments") from None
        value = value()
    if isinstance(value, Problem):
        value = {value.name: value}
    named = value if isinstance(value, Mapping) else {name: value}
    if not named:
        raise ValueError(f"suite.tasks: {name} in {path} holds no problem")
    return {key: _problem(key, tasks) for key, tasks in named.items()}


def _problem(name: Any, tasks: Any) -> Problem:
    if not isinstance(name, str) or not name.strip() or not name.isprintable():
        raise ValueError(f"suite.tasks: a problem's name must be one line of text, got {name!r}")
    if isinstance(tasks, Problem):
        tasks = tasks.tasks
    return Problem(name, [tasks] if isinstance(tasks, Task) else tasks)


def _holds_tasks(value: Any) -> bool:
    return isinstance(value, list | tuple) and any(isinstance(item, Task) for item in value)


def _run(path: Path, source: str | None = None) -> ModuleType:
    """Run the file as a module, once per process and content. What it raises keeps its own traceback."""
    source = _source(path) if source is None else source
    # The name is the same in every process, so pickles agree, and it shadows no other module.
    name = "composer_tasks_" + hashlib.sha256(f"{path}\n{source}".encode(errors="replace")).hexdigest()[:16]
    if name in sys.modules:
        return sys.modules[name]
    # Tracebacks would otherwise read the file again as UTF-8.
    linecache.cache[str(path)] = (len(source), None, source.splitlines(keepends=True), str(path))
    # Sibling imports work as in a script, also those that a function makes when it is called.
    if str(path.parent) not in sys.path:
        sys.path.insert(0, str(path.parent))
    _make_importable(name, path, source)
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    try:
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    return module


def _make_importable(name: str, path: Path, source: str) -> None:
    """Let a process pool that the file starts find the file's functions, which are pickled by the module's name.

    Since Python 3.14 such a pool does not fork on any system. Its processes get `sys.path` and import afresh.
    """
    if importlib.util.find_spec(name):
        return
    with suppress(OSError):
        folder = tempfile.mkdtemp(prefix="composer-tasks-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        Path(folder, f"{name}.py").write_text(_STUB.format(path=str(path), source=source), encoding="ascii")
        sys.path.append(folder)


def _source(path: Path) -> str:
    try:
        content = path.read_bytes()
        encoding = marked_encoding(content) or tokenize.detect_encoding(iter(content.splitlines()).__next__)[0]
        source = codecs.decode(content, encoding)
    except OSError as error:
        raise ValueError(f"suite.tasks: cannot read {path}: {error.strerror}") from None
    except (SyntaxError, UnicodeDecodeError):
        raise ValueError(
            f"suite.tasks: {path} is not UTF-8 text; save it as UTF-8, or name its encoding in the first line, "
            "as in '# coding: cp1252'"
        ) from None
    return source.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
