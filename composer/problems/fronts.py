"""Reference fronts. igd_rss falls with the square root of their size, so the sizes are part of a suite's definition."""

from itertools import combinations

import numpy as np

from composer.problems.checks import Array


def convex(points: int = 1001) -> Array:
    t = np.linspace(0, 1, points)
    return np.column_stack([t, 1 - np.sqrt(t)])


def concave(points: int = 1000) -> Array:
    t = np.linspace(0, 1, points)
    return np.column_stack([t, 1 - t**2])


def line() -> Array:
    t = np.linspace(0, 1, 1000)
    return np.column_stack([t, 1 - t])


def circle() -> Array:
    """1000 points at even angles."""
    angle = np.linspace(0, np.pi / 2, 1000)
    return np.column_stack([np.cos(angle), np.sin(angle)])


def circle_dense_in_the_middle() -> Array:
    """1000 points, fitted to the front file of the CEC 2017 benchmark."""
    end = np.arccos(1 - np.arange(136) / 999)
    angle = np.concatenate([end[:-1], np.linspace(end[-1], np.pi / 2 - end[-1], 730), np.pi / 2 - end[-2::-1]])
    return np.column_stack([np.sin(angle), np.cos(angle)])


def sphere_grid() -> Array:
    """100 x 100 angles, which stop one step short of a quarter turn."""
    a, b = (np.pi / 200 * index.ravel() for index in np.indices((100, 100)))
    return np.column_stack([np.cos(a) * np.cos(b), np.cos(a) * np.sin(b), np.sin(a)])


def lattice(n_obj: int, divisions: int) -> Array:
    """All vectors of non-negative multiples of 1 / divisions that sum to 1."""
    places = divisions + n_obj - 1
    bars = np.array(list(combinations(range(places), n_obj - 1)))
    return (np.diff(bars, axis=1, prepend=-1, append=places) - 1) / divisions


def unit(points: Array) -> Array:
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def sphere_lattice(divisions: int) -> Array:
    return unit(lattice(3, divisions))


def plane() -> Array:
    return lattice(3, 61)


def inverted_plane() -> Array:
    return 1 - lattice(3, 139)


def inverted_sphere() -> Array:
    return 1 - sphere_lattice(139)
