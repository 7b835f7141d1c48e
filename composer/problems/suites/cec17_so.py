"""Nine single-objective pairs: Da et al., "Evolutionary Multitasking for Single-objective Continuous Optimization"."""

from composer.problems import data
from composer.problems.frames import Frame
from composer.problems.functions import ackley, griewank, rastrigin, rosenbrock, schwefel, sphere, weierstrass
from composer.problems.problem import Problem
from composer.problems.templates import single_objective

PAIRS = {
    "CIHS": (griewank, rastrigin),
    "CIMS": (ackley, rastrigin),
    "CILS": (ackley, schwefel),
    "PIHS": (rastrigin, sphere),
    "PIMS": (ackley, rosenbrock),
    "PILS": (ackley, weierstrass),
    "NIHS": (rosenbrock, rastrigin),
    "NIMS": (griewank, weierstrass),
    "NILS": (rastrigin, schwefel),
}


def build(name: str) -> Problem:
    variables = data.read_variables(f"cec17_so/{name[:2]}_{name[2]}.mat")
    tasks = []
    for number, base in enumerate(PAIRS[name], 1):
        shift, matrix = variables.get(f"GO_Task{number}"), variables.get(f"Rotation_Task{number}")
        frame = Frame(None if shift is None else shift.ravel(), matrix)
        tasks.append(single_objective(base, 25 if (name, number) == ("PILS", 2) else 50, frame))
    return Problem(name, tasks)
