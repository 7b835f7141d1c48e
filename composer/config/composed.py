"""A config as plain data, and the resolving of its interpolations."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from composer.config.typed import typed

_REFERENCE = re.compile(r"\$\{(\w+(\.\w+)*)\}")


@dataclass(frozen=True)
class Composed:
    """A config as plain data, with the option that was chosen in each group."""

    raw: dict[str, Any]
    """With its interpolations still in place."""
    choices: dict[str, str | None]
    folders: tuple[str, ...] = ()
    namesakes: tuple[str, ...] = ()
    """The user's files that `compose` read in place of ours of the same name, such as `source/rmp`."""

    @classmethod
    def from_hydra(cls, config: Any, hydra: Any, folders: tuple[str, ...]) -> "Composed":
        from omegaconf import OmegaConf

        plain: Any = OmegaConf.to_container(config)
        raw = {str(key): value for key, value in plain.items() if key != "hydra"}
        return cls(raw, dict(hydra.runtime.choices), folders)

    def resolved(self) -> dict[str, Any]:
        with suppress(LookupError, TypeError, RecursionError):
            return typed(_with_references_followed(self.raw, self.raw))
        return typed(resolve(self.raw))

    def refers_to(self, key: str) -> bool:
        """Whether an interpolation reads this top-level key."""
        return re.search(rf"\$\{{{re.escape(key)}[.}}]", repr(self.raw)) is not None


def resolve(raw: dict[str, Any]) -> Any:
    """Return plain data with all its interpolations resolved by OmegaConf."""
    from omegaconf import OmegaConf

    from composer.config.hydra_messages import plain_errors

    with plain_errors():
        return OmegaConf.to_container(OmegaConf.create(raw), resolve=True, throw_on_missing=True)


def _with_references_followed(node: Any, root: dict[str, Any]) -> Any:
    """Resolve values such as `${suite.runs}`, a hundred times as fast as OmegaConf. Whatever needs more raises."""
    if type(node) is dict:
        return {key: _with_references_followed(value, root) for key, value in node.items()}
    if type(node) is list:
        return [_with_references_followed(item, root) for item in node]
    if type(node) is str and (match := _REFERENCE.fullmatch(node)):
        node = root
        for key in match[1].split("."):
            node = node[key]
        return _with_references_followed(node, root)
    if type(node) in (type(None), bool, int, float) or (type(node) is str and "${" not in node and "???" not in node):
        return node
    raise TypeError(f"{node!r} is left to OmegaConf")
