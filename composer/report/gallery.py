"""Which figures a section gets, so that their number grows with the problems and not with the tasks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from composer.report.comparison import Comparison
from composer.report.sections import Section
from composer.report.table import MISSING, Cell, Table
from composer.results import Result, figures

MANY_TASKS = 12  # beyond this, a problem's curves are averaged and only two of its fronts are drawn
FEW_TASKS = 3  # up to this, transfers are a row per pair of tasks and not a matrix
PANELS = 24  # in one figure

RANKS, CONVERGENCE, FRONTS, TRANSFERS = "Average ranks", "Convergence", "Final fronts", "Who learned from whom"
CAPTIONS = {
    RANKS: "The algorithms are ranked by their mean on each task, and the ranks are averaged.",
    CONVERGENCE: "The line is the median over runs, and the band runs from the lower to the upper quartile.",
    FRONTS: "The non-dominated solutions of the run with the median score, over the true front in grey. With four "
    "objectives or more, each line is a solution, and each objective is scaled to the true front's range.",
    TRANSFERS: "Use is the share of a task's children that were bred from the source, and success is the share of "
    "those that entered the population, over all runs. Grey is a task with itself, or no children.",
}


@dataclass(frozen=True)
class Picture:
    """A figure that is drawn only when it is written, so that one at a time is in memory."""

    kind: str
    name: str
    title: str
    draw: Callable[[], Figure]


def pictures(comparison: Comparison, *, every_task: bool) -> Iterator[Picture]:
    section, metric = comparison.section, comparison.metric
    labels = [entry.label for entry in section.entries]
    if comparison.complete:
        title = f"{section.title}, {metric}"
        yield Picture(RANKS, "ranks", title, partial(figures.average_ranks, comparison.friedman[0], title))

    problems: dict[str, list[Result]] = {}
    for entry in section.entries:
        for problem, result in entry.results.items():
            same = problems.setdefault(problem, [])
            if not same or len(same[0].tasks) == len(result.tasks):
                same.append(replace(result, algorithm=entry.label))
    limit = 10**6 if every_task else MANY_TASKS

    def shown(results: list[Result], instead: int) -> int:
        return len(results[0].tasks) if len(results[0].tasks) <= limit else instead

    for name, page in _pages(problems, lambda results: shown(results, 1)):
        draw = partial(figures.convergence, page, metric, max_tasks=limit, algorithms=labels)
        yield Picture(CONVERGENCE, f"convergence {name}", name, draw)
    with_fronts = {name: own for name, own in problems.items() if any(task.n_obj > 1 for task in own[0].tasks)}
    for name, page in _pages(with_fronts, lambda results: shown(results, 2) * len(results)):
        yield Picture(FRONTS, f"fronts {name}", name, partial(figures.fronts, page, max_tasks=limit, algorithms=labels))

    for label in labels:
        own = [result for results in problems.values() for result in results if result.algorithm == label]
        own = [result for result in own if result.transfers._by_pair.between_tasks().made.any()]
        if few := [result for result in own if len(result.tasks) <= FEW_TASKS]:
            yield Picture(TRANSFERS, f"transfers {label}", label, partial(figures.transfer_timeline, few))
        for result in own:
            if len(result.tasks) > FEW_TASKS:
                title = f"{label} on {result.problem}"
                yield Picture(TRANSFERS, f"transfers {title}", title, partial(figures.transfer_map, result))


def _pages(
    problems: dict[str, list[Result]], panels: Callable[[list[Result]], int]
) -> Iterator[tuple[str, list[Result]]]:
    pages: list[list[str]] = []
    for problem, results in problems.items():
        if not pages or sum(panels(problems[name]) for name in pages[-1]) + panels(results) > PANELS:
            pages.append([])
        pages[-1].append(problem)
    for page in pages:
        yield " to ".join(dict.fromkeys([page[0], page[-1]])), [result for name in page for result in problems[name]]


def _main_sources(result: Result) -> Iterator[tuple[int, int, float]]:
    """Each task that has accepted transfers, the source of most of them, and its share. Tasks count from 1."""
    counts = result.transfers._by_pair.pooled().between_tasks()
    (_, receiver, source), accepted = counts.places(), counts.accepted[:, -1:].sum(axis=1)
    totals, order = np.bincount(receiver, accepted), np.lexsort((-accepted, receiver))
    for row in order[np.unique(receiver[order], return_index=True)[1]]:
        if accepted[row]:
            yield int(receiver[row]) + 1, int(source[row]) + 1, float(accepted[row] / totals[receiver[row]])


def sources_table(section: Section) -> Table | None:
    """Each task's main source, on problems with a choice of sources."""
    table = Table("sources", f"{section.title}: each task's main source", ["problem", "task"], stub=2)
    columns: list[dict[tuple[str, int], Cell]] = []
    for entry in section.entries:
        cells = {}
        for problem, result in entry.results.items():
            for task, source, share in _main_sources(result) if len(result.tasks) > 2 else ():
                cells[problem, task] = Cell(f"task {source} ({share:.0%})")
                names = {"problem": problem, "task": task, "algorithm": entry.label}
                table.records.append({**names, "source": source, "share": share})
        if cells:
            table.header.append(entry.label)
            columns.append(cells)
    for key in dict.fromkeys(key for cells in columns for key in cells):
        table.rows.append([Cell(key[0]), Cell(str(key[1])), *(cells.get(key, Cell(MISSING)) for cells in columns)])
    table.notes.append("The source of most of the task's accepted transfers, and its share of them, over all runs.")
    return table if columns else None
