"""Average ranks, as bars and as a critical-difference diagram."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from matplotlib.figure import Figure

from composer.results.figures import style


def average_ranks(ranks: Mapping[str, float], title: str) -> Figure:
    """A bar per algorithm, the best on top. Colours follow the order of `ranks`."""
    names = list(ranks)
    ordered = sorted(names, key=ranks.__getitem__)
    labels = [style.fitted(name, 1.9) for name in ordered]
    tall = len(names) * (0.07 + style.LINE * max(map(style.lines, labels)))
    figure, axes = style.single_panel(title, left=0.12 + max(map(style.inches, labels)), tall=tall, below=0.42)
    colours = [style.colour(names.index(name)) for name in ordered]
    bars = axes.barh(range(len(names)), [ranks[name] for name in ordered], color=colours, height=0.65)
    axes.bar_label(bars, fmt="%.2f", padding=3, fontsize=style.FONT)
    axes.set_yticks(range(len(names)), labels)
    axes.set_xticks(range(1, len(names) + 1, len(names) // 7 + 1))
    room = axes.get_position().width * style.COLUMN  # of which the longest bar's number takes 0.4 inches
    axes.set(xlim=(0, len(names) * room / (room - 0.4)), ylim=(len(names) - 0.5, -0.5))
    axes.set_xlabel("average rank (1 is best)", fontsize=style.FONT, loc="right")
    return figure


def level_groups(ordered: Sequence[float], difference: float) -> list[tuple[int, int]]:
    """Return the first and last place of each longest run of ascending ranks that lie within `difference`."""
    groups: list[tuple[int, int]] = []
    for first, rank in enumerate(ordered):
        last = sum(other - rank < difference for other in ordered) - 1
        if last > first and not (groups and groups[-1][1] == last):
            groups.append((first, last))
    return groups


def critical_difference(ranks: Mapping[str, float], difference: float, title: str, *, differ: bool = True) -> Figure:
    """Demšar's diagram: each algorithm hangs from its average rank, and a bar joins those that cannot be told apart.

    Args:
        ranks: each algorithm's average rank.
        difference: the least difference of two ranks that is significant.
        title: the text above the diagram.
        differ: whether the test of all algorithms together found a difference. If not, one bar joins them all.
    """
    names = sorted(ranks, key=ranks.__getitem__)
    count, ordered = len(names), [ranks[name] for name in names]
    groups = level_groups(ordered, difference) if differ else [(0, count - 1)]
    labels = [style.fitted(f"{name} ({ranks[name]:.2f})", 1.8) for name in names]
    left, right = 0.2 + max(map(style.inches, labels)), 0.12
    # Heights are in inches below the axis of ranks.
    edges = list(
        accumulate((0.04 + style.LINE * style.lines(label) for label in labels), initial=0.08 + 0.07 * len(groups))
    )
    figure, axes = style.single_panel(title, left=left, right=right, tall=edges[-1], below=0.03, above=0.45)
    axes.set(xlim=(1, count), ylim=(edges[-1], 0), yticks=[], xticks=range(1, count + 1, count // 10 + 1))
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)

    inch = (count - 1) / (style.COLUMN - left - right)
    ink: dict[str, Any] = {"color": "black", "clip_on": False}
    for rank, label, (top, bottom) in zip(ordered, labels, pairwise(edges), strict=True):
        height = (top + bottom) / 2
        axes.plot([rank, rank, 1 - 0.1 * inch], [0, height, height], linewidth=0.7, **ink)
        axes.text(1 - 0.14 * inch, height, label, ha="right", va="center", size=style.FONT)
    for number, (low, high) in enumerate(groups):
        ends = [ordered[low] - 0.025 * inch, ordered[high] + 0.025 * inch]
        axes.plot(ends, [0.09 + 0.07 * number] * 2, linewidth=2.6, solid_capstyle="butt", **ink)
    if difference <= count - 1:
        axes.plot([1, 1 + difference], [-0.25, -0.25], linewidth=0.8, marker="|", markersize=4, **ink)
    axes.text(1, -0.3, f"CD = {difference:.2f}", va="bottom", size=style.FONT)
    return figure
