"""Sorting entries into sections, inside which everything is compared with everything."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from itertools import combinations

from composer.metrics import METRICS
from composer.report import headline, protocol
from composer.report.entry import Entry, Settings
from composer.report.errors import ReportError
from composer.results.manifest import mixed_code

_WAYS_OUT = "Use --unlike separate for a section each, or --unlike compare for one table."


@dataclass
class Section:
    """Entries with distinct labels. The others are tested `against` one of them."""

    title: str
    entries: list[Entry]
    against: Entry
    metrics: list[str]
    notes: list[str]
    cautions: dict[str, str]
    """By metric, a note that must stay with its table wherever that is pasted."""


def arrange(entries: list[Entry], settings: Settings, *, audited: Collection[Entry] = ()) -> list[Section]:
    """A section per protocol. Unlike protocols are refused, except for different suites and an audit's shift."""
    known = list(dict.fromkeys(name for entry in entries for name in entry.metrics))
    for name in settings.metrics:
        if name not in known:
            raise ReportError(f"--metric {name}: no input has it; choose from {', '.join(known)}")

    groups: list[list[Entry]] = []
    for entry in entries:
        group = next((group for group in groups if _belongs(entry, group, settings)), None)
        if group is None:
            groups.append([entry])
        else:
            group.append(entry)
    if settings.unlike is None:
        _refuse_unlike(entries, groups, settings, audited)

    sections = [_section(group, settings) for group in groups]
    titles = Counter(section.title for section in sections)
    for section in sections:
        if titles[section.title] > 1 and (budget := spread(_budgets(section.entries))):
            section.title += f" budget={budget.replace(',', '')}"
    labels = dict.fromkeys(entry.label for entry in [*entries, *(e for s in sections for e in s.entries)])
    if settings.against is not None and settings.against.casefold() not in map(str.casefold, labels):
        raise ReportError(f"--against {settings.against}: no such algorithm; choose from {'; '.join(labels)}")
    return [section for section in sections if section.metrics]


def spread(values: Iterable[float]) -> str:
    """`100`, `100 to 200`, or nothing."""
    listed = list(values)
    return " to ".join(dict.fromkeys(f"{pick(listed):,.0f}" for pick in (min, max))) if listed else ""


def _budgets(entries: list[Entry]) -> list[float]:
    return [budget for entry in entries for budget in protocol.budgets(entry).values()]


def _belongs(entry: Entry, group: list[Entry], settings: Settings) -> bool:
    if settings.unlike == "compare":
        return protocol.suite_name(entry) == protocol.suite_name(group[0]) or any(
            set(entry.problems) & set(other.problems) for other in group
        )
    return not any(protocol.difference(other, entry, settings) for other in group)


def _refuse_unlike(
    entries: list[Entry], groups: list[list[Entry]], settings: Settings, audited: Collection[Entry]
) -> None:
    # One algorithm per suite, and another on each, can only be meant as a comparison across suites.
    across = all(len(group) == 1 for group in groups) and len({entry.label for entry in entries}) > 1
    shifted = {entry.suite for entry in audited if entry.manifest and entry.manifest.shift is not None}
    for first, second in combinations(entries, 2):
        if first.suite != second.suite and shifted & {first.suite, second.suite}:
            continue
        related = across or protocol.suite_name(first) == protocol.suite_name(second)
        if related and (cause := protocol.difference(first, second, settings)):
            raise ReportError(
                f"{first.label} ({first.origin}) and {second.label} ({second.origin}) have unlike protocols: "
                f"{cause}. {_WAYS_OUT}"
            )


def _section(group: list[Entry], settings: Settings) -> Section:
    entries, notes = _distinct(group)
    causes = (protocol.difference(first, second, settings) for first, second in combinations(group, 2))
    notes += [f"Unlike protocols are compared here, as asked: {cause}." for cause in dict.fromkeys(causes) if cause][:5]

    if len(entries) > 1 and (silent := [entry.label for entry in entries if not protocol.budgets(entry)]):
        notes.append(f"The budget of {', '.join(silent)} is not checked: there are no rows of the metric evaluations.")
    jobs = [entry.manifest for entry in entries if entry.manifest]
    if len({(name, plan.pop_size) for job in jobs for name, plan in job.problems.items()}) > len(
        {name for job in jobs for name in job.problems}
    ):
        notes.append("The population sizes differ.")
    if changes := mixed_code(jobs):
        notes.append(f"These jobs were made by different code ({changes}).")
    notes += [f"The job {job.label} {note}." for job in jobs for note in job.notes]

    # Folders come first, since only they say which metric is the headline.
    offered = Counter(name for entry in sorted(entries, key=lambda e: not e.manifest) for name in entry.metrics)
    metrics = [name for name in settings.metrics if name in offered]
    if not settings.metrics:
        metrics = [name for name, _ in offered.most_common() if offered[name] > 1] or list(offered)
    cautions = headline.cautions(entries, metrics, settings) if metrics else {}
    if early := protocol.early_stops(entries):
        cautions = {name: f"{cautions.get(name, '')} {early}".strip() for name in metrics}
    for name in metrics:
        if name not in METRICS and not settings.larger_is_better(name):
            notes.append(f"Smaller values of {name} are taken as better; --maximise {name} turns that round.")

    wanted = (settings.against or "").casefold()
    pairs = list(zip(entries, group, strict=True))
    matches = [entry for entry, _ in pairs if entry.label == settings.against]
    matches += [entry for entry, given in pairs if wanted in (entry.label.casefold(), given.label.casefold())]
    if settings.against and not matches and len(entries) > 1:
        notes.append(f"{settings.against} is not in this section, so the marks are against {entries[0].label}.")
    title = " and ".join(dict.fromkeys(entry.suite for entry in entries))
    return Section(title, entries, (matches or entries)[0], metrics, notes, cautions)


def _distinct(group: list[Entry]) -> tuple[list[Entry], list[str]]:
    """Entries that share a label stay apart, and each label gains what tells them apart."""
    labels, notes = {entry: entry.label for entry in group}, []
    for label, number in Counter(labels.values()).items():
        if number > 1:
            twins = [entry for entry in group if entry.label == label]
            telling = [trait for trait in _TRAITS if len({trait(entry) for entry in twins}) > 1]
            words = [" ".join(filter(None, (trait(entry) for trait in telling))) for entry in twins]
            if len(set(words)) < number:
                words = [f"{word} {place}".strip() for place, word in enumerate(words, 1)]
            labels.update({entry: f"{label} ({word})" for entry, word in zip(twins, words, strict=True)})
            where = "; ".join(f"{labels[entry]} is {entry.origin}" for entry in twins)
            notes.append(f"{number} inputs have the label {label}, and their runs are not pooled: {where}.")
    return [replace(entry, label=labels[entry]) for entry in group], notes


def _setting(key: str) -> Callable[[Entry], str]:
    return lambda entry: f"{key}={getattr(entry.manifest, key)}" if entry.manifest else ""


_TRAITS: tuple[Callable[[Entry], str], ...] = (
    lambda entry: entry.suite,
    lambda entry: "" if entry.manifest else entry.origin.name,
    *map(_setting, ("budget", "pop_size", "seed", "runs")),
)
