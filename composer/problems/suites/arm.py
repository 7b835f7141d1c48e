"""A planar arm reaches for a point: Mouret and Maguire, "Quality Diversity for Multi-task Optimization" (2020).

A variable sets the angle of one joint, and 0.5 is straight. A task's two features are the arm's flexibility a, and its
length L. Each of the D joints turns by at most pi a / D either way, and each link is L / D long.
"""

from math import pi

import numpy as np
import torch

from composer.problems.checks import Array
from composer.problems.frames import Points, Values
from composer.problems.problem import Problem

TARGET = 0.5 + 0.5j
# Tasks, joints, members per task and budget per task.
PROBLEMS = {"ARM20": (20, 20, 100, 10_000), "ARM500": (500, 50, 20, 2_000), "ARM2000": (2_000, 50, 20, 2_000)}
# Adding these again and again, modulo 1, spreads points evenly over the unit square.
STRIDES = (0.7548776662466927, 0.5698402909980532)


def distance(x: Points, features: Points) -> Values:
    """From the tip of each arm to the target."""
    flexibility, length = features.unbind(1)
    headings = (x - 0.5).cumsum(1) * (2 * pi / x.shape[1] * flexibility[:, None])
    return torch.hypot(length * headings.cos().mean(1) - TARGET.real, length * headings.sin().mean(1) - TARGET.imag)


def least_distances(features: Array, joints: int) -> Array:
    """The best value of each task, from its features [tasks, 2].

    At the edge of its reach an arm bends fully one way up to some joint, and then runs straight or bends fully the
    other way. Moving that joint along the arm draws four curves with the tip. Three of them form a closed loop, in two
    ways, and the arm reaches every point that a loop winds around. Otherwise the best point lies on one of the curves.
    """
    left, right, back, other_back = (_sweep(features, joints, *bends) for bends in ((1, 0), (-1, 0), (1, -1), (-1, 1)))
    nearest = np.min([left[0], right[0], back[0], other_back[0]], axis=0)
    front = left[1] - right[1]
    enclosed = (np.abs(front - back[1]) > pi) | (np.abs(front + other_back[1]) > pi)
    return np.where(enclosed, 0.0, nearest)


def _sweep(features: Array, joints: int, first: int, then: int) -> tuple[Array, Array]:
    """Turn the joints one by one, from the base, from the full bend `then` to the full bend `first` (1 is left).

    Each joint swings the tip along an arc. Points are complex numbers.

    Returns:
        For each task, the tip's least distance from the target, and the angle through which it goes around the target.
    """
    limit, link = pi / joints * features[:, :1], features[:, 1:] / joints
    before = np.arange(joints)
    links, later_links = (link * np.exp(1j * bend * limit * (before + 1)) for bend in (first, then))
    target = TARGET - (links.cumsum(1) - links)  # as seen from each joint
    start = np.exp(1j * first * limit * before) * later_links.cumsum(1)[:, ::-1]
    swing = (first - then) * limit
    closest = start * np.exp(1j * np.angle(target / start).clip(np.minimum(swing, 0), np.maximum(swing, 0)))
    angle = np.angle((start * np.exp(1j * swing) - target) / (start - target))
    # From inside its circle, an arc is seen to turn the way that it does, even if that is by more than half a turn.
    angle += 2 * pi * np.sign(swing) * ((np.abs(target) < np.abs(start)) & (angle * swing < 0))
    return np.abs(closest - target).min(1), angle.sum(1)


def build(name: str) -> Problem:
    tasks, joints, pop_size, budget = PROBLEMS[name]
    features = (0.5 + np.outer(np.arange(1, tasks + 1), STRIDES)) % 1
    problem = Problem.family(distance, features, np.zeros(joints), np.ones(joints), name=name, backend="torch")
    problem.pop_size, problem.budget = pop_size, budget
    for task, best in zip(problem.tasks, least_distances(features, joints), strict=True):
        task._best_known = float(best)
    return problem
