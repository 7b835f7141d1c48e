"""Run blocks to their ends, from their checkpoints if they have any."""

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
from composer.jobs.machine import one_thread
from composer.jobs.memory import search_bytes
from composer.jobs.plan import Job, Work
from composer.jobs.progress import REPORT_SECONDS, Status, Unit, least_values
from composer.jobs.store import Store

Report = Callable[[Unit, Status], None]
Blocks = Generator[tuple[Unit, BlockOutput], None, None]

# A user's objective is slow if it takes this long for a point, or for a whole step. Then every step is saved.
SLOW_POINT_SECONDS = 1e-3
SLOW_STEP_SECONDS = 1.0
# With an executor, blocks join those under way until they have this many members, or this share of the memory.
# A block on a GPU is as large as fits, so none joins it.
MEMBERS_AT_ONCE = 50_000
MEMORY_SHARE_AT_ONCE = 0.25


class BlockRun:
    """A block under way: its search, the step that is being evaluated, and its checkpoints."""

    def __init__(self, job: Job, unit: Unit, store: Store | None, evaluator: Evaluator, report: Report) -> None:
        self.job, self.unit, self.store, self.evaluator, self._report = job, unit, store, evaluator, report
        self.work = job.works[unit[0]]
        self.path = store.checkpoint_path(self.work.problem.name, unit[1]) if store else None
        self.block = _restored(job, self.work, unit[1], self.path)
        self.step: Step | None = None
        self._inherited, self._failure_told = self.block.spent, False
        self._saved, self._reported = time.monotonic(), 0.0
        self.block.pause()
        self.report()

    def advance(self) -> bool:
        """Tell the search the values that have come in, and start its next step. True once it has ended."""
        if self.step and self.step.values is None:
            self.report()
            return False
        self.block.resume()
        if step := self.step:
            self.report()
            self.step = None
            self._tell(step)
        if self.block.search.done:
            return True
        self.step = Step(self.work.problem, *self.block.search.ask())
        self.evaluator.start(self.step, self.report)
        self.block.pause()
        return False

    def _tell(self, step: Step) -> None:
        assert step.values is not None
        self.block.tell(*step.values)
        slow = step.seconds >= min(SLOW_STEP_SECONDS, SLOW_POINT_SECONDS * len(step.x)) or self.evaluator.executor
        self.report(now=step.seconds >= REPORT_SECONDS)
        due = time.monotonic() - self._saved >= self.job.settings.checkpoint_seconds
        if (due or (slow and step.problem in self.evaluator.users)) and not self.block.search.done:
            self._save()

    def finish(self) -> BlockOutput:
        """The block's output, which then takes the place of its checkpoint."""
        self.report(now=True)
        output = self.block.output()
        if self.store:
            self.store.write_block(self.work.problem.name, self.unit[1], output)
        return output

    def rescue(self) -> None:
        """After an error, keep all that was paid for. The search is whole between `ask` and `tell`, and only then."""
        if self.step:
            with suppress(OSError):
                self._save()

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


def run_blocks(job: Job, store: Store | None, evaluator: Evaluator, units: Sequence[Unit], report: Report) -> Blocks:
    """Run blocks in this process, and give each as it ends.

    Without an executor they run one after the other. With one they run side by side, each as fast as its values
    come in, so that the executor has the points of all runs to work on. A block's numbers are the same either way.
    """
    waiting, runs = deque(units), list[BlockRun]()
    try:
        while waiting or runs:
            with one_thread():
                while waiting and (not runs or (evaluator.executor and _have_room(runs))):
                    runs.append(BlockRun(job, waiting.popleft(), store, evaluator, report))
                while not (ended := next((run for run in runs if run.advance()), None)):
                    if all(run.step and run.step.values is None for run in runs):
                        evaluator.wait()
                runs.remove(ended)
                output = ended.finish()
            yield ended.unit, output
    except BaseException:
        evaluator.cancel()
        for run in runs:
            run.rescue()
        raise


def _have_room(runs: Sequence[BlockRun]) -> bool:
    members = sum(run.work.blocks[run.unit[1]] * len(run.work.problem.tasks) * run.work.pop_size for run in runs)
    needed = sum(
        search_bytes(run.block.search.algorithm, run.work.blocks[run.unit[1]], run.work.shape, "cpu").total()
        for run in runs
    )
    return (
        runs[0].job.device == "cpu" and members < MEMBERS_AT_ONCE and needed < MEMORY_SHARE_AT_ONCE * machine.memory()
    )


def rehearse(job: Job) -> None:
    """Take a few steps on made-up values, so that forked workers inherit the compiled kernels.

    Each worker of each job would otherwise spend a second loading them. No objective or user's component is called.
    """
    nodes = list(job.settings.components.values())
    if not all(isinstance(node, dict) for node in nodes) or not all(t.startswith("composer.") for t in targets(nodes)):
        return
    work = replace(job.works[0], runs=1, pop_size=10, budget=40, initial=None)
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
