"""Kernels that compute a formula in place or over bytes equal its plain form."""

import torch

from composer.kernels.gaussians import kl_divergence
from composer.kernels.indexing import any_in_row, each_column_twice
from composer.kernels.niching import extension_distance
from tests.support import generator


def draw(*shape):
    return torch.rand(*shape, generator=generator(), dtype=torch.float64)


def test_the_divergence_is_that_of_torchs_distributions():
    (mean, variance), p, q = draw(2, 3, 5) + 0.01, torch.tensor([0, 1, 2, 2]), torch.tensor([1, 0, 0, 2])
    gaussians = (torch.distributions.Normal(mean[group], variance[group].sqrt()) for group in (p, q))
    torch.testing.assert_close(kl_divergence(mean, variance, p, q), torch.distributions.kl_divergence(*gaussians))


def test_the_extension_distance_equals_a_plain_loop():
    gap, scale, own = draw(2, 3, 4, 6) - 0.5, draw(3, 4) + 1, torch.tensor([0, 5, 2])
    found = extension_distance(gap.clone(), scale, own)
    for point in range(2):
        for row in range(3):
            others = [(gap[point, row, :, place] / scale[row]).norm() for place in range(6) if place != own[row]]
            torch.testing.assert_close(found[point, row], sum(others) * min(others) ** 2)


def test_operations_on_bytes_equal_those_on_flags():
    mask = draw(40, 3) < 0.3
    assert torch.equal(any_in_row(mask), mask.any(1, keepdim=True))
    assert torch.equal(each_column_twice(mask), mask.repeat_interleave(2, dim=1))
