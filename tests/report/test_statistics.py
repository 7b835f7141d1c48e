import math

import numpy as np
import pytest
from scipy import stats

from composer.report import statistics


def test_each_pair_gets_the_p_that_scipy_gives_it_alone():
    random = np.random.default_rng(0)
    pairs = [
        (random.normal(size=n).round(digits), random.normal(shift, size=m).round(digits))
        for n, m in ((5, 6), (30, 30), (20, 7))
        for digits in (1, 9)
        for shift in (-1.5, 0, 1.5)
    ]
    tests = statistics.rank_sum(pairs)
    for (first, second), test in zip(pairs, tests, strict=True):
        p = stats.mannwhitneyu(first, second).pvalue
        assert test.p == pytest.approx(p)
        assert test.mark == ("=" if p >= 0.05 else "+" if first.mean() < second.mean() else "-")
    assert {test.mark for test in tests} == {"+", "=", "-"}


def test_swapping_the_samples_swaps_the_mark():
    random = np.random.default_rng(1)
    pairs = [(random.integers(0, 4, 12) * 1.0, random.integers(0, 4, 9) + random.integers(-2, 3)) for _ in range(50)]
    forward, backward = statistics.rank_sum(pairs), statistics.rank_sum([pair[::-1] for pair in pairs])
    assert [{"+": "-", "=": "=", "-": "+"}[test.mark] for test in forward] == [test.mark for test in backward]


def test_the_mark_follows_the_ranks_and_not_an_outlier():
    (test,) = statistics.rank_sum([(np.array([*range(19), 1e9]), np.arange(100.0, 120))])
    assert test.mark == "+"


@pytest.mark.parametrize("value", [0.0, 3.0, math.inf])
def test_all_ties_are_level(value):
    (test,) = statistics.rank_sum([(np.full(30, value), np.full(30, value))])
    assert (test.p, test.mark) == (1, "=")


def test_ties_do_not_make_three_runs_significant():
    (test,) = statistics.rank_sum([(np.zeros(3), np.ones(3))])
    assert (test.p, test.mark) == (pytest.approx(2 / 20), "=")


def test_holm_steps_down():
    adjusted = statistics.holm_adjusted(np.array([0.01, 0.04, 0.03, 0.005, 0.9]))
    assert adjusted == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_friedman_equals_scipy_on_the_raw_means():
    means = np.random.default_rng(2).normal([0, 0.5, 1, 1], size=(15, 4)).round(1)
    ranks, p = statistics.friedman(means)
    assert p == pytest.approx(stats.friedmanchisquare(*means.T).pvalue)
    assert ranks == pytest.approx(np.mean([stats.rankdata(row) for row in means], axis=0))


def test_two_algorithms_get_the_sign_test():
    ranks, p = statistics.friedman(np.array([[0, 1.0]] * 5 + [[1, 1]]))
    assert ranks == pytest.approx([6.5 / 6, 11.5 / 6])
    assert p == pytest.approx(2 / 2**5)


def test_friedman_on_all_ties_finds_nothing():
    ranks, p = statistics.friedman(np.ones((4, 3)))
    assert (ranks.tolist(), p) == ([2, 2, 2], 1)


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_standard_scores_are_means_of_pooled_z_scores_at_any_scale(scale):
    runs = np.random.default_rng(3).normal(size=(3, 10))
    expected = stats.zscore(runs, axis=None, ddof=1).mean(axis=1)
    assert statistics.standard_scores(list(runs * scale)) == pytest.approx(expected)


def test_equal_runs_have_one_mean_whatever_their_order_and_number():
    runs = np.random.default_rng(4).random(30)
    assert statistics.mean(runs) == statistics.mean(np.sort(runs))
    assert {statistics.mean(np.full(n, 0.1)) for n in range(1, 40)} == {0.1}


@pytest.mark.parametrize(("algorithms", "quantile"), [(2, 1.960), (4, 2.569), (6, 2.850), (10, 3.164)])
def test_the_critical_difference_follows_the_tabulated_quantiles_of_nemenyis_test(algorithms, quantile):
    expected = quantile * np.sqrt(algorithms * (algorithms + 1) / (6 * 14))
    assert statistics.critical_difference(algorithms, 14) == pytest.approx(expected, rel=1e-3)
