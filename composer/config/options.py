"""Our options and presets: which of them are distinct ideas, and which are variants or other names of those.

Hydra would take a minute to compose all of them, so their `defaults` lists are followed here.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import yaml

from composer.config.folders import CONF, SLOTS
from composer.config.header import Header, read_header


@dataclass(frozen=True)
class Entry:
    """One file of a config group, merged with the files that it builds on.

    Args:
        group: its folder, such as `source`.
        name: the file's name, without its ending.
        base: the file of the same group that it builds on, if any.
        choices: the option that it picks for each slot or inner component.
        values: its other keys.
    """

    group: str
    name: str
    base: str | None
    choices: dict[str, str]
    values: dict[str, Any]

    @property
    def header(self) -> Header:
        """What its first comments say."""
        return read_header(self.group, self.name)

    @property
    def target(self) -> str:
        """The import path of an option's class."""
        return self.values["_target_"]

    @property
    def parameters(self) -> dict[str, Any]:
        """An option's inner options and its values."""
        return {key: value for key, value in (self.choices | self.values).items() if key != "_target_"}


def entries(group: str) -> list[Entry]:
    """Every file of a config group, by name."""
    return [entry(group, name) for name in sorted(path.stem for path in (CONF / group).glob("*.yaml"))]


@cache
def entry(group: str, name: str) -> Entry:
    """One of our files, which must exist."""
    own = yaml.load((CONF / group / f"{name}.yaml").read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    base, choices, values = None, dict[str, str](), dict[str, Any]()
    for item in own.pop("defaults", []):
        if isinstance(item, dict):
            choices |= {key.rpartition("@" if "@" in key else "/")[2]: option for key, option in item.items()}
        elif item != "_self_":
            base = item
            choices, values = choices | entry(group, item).choices, values | entry(group, item).values
    return Entry(group, name, base, choices, values | own)


def main_options(slot: str) -> dict[str, Entry]:
    """For each class of a slot, the option that stands for it.

    That is the one named like the class's module, or else the shortest name that builds on no other option.
    """

    def preference(option: Entry) -> tuple[bool, bool, int]:
        return option.name != option.target.split(".")[-2], option.base is not None, len(option.name)

    main: dict[str, Entry] = {}
    for option in sorted(entries(slot), key=preference):
        main.setdefault(option.target, option)
    return main


def distinct_and_variants(group: str, names: Sequence[str]) -> tuple[list[str], list[str]]:
    """Divide a group's names into distinct ideas and variants of those. A user's own name counts as distinct.

    A variant is an option with the class of a main option, or a preset that builds on another.
    """
    if group in SLOTS:
        main = main_options(group)
        variants = {option.name for option in entries(group) if option is not main[option.target]}
    else:
        variants = {preset.name for preset in entries(group) if preset.base} if group == "algo" else set()
    return [name for name in names if name not in variants], [name for name in names if name in variants]


@cache
def same_option(group: str, one: str | None, other: str | None) -> bool:
    """Whether two names choose the same option, since they are equal or one only gives the other a name of its own."""
    return one == other or _is_name_for(group, one, other) or _is_name_for(group, other, one)


def _is_name_for(group: str, name: str | None, original: str | None) -> bool:
    if group not in SLOTS or not any(path.stem == name for path in (CONF / group).iterdir()):
        return False
    option = entry(group, str(name))
    if option.base is None or option.base != original:
        return False
    base = entry(group, option.base)
    return (option.choices, option.values) == (base.choices, base.values)
