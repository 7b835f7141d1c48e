"""Tasks, problems and benchmark suites. Importing this package loads neither torch nor any data."""

from composer.problems.catalogue import load_suite
from composer.problems.problem import Problem
from composer.problems.task import Task
from composer.problems.variables import Choice, Integer, Real

__all__ = ["Choice", "Integer", "Problem", "Real", "Task", "load_suite"]
