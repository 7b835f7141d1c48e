"""Which part matters? The effects of a sweep's options and their interactions, as tables and sentences."""

import math
from itertools import islice, product

import numpy as np

from composer.report.comparison import Comparison
from composer.report.entry import Key
from composer.report.factorial import Combination, Design, Estimates, Term, standardise, usable_design
from composer.report.factors import Sweep
from composer.report.statistics import BETTER, SAME, WORSE, Sample
from composer.report.table import MARK_WORDS, Cell, Table, count, short
from composer.results.figures.effects import Interval

MOST_NAMED = 4  # of the combinations that a sweep lacks


class TooIncomplete(Exception):
    """The message says why a sweep's effects cannot be told, and what would help."""


class Effects:
    """The analysis of one sweep on one metric."""

    def __init__(self, sweep: Sweep, comparison: Comparison, *, named: bool = False) -> None:
        """Raises `TooIncomplete`. With `named`, titles name the sweep's presets, to tell it from others beside it."""
        self.sweep, self.comparison = sweep, comparison
        self.subject = comparison.section.title + (f", {_listed(list(sweep.presets))}" if named else "")
        costs = comparison.costs
        self.tasks = [key for key in comparison.tasks if all(key in costs[entry] for entry in sweep.options)]
        if not self.tasks:
            raise self._too_incomplete("its jobs have no task in common")

        runs = self._runs()
        repeated = [cell for cell, own in runs.items() if len(own) > 1]
        if not repeated:
            raise self._too_incomplete("an interval needs at least two runs of each job")
        if (design := usable_design(repeated)) is None:
            raise self._too_incomplete(self._gaps(Design(list(runs)), repeated))
        assert design.weights
        self.design, self.weights = design, design.weights
        self.scores, self.logarithms = _by_cell_and_run([runs[cell] for cell in design.cells])
        self.estimates = {term: design.estimate(weights, self.scores) for term, weights in self.weights.items()}
        self.cautions = self._cautions(Design(list(runs)), repeated)

    def _runs(self) -> dict[Combination, dict[tuple[object, int], Sample]]:
        """For each cell, the costs [tasks] of each run, by seed and number. Jobs that differ in seed add their runs."""
        runs: dict[Combination, dict[tuple[object, int], Sample]] = {}
        for entry, cell in self.sweep.options.items():
            costs: dict[Key, Sample] = self.comparison.costs[entry]
            size = min(len(costs[key]) for key in self.tasks)
            for run, row in enumerate(np.array([costs[key][:size] for key in self.tasks]).T):
                runs.setdefault(cell, {}).setdefault((entry.manifest and entry.manifest.seed, run), row)
        return runs

    def _too_incomplete(self, cause: str) -> TooIncomplete:
        sweep = f"{_listed(list(self.sweep.presets))} over {_listed(list(self.sweep.factors))}"
        return TooIncomplete(f"The sweep of {sweep} is too incomplete to tell which part matters: {cause}.")

    def _gaps(self, whole: Design, present: list[Combination]) -> str:
        known, lacking = set(present), whole.combinations - len(present)
        missing = islice((cell for cell in product(*whole.options) if cell not in known), MOST_NAMED)
        named = "; ".join(" ".join(map("=".join, zip(self.sweep.factors, cell, strict=True))) for cell in missing)
        rest = f"; and {lacking - MOST_NAMED:,} more" if lacking > MOST_NAMED else ""
        single = " with two runs or more" if len(present) < len(whole.cells) else ""
        return f"it has {len(present):,} of {whole.combinations:,} combinations{single}, and lacks {named}{rest}"

    def _cautions(self, whole: Design, present: list[Combination]) -> list[str]:
        notes = []
        if len(present) < whole.combinations:
            notes.append(f"The sweep is incomplete: {self._gaps(whole, present)}.")
        if dropped := [
            f"{name}={option}"
            for name, options, kept in zip(self.sweep.factors, whole.options, self.design.options, strict=True)
            for option in options
            if option not in kept
        ]:
            notes.append(f"It is too incomplete to tell the effect of {_listed(dropped)}, whose jobs are left out.")
        if len(self.design.cells) < self.design.combinations:
            notes.append("The effects fill its gaps on the assumption that no three slots interact.")
        if left := len(self.comparison.tasks) - len(self.tasks):
            notes.append(f"The effects leave out {count(left, 'task')} that some job lacks.")
        return notes

    def name(self, term: Term) -> str:
        return " \N{MULTIPLICATION SIGN} ".join(self.sweep.factors[factor] for factor in term)

    def ranked(self, factors: int) -> list[Term]:
        """The terms of one factor or of two. Those that were found come first, and then the larger ones."""
        strength = {term: (own.found.any(), own.size) for term, own in self.estimates.items() if len(term) == factors}
        return sorted(strength, key=strength.__getitem__, reverse=True)

    def conclusion(self) -> str:
        slots, pairs = ([term for term in self.ranked(n) if self.estimates[term].found.any()] for n in (1, 2))
        best = [
            f"{self.name(term)} (best: {self._options(term, self.estimates[term].value.argmin())})" for term in slots
        ]
        return (
            f"Slots that matter, the strongest first: {', '.join(best) or 'none found'}. "
            f"Interactions: {', '.join(map(self.name, pairs)) or 'none found'}."
        )

    def _options(self, term: Term, flat: int | np.intp) -> str:
        places = np.unravel_index(flat, self.estimates[term].value.shape)
        return " with ".join(self.design.options[factor][place] for factor, place in zip(term, places, strict=True))

    def effects_table(self) -> Table:
        table = self._table("effects", "each option's effect", "slot", "option")
        for term in self.ranked(1):
            for place in np.argsort(self.estimates[term].value, kind="stable"):
                table.rows.append(self._row(term, place))
                table.records.append(self._record(term, place, "slot", "option"))
        table.notes += [
            "An effect is the option's mean standard score, over all tasks and all options of the other slots, less "
            "the sweep's mean. Below 0 is better. +, =, -: better than, level with, worse than its slot's average.",
            *self._method(),
        ]
        return table

    def interactions_table(self) -> Table:
        table = self._table("interactions", "interactions", "slots", "options")
        for term in self.ranked(2):
            own = self.estimates[term]
            # Of terms that differ only in sign, the one that helps is shown.
            order = np.lexsort((own.value.ravel(), -np.abs(own.value).round(9).ravel(), ~own.found.ravel()))
            table.rows.append(self._row(term, order[0]))
            table.records += [self._record(term, place, "slots", "options") for place in order]
        table.notes += [
            "An interaction is what two options do together beyond the sum of their effects, in standard scores. Below "
            "0 they suit each other. The largest of each pair of slots is shown, and the CSV file has all.",
            *self._method(),
        ]
        return table

    def _table(self, name: str, title: str, *stub: str) -> Table:
        header = [*stub, "effect", "95% interval", *(["ratio"] if self.logarithms is not None else [])]
        notes = [self.conclusion(), *self.cautions] if name == "effects" else [*self.cautions]
        metric = self.comparison.metric
        return Table(f"{metric}_{name}", f"{self.subject}: {title} on {metric}", header, stub=2, notes=notes)

    def _method(self) -> list[str]:
        runs = np.isfinite(self.scores).sum(axis=1)
        sizes = " to ".join(dict.fromkeys(map(str, (runs.min(), runs.max()))))
        ratio = "The ratio is the same contrast as a factor on the geometric mean. " * (self.logarithms is not None)
        return [
            f"{ratio}The intervals come from {sizes} runs of {count(len(self.design.cells), 'combination')}, and speak "
            f"of {'this task' if len(self.tasks) == 1 else f'these {len(self.tasks):,} tasks'} only. They hold jointly "
            f"at 95% over the {self.design.tests:,} effects and interactions (Bonferroni).",
            *self.comparison.cautions,
        ]

    def _facts(self, term: Term, flat: int | np.intp) -> tuple[Interval, str, float]:
        """One estimate, its mark, and its ratio."""
        interval = _interval(self._options(term, flat), self.estimates[term], flat)
        weights = self.weights[term].reshape(-1, len(self.design.cells))[flat]
        with np.errstate(over="ignore"):
            ratio = math.nan if self.logarithms is None else float(np.exp(weights @ self.logarithms))
        return interval, (BETTER if interval.value < 0 else WORSE) if interval.found else SAME, ratio

    def _row(self, term: Term, flat: int | np.intp) -> list[Cell]:
        (option, value, margin, found), mark, ratio = self._facts(term, flat)
        return [
            Cell(self.name(term)),
            Cell(option),
            Cell(_fixed(value), bold=found, mark=mark),
            Cell(f"{_fixed(value - margin)} to {_fixed(value + margin)}"),
            *([] if math.isnan(ratio) else [Cell(short(ratio))]),
        ]

    def _record(self, term: Term, flat: int | np.intp, slot: str, option: str) -> dict[str, object]:
        (name, value, margin, _), mark, ratio = self._facts(term, flat)
        numbers = {"effect": value, "low": value - margin, "high": value + margin, "ratio": ratio}
        verdict = {"mark": MARK_WORDS[mark], "p": float(self.estimates[term].p.flat[flat])}
        return {slot: " x ".join(self.sweep.factors[factor] for factor in term), option: name, **numbers, **verdict}

    def intervals(self) -> dict[str, list[Interval]]:
        """The effects by slot, in the order of the table."""
        return {
            self.name(term): [self._facts(term, place)[0] for place in np.argsort(self.estimates[term].value)]
            for term in self.ranked(1)
        }

    def profiles(self, pair: Term) -> tuple[str, str, dict[str, list[Interval]]]:
        """Return the mean of each pair of options, less the sweep's, with a line for each option of the smaller slot.

        The first two items name the slot along a line, and the slot that has the lines.
        """
        first, second = pair
        weights = self.weights[first,][:, None] + self.weights[second,] + self.weights[pair]
        if weights.shape[0] > weights.shape[1]:
            first, second, weights = second, first, weights.swapaxes(0, 1)
        lines = {}
        for option, own in zip(self.design.options[first], weights, strict=True):
            means = self.design.estimate(own, self.scores)
            lines[option] = [_interval(name, means, place) for place, name in enumerate(self.design.options[second])]
        return self.name((second,)), self.name((first,)), lines


def _by_cell_and_run(cells: list[dict[tuple[object, int], Sample]]) -> tuple[Sample, Sample | None]:
    """Return each run's mean standard score [cells, runs], and each cell's mean logarithm if all tasks have one."""
    columns = {run: place for place, run in enumerate(dict.fromkeys(run for runs in cells for run in runs))}
    places = tuple(zip(*((row, columns[run]) for row, runs in enumerate(cells) for run in runs), strict=True))
    by_task = np.array([row for runs in cells for row in runs.values()]).T
    standard, logarithms = zip(*map(standardise, by_task), strict=True)

    def spread_out(tasks: tuple[Sample, ...]) -> Sample:
        table = np.full((len(cells), len(columns)), np.nan)
        table[places] = np.mean(tasks, axis=0)
        return table

    has_ratios = all(task is not None for task in logarithms)
    return spread_out(standard), np.nanmean(spread_out(logarithms), axis=1) if has_ratios else None


def _interval(name: str, own: Estimates, flat: int | np.intp) -> Interval:
    return Interval(name, float(own.value.flat[flat]), float(own.margin.flat[flat]), bool(own.found.flat[flat]))


def _fixed(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}"


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
