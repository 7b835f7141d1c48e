"""Which algorithm a call without `algo` gets."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from composer.config import SLOTS
from composer.results import Folder


class _NotGiven(str):
    """A name that can be told from the same name given by the caller."""


DEFAULT_ALGO: str = _NotGiven("medley2")
FORMER_DEFAULT = "medley"


def with_algo(keys: Mapping[str, Any], out: Any = None) -> dict[str, Any]:
    """The keywords of a call, with `algo` decided if the caller left it out.

    Two kinds of call were written against the former default, and stay on it: one that sets a slot or a key inside
    one, and one whose `out` holds a job of it.
    """
    if keys.get("algo") is not DEFAULT_ALGO:
        return dict(keys)
    stays = any(_sets_a_slot(*item) for item in keys.items()) or _holds_former_default(out or keys.get("out"))
    return {**keys, "algo": FORMER_DEFAULT if stays else str(DEFAULT_ALGO)}


def _sets_a_slot(key: str, value: Any) -> bool:
    """A key may be dotted, or be one of Hydra's forms such as `+variation@variation.options.mine`."""
    slot = re.split(r"[.@/]", key.lstrip("+~"))[0]
    return slot in SLOTS and (value is not None or key != slot)


def _holds_former_default(out: Any) -> bool:
    if out:
        with suppress(ValueError, OSError, TypeError):  # what is wrong with the folder is said when the job opens it
            return Folder(Path(out).expanduser()).manifest().algo == FORMER_DEFAULT
    return False
