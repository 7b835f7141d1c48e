"""Figures from results. Each function returns a matplotlib `Figure`, and none touches pyplot or SciPy.

`fronts` and `convergence` take one `Result` or several, of any mix of problems and algorithms.
"""

from composer.report.figures.curves import convergence
from composer.report.figures.objectives import fronts
from composer.report.figures.ranks import average_ranks
from composer.report.figures.style import render
from composer.report.figures.transfers import transfer_map, transfer_timeline

__all__ = ["average_ranks", "convergence", "fronts", "render", "transfer_map", "transfer_timeline"]
