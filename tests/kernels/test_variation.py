"""The samplers and operators follow their textbook distributions."""

import numpy as np
import pytest
import torch
from scipy import optimize, stats

from composer.kernels import crossover, gaussians, indexing, mutation, sampling, weights
from composer.kernels.potential import follow_potential
from tests.support import generator

ROWS = 20_000


def full(value, genes=1):
    return torch.full((ROWS, genes), value, dtype=torch.float64)


def alike(ours, plain):
    return stats.ks_2samp(np.ravel(ours), np.ravel(plain)).pvalue > 1e-3


def draws(seed=1):
    return np.random.default_rng(seed).random(ROWS)


@pytest.mark.parametrize("index", [2, 20])
def test_sbx_spreads_as_the_formula(index):
    u = draws()
    beta = np.where(u < 0.5, 2 * u, 1 / (2 - 2 * u)) ** (1 / (index + 1))
    assert alike(crossover.sbx(full(0.4), full(0.6), generator(), index=index), 0.5 - 0.1 * beta)
    both = crossover.sbx(full(0.4), full(0.6), generator(), index=index, exchange=True)
    assert alike(both, 0.5 + np.sign(draws(2) - 0.5) * 0.1 * beta)


def test_sbx_leaves_genes_and_rows_uncrossed_at_the_given_rates():
    child = crossover.sbx(
        full(0.4, 30), full(0.6, 30), generator(), index=20, probability=0.9, gene_rate=0.5, other_side=1
    )
    copies = (child == 0.4).all(1)
    assert copies.double().mean() == pytest.approx(0.1, abs=0.01)
    assert (child[~copies] == 0.6).double().mean() == pytest.approx(0.5, abs=0.01)


def test_bounded_sbx_follows_jmetals_formula():
    low, high, u, side = 0.02, 0.5, draws(), np.sign(draws(2) - 0.5)
    alpha = 2 - (1 + 2 * np.where(side < 0, low, 1 - high) / (high - low)) ** -3
    beta = np.where(u <= 1 / alpha, u * alpha, 1 / (2 - u * alpha)) ** (1 / 3)
    plain = np.where(draws(3) < 0.5, high, (low + high + side * beta * (high - low)) / 2)
    child = crossover.sbx(full(high), full(low), generator(), index=2, gene_rate=0.5, exchange=True, bounded=True)
    assert alike(child, plain)
    assert child.min() > -1e-4


def test_binomial_takes_its_rate_and_always_one_gene():
    assert (crossover.binomial(full(1, 10), full(0, 10), 0.0, generator()).sum(1) == 1).all()
    assert crossover.binomial(full(1, 10), full(0, 10), 0.8, generator()).mean(0) == pytest.approx(0.82, abs=0.015)


def test_polynomial_mutation_follows_both_formulas():
    u, y = draws(), 0.1
    down, up = (2 * u + (1 - 2 * u) * (1 - y) ** 6) ** (1 / 6) - 1, 1 - (2 - 2 * u + (2 * u - 1) * y**6) ** (1 / 6)
    assert alike(
        mutation.polynomial(full(y), generator(), rate=1, index=5, bounded=True), y + np.where(u <= 0.5, down, up)
    )
    plain = np.where(u < 0.5, y * (2 * u) ** (1 / 6), 1 - (1 - y) * (2 - 2 * u) ** (1 / 6))
    assert alike(mutation.polynomial(full(y), generator(), rate=1, index=5, bounded=False), plain)


def test_sparse_mutation_hits_genes_like_independent_coins():
    changed = mutation.polynomial(full(0.5, 50), generator(), rate=0.02, index=20, bounded=True) != 0.5
    assert changed.double().mean(0) == pytest.approx(0.02, abs=0.004)
    assert np.bincount(changed.sum(1))[:4] / ROWS == pytest.approx(stats.binom(50, 0.02).pmf(range(4)), abs=0.01)


