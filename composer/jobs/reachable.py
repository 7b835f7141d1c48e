"""What users' functions hold that a copy in another process would get wrong: pools, connections and generators."""

import asyncio
import gc
import hashlib
import io
import logging
import multiprocessing.managers
import multiprocessing.pool
import multiprocessing.queues
import queue
import random
import socket
import subprocess
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

import numpy as np

from composer.jobs.errors import is_users_file
from composer.problems import Problem

# The other end of each of these is a thread or a program that serves only the process that made it.
_BOUND_TO_A_PROCESS = (
    *(Executor, multiprocessing.pool.Pool, subprocess.Popen, socket.socket, Connection),
    *(queue.Queue, queue.SimpleQueue, asyncio.AbstractEventLoop),
)
# These are made to be shared between processes, or lead to the whole interpreter.
_NOT_ENTERED = (
    *(multiprocessing.queues.Queue, multiprocessing.queues.SimpleQueue, multiprocessing.managers.BaseProxy),
    *(logging.Logger, io.IOBase, ModuleType, FrameType),
)
_MOST_OBJECTS = 200_000


@dataclass
class Reachable:
    """What the functions of some problems can reach through their closures, attributes and global names."""

    bound: list[str] = field(default_factory=list)
    """A phrase for each object that works only in the process that made it, such as "task 2 uses a Pool"."""
    generators: list[Any] = field(default_factory=list)
    """Random generators of numpy, torch or Python."""
    modules: list[ModuleType] = field(default_factory=list)
    """The modules of the user's own functions and classes, as opposed to installed libraries."""


def find_reachable(problems: Iterable[Problem]) -> Reachable:
    """Follow references outwards from each task's functions, the nearest first."""
    torch = sys.modules.get("torch")
    generators = (np.random.Generator, np.random.RandomState, random.Random, *([torch.Generator] if torch else []))
    waiting = deque(
        (label, function)
        for problem in problems
        for label, task in zip(problem._labels, problem.tasks, strict=True)
        for function in (getattr(task, "original", task).fn, task.constraints, task.equalities)
    )
    found, seen = Reachable(), dict[int, Any]()
    while waiting and len(seen) < _MOST_OBJECTS:
        label, value = waiting.popleft()
        if id(value) in seen:
            continue
        seen[id(value)], kind = value, type(value)
        if issubclass(kind, generators):
            found.generators.append(value)
        elif issubclass(kind, _BOUND_TO_A_PROCESS):
            found.bound.append(f"{label} uses a {kind.__name__}")
        elif not issubclass(kind, _NOT_ENTERED):
            module = _users_module(value)
            if module and module not in found.modules:
                found.modules.append(module)
            parts = _referents(value, is_users=module is not None)
            waiting.extend((label, part) for part in parts if type(part) not in (float, int, str))
    return found


def _users_module(value: Any) -> ModuleType | None:
    """The module of a function or a class, if that is the user's own."""
    if not issubclass(type(value), FunctionType | type):
        return None
    name = str(value.__module__)
    module = sys.modules.get(name)
    return module if name == "__main__" or is_users_file(getattr(module, "__file__", None)) else None


def _referents(value: Any, *, is_users: bool) -> Iterator[Any]:
    if issubclass(type(value), type):
        yield from (*vars(value).values(), *value.__bases__) if is_users else ()
    elif type(value) is not FunctionType:
        yield from gc.get_referents(value)
    else:
        yield from (value.__closure__, value.__defaults__, value.__kwdefaults__, vars(value))
        if is_users or is_users_file(value.__code__.co_filename):
            names, scopes = list(dict.fromkeys(_names(value.__code__))), [value.__globals__]
            for scope in scopes:  # it grows by the modules that are named, as `settings` is in `settings.pool`
                for item in [scope[name] for name in names if name in scope]:
                    if type(item) is not ModuleType:
                        yield item
                    elif is_users_file(vars(item).get("__file__")) and all(vars(item) is not each for each in scopes):
                        scopes.append(vars(item))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


class Noise:
    """Gives copies of a process streams of their own, in the global random generators and in those of the tasks.

    A stream follows from the generator's state when this object was made, so a seed that the user has set still counts.
    """

    def __init__(self, generators: Iterable[Any]) -> None:
        torch = sys.modules.get("torch")
        everyones = [np.random, random, *([torch.default_generator] if torch else [])]
        self._roots = [(generator, _draw(generator)) for generator in (*everyones, *generators)]

    def branch(self, key: object) -> None:
        """Seed every generator for the stream of this `key`."""
        for number, (generator, root) in enumerate(self._roots):
            seed = int.from_bytes(hashlib.sha256(f"{number}/{root}/{key}".encode()).digest()[:4], "big")
            if isinstance(generator, np.random.Generator):
                generator.bit_generator.state = type(generator.bit_generator)(seed).state
            elif hasattr(generator, "manual_seed"):
                generator.manual_seed(seed)
            else:
                generator.seed(seed)


def _draw(generator: Any) -> float:
    return generator.initial_seed() if hasattr(generator, "manual_seed") else generator.random()
