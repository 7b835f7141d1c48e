"""Notes for a comparison that is not on the metric that its reader would assume."""

from composer.report import statistics
from composer.report.entry import Entry, Settings


def cautions(entries: list[Entry], metrics: list[str], settings: Settings) -> dict[str, str]:
    """Return, by metric, what a reader must know before trusting its table.

    Args:
        entries: the columns of one section.
        metrics: the metrics that the section reports, the leading one first.
        settings: what the user asked for.
    """
    found: dict[str, list[str]] = {}
    # A folder says which metric is its headline. Among CSV files alone, it is the first one of the first file.
    lead = next((entry for entry in entries if entry.manifest), entries[0])
    own = lead.metrics[0]
    if not settings.metrics and own != metrics[0]:
        lacking = ", ".join(entry.label for entry in entries if own not in entry.scores)
        found[metrics[0]] = [
            f"The headline metric is {metrics[0]} here, not {lead.label}'s {own}, which is missing for {lacking}."
        ]
    for entry in entries if "igd" in metrics else ():
        if doubt := _which_igd(entry, entries):
            found.setdefault("igd", []).append(doubt)
    return {metric: " ".join(sentences) for metric, sentences in found.items()}


def _which_igd(entry: Entry, entries: list[Entry]) -> str | None:
    """Another tool's IGD may be either of our two, and the wrong one wins or loses every test."""
    if entry.manifest or "igd" not in entry.scores or "igd_rss" in entry.scores:
        return None
    both = next((other for other in entries if {"igd", "igd_rss"} <= other.scores.keys()), None)
    if both is None:
        return None
    sizes = [f"{ratio:.2g} times {name}" for name in ("igd", "igd_rss") if (ratio := _ratio(entry, both, name))]
    evidence = f" Its values are {' and '.join(sizes)} of {both.label}." if sizes else ""
    return (
        f"Check what {entry.origin.name} calls IGD for {entry.label}: this field's Java tools print igd_rss under that "
        f"name, and that is up to 100 times smaller than igd.{evidence} If it is igd_rss, call it so in the file."
    )


def _ratio(entry: Entry, other: Entry, metric: str) -> float | None:
    """The geometric mean, over shared tasks, of the entry's mean IGD divided by the other's mean of `metric`."""
    theirs = other.scores[metric]
    ratios = [
        statistics.ratio(statistics.mean(runs), statistics.mean(theirs[key]))
        for key, runs in entry.scores["igd"].items()
        if key in theirs
    ]
    ratio, tasks = statistics.geometric_mean(ratios)
    return ratio if tasks else None
