"""One job as one MLflow run. If tracking fails, the user is told and the job goes on."""

import tempfile
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

from composer.config.settings import Tracking
from composer.jobs.errors import one_line, warn
from composer.jobs.identity import without_password
from composer.jobs.tracking import artifacts, content
from composer.jobs.tracking.address import check_address, client_class, database, tracking_uri
from composer.jobs.tracking.sentinel import ATTEMPT_TAG, Sentinel
from composer.results import Folder, Manifest, Result
from composer.results.archive import write_solutions
from composer.results.files import atomic

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities import Run


class Tracker:
    client: "MlflowClient"

    def __init__(self, settings: Tracking, manifest: Manifest, folder: Folder | None, name: str | None) -> None:
        self.manifest, self.folder, self.experiment = manifest, folder, settings.experiment
        self.name = name or manifest.label + manifest.suite_label.removeprefix(manifest.suite)
        self.uri = tracking_uri(settings.uri)
        self.place = {"uri": without_password(self.uri), "experiment": self.experiment}
        self.active = settings.enabled
        self.was_stopped = manifest.status == "stopped"
        self.run_id = ""
        self.logged: set[str] = set()
        self.sentinel: Sentinel | None = None

    def start(self, results: Sequence[Result]) -> None:
        """Open the job's run, or take up the one that it had, and log what is finished already."""
        earlier = self.manifest.tracking if self.place.items() <= self.manifest.tracking.items() else {}
        is_logged = earlier.get("status") == "finished" and "artifacts" not in earlier
        if not self.active or (self.manifest.finished and is_logged):
            self.active = False
            return
        with self._guarded():
            self._open(earlier.get("run_id"))
        for result in results:
            self.log(result)

    def _open(self, earlier: str | None) -> None:
        check_address(self.uri)
        make_client, file = client_class(), database(self.uri)
        from mlflow.entities import Param, RunTag

        if file:
            file.parent.mkdir(parents=True, exist_ok=True)
        # Processes that create one database at the same time break each other.
        with FileLock(f"{file}.lock", timeout=300) if file else nullcontext():
            self.client = make_client(self.uri)
            if file:
                artifacts.follow_database(file)
            experiment = self._experiment(file)
        run = self._earlier_run(earlier) or self.client.create_run(experiment, run_name=self.name)
        if file:
            artifacts.bypass_server(file, run.info.run_id, run.info.artifact_uri)
        self.run_id, self.logged, attempt = run.info.run_id, set(run.data.metrics), uuid.uuid4().hex
        self.manifest.tracking = self.place | {"experiment_id": experiment, "run_id": self.run_id, "status": "running"}
        self.sentinel = Sentinel(uri=self.uri, database=file, run_id=self.run_id, attempt=attempt)
        tags = {ATTEMPT_TAG: attempt} | ({"composer.folder": str(self.folder.path.resolve())} if self.folder else {})
        self.client.log_batch(
            self.run_id,
            params=[Param(*item) for item in content.params(self.manifest).items() if item[0] not in run.data.params],
            tags=[RunTag(*item) for item in tags.items()],
        )
        self.client.update_run(self.run_id, status="RUNNING")
        self._save_manifest()

    def _experiment(self, file: Path | None) -> str:
        from mlflow.exceptions import MlflowException

        found = self.client.get_experiment_by_name(self.experiment)
        if found is None:
            location = artifacts.home(file).as_uri() if file else None
            try:
                return self.client.create_experiment(self.experiment, artifact_location=location)
            except MlflowException:  # another job may have been quicker
                found = self.client.get_experiment_by_name(self.experiment)
                if found is None:
                    raise
        if found.lifecycle_stage != "active":
            raise ValueError(
                f"the experiment {self.experiment!r} was deleted, and MLflow keeps its name: "
                "restore it, or set tracking.experiment"
            )
        return found.experiment_id

    def _earlier_run(self, run_id: str | None) -> "Run | None":
        from mlflow.exceptions import MlflowException

        try:
            run = self.client.get_run(run_id) if run_id else None
        except MlflowException as error:
            if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                raise
            return None
        return run if run and run.info.lifecycle_stage == "active" else None

    def log(self, result: Result) -> None:
        if self.active:
            with self._guarded():
                self._log(content.curves(result))

    def _log(self, curves: dict[str, dict[int, float]]) -> None:
        from mlflow.entities import Metric

        now, points = int(time.time() * 1000), list[Metric]()
        for key, curve in curves.items():
            known = {old.step for old in self.client.get_metric_history(self.run_id, key)} if key in self.logged else ()
            points += [Metric(key, value, now, step) for step, value in curve.items() if step not in known]
        self.client.log_batch(self.run_id, metrics=points)

    def finish(self, results: Sequence[Result]) -> None:
        if not self.active:
            return
        with self._guarded():
            summary = float("inf") if self.manifest.summary is None else self.manifest.summary
            if self.was_stopped:  # The summary that it logged then is out of date.
                self.logged.discard("summary")
            self._log({"summary": {0: summary}})
        if not self.active:
            return
        plots = {}
        with self._optional("plots", "plots"):
            plots = content.plots(results)
        with self._optional("artifacts", "tracking"):
            self._log_artifacts(results, plots)
        with self._guarded():
            self.client.set_terminated(self.run_id, "FINISHED")
            self._close("finished")
        with suppress(OSError):  # the results are whole, and only the note of this run is missing
            self._save_manifest()

    def _log_artifacts(self, results: Sequence[Result], plots: dict[str, bytes]) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            Folder(scratch).write_manifest(self.manifest)  # the problems' file names follow from it
            folder = self.folder or Folder(scratch)
            if not self.folder:
                folder.write_scores(self.manifest.suite_label, results)
            pictures = [folder.path / "plots" / name for name in plots]
            for path in pictures:
                with atomic(path) as file:
                    file.write(plots[path.name])
            for path in (folder.manifest_path, folder.latest_scores_path, *pictures):
                self.client.log_artifact(self.run_id, str(path))
            for result in results:
                if table := write_solutions(Folder(scratch).result_path(result.problem), result):
                    self.client.log_artifact(self.run_id, str(table), "solutions")

    def abandon(self, *, interrupted: bool) -> None:
        if self.active and self.run_id:
            with suppress(Exception):
                self.client.set_terminated(self.run_id, "KILLED" if interrupted else "FAILED")
            self._close("broken")
        self.active = False

    def _close(self, status: str) -> None:
        self.manifest.tracking["status"] = status
        self.active = False
        if self.sentinel:
            self.sentinel.dismiss()

    def _save_manifest(self) -> None:
        if self.folder:
            self.folder.write_manifest(self.manifest)

    @contextmanager
    def _optional(self, what: str, timed_as: str) -> Iterator[None]:
        """Do something without which the run is still a good one. The same job tries it again later."""
        try:
            with self.manifest.timing(timed_as):
                yield
        except Exception as error:
            self.manifest.tracking["artifacts"] = "missing"
            warn(f"the MLflow run has its params and metrics, but not its {what} ({_reason(error)})")

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            with self.manifest.timing("tracking"):
                yield
        except Exception as error:
            reason = _reason(error)
            out = self.folder and self.folder.path
            advice = f"; the results still go to {out}, and the same job with that out logs them later"
            warn(f"tracking in {self.place['uri']} failed ({reason}){advice if self.folder else ''}")
            self.abandon(interrupted=False)


def _reason(error: Exception) -> str:
    if "Invalid Host header" in str(error):
        return "the server refuses this host name: start `mlflow server` with `--allowed-hosts HOST:PORT`"
    return without_password(one_line(error))[:300]
