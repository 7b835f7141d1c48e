"""Recognise the sweeps over several slots among the entries of a section."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from composer.config.label import spell
from composer.config.options import same_option
from composer.report.entry import Entry
from composer.report.labels import preset_options, split_label, split_twin

# Settings of a job that are swept like a slot, although its label may not show them.
_SETTINGS = ("transfer_enabled", "own_source", "pop_size", "budget", "suite_label")


@dataclass(frozen=True)
class Sweep:
    """Jobs that differ in two *factors* or more. A factor is a slot, the preset, or a setting such as `pop_size`."""

    presets: tuple[str, ...]
    factors: tuple[str, ...]
    options: dict[Entry, tuple[str, ...]]
    """Each job's option of each factor."""


def find_sweeps(entries: Sequence[Entry]) -> list[Sweep]:
    """Return a sweep for each preset whose jobs differ in several factors.

    Presets that were run with the same options share a sweep, in which `algo` is a factor too. A preset with one job,
    such as a baseline, is in none. Each CSV file is taken by itself, since it may be another tool's.
    """
    by_file: dict[Path | None, list[Entry]] = {}
    for entry in entries:
        by_file.setdefault(None if entry.manifest else entry.origin, []).append(entry)
    return [sweep for own in by_file.values() for sweep in _sweeps(own)]


def _sweeps(entries: list[Entry]) -> list[Sweep]:
    by_preset: dict[str, dict[Entry, dict[str, str]]] = {}
    for entry in entries:
        by_preset.setdefault(_parts(entry)[0], {})[entry] = _options(entry)

    alike: dict[frozenset[tuple[str, str]], dict[str, dict[Entry, dict[str, str]]]] = {}
    for preset, jobs in by_preset.items():
        if varied := dict(_varied(preset, jobs)):
            swept = frozenset(pair for options in varied.values() for pair in options.items())
            alike.setdefault(swept, {})[preset] = varied

    sweeps = []
    for presets in alike.values():
        rows = {
            entry: ({"algo": preset} if len(presets) > 1 else {}) | options
            for preset, jobs in presets.items()
            for entry, options in jobs.items()
        }
        if len(factors := tuple(next(iter(rows.values())))) > 1:
            options = {entry: tuple(row[factor] for factor in factors) for entry, row in rows.items()}
            sweeps.append(Sweep(tuple(presets), factors, options))
    return sweeps


def _parts(entry: Entry) -> tuple[str, dict[str, str]]:
    preset, changes = split_label(entry.manifest.label if entry.manifest else split_twin(entry.label)[0])
    return entry.manifest.algo if entry.manifest else preset, changes


def _options(entry: Entry) -> dict[str, str]:
    """Return what an entry is known to have in each factor. A changed parameter makes another option of its slot."""
    job, (preset, changes) = entry.manifest, _parts(entry)
    options = job.slots | {key: spell(getattr(job, key)) for key in _SETTINGS} if job else {}
    for slot in job.slots if job else ():  # An earlier release may have had another name for the preset's option.
        if slot not in changes and same_option(slot, options[slot], usual := preset_options(preset).get(slot)):
            options[slot] = str(usual)
    for key, value in changes.items():
        slot, dot, parameter = key.partition(".")
        option = options.get(slot) or preset_options(preset).get(slot, "default") if dot else value
        options[slot] = f"{option} {parameter}={value}" if dot else option
    return options


def _varied(preset: str, jobs: dict[Entry, dict[str, str]]) -> Iterator[tuple[Entry, dict[str, str]]]:
    """Each job with its options of those factors in which the jobs differ, if there are any."""
    columns = {}
    for factor in dict.fromkeys(factor for options in jobs.values() for factor in options):
        # A label in a CSV file is silent on a slot that has the preset's own option.
        column = [options.get(factor) or preset_options(preset).get(factor, "default") for options in jobs.values()]
        if len(set(column)) > 1:
            columns[factor] = column
    for row, entry in enumerate(jobs if columns else ()):
        yield entry, {factor: column[row] for factor, column in columns.items()}
