"""The effects of a sweep's options, and the interaction of two slots."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from composer.results.figures import style

_SCALE = "standard score (lower is better)"


class Interval(NamedTuple):
    """An option's estimate, half the width of its interval, and whether that leaves out 0."""

    option: str
    value: float
    margin: float
    found: bool


def option_effects(slots: Mapping[str, Sequence[Interval]], title: str) -> Figure:
    """A row for each option, under its slot's name. A point is filled where its interval leaves out 0."""
    labels, places, headings, depth = [], [], [], 0.0
    for slot, intervals in slots.items():
        headings.append((depth + 0.8, slot))
        depth += 1.4
        for interval in intervals:
            labels.append(style.fitted(interval.option, 1.4))
            places.append(depth + (style.lines(labels[-1]) + 0.2) / 2)
            depth += style.lines(labels[-1]) + 0.2
    left = 0.2 + max(style.inches(label) for label in [*labels, *slots])
    figure, axes = style.single_panel(title, left=left, tall=(depth + 0.3) * style.LINE, below=0.42)
    axes.axvline(0, color=style.GREY, linewidth=0.8)
    for place, (_, value, margin, found) in zip(places, (one for own in slots.values() for one in own), strict=True):
        fill = style.colour(0) if found else "white"
        axes.errorbar(value, place, xerr=margin, fmt="o", color=style.colour(0), mfc=fill, ms=4, lw=1, capsize=2)
    for place, slot in headings:
        axes.annotate(
            style.literal(slot),
            (0.04 / style.COLUMN, place),
            xycoords=("figure fraction", "data"),
            va="center",
            fontsize=style.FONT,
            fontweight="bold",
            annotation_clip=False,
        )
    axes.set_yticks(places, labels)
    axes.set_ylim(depth + 0.3, 0)
    style.few_ticks(axes.xaxis, bins=5)
    axes.set_xlabel(f"effect on the {_SCALE}", fontsize=style.FONT, loc="right")
    return figure


def interaction(along: str, across: str, lines: Mapping[str, Sequence[Interval]], title: str) -> Figure:
    """A row for each option of the slot `along`, and a line through the rows for each option of the slot `across`.

    The lines are parallel if the slots do not interact.
    """
    labels = [style.fitted(interval.option, 1.3) for interval in next(iter(lines.values()))]
    row = max(0.2 + 0.06 * len(lines), style.LINE * (max(map(style.lines, labels)) + 0.4))
    legend = style.Legend([(style.handle(index), f"{across}: {option}") for index, option in enumerate(lines)])
    left = 0.35 + max(map(style.inches, labels))
    figure, axes = style.single_panel(title, left=left, tall=max(1.2, row * len(labels)), below=0.42, legend=legend)
    for index, intervals in enumerate(lines.values()):
        _, values, margins, _ = zip(*intervals, strict=True)
        places = np.arange(len(labels)) + 0.4 * ((index + 0.5) / len(lines) - 0.5)
        axes.errorbar(values, places, xerr=margins, elinewidth=0.7, capsize=1.5, **style.stroke(index))
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.6, -0.4)
    style.few_ticks(axes.xaxis, bins=5)
    axes.set_xlabel(f"mean {_SCALE}", fontsize=style.FONT, loc="right")
    axes.set_ylabel(style.literal(along), fontsize=style.FONT)
    return figure
