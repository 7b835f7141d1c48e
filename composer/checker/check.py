"""The one call that puts a component through every case, and its report."""

import os
import textwrap
import traceback
import warnings
from pathlib import Path

from composer.checker.cases import cases
from composer.checker.trial import Failure, run_case
from composer.config import build_algorithm, compose, read_settings
from composer.config.components import make_importable
from composer.config.folders import user_folders
from composer.config.loader import quoted
from composer.engine import Component
from composer.engine.slots import SLOTS

_PACKAGE = Path(__file__).parents[1]


def check_component(
    component: Component | str, slot: str | None = None, *, config_dir: str | os.PathLike[str] | None = None
) -> None:
    """Run a component in many small, awkward searches, and raise an error that names each one in which it fails.

    The searches have one run and several, one task and unequal ones, constraints, failed evaluations, equal points,
    integers, empty and uneven broods, a shrinking population, and more. The same seed must give the same numbers twice,
    also through a checkpoint. It takes about a second. It says whether a component is sound, not whether it is good.

    Args:
        component: a component, of which only copies are used, or the name of an option.
        slot: the slot to check it in, which a name needs. By default a component is checked in every slot that it
            fits, so an `Operator` both as the transfer and as the variation.
        config_dir: a folder with your own options, such as `transfer/mine.yaml`.

    Raises:
        AssertionError: if it fails. The message lists each fault, with the searches that showed it and the line of
            your code. Its cause is the first fault, with its traceback.
        ValueError: if `component` is no component, or does not fit `slot`.
    """
    if slot is not None and slot not in SLOTS:
        raise ValueError(f"unknown slot {slot!r}: choose from {', '.join(SLOTS)}")
    tested = _option(component, slot, config_dir) if isinstance(component, str) else component
    slots, searches = _slots_of(tested, slot), cases()
    faults: dict[str, tuple[Exception, dict[str, list[str]]]] = {}
    for each in slots:
        for case in searches:
            try:
                with warnings.catch_warnings():
                    # The engine warns of what it had to mend, such as a gain above 1.
                    warnings.filterwarnings("error", category=UserWarning, module=r"composer\.engine")
                    run_case(tested, each, case)
            except Exception as error:
                faults.setdefault(_kind_of(error), (error, {}))[1].setdefault(case.name, []).append(each)
    if faults:
        failed = {name for _, where in faults.values() for name in where}
        lines = [f"{type(tested).__name__} failed {len(failed)} of {len(searches)} checks."]
        for first, where in faults.values():
            names = [name if within == slots else f"{name} (as the {within[0]})" for name, within in where.items()]
            heading = "every check" if len(names) == len(searches) else ", ".join(names)
            lines += [f"- With {heading}:", textwrap.indent(_in_words(first), "    ")]
        raise AssertionError("\n".join(lines)) from next(iter(faults.values()))[0]


def _option(name: str, slot: str | None, config_dir: str | os.PathLike[str] | None) -> Component:
    if slot is None:
        raise ValueError(f"an option needs its slot, as in check_component({name!r}, 'transfer')")
    folders = user_folders([] if config_dir is None else [config_dir])
    nodes = read_settings(compose(["algo=nsga2", f"{slot}={quoted(name)}"], folders)).components
    make_importable(folders, nodes)
    return build_algorithm(nodes).components()[slot]


def _slots_of(component: object, slot: str | None) -> list[str]:
    if isinstance(component, type):
        raise ValueError(f"check_component takes a component, not its class: write {component.__name__}()")
    asked = [slot] if slot else list(SLOTS)
    if fitting := [each for each in asked if isinstance(component, Component) and component.fits(SLOTS[each])]:
        return fitting
    bases = " or ".join(dict.fromkeys(f"composer.{SLOTS[each].__name__}" for each in asked))
    raise ValueError(f"{type(component).__name__} fits no slot here: it, and any part inside it, must be a {bases}")


def _users_line(error: Exception) -> str:
    """The last line of the traceback that is neither ours nor a library's."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename)
        is_installed = {"site-packages", "dist-packages"} & set(path.parts) or path.name.startswith("<frozen")
        if not (is_installed or path.is_relative_to(_PACKAGE) or path.is_relative_to(Path(os.__file__).parent)):
            return f"{path.name}, line {frame.lineno}" + (f": {frame.line}" if frame.line else "")
    return ""


def _kind_of(error: Exception) -> str:
    """What two errors share if they are one fault: all but the numbers, which differ from search to search."""
    return _users_line(error) + "".join(sign for sign in str(error) if sign.isalpha())


def _in_words(error: Exception) -> str:
    text = str(error) if isinstance(error, Failure) else f"{type(error).__name__}: {error}"
    return f"{text}\nat {line}" if (line := _users_line(error)) else text
