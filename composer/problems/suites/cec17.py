"""Nine multi-objective pairs: Yuan et al., "Evolutionary Multitasking for Multiobjective Continuous Optimization"."""

from typing import NamedTuple

from composer.problems import data
from composer.problems.frames import Frame
from composer.problems.functions import Base, ackley, griewank, mean, rastrigin, rosenbrock, sphere
from composer.problems.problem import Problem
from composer.problems.templates import CIRCLE, CONCAVE, CONVEX, SPHERE, Surface, multi_objective


class Row(NamedTuple):
    surface: Surface
    base: Base
    dim: int
    bounds: tuple[float, float]
    files: str = ""  # S for a shift, M for a matrix
    positions: int = 1


PAIRS = {
    "CIHS": (Row(CIRCLE, sphere, 50, (-100, 100)), Row(CONCAVE, mean, 50, (-100, 100))),
    "CIMS": (Row(CONCAVE, rosenbrock, 10, (-5, 5)), Row(CIRCLE, mean, 10, (-5, 5), "SM")),
    "CILS": (Row(CIRCLE, rastrigin, 50, (-2, 2)), Row(CONVEX, ackley, 50, (-1, 1))),
    "PIHS": (Row(CONVEX, sphere, 50, (-100, 100)), Row(CONVEX, rastrigin, 50, (-100, 100), "S")),
    "PIMS": (Row(CIRCLE, sphere, 50, (0, 1), "SM"), Row(CONCAVE, rastrigin, 50, (0, 1), "M")),
    "PILS": (Row(CIRCLE, griewank, 50, (-50, 50)), Row(CIRCLE, ackley, 50, (-100, 100), "S")),
    "NIHS": (Row(CIRCLE, rosenbrock, 50, (-80, 80)), Row(CONVEX, sphere, 50, (-80, 80))),
    "NIMS": (Row(SPHERE, rosenbrock, 20, (-20, 20), "", 2), Row(CONCAVE, sphere, 20, (-20, 20), "M", 2)),
    "NILS": (Row(SPHERE, griewank, 25, (-50, 50), "S", 2), Row(CONCAVE, ackley, 50, (-100, 100), "", 2)),
}


def build(name: str) -> Problem:
    tasks = []
    for number, row in enumerate(PAIRS[name], 1):
        arrays = data.read(*(f"cec17/{kind}_{name}_{number}.txt" for kind in row.files))
        found = dict(zip(row.files, arrays, strict=True))
        frame = Frame(found.get("S"), found.get("M"))
        tasks.append(multi_objective(row.surface, row.base, row.dim, row.bounds, frame, row.positions))
    return Problem(name, tasks)
