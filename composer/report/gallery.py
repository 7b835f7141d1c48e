"""Which figures a section gets, so that their number grows with the problems and not with the tasks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from composer.report import statistics
from composer.report.comparison import Comparison
from composer.report.effects import Effects
from composer.report.sections import Section
from composer.report.table import MISSING, Cell, Table, count
from composer.results import Result, figures
from composer.results.figures.objectives import shown_tasks
from composer.results.figures.style import COLUMN, PAGE

MANY_TASKS = 12  # beyond this, a problem's curves are averaged and only two of its fronts are drawn
FEW_TASKS = 3  # up to this, transfers are a row per pair of tasks and not a matrix
PANELS = 24  # in one figure
COLUMN_PANELS = 12  # in a figure that is one column wide

RANKS, CONVERGENCE, FRONTS, TRANSFERS = "Average ranks", "Convergence", "Final fronts", "Who learned from whom"
EFFECTS, INTERACTION, DIFFERENCE = "Effects", "Strongest interaction", "Critical difference"
CAPTIONS = {
    EFFECTS: "Each option's effect, with intervals that hold jointly at 95%. A point is filled where its interval "
    "leaves out 0, which is the average of its slot.",
    INTERACTION: "The mean of each pair of options, less the sweep's mean, with intervals at the same level as "
    "the effects'. The lines are parallel if the two slots do not interact.",
    DIFFERENCE: "Average ranks over tasks; 1 is best. A bar joins algorithms whose ranks are closer than the critical "
    "difference (CD) of Nemenyi's test at 5%. If Friedman's test finds no difference, one bar joins them all.",
    RANKS: "The algorithms are ranked by their mean on each task, and the ranks are averaged.",
    CONVERGENCE: "The line is the median over runs, and the band runs from the lower to the upper quartile.",
    FRONTS: "The non-dominated solutions of the run with the median score, over the true front in grey. With four "
    "objectives or more, each line is a solution, and each objective is scaled to the true front's range.",
    TRANSFERS: "Use is the share of a task's children that were bred from the source, and success is the share of "
    "those that entered the population, over all runs. Hatching marks a task with itself, or no children. With over "
    "100 tasks, a cell sums several tasks in a row, without the children that each bred by itself.",
}


@dataclass(frozen=True)
class Picture:
    """A figure that is drawn only when it is written, so that one at a time is in memory."""

    kind: str
    name: str
    title: str
    draw: Callable[[], Figure]
    excerpt: bool = False
    """Whether it repeats a part of a larger figure at a column's width. That is for papers, and not on the page."""


def effect_pictures(effects: Effects) -> Iterator[Picture]:
    where = f"{effects.subject}, {effects.comparison.metric}"
    yield Picture(EFFECTS, "effects", where, partial(figures.option_effects, effects.intervals(), where))
    pair = effects.ranked(2)[0]
    title = f"{where}: {effects.name(pair)}" + ("" if effects.estimates[pair].found.any() else " (not significant)")
    yield Picture(INTERACTION, "interaction", title, partial(figures.interaction, *effects.profiles(pair), title))


