"""Run a planned job: do what its folder lacks, and keep each piece as it ends."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, chdir, closing, contextmanager, nullcontext, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from composer.jobs.advance import checkpointed, reason_for
from composer.jobs.assemble import assemble
from composer.jobs.block import BlockOutput
from composer.jobs.cautions import caution_about_result
from composer.jobs.errors import one_line, warn
from composer.jobs.evaluation import Evaluator, open_evaluator
from composer.jobs.identity import new_manifest
from composer.jobs.machine import torch_threads
from composer.jobs.plan import Job
from composer.jobs.progress import Progress, Unit
from composer.jobs.resume import carry_on
from composer.jobs.scoring import summary
from composer.jobs.store import Store
from composer.jobs.tracking import Tracker
from composer.jobs.work import Work
from composer.jobs.workers import start_workers
from composer.results import Manifest, Result, stops
from composer.results.archive import write_result
from composer.results.manifest import Status


def run_job(
    job: Job,
    out: Path | None,
    *,
    genes: bool = True,
    wait: bool = False,
    progress: bool = True,
    run_name: str | None = None,
    callback: Callable[[Result], object] | None = None,
) -> tuple[Manifest, list[Result]]:
    """Without `out`, nothing is written. With `genes=False`, the results that are returned hold no `x`.

    `callback` gets the result so far after every step of a job with one problem, and returns True to stop it. An
    exception that breaks off such a job gets that result as its attribute `result`.
    """
    store, wanted = Store(out) if out else None, new_manifest(job)
    if job.settings.max_seconds is not None:
        job = replace(job, deadline=time.monotonic() + job.settings.max_seconds)
    with (
        _staying_put(),
        open_evaluator(job) as evaluator,
        store.claim(wanted, wait=wait) if store else nullcontext(wanted) as manifest,
    ):
        if store and manifest is not wanted:
            job = carry_on(job, store, manifest, wanted, evaluator)
        run = _Run(job, store, manifest, genes, evaluator)
        tracker = Tracker(job.settings.tracking, manifest, store, run_name)
        try:
            run.complete(tracker, progress, callback)
            tracker.finish(run.results())
        except BaseException as error:
            interrupted = isinstance(error, KeyboardInterrupt | SystemExit)
            if not manifest.has_results:
                manifest.status, manifest.error = ("interrupted", None) if interrupted else ("failed", one_line(error))
                with suppress(OSError):
                    run.save_manifest()
                    run.save_scores()
                with suppress(Exception):  # The first error is the one to report.
                    run.keep_unfinished(error)
            tracker.abandon(interrupted=interrupted)
            raise
    run.warn_of_results()
    return manifest, run.results()


def _staying_put() -> AbstractContextManager[None]:
    """Come back to the working directory afterwards, which an objective may leave for its simulator's folder."""
    with suppress(OSError):  # it may have been deleted
        return chdir(Path.cwd())
    return nullcontext()


