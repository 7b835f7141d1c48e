"""ETMOF1 to ETMOF8 (Liu et al., CEC 2021 competition) as the MMTEA-DTS paper ran them: with no shift or rotation."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
import torch

from composer.problems import fronts, functions, shapes, templates
from composer.problems.benchmark import Benchmark, along_front, box
from composer.problems.constant import Constant
from composer.problems.curved import Curve, Curved, Power, Product, Ripple, Square, Wave, Waves, rosette, spiral
from composer.problems.frames import Frame, Objectives, Points, Values
from composer.problems.functions import Base
from composer.problems.problem import Problem
from composer.problems.shapes import Shape

DISTANCE_VARIABLES = 49

# The shape, its number of objectives and its reference front.
SHAPES = {
    "convex": (shapes.convex, 2, fronts.convex),
    "concave": (shapes.concave, 2, fronts.concave),
    "line": (shapes.line, 2, fronts.line),
    "circle": (shapes.circle, 2, fronts.circle),
    "plane": (shapes.plane, 3, fronts.plane),
    "sphere": (shapes.sphere, 3, fronts.sphere_grid),
    "inverted plane": (shapes.inverted_plane, 3, fronts.inverted_plane),
    "inverted sphere": (shapes.inverted_sphere, 3, fronts.inverted_sphere),
}

# The shape, the curve, the distance, and whether the distance multiplies the shape.
CURVED = {
    1: (("convex", "rosette", "square", True), ("concave", "rosette", "square", False)),
    2: (("convex", "power", "square", False), ("convex", "power", "product", False)),
    3: (("convex", "helix", "square", False), ("sphere", "spiral", "square", False)),
    7: (("convex", "power", "square", True), ("concave", "power", "product", False), ("line", "power", "ripple", True)),
}

# The shape, and the base function and length of each block of variables.
HYBRIDS: dict[int, list[tuple[str, dict[Base, int]]]] = {
    4: [
        ("plane", {functions.cigar: 15, functions.rastrigin: 15, functions.folded_schwefel: 19}),
        ("plane", {functions.rosenbrock: 15, functions.weierstrass: 15, functions.griewank: 19}),
    ],
    5: [
        ("inverted plane", {functions.discus: 15, functions.ackley: 15, functions.griewank: 19}),
        ("inverted sphere", {functions.sphere: 15, functions.ackley: 15, functions.rastrigin: 19}),
    ],
    6: [
        ("circle", {functions.griewank_rosenbrock: 49}),
        ("concave", {functions.katsuura: 20, functions.happycat: 29}),
    ],
}


def build(name: str, frame: Callable[[int, int], Frame] = lambda problem, task: Frame()) -> Problem:
    n = int(name.removeprefix("ETMOF"))
    if n in CURVED:
        tasks = [_curved(*row, 50 if n == 7 else 10, frame(n, k)) for k, row in enumerate(CURVED[n], 1)]
    elif n in HYBRIDS:
        tasks = [_hybrid(*row, frame(n, k)) for k, row in enumerate(HYBRIDS[n], 1)]
    else:
        tasks = [_overlapping(base) for base in (functions.rosenbrock, functions.ackley, functions.griewank)]
    return Problem(name, tasks)


def _curved(shape: str, curve: str, distance: str, multiplied: bool, reach: float, frame: Frame) -> Benchmark:
    h, n_obj, front = SHAPES[shape]
    dim, groups = n_obj - 1 + DISTANCE_VARIABLES, range(n_obj)
    j = np.arange(n_obj, dim + 1)
    curves: dict[str, Curve] = {
        "rosette": rosette(j, 1, 0),
        "power": Power(dim),
        "helix": Waves(j, Wave(power=1, sine=0.8 * (j % 2), cosine=0.8 * (1 - j % 2))),
        "spiral": spiral(j),
    }
    distances = {"square": Square(len(j), groups), "ripple": Ripple(len(j), groups), "product": Product(j, groups)}
    # The spiral is linear in b, so the ends of b span it.
    grid = np.array(list(product(np.linspace(0, 1, 401), *[(0, 1)] * (n_obj - 2))))
    optima = np.column_stack([grid, frame.inverse(curves[curve](torch.from_numpy(grid)).numpy())])
    fn = Curved(h, frame, curves[curve], distances[distance], multiplied)
    return Benchmark(fn, *box(dim, n_obj - 1, -reach, reach), n_obj, name=shape, front=front, optima=optima)


@dataclass
class Hybrid:
    shape: Shape
    blocks: dict[Base, int]
    frame: Frame

    def __call__(self, x: Points) -> Objectives:
        position = x[:, :-DISTANCE_VARIABLES]
        parts = self.frame(x[:, -DISTANCE_VARIABLES:]).split(list(self.blocks.values()), 1)
        g = torch.stack([base(part) for base, part in zip(self.blocks, parts, strict=True)]).sum(0)
        if self.shape is shapes.concave:
            return templates.CONCAVE(position, g)
        return self.shape(position) * (1 + g[:, None])


def _hybrid(shape: str, blocks: dict[Base, int], frame: Frame) -> Benchmark:
    h, n_obj, front = SHAPES[shape]
    lower, upper = box(n_obj - 1 + DISTANCE_VARIABLES, n_obj - 1, -100, 100)
    z = np.concatenate([functions.minimiser(base, length) for base, length in blocks.items()])
    optima = along_front(n_obj - 1, frame.inverse(z))
    return Benchmark(Hybrid(h, blocks, frame), lower, upper, n_obj, name=shape, front=front, optima=optima)


def _span(first: int, last: int) -> list[int]:
    return list(range(first, last + 1))


def _members(dim: int, *groups: list[int]) -> np.ndarray:
    """A matrix [dim, groups] that sums each group of variables, which are counted from 1."""
    return np.array([np.bincount(group, minlength=dim + 1)[1:] for group in groups]).T


class Overlapping:
    """ETMOF8: each objective has its own distance, over groups of variables that overlap."""

    POSITION = Constant(_members(7, [1, 2, 3, 6, 7], _span(3, 7)) / 5)
    # The first and the third distance are means of spheres, over two blocks and over three.
    SPHERES = Constant(_members(50, [*_span(48, 50), *_span(8, 15)], _span(34, 50)) / [2, 3])

    def __init__(self, base: Base) -> None:
        self.base = base

    def __call__(self, x: Points) -> Objectives:
        h = shapes.inverted_plane((x[:, :7] @ self.POSITION.like(x)).abs())
        outer = (x * x) @ self.SPHERES.like(x)
        return h * (1 + torch.stack([outer[:, 0], self.middle(x), outer[:, 1]], 1))

    def middle(self, x: Points) -> Values:
        first = torch.cat([x[:, 14:15], x[:, 49:], x[:, 15:17]], 1)
        return torch.stack([self.base(block) for block in (first, x[:, 17:22], x[:, 22:28], x[:, 28:37])]).mean(0)


def _overlapping(base: Base) -> Benchmark:
    reach = np.where(np.arange(50) < 7, 1.0, 10.0)
    # With rosenbrock, shared variables are wanted at 0 by one objective and at 1 by another.
    optima = np.array([[-1] * 7 + [0] * 43, [1] * 7 + [*functions.minimiser(base, 43)]])
    return Benchmark(
        Overlapping(base), -reach, reach, 3, name=base.__name__, front=fronts.inverted_plane, optima=optima
    )
