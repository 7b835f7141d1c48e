"""Average ranks."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from composer.results.figures import style


def average_ranks(ranks: Mapping[str, float], title: str) -> Figure:
    """A bar per algorithm, the best on top. Colours follow the order of `ranks`."""
    names = list(ranks)
    ordered = sorted(names, key=ranks.__getitem__)
    labels = [style.literal(name, 40) for name in ordered]
    left = 0.25 + 0.07 * max(len(line) for label in labels for line in label.splitlines())
    tall = len(names) * (0.16 + 0.13 * max(label.count("\n") + 1 for label in labels))
    width, height = left + 4.2, tall + 0.8
    figure = Figure(figsize=(width, height))
    axes = figure.add_axes((left / width, 0.48 / height, 4 / width, tall / height))
    colours = [style.colour(names.index(name)) for name in ordered]
    bars = axes.barh(range(len(names)), [ranks[name] for name in ordered], color=colours, height=0.65)
    axes.bar_label(bars, fmt="%.2f", padding=3, fontsize=style.FONT)
    axes.set_yticks(range(len(names)), labels)
    axes.set_xticks(range(1, len(names) + 1, len(names) // 15 + 1))
    axes.set(xlim=(0, len(names) * 1.1), ylim=(len(names) - 0.5, -0.5))
    axes.tick_params(labelsize=style.FONT, length=2)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_xlabel("average rank (1 is best)", fontsize=style.FONT)
    axes.set_title(style.literal(title), fontsize=style.FONT)
    return figure
