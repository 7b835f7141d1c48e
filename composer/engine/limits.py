"""How much memory a search takes. The estimates are generous, in float64, and leave out what the objectives need."""

from typing import NamedTuple

from composer.kernels.routes import CPU_CHUNK, DEVICE_CHUNK

LIVE_COPIES = 16  # of the population's genes, at the fullest moment of a step
CPU_SCRATCH = 16 * 8 * CPU_CHUNK
DEVICE_CHUNKS = 6  # how many arrays of a chunk's size a pairwise kernel holds at once


class Sizes(NamedTuple):
    """The sizes of one block of runs. `genes` and `objectives` are the most that any task has."""

    runs: int
    tasks: int
    pop_size: int
    genes: int
    objectives: int

    @property
    def groups(self) -> int:
        return self.runs * self.tasks

    @property
    def pairs(self) -> int:
        """The entries of a table of all pairs of tasks, with one such table for each run."""
        return self.groups * self.tasks


def bytes_needed(runs: int, tasks: int, pop_size: int, dim: int, n_obj: int, *, device: str = "cpu") -> int:
    """The peak memory of any search: its members, children and scratch space. Components declare what they add."""
    members = runs * tasks * pop_size * (LIVE_COPIES * (dim + 2 * n_obj + 4))
    one_group_pairwise = 3 * (2 * pop_size) ** 2
    # Work on all pairs of members, or of tasks, is done in chunks, which are far larger on a card.
    pairs = runs * tasks * max((2 * pop_size) ** 2 * n_obj, tasks * max(pop_size, dim), pop_size**2 * dim // 8)
    scratch = CPU_SCRATCH if device == "cpu" else 8 * DEVICE_CHUNKS * min(pairs, DEVICE_CHUNK)
    return 8 * (members + one_group_pairwise) + scratch
