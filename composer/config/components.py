"""From `_target_` nodes to components."""

import copy
import importlib
import inspect
import pkgutil
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from types import UnionType
from typing import TYPE_CHECKING, Any

from composer.config.loader import compose
from composer.config.settings import SLOTS, read_settings
from composer.config.typed import literal
from composer.importing import collector_paused
from composer.signatures import signature
from composer.upgrade import upgrade
from composer.validation import Flag, Number, Text, Whole, check, check_keys

if TYPE_CHECKING:
    from composer.engine import Algorithm

# The annotations to which the parameters of any class are held, also of one that does not inherit `Checked`.
_PLAIN_TYPES: dict[str, Any] = {"int": Whole, "float": Number, "bool": Flag}
_PLAIN_TYPES |= {f"{name} | None": kind | None for name, kind in _PLAIN_TYPES.items()}
_HYDRA_ONLY = {"_args_", "_partial_", "_recursive_", "_convert_"}
# A user's class may be defined anew between two calls, but ours are not.
_shipped_class = cache(collector_paused()(pkgutil.resolve_name))
_shipped_signature = cache(signature)


def compose_algorithm(algo: str, overrides: Sequence[str] = ()) -> "Algorithm":
    """Fresh components for `algo`, with overrides such as `source=kl_das`.

    `transfer_enabled` and `own_source` belong to the search: read them with `read_settings(compose(...))`.
    """
    return build_algorithm(read_settings(compose([f"algo={algo}", *overrides])).components)


def build_algorithm(components: Mapping[str, Any]) -> "Algorithm":
    """Build each slot's node. A ready component is copied, so that no search sees what another has learned."""
    from composer.engine import Algorithm

    parts = {
        slot: _build(slot, components[slot]) if isinstance(components[slot], dict) else copy.deepcopy(components[slot])
        for slot in SLOTS
    }
    try:
        return Algorithm(**parts)
    except TypeError as error:
        raise ValueError(str(error)) from None


def targets(node: Any) -> Iterator[Any]:
    """Every `_target_` in a node, nested ones included."""
    if isinstance(node, dict) and "_target_" in node:
        yield node["_target_"]
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list | tuple) else ():
        yield from targets(child)


def make_importable(folders: Sequence[str], components: Mapping[str, Any]) -> None:
    """Let a `_target_` name a module in one of the user's config folders, or in the working directory."""
    if any(not str(target).startswith("composer.") for target in targets(list(components.values()))):
        sys.path.extend(folder for folder in dict.fromkeys((*folders, str(Path.cwd()))) if folder not in sys.path)
        importlib.invalidate_caches()


def locate(key: str, target: Any) -> Any:
    """Import what a `_target_` names, also if that class has moved since."""
    name = upgrade({"_target_": check(f"{key}._target_", target, Text)})["_target_"]
    try:
        return _shipped_class(name) if name.startswith("composer.") else pkgutil.resolve_name(name)
    except (ImportError, AttributeError) as error:
        raise ValueError(
            f"{key}: cannot import {name} ({error}); its module must lie in the config folder or the working directory"
        ) from None


def _build(key: str, node: Any) -> Any:
    # Hydra's `instantiate` cannot say which key of a nested component is wrong, nor check its type.
    if isinstance(node, list):
        return [_build(f"{key}.{index}", item) for index, item in enumerate(node)]
    if not isinstance(node, dict):
        return node
    if _HYDRA_ONLY & node.keys():
        from hydra.utils import instantiate

        from composer.config.hydra_messages import plain_errors

        with plain_errors():
            return instantiate(upgrade(node), _convert_="all")
    arguments = {name: _build(f"{key}.{name}", value) for name, value in node.items() if name != "_target_"}
    if "_target_" not in node:
        return arguments
    make = locate(key, node["_target_"])
    if not callable(make):
        raise ValueError(f"{key}: {node['_target_']} is not a class")
    is_ours = getattr(make, "__module__", "").startswith("composer.")
    arguments = _checked(key, (_shipped_signature if is_ours else signature)(make).parameters, arguments)
    try:
        return make(**arguments)
    except (ValueError, TypeError) as error:
        names_parameter = re.split(":| must be ", str(error))[0] in arguments
        raise ValueError(f"{key}.{error}" if names_parameter else f"{key}: {error}") from None


def _checked(key: str, parameters: Mapping[str, inspect.Parameter], arguments: dict[str, Any]) -> dict[str, Any]:
    """Hold arguments to the constructor's names, and to its annotations where they are `int`, `float` or `bool`."""
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        check_keys(key, arguments, parameters)
    checked = dict(arguments)
    for name, value in arguments.items():
        if name in parameters and (kind := _PLAIN_TYPES.get(_spelled(parameters[name].annotation))):
            checked[name] = check(f"{key}.{name}", literal(value), kind)
    return checked


def _spelled(annotation: Any) -> str:
    """Only classes, text and plain unions can name a plain type, and spelling out any other annotation is slow."""
    if isinstance(annotation, type):
        return annotation.__name__
    return str(annotation) if isinstance(annotation, str | UnionType) else ""