def pictures(comparison: Comparison, *, every_task: bool) -> Iterator[Picture]:
    section, metric = comparison.section, comparison.metric
    names = [entry.name for entry in section.entries]
    if comparison.complete:
        (by_label, p), tasks = comparison.friedman, len(comparison.complete)
        ranks = {entry.name: by_label[entry.label] for entry in comparison.entries}
        title = f"{section.title}, {metric}, {count(tasks, 'task')}"
        difference = statistics.critical_difference(len(ranks), tasks)
        draw = partial(figures.critical_difference, ranks, difference, title, differ=p < statistics.ALPHA)
        yield Picture(DIFFERENCE, "critical difference", title, draw)
        yield Picture(RANKS, "ranks", title, partial(figures.average_ranks, ranks, title))

    problems: dict[str, list[Result]] = {}
    for entry in section.entries:
        for problem, result in entry.results.items():
            same = problems.setdefault(problem, [])
            if not same or len(same[0].tasks) == len(result.tasks):
                same.append(replace(result, algorithm=entry.name))
    limit = 10**6 if every_task else MANY_TASKS

    yield from _convergence(problems, partial(figures.convergence, metric=metric, algorithms=names), limit)
    with_fronts = {name: own for name, own in problems.items() if any(task.n_obj > 1 for task in own[0].tasks)}
    yield from _fronts(with_fronts, partial(figures.fronts, algorithms=names), limit, excerpts=every_task)

    for entry in section.entries:
        own = [result for results in problems.values() for result in results if result.algorithm == entry.name]
        own = [result for result in own if result.transfers._by_pair.between_tasks().made.any()]
        if few := [result for result in own if len(result.tasks) <= FEW_TASKS]:
            yield Picture(TRANSFERS, f"transfers {entry.label}", entry.name, partial(figures.transfer_timeline, few))
        for result in own:
            if len(result.tasks) > FEW_TASKS:
                name, title = f"transfers {entry.label} on {result.problem}", f"{entry.name} on {result.problem}"
                yield Picture(TRANSFERS, name, title, partial(figures.transfer_map, result))


def _convergence(problems: dict[str, list[Result]], draw: Callable[..., Figure], limit: int) -> Iterator[Picture]:
    def panels(results: list[Result]) -> int:
        return len(results[0].tasks) if len(results[0].tasks) <= limit else 1

    draw = partial(draw, max_tasks=limit)
    for name, page, width in _pages(problems, panels):
        yield Picture(CONVERGENCE, f"convergence {name}", name, partial(draw, page, width=width))
        held = dict.fromkeys(result.problem for result in page)
        for problem in held if len(held) > 1 else ():
            if panels(problems[problem]) <= COLUMN_PANELS:
                excerpt = partial(draw, problems[problem], width=COLUMN)
                yield Picture(CONVERGENCE, f"convergence {problem}", problem, excerpt, excerpt=True)


def _fronts(
    problems: dict[str, list[Result]], draw: Callable[..., Figure], limit: int, *, excerpts: bool
) -> Iterator[Picture]:
    for name, page, width in _pages(problems, lambda results: len(shown_tasks(results[0], limit)) * len(results)):
        yield Picture(FRONTS, f"fronts {name}", name, partial(draw, page, max_tasks=limit, width=width))
    for problem, results in problems.items() if excerpts else ():
        for task in shown_tasks(results[0], limit) if 1 < len(results) <= COLUMN_PANELS else ():
            title, excerpt = f"{problem} task {task + 1}", partial(draw, results, tasks=[task], width=COLUMN)
            yield Picture(FRONTS, f"fronts {title}", title, excerpt, excerpt=True)


def _pages(
    problems: dict[str, list[Result]], panels: Callable[[list[Result]], int]
) -> Iterator[tuple[str, list[Result], float]]:
    """Share the problems out among figures. Each comes with its name, its results and its width."""
    pages: list[list[str]] = []
    for problem, results in problems.items():
        if not pages or sum(panels(problems[name]) for name in pages[-1]) + panels(results) > PANELS:
            pages.append([])
        pages[-1].append(problem)
    for page in pages:
        width = COLUMN if sum(panels(problems[name]) for name in page) <= COLUMN_PANELS else PAGE
        results = [result for name in page for result in problems[name]]
        yield " to ".join(dict.fromkeys([page[0], page[-1]])), results, width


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
            table.header.append(entry.name)
            columns.append(cells)
    for key in dict.fromkeys(key for cells in columns for key in cells):
        table.rows.append([Cell(key[0]), Cell(str(key[1])), *(cells.get(key, Cell(MISSING)) for cells in columns)])
    table.notes.append("The source of most of the task's accepted transfers, and its share of them, over all runs.")
    return table if columns else None