def test_distinct_draws_are_uniform_over_ordered_triples():
    picked = sampling.distinct(4, 3, generator(), ROWS).numpy()
    triples, counts = np.unique(picked, axis=0, return_counts=True)
    assert len(triples) == 24
    assert all(len(set(triple)) == 3 for triple in triples)
    assert stats.chisquare(counts).pvalue > 1e-3


def test_a_tournament_is_the_lower_of_two_draws():
    assert alike(sampling.tournament(10, generator(), ROWS), np.floor(10 * np.minimum(draws(1), draws(2))))


def test_categorical_draws_follow_each_rows_weights():
    label = torch.arange(ROWS) % 2
    picked = sampling.categorical(torch.tensor([[1.0, 0, 3], [0, 5, 0]]), label, generator())
    assert np.bincount(picked[::2]) / (ROWS / 2) == pytest.approx([0.25, 0, 0.75], abs=0.015)
    assert (picked[1::2] == 1).all()


def test_grouping_equals_plain_loops():
    label = torch.tensor([2, 0, 2, 2, 0])
    assert indexing.tabulate(label, 3).tolist() == [[1, 4, 5], [5, 5, 5], [0, 2, 3]]
    assert indexing.best_row_by(label, torch.tensor([3.0, np.inf, 1, 2, np.inf]), 3)[1].tolist() == [-1, -1, 2]
    x, matrices = torch.rand(5, 4, generator=generator()), torch.rand(3, 4, 2, generator=generator(1))
    plain = torch.stack([row @ matrices[own] for row, own in zip(x, label, strict=True)])
    torch.testing.assert_close(indexing.multiply_by_label(x, matrices, label), plain)


@pytest.mark.parametrize(("count", "objectives"), [(4, 2), (100, 2), (100, 3), (4, 6), (115, 10)])
def test_weights_are_distinct_points_of_the_simplex_with_its_corners(count, objectives):
    points = weights.spread(count, objectives)
    assert len(np.unique(points, axis=0)) == count
    assert np.allclose(points.sum(1), 1)
    assert (points == 1).sum() == min(count, objectives)


def test_two_layers_have_the_sizes_of_the_emt_pd_paper():
    assert [len(weights.two_layers(*size)) for size in [(230, 10), (420, 20), (495, 30)]] == [230, 420, 495]


def test_the_fitted_mixing_rate_is_scipys_maximum():
    ratio = torch.randn(1, 3, 3, 20, dtype=torch.float64, generator=generator()).sub_(0.7).exp_()
    for a, b in [(0, 1), (0, 2), (1, 2)]:
        both = torch.cat([ratio[0, a, b], ratio[0, b, a]]).numpy()
        best = optimize.minimize_scalar(lambda r, both=both: -np.log(1 + r / 3 * (both - 1)).sum(), bounds=(0, 1)).x
        assert gaussians.likeliest_mixing(ratio)[0, a, b] == pytest.approx(best, abs=0.003)


def test_the_divergence_of_two_archives_equals_torchs():
    x = 3 * torch.randn(2, 40, 3, dtype=torch.float64, generator=generator())
    mean, covariance = gaussians.moments(x, torch.arange(40).expand(2, -1) < 30)
    assert np.allclose(covariance[1], np.cov(x[1, :30].T))
    p, q = (torch.distributions.MultivariateNormal(mean[i], covariance[i]) for i in range(2))
    expected = (torch.distributions.kl_divergence(p, q) + torch.distributions.kl_divergence(q, p)) / 2
    assert gaussians.symmetric_divergence(mean[None], covariance[None])[0, 0, 1] == pytest.approx(expected)


def test_a_potential_follows_the_median_of_its_runs_positive_improvements():
    improvement = torch.tensor([[0.0, 4, 1, 0, 2, 9], [0] * 6]) / 16
    followed, stalled = follow_potential(torch.full((12,), 0.125), improvement, 2)
    assert followed.tolist() == [0, 1, 0, 0, 0.0625, 1] + [0.125] * 6 and stalled.tolist() == [[False], [True]]
