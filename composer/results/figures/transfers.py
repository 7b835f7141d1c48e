"""Who learned from whom: the use and the success of transfer between each two tasks, over time."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import permutations
from typing import TYPE_CHECKING, Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from composer.results.figures import style

if TYPE_CHECKING:
    from composer.results.result import Result

_KINDS = (("use: share of the task's children", "Blues"), ("success: share accepted", "Oranges"))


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


def rates(result: Result, periods: int) -> Rates:
    """Split the running totals into at most `periods` of about equal length."""
    steps, tasks_in_one = result.transfers.evaluations, int(cell_bounds(len(result.tasks))[1])
    wanted = np.linspace(0, steps[-1], periods + 1)[1:]
    ends = np.unique(np.abs(steps[:, None] - wanted).argmin(axis=0))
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


def transfer_map(result: Result, periods: int = 4) -> Figure:
    """A matrix of receiving against source tasks for each period: use above, success below."""
    edges, use, success = rates(result, periods)
    tasks, periods = len(result.tasks), len(use)
    side, gap, left = 2.0, 0.15, 0.55
    width, height = left + max(periods, 2) * (side + gap) + 0.85, 2 * (side + gap) + 0.95
    figure = Figure(figsize=(width, height))
    title = style.literal(f"{result.algorithm} on {result.problem}", int(width * 12))
    figure.suptitle(title, fontsize=style.FONT + 1, y=1 - 0.06 / height)
    ticks = list(range(1, tasks + 1)) if tasks <= 12 else [1, *range(10, tasks + 1, 10 * (tasks // 70 + 1))]
    for row, (values, (label, colours)) in enumerate(zip((use, success), _KINDS, strict=True)):
        bottom = (0.45 + (1 - row) * (side + gap)) / height
        for period in range(periods):
            axes = figure.add_axes(((left + period * (side + gap)) / width, bottom, side / width, side / height))
            cells = cell_bounds(tasks) + 0.5
            mesh = axes.pcolormesh(cells, cells, values[period], rasterized=tasks > 12, **_shading(values, colours))
            axes.invert_yaxis()
            axes.set(xticks=ticks if row else [], yticks=[] if period else ticks)
            axes.tick_params(labelsize=style.FONT - 1, length=2)
            if row:
                axes.set_xlabel("source task", fontsize=style.FONT)
            else:
                span = f"{style.compact(edges[period])} to {style.compact(edges[period + 1])} evaluations"
                axes.set_title(span, fontsize=style.FONT, y=1, pad=4)
            if not period:
                axes.set_ylabel("receiving task", fontsize=style.FONT)
        bar = figure.add_axes(((left + periods * (side + gap)) / width, bottom, 0.1 / width, side / height))
        _colour_bar(figure, bar, mesh, label, "vertical")
    return figure


def transfer_timeline(results: Result | Iterable[Result], periods: int = 20) -> Figure:
    """For one algorithm on problems of a few tasks: a row per receiver and source, with time running across."""
    results = style.listed(results)
    measured = [rates(result, periods) for result in results]
    pairs = [list(permutations(range(len(result.tasks)), 2)) for result in results]
    labels = [
        style.literal(f"{result.problem}: {receiver + 1} from {source + 1}")
        for result, own in zip(results, pairs, strict=True)
        for receiver, source in own
    ]
    left, side, tall = 0.25 + 0.065 * max(map(len, labels)), 3.6, max(0.6, 0.15 * len(labels))
    width, height = left + 2 * side + 0.6, tall + 1.4
    figure = Figure(figsize=(width, height))
    figure.suptitle(style.literal(results[0].algorithm, 100), fontsize=style.FONT + 1, y=1 - 0.06 / height)
    for column, (label, colours) in enumerate(_KINDS):
        blocks = [
            np.array([(rate.success if column else rate.use)[:, receiver, source] for receiver, source in own])
            for rate, own in zip(measured, pairs, strict=True)
        ]
        shading = _shading(np.concatenate([block.ravel() for block in blocks]), colours)
        x = (left + column * (side + 0.35)) / width
        axes = figure.add_axes((x, 0.45 / height, side / width, tall / height))
        top = 0
        for rate, block in zip(measured, blocks, strict=True):
            mesh = axes.pcolormesh(rate.edges / rate.edges[-1], top + np.arange(len(block) + 1), block, **shading)
            top += len(block)
            axes.axhline(top, color="white", linewidth=1.5)
        axes.set(ylim=(top, 0), yticks=[])
        if not column:
            axes.set_yticks(np.arange(top) + 0.5, labels)
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.tick_params(labelsize=style.FONT - 1, length=2)
        axes.set_xlabel("budget spent", fontsize=style.FONT)
        bar = figure.add_axes((x, (tall + 0.53) / height, side / width, 0.1 / height))
        _colour_bar(figure, bar, mesh, label, "horizontal")
    return figure


def _shading(values: np.ndarray, colours: str) -> dict[str, Any]:
    largest = values[np.isfinite(values)].max(initial=0)
    return {"cmap": mpl.colormaps[colours].with_extremes(bad="#d9d9d9"), "vmin": 0, "vmax": largest or 1}


def _colour_bar(figure: Figure, axes: Axes, mesh: Any, label: str, orientation: str) -> None:
    location = "top" if orientation == "horizontal" else "right"
    bar = figure.colorbar(
        mesh,
        cax=axes,
        location=location,
        ticks=MaxNLocator(4, steps=[1, 2, 5, 10]),
        format=lambda share, _: f"{100 * share:g}%",
    )
    bar.set_label(label, fontsize=style.FONT)
    axes.tick_params(labelsize=style.FONT - 1, length=2)
