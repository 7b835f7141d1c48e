"""Diode models of solar cells: Li, Gu, Gong and Ning (2020), as tasks in Li, Gong and Li (2023).

A model is fitted to measured pairs of voltage and current. The variables are the photocurrent, the diode's saturation
current, the series and shunt resistances and the diode's ideality factor; a second diode adds its current and factor.
"""

import numpy as np

from composer.problems.benchmark import Benchmark
from composer.problems.constant import Constant
from composer.problems.frames import Objectives, Points
from composer.problems.problem import Problem

BOLTZMANN = 1.3806503e-23
ELECTRON_CHARGE = 1.60217646e-19

# Volts and amperes of an R.T.C. France cell at 33 degrees Celsius, and of a Photowatt-PWP201 module at 45.
CELL = (
    """-0.2057 -0.1291 -0.0588 0.0057 0.0646 0.1185 0.1678 0.2132 0.2545 0.2924 0.3269 0.3585 0.3873
       0.4137 0.4373 0.4590 0.4784 0.4960 0.5119 0.5265 0.5398 0.5521 0.5633 0.5736 0.5833 0.5900""",
    """0.7640 0.7620 0.7605 0.7605 0.7600 0.7590 0.7570 0.7570 0.7555 0.7540 0.7505 0.7465 0.7385
       0.7280 0.7065 0.6755 0.6320 0.5730 0.4990 0.4130 0.3165 0.2120 0.1035 -0.0100 -0.1230 -0.2100""",
    33,
)
MODULE = (
    """0.1248 1.8093 3.3511 4.7622 6.0538 7.2364 8.3189 9.3097 10.2163 11.0449 11.8018 12.4929 13.1231
       13.6983 14.2221 14.6995 15.1346 15.5311 15.8929 16.2229 16.5241 16.7987 17.0499 17.2793 17.4885""",
    """1.0315 1.0300 1.0260 1.0220 1.0180 1.0155 1.0140 1.0100 1.0035 0.9880 0.9630 0.9255 0.8725
       0.8075 0.7265 0.6345 0.5345 0.4275 0.3185 0.2085 0.1010 -0.0080 -0.1110 -0.2090 -0.3030""",
    45,
)

# The name, the measurements, the bounds, and the least error that bounded least squares finds.
TASKS = (
    ("one diode", CELL, [0, 0, 0, 0, 1], [1, 1e-6, 0.5, 100, 2], 9.8602187789177e-4),
    ("two diodes", CELL, [0, 0, 0, 0, 1, 0, 1], [1, 1e-6, 0.5, 100, 2, 1e-6, 2], 9.8248485178537e-4),
    ("module", MODULE, [0, 0, 0, 0, 1], [2, 5e-5, 2, 2000, 50], 2.4250748680952e-3),
)


class Fit:
    """The root mean square error of the model's equation. It is infinite or NaN where that overflows."""

    def __init__(self, volts: str, amperes: str, celsius: float) -> None:
        self.volts, self.amperes = (Constant(np.array(text.split(), float)) for text in (volts, amperes))
        self.thermal_voltage = BOLTZMANN * (273.15 + celsius) / ELECTRON_CHARGE

    def __call__(self, x: Points) -> Objectives:
        return self.residuals(x.double()).square().mean(1, keepdim=True).sqrt().to(x.dtype)

    def residuals(self, x: Points) -> Points:
        photocurrent, saturation, series, shunt, ideality, *second = x.split(1, dim=1)
        amperes = self.amperes.like(x)
        junction = self.volts.like(x) + amperes * series
        residuals = photocurrent - junction / shunt - amperes
        for current, factor in [(saturation, ideality), second] if second else [(saturation, ideality)]:
            residuals = residuals - current * (junction / (factor * self.thermal_voltage)).expm1()
        return residuals


def build(name: str) -> Problem:
    tasks = []
    for title, measurements, lower, upper, best in TASKS:
        tasks.append(Benchmark(Fit(*measurements), lower, upper, name=title))
        tasks[-1]._best_known = best
    return Problem(name, tasks)
