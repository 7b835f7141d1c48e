"""What the comments at the top of an option's file say about it. They are no part of the config."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from composer.config.folders import CONF
from composer.config.yaml_text import read_yaml_text


@dataclass(frozen=True)
class Header:
    """The comments before the first key of a file.

    Args:
        summary: the plain comments, as one text.
        name: what follows `# @name`, which is a preset's name in its paper.
        papers: what follows each `# @paper`, here and in the files of the same group on which this one builds. That is
            text, or a dict where the line holds `{field: value, ...}`.
    """

    summary: str = ""
    name: str | None = None
    papers: tuple[str | dict[str, Any], ...] = ()


def read_header(group: str, option: str | None, folders: Sequence[str] = ()) -> Header:
    """Read the header of `group/option.yaml`, from the user's folders or else from ours. It is empty without a file."""
    # A user's files may be edited between two calls; ours are not.
    return _read(group, option, folders, ()) if folders else _read_ours(group, option)


@lru_cache(maxsize=1024)
def _read_ours(group: str, option: str | None) -> Header:
    return _read(group, option, (), ())


def _read(group: str, option: str | None, folders: Sequence[str], visited: tuple[Path, ...]) -> Header:
    path = _find(group, option, folders)
    if path is None or path in visited:
        return Header()
    text = read_yaml_text(path)
    summary, name, papers = [], None, list[Any]()
    for line in filter(None, map(str.strip, text.splitlines())):
        if not line.startswith(("#", "---")):
            break
        tag, _, rest = (comment := line.lstrip("#- ")).partition(" ")
        if tag == "@name":
            name = rest.strip() or None
        elif tag == "@paper":
            papers.append(_entry(rest.strip()))
        elif comment and tag != "@package":
            summary.append(comment)
    for base in _bases(group, text):
        papers += _read(group, base, folders, (*visited, path)).papers
    return Header(" ".join(summary), name, tuple(papers))


def _find(group: str, option: str | None, folders: Sequence[str]) -> Path | None:
    if not isinstance(option, str) or ".." in option or Path(option).is_absolute():
        return None
    stem = option.removesuffix(".yaml")
    paths = (Path(folder, group, stem + suffix) for folder in (*folders, str(CONF)) for suffix in (".yaml", ".yml"))
    # The label of a ready component may be too long for a file's name.
    with suppress(OSError, ValueError):
        return next((path for path in paths if path.is_file()), None)
    return None


def _entry(text: str) -> str | dict[str, Any]:
    with suppress(yaml.YAMLError):
        if text.startswith("{") and isinstance(fields := yaml.load(text, yaml.BaseLoader), dict):
            return fields
    return text


def _bases(group: str, text: str) -> list[str]:
    """The options of the same group that the file's `defaults` list includes."""
    with suppress(yaml.YAMLError):
        content = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        if isinstance(content, dict) and isinstance(entries := content.get("defaults"), list):
            return [entry.removeprefix(f"/{group}/") for entry in entries if isinstance(entry, str)]
    return []
