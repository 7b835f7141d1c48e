"""The version of everything that is stored, and the one place that knows how earlier releases named things.

A stored file consists of *records*: plain dicts such as a search's state, a brood, a task, the settings, or what one
component has learned. Whoever reads a record passes it through `upgrade` first. To change what is stored, add a line
to one of the tables below; the fixtures in `tests/fixtures` fail until you have.

A kind of record is named after its class. A component's record is also of the kind of each of its base classes. The
tables go by names and not by versions, so a name that was given up must never be used for something else.
"""

from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

FORMAT_VERSION = 2

Record = dict[str, Any]

RENAMED: dict[str, dict[str, str | None]] = {
    "Search": {"format_version": None},
    "Asked": {"litter": "offspring"},
    "Every": {"choice": None},
    "ByObjectives": {"choice": None},
}
"""For each kind, the former name of a field or attribute and its present name, or None if nothing needs it now."""


class _AsStarted:
    """The type of `AS_STARTED`."""


AS_STARTED = _AsStarted()
"""The default of a component's new attribute that may keep the value which the component's `start` gives it."""

FORMER_TRAITS = "former_traits"
"""Where a component's record has the attributes that are traits now, until the search has given them to its members."""

ADDED: dict[str, Record] = {
    "HasOwnTraits": {"trait_prefix": AS_STARTED},
    "Task": {"declared": {}},
    "Search": {"known": {}, "tried": None, "constraints": {}, "archive": None},
    "Result": {"elitist": True, "stop_reasons": ()},
    "Block": {"witness": {}, "on_target": [], "failures": 0},
}
"""For each kind, the fields that earlier files lack, with the value that means what those files meant.

No line is needed for a new config key, parameter or dataclass field whose own default has that meaning.
"""

CONVERTED: dict[str, Callable[[Record], Record]] = {
    "BlockOutput": lambda arrays: _with_listed_pairs(_block_defaults(arrays) | arrays),
    "Block": lambda block: block | {"history": _with_listed_pairs(block["history"])},
    "Search": lambda search: _with_listed_tally(search),
    # The first format hashed the objectives' bytecode together with the components, which nothing can repeat.
    "Manifest": lambda manifest: manifest | {"code": None} if manifest["format"] == 1 else manifest,
    "TransferPotential": lambda learned: _now_traits(learned, "potential"),
    "CoordinateSweep": lambda learned: _now_traits(learned, "first_gene", "genes_done", "attempt"),
    "AdaptiveRmp": lambda learned: _now_traits(learned, "rmp", "transfers", "transfer_wins", "own_wins"),
    "TaggedCrossover": lambda learned: _now_traits(learned, "tags"),
}
"""For each kind, a function for changes that are more than a name or a default. It also gets up-to-date records."""

MOVED: dict[str, str] = {}
"""The former path of a component's class, and its present path. Users' configs may go on naming the former."""


def _block_defaults(arrays: Record) -> Record:
    """In the first format, every run of a finished block had spent its budget.

    No constraint's value was kept, and failed points were not counted.
    """
    zeros, no_columns = arrays["reached"] * 0, arrays["f"][..., :0]
    return {"failures": arrays["size"] * 0, "stopped": zeros, "elitist": zeros == 0, "g": no_columns, "h": no_columns}


def _with_listed_pairs(arrays: Record) -> Record:
    """The first format counted transfers in arrays or tensors [runs, points, tasks, tasks]."""
    if "pairs" in arrays:
        return arrays
    rows = {name: arrays[name].swapaxes(1, 2).swapaxes(2, 3) for name in ("made", "accepted")}
    rows = {name: table.reshape(-1, table.shape[3]) for name, table in rows.items()}
    met = rows["made"].any(1)
    return arrays | {"pairs": _true_indices(met)} | {name: table[met] for name, table in rows.items()}


def _with_listed_tally(search: Record) -> Record:
    """The first format's search had a tensor [groups, tasks, 2] of refused and accepted transfers."""
    if "tally" in search:
        counts = search.pop("tally").reshape(-1, 2)
        pairs = _true_indices(counts.any(1))
        search["transfers"] = {"pairs": pairs, "made": counts[pairs].sum(1), "accepted": counts[pairs, 1]}
    return search


def _true_indices(mask: Any) -> Any:
    found = mask.nonzero()
    return found[0] if isinstance(found, tuple) else found.flatten()


def _now_traits(learned: Record, *names: str) -> Record:
    """In the first format, components held their values for each member themselves."""
    former = {name: learned.pop(name) for name in names if name in learned}
    return learned | {FORMER_TRAITS: former} if former else learned


def upgrade(record: Mapping[str, Any], *kinds: str) -> Record:
    """Return a stored record as this release would have written it. The argument is left as it was.

    Args:
        record: the record as it was read.
        kinds: its kinds, such as "Brood". A node of a config needs none: its `_target_` is brought up to date.
    """
    upgraded = dict(record)
    for kind in kinds:
        for former, present in RENAMED.get(kind, {}).items():
            if former in upgraded:
                value = upgraded.pop(former)
                if present is not None:
                    upgraded[present] = value
        for name, default in ADDED.get(kind, {}).items():
            upgraded.setdefault(name, default if default is AS_STARTED else deepcopy(default))
        if kind in CONVERTED:
            upgraded = CONVERTED[kind](upgraded)
    while isinstance(target := upgraded.get("_target_"), str) and target in MOVED:
        upgraded["_target_"] = MOVED[target]
    return upgraded