class _Run:
    def __init__(self, job: Job, store: Store | None, manifest: Manifest, genes: bool, evaluator: Evaluator) -> None:
        self.job, self.store, self.manifest, self.genes, self.evaluator = job, store, manifest, genes, evaluator
        self.finished: dict[str, Result] = {}
        self.blocks: list[dict[int, BlockOutput]] = [{} for _ in job.works]

    def results(self) -> list[Result]:
        return [self.finished[name] for name in self.manifest.problems if name in self.finished]

    def complete(self, tracker: Tracker, progress: bool, callback: Callable[[Result], object] | None) -> None:
        units = self._missing()
        whole = len(self.finished) == len(self.job.works)
        if whole and self.manifest.finished and self.store and self.store.scores_path.exists():
            if self.store.spare_scores_path.exists():
                self.save_scores()
            tracker.start(self.results())
            return
        self.manifest.status, self.manifest.error = "running", None
        self.save_manifest()
        for number, work in enumerate(self.job.works):
            if len(self.blocks[number]) == len(work.blocks):
                self._join(number)

        total = sum(work.runs * work.budget * len(work.problem.tasks) for work in self.job.works)
        done = total - sum(self._evaluations(unit) for unit in units)
        watch = None if callback is None else partial(self._show, callback)
        # Workers first: they then neither wait for MLflow's import nor inherit it.
        with start_workers(self.job, units, self.store, self.evaluator, watch) as outputs:
            tracker.start(self.results())
            bar = Progress(
                self.manifest.label, total, done, self.job.deadline, shown=progress, keep_failure=self._keep_failure
            )
            with closing(bar), closing(outputs(bar.update)) as blocks:
                for (number, index), output in blocks:
                    self.blocks[number][index] = output
                    blocks_in = self.blocks[number].values()
                    broken_off = any(set(block.stop_reasons) & set(stops.BROKEN_OFF) for block in blocks_in)
                    if len(blocks_in) == len(self.job.works[number].blocks) and not broken_off:
                        tracker.log(self._join(number))

        with self.manifest.timing("saving"):
            self.save_scores()
        figure = summary(self.results())
        self.manifest.summary = figure if math.isfinite(figure) else None
        status: Status = "finished" if all(map(_is_final, self.results())) else "stopped"
        if self.store:
            self.store.write_manifest(replace(self.manifest, status=status))
            if status == "finished":
                self.store.drop_blocks()
        self.manifest.status = status

    def _show(self, callback: Callable[[Result], object], under_way: dict[Unit, BlockOutput]) -> bool:
        """Only True stops the job, so that a callback may end in a call such as `log.write`, which returns a count."""
        blocks = self.blocks[0] | {index: output for (_, index), output in under_way.items()}
        result = assemble(self.job.works[0], self.manifest.label, [blocks[index] for index in sorted(blocks)])
        with torch_threads(self.evaluator.threads):
            answer: Any = callback(result)
        return (answer.tolist() if hasattr(answer, "tolist") else answer) is True

    def keep_unfinished(self, error: BaseException) -> None:
        """Make a result of the runs that had begun, for each problem that the error has broken off."""
        reason = reason_for(error)
        for work, blocks in zip(self.job.works, self.blocks, strict=True):
            if work.problem.name in self.finished:
                continue
            parts = [blocks.get(index) or self._stored(work, index, reason) for index in range(len(work.blocks))]
            if not any(parts):
                continue
            result = assemble(work, self.manifest.label, [part for part in parts if part])
            reasons = tuple(each if each in stops.FINAL else reason for each in result.stop_reasons)
            result = replace(result, stop_reasons=reasons)
            is_free = isinstance(getattr(error, "result", None), Result | None)  # It may be the exception's own.
            if self.genes and len(self.job.works) == 1 and is_free:
                error.result = result  # type: ignore[attr-defined]
            if self.store:
                write_result(self.store.so_far_path(work.problem.name), result)

    def _stored(self, work: Work, index: int, reason: str) -> BlockOutput | None:
        if self.store and self.store.block_path(work.problem.name, index).exists():
            return self.store.read_block(work.problem.name, index)
        return checkpointed(self.job, work, index, self.store, reason) if self.store else None

    def _keep_failure(self, traceback: str) -> None:
        self.manifest.first_failure = self.manifest.first_failure or traceback
        self.save_manifest()

    def warn_of_results(self) -> None:
        """Come last, when everything is saved, since a user may have turned warnings into errors."""
        if self.job.settings.on_error == "skip" and self.manifest.failures:
            spent = sum(int(result.evaluations.sum()) for result in self.results())
            warn(f"{self.manifest.failures:,} of {spent:,} evaluations failed")
        for work in self.job.works:
            if work.problem.name in self.finished:
                caution_about_result(work.problem, self.finished[work.problem.name])

    def _evaluations(self, unit: Unit) -> int:
        work = self.job.works[unit[0]]
        return work.blocks[unit[1]] * work.budget * len(work.problem.tasks)

    def _missing(self) -> list[Unit]:
        """Read what the folder holds, and list the blocks that it does not."""
        for number, work in enumerate(self.job.works):
            if self.store:
                self._read(self.store, work, self.blocks[number])
        return [
            (number, index)
            for number, work in enumerate(self.job.works)
            for index in range(len(work.blocks))
            if work.problem.name not in self.finished and index not in self.blocks[number]
        ]

    def _read(self, store: Store, work: Work, blocks: dict[int, BlockOutput]) -> None:
        name = work.problem.name
        if store.result_path(name).exists():
            with _redone_if_damaged():
                result = store.result(name, genes=self.genes)
                if _is_final(result):
                    self.finished[name] = result
                    return
                # The job was stopped, and now goes on.
                store.unfinished_path(name).mkdir(parents=True, exist_ok=True)
                store.result_path(name).replace(store.so_far_path(name))
        for index in range(len(work.blocks)):
            if store.block_path(name, index).exists():
                with _redone_if_damaged():
                    blocks[index] = store.read_block(name, index)

    def _join(self, number: int) -> Result:
        work = self.job.works[number]
        blocks = [self.blocks[number].pop(index) for index in range(len(work.blocks))]
        for block in blocks:
            for key, seconds in block.seconds.items():
                self.manifest.add_seconds(key, seconds)
        with self.manifest.timing("scoring"):
            result = assemble(work, self.manifest.label, blocks)
        self.manifest.problems[result.problem].stop_reasons = dict(Counter(result.stop_reasons))
        self.manifest.problems[result.problem].failures = sum(int(each.arrays["failures"].sum()) for each in blocks)
        if self.store:
            with self.manifest.timing("saving"):
                witness = {name: array for name, array in blocks[0].arrays.items() if name.startswith("witness.")}
                self.store.write_result(result, witness)
                self.save_manifest()
                if _is_final(result):
                    self.store.drop_blocks(result.problem)
        self.finished[result.problem] = result if self.genes else result._without_genes()
        return result

    def save_manifest(self) -> None:
        if self.store:
            self.store.write_manifest(self.manifest)

    def save_scores(self) -> None:
        if self.store and self.finished:
            self.store.write_scores(self.manifest.suite_label, self.results())
            if self.store.spare_scores_path.exists():
                warn(
                    f"{self.store.scores_path} is out of date, since a program such as Excel holds it open; the scores "
                    f"are in {self.store.spare_scores_path.name} until you close it and run the same job again"
                )


def _is_final(result: Result) -> bool:
    return set(result.stop_reasons) <= set(stops.FINAL)


@contextmanager
def _redone_if_damaged() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        warn(f"{error}; that part is run again")
