"""Figures from results. Each function returns a matplotlib `Figure`, and none touches pyplot or SciPy.

`fronts` and `convergence` take one `Result` or several, of any mix of problems and algorithms.
"""

from composer.results.figures.curves import convergence
from composer.results.figures.effects import interaction, option_effects
from composer.results.figures.objectives import fronts
from composer.results.figures.ranks import average_ranks, critical_difference
from composer.results.figures.style import render
from composer.results.figures.transfers import transfer_map, transfer_timeline

__all__ = [
    "average_ranks",
    "convergence",
    "critical_difference",
    "fronts",
    "interaction",
    "option_effects",
    "render",
    "transfer_map",
    "transfer_timeline",
]
