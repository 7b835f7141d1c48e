"""From settings to a job in which everything is decided and checked, before any work starts."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from composer.config import Composed, Settings, build_algorithm
from composer.config.components import make_importable
from composer.config.label import Label, make_label
from composer.jobs import machine
from composer.jobs.blocks import largest_card_block, largest_cpu_block
from composer.jobs.cautions import caution_about_bounds
from composer.jobs.devices import card_memory, choose_device
from composer.jobs.earlier import known_solutions
from composer.jobs.memory import PROCESS_BYTES, check_memory, result_bytes, search_bytes
from composer.jobs.scoring import Scoring, plan_scoring
from composer.jobs.target import plan_target
from composer.jobs.work import Work, search_shape
from composer.problems import Problem, load_suite
from composer.results import Result
from composer.validation import suggest

if TYPE_CHECKING:
    from composer.engine import Algorithm


@dataclass(frozen=True, kw_only=True, eq=False)
class Job:
    settings: Settings
    composed: Composed
    label: Label
    device: str
    works: list[Work]
    workers: int
    """The processes that run blocks."""
    peak_bytes: int
    """An estimate of the machine's memory that all its processes take, without what the objectives need."""
    executor: Executor | None = None
    """The user's own, in place of one that the settings name."""
    executor_size: int | None = None
    """The threads or processes of an executor that the settings name; None is one for each core."""
    deadline: float = math.inf
    """The `time.monotonic` at which `max_seconds` are over, once the job has started."""


def plan_job(
    composed: Composed,
    settings: Settings,
    *,
    problem: Problem | None = None,
    initial: Result | Sequence[Any] | None = None,
    cores: int | None = None,
    label: Label | None = None,
    executor: Executor | None = None,
) -> Job:
    """Plan the suite's problems, or the one given. `cores` is this job's share, where others run beside it."""
    # The checks that need no torch come first, so that most mistakes are answered at once.
    if settings.budget and settings.pop_size:
        _check_budget(settings.budget, settings.pop_size)
    problems = [problem] if problem else _chosen(settings)
    scorings = [plan_scoring(each, settings) for each in problems]
    caution_about_bounds(problems, settings.dtype)
    make_importable(composed.folders, settings.components)
    algorithm = build_algorithm(settings.components)
    works = [_work(*each, settings, initial) for each in zip(problems, scorings, strict=True)]
    device = _device(works, algorithm, settings)
    if device != "cpu" and not settings.block_size:
        works = [_with_card_blocks(work, algorithm, device) for work in works]
    # With an executor this process runs all blocks, and `workers` is taken to mean the executor's.
    asked = 1 if executor is not None or settings.executor.name != "none" else settings.workers
    several = None if settings.workers == 1 else settings.workers
    workers, peak_bytes = _workers(works, algorithm, asked, cores, device)
    return Job(
        settings=settings,
        composed=composed,
        works=works,
        device=device,
        workers=workers,
        peak_bytes=peak_bytes,
        executor=executor,
        executor_size=settings.executor.workers or several or cores,
        label=label or make_label(composed, settings),
    )


def _chosen(settings: Settings) -> list[Problem]:
    suite = settings.suite
    problems: Mapping[str, Problem] = load_suite(
        suite.base, tasks=suite.tasks, shift=suite.shift, declare_ideal=suite.declare_ideal, rescale=suite.rescale
    )
    for name in settings.problems or ():
        if name not in problems:
            raise ValueError(f"unknown problem {name!r} in suite {suite.name}: {suggest(name, problems)}")
    return [problems[name] for name in problems if settings.problems is None or name in settings.problems]


def _check_budget(budget: int, pop_size: int) -> None:
    if budget < pop_size:
        raise ValueError(f"budget={budget} is below the first population: raise it, or lower pop_size={pop_size}")


def _work(problem: Problem, scoring: list[Scoring], settings: Settings, initial: Result | Sequence[Any] | None) -> Work:
    budget, pop_size = settings.budget or problem.budget, settings.pop_size or problem.pop_size
    if budget is None or pop_size is None:
        raise ValueError(
            f"{'budget' if budget is None else 'pop_size'} is null, and {problem.name} has none of its own"
        )
    _check_budget(budget, pop_size)
    return Work(
        problem=problem,
        runs=settings.runs,
        budget=budget,
        pop_size=pop_size,
        block_limit=settings.block_size or largest_cpu_block(settings.runs, *search_shape(problem, pop_size)[:3]),
        history_points=settings.history_points,
        scoring=scoring,
        metrics=list(dict.fromkeys([*settings.metrics, *(name for plan in scoring for name in plan.final)])),
        initial=None if initial is None or isinstance(initial, Result) else _warm_start(problem, pop_size, initial),
        known=known_solutions(initial, problem, settings.runs, pop_size) if isinstance(initial, Result) else None,
        target=plan_target(problem, scoring, settings.target),
    )


def _warm_start(problem: Problem, pop_size: int, initial: Sequence[Any]) -> list[np.ndarray | None]:
    import torch

    from composer.engine.first import warm_start
    from composer.engine.space import Space

    space = Space(problem.tasks, runs=1, pop_size=pop_size, device=torch.device("cpu"), dtype=torch.float64)
    given = warm_start(space, initial)
    return [given.get(task) for task in range(space.tasks)]


def _device(works: list[Work], algorithm: "Algorithm", settings: Settings) -> str:
    runs = min(settings.runs, settings.block_size or settings.runs)
    genes = runs * sum(math.prod(work.shape[:3]) for work in works) / len(works)
    least = max(search_bytes(algorithm, 1, work.shape, "cuda").total() for work in works)
    return choose_device(settings.device, [work.problem for work in works], genes, least)


def _with_card_blocks(work: Work, algorithm: "Algorithm", device: str) -> Work:
    def needed(runs: int) -> int:
        return search_bytes(algorithm, runs, work.shape, device).total()

    return replace(work, block_limit=largest_card_block(work.runs, needed, device))


def _workers(
    works: list[Work], algorithm: "Algorithm", asked: int | None, cores: int | None, device: str
) -> tuple[int, int]:
    """The number of processes, fewer than the cores if memory is short, and their bytes. Refuses what cannot fit."""
    by_work = (search_bytes(algorithm, min(work.runs, work.block_limit), work.shape, device) for work in works)
    search = max(by_work, key=Counter.total)
    kept = max((result_bytes(algorithm, work) for work in works), key=Counter.total)
    results = kept.total()
    if device != "cpu":
        check_memory(search.total(), card_memory(device).free, "the GPU", search)
        check_memory(results, machine.memory(), "this machine", kept)
        return 1, PROCESS_BYTES + results
    each, room = search.total() + PROCESS_BYTES, machine.memory()
    blocks = sum(-(-work.runs // work.block_limit) for work in works)
    workers = min(blocks, asked or max(1, min(cores or machine.cores(), (room - results) // each)))
    check_memory(workers * each + results, room, "this machine", search + kept)
    return workers, workers * each + results
