"""Gaussian models of populations, as the adaptive sources fit them."""

import math

import torch
from jaxtyping import Float
from torch import Tensor

from composer.kernels.indexing import as_weight
from composer.kernels.shapes import Genes, GroupGenes, PerGene, PlaceMask, RowIndex

BISECTIONS = 8  # the fitted rate is then known to 0.002, and noise of 0.01 is added to it
TINY = {torch.float64: 1e-50, torch.float32: 1e-18}  # keeps a variance of 0 from giving NaN


def kl_divergence(mean: PerGene, variance: PerGene, p: RowIndex, q: RowIndex) -> Genes:
    """KL(p || q) of each gene's Gaussians in the groups `p` and `q`, as [rows, genes].

    With the deviations s it is log(s_q / s_p) + (s_p^2 + (m_p - m_q)^2) / (2 s_q^2) - 1/2. The logarithms are taken
    once for each group, and not for each row.
    """
    tiny = TINY[mean.dtype]
    log_deviation = variance.sqrt().add_(tiny).log_()
    gap = mean.index_select(0, q) - mean.index_select(0, p)
    divergence = variance.index_select(0, p).addcmul_(gap, gap)
    divergence /= (2 * variance + tiny).index_select(0, q)
    return divergence.add_((log_deviation - 0.5).index_select(0, q) - log_deviation.index_select(0, p))


def moments(x: GroupGenes, mask: PlaceMask) -> tuple[Tensor, Tensor]:
    """The mean and the sample covariance of each group's points within the mask."""
    weight = as_weight(mask, x.dtype).unsqueeze(2)
    count = weight.sum(1, keepdim=True)
    mean = (x * weight).sum(1, keepdim=True) / count.clamp(min=1)
    centred = (x - mean).mul_(weight)
    return mean.squeeze(1), torch.bmm(centred.mT, centred) / (count - 1).clamp(min=1)


def cholesky(covariance: Tensor, ridge: float) -> Tensor:
    """The lower factor after adding `ridge` to the diagonal, in float64 so that so small a ridge counts."""
    eye = torch.eye(covariance.shape[-1], dtype=torch.float64, device=covariance.device)
    return torch.linalg.cholesky_ex(torch.add(covariance, eye, alpha=ridge)).L


def squared_mahalanobis(x: GroupGenes, mean: Tensor, factor: Tensor) -> Tensor:
    return torch.linalg.solve_triangular(factor, (x - mean.unsqueeze(1)).double().mT, upper=False).square_().sum(1)


def symmetric_divergence(
    mean: Float[Tensor, "runs tasks genes"], covariance: Float[Tensor, "runs tasks genes genes"]
) -> Float[Tensor, "runs tasks tasks"]:
    """The mean of the absolute KL divergences in both directions, with determinants floored at 0.001."""
    factor = cholesky(covariance, 1e-10)
    precision = torch.cholesky_inverse(factor)
    log_det = (2 * factor.diagonal(dim1=2, dim2=3).log().sum(2)).clamp_(min=math.log(0.001))
    trace = precision.flatten(2) @ covariance.double().flatten(2).mT
    gap = (mean.unsqueeze(1) - mean.unsqueeze(2)).double()
    distance = (gap @ precision).mul_(gap).sum(3)
    one_way = ((trace + distance - mean.shape[2] + log_det.unsqueeze(2) - log_det.unsqueeze(1)) / 2).abs_()
    return (one_way + one_way.mT) / 2


def likeliest_mixing(ratio: Float[Tensor, "runs tasks tasks places"]) -> Float[Tensor, "runs tasks tasks"]:
    """MFEA-II's rmp for each pair of tasks. `ratio[r, a, b, i]` is p_b / p_a at member i of task a.

    The log-likelihood of the two mixtures is concave in rmp, so bisection on its slope finds the peak.
    """
    tasks = ratio.shape[1]
    offset = (ratio - 1).reciprocal_()
    rate = ratio.new_full(ratio.shape[:3], 0.5)
    for halving in range(2, BISECTIONS + 2):
        slope = torch.add(offset, rate.unsqueeze(3), alpha=(tasks - 1) / (2 * tasks)).reciprocal_().sum(3)
        rate.add_((slope + slope.mT).sign_(), alpha=0.5**halving)
    return rate
