"""The table that the field prints, with its marks, Friedman ranks and mean standard scores."""

import math
from functools import cached_property

import numpy as np

from composer.report import statistics
from composer.report.entry import Entry, Key, Settings, tasks_of
from composer.report.sections import Section
from composer.report.statistics import Sample, Test
from composer.report.table import MARK_WORDS, MISSING, Cell, Table, count, scientific, short, telling_digits, totals


def costs_of(entry: Entry, metric: str, settings: Settings) -> dict[Key, Sample]:
    larger = settings.larger_is_better(metric)
    return {key: statistics.costs(runs, larger_is_better=larger) for key, runs in entry.scores.get(metric, {}).items()}


def tested(first: dict[Key, Sample], second: dict[Key, Sample], settings: Settings) -> dict[Key, Test]:
    """The first against the second, on every task that both have. For Holm's correction these are one family."""
    keys = [key for key in first if key in second]
    tests = statistics.rank_sum([(first[key], second[key]) for key in keys], holm=settings.holm)
    return dict(zip(keys, tests, strict=True))


def describe_test(settings: Settings, pairs: list[tuple[dict[Key, Sample], dict[Key, Sample]]]) -> str:
    """Name the test, and warn where the runs are too few for it to find anything."""
    correction = "Holm-corrected over the tasks of each column" if settings.holm else "uncorrected"
    note = f"Two-sided Wilcoxon rank-sum test at 5%, {correction}."
    for first, second in pairs:
        floors = [statistics.least_p(len(first[key]), len(second[key])) for key in first if key in second]
        if floors and min(floors) * (len(floors) if settings.holm else 1) >= statistics.ALPHA:
            return f"{note} There are too few runs for some tests to find any difference."
    return note


