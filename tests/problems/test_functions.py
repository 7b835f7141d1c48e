from fractions import Fraction
from math import cos, pi

import numpy as np
import pytest
import torch

from composer.problems import functions
from composer.problems.suites import rtmf


def exact_weierstrass(t):
    """The definition, with each angle reduced in exact arithmetic."""
    return sum(0.5**k * (cos(2 * pi * float(3**k * (Fraction(t) + Fraction(1, 2)) % 1)) + 1) for k in range(21))


def test_weierstrass_equals_its_definition_also_where_the_recurrence_is_least_stable():
    peaks = [(0.5 + gap) / 3**k for k in (0, 1, 7, 14) for gap in (0, 1e-9, 1e-8, 1e-7, 1e-5)]
    t = [*np.random.default_rng(0).uniform(-2, 2, 100), *peaks]
    values = functions.weierstrass(torch.tensor(t, dtype=torch.float64)[:, None])
    np.testing.assert_allclose(values, [exact_weierstrass(v) for v in t], rtol=1e-10)


@pytest.mark.parametrize("t", [0, 1e-18, -1e-15, 1e-12, -1e-9, 1e-6])
def test_weierstrass_is_accurate_near_its_optimum(t):
    value = functions.weierstrass(torch.full((1, 50), t, dtype=torch.float64)).item()
    assert value >= 0
    assert value == pytest.approx(50 * exact_weierstrass(t), abs=1e-12)


def test_weierstrass_gives_the_same_values_in_chunks():
    z = torch.from_numpy(np.random.default_rng(0).uniform(-1, 1, (400, 50)))
    np.testing.assert_allclose(functions.weierstrass(z), torch.cat([functions.weierstrass(p) for p in z.split(50)]))


@pytest.mark.parametrize(
    "name", ["sphere", "mean", "rosenbrock", "rastrigin", "ackley", "griewank", "happycat", "katsuura"]
)
def test_a_base_function_is_exactly_zero_at_its_optimum_and_never_negative_near_it(name):
    base = getattr(functions, name)
    steps = np.random.default_rng(0).normal(size=(20, 50)) * np.array([0, *np.logspace(-18, 0, 19)])[:, None]
    values = base(torch.from_numpy(functions.minimiser(base, 50) + steps))
    assert values[0] == 0
    assert values.min() >= 0
    assert values[-1] > 0


def test_the_decaying_sine_equals_its_definition_at_its_removable_poles():
    z = np.array([0, pi, -pi, pi + 1e-12, 1e-9, -2.5, 40])
    expected = pi / 2 * (np.sinc((z - pi) / pi) - np.sinc((z + pi) / pi))
    np.testing.assert_allclose(rtmf.decaying_sine(torch.from_numpy(z)), expected, atol=1e-14)
