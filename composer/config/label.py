"""An algorithm's label: the `algo` name, and whatever differs from that preset."""

import dataclasses
import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from composer.config.composed import Composed
from composer.config.loader import compose
from composer.config.options import same_option
from composer.config.settings import SLOTS, Settings

OWN_MARK = "[own]"
"""Follows the name of an option for which the user's file stands in place of a shipped one."""
_CONTROLS = ("transfer_enabled", "own_source")


@dataclass(frozen=True)
class Label:
    algo: str
    slots: dict[str, str]
    """The option in each slot."""
    changes: list[str]
    controls: list[str]

    @property
    def base(self) -> str:
        return " ".join([self.algo, *self.changes])

    @property
    def full(self) -> str:
        return " ".join([self.base, *self.controls])


def make_label(composed: Composed, settings: Settings) -> Label:
    """Compare resolved configs, so that an override which repeats the preset leaves no trace."""
    algo = composed.choices.get("algo")
    overrides = [f"algo={algo}" if algo else "~algo"]
    preset = reference = compose(overrides, composed.folders)
    nodes = settings.components
    expected = _in_place_of(composed, preset)
    ready = {slot: describe(node) for slot, node in nodes.items() if not isinstance(node, dict)}
    changed = [slot for slot in SLOTS if slot not in ready and nodes[slot] != expected[slot]]

    # Options first, outer before nested; what then still differs is a parameter.
    words: dict[str, list[str]] = {slot: [f"{slot}={ready[slot]}"] if slot in ready else [] for slot in SLOTS}
    groups = {group: group.rpartition("@")[2] for group in composed.choices}
    for depth in sorted({key.count(".") for key in groups.values()}):
        before = len(overrides)
        for group, key in sorted(groups.items()):
            slot, option = key.partition(".")[0], composed.choices[group]
            is_next = slot in changed and key.count(".") == depth
            if is_next and not same_option(group.partition("@")[0], option, reference.choices.get(group)):
                overrides.append(f"{'' if group in reference.choices else '+'}{group}={option or 'null'}")
                words[slot].append(f"{key}={option}")
        if len(overrides) > before:
            reference = compose(overrides, composed.folders)
    expected = _in_place_of(composed, reference)
    for slot in changed:
        words[slot].extend(_differences(slot, nodes[slot], expected[slot]))

    changes = [word for slot in SLOTS for word in words[slot]]
    own = dict.fromkeys(name for name in reference.namesakes if name.partition("/")[0] in ("algo", *SLOTS))
    for word in (word for name in own if name != f"algo/{algo}" for word in _words_for(name, composed)):
        if re.split("[.=]", word)[0] not in ready:
            changes = [each + OWN_MARK * (each == word) for each in dict.fromkeys([*changes, word])]

    def marked(group: str) -> str:
        return f"{composed.choices.get(group)}" + OWN_MARK * (f"{group}/{composed.choices.get(group)}" in own)

    return Label(
        algo=marked("algo") if algo else "custom",
        slots={slot: ready.get(slot) or marked(slot) for slot in SLOTS},
        changes=changes,
        controls=[
            f"{key}={spell(getattr(settings, key))}" for key in _CONTROLS if getattr(settings, key) != preset.raw[key]
        ],
    )


def _words_for(file: str, composed: Composed) -> list[str]:
    """How a label names a file such as `source/rmp`: by the keys that chose it, or else, if included, as it is."""
    group, _, option = file.partition("/")
    chosen = [key for key, choice in composed.choices.items() if (key.partition("@")[0], choice) == (group, option)]
    return [f"{key.rpartition('@')[2]}={option}" for key in chosen] or [file]


def _in_place_of(composed: Composed, other: Composed) -> dict[str, Any]:
    """The other config's slots, with interpolations such as `${pop_size}` reading this job's values."""
    return replace(composed, raw=other.raw | composed.raw | {slot: other.raw[slot] for slot in SLOTS}).resolved()


def _differences(key: str, ours: Any, theirs: Any) -> Iterator[str]:
    if isinstance(ours, dict) and isinstance(theirs, dict):
        for name in sorted(ours.keys() | theirs.keys(), key=str):
            if name not in ours:
                yield f"~{key}.{name}"
            elif name not in theirs:
                yield f"{key}.{name}={spell(ours[name])}"
            else:
                yield from _differences(f"{key}.{name}", ours[name], theirs[name])
    elif ours != theirs:
        yield f"{key}={spell(ours)}"


def spell(value: Any) -> str:
    """A value as it is typed on the command line; 2.0 and 2 are the same."""
    if isinstance(value, list | tuple):
        return f"[{','.join(map(spell, value))}]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{spell(item)}" for key, item in value.items()) + "}"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return json.dumps(value) if value is None or isinstance(value, bool) else str(value)


def describe(value: Any) -> str:
    """A ready component as its class and parameters, such as `Rmp(rate=0.3)`: the same text in every process."""
    if value is None or isinstance(value, bool | int | float | str):
        return spell(value)
    if isinstance(value, list | tuple):
        return f"[{','.join(map(describe, value))}]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{describe(item)}" for key, item in value.items()) + "}"
    if hasattr(value, "tolist"):
        plain = value.tolist()
        return hashlib.sha256(repr(plain).encode()).hexdigest()[:8] if isinstance(plain, list) else spell(plain)
    if hasattr(value, "__qualname__"):
        return str(value.__qualname__)
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.init]
    else:
        names = [name for name in getattr(value, "__dict__", {}) if not name.startswith("_")]
    return f"{type(value).__name__}({','.join(f'{name}={describe(getattr(value, name))}' for name in names)})"


def describes(text: str, value: Any) -> bool:
    """Whether `describe` gave `text` for this value, maybe before its class gained parameters left at their default."""
    return re.fullmatch(_pattern(value), text) is not None


def _pattern(value: Any) -> str:
    if isinstance(value, list | tuple):
        return rf"\[{','.join(map(_pattern, value))}\]"
    if isinstance(value, dict):
        return r"\{" + ",".join(f"{re.escape(str(key))}:{_pattern(item)}" for key, item in value.items()) + r"\}"
    if not dataclasses.is_dataclass(value) or isinstance(value, type):
        return re.escape(describe(value))
    parts = []
    for field in filter(lambda field: field.init, dataclasses.fields(value)):
        item = getattr(value, field.name)
        is_default = field.default is not dataclasses.MISSING and describe(item) == describe(field.default)
        parts.append(rf"(?:{field.name}={_pattern(item)}(?:,|(?=\))))" + "?" * is_default)
    return rf"{re.escape(type(value).__name__)}\({''.join(parts)}\)"


def unmarked(label: str) -> str:
    return label.replace(OWN_MARK, "")
