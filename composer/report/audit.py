"""Does transfer really help? An algorithm against its controls, recognised from the jobs' manifests."""

import math
from dataclasses import dataclass

from composer.report import protocol, statistics
from composer.report.comparison import costs_of, describe_test, tested
from composer.report.entry import Entry, Key, Settings, tasks_of
from composer.report.statistics import BETTER, SAME, WORSE
from composer.report.table import MARK_WORDS, MISSING, Cell, Table, count, scientific, short, totals
from composer.results.controls import shift_left_out, unshiftable

# A job's role, by whether it has transfer, is its own source, and is shifted.
_ROLES = {
    (True, False, False): "plain",
    (False, False, False): "no_transfer",
    (True, True, False): "own_source",
    (True, False, True): "shifted",
    (False, False, True): "shifted_no_transfer",
}
# Each check's heading, the job that it judges, and that job's control.
CHECKS = {
    "no_transfer": ("against no transfer", "plain", "no_transfer"),
    "own_source": ("against own source", "plain", "own_source"),
    "shifted": ("shifted, against no transfer", "shifted", "shifted_no_transfer"),
    "shift": ("shifted, against unshifted", "shifted", "plain"),
}
SURVIVES = "gain survives"
SURVIVES_UNSHIFTED = "gain survives (no shift applies)"
_LEGEND = (
    "+, =, -: the algorithm is better than, level with, worse than the control. A gain survives if "
    "transfer beats no transfer, beats the task as its own source, and still beats no transfer when shifted, "
    "where a shift applies."
)


@dataclass(frozen=True)
class Finding:
    """One check on one task. `ratio` is the judged job's mean over its control's, inverted if larger is better."""

    ratio: float
    mark: str
    p: float


class Audit:
    """The jobs of one algorithm by role, and what they show on their headline metric."""

    def __init__(self, jobs: dict[str, Entry], settings: Settings) -> None:
        self.jobs, self.plain = jobs, jobs["plain"]
        self.metric = next((name for name in settings.metrics if name in self.plain.metrics), self.plain.metrics[0])
        shift = max((entry.manifest.shift for entry in jobs.values() if entry.manifest), key=lambda s: s is not None)
        self.suite = self.plain.suite + ("" if shift is None else f" (shift {shift})")
        self.tasks = tasks_of([self.plain], self.metric)
        costs = {role: costs_of(entry, self.metric, settings) for role, entry in jobs.items()}
        pairs = {name: (costs.get(first, {}), costs.get(second, {})) for name, (_, first, second) in CHECKS.items()}
        self.findings: dict[str, dict[Key, Finding]] = {name: {} for name in CHECKS}
        for name, (first, second) in pairs.items():
            for key, test in tested(first, second, settings).items():
                means = [statistics.mean(first[key]), statistics.mean(second[key])]
                above, below = (-means[1], -means[0]) if settings.larger_is_better(self.metric) else means
                self.findings[name][key] = Finding(_ratio(above, below), test.mark, test.p)
        self.notes = [describe_test(settings, list(pairs.values()))]
        assert self.plain.manifest
        self.unshiftable = unshiftable(self.plain.manifest)
        self.notes += filter(None, [shift_left_out(self.plain.manifest)])
        can_shift = len(self.unshiftable) < len(self.plain.manifest.problems)
        self.checks = [name for name in CHECKS if can_shift or not name.startswith("shift")]
        roles = [role for role in _ROLES.values() if can_shift or not role.startswith("shift")]
        if absent := [role for role in roles if role not in jobs]:
            self.notes.append(f"{self.plain.name} lacks the control {', '.join(absent)}.")

    def verdict(self, key: Key) -> str:
        transfer, own, shifted = (
            self.findings[name][key].mark if key in self.findings[name] else None
            for name in ("no_transfer", "own_source", "shifted")
        )
        if transfer != BETTER:
            return {SAME: "no gain", WORSE: "transfer hurts", None: "not tested"}[transfer]
        causes = [("own source does as well", own), ("lost when shifted", shifted)]
        if failed := [cause for cause, mark in causes if mark in (SAME, WORSE)]:
            return "gain, but " + ", and ".join(failed)
        if own and key[0] in self.unshiftable:
            return SURVIVES_UNSHIFTED
        return SURVIVES if own and shifted else "gain, not fully tested"

    def table(self) -> Table:
        header = ["problem", "task", f"mean {self.metric}", *(CHECKS[name][0] for name in self.checks), "verdict"]
        table = Table(f"{self.plain.label} {self.suite}", f"Audit of {self.plain.name} on {self.suite}", header, stub=2)
        for key in self.tasks:
            mean, verdict = statistics.mean(self.plain.scores[self.metric][key]), self.verdict(key)
            row = [Cell(key[0]), Cell(str(key[1])), Cell(scientific(mean))]
            record: dict[str, object] = {"problem": key[0], "task": key[1], "mean": mean}
            for name, findings in self.findings.items():
                found = findings.get(key, Finding(math.nan, "", math.nan))
                row += [Cell(short(found.ratio), mark=found.mark)] * (name in self.checks)
                record |= {f"{name}_ratio": found.ratio, f"{name}_mark": MARK_WORDS[found.mark], f"{name}_p": found.p}
            table.rows.append([*row, Cell(verdict, bold=verdict.startswith(SURVIVES))])
            table.records.append(record | {"verdict": verdict})
        survivors = f"{self.survivors} of {count(len(self.tasks), 'task')} with a gain that survives"
        table.add_footer("+/=/-", map(Cell, ["", *map(self.totals, self.checks), survivors]))
        table.add_footer("geometric mean", map(Cell, ["", *(short(self.typical(name)) for name in self.checks), ""]))
        table.notes = [
            "A number is a ratio of means; below 1 favours the algorithm over the control.",
            _LEGEND,
            *self.notes,
        ]
        return table

    @property
    def survivors(self) -> int:
        return sum(self.verdict(key).startswith(SURVIVES) for key in self.tasks)

    def totals(self, check: str) -> str:
        return totals(found.mark for found in self.findings[check].values()) if self.findings[check] else MISSING

    def typical(self, check: str) -> float:
        return statistics.geometric_mean([found.ratio for found in self.findings[check].values()])[0]


