"""The table that a job prints at its end."""

from collections.abc import Sequence

import numpy as np

from composer import published
from composer.jobs.scoring import headline
from composer.results import Manifest, Result

# A problem with more tasks than this shows only its summary, if its suite has one.
MOST_TASK_ROWS = 50
# Without a summary, a problem with more tasks than the first number shows as many as the second.
HUNDREDS_OF_TASKS, FIRST_TASK_ROWS = 500, 20


def score_table(manifest: Manifest, results: Sequence[Result]) -> list[str]:
    """Mean and standard deviation of each task's headline metric, beside its gap and its published mean."""
    rows, notes, left_out = [], dict[str, str](), []
    across = manifest.config.get("suite", {}).get("across_tasks")
    for result in results:
        shown = 0 if across and len(result.tasks) > MOST_TASK_ROWS else len(result.tasks)
        if shown > HUNDREDS_OF_TASKS:
            left_out.append(f"{result.problem} has {shown:,} tasks, and scores.csv has the scores of all")
            shown = FIRST_TASK_ROWS
        for task in range(shown):
            metric = headline(result, task)
            cells = _scores({name: values[:, task] for name, values in result.scores.items()}, metric)
            rows.append([result.problem, str(task + 1), *cells, _published(manifest, result, task, metric, notes)])
        if across:
            summarise = np.mean if across == "mean" else np.min
            summary = {name: summarise(values, axis=1) for name, values in result.scores.items()}
            rows.append(
                [result.problem, f"{across} of {len(result.tasks)}", *_scores(summary, headline(result, 0)), ""]
            )
    header = ["problem", "task", "metric", "mean ± std" if manifest.runs > 1 else "value", "gap", "published"]
    filled = [column for column in range(len(header)) if any(row[column] for row in rows)]
    rows = [[row[column] for column in filled] for row in [header, *rows]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    budget = f", {manifest.budget:,} evaluations per task" if manifest.budget else ""
    return [
        f"{manifest.label} on {manifest.suite_label}: {manifest.runs} run{'s' * (manifest.runs > 1)}{budget}",
        *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows),
        *(f"{mark} {note}" for note, mark in notes.items()),
        *left_out,
    ]


def _scores(scores: dict[str, np.ndarray], metric: str) -> list[str]:
    """The cells for a metric's name, its values [runs], and the gap to the best known value where there is one."""
    shown = metric != "gap" and "gap" in scores and np.isfinite(scores["gap"]).all()
    return [metric, _mean_and_spread(scores[metric]), _mean_and_spread(scores["gap"]) if shown else ""]


def _mean_and_spread(values: np.ndarray) -> str:
    if failed := int((~np.isfinite(values)).sum()):
        return f"no feasible, finite solution in {failed} of {len(values)} runs"
    with np.errstate(over="ignore"):
        return f"{values.mean():.3e}" + (f" ± {values.std(ddof=1):.1e}" if len(values) > 1 else "")


def _published(manifest: Manifest, result: Result, task: int, metric: str, notes: dict[str, str]) -> str:
    """The paper's value, with a mark for each note on it. A hybrid's label and a variant's match no paper."""
    plan = manifest.problems[result.problem]
    if plan.stopped_early:
        return ""
    if metric == "hv" and not np.array_equal(result.tasks[task].reference_point, np.ones(result.tasks[task].n_obj)):  # type: ignore[arg-type]
        return ""
    for column in published.columns(
        manifest.label, manifest.suite_label, metric, budget=plan.budget, pop_size=plan.pop_size
    )[:1]:
        if value := column.values.get((result.problem, task + 1)):
            notes.setdefault(f"the mean of {column.paper.runs} runs in the {column.paper.name} paper", "published:")
            marks = [notes.setdefault(doubt, f"[{len(notes)}]") for doubt in value.doubts]
            return " ".join([f"{value.mean:.3e}", *marks])
    return ""
