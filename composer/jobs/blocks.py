"""How a problem's runs are split into blocks, and how a block is seeded. Every result depends on both rules."""

import hashlib
from bisect import bisect_left
from collections.abc import Callable

from composer.jobs.devices import card_memory
from composer.jobs.errors import warn

# Larger blocks outgrow the processor's cache.
CPU_BLOCK_GENES = 400_000
CUDA_MEMORY_SHARE = 0.5  # the rest is left to the objectives


def block_sizes(runs: int, tasks: int, pop_size: int, dim: int, *, most: int | None = None) -> list[int]:
    """The number of runs in each block: an even split into the fewest blocks of at most `most` runs.

    The default is the CPU's limit. `dim` is the largest task's.
    """
    count = -(-runs // (most or largest_cpu_block(runs, tasks, pop_size, dim)))
    size, larger = divmod(runs, count)
    return [size + 1] * larger + [size] * (count - larger)


def largest_cpu_block(runs: int, tasks: int, pop_size: int, dim: int) -> int:
    """As many runs as have `CPU_BLOCK_GENES` genes. The more there are, the more share a step's fixed cost."""
    return max(1, min(CPU_BLOCK_GENES // (tasks * pop_size * dim), runs))


def largest_card_block(runs: int, needed: Callable[[int], int], device: str) -> int:
    """As many runs as fill half of the card, given the bytes `needed` for a number of runs.

    The numbers depend on the blocks, so these shrink to the card's free memory only if they would not fit otherwise.
    """

    def most_within(room: float) -> int:
        return 1 + bisect_left(range(2, runs + 1), True, key=lambda count: needed(count) > room)

    free, total = card_memory(device)
    usual = most_within(CUDA_MEMORY_SHARE * total)
    if usual == 1 or needed(usual) <= free:
        return usual
    fewer = most_within(CUDA_MEMORY_SHARE * free)
    warn(
        f"the GPU has only {free / 1e9:,.1f} GB free, so a block has {fewer} runs and not {usual}; "
        f"give block_size={fewer} to repeat or resume this job"
    )
    return fewer


def block_seed(seed: int, problem: str, index: int) -> int:
    """A hash of 32 bits, which is all that torch's CPU generator reads."""
    return int.from_bytes(hashlib.sha256(f"{seed}/{problem}/{index}".encode()).digest()[:4], "big")
