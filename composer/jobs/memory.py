"""What a job needs of the machine's or the card's memory, and the refusal of one that cannot fit."""

from collections import Counter
from math import inf
from numbers import Real
from typing import TYPE_CHECKING

from composer.jobs.work import Work

if TYPE_CHECKING:
    from composer.engine import Algorithm, Component
    from composer.engine.limits import Sizes

# What a process takes before it holds any population: Python, torch, Numba and the compiled loops.
PROCESS_BYTES = 350 * 2**20
# The Python objects that stand for one task in the problem, the plan and the result.
TASK_BYTES = 3000
_ALL_PAIRS = ", which needs a table of all pairs of tasks,"
_TRANSFERS = "the count of transfers between pairs of tasks"


def search_bytes(algorithm: "Algorithm", runs: int, shape: tuple[int, int, int, int], device: str) -> Counter[str]:
    """The peak bytes of one block, by what needs them: a component under its class's name, and the rest under "".

    `shape` is the number of tasks and of members, and the most genes and objectives.
    """
    from composer.engine.limits import Sizes, bytes_needed
    from composer.engine.roles import walk

    needs, sizes = Counter({"": bytes_needed(runs, *shape, device=device)}), Sizes(runs, *shape)
    for component in walk(list(algorithm.components().values())):
        name = type(component).__name__
        needs[name] += _declared(component, "bytes_needed", sizes)
        needs[name + _ALL_PAIRS] += _declared(component, "pair_bytes", sizes)
    return needs


def result_bytes(algorithm: "Algorithm", work: Work) -> Counter[str]:
    """The peak bytes of a problem's result and of the blocks that are joined into it, likewise by what needs them."""
    tasks, members, dim, n_obj = work.shape
    points = min(work.history_points, work.budget) + 1
    kept = sum(plan.hv_waits for plan in work.scoring) * points * members * n_obj
    numbers = tasks * members * (dim + n_obj + 1) + points * tasks * len(work.metrics) + kept
    # A pair has its number and two counts at each point, in the block, in the joined blocks and in the result.
    transfers = work.runs * tasks * _sources_met(algorithm, work) * 3 * 8 * (1 + len(work.transfer_points))
    return Counter({"": 2 * 8 * work.runs * numbers + tasks * TASK_BYTES, _TRANSFERS: transfers})


def check_memory(needed: int, room: int, where: str, needs: Counter[str]) -> None:
    """Refuse a job that needs more than there is room for. `needs` says what takes how much, and so names the cause."""
    if needed <= room:
        return
    advice = "lower runs, pop_size, block_size or workers"
    name, largest = max(needs.items(), key=lambda item: item[1], default=("", 0))
    if name == _TRANSFERS or name.endswith(_ALL_PAIRS):
        advice = (
            f"{name} takes {largest / 1e9:,.1f} GB; solve fewer tasks at once, or choose an option that keeps a short "
            "list of partners for each task, as source=near_partner and algo=medley2 do"
        )
    elif name:
        advice = f"{name} takes {largest / 1e9:,.1f} GB for each block; choose another option, or {advice}"
    raise ValueError(
        f"this job needs about {needed / 1e9:,.1f} GB of memory, and {where} has {room / 1e9:,.1f} GB: {advice}"
    )


def _declared(component: "Component", method: str, sizes: "Sizes") -> int:
    needed = getattr(component, method)(sizes)
    if not (isinstance(needed, Real) and 0 <= float(needed) < inf):
        raise ValueError(
            f"{type(component).__name__}.{method} returned {needed!r}; return a number of bytes, 0 or more"
        )
    return int(float(needed))


def _sources_met(algorithm: "Algorithm", work: Work) -> int:
    """About how many tasks, itself included, one task learns from in a run."""
    from composer.engine import Source
    from composer.engine.roles import held_by, walk

    choosers = [part for part in walk([algorithm.source]) if not any(isinstance(x, Source) for x in held_by(part))]
    if any(isinstance(part, Source) and part.most_partners is None for part in choosers):
        others = work.budget // 3  # about the usual share of transfers, each from another task
    else:
        others = max(part.most_partners or 0 for part in walk(list(algorithm.components().values())))
        if others and work.problem.tasks[0].features is None:  # Such lists change a partner every few steps.
            others += work.budget // work.pop_size // 2
    return min(len(work.problem.tasks), 1 + others)
