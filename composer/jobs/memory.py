"""What a job needs of the machine's or the card's memory, and the refusal of one that cannot fit."""

from collections import Counter
from math import inf
from numbers import Real
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from composer.engine import Algorithm


def search_bytes(algorithm: "Algorithm", runs: int, shape: tuple[int, int, int, int], device: str) -> Counter[str]:
    """The peak bytes of one block, by what needs them: a component under its class's name, and the rest under "".

    `shape` is the number of tasks and of members, and the most genes and objectives.
    """
    from composer.engine.limits import Sizes, bytes_needed
    from composer.engine.roles import walk

    needs = Counter({"": bytes_needed(runs, *shape, device=device)})
    for component in walk(list(algorithm.components().values())):
        name, needed = type(component).__name__, component.bytes_needed(Sizes(runs, *shape))
        if not (isinstance(needed, Real) and 0 <= needed < inf):
            raise ValueError(f"{name}.bytes_needed returned {needed!r}; return a number of bytes, 0 or more")
        needs[name] += int(needed)
    return needs


def check_memory(needed: int, room: int, where: str, needs: Counter[str]) -> None:
    """Refuse a job that needs more than there is room for. `needs` is from `search_bytes`, and names the cause."""
    if needed <= room:
        return
    advice = "lower runs, pop_size, block_size or workers"
    name, largest = max(needs.items(), key=lambda item: item[1], default=("", 0))
    if name:
        advice = f"{name} takes {largest / 1e9:,.1f} GB for each block; choose another option, or {advice}"
    raise ValueError(
        f"this job needs about {needed / 1e9:,.1f} GB of memory, and {where} has {room / 1e9:,.1f} GB: {advice}"
    )