class Comparison:
    """A section's entries on one metric."""

    def __init__(self, section: Section, metric: str, settings: Settings) -> None:
        self.section, self.metric, self.settings = section, metric, settings
        self.entries = [entry for entry in section.entries if metric in entry.scores]
        self.against = section.against if section.against in self.entries else self.entries[0]
        self.tasks = tasks_of(self.entries, metric)
        self.costs = {entry: costs_of(entry, metric, settings) for entry in self.entries}
        self.means = {
            entry: {key: statistics.mean(runs) for key, runs in costs.items()} for entry, costs in self.costs.items()
        }
        self.rivals = [entry for entry in self.entries if entry is not self.against]
        self.tests = {entry: tested(self.costs[entry], self.costs[self.against], settings) for entry in self.rivals}
        self.cautions = [section.cautions[metric]] if section.cautions.get(metric) else []
        self.complete = [key for key in self.tasks if self.rivals and all(key in own for own in self.costs.values())]

    @cached_property
    def friedman(self) -> tuple[dict[str, float], float]:
        """Average ranks by label, and the test's p."""
        means = np.array([[self.means[entry][key] for entry in self.entries] for key in self.complete])
        ranks, p = statistics.friedman(means)
        return {entry.label: float(rank) for entry, rank in zip(self.entries, ranks, strict=True)}, p

    @cached_property
    def mss(self) -> dict[str, Sample]:
        """By problem, a mean standard score per entry."""
        scores: dict[str, list[Sample]] = {}
        for key in self.complete:
            samples = [self.costs[entry][key] for entry in self.entries]
            scores.setdefault(key[0], []).append(statistics.standard_scores(samples))
        return {problem: np.mean(tasks, axis=0) for problem, tasks in scores.items()}

    def scores_table(self) -> Table:
        direction = "larger" if self.settings.larger_is_better(self.metric) else "smaller"
        table = self._table(self.metric, f"mean (std) of {self.metric}", ["problem", "task"])
        table.notes.append(f"{direction.capitalize()} is better.")
        table.notes += self.cautions
        for key in self.tasks:
            means = [own[key] for own in self.means.values() if key in own]
            best = min(means) if len(means) > 1 and min(means) < math.inf else None
            cells = [self._cell(table, entry, key, best, telling_digits(means)) for entry in self.entries]
            table.rows.append([Cell(key[0]), Cell(str(key[1])), *cells])
        if self.rivals:
            marks = [totals(t.mark for t in self.tests[e].values()) if e in self.tests else "" for e in self.entries]
            table.add_footer("+/=/-", map(Cell, marks))
            table.notes.append(
                f"The best mean is bold. +, =, -: better than, level with, worse than {self.against.name}."
            )
            pairs = [(self.costs[entry], self.costs[self.against]) for entry in self.rivals]
            table.notes.append(describe_test(self.settings, pairs))
        if self.complete:
            ranks, p = self.friedman
            table.add_footer("Friedman rank", _lowest_bold(list(ranks.values())))
            table.add_footer("mean MSS", _lowest_bold(np.mean(list(self.mss.values()), axis=0).tolist()))
            name = "Friedman test" if len(self.entries) > 2 else "Sign test"
            chance = f"p = {short(p)}" if p >= 1e-10 else "p < 1e-10"
            table.notes.append(f"{name} over {count(len(self.complete), 'task')}: {chance}.")
        if self.rivals and len(self.complete) < len(self.tasks):
            left = count(len(self.tasks) - len(self.complete), "task")
            table.notes.append(f"Ranks and MSS leave out {left} that some algorithm lacks ({MISSING}).")
        if any(math.inf in own.values() for own in self.means.values()):
            table.notes.append("A run whose score is not finite has failed, and ranks below every other.")
        return table

    def summary_table(self) -> Table:
        header = ["algorithm", "Friedman rank", "mean MSS", "tasks best", "+/=/-"]
        table = Table(f"{self.metric}_summary", f"{self.section.title}: summary of {self.metric}", header)
        ranks, p = self.friedman
        mss = np.mean(list(self.mss.values()), axis=0).tolist()
        lowest = {key: min(own[key] for own in self.means.values()) for key in self.complete}
        cells = zip(self.entries, mss, _lowest_bold(list(ranks.values())), _lowest_bold(mss), strict=True)
        for entry, score, *numbers in sorted(cells, key=lambda row: ranks[row[0].label]):
            best = sum(self.means[entry][key] == low < math.inf for key, low in lowest.items())
            marks = [test.mark for test in self.tests.get(entry, {}).values()]
            table.rows.append([Cell(entry.name), *numbers, Cell(str(best)), Cell(totals(marks) if marks else "")])
            record = {"algorithm": entry.label, "friedman_rank": ranks[entry.label], "friedman_p": p, "mss": score}
            counts = {word: marks.count(mark) if marks else "" for mark, word in MARK_WORDS.items() if mark}
            table.records.append({**record, "tasks_best": best, **counts})
        table.notes.append(
            f"Over {count(len(self.complete), 'task')}; lower ranks and MSS are better. +/=/-: tasks on which an "
            f"algorithm is better than, level with and worse than {self.against.name}."
        )
        table.notes += self.cautions
        return table

    def mss_table(self) -> Table:
        table = self._table(f"{self.metric}_mss", f"mean standard score (MSS) of {self.metric}", ["problem"])
        for problem, scores in self.mss.items():
            table.rows.append([Cell(problem), *_lowest_bold(scores.tolist())])
            pairs = zip(self.entries, scores.tolist(), strict=True)
            table.records += [{"problem": problem, "algorithm": entry.label, "mss": score} for entry, score in pairs]
        table.add_footer("mean", _lowest_bold(np.mean(list(self.mss.values()), axis=0).tolist()))
        table.notes.append(
            "Each score is standardised by all these algorithms' runs on its task, then averaged over runs and tasks. "
            "Lower is better."
        )
        table.notes += self.cautions
        return table

    def _table(self, name: str, title: str, stub: list[str]) -> Table:
        header = [*stub, *(entry.name for entry in self.entries)]
        return Table(name, f"{self.section.title}: {title}", header, stub=len(stub))

    def _cell(self, table: Table, entry: Entry, key: Key, best: float | None, digits: int) -> Cell:
        """Also adds the cell's record to the table."""
        if key not in self.costs[entry]:
            return Cell(MISSING)
        runs, test = entry.scores[self.metric][key], self.tests.get(entry, {}).get(key)
        mean, deviation, failed = statistics.mean(runs), statistics.deviation(runs), int((~np.isfinite(runs)).sum())
        text = scientific(mean, digits) + (f" ({scientific(deviation, 1)})" if len(runs) > 1 else "")
        cell = Cell(
            f"{failed} of {len(runs)} failed" if failed else text,
            bold=self.means[entry][key] == best,
            mark=test.mark if test else "",
        )
        names = {"problem": key[0], "task": key[1], "algorithm": entry.label, "runs": len(runs), "failed": failed}
        verdict = {"best": int(cell.bold), "mark": MARK_WORDS[cell.mark], "p": test.p if test else math.nan}
        table.records.append({**names, "mean": mean, "std": deviation, **verdict})
        return cell


def _lowest_bold(values: list[float]) -> list[Cell]:
    # Adding 0.0 turns a rounded -0.0 into 0.0.
    return [Cell(f"{round(value, 2) + 0.0:.2f}", bold=value == min(values) < math.inf) for value in values]
