"""How the points of a step get their values: in one go, point by point, or side by side on an executor."""

from composer.jobs.evaluation.evaluator import Evaluator, Step, open_evaluator

__all__ = ["Evaluator", "Step", "open_evaluator"]
