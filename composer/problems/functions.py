"""The base functions of all suites: z[rows, n] -> [rows]. Each has its minimum, 0, at z = 0 unless it says otherwise.

None of them changes z. They work in place on their own intermediate results, to pass over memory as seldom as they can.
"""

from collections.abc import Callable
from functools import cache
from math import e, pi

import numpy as np
import torch

from composer.problems.checks import Array
from composer.problems.constant import Constant
from composer.problems.frames import Points, Values

Base = Callable[[Points], Values]

SCHWEFEL_OPTIMUM = 420.9687462275036
_SCHWEFEL_OFFSET = 418.9829


def sphere(z: Points) -> Values:
    return torch.linalg.vector_norm(z, dim=1).square()


def mean(z: Points) -> Values:
    return z.abs().sum(1).mul_(9 / z.shape[1])


def cigar(z: Points) -> Values:
    return z[:, 0].square().add_(sphere(z[:, 1:]), alpha=1e6)


def discus(z: Points) -> Values:
    return sphere(z[:, 1:]).add_(z[:, 0].square(), alpha=1e6)


def rosenbrock(z: Points) -> Values:
    """The minimum is at z = 1."""
    head = z[:, :-1]
    return sphere(head - 1).add_(sphere(torch.addcmul(z[:, 1:], head, head, value=-1)), alpha=100)


def rastrigin(z: Points) -> Values:
    return (z * (2 * pi)).cos_().addcmul_(z, z, value=-0.1).sum(1).neg_().add_(z.shape[1]).mul_(10)


def ackley(z: Points) -> Values:
    """Written with expm1, so that it is exactly 0 at the optimum and never below."""
    radius = torch.linalg.vector_norm(z, dim=1).mul(-0.2 / z.shape[1] ** 0.5)
    ripple = (z * (2 * pi)).cos_().mean(1).sub_(1)
    return torch.add(radius.expm1() * -20, ripple.expm1(), alpha=-e)


def griewank(z: Points) -> Values:
    product = (z * _inverse_roots(z.shape[1]).like(z)).cos_().prod(1)
    return (1 - product).add_(sphere(z), alpha=1 / 4000)


@cache
def _inverse_roots(n: int) -> Constant:
    return Constant(np.arange(1, n + 1) ** -0.5)


def schwefel(z: Points) -> Values:
    """Within [-500, 500] the minimum is 1.27e-5 n, at z = SCHWEFEL_OPTIMUM. Outside, there are lower values."""
    return _SCHWEFEL_OFFSET * z.shape[1] - (z.abs().sqrt().sin() * z).sum(1)


def folded_schwefel(z: Points) -> Values:
    """Schwefel with its optimum moved to z = 0, and mirrored and penalised beyond 500."""
    w = z + SCHWEFEL_OPTIMUM
    size = w.abs()
    folded = torch.where(size > 500, 500 - size.fmod(500), size)
    return schwefel(folded.copysign(w)).add_(sphere((size - 500).relu_()), alpha=1e-4 / z.shape[1])


_CHAIN = 7
_CHAIN_STARTS = Constant(3.0 ** np.arange(0, 21, _CHAIN)[:, None, None])
_CHAIN_WEIGHTS = Constant(2 * 0.5 ** np.arange(0, 21, _CHAIN))
_CACHED_GENES = 2**13


def weierstrass(z: Points) -> Values:
    """The sum over k = 0..20 of 0.5^k (cos(2 pi 3^k (z + 0.5)) + 1), which is that of 0.5^k 2 sin^2(pi 3^k z).

    As sin 3t = sin t (3 - 4 sin^2 t), three chains of seven terms need three sines, of less than half a turn each.
    Longer chains would amplify rounding too much. No term is negative, so nothing cancels near the optimum.
    """
    rows = max(1, _CACHED_GENES // z.shape[1])
    if z.device.type == "cpu" and len(z) > rows:
        return torch.cat([weierstrass(part) for part in z.split(rows)])
    sine = (z * _CHAIN_STARTS.like(z)).frac_().mul_(pi).sin_()
    total, three = sine * sine, z.new_full((), 3)
    for k in range(1, _CHAIN):
        sine = torch.addcmul(three, sine, sine, value=-4).mul_(sine)
        total.addcmul_(sine, sine, value=0.5**k)
    return _CHAIN_WEIGHTS.like(z) @ total.sum(2)


def griewank_rosenbrock(z: Points) -> Values:
    w = z + 1
    valley = torch.addcmul(w.roll(-1, 1), w, w, value=-1)
    t = (z * z).addcmul_(valley, valley, value=100)
    return (1 - t.cos()).sum(1).add_(sphere(t), alpha=1 / 4000)


def happycat(z: Points) -> Values:
    """With w = z - 1: |sum w^2 - n|^(1/4) + (sum w^2 / 2 + sum w) / n + 1/2, multiplied out in z."""
    square = sphere(z)
    return torch.add((square - 2 * z.sum(1)).abs() ** 0.25, square, alpha=0.5 / z.shape[1])


def katsuura(z: Points) -> Values:
    """As the ETMOF code has it, with a running sum over the variables. It is not the textbook function."""
    n = z.shape[1]
    # The distance of 2^k z from the nearest whole number is 2^k times that of z from the nearest multiple of 2^-k.
    gap = (z - z.round()).abs_()
    total = torch.zeros_like(gap)
    for k in range(1, 33):
        gap = torch.minimum(gap, 0.5**k - gap)
        total += gap
    scale = 10 / n**1.2
    factors = total.cumsum(1) * torch.arange(n, device=z.device, dtype=z.dtype)
    return factors.log1p().sum(1).mul(scale).expm1().mul(scale)


def minimiser(base: Base, n: int) -> Array:
    """The z at which a base function is least."""
    places: dict[Base, float] = {rosenbrock: 1.0, schwefel: SCHWEFEL_OPTIMUM}
    return np.full(n, places.get(base, 0.0))
