"""Our means beside the published ones, where the protocol is a paper's."""

import math

from composer import published
from composer.published import Paper, Value
from composer.report import statistics
from composer.report.entry import Entry, Key, tasks_of
from composer.report.sections import Section
from composer.report.table import MISSING, Cell, Table, scientific, short

DOUBT = "\N{DAGGER}"


def published_tables(section: Section, metric: str) -> list[Table]:
    """A table per paper, since each paper has its own values for a baseline."""
    papers: dict[Paper, dict[Entry, dict[Key, Value]]] = {}
    for entry in section.entries:
        for paper, key, value in _values(entry, metric):
            papers.setdefault(paper, {}).setdefault(entry, {})[key] = value
    return [_table(section, metric, paper, columns) for paper, columns in papers.items()]


def _values(entry: Entry, metric: str) -> list[tuple[Paper, Key, Value]]:
    job = entry.manifest
    if job is None or job.suite_label != job.suite or job.own_source:
        return []
    name = job.base_label if job.transfer_enabled else f"{job.base_label}_no_kt"
    return [
        (column.paper, key, value)
        for problem, plan in job.problems.items()
        for column in published.columns(name, job.suite, metric, budget=plan.budget, pop_size=plan.pop_size)
        if not plan.stopped_early
        for key, value in column.values.items()
        if key[0] == problem and key in entry.scores.get(metric, {}) and (metric != "hv" or _from_ones(entry, key))
    ]


def _from_ones(entry: Entry, key: Key) -> bool:
    """Published hypervolumes are measured from (1, ..., 1)."""
    point = entry.results[key[0]].tasks[key[1] - 1].reference_point if key[0] in entry.results else None
    return point is not None and bool(abs(point - 1).max() < 1e-3)


def _table(section: Section, metric: str, paper: Paper, columns: dict[Entry, dict[Key, Value]]) -> Table:
    header = ["problem", "task", *(name for entry in columns for name in (entry.name, "published (ratio)"))]
    title = f"{section.title}: mean {metric} beside the {paper.name} paper's"
    table = Table(f"{metric}_published_{paper.key}", title, header, stub=2, span=2)
    ratios: dict[Entry, list[tuple[float, bool]]] = {entry: [] for entry in columns}
    for key in tasks_of(list(columns), metric):
        if not any(key in values for values in columns.values()):
            continue
        row = [Cell(key[0]), Cell(str(key[1]))]
        for entry, values in columns.items():
            ours = statistics.mean(entry.scores[metric][key]) if key in entry.scores[metric] else None
            row.append(Cell(MISSING if ours is None else scientific(ours)))
            if ours is None or (value := values.get(key)) is None:
                row.append(Cell(MISSING))
                continue
            # A failed task stays in the geometric mean, or failing would improve it.
            ratio = statistics.ratio(ours, value.mean) if math.isfinite(ours) else math.inf
            ratios[entry].append((ratio, bool(value.doubts)))
            row.append(Cell(f"{scientific(value.mean)}{DOUBT if value.doubts else ''} ({short(ratio)})"))
            table.records.append(
                {"problem": key[0], "task": key[1], "algorithm": entry.label, "mean": ours, "published": value.mean}
                | {"ratio": ratio, "paper": paper.title, "table": value.table, "doubts": " ".join(value.doubts)}
            )
        table.rows.append(row)

    cells = [value for values in columns.values() for value in values.values()]
    doubts = dict.fromkeys(doubt for value in cells for doubt in value.doubts)
    table.add_footer("geometric mean", [cell for own in ratios.values() for cell in _overall([r for r, _ in own])])
    if doubts:
        sure = [[ratio for ratio, doubted in own if not doubted] for own in ratios.values()]
        table.add_footer(f"without {DOUBT}", [cell for own in sure for cell in _overall(own)])
    tables = ", ".join(dict.fromkeys(value.table for value in cells))
    table.notes.append(f'Published means of {paper.runs} runs from "{paper.title}" (table {tables}).')
    table.notes.append("The ratio is ours over theirs, where neither is 0.")
    table.notes += [f"{DOUBT} {doubt}" for doubt in doubts]
    return table


def _overall(ratios: list[float]) -> list[Cell]:
    mean, known = statistics.geometric_mean(ratios)
    failed = ratios.count(math.inf)
    return [
        Cell(""),
        Cell(f"{short(math.inf if failed else mean)} (n = {known + failed})" if known + failed else MISSING),
    ]
