"""Run a planned job: do what its folder lacks, and keep each piece as it ends."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, chdir, closing, contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from composer.jobs.assemble import assemble
from composer.jobs.block import BlockOutput
from composer.jobs.errors import one_line, warn
from composer.jobs.evaluation import Evaluator, open_evaluator
from composer.jobs.identity import new_manifest
from composer.jobs.plan import Job, Work
from composer.jobs.progress import Progress, Unit
from composer.jobs.resume import carry_on
from composer.jobs.scoring import summary
from composer.jobs.store import Store
from composer.jobs.tracking import Tracker
from composer.jobs.workers import start_workers
from composer.results import Manifest, Result


def run_job(
    job: Job,
    out: Path | None,
    *,
    genes: bool = True,
    wait: bool = False,
    progress: bool = True,
    run_name: str | None = None,
) -> tuple[Manifest, list[Result]]:
    """Without `out`, nothing is written. With `genes=False`, the results that are returned hold no `x`."""
    store, wanted = Store(out) if out else None, new_manifest(job)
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
            run.complete(tracker, progress)
            tracker.finish(run.results())
        except BaseException as error:
            interrupted = isinstance(error, KeyboardInterrupt | SystemExit)
            if not manifest.finished:
                manifest.status, manifest.error = ("interrupted", None) if interrupted else ("failed", one_line(error))
                with suppress(OSError):
                    run.save_manifest()
                    run.save_scores()
            tracker.abandon(interrupted=interrupted)
            raise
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

    def complete(self, tracker: Tracker, progress: bool) -> None:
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
        # Workers first: they then neither wait for MLflow's import nor inherit it.
        with start_workers(self.job, units, self.store, self.evaluator) as outputs:
            tracker.start(self.results())
            bar = Progress(self.manifest.label, total, done, shown=progress, keep_failure=str)
            with closing(bar), closing(outputs(bar.update)) as blocks:
                for (number, index), output in blocks:
                    self.blocks[number][index] = output
                    if len(self.blocks[number]) == len(self.job.works[number].blocks):
                        tracker.log(self._join(number))

        with self.manifest.timing("saving"):
            self.save_scores()
        figure = summary(self.results())
        self.manifest.summary = figure if math.isfinite(figure) else None
        if self.store:
            self.store.write_manifest(replace(self.manifest, status="finished"))
            self.store.drop_blocks()
        self.manifest.status = "finished"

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
                self.finished[name] = store.result(name, genes=self.genes)
                return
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
        if self.store:
            with self.manifest.timing("saving"):
                witness = {name: array for name, array in blocks[0].arrays.items() if name.startswith("witness.")}
                self.store.write_result(result, witness)
                self.save_manifest()
                self.store.drop_blocks(result.problem)
        self.finished[result.problem] = result if self.genes else replace(result, x=result.x[..., :0].copy())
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


@contextmanager
def _redone_if_damaged() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        warn(f"{error}; that part is run again")
