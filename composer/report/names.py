"""The names under which tables and figures show the algorithms. CSV files and file names keep the labels."""

from collections import Counter
from collections.abc import Sequence

from composer.citations import name_in_paper
from composer.config.folders import SLOTS
from composer.config.header import read_header
from composer.report.entry import Entry
from composer.report.errors import ReportError
from composer.report.labels import split_label, split_twin
from composer.report.spreadsheet import tidy

_CONTROLS = {("transfer_enabled", "false"): "no transfer", ("own_source", "true"): "own source"}


def give_names(entries: Sequence[Entry], requests: Sequence[str], *, strict: bool = True) -> None:
    """Set each entry's `name`: the one that was asked for, or else one that is built on its preset's name.

    Args:
        entries: the entries of the whole report.
        requests: the values of `--name`, each LABEL=NAME. A label may hold `=` itself, and so may a name.
        strict: whether a request that fits no label is an error.
    """
    presets = {entry: split_label(split_twin(entry.label)[0])[0] for entry in entries}
    labels = [label for entry in entries for label in (entry.label, split_twin(entry.label)[0], presets[entry])]
    asked = _read_requests(requests, list(dict.fromkeys(labels)), strict)
    names = {}
    for entry, preset in presets.items():
        in_paper = name_in_paper(entry.manifest) if entry.manifest else read_header("algo", preset).name
        names[entry.label] = _name(entry.label, asked, asked.get(preset, in_paper))

    # Another tool's "NSGA-II" may stand beside our nsga2, and no two columns may read the same.
    uses = Counter(names.values())
    for label, name in names.items():
        if uses[name] > 1 and label != name and name not in asked.values():
            names[label] = f"{name} ({label})"
    for name, number in Counter(names.values()).items():
        if number > 1:
            alike = " and ".join(label for label in names if names[label] == name)
            raise ReportError(f"--name: {alike} would both be called {name}; give them different names")
    for entry in entries:
        entry.given_name = names[entry.label]


def _read_requests(requests: Sequence[str], labels: list[str], strict: bool) -> dict[str, str]:
    asked = {}
    for request in map(tidy, requests):
        label = max((label for label in labels if request.startswith(f"{label}=")), key=len, default=None)
        if label is None:
            if strict:
                raise ReportError(f"--name {request}: write LABEL=NAME, with one of the labels {'; '.join(labels)}")
        elif name := request.removeprefix(f"{label}=").strip():
            asked[label] = name
        else:
            raise ReportError(f"--name {request}: the name after {label}= is empty")
    return asked


def _name(label: str, asked: dict[str, str], preset_name: str | None) -> str:
    """A hybrid is named after its preset, as in "MMTEA-DTS with hct transfer"."""
    if label in asked:
        return asked[label]
    base, twin = split_twin(label)
    if twin:
        return f"{_name(base, asked, preset_name)} {twin}"
    preset, changes = split_label(label)
    if preset_name is None and not all(key.partition(".")[0] in (*SLOTS, *dict(_CONTROLS.keys())) for key in changes):
        return label
    phrases = ", ".join(_phrase(key, value) for key, value in changes.items())
    return (preset_name or preset) + (f" with {phrases}" if phrases else "")


def _phrase(key: str, value: str) -> str:
    if key in SLOTS:
        return f"{'no' if value == 'none' else value} {key}"
    return _CONTROLS.get((key, value), f"{key.replace('.', ' ')} {value}")
