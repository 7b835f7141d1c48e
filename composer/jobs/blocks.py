"""How a problem's runs are split into blocks, and how a block is seeded. Every result depends on both rules."""

import hashlib

# Larger blocks outgrow the processor's cache.
CPU_BLOCK_GENES = 400_000
CUDA_MEMORY_SHARE = 0.5


def block_sizes(
    runs: int, tasks: int, pop_size: int, dim: int, n_obj: int = 1, *, device: str = "cpu", most: int | None = None
) -> list[int]:
    """The number of runs in each block: an even split into the fewest blocks of at most `most` runs.

    By default a CPU block has at most `CPU_BLOCK_GENES` genes, and there are at least two, so that one problem can
    use two cores. A CUDA block is as large as the card's memory allows. `dim` and `n_obj` are the largest task's.
    """
    count = -(-runs // (most or largest_block(runs, tasks, pop_size, dim, n_obj, device=device)))
    size, larger = divmod(runs, count)
    return [size + 1] * larger + [size] * (count - larger)


def largest_block(runs: int, tasks: int, pop_size: int, dim: int, n_obj: int, *, device: str) -> int:
    """The default limit on a block's runs."""
    if device == "cpu":
        return max(1, min(CPU_BLOCK_GENES // (tasks * pop_size * dim), -(-runs // 2)))
    from composer.engine import bytes_needed
    from composer.jobs.machine import card_memory

    room, fits, too_many = CUDA_MEMORY_SHARE * card_memory(device), 1, runs + 1
    while too_many - fits > 1:
        middle = (fits + too_many) // 2
        fits, too_many = (
            (middle, too_many) if bytes_needed(middle, tasks, pop_size, dim, n_obj) <= room else (fits, middle)
        )
    return fits


def block_seed(seed: int, problem: str, index: int) -> int:
    """A hash of 32 bits, which is all that torch's CPU generator reads."""
    return int.from_bytes(hashlib.sha256(f"{seed}/{problem}/{index}".encode()).digest()[:4], "big")
