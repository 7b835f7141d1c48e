"""Whether two configs are the same algorithm, although they are spelt differently."""

import json
from collections.abc import Mapping
from typing import Any

from composer.config.components import locate, targets
from composer.config.settings import SLOTS, Settings
from composer.signatures import signature
from composer.upgrade import upgrade

# The shipped sources that make no transfer of their own: always, or with `rate` at 0.
_PASS_ON = ("nesting.", "source.none.", "source.kl_das.")
_BY_RATE = ("source.fixed_rate.", "source.rmp.", "source.transfer_potential.")


def same_algorithm(one: Settings, other: Settings) -> bool:
    """Whether two jobs have the same controls and components, apart from a transfer that neither ever uses."""
    if (one.transfer_enabled, one.own_source) != (other.transfer_enabled, other.own_source):
        return False
    used = [slot for slot in SLOTS if slot != "transfer" or not transfer_is_idle(one)]
    return all(
        same_node(slot, _without_dropped(one.components[slot]), _without_dropped(other.components[slot]))
        for slot in used
    )


def transfer_is_idle(settings: Settings) -> bool:
    """Whether the config alone shows that the `transfer` slot never gets a child. A user's class may give it some."""
    if not all(str(target).startswith("composer.") for target in targets(settings.components["population"])):
        return False
    source = settings.components["source"]
    are_ours = all(str(target).startswith("composer.") for target in targets(source))
    return are_ours and (not settings.transfer_enabled or _never_transfers(source))


def same_node(slot: str, stored: Any, wanted: Any) -> bool:
    """Whether two nodes of a config build the same component. A parameter that one leaves out has its default.

    Only a class that `wanted` names is ever imported, so `stored` may come from a file that is not trusted.
    """
    if isinstance(stored, list) and isinstance(wanted, list):
        return len(stored) == len(wanted) and all(same_node(slot, *pair) for pair in zip(stored, wanted, strict=True))
    if not (isinstance(stored, dict) and isinstance(wanted, dict)):
        return bool(stored == wanted)
    stored, wanted = upgrade(stored), upgrade(wanted)
    if stored.get("_target_") != wanted.get("_target_"):
        return False
    if "_target_" in wanted and stored.keys() != wanted.keys():
        parameters = signature(locate(slot, wanted["_target_"])).parameters.values()
        defaults = as_json({each.name: each.default for each in parameters if each.default is not each.empty})
        stored, wanted = defaults | stored, defaults | wanted
    return stored.keys() == wanted.keys() and all(same_node(slot, stored[key], wanted[key]) for key in wanted)


def as_json(value: Any) -> Any:
    """Return a value as it is after it has been stored as JSON and read again."""
    return json.loads(json.dumps(value, default=str))


def _never_transfers(node: Any) -> bool:
    if not isinstance(node, Mapping):
        return True
    if "_target_" in node:
        module = str(node["_target_"]).removeprefix("composer.components.")
        follows_inner = module.startswith(_BY_RATE) and node.get("inner")
        if not (module.startswith(_PASS_ON) or follows_inner):
            return module.startswith(_BY_RATE) and node.get("rate") == 0
    return all(_never_transfers(value) for value in node.values())


def _without_dropped(node: Any) -> Any:
    """An option of one of our portfolios that is set to null is the same as one that was never there."""
    if not isinstance(node, dict):
        return node
    node = {name: _without_dropped(value) for name, value in node.items()}
    if str(node.get("_target_")).startswith("composer.") and isinstance(node.get("options"), dict):
        node["options"] = {name: option for name, option in node["options"].items() if option is not None}
    return node
