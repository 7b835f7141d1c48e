"""Run blocks to their ends, from their checkpoints if they have any."""

import math
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import torch

from composer.config.components import targets
from composer.jobs import machine
from composer.jobs.block import Block, BlockOutput
from composer.jobs.checkpoint import read_checkpoint, write_checkpoint
from composer.jobs.errors import one_line, warn
from composer.jobs.evaluation import Evaluator, Step
from composer.jobs.interrupts import Interrupts
from composer.jobs.machine import one_thread
from composer.jobs.memory import search_bytes
from composer.jobs.plan import Job
from composer.jobs.progress import REPORT_SECONDS, Status, Unit, least_values
from composer.jobs.store import Store
from composer.jobs.work import Work

Report = Callable[[Unit, Status], None]
Blocks = Generator[tuple[Unit, BlockOutput], None, None]
Watch = Callable[[dict[Unit, BlockOutput]], bool]
"""Is shown the blocks that are under way after each step, and returns True to stop them."""

# A user's objective is slow if it takes this long for a point, or for a whole step. Then every step is saved.
SLOW_POINT_SECONDS = 1e-3
SLOW_STEP_SECONDS = 1.0
# With an executor or a time limit, blocks join those under way until they have this many members, or this share of
# the memory. A block on a GPU is as large as fits, so none joins it.
MEMBERS_AT_ONCE = 50_000
MEMORY_SHARE_AT_ONCE = 0.25


class BlockRun:
    """A block under way: its search, the step that is being evaluated, and its checkpoints."""

    def __init__(
        self, job: Job, unit: Unit, store: Store | None, evaluator: Evaluator, report: Report, held: Interrupts
    ) -> None:
        self.job, self.unit, self.store, self.evaluator, self._report = job, unit, store, evaluator, report
        self.deadline = math.inf
        self.stop_reason: str | None = None
        """Set to leave the block where it stands after its present step."""
        self._held, self._whole = held, True
        self.work = job.works[unit[0]]
        self.path = store.checkpoint_path(self.work.problem.name, unit[1]) if store else None
        self.block = _restored(job, self.work, unit[1], self.path)
        self.step: Step | None = None
        self._inherited, self._failure_told = self.block.spent, False
        self._saved, self._reported = time.monotonic(), 0.0
        self.block.pause()
        self.report()

    @property
    def waits(self) -> bool:
        """Whether some values of its step have yet to come in."""
        return self.step is not None and self.step.values is None

    @property
    def ended(self) -> bool:
        return self.step is None and (self.block.search.done or self.stop_reason is not None)

    def advance(self) -> bool:
        """Tell the search the values that have come in, and start its next step. True once it has ended."""
        if self.waits:
            self.report()
            return False
        self.end_step()
        self.start_step()
        return self.ended

    def start_step(self) -> None:
        # However short the time, a block takes a step, so that calls in a row get on. At 0 only a new one does.
        has_stepped = self.block.spent > (self._inherited if self.job.settings.max_seconds else 0)
        if has_stepped and time.monotonic() >= self.deadline:
            self.stop_reason = self.stop_reason or "time"
        if not self.ended:
            self.block.resume()
            with self._held:
                self._whole = False
                self.step = Step(self.work.problem, *self.block.search.ask())
                self._whole = True
            self.evaluator.start(self.step, self.report)
            self.block.pause()

    def end_step(self) -> None:
        if step := self.step:
            self.block.resume()
            self.report()
            with self._held:
                self._tell(step)
            self.block.pause()

    def _tell(self, step: Step) -> None:
        assert step.values is not None
        self.step, self._whole = None, False
        self.block.tell(*step.values)
        self._whole = True
        slow = step.seconds >= min(SLOW_STEP_SECONDS, SLOW_POINT_SECONDS * len(step.x)) or self.evaluator.executor
        self.report(now=step.seconds >= REPORT_SECONDS)
        due = time.monotonic() - self._saved >= self.job.settings.checkpoint_seconds
        if (due or (slow and step.problem in self.evaluator.users)) and not self.block.search.done:
            self._save()

    def output(self, reason: str = "running") -> BlockOutput:
        self.block.resume()
        output = self.block.output(reason)
        self.block.pause()
        return output

    def finish(self) -> BlockOutput:
        """The block's output. If all its runs have ended, that takes the place of its checkpoint."""
        self.report(now=True)
        output = self.output(self.stop_reason or "running")
        if not output.is_final:
            self._save()
        elif self.store:
            self.store.write_block(self.work.problem.name, self.unit[1], output)
        return output

    def rescue(self, reason: str) -> BlockOutput | None:
        """After Ctrl-C or an error, keep all that was paid for, unless it came in the middle of `ask` or `tell`."""
        if not self._whole:
            return None
        with suppress(Exception):  # The first error is the one to report.
            if self.step and not self.waits:
                self.end_step()
            if self.block.search.done:
                return self.finish()
            with suppress(OSError):
                self._save()
            return self.output(reason) if self.block.search.begun else None
        return None

    def report(self, *, now: bool = False) -> None:
        """Say how far the block has got, if that was not said just now or a first point has failed."""
        failure = self.step.first_failure if self.step and not self._failure_told else None
        if now or failure or time.monotonic() - self._reported >= REPORT_SECONDS:
            block, under_way = self.block, self.step.evaluated if self.step else 0
            best = least_values(block.search) if block.spent else ()
            failed = int(block.failures.sum())
            self._report(self.unit, Status(block.spent + under_way, self._inherited, failed, best, failure))
            self._reported, self._failure_told = time.monotonic(), self._failure_told or bool(failure)

    def _save(self) -> None:
        if not self.path:
            return
        try:
            state = self.block.state_dict()
        except ValueError as error:
            # A user's component holds something that no checkpoint can, which is no reason to stop a job.
            warn(f"this block goes on without checkpoints: {error}")
            self.path = None
            return
        write_checkpoint(self.path, state)
        self._saved = time.monotonic()


