"""What the figures share: colours, text that stays text, and a grid laid out in inches.

Matplotlib's automatic layout and minor ticks take most of a small panel's time, so neither is used.
"""

import io
import warnings
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, MaxNLocator

from composer.results.parts import ResultView
from composer.results.wrapping import wrap

# A column and the whole text of an IEEE journal's page, in inches. They are rounded down, so that no text shrinks.
COLUMN, PAGE = 3.48, 7.13
TALLEST = 8.6  # leaves room for a caption on that page
FONT, TICK_FONT = 8, 7.5
LINE = 0.135  # the height of a line of text
GREY = "#b4b4b4"
# Okabe and Ito's palette, which colour-blind readers can tell apart; its yellow is too faint on white.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^vDPX*"
_MISSING_GLYPH = "Glyph .* missing from"


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def dark(index: int) -> tuple[float, float, float]:
    """An algorithm's colour, darkened as far as needed to stand out from `GREY` in a grey print."""
    red, green, blue = mpl.colors.to_rgb(colour(index))
    brightness = 0.299 * red + 0.587 * green + 0.114 * blue
    factor = 0.35 / max(brightness, 0.35)
    return red * factor, green * factor, blue * factor


def stroke(index: int) -> dict[str, Any]:
    """How an algorithm's line is drawn. Its dashes and its marker tell it from the others without colour."""
    marks = {"marker": _MARKERS[(index + index // len(_MARKERS)) % len(_MARKERS)], "markersize": 3.6, "mew": 0.4}
    return {"color": colour(index), "ls": _DASHES[index % len(_DASHES)], "linewidth": 1.0, "mec": "black", **marks}


def handle(index: int) -> Line2D:
    return Line2D([], [], **stroke(index))


def literal(text: str) -> str:
    """A label that matplotlib does not read as a formula."""
    return text.replace("$", r"\$")


def fitted(text: str, room: float) -> str:
    """A `literal` label, in lines that are at most `room` inches wide."""
    return literal("\n".join(wrap(text, room, inches)))


def inches(label: str) -> float:
    """The width of a label's widest line."""
    return max(sum(map(_advance, line)) for line in label.split("\n"))


@lru_cache(maxsize=4096)
def _advance(character: str) -> float:
    def width(text: str) -> float:
        return text_to_path.get_text_width_height_descent(text, FontProperties(size=FONT), ismath=False)[0]

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", _MISSING_GLYPH)
        return (width(f"|{character}|") - width("||")) / 72


def lines(label: str) -> int:
    return label.count("\n") + 1


def listed(results: ResultView | Iterable[ResultView]) -> list[ResultView]:
    found = list(results) if isinstance(results, Iterable) else [results]
    if not found:
        raise ValueError("results: there is nothing to draw")
    return found


def by_problem(results: Iterable[ResultView]) -> list[list[ResultView]]:
    groups: dict[str, list[ResultView]] = {}
    for result in results:
        groups.setdefault(result.problem, []).append(result)
    return list(groups.values())


def task_title(result: ResultView, task: int) -> str:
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


class Legend:
    """A key in as many columns as fit into `width`. Its height is known before the figure is made."""

    def __init__(self, entries: Sequence[tuple[Artist, str]] = (), width: float = COLUMN) -> None:
        self.handles = [artist for artist, _ in entries]
        self.labels = [fitted(label, width - 0.5) for _, label in entries]
        self.across = max(1, min(len(entries), int(width / (0.42 + max(map(inches, self.labels), default=0)))))
        tallest = sorted(map(lines, self.labels), reverse=True)[: -(-len(entries) // self.across)]
        self.height = 0.08 + 0.035 * len(tallest) + LINE * sum(tallest) if entries else 0

    def draw(self, figure: Figure, top: float = 1) -> None:
        """Add the key, with its upper edge at the share `top` of the figure's height."""
        if not self.labels:
            return
        spacing: dict[str, Any] = {
            "columnspacing": 0.9,
            "handletextpad": 0.4,
            "labelspacing": 0.35,
            "handlelength": 2.4,
        }
        where: dict[str, Any] = {
            "loc": "upper center",
            "bbox_to_anchor": (0.5, top),
            "borderaxespad": 0,
            "ncols": self.across,
        }
        # Labels are set afterwards, since some matplotlib releases drop one that starts with an underscore.
        box = figure.legend(self.handles, ["-"] * len(self.labels), fontsize=FONT, frameon=False, **where, **spacing)
        for text, label in zip(box.get_texts(), self.labels, strict=True):
            text.set_text(label)


def titled(title: str, height: float) -> Figure:
    """Return a figure one column wide, with `height` inches of room below its title."""
    heading = fitted(title, COLUMN - 0.1)
    total = height + 0.1 + LINE * lines(heading)
    figure = Figure(figsize=(COLUMN, total))
    figure.suptitle(heading, fontsize=FONT, y=1 - 0.04 / total)
    return figure


def place(figure: Figure, left: float, bottom: float, width: float, height: float, **options: Any) -> Axes:
    """Add axes at a place that is given in inches."""
    across, up = figure.get_size_inches()
    axes = figure.add_axes((left / across, bottom / up, width / across, height / up), **options)
    axes.tick_params(labelsize=TICK_FONT, length=2, pad=2)
    return axes


def single_panel(
    title: str,
    *,
    left: float,
    tall: float,
    below: float,
    right: float = 0.15,
    above: float = 0,
    legend: Legend | None = None,
) -> tuple[Figure, Axes]:
    """Return a figure one column wide, and its axes, which are `tall` inches high inside the given margins."""
    legend = legend or Legend()
    height = below + tall + above + legend.height
    figure = titled(title, height)
    legend.draw(figure, (height + 0.03) / figure.get_figheight())
    axes = place(figure, left, below, COLUMN - left - right, tall)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


class Grid:
    """Equal panels under an optional legend. Sizes are in inches.

    Args:
        titles: for each panel, the parts of its title, each of which starts a line.
        columns: the most panels in a row.
        legend: the entries of the key.
        width: that of a figure for print, whose panels are as small as stays legible. None suits a screen.
        figure: one to draw in, in place of a new one.
    """

    def __init__(
        self,
        titles: Sequence[Sequence[str]],
        columns: int,
        *,
        legend: Sequence[tuple[Artist, str]] = (),
        width: float | None = None,
        figure: Figure | None = None,
    ) -> None:
        self.columns = min(columns, len(titles))
        self.rows = -(-len(titles) // self.columns)
        across, tall = (3.43, 2.66) if self.columns <= 2 else (2.45, 1.9)
        across = width / self.columns if width else across
        self.titles = ["\n".join(fitted(part, across - 0.1) for part in parts) for parts in titles]
        self.top = 0.09 + LINE * max(map(lines, self.titles))
        key = Legend(legend, self.columns * across)
        if width:
            tall = max(1.0, min(0.8 * across, 2.1, (TALLEST - key.height) / self.rows - self.top))
        self.cell = (across, tall + self.top)
        self.figure = figure or Figure()
        self.figure.set_size_inches(self.columns * across, self.rows * self.cell[1] + key.height)
        key.draw(self.figure)

    def panel(self, index: int, *, solid: bool = False) -> Axes:
        """Add a panel, in three dimensions if `solid`."""
        row, column = divmod(index, self.columns)
        left, bottom = (0.3, 0.25) if solid else (0.6, 0.36)
        x, y = column * self.cell[0] + left, (self.rows - 1 - row) * self.cell[1] + bottom
        width, height = self.cell[0] - left - 0.12, self.cell[1] - bottom - self.top
        options = {"projection": "3d", "computed_zorder": False} if solid else {}
        axes = place(self.figure, x, y, width, height, **options)
        # A title is centred over its axes if it fits there, and else it reaches over the margin on their left.
        centre = min(0.5, 1 - (inches(self.titles[index]) / 2 - 0.07) / width)
        axes.set_title(self.titles[index], fontsize=FONT, x=0.5 if solid else centre, y=1, pad=4)
        if solid:
            axes.tick_params(pad=-3)
        else:
            axes.spines[["top", "right"]].set_visible(False)
            axes.xaxis.set_label_coords(0.5, -0.19 / height)
            axes.yaxis.set_label_coords(-0.45 / width, 0.5)
        return axes


def render(figure: Figure, kind: str = "png", *, dpi: int = 100) -> bytes:
    """The figure as a `png` or `pdf` file. PDF fonts are TrueType, since publishers refuse Type 3."""
    buffer = io.BytesIO()
    with mpl.rc_context({"pdf.fonttype": 42}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", _MISSING_GLYPH)
        figure.savefig(buffer, format=kind, dpi=dpi, metadata={"CreationDate": None} if kind == "pdf" else None)
    return buffer.getvalue()
