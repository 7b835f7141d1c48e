"""Whether two entries were measured alike."""

from collections import Counter

import numpy as np

from composer.report.entry import SPENT, Entry, Settings
from composer.results import stops

# Other tools stop at the end of a generation, so their evaluations only come near the budget.
BUDGET_TOLERANCE = 0.05


def budgets(entry: Entry) -> dict[str, float]:
    """Evaluations per task, by problem: the budget, or where runs stopped early the mean of what they spent.

    A CSV file states them through the metric `evaluations`, if at all.
    """
    spent: dict[str, list[float]] = {}
    for (problem, _), sample in entry.scores.get(SPENT, {}).items():
        spent.setdefault(problem, []).extend(sample[np.isfinite(sample)])
    plans = entry.manifest.problems if entry.manifest else {}
    means = {problem: float(np.mean(values)) for problem, values in spent.items() if values}
    return means | {name: plan.budget for name, plan in plans.items() if not plan.stopped_early}


def early_stops(entries: list[Entry]) -> str | None:
    """A sentence on the entries that have runs which did not spend their budget, or None."""
    phrases = []
    for entry in entries:
        plans = list(entry.manifest.problems.values()) if entry.manifest else []
        if any(plan.stopped_early for plan in plans):
            reasons = (reason for plan in plans for reason in Counter(plan.stop_reasons).elements())
            spent, allowed = np.mean(list(budgets(entry).values())), np.mean([plan.budget for plan in plans])
            phrases.append(f"{entry.name} spent {spent:,.0f} of {allowed:,.0f} ({stops.in_words(reasons)})")
    if not phrases:
        return None
    return f"Runs stopped early, so budgets may be unequal. In mean evaluations per task, {'; '.join(phrases)}."


def _same_stopping_rule(first: Entry, second: Entry, problem: str) -> bool:
    """Jobs with one budget, target and time limit are alike although they spend unequally. No callback is known."""
    rules = []
    for job in (first.manifest, second.manifest):
        if job is None or "callback" in job.problems[problem].stop_reasons:
            return False
        rules.append((job.problems[problem].budget, job.config.get("target"), job.config.get("max_seconds")))
    return rules[0] == rules[1]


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
        unequal = abs(ours[problem] - theirs[problem]) > tolerance * min(ours[problem], theirs[problem])
        if unequal and not _same_stopping_rule(first, second, problem):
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
