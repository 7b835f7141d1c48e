"""The point from which `hv` is measured where nobody has given one. It follows from the first populations.

A penalty, the large number that an objective returns where it cannot be evaluated, must not set that point: every
front would then have the same hypervolume.
"""

import numpy as np

# The point lies this share of the first populations' range beyond their worst values.
MARGIN = 0.1
# A value is a penalty if the gap below it is this many times the extent of all lower values. Less is enough if
# several points share the value, and more is needed if the lower values are too few to show their extent.
GAP, GAP_IF_SHARED, GAP_IF_FEW = 1e2, 1e1, 1e6
# No objective is taken to mean a value this large, nor, if a whole population has it, a value of the second size.
ALWAYS_PENALTY, PENALTY_IF_FLAT = 1e100, 1e3


def ordinary_span(f: np.ndarray) -> np.ndarray:
    """The least and the largest values [2, n_obj] of the points f[n, n_obj] that neither failed nor have a penalty."""
    f = f[np.isfinite(f).all(axis=1)]
    if len(f):
        f = f[(f <= [_largest_ordinary(values) for values in f.T]).all(axis=1)]
    return np.stack([f.min(axis=0), f.max(axis=0)]) if len(f) else np.full((2, f.shape[1]), np.nan)


@np.errstate(over="ignore")
def _largest_ordinary(values: np.ndarray) -> float:
    levels, counts = np.unique(values, return_counts=True)
    gap, extent = np.diff(levels), levels[:-1] - levels[0]
    size = np.maximum(extent, abs(levels[:-1]))
    enough = (np.arange(len(gap)) >= 2) & (2 * counts[:-1].cumsum() >= len(values))
    far = (size > 0) & (gap > size * np.where(counts[1:] > 1, GAP_IF_SHARED, GAP_IF_FEW))
    before_penalty = (enough & (gap > GAP * extent)) | far | (levels[1:] >= ALWAYS_PENALTY)
    return levels[before_penalty.argmax() if before_penalty.any() else -1]


@np.errstate(over="ignore")
def choose_point(spans: np.ndarray, final: np.ndarray) -> np.ndarray | None:
    """The reference point [n_obj], or None if no point had finite values.

    Args:
        spans: [runs, 2, n_obj], the `ordinary_span` of each run's first population.
        final: [n, n_obj], the feasible members at the end. They stand in if every first point failed or had a penalty.
    """
    spans = spans[np.isfinite(spans).all(axis=(1, 2))]
    low, high = spans[:, 0], spans[:, 1]
    least = np.concatenate([low, final]).min(axis=0, initial=np.inf)
    flat = (low == high) & (high >= PENALTY_IF_FLAT) & (high > GAP_IF_SHARED * abs(least))
    ordinary = spans[~(flat | (high >= ALWAYS_PENALTY)).any(axis=1)]
    for seen in (ordinary.reshape(-1, final.shape[1]), ordinary_span(final), high):
        if len(seen) and np.isfinite(seen).all():
            extent = np.ptp(seen, axis=0)
            return np.minimum(seen.max(axis=0) + MARGIN * np.where(extent > 0, extent, 1), np.finfo(float).max)
    return None
