"""Kernel regression from one population to another."""

import torch
from jaxtyping import Float
from torch import Tensor

from composer.kernels.indexing import lookup, padded, tabulate, turn_within
from composer.kernels.routes import in_chunks
from composer.kernels.shapes import Genes, GroupGenes, RowIndex

OFFSET, DEGREE, RIDGE = 0.1, 5, 1e-5


def kernel_weights(points: Genes, populations: GroupGenes, group: RowIndex) -> Float[Tensor, "rows places"]:
    """k(y, S) pinv(K K + ridge I) K for each point y, with S the population of its group and K = k(S, S).

    k is the polynomial kernel. Times a table with a row for each member of S, the weights give the image of y. Use
    float64: K K is singular in practice, so the result depends on where the pseudo-inverse is cut off.
    """
    used, label = group.unique(return_inverse=True)
    side_by_side = lookup(padded(points, 0), tabulate(label, len(used)))
    weights = in_chunks(_weights, side_by_side, populations[used], cost=populations.shape[1] ** 2)
    return weights[label, turn_within(label, len(used))]


def _weights(points: Tensor, population: GroupGenes) -> Tensor:
    """The whole product has the eigenvectors of K, and an eigenvalue l becomes l / (l^2 + ridge)."""
    values, vectors = torch.linalg.eigh(_polynomial(population, population))
    singular = values.square() + RIDGE
    # The cut-off of MATLAB's `pinv`: the size times the spacing of floating-point numbers at the largest value.
    largest = singular.amax(1, keepdim=True)
    cut_off = population.shape[1] * (largest.nextafter(2 * largest) - largest)
    inverted = (values / singular).where(singular > cut_off, 0)
    return (_polynomial(points, population) @ vectors * inverted.unsqueeze(1)) @ vectors.mT


def _polynomial(a: Tensor, b: Tensor) -> Tensor:
    return (a @ b.mT + OFFSET) ** DEGREE
