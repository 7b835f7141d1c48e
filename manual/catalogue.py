"""What the config files and the source say about each option and preset.

Hydra would take a minute to compose all of them, so their `defaults` lists are followed here.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import griffe
import yaml

from composer.config.folders import CONF
from composer.config.header import Header, read_header
from manual import ROOT


@dataclass(frozen=True)
class Entry:
    """One file of a config group, merged with the files that it builds on.

    Args:
        name: the file's name, without its ending.
        header: what its first comments say.
        base: the file of the same group that it builds on, if any.
        choices: the option that it picks for each slot or inner component.
        values: its other keys.
    """

    name: str
    header: Header
    base: str | None
    choices: dict[str, str]
    values: dict[str, Any]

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
    own = yaml.safe_load((CONF / group / f"{name}.yaml").read_text(encoding="utf-8"))
    base, choices, values = None, dict[str, str](), dict[str, Any]()
    for item in own.pop("defaults", []):
        if isinstance(item, dict):
            choices |= {key.rpartition("@" if "@" in key else "/")[2]: option for key, option in item.items()}
        elif item != "_self_":
            base = item
            choices, values = choices | entry(group, item).choices, values | entry(group, item).values
    return Entry(name, read_header(group, name), base, choices, values | own)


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


@cache
def package() -> Any:
    """The source of composer, read without importing it."""
    return griffe.load("composer", search_paths=[ROOT], allow_inspection=False)


def summary(path: str) -> str:
    """The first paragraph of the docstring of the object with this import path."""
    docstring = package()[path.removeprefix("composer.")].docstring
    if docstring is None:
        raise ValueError(f"{path} has no docstring, so the manual cannot say what it does")
    return " ".join(docstring.value.split("\n\n")[0].split())
