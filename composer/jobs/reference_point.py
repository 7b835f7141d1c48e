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
    """The least and the largest values [..., 2, n_obj] of those points f[..., n, n_obj] that are ordinary.

    A point that failed or has a penalty is not. A set without an ordinary point gets NaN.
    """
    f = np.where(np.isfinite(f).all(axis=-1, keepdims=True), f, np.nan)
    largest = _largest_ordinary(np.sort(f.swapaxes(-1, -2)))[..., None, :]
    f = np.where((f <= largest).all(axis=-1, keepdims=True), f, np.nan)
    return np.stack([extreme.reduce(f, axis=-2, initial=np.nan) for extreme in (np.fmin, np.fmax)], axis=-2)


@np.errstate(over="ignore", invalid="ignore")
def _largest_ordinary(values: np.ndarray) -> np.ndarray:
    """For rising values[..., n] with NaN at their end, the last before the first penalty, or else infinity."""
    lower, upper = values[..., :-1], values[..., 1:]
    gap, extent = upper - lower, lower - values[..., :1]
    size, is_shared = np.maximum(extent, abs(lower)), np.diff(upper, append=np.nan) == 0
    is_past_half = 2 * np.arange(1, values.shape[-1]) >= np.isfinite(values).sum(axis=-1, keepdims=True)
    enough = ((gap > 0).cumsum(axis=-1) > 2) & is_past_half
    far = (size > 0) & (gap > size * np.where(is_shared, GAP_IF_SHARED, GAP_IF_FEW))
    before_penalty = (gap > 0) & ((enough & (gap > GAP * extent)) | far | (upper >= ALWAYS_PENALTY))
    return lower.min(axis=-1, where=before_penalty, initial=np.inf)


@np.errstate(over="ignore")
def choose_points(spans: np.ndarray, final: np.ndarray) -> np.ndarray:
    """Each task's reference point, as [tasks, n_obj]. It is NaN where no point had finite values.

    Args:
        spans: [tasks, runs, 2, n_obj], the `ordinary_span` of each run's first population.
        final: [tasks, n, n_obj], the members at the end, with NaN for those that are not feasible. They stand in if
            every first point failed or had a penalty.
    """
    spans = np.where(np.isfinite(spans).all(axis=(2, 3), keepdims=True), spans, np.nan)
    low, high = spans[:, :, 0], spans[:, :, 1]
    least = np.fmin.reduce(np.concatenate([low, final], axis=1), axis=1, keepdims=True)
    flat = (low == high) & (high >= PENALTY_IF_FLAT) & (high > GAP_IF_SHARED * abs(least))
    only_penalties = (flat | (high >= ALWAYS_PENALTY)).any(axis=2)
    ordinary = np.where(only_penalties[..., None, None], np.nan, spans)
    points = _beyond(ordinary.reshape(len(spans), -1, spans.shape[3]))
    for fallback in (ordinary_span(final), high):
        points = np.where(np.isnan(points), _beyond(fallback), points)
    return points


def _beyond(seen: np.ndarray) -> np.ndarray:
    """The points [tasks, n_obj] that lie `MARGIN` beyond the worst values of seen[tasks, n, n_obj], NaN aside."""
    worst = np.fmax.reduce(seen, axis=1)
    extent = worst - np.fmin.reduce(seen, axis=1)
    return np.minimum(worst + MARGIN * np.where(extent > 0, extent, 1), np.finfo(float).max)
