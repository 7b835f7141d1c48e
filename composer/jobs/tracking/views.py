"""Links that open MLflow on some runs and on the curves of their headline metric.

An address alone cannot choose charts. MLflow's page reads them from a *shared view*, which is a tag of the experiment
that the address names, so this module writes such tags.
"""

import base64
import json
import re
import zlib
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from composer.jobs.errors import one_line, warn
from composer.jobs.identity import digest, without_password
from composer.jobs.naming import slug
from composer.jobs.tracking.address import client_class, database, tracking_uri
from composer.metrics import LARGER_IS_BETTER
from composer.results import Manifest
from composer.shell import python_command

if TYPE_CHECKING:
    from mlflow import MlflowClient

VIEW_TAG = "mlflow.sharedViewState."
SWEEP_TAG = "composer.sweep"
MOST_CHARTS = 60  # in the headline's section, since a tag's length is limited; MLflow adds the others below it


def job_links(configured: str | None, job: Manifest, *, in_sweep: bool) -> list[str]:
    """Return the lines that lead to a job's run, and to all runs of its experiment. `configured` is `tracking.uri`."""
    store = _Store(configured)
    if not store.holds(job):
        return []
    run = job.tracking["run_id"]
    own = [] if in_sweep else [f"This run: {store.link([job], run, f'attributes.run_id = {run!r}')}"]
    return [*store.command(), *own, f"All runs: {store.link([job], f'all-{job.metrics[0]}')}"]


def sweep_links(configured: str | None, jobs: Sequence[Manifest], folder: Path) -> list[str]:
    """Return the lines that lead to the runs of the jobs in a sweep's folder, with a link for each experiment."""
    store, experiments = _Store(configured), dict[str, list[Manifest]]()
    for job in filter(store.holds, jobs):
        experiments.setdefault(job.tracking["experiment"], []).append(job)
    key = f"{slug(folder.resolve().name)[:40]}-{digest(str(folder.resolve()))[:8]}"
    lines = [
        f"Its runs: {store.link(own, key, f'tags.`{SWEEP_TAG}` = {key!r}', {SWEEP_TAG: key})}"
        + (f" ({name})" if len(experiments) > 1 else "")
        for name, own in experiments.items()
    ]
    return [*store.command(), *lines] if lines else []


class _Store:
    """The place to which jobs were tracked."""

    def __init__(self, configured: str | None) -> None:
        self.uri = tracking_uri(configured)
        self.is_server = self.uri.startswith(("http://", "https://"))

    def holds(self, job: Manifest) -> bool:
        file, is_here = database(self.uri), job.tracking.get("uri") == without_password(self.uri)
        return is_here and job.tracking.get("status") == "finished" and (file is None or file.exists())

    def command(self) -> list[str]:
        arguments = ("-m", "mlflow", "ui", "--backend-store-uri", without_password(self.uri))
        command = python_command(*arguments, environment={"MLFLOW_DISABLE_TELEMETRY": "true"})
        return [] if self.is_server else [f"MLflow:   {command}"]

    def link(self, jobs: Sequence[Manifest], key: str, search: str = "", tags: Mapping[str, str] | None = None) -> str:
        """Store a view of jobs of one experiment under `key`, and return its address.

        The view lists the runs that match `search`, and the jobs' runs are given `tags` so that they do. If it cannot
        be stored, the address is that of the experiment's own charts.
        """
        server = re.sub("://[^/]*@", "://", self.uri).rstrip("/") if self.is_server else "http://127.0.0.1:5000"
        experiment = jobs[0].tracking["experiment_id"]
        # Without `workflowType` an experiment opens on a page that shows no runs.
        page = f"{server}/#/experiments/{experiment}/runs?workflowType=machine_learning&compareRunsMode=CHART"
        try:
            client = client_class()(self.uri)
            state = view(_headline_keys(client, jobs, tags or {}), search)
            packed = base64.b64encode(zlib.compress(json.dumps(state).encode())).decode()
            store = partial(client.set_experiment_tag, experiment, VIEW_TAG + key, f"deflate;{packed}")
            try:
                store()
            except Exception:  # a job beside this one may have made the tag in the same moment
                store()
        except Exception as error:
            warn(f"the MLflow link shows all runs and all metrics ({without_password(one_line(error))[:300]})")
            return page
        return f"{page}&viewStateShareKey={key}"


def _headline_keys(client: "MlflowClient", jobs: Sequence[Manifest], tags: Mapping[str, str]) -> dict[str, float]:
    """Tag the jobs' runs. Return the key of each task's headline curve, with the least value at which a run ended."""
    least: dict[str, float] = {}
    for job in jobs:
        run = client.get_run(job.tracking["run_id"])
        for tag in tags.items() - run.data.tags.items() if run.info.lifecycle_stage == "active" else ():
            client.set_tag(run.info.run_id, *tag)
        # A key is metric/problem/task, and a task's headline is the first of the job's metrics that it has.
        by_task: dict[str, str] = {}
        for metric in job.metrics:
            for key in (key for key in run.data.metrics if key.startswith(f"{metric}/")):
                by_task.setdefault(key.partition("/")[2], key)
        for key in by_task.values():
            least[key] = min(run.data.metrics[key], least.get(key, float("inf")))
    return least


def view(least: Mapping[str, float], search: str) -> dict[str, Any]:
    """Return the state of a page whose first section has a chart for each key of `least`.

    Errors are drawn on a logarithmic axis, unless a curve ends at 0 or below.
    """
    keys = sorted(least, key=lambda key: re.sub(r"\d+", lambda digits: digits[0].zfill(12), key))[:MOST_CHARTS]
    metrics = ", ".join(dict.fromkeys(key.partition("/")[0] for key in keys))
    section = {"uuid": "headline", "name": metrics, "display": True, "columns": 2, "cardHeight": 330}
    charts = [
        {
            "uuid": f"headline-{number}",
            "metricSectionId": "headline",
            "type": "LINE",
            "metricKey": key,
            "displayName": key,
            "scaleType": "log" if least[key] > 0 and key.partition("/")[0] not in LARGER_IS_BETTER else "linear",
            "xAxisKey": "step",
            "xAxisScaleType": "linear",
            "lineSmoothness": 0,
            "displayPoints": False,
        }
        for number, key in enumerate(keys)
    ]
    return {
        "searchFilter": search,
        "runsHiddenMode": "SHOW_ALL",  # MLflow would draw the first ten
        "compareRunCharts": charts,
        "compareRunSections": [section | {"isReordered": True}],
        "isAccordionReordered": True,  # or the sections would be sorted by name
    }
