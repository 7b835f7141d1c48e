"""Keep compiled loops, so that each is compiled once for an installation.

This takes the place of Numba's own cache. That one ignores the code in a folder which it cannot write, lets processes
compile the same function side by side, misses a change in a function that is called from another file, and imports
the whole compiler before it loads anything.
"""

import inspect
import pickle
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from composer.cache import Cache, digest
from composer.kernels.notice import announce_compiling

# A process that has held a loop's lock for this long is taken to be suspended, and is not waited for.
PATIENCE_SECONDS = 120


def keep_compiled_code(dispatcher: Any) -> None:
    """Give a Numba function our cache, and let processes take turns to compile it."""
    code = dispatcher._cache = _StoredCode(dispatcher)
    load_or_compile = dispatcher.compile

    def in_turn(signature: Any) -> Any:
        with global_compiler_lock, ExitStack() as held:
            if code.read(signature) is None:
                code.wait_for_turn(held)
            return load_or_compile(signature)

    dispatcher.compile = in_turn


class _StoredCode(NullCache):
    """One loop's machine code, with a file for each list of argument types and each kind of processor."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher, function = dispatcher, dispatcher.py_func
        source = Path(function.__code__.co_filename)
        self._files = Cache(source.parent)
        self._subject = f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}-numba{numba.__version__}"

    @cached_property
    def _version(self) -> str:
        return digest(*_ingredients(self._dispatcher, set()))

    def _name(self, signature: Any) -> tuple[str, str, str]:
        processor = self._dispatcher.targetctx.codegen().magic_tuple()
        return self._subject, self._version, digest(signature, processor, vars(numba.config)["BOUNDSCHECK"])

    def read(self, signature: Any) -> bytes | None:
        return self._files.read(*self._name(signature))

    def wait_for_turn(self, held: ExitStack) -> None:
        """Hold this loop's lock until `held` closes. Whoever had it before may have left the code that is needed."""
        from filelock import FileLock

        folder = self._files.writable_folder()
        announce_compiling(is_kept=folder is not None)
        if folder is not None:
            with suppress(OSError, NotImplementedError):  # a timeout, or a file system without locks
                held.enter_context(FileLock(folder / f"{self._subject}.lock", timeout=PATIENCE_SECONDS))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if (stored := self.read(sig)) is not None:
            with suppress(Exception):  # Whatever fails here, compiling again mends it.
                rtsys.initialize(target_context)
                return CompileResult._rebuild(target_context, *pickle.loads(stored))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if not cres.library.has_dynamic_globals:  # Such code holds addresses of this process.
            with suppress(Exception):
                self._files.write(*self._name(sig), dumps(_without_empty_environments(cres._reduce())))


def _without_empty_environments(reduced: tuple[Any, ...]) -> tuple[Any, ...]:
    """Numba's last entry has an *environment*, a list of Python constants, for each of its helpers that a loop calls.

    Nearly all are empty, and loading them would import the helpers' modules, and with them SciPy's linear algebra.
    """
    *others, environments = reduced
    return *others, tuple(each for each in environments if each.consts)


def _ingredients(value: Any, seen: set[int]) -> Iterator[Any]:
    """All that Numba builds into a function's code: its bytecode and options, and the loops and constants it names."""
    function = getattr(value, "py_func", value)
    if isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif not inspect.isfunction(function):
        yield value.__name__ if isinstance(value, ModuleType) else value
    elif id(function) not in seen:
        seen.add(id(function))
        yield function.__module__, function.__defaults__, sorted(getattr(value, "targetoptions", {}).items())
        for code in _with_nested(function.__code__):
            constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
            yield code.co_code, code.co_names, code.co_varnames, constants
            for name in code.co_names:
                if name in function.__globals__:
                    yield from _ingredients(function.__globals__[name], seen)
        for cell in function.__closure__ or ():
            yield from _ingredients(cell.cell_contents, seen)


def _with_nested(code: CodeType) -> list[CodeType]:
    return [code, *(inner for each in code.co_consts if isinstance(each, CodeType) for inner in _with_nested(each))]
