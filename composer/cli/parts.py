"""The components of a config as a tree, with what their classes and files say about them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from composer.citations import Reference, read_references
from composer.config.components import locate
from composer.config.composed import Composed
from composer.config.header import read_header
from composer.signatures import signature


@dataclass(frozen=True, kw_only=True)
class Part:
    """One component of a config.

    Args:
        key: where it stands, such as `source.inner`.
        name: the option that put it there, or else the name of its class.
        is_option: whether an option put it there, and not a `_target_` written inside another's file.
        kind: its class.
        sentence: what it does: the first sentence of the class's docstring, or else the comment of its file.
        papers: those of its file and of its class.
        parameters: the values that it is built with, defaults included, without the parts inside it.
        parts: the components inside it.
    """

    key: str
    name: str
    is_option: bool
    kind: Any
    sentence: str
    papers: list[Reference]
    parameters: dict[str, Any]
    parts: list["Part"]

    def walk(self) -> Iterator["Part"]:
        """This part and all inside it, outermost first."""
        yield self
        for part in self.parts:
            yield from part.walk()


def part_of(composed: Composed, key: str, node: Mapping[str, Any]) -> Part:
    """Read the `_target_` node that stands at `key` of this config. That imports its classes."""
    kind = locate(key, node["_target_"])
    choice = next((choice for choice in composed.choices if choice.rpartition("@")[2] == key), "")
    option = composed.choices.get(choice)
    header = read_header(choice.partition("@")[0], option, composed.folders)
    values = _defaults(kind) | {name: value for name, value in node.items() if not str(name).startswith("_")}
    inside = {name: list(_nodes(f"{key}.{name}", value)) for name, value in values.items()}
    return Part(
        key=key,
        name=option or getattr(kind, "__name__", str(kind)),
        is_option=option is not None,
        kind=kind,
        sentence=first_sentence(kind) or header.summary or "Its class has no docstring.",
        papers=list(dict.fromkeys([*read_references(header.papers), *read_references(getattr(kind, "papers", ()))])),
        parameters={name: value for name, value in values.items() if not inside[name]},
        parts=[part_of(composed, *found) for nodes in inside.values() for found in nodes],
    )


def first_sentence(kind: Any) -> str:
    """The first sentence of a class's own docstring. It is empty if there is none, or only a dataclass's own."""
    text = " ".join(re.split(r"\n\s*\n", (kind.__doc__ or "").strip())[0].split())
    if text.startswith(f"{getattr(kind, '__name__', '')}("):
        return ""
    return re.split(r"(?<=[\w`)]{2}\.) (?=[A-Z`])", text)[0]


def _defaults(kind: Any) -> dict[str, Any]:
    """The plain defaults of a class's parameters, in their order."""
    plain = (bool, int, float, str, tuple, type(None))
    return {name: each.default for name, each in signature(kind).parameters.items() if isinstance(each.default, plain)}


def _nodes(key: str, value: Any) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """The outermost `_target_` nodes in a value, with their keys."""
    if isinstance(value, dict) and "_target_" in value:
        yield key, value
    elif isinstance(value, dict | list):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _nodes(f"{key}.{name}", item)