def _ratio(above: float, below: float) -> float:
    """Two solved tasks are level, and a solved one is infinitely ahead. Negative values have no ratio."""
    if not (above >= 0 and below >= 0):
        return math.nan
    return 1.0 if above == below < math.inf else above / below if below else math.inf


def find_audits(entries: list[Entry], settings: Settings) -> list[Audit]:
    """An audit is a job with at least two of its four controls; there is one for each shift."""
    families: dict[tuple[object, ...], dict[int | None, dict[str, Entry]]] = {}
    for entry in entries:
        if (job := entry.manifest) and (
            role := _ROLES.get((job.transfer_enabled, job.own_source, job.shift is not None))
        ):
            suite = [word for word in entry.suite.split() if not word.startswith("shift=")]
            key = (job.base_label, *suite, job.pop_size, job.seed, entry.metrics[0], job.budget)
            families.setdefault(key, {}).setdefault(job.shift, {}).setdefault(role, entry)
    audits = []
    for shifts in families.values():
        unshifted = shifts.pop(None, {})
        if "plain" not in unshifted:
            continue
        alike = {role: e for role, e in unshifted.items() if not protocol.difference(unshifted["plain"], e, settings)}
        audits += [Audit(alike | shifted, settings) for shifted in shifts.values() or [{}] if len(alike | shifted) > 2]
    return audits


def summary_table(audits: list[Audit]) -> Table:
    """A row per audit."""
    headings = [heading for heading, _, _ in CHECKS.values()]
    header = ["algorithm", "suite", "tasks", *headings[:3], "gains that survive", headings[3], "cost of the shift"]
    table = Table("summary", "Audit: does transfer help?", [*header, "largest cost"], stub=2)
    for audit in audits:
        ratios = {key: found.ratio for key, found in audit.findings["shift"].items() if not math.isnan(found.ratio)}
        worst = max(ratios, key=ratios.__getitem__, default=None)
        marks = [audit.totals(name) for name in CHECKS]
        cost = [short(audit.typical("shift")), f"{short(ratios[worst])} ({worst[0]} {worst[1]})" if worst else MISSING]
        texts = [
            audit.plain.name,
            audit.suite,
            str(len(audit.tasks)),
            *marks[:3],
            str(audit.survivors),
            marks[3],
            *cost,
        ]
        table.rows.append(list(map(Cell, texts)))
        record: dict[str, object] = {"algorithm": audit.plain.label, "suite": audit.suite, "metric": audit.metric}
        record |= {"tasks": len(audit.tasks), "gains_that_survive": audit.survivors}
        for name, findings in audit.findings.items():
            found = [finding.mark for finding in findings.values()]
            record |= {
                f"{name}_{word}": found.count(mark) if found else "" for mark, word in MARK_WORDS.items() if mark
            }
            record[f"{name}_ratio"] = audit.typical(name)
        table.records.append(record)
    table.notes = [
        "A triple counts the tasks with each mark.",
        _LEGEND,
        "The shift's cost is the shifted error over the unshifted, as a geometric mean over the tasks where it is "
        "finite and not 0.",
        *dict.fromkeys(note for audit in audits for note in audit.notes),
    ]
    return table
