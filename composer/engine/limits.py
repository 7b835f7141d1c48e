"""How much memory a search takes."""

LIVE_COPIES = 16  # of the population's genes, at the fullest moment of a step
SCRATCH = 64 << 20  # chunked pairwise work


def bytes_needed(runs: int, tasks: int, pop_size: int, dim: int, n_obj: int) -> int:
    """A generous estimate of a search's peak memory in float64, without what the objectives need."""
    members = runs * tasks * pop_size * (LIVE_COPIES * (dim + 2 * n_obj + 4))
    one_group_pairwise = 3 * (2 * pop_size) ** 2
    task_pairs = tasks * tasks * (4 * runs + 2 * dim)
    return 8 * (members + one_group_pairwise + task_pairs) + SCRATCH
