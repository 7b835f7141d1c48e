"""The field's statistics, on SciPy. Every function takes costs: smaller is better, and a failed run is +inf."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Sample = NDArray[np.float64]

ALPHA = 0.05
BETTER, SAME, WORSE = "+", "=", "-"


@dataclass(frozen=True)
class Test:
    """A two-sided test of one sample against another; `mark` says how the first stands."""

    p: float
    mark: str


def costs(scores: Sample, *, larger_is_better: bool) -> Sample:
    """Scores as costs. A score that is not finite is a failure, whatever its sign."""
    return np.where(np.isfinite(scores), -scores if larger_is_better else scores, np.inf)


def mean(sample: Sample) -> float:
    """A mean that the order and number of equal runs cannot change, so that ties stay ties."""
    runs = sample.tolist()  # a table takes thousands of means of a few dozen runs, where numpy is the slower
    if not all(map(math.isfinite, runs)):
        return sum(run for run in runs if not math.isfinite(run))
    return float(runs[0]) if min(runs) == max(runs) else math.fsum((sample / len(runs)).tolist())


def deviation(sample: Sample) -> float:
    """The sample standard deviation; NaN for a single run or with a failed one."""
    if len(sample) < 2 or not np.isfinite(sample).all():
        return math.nan
    return math.hypot(*(sample - mean(sample))) / math.sqrt(len(sample) - 1)


def least_p(first: int, second: int) -> float:
    """The smallest p that a two-sided rank-sum test can give for samples of these sizes."""
    return min(1.0, 2 / math.comb(first + second, first))


def rank_sum(pairs: Sequence[tuple[Sample, Sample]], *, holm: bool = False) -> list[Test]:
    """Wilcoxon's rank-sum test on each pair; with `holm`, the pairs are one family."""
    p, shift = np.ones(len(pairs)), np.zeros(len(pairs))
    # SciPy picks the exact or the normal form once per call, so a batch holds pairs for which it would pick the same.
    batches = defaultdict(list)
    for index, (first, second) in enumerate(pairs):
        distinct = len(np.unique(np.concatenate([first, second])))
        if distinct > 1:
            batches[len(first), len(second), distinct < len(first) + len(second)].append(index)
    for (n, m, _), batch in batches.items():
        ranks = stats.rankdata([np.concatenate(pairs[index]) for index in batch], axis=1)
        result = stats.mannwhitneyu(ranks[:, :n], ranks[:, n:], axis=1)
        # With ties and few runs the normal form undercuts what any permutation could give.
        p[batch] = np.maximum(result.pvalue, least_p(n, m))
        shift[batch] = result.statistic - n * m / 2
    if holm:
        p = holm_adjusted(p)
    marks = np.where(p < ALPHA, np.where(shift < 0, BETTER, WORSE), SAME)
    return [Test(float(value), str(mark)) for value, mark in zip(p, marks, strict=True)]


def holm_adjusted(p: Sample) -> Sample:
    """Holm's step-down adjustment of a family of p-values."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def friedman(means: Sample) -> tuple[Sample, float]:
    """Average ranks of `means[tasks, algorithms]`, and the p of the hypothesis that all are level.

    For two algorithms Friedman's test is the sign test, and that is taken exactly.
    """
    ranks = stats.rankdata(means, axis=1)
    decided = ranks.min(axis=1) < ranks.max(axis=1)
    if not decided.any():
        p = 1.0
    elif ranks.shape[1] == 2:
        p = stats.binomtest(int((ranks[:, 0] == 1).sum()), int(decided.sum())).pvalue
    else:
        p = stats.friedmanchisquare(*ranks.T).pvalue
    return ranks.mean(axis=0), float(p)


def critical_difference(algorithms: int, tasks: int) -> float:
    """The least difference of two average ranks that Nemenyi's test finds significant."""
    quantile = stats.studentized_range.ppf(1 - ALPHA, algorithms, np.inf)
    return float(quantile * math.sqrt(algorithms * (algorithms + 1) / (12 * tasks)))


def standard_scores(samples: Sequence[Sample]) -> Sample:
    """Each algorithm's mean on one task, in deviations of all their runs pooled. MSS is its mean over tasks."""
    pooled = np.concatenate(samples)
    pooled = pooled[np.isfinite(pooled)]
    means = np.array([mean(sample) for sample in samples])
    spread = deviation(pooled)
    return (means - mean(pooled)) / spread if spread > 0 else np.where(np.isfinite(means), 0.0, np.inf)


def ratio(above: float, below: float) -> float:
    """`above / below` where both are positive and finite, and otherwise NaN."""
    return above / below if 0 < above < math.inf and 0 < below < math.inf else math.nan


def geometric_mean(ratios: Sequence[float]) -> tuple[float, int]:
    """The geometric mean of the ratios that exist, and their number."""
    known = [value for value in ratios if 0 < value < math.inf]
    return (float(stats.gmean(known)) if known else math.nan), len(known)
