"""The parts of a label such as `mmtea_dts transfer=hct source.rate=0.5`."""

import re
from functools import cache

from composer.config import compose
from composer.config.header import read_header

_BEFORE_A_CHANGE = re.compile(r" (?=[A-Za-z_][\w.]*=|~[A-Za-z_])")
_TWIN = re.compile(r"(.+) (\([^()]*\))")


def split_label(label: str) -> tuple[str, dict[str, str]]:
    """Return a label's preset, and its changes from key to value. A key that was deleted has the value "null"."""
    preset, *words = _BEFORE_A_CHANGE.split(label)
    return preset, {key.lstrip("~"): value or "null" for key, _, value in (word.partition("=") for word in words)}


def split_twin(label: str) -> tuple[str, str]:
    """Split off what tells two inputs of one label apart, such as "(seed=1)". That is empty for other labels."""
    match = _TWIN.fullmatch(label)
    return (match[1], match[2]) if match else (label, "")


@cache
def preset_options(preset: str) -> dict[str, str]:
    """Return the option in each group of one of our presets, or nothing for any other name."""
    if not re.fullmatch(r"\w+", preset, re.ASCII) or not read_header("algo", preset).summary:
        return {}
    return {group: option for group, option in compose([f"algo={preset}"]).choices.items() if option}
