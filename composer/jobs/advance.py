"""Run one block to its end, from its checkpoint if it has one."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import torch

from composer.config.components import targets
from composer.jobs.block import Block, BlockOutput
from composer.jobs.checkpoint import read_checkpoint, write_checkpoint
from composer.jobs.errors import one_line, warn
from composer.jobs.machine import one_thread
from composer.jobs.plan import Job, Work
from composer.jobs.store import Store


def run_block(job: Job, work: Work, index: int, store: Store | None, report: Callable[[int], None]) -> BlockOutput:
    """`report` is told the evaluations spent so far after each step."""
    path = store.checkpoint_path(work.problem.name, index) if store else None
    with one_thread():
        block = _restored(job, work, index, path)
        saved = time.monotonic()
        while not block.search.done:
            query = block.search.ask()
            try:
                f, violation = work.problem.evaluate(query.x, query.counts)
            except BaseException:
                # Between ask and tell the search is whole, so everything that it has paid for can be kept.
                if path:
                    with suppress(OSError):
                        _checkpoint(block, path)
                raise
            block.tell(f, violation)
            report(block.spent)
            if path and time.monotonic() - saved >= job.settings.checkpoint_seconds:
                path = path if _checkpoint(block, path) else None
                saved = time.monotonic()
        output = block.output()
    if store:
        store.write_block(work.problem.name, index, output)
    return output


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


def _checkpoint(block: Block, path: Path) -> bool:
    """False if a user's component holds something that no checkpoint can, which is no reason to stop a job."""
    try:
        state = block.state_dict()
    except ValueError as error:
        warn(f"this block goes on without checkpoints: {error}")
        return False
    write_checkpoint(path, state)
    return True


def _restored(job: Job, work: Work, index: int, path: Path | None) -> Block:
    block = Block(job, work, index)
    if path and path.exists():
        try:
            block.load_state_dict(read_checkpoint(path))
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            warn(f"block {index + 1} of {work.problem.name} starts again: {one_line(error)}")
            return Block(job, work, index)
    return block
