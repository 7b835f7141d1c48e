"""Which of the audit's controls do not apply to a job, as the sweep and the report both say."""

from composer.problems.catalogue import NAMES, why_unshiftable
from composer.results.manifest import Manifest


def unshiftable(job: Manifest) -> dict[str, str]:
    """Return the job's problems that cannot be shifted, each with the reason."""
    node = job.config.get("suite", {})
    # A suite of the user's own has its tasks in a file, or builds on one of ours, which it need not name.
    by_problems = (suite for suite, names in NAMES.items() if set(job.problems) <= set(names))
    candidates = [job.suite, node.get("base"), "custom" if node.get("tasks") else None, *by_problems]
    base = next((name for name in candidates if name in (*NAMES, "custom")), job.suite)
    return {problem: reason for problem in job.problems if (reason := why_unshiftable(base, problem))}


def shift_left_out(job: Manifest) -> str | None:
    """Return a sentence on where the shifted controls do not apply and why, or None if they apply throughout."""
    if not (reasons := unshiftable(job)):
        return None
    reason = next(iter(reasons.values()))
    where = job.suite if len(reasons) == len(job.problems) else f"{', '.join(reasons)} of {job.suite}"
    return f"The controls shifted and shifted_no_transfer are left out on {where}: {reason}."
