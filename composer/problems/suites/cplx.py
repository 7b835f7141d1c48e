"""CPLX1 to CPLX10 (CEC 2019 competition): pairs of the LZ09 functions, in jMetal's form on the unit cube."""

from collections.abc import Callable
from functools import partial

import numpy as np

from composer.problems import fronts, shapes
from composer.problems.benchmark import Benchmark, box
from composer.problems.curved import Curve, Curved, Power, Product, Ripple, Square, Wave, Waves, rosette, spiral
from composer.problems.frames import Points
from composer.problems.problem import Problem

# The LZ09 function and the dimension of each task.
PAIRS = {
    "CPLX1": ((1, 10), (2, 10)),
    "CPLX2": ((1, 10), (7, 10)),
    "CPLX3": ((2, 30), (4, 30)),
    "CPLX4": ((2, 30), (9, 30)),
    "CPLX5": ((3, 30), (6, 10)),
    "CPLX6": ((3, 30), (9, 30)),
    "CPLX7": ((4, 30), (5, 30)),
    "CPLX8": ((5, 30), (7, 10)),
    "CPLX9": ((6, 10), (9, 30)),
    "CPLX10": ((7, 10), (8, 10)),
}


def build(name: str) -> Problem:
    return Problem(name, [_three_objectives(dim) if n == 6 else _two_objectives(n, dim) for n, dim in PAIRS[name]])


def _centred(reach: float, u: Points) -> Points:
    return (u - 0.5).mul_(2 * reach)


def _two_objectives(function: int, dim: int) -> Benchmark:
    j = np.arange(2, dim + 1)
    odd, even = j % 2, 1 - j % 2
    curves: dict[int, Callable[[], Curve]] = {
        2: lambda: Waves(j, Wave(sine=1)),
        3: lambda: Waves(j, Wave(power=1, sine=0.8 * even, cosine=0.8 * odd)),
        4: lambda: Waves(j, Wave(power=1, sine=0.8 * even), Wave(turns=2, twist=1 / 3, power=1, cosine=0.8 * odd)),
        5: lambda: rosette(j, even, odd),
        9: lambda: Waves(j, Wave(sine=1)),
    }
    curve = curves[function]() if function in curves else Power(dim)
    groups = (0, 1)
    # F8 counts a variable by its place within its group.
    distance = {7: Ripple(len(j), groups), 8: Product(j // 2, groups)}.get(function, Square(len(j), groups))
    shape, front = (shapes.concave, fronts.concave) if function == 9 else (shapes.convex, fronts.convex)
    fn = Curved(shape, partial(_centred, 1), curve, distance)
    return Benchmark(fn, *box(dim, 1, 0, 1), 2, name=f"LZ09 F{function}", front=partial(front, 500))


def _three_objectives(dim: int) -> Benchmark:
    j = np.arange(3, dim + 1)
    fn = Curved(shapes.sphere, partial(_centred, 2), spiral(j), Square(len(j), (2, 1, 0)))
    return Benchmark(fn, *box(dim, 2, 0, 1), 3, name="LZ09 F6", front=partial(fronts.sphere_lattice, 43))
