"""Final fronts over the true ones."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator
from matplotlib.typing import ColorType

from composer.results.figures import style
from composer.results.parts import ResultView


def fronts(
    results: ResultView | Iterable[ResultView],
    *,
    run: int | None = None,
    max_tasks: int = 12,
    algorithms: Sequence[str] = (),
    tasks: Sequence[int] | None = None,
    width: float | None = None,
    figure: Figure | None = None,
) -> Figure:
    """A panel per task and algorithm, with the front of `run` (from 0), or of the run with the median score.

    Four objectives or more are drawn as parallel coordinates, and one as every run's best value. A problem with more
    than `max_tasks` tasks shows its first two, unless `tasks` (from 0) are named. `algorithms` fixes the order of the
    colours. `width` is that of a figure for print, in inches.
    """
    results = style.listed(results)
    names = list(dict.fromkeys([*algorithms, *(result.algorithm for result in results)]))
    compared = len({result.algorithm for result in results})
    panels = [
        (result, task)
        for group in style.by_problem(results)
        for task in tasks or shown_tasks(group[0], max_tasks)
        for result in group
    ]
    titles = [[style.task_title(result, task), *[result.algorithm] * (compared > 1)] for result, task in panels]
    legend = []
    if compared == 1:
        legend.append((_dot(style.dark(names.index(results[0].algorithm))), results[0].algorithm))
    if any(result.tasks[task].front is not None and result.tasks[task].n_obj > 1 for result, task in panels):
        legend.append((_dot(style.GREY), "true front"))
    columns = 4 if compared <= 2 else -(-compared // -(-compared // 6))
    if width:
        columns = 2 if width == style.COLUMN else 4
    grid = style.Grid(titles, columns, legend=legend, width=width, figure=figure)
    for index, (result, task) in enumerate(panels):
        info, colour = result.tasks[task], style.dark(names.index(result.algorithm))
        axes = grid.panel(index, solid=info.n_obj == 3)
        if info.n_obj == 1:
            _best_values(axes, result, task, colour)
            continue
        found = result.front(task, median_run(result, task) if run is None else run).f
        (_points if info.n_obj <= 3 else _parallel)(axes, found, info.front, colour)
        if not len(found):
            Axes.text(axes, 0.5, 0.5, "none feasible", ha="center", fontsize=style.FONT, transform=axes.transAxes)
    return grid.figure


def shown_tasks(result: ResultView, max_tasks: int) -> range:
    return range(len(result.tasks) if len(result.tasks) <= max_tasks else min(2, max_tasks))


def median_run(result: ResultView, task: int) -> int:
    """The run in the middle by the first metric that applies to the task."""
    for name, scores in result.scores.items():
        if name != "evaluations" and not np.isnan(scores[:, task]).all():
            return int(np.argsort(scores[:, task], kind="stable")[result.runs // 2])
    return 0


def _dot(colour: ColorType) -> Line2D:
    return Line2D([], [], color=colour, ls="", marker="o", markersize=4)


def _thinned(points: np.ndarray, limit: int) -> np.ndarray:
    return points[np.linspace(0, len(points) - 1, min(limit, len(points))).astype(int)]


def _points(axes: Any, found: np.ndarray, true: np.ndarray | None, colour: ColorType) -> None:
    solid = found.shape[1] == 3
    if true is not None:
        axes.plot(*_thinned(true, 1000).T, ".", color=style.GREY, markersize=2.5, markeredgewidth=0)
    axes.plot(*found.T, "o", color=colour, markersize=2.4, markeredgewidth=0)
    for axis, name in zip([axes.xaxis, axes.yaxis, *([axes.zaxis] if solid else [])], "₁₂₃", strict=False):
        style.few_ticks(axis)
        axis.set_label_text(f"f{name}", fontsize=style.FONT)
        axis.labelpad = -6
    if solid:
        axes.view_init(elev=25, azim=45)


def _parallel(axes: Axes, found: np.ndarray, true: np.ndarray | None, colour: ColorType) -> None:
    """A line per solution. Each objective is scaled to the true front's range, or else to its own."""
    objectives = np.arange(1, found.shape[1] + 1)
    basis = found if true is None else true
    if not len(basis):
        return
    low, span = basis.min(axis=0), np.ptp(basis, axis=0)
    for points, shade, alpha in (
        (None if true is None else _thinned(true, 200), style.GREY, 0.3),
        (found, colour, 0.7),
    ):
        if points is not None:
            scaled = (points - low) / np.where(span > 0, span, 1)
            lines = [np.column_stack([objectives, line]) for line in scaled]
            axes.add_collection(LineCollection(lines, colors=shade, linewidths=0.5, alpha=alpha))
    style.few_ticks(axes.yaxis)
    if len(found) and (top := scaled.max()) > 10:
        axes.set_yscale("symlog", linthresh=1)
        axes.yaxis.set_minor_locator(NullLocator())
        decades = int(np.log10(top))
        axes.set_yticks([0, *10.0 ** np.arange(0, decades + 1, decades // 4 + 1)])
        axes.yaxis.set_major_formatter(FuncFormatter(style.compact))
    axes.autoscale_view()
    axes.set_xlim(1, len(objectives))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set_xlabel("objective", fontsize=style.FONT)
    axes.set_ylabel("scaled value", fontsize=style.FONT)


def _best_values(axes: Axes, result: ResultView, task: int, colour: ColorType) -> None:
    best = [result.front(task, run).f.min(initial=np.inf) for run in range(result.runs)]
    axes.plot(np.arange(1, result.runs + 1), best, "o", color=colour, markersize=3)
    style.few_ticks(axes.yaxis)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    axes.set_xlabel("run", fontsize=style.FONT)
    axes.set_ylabel("best value", fontsize=style.FONT)
