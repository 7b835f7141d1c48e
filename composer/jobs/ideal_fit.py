"""Whether a declared ideal point suits the front that was found.

A task that declares `ideal` is compared on its raw objectives, measured from that point, as in the papers. During the
search a loose point cannot be told from a front that is still far away, so it is judged afterwards.
"""

import numpy as np

from composer.problems import Task
from composer.problems.shipped import is_shipped
from composer.results import Result

# At either limit, the IGD of a decomposition on ZDT1 is two to three times that without `ideal`.
LOOSEST = 1.0  # the distance from the ideal point to the front, over the front's own length
MOST_UNLIKE = 5.0  # the front's length in one objective, over that in another


def ideal_misfit(task: Task, result: Result, number: int) -> str | None:
    """What is wrong with the `ideal` of the user's task `number`, by the median run, if anything is."""
    if task.ideal is None or task.n_obj == 1 or is_shipped(task):
        return None
    fronts = [np.unique(front, axis=0) for run in range(result.runs) if len(front := result.front(number, run).f)]
    if not fronts:
        return None
    # The largest value is left out, since it may be a penalty or belong to a stray point.
    ends = [np.sort(front, axis=0)[[0, -2 if len(front) > 3 else -1]] for front in fronts]
    with np.errstate(all="ignore"):
        least, most = np.median(ends, axis=0)
        length = most - least
        loose = np.flatnonzero(least - task.ideal > LOOSEST * length)
        lengths = length[length > 0]
        unlike = len(lengths) > 1 and lengths.max() > MOST_UNLIKE * lengths.min()
    if len(loose):
        first = loose[0]
        return (
            f"declares ideal {task.ideal[first]:g} in objective {first + 1}, but its front lies between "
            f"{least[first]:.4g} and {most[first]:.4g}: the bound is loose, the objectives have unlike scales, or "
            "the search is still far from the front"
        )
    if unlike:
        shortest, longest = lengths.min(), lengths.max()
        return f"declares ideal, but its front is {shortest:.3g} long in one objective and {longest:.3g} in another"
    return None
