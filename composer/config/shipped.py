"""Configs that come from our own files alone, without the cost of Hydra where that can be spared.

Hydra takes as long to compose the default's sixty nested files as torch takes to import. So what it gives for a choice
of options is stored, and overrides of single values are applied to that plain data. All else is left to Hydra.
"""

import json
import pickle
import re
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from composer.cache import Cache, digest
from composer.config.composed import Composed
from composer.config.folders import CONF

_CHOICE = re.compile(r"[+~]?(?P<group>\w+)(@[\w.]+)?(=(\w+|'\w+'))?")
# Values that Hydra's grammar reads as JSON's does, and quoted text without escapes, interpolations or `???`.
_ASSIGNMENT = re.compile(
    r"(?P<key>\w+(\.\w+)*)=((?P<json>true|false|null|-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?)|'(?P<text>[^'\\$?]*)')",
    re.ASCII,
)
_STORED = Cache(Path(__file__).parent)


def compose_shipped(overrides: Sequence[str]) -> Composed:
    """Return what Hydra gives for these overrides, as a copy that the caller may change."""
    choices = tuple(filter(_is_choice, overrides))
    assignments = [_ASSIGNMENT.fullmatch(override) for override in overrides if override not in choices]
    if all(assignments):
        composed = _copied(_of_choices(choices))
        if all(match and _assign(composed.raw, match) for match in assignments):
            return composed
    return _copied(_by_hydra(tuple(overrides))[0])


def _copied(composed: Composed) -> Composed:
    """A deep copy, in a tenth of the time that `copy.deepcopy` takes."""
    return pickle.loads(pickle.dumps(composed))


def _is_choice(override: str) -> bool:
    match = _CHOICE.fullmatch(override)
    return match is not None and (CONF / match["group"]).is_dir()


def _assign(node: Any, assignment: re.Match[str]) -> bool:
    """Replace a single value, and say whether there was one under that key."""
    *sections, name = assignment["key"].split(".")
    for section in sections:
        node = node.get(section) if isinstance(node, dict) else None
    if not isinstance(node, dict) or name not in node or isinstance(node[name], dict | list):
        return False
    node[name] = json.loads(assignment["json"]) if assignment["json"] else assignment["text"]
    return True


@lru_cache(maxsize=256)
def _of_choices(choices: tuple[str, ...]) -> Composed:
    name = "composed", _version(), digest(choices)
    if (stored := _STORED.read(*name)) is not None:
        content = json.loads(stored)
        return Composed(content["raw"], content["choices"])
    composed, is_ours = _by_hydra(choices)
    if is_ours:  # An option in Hydra's `ConfigStore` may be another in the next process.
        _STORED.write(*name, json.dumps(asdict(composed)).encode())
    return composed


@lru_cache(maxsize=256)
def _by_hydra(overrides: tuple[str, ...]) -> tuple[Composed, bool]:
    from composer.config.with_hydra import compose_with_hydra

    return compose_with_hydra(overrides)


@cache
def _version() -> str:
    files = [*sorted(CONF.rglob("*.yaml")), Path(__file__).with_name("with_hydra.py")]
    return digest([(path.parent.name, path.name, path.read_bytes()) for path in files if path.is_file()])