def run_blocks(
    job: Job,
    store: Store | None,
    evaluator: Evaluator,
    units: Sequence[Unit],
    report: Report,
    watch: Watch | None = None,
) -> Blocks:
    """Run blocks in this process, and give each as it ends. After an error, give them as they stand, and raise it.

    As a rule they run one after the other. With an executor they run side by side, each as fast as its values come
    in, so that it has the points of all runs to work on. With a time limit they take turns, so that all get equally
    far, and with `watch` they keep in step. A block's numbers are the same in every case.
    """
    waiting, runs, held = deque(units), list[BlockRun](), Interrupts()
    together = evaluator.executor is not None or job.deadline < math.inf
    try:
        while waiting or runs:
            with one_thread(), held.watching():
                while waiting and (not runs or watch or (together and _have_room(runs))):
                    runs.append(BlockRun(job, waiting.popleft(), store, evaluator, report, held))
                _share_time(job, runs, len(waiting))
                ended = _run_in_step(runs, evaluator, watch) if watch else _run_freely(runs, evaluator)
                output = ended.finish()
                runs.remove(ended)
            yield ended.unit, output
    except BaseException as error:
        evaluator.cancel()
        with one_thread():
            rescued = {run.unit: run.rescue(reason_for(error)) for run in runs}
        if not isinstance(error, GeneratorExit):
            yield from ((unit, output) for unit, output in rescued.items() if output)
        raise


def reason_for(error: BaseException) -> str:
    """The stop reason of the runs that this error breaks off."""
    return "error" if isinstance(error, Exception) else "interrupt"


def _share_time(job: Job, runs: Sequence[BlockRun], waiting: int) -> None:
    """Give the blocks that have just joined their share of the time, if there is no room for all at once."""
    now = time.monotonic()
    for run in runs:
        if run.deadline == math.inf:
            run.deadline = now + (job.deadline - now) * len(runs) / (len(runs) + waiting)


def _run_freely(runs: Sequence[BlockRun], evaluator: Evaluator) -> BlockRun:
    """Advance the blocks in turn, and return the first that ends."""
    while not (ended := next((run for run in runs if run.advance()), None)):
        if all(run.waits for run in runs):
            evaluator.wait()
    return ended


def _run_in_step(runs: Sequence[BlockRun], evaluator: Evaluator, watch: Watch) -> BlockRun:
    """Advance all blocks by a step and show them to `watch`, until one ends, and return that one."""
    while not (ended := next((run for run in runs if run.ended), None)):
        for run in runs:
            run.start_step()
        stepped = any(run.step for run in runs)
        while any(run.waits for run in runs):
            evaluator.wait()
            for run in runs:
                run.report()
        for run in runs:
            run.end_step()
        if stepped and watch({run.unit: run.output() for run in runs}):
            for run in runs:
                run.stop_reason = "callback"
    return ended


def _have_room(runs: Sequence[BlockRun]) -> bool:
    members = sum(run.work.blocks[run.unit[1]] * len(run.work.problem.tasks) * run.work.pop_size for run in runs)
    needed = sum(
        search_bytes(run.block.search.algorithm, run.work.blocks[run.unit[1]], run.work.shape, "cpu").total()
        for run in runs
    )
    return (
        runs[0].job.device == "cpu" and members < MEMBERS_AT_ONCE and needed < MEMORY_SHARE_AT_ONCE * machine.memory()
    )


def warm_up_kernels(job: Job) -> None:
    """Take a few steps on made-up values, so that forked workers inherit the compiled kernels.

    Each worker of each job would otherwise spend a second loading them. No objective or user's component is called.
    """
    nodes = list(job.settings.components.values())
    if not all(isinstance(node, dict) for node in nodes) or not all(t.startswith("composer.") for t in targets(nodes)):
        return
    work = replace(job.works[0], runs=1, pop_size=10, budget=40, initial=None, known=None, target=None)
    n_obj = work.shape[3]
    real = torch.tensor([[objective < task.n_obj for objective in range(n_obj)] for task in work.problem.tasks])
    with one_thread():
        search = Block(job, work, 0).search
        while not search.done:
            x, counts = search.ask()
            f = (x.sum(dim=1, keepdim=True) + torch.arange(n_obj, device=x.device)).cos() + 1
            search.tell(f * real.repeat_interleave(torch.tensor(counts), dim=0))


def _restored(job: Job, work: Work, index: int, path: Path | None) -> Block:
    block = Block(job, work, index)
    if path and path.exists():
        try:
            block.load_state_dict(read_checkpoint(path))
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            warn(f"block {index + 1} of {work.problem.name} starts again: {one_line(error)}")
            return Block(job, work, index)
    return block


def checkpointed(job: Job, work: Work, index: int, store: Store, reason: str = "running") -> BlockOutput | None:
    """The output of a block as its checkpoint has it, or None if there is none that holds a population."""
    path = store.checkpoint_path(work.problem.name, index)
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError), one_thread():
        state, block = read_checkpoint(path), Block(job, work, index)
        block.load_state_dict(state, learned=False)
        return block.output(reason)
    return None
