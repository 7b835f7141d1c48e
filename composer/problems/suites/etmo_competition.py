"""ETMOF1 to ETMOF8 as the CEC 2021 competition ran them: with shifts and rotations."""

from composer.problems import data
from composer.problems.frames import Frame
from composer.problems.problem import Problem
from composer.problems.suites import etmo


def _frame(problem: int, task: int) -> Frame:
    # The organisers' code gives the third task of ETMOF7 the matrix of the second.
    folder, task = f"etmo/benchmark_{problem}", min(task, 2)
    if problem in etmo.HYBRIDS:
        return Frame(*data.read(f"{folder}/bias_{task}", f"{folder}/matrix_{task}"))
    return Frame(None, *data.read(f"{folder}/matrix_{task}"))


def build(name: str) -> Problem:
    return etmo.build(name, _frame)
