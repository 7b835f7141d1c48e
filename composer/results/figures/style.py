"""What the figures share: colours, text that stays text, and a grid laid out in inches.

Matplotlib's automatic layout and minor ticks take most of a small panel's time, so neither is used.
"""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

if TYPE_CHECKING:
    from composer.results.result import Result

FONT = 8
GREY = "#b4b4b4"
# Okabe and Ito's palette, which colour-blind readers can tell apart; its yellow is too faint on white.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def dashes(index: int) -> Any:
    return _DASHES[index % len(_DASHES)]


def literal(text: str, width: int | None = None) -> str:
    """A label that matplotlib does not read as a formula, wrapped at `width` characters."""
    return (textwrap.fill(text, width) if width else text).replace("$", r"\$")


def listed(results: Result | Iterable[Result]) -> list[Result]:
    found = list(results) if isinstance(results, Iterable) else [results]
    if not found:
        raise ValueError("results: there is nothing to draw")
    return found


def by_problem(results: Iterable[Result]) -> list[list[Result]]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.problem, []).append(result)
    return list(groups.values())


def task_title(result: Result, task: int) -> str:
    name, numbered = result.tasks[task].name, f"task {task + 1}"
    named = name and name.lower() != numbered and not name.startswith(result.problem)
    # `minimize` calls a bare list of tasks "tasks", which adds nothing to a title.
    return (numbered if result.problem == "tasks" else f"{result.problem} {numbered}") + (f": {name}" if named else "")


def compact(value: float, _position: object = None) -> str:
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if size <= abs(value) < size * 1e3:
            return f"{value / size:.10g}{suffix}"
    return f"{value:.10g}"


def few_ticks(*axes: Any, bins: int = 3) -> None:
    for axis in axes:
        axis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(compact))


class Grid:
    """Equal panels under an optional legend. Sizes are in inches."""

    def __init__(
        self,
        panels: int,
        columns: int,
        *,
        legend: Sequence[tuple[Artist, str]] = (),
        title_lines: int = 1,
        figure: Figure | None = None,
    ) -> None:
        self.columns = min(columns, panels)
        self.rows = -(-panels // self.columns)
        self.scale = 1.4 if self.columns <= 2 else 1.0
        self.top = 0.14 + 0.14 * title_lines
        self.cell = (2.45 * self.scale, 1.9 * self.scale + self.top)
        self.figure = figure or Figure()
        width = self.columns * self.cell[0]

        labels = [literal(label, int(width * 12)) for _, label in legend]
        longest = max((len(line) for label in labels for line in label.splitlines()), default=0)
        across = max(1, min(len(labels), int(width / (0.7 + 0.07 * longest))))
        lines = sum(sorted((label.count("\n") + 1 for label in labels), reverse=True)[: -(-len(labels) // across)])
        self.size = (width, self.rows * self.cell[1] + (0.1 + 0.18 * lines if legend else 0))
        self.figure.set_size_inches(*self.size)
        if legend:
            # Labels are set afterwards, since some matplotlib releases drop one that starts with an underscore.
            handles = [handle for handle, _ in legend]
            box = self.figure.legend(handles, ["-"] * len(legend), loc="upper center", ncols=across, fontsize=FONT)
            box.set_frame_on(False)
            for text, label in zip(box.get_texts(), labels, strict=True):
                text.set_text(label)

    def panel(self, index: int, title: str, *, solid: bool = False) -> Axes:
        """Add a panel, in three dimensions if `solid`. The title is escaped already."""
        row, column = divmod(index, self.columns)
        left, bottom = (0.05, 0.25) if solid else (0.65, 0.45)
        x, y = column * self.cell[0] + left, (self.rows - 1 - row) * self.cell[1] + bottom
        width, height = self.cell[0] - left - 0.15, self.cell[1] - bottom - self.top
        box = (x / self.size[0], y / self.size[1], width / self.size[0], height / self.size[1])
        axes = self.figure.add_axes(box, projection="3d", computed_zorder=False) if solid else self.figure.add_axes(box)
        axes.set_title(title, fontsize=FONT, y=1, pad=4)
        axes.tick_params(labelsize=FONT - 1, length=2, pad=-3 if solid else 2)
        if not solid:
            axes.spines[["top", "right"]].set_visible(False)
            axes.xaxis.set_label_coords(0.5, -0.22 / height)
            axes.yaxis.set_label_coords(-0.47 / width, 0.5)
        return axes


def render(figure: Figure, kind: str = "png", *, dpi: int = 100) -> bytes:
    """The figure as a `png` or `pdf` file. PDF fonts are TrueType, since publishers refuse Type 3."""
    buffer = io.BytesIO()
    with mpl.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(buffer, format=kind, dpi=dpi, metadata={"CreationDate": None} if kind == "pdf" else None)
    return buffer.getvalue()
