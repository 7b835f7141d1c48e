"""Main effects and interactions of two factors, with simultaneous intervals, in a factorial design that may have gaps.

A *cell* is a combination with one option of each factor. Every estimate is a weighted sum of the cells' means, and
the weights follow from the design alone. So each cell counts equally, however many runs it has.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import linalg, stats

from composer.report.statistics import ALPHA, Sample

Combination = tuple[str, ...]
Term = tuple[int, ...]  # one factor or two, by their places in a combination

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Estimates:
    """A term's values, by option [options] or by pair of options [options, options]. They sum to 0 along each axis."""

    value: Sample
    margin: Sample
    """Half the width of each interval."""
    p: Sample
    """Two-sided, with Bonferroni's correction."""

    @property
    def found(self) -> np.ndarray:
        return self.p < ALPHA

    @property
    def size(self) -> float:
        """The root mean square, by which terms are compared."""
        return float(np.sqrt(np.mean(self.value**2)))


class Design:
    """The cells that were run, under the model of all main effects and all interactions of two factors."""

    def __init__(self, cells: Sequence[Combination]) -> None:
        self.cells = list(cells)
        self.options = [list(dict.fromkeys(column)) for column in zip(*cells, strict=True)]
        self.factors = [factor for factor, options in enumerate(self.options) if len(options) > 1]
        self.terms: list[Term] = [*combinations(self.factors, 1), *combinations(self.factors, 2)]
        self.combinations = math.prod(map(len, self.options))
        self.weights = self._weights()
        """By term, [options, cells] or [options, options, cells]. None if the cells cannot tell the terms apart."""

    def _weights(self) -> dict[Term, Sample] | None:
        """Least squares, with each term in a basis of the vectors that sum to 0 over every factor's options."""
        shapes = {term: [len(self.options[factor]) for factor in term] for term in self.terms}
        if 1 + sum(math.prod(size - 1 for size in shape) for shape in shapes.values()) > len(self.cells):
            return None
        bases, columns = {}, [np.ones((len(self.cells), 1))]
        for term, shape in shapes.items():
            first, *second = (linalg.helmert(size).T for size in shape)
            bases[term] = np.kron(first, *second) if second else first
            places = [[self.options[factor].index(cell[factor]) for cell in self.cells] for factor in term]
            columns.append(bases[term][np.ravel_multi_index(places, shape)])
        model = np.hstack(columns)
        if np.linalg.matrix_rank(model) < model.shape[1]:
            return None
        _, *rows = np.split(np.linalg.pinv(model), np.cumsum([block.shape[1] for block in columns])[:-1])
        return {term: (bases[term] @ own).reshape(*shapes[term], -1) for term, own in zip(shapes, rows, strict=True)}

    @property
    def tests(self) -> int:
        """The number of distinct hypotheses. The two effects of a factor with two options are one, with two signs."""
        distinct = [1 if len(options) == 2 else len(options) for options in self.options]
        return sum(math.prod(distinct[factor] for factor in term) for term in self.terms)

    def estimate(self, weights: Sample, scores: Sample) -> Estimates:
        """Estimate the sums with `weights[..., cells]` from `scores[cells, runs]`, where NaN is a missing run.

        Jobs with one seed start from the same populations, and some may be the same algorithm, so the cells are not
        independent. Different runs are. The variance is therefore taken between runs, of the sum over cells: with
        equal numbers of runs this is the one-sample t-test on the estimates that the single runs give.
        """
        runs, means = np.isfinite(scores).sum(axis=1), np.nanmean(scores, axis=1)
        residuals = np.nan_to_num(scores - means[:, None]) / np.sqrt(runs * (runs - 1))[:, None]
        value = weights @ means
        error = np.maximum(np.linalg.norm(weights @ residuals, axis=-1), _ROUNDING)
        freedom = runs.min() - 1
        p = np.minimum(1, self.tests * 2 * stats.t.sf(np.abs(value) / error, freedom))
        return Estimates(value, stats.t.isf(ALPHA / 2 / self.tests, freedom) * error, p)


def usable_design(cells: Sequence[Combination]) -> Design | None:
    """Return the design of these cells, without as many of the least complete options as keep it from being estimated.

    It is None if that would cost over half of the cells, or leave fewer than two factors.
    """
    kept = list(cells)
    while kept and 2 * len(kept) >= len(cells) and len((design := Design(kept)).factors) > 1:
        if design.weights is not None:
            return design
        counts = Counter((factor, cell[factor]) for cell in kept for factor in design.factors)
        factor, option = min(counts, key=lambda pair: counts[pair] * len(design.options[pair[0]]))
        kept = [cell for cell in kept if cell[factor] != option]
    return None


def standardise(costs: Sample) -> tuple[Sample, Sample | None]:
    """Put the costs [runs] of all jobs on one task on a scale that all tasks share.

    Returns their standard scores, and their logarithms if the task has a ratio scale. That is so for errors, which
    are never negative: a part that halves the error then has one effect, whatever the other parts are. An error of 0
    counts as the least positive one. A failed run counts as one deviation worse than the worst other run.
    """
    finite = np.isfinite(costs)
    values, positive = costs[finite], costs[finite & (costs > 0)]
    # A solved task may score a rounding error below 0.
    is_ratio = len(positive) > 0 and values.min() >= -_ROUNDING * min(1, positive.max())
    values = np.log(np.maximum(values, positive.min())) if is_ratio else values / np.abs(values).max(initial=1e-300)
    is_flat = not len(values) or values.min() == values.max()
    scores = np.full(len(costs), 1.0 if not len(values) else values.max() + (1.0 if is_flat else values.std()))
    scores[finite] = values
    standard = np.zeros(len(costs)) if scores.min() == scores.max() else (scores - scores.mean()) / scores.std(ddof=1)
    return standard, scores if is_ratio and finite.all() else None
