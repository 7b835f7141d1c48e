"""Whether two entries were measured alike."""

import numpy as np

from composer.report.entry import SPENT, Entry, Settings

# Other tools stop at the end of a generation, so their evaluations only come near the budget.
BUDGET_TOLERANCE = 0.05


def budgets(entry: Entry) -> dict[str, float]:
    """Evaluations per task, by problem. A CSV file states them through the metric `evaluations`, if at all."""
    if entry.manifest:
        return {name: plan.budget for name, plan in entry.manifest.problems.items()}
    spent: dict[str, list[float]] = {}
    for (problem, _), sample in entry.scores.get(SPENT, {}).items():
        spent.setdefault(problem, []).extend(sample[np.isfinite(sample)])
    return {problem: float(np.mean(values)) for problem, values in spent.items() if values}


def suite_name(entry: Entry) -> str:
    """The suite without its variant, which follows it as `key=value`."""
    return entry.manifest.suite if entry.manifest else entry.suite.split("=")[0].rsplit(" ", "=" in entry.suite)[0]


def difference(first: Entry, second: Entry, settings: Settings) -> str | None:
    """What makes the scores of the two unlike, or None."""
    if first.suite != second.suite:
        return f"the suite is {first.suite} against {second.suite}"
    ours, theirs = budgets(first), budgets(second)
    tolerance = 0 if first.manifest and second.manifest else BUDGET_TOLERANCE
    for problem in filter(theirs.__contains__, ours):
        if abs(ours[problem] - theirs[problem]) > tolerance * min(ours[problem], theirs[problem]):
            return (
                f"the budget on {problem} is {ours[problem]:,.0f} against {theirs[problem]:,.0f} evaluations per task"
            )
        if first.manifest and second.manifest:
            prints = {manifest.problems[problem].fingerprint for manifest in (first.manifest, second.manifest)}
            if len(prints) > 1:
                return f"the tasks of {problem} were defined differently"

    shared = [name for name in settings.metrics or first.metrics if name in first.metrics and name in second.metrics]
    headlines = {entry.metrics[0] for entry in (first, second) if entry.manifest}
    if not settings.metrics and (not shared or len(headlines) > 1):
        hint = f" (both have {', '.join(shared)}: choose with --metric)" if shared else ""
        return f"the metric is {first.metrics[0]} against {second.metrics[0]}{hint}"
    if "hv" in shared:
        for problem in filter(second.results.__contains__, first.results):
            tasks = zip(first.results[problem].tasks, second.results[problem].tasks, strict=False)
            for number, (one, other) in enumerate(tasks, 1):
                points = [
                    None if task.reference_point is None else task.reference_point.tolist() for task in (one, other)
                ]
                if points[0] != points[1]:
                    return f"hv on {problem} task {number} is measured from {points[0]} against {points[1]}"
    return None
