"""Who learned from whom: the use and the success of transfer between each two tasks, over time."""

from collections.abc import Iterable
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from composer.results.figures import style
from composer.results.parts import ResultView

_KINDS = (("use: share of\nthe task's children", "Blues"), ("success: share\naccepted", "Oranges"))
_BAR = 0.55  # the inches that a colour bar takes above its panel
# A matrix has at most this many rows. With more tasks, a row and a column stand for several tasks in a row.
MOST_CELLS = 100


class Rates(NamedTuple):
    """Over all runs together. `use` and `success` are [periods, receiver, source], by the cells of `cell_bounds`.

    They are NaN for a task with itself, and where nothing was bred.
    """

    edges: np.ndarray
    use: np.ndarray
    success: np.ndarray


def cell_bounds(tasks: int) -> np.ndarray:
    """The first task of each cell of a matrix, counted from 0, and then the number of tasks."""
    return np.append(np.arange(0, tasks, -(-tasks // MOST_CELLS)), tasks)


def rates(result: ResultView, periods: int) -> Rates:
    """Split the running totals into at most `periods` of about equal length."""
    steps, tasks_in_one = result.transfers.evaluations, int(cell_bounds(len(result.tasks))[1])
    wanted = np.linspace(0, steps[-1], periods + 1)[1:]
    ends = np.unique(np.abs(steps[:, None] - wanted).argmin(axis=0))
    if len(ends) > 1 and not result.transfers._by_pair.made[:, ends[0]].any():  # The first population has no parents.
        ends = ends[1:]
    counts = result.transfers._by_pair.at_points(ends)
    everything, crossings = counts.pooled(tasks_in_one), counts.between_tasks().pooled(tasks_in_one)
    children, made, accepted = (
        np.diff(totals[0], axis=0, prepend=0)
        for totals in (everything.table("made"), crossings.table("made"), crossings.table("accepted"))
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        use, success = made / children.sum(axis=2, keepdims=True), accepted / made
    if tasks_in_one == 1:
        use[:, np.eye(len(result.tasks), dtype=bool)] = np.nan
    return Rates(np.append(0, steps[ends]), use, success)


def transfer_map(result: ResultView, periods: int = 4) -> Figure:
    """A matrix of receiving against source tasks for each period: use on the left, success on the right."""
    edges, use, success = rates(result, periods)
    tasks, periods = len(result.tasks), len(use)
    side, gap, left = 1.33, 0.24, 0.52
    tall = periods * (side + gap)
    figure = style.titled(f"{result.algorithm} on {result.problem}", 0.4 + tall + _BAR)
    ticks = [
        tick for tick in MaxNLocator(5 if tasks < 1000 else 3, integer=True).tick_values(1, tasks) if 1 <= tick <= tasks
    ]
    ticks = list(range(1, tasks + 1)) if tasks <= 10 else ticks
    for column, (values, (label, colours)) in enumerate(zip((use, success), _KINDS, strict=True)):
        x = left + column * (side + 0.18)
        for period in range(periods):
            is_last = period == periods - 1
            axes = _hatched(style.place(figure, x, 0.4 + (periods - 1 - period) * (side + gap), side, side))
            cells = cell_bounds(tasks) + 0.5
            mesh = axes.pcolormesh(cells, cells, values[period], rasterized=tasks > 12, **_shading(values, colours))
            axes.invert_yaxis()
            axes.set(xticks=ticks if is_last else [], yticks=[] if column else ticks)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter(style.compact)
            if is_last:
                axes.set_xlabel("source task", fontsize=style.FONT)
            if not column:
                span = f"{style.compact(edges[period])} to {style.compact(edges[period + 1])} evaluations"
                axes.set_title(span, fontsize=style.FONT, x=1 + 0.09 / side, y=1, pad=4)
                axes.set_ylabel("receiving task", fontsize=style.FONT, labelpad=2)
        _colour_bar(figure, style.place(figure, x, 0.42 + tall, side, 0.08), mesh, label)
    return figure


def transfer_timeline(results: ResultView | Iterable[ResultView], periods: int = 20) -> Figure:
    """For one algorithm on problems of a few tasks: a row per receiver and source, with time running across."""
    results = style.listed(results)
    measured = [rates(result, periods) for result in results]
    pairs = [list(permutations(range(len(result.tasks)), 2)) for result in results]
    labels = [
        style.fitted(f"{result.problem}: {receiver + 1} from {source + 1}", 1.2)
        for result, own in zip(results, pairs, strict=True)
        for receiver, source in own
    ]
    left = max(0.5, 0.06 + max(map(style.inches, labels)))
    side, tall = (style.COLUMN - left - 0.4) / 2, max(0.5, style.LINE * max(map(style.lines, labels)) * len(labels))
    figure = style.titled(results[0].algorithm, 0.48 + tall + _BAR)
    for column, (label, colours) in enumerate(_KINDS):
        blocks = [
            np.array([(rate.success if column else rate.use)[:, receiver, source] for receiver, source in own])
            for rate, own in zip(measured, pairs, strict=True)
        ]
        shading = _shading(np.concatenate([block.ravel() for block in blocks]), colours)
        x = left + column * (side + 0.2)
        axes = _hatched(style.place(figure, x, 0.4, side, tall))
        top = 0
        for rate, block in zip(measured, blocks, strict=True):
            mesh = axes.pcolormesh(rate.edges / rate.edges[-1], top + np.arange(len(block) + 1), block, **shading)
            top += len(block)
            axes.axhline(top, color="white", linewidth=1.5)
        axes.set(ylim=(top, 0), yticks=[])
        if not column:
            axes.set_yticks(np.arange(top) + 0.5, labels)
        axes.set_xticks([0, 0.5, 1], ["0", "50", "100"])
        axes.set_xlabel("% of the budget", fontsize=style.FONT)
        _colour_bar(figure, style.place(figure, x, tall + 0.48, side, 0.08), mesh, label)
    return figure


def _hatched(axes: Axes) -> Axes:
    """Let a hatch show where there is no value, since a grey would pass for one in a grey print."""
    axes.patch.set(hatch="//////", edgecolor=style.GREY)
    return axes


def _shading(values: np.ndarray, colours: str) -> dict[str, Any]:
    largest = values[np.isfinite(values)].max(initial=0)
    return {"cmap": colours, "vmin": 0, "vmax": largest or 1}


def _colour_bar(figure: Figure, axes: Axes, mesh: Any, label: str) -> None:
    ticks = MaxNLocator(2, steps=[1, 2, 2.5, 5, 10])
    bar = figure.colorbar(
        mesh, cax=axes, location="top", ticks=ticks, format=lambda share, _: f"{100 * share:g}%" if share else "0"
    )
    # A label near an end of the bar would stick out over the figure's edge, or run into the next bar's.
    for text in bar.ax.get_xticklabels():
        if text.get_position()[0] > 0.85 * mesh.norm.vmax:
            text.set_horizontalalignment("right")
    bar.set_label(label, fontsize=style.FONT, labelpad=2)
