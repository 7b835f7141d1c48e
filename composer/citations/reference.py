"""One cited work, the registry of those that we cite, and the forms in which a user may name one."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

_KINDS = {"journal": "article", "booktitle": "inproceedings", "institution": "techreport"}


@dataclass(frozen=True)
class Reference:
    """A cited work.

    Args:
        key: its key in a bibliography, of letters, digits and `-_:.` only.
        fields: the BibTeX fields that are known, as plain text and not as LaTeX. Any field may be missing. The names
            in `author` are joined by " and ", and a last name "others" stands for "et al.".
    """

    key: str
    fields: Mapping[str, str]

    def __hash__(self) -> int:
        return hash(self.key)

    @property
    def kind(self) -> str:
        """BibTeX's entry type, such as "article". It is "misc" unless the place of publication is known."""
        return next((kind for field, kind in _KINDS.items() if field in self.fields), "misc")

    @property
    def short(self) -> str:
        """The work as running text cites it, such as "Xu and Zhang, 2021" or "Deb et al., 2002"."""
        authors = [name.strip() for name in self.fields.get("author", "").split(" and ") if name.strip()]
        surnames = [name.partition(",")[0] if "," in name else name.split()[-1] for name in authors]
        if not surnames:
            return self.fields.get("title") or self.fields.get("note") or self.key
        names = f"{surnames[0]} et al." if len(surnames) > 2 or surnames[-1] == "others" else " and ".join(surnames)
        return f"{names}, {self.fields['year']}" if "year" in self.fields else names

    def to_record(self) -> dict[str, str]:
        """The plain form in which a manifest stores it, and which `read_references` reads."""
        return {"key": self.key, **self.fields}


@cache
def registry() -> dict[str, Reference]:
    """The papers that the shipped components, presets and suites cite, by key."""
    text = Path(__file__).with_name("references.yaml").read_text(encoding="utf-8")
    entries = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    return {key: Reference(key, fields) for key, fields in entries.items()}


def read_references(entries: Any) -> list[Reference]:
    """Read the papers that a class or a file names. A citation never stops a job, so anything else is passed over.

    Args:
        entries: one entry or a list. Each is a key of the registry, a mapping of BibTeX's fields that may include a
            `key`, or any other text, which becomes the field `note`.
    """
    listed = entries if isinstance(entries, list | tuple) else [entries]
    return [_reference(entry) for entry in listed if isinstance(entry, str | Mapping) and entry]


def _reference(entry: str | Mapping[Any, Any]) -> Reference:
    if isinstance(entry, str):
        return registry().get(entry) or _reference({"note": entry})
    fields = {}
    for name, value in entry.items():
        text = " and ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        if re.fullmatch("[A-Za-z]+", str(name)) and value is not None and text.strip():
            fields[name.lower()] = " ".join(text.split())
    key = re.sub(r"[^A-Za-z0-9_:.-]", "", fields.pop("key", ""))
    return Reference(key or "own-" + hashlib.sha256(ascii(sorted(fields.items())).encode()).hexdigest()[:8], fields)
