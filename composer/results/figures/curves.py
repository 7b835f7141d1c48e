"""Convergence: the median over runs, in a band from the lower to the upper quartile."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from composer.results.figures import style
from composer.results.parts import ResultView

_ROUNDING = 1e-9  # a solved task may score this far below 0
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def convergence(
    results: ResultView | Iterable[ResultView],
    metric: str | None = None,
    *,
    max_tasks: int = 12,
    algorithms: Sequence[str] = (),
    width: float | None = None,
    figure: Figure | None = None,
) -> Figure:
    """A panel per task and a curve per algorithm.

    A problem with more than `max_tasks` tasks gets one panel, of each run's mean over tasks. A task on which `metric`
    was not followed shows the first metric that was. `algorithms` fixes the order of the colours. `width` is that of
    a figure for print, in inches.
    """
    results = style.listed(results)
    names = list(dict.fromkeys([*algorithms, *(result.algorithm for result in results)]))
    panels: list[tuple[list[ResultView], list[int]]] = []
    for group in style.by_problem(results):
        tasks = list(range(len(group[0].tasks)))
        panels += [(group, tasks)] if len(tasks) > max_tasks else [(group, [task]) for task in tasks]
    legend = [(style.handle(index), name) for index, name in enumerate(names)]
    titles = [
        [style.task_title(group[0], tasks[0]) if len(tasks) == 1 else f"{group[0].problem}, mean of {len(tasks)} tasks"]
        for group, tasks in panels
    ]
    grid = style.Grid(titles, 2 if width == style.COLUMN else 4, legend=legend, width=width, figure=figure)
    for index, (group, tasks) in enumerate(panels):
        _draw(grid.panel(index), group, tasks, metric, names)
    return grid.figure


def quartiles(scores: np.ndarray) -> np.ndarray:
    """[3, points] from [runs, points]; NaN where a quartile falls on a failed run."""
    ordered = np.sort(np.where(np.isfinite(scores), scores, np.nan), axis=0)
    places = np.array([0.25, 0.5, 0.75]) * (len(scores) - 1)
    below, above = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    return below + (above - below) * (places % 1)[:, None]


def _followed(result: ResultView, tasks: list[int]) -> list[str]:
    return [name for name, scores in result.history.scores.items() if not np.isnan(scores[:, :, tasks]).all()]


def _draw(axes: Axes, group: list[ResultView], tasks: list[int], metric: str | None, names: list[str]) -> None:
    followed = [name for result in group for name in _followed(result, tasks)]
    if not followed:
        axes.text(0.5, 0.5, "no history", ha="center", fontsize=style.FONT, transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    metric = metric if metric in followed else followed[0]
    curves = []
    for result in group:
        if metric in _followed(result, tasks):
            scores = result.history.scores[metric][:, :, tasks]
            curves.append((result, quartiles(scores[:, :, ~np.isnan(scores).all(axis=(0, 1))].mean(axis=2))))
    style.few_ticks(axes.xaxis, axes.yaxis)
    floor = _choose_scale(axes, np.concatenate([bands.ravel() for _, bands in curves]), metric)
    for result, bands in curves:
        index, steps = names.index(result.algorithm), result.history.evaluations
        low, middle, high = np.maximum(bands, floor)
        axes.fill_between(steps, low, high, color=style.colour(index), alpha=0.14, linewidth=0)
        # Each curve has a few markers, at places of its own, so that curves which coincide stay visible.
        stride = max(1, len(steps) // 3)
        marked = (index * stride // len(names), stride)
        axes.plot(steps, middle, markevery=marked, **style.stroke(index))
    axes.set_xlim(left=0)
    axes.set_xlabel("evaluations per task", fontsize=style.FONT)
    axes.set_ylabel(style.literal(metric), fontsize=style.FONT)


def _choose_scale(axes: Axes, values: np.ndarray, metric: str) -> float:
    """Go logarithmic where errors span a decade. Returns the height at which 0 is drawn."""
    positive = values[values > 0]
    if metric == "hv" or not len(positive) or positive.max() < 10 * positive.min():
        return -np.inf
    if (values < -_ROUNDING * min(1, positive.max())).any():
        return -np.inf
    low, high = math.floor(math.log10(positive.min())), math.ceil(math.log10(positive.max()))
    stride = -(-(high - low) // 5)
    ticks = {10.0**power: "10" + str(power).translate(_RAISED) for power in range(high, low - 1, -stride)}
    floor = 10.0 ** max(low - stride, -300) if (values <= 0).any() else 0.0
    if floor:
        ticks[floor] = "0"
    axes.set_yscale("log")
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.set_ylim(floor / 2**stride or 10.0**low, 10.0**high)
    return floor
