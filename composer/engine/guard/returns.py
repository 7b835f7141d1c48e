"""What each method of a component may return. Each check gives back a copy that the engine can rely on."""

import warnings
from numbers import Integral
from typing import Any

import torch
from torch import Tensor

from composer.engine.brood import ATTEMPTS, Brood
from composer.engine.guard.tensors import ComponentError, Kind, Shape, described, is_member, own_tensor, require
from composer.engine.outcome import Children, Survivors
from composer.engine.space import Space
from composer.engine.state import State
from composer.kernels import costs
from composer.kernels.indexing import indices
from composer.kernels.shapes import Genes, PlaceIndex, PlaceMask

_GROUPS = "a group is run * tasks + task, so use state.space.sibling(brood.group, task) or other_group"
_MEMBERS = "a member is group * places + place, so use state.member(group, place)"


def nothing(result: Any, *arguments: Any, label: str) -> None:
    return None


def first_genes(result: Any, space: Space, *arguments: Any, label: str) -> Tensor:
    x = own_tensor(result, "genes", "real numbers", (space.groups, space.pop_size, space.genes), space)
    require((x >= 0) & (x <= 1), "gave group {row} the gene {gene}; genes lie from 0 to 1", gene=x)
    return x


def plan(result: Any, state: State, *arguments: Any, label: str) -> Brood:
    return _brood(result, state)


def size(result: Any, state: State, *, label: str) -> int:
    if isinstance(result, Tensor) and result.numel() == 1:
        result = result.item()
    if not isinstance(result, Integral) or not 1 <= int(result) <= state.places:
        raise ComponentError(
            f"returned {described(result)}; return a whole number from 1 to state.places, now {state.places}"
        )
    return int(result)


def choice(result: Any, state: State, *arguments: Any, label: str) -> Brood:
    brood = _brood(result, state)
    if brood.parent is None:
        raise ComponentError(
            "returned a brood without parents; start from the given one, with brood.replace or brood.take"
        )
    return brood


def parents(result: Any, state: State, given: Brood, *arguments: Any, label: str) -> Brood:
    brood = choice(result, state, label=label)
    if not torch.equal(brood.group, given.group) or not torch.equal(brood.source, given.source):
        raise ComponentError("changed the brood's rows, groups or sources; only a population or a source may do that")
    return brood.replace(lane=given.lane)


def mates(result: Any, state: State, given: Brood, count: int, *arguments: Any, label: str) -> Brood:
    brood = parents(result, state, given, label=label)
    if brood.mates is None or brood.mates.shape[1] < count:
        got = 0 if brood.mates is None else brood.mates.shape[1]
        raise ComponentError(f"gave each child {got} mates, not {count}; return self.with_mates(state, brood, places)")
    source = brood.source.unsqueeze(1)
    problem = "gave row {row} the mate {mate}, which is not a living member of its source, group {source}; "
    require(is_member(state, brood.mates, source), problem + _MEMBERS, mate=brood.mates, source=source)
    return brood


def genes(result: Any, state: State, brood: Brood, *arguments: Any, label: str) -> Genes:
    whole = brood.gene is None or (isinstance(result, Tensor) and result.shape[1:] == (state.space.genes,))
    x = own_tensor(result, "genes", "real numbers", (len(brood), state.space.genes if whole else 1), state.space)
    require(~x.isnan(), "returned NaN among the genes of row {row}; look for 0 / 0, or a root of a negative number")
    return x.clamp_(0, 1) if x.isinf().any() else x


def traits(result: Any, state: State, *arguments: Any, label: str) -> dict[str, Tensor]:
    return row_traits(result, state, len(state.members))


def row_traits(given: Any, state: State, rows: int) -> dict[str, Tensor]:
    if not isinstance(given, dict):
        raise ComponentError(f"gave traits as {described(given)}; give a dict from names to tensors")
    checked = {}
    for name, value in given.items():
        like = state.traits.get(name, value)
        whole = isinstance(like, Tensor) and not like.is_floating_point()
        shape = (rows, *getattr(like, "shape", ())[1:])
        checked[name] = own_tensor(
            value, f"trait {name!r}", "whole numbers" if whole else "real numbers", shape, state.space
        )
    return checked


def arrangement(result: Any, state: State, *, label: str) -> Survivors | None:
    if result is None:
        return None
    nobody = state.space.group[:0]
    children = Children(x=state.members[:0], f=state.f.flatten(0, 1)[:0], most=0)
    origin, living, _ = _places(result, state, Brood(group=nobody, source=nobody), children, state.places)
    return Survivors(origin=origin, gain=state.f.new_empty(0), living=living, best_first=bool(result.best_first))


def survivors(
    result: Any, state: State, brood: Brood, children: Children, size: int, *arguments: Any, label: str
) -> Survivors:
    """The promise `in_place` is dropped: it only saves time, and a broken one would go unnoticed."""
    origin, living, kept = _places(result, state, brood, children, size)
    gain = _share(own_tensor(result.gain, "gain", "real numbers", (len(brood),), state.space), f"{label}: gain")
    improvement = result.improvement
    if improvement is not None:
        improvement = own_tensor(improvement, "improvement", "real numbers", origin.shape, state.space)
        improvement = _share(improvement, f"{label}: improvement") * kept
    best_first = bool(result.best_first)
    return Survivors(origin=origin, gain=gain, living=living, improvement=improvement, best_first=best_first)


def _share(values: Tensor, what: str) -> Tensor:
    within = values.nan_to_num(0).clamp(0, 1)
    if not torch.equal(within, values):
        warnings.warn(f"{what} must lie from 0 to 1; other values are clipped, and NaN counts as 0", stacklevel=1)
    return within


def _places(
    result: Any, state: State, brood: Brood, children: Children, size: int
) -> tuple[PlaceIndex, Tensor | None, PlaceMask]:
    """Who stands at each place, how many places are filled, and which are filled as the selection chose."""
    if not isinstance(result, Survivors):
        raise ComponentError(f"returned {described(result)}; return a composer.Survivors")
    groups, members = state.space.groups, len(state.members)
    origin = own_tensor(result.origin, "origin", "whole numbers", (groups, size), state.space)
    group, living = state.space.group.unsqueeze(1), result.living
    filled = torch.ones_like(origin, dtype=torch.bool)
    if living is not None:
        living = own_tensor(living, "living", "whole numbers", (groups,), state.space)
        problem = f"left {{living}} members in group {{row}}; each needs from 1 to {size}"
        require((living >= 1) & (living <= size), problem, living=living)
        filled = indices(size, origin) < living.unsqueeze(1)
        origin = origin.where(filled, group * state.places)

    owner = torch.cat([indices(members, origin) // state.places, brood.group])
    known = (origin >= 0) & (origin < len(owner))
    problem = "put {origin} into group {row}, which is neither a member of that group nor one of its children; "
    advice = f"{_MEMBERS}, and a child is len(state.members) plus its row"
    require(known & (owner[origin * known] == group), problem + advice, origin=origin)

    # A child that the budget could not pay for has no values, and neither has an empty place. Members stay instead.
    cost = torch.cat([state.f.flatten(0, 1), children.f])[origin, 0]
    void = filled & (cost >= costs.empty(cost.dtype))
    if void.any():
        nth = (void.cumsum(1) - 1).clamp_(min=0) % state.size.unsqueeze(1)
        origin = state.member(group, state.order.gather(1, nth)).where(void, origin)
    return origin, living, filled & ~void


def _brood(result: Any, state: State) -> Brood:
    if not isinstance(result, Brood):
        raise ComponentError(f"returned {described(result)}; return a composer.Brood, such as brood.replace(...)")
    space = state.space
    rows = len(result.group) if isinstance(result.group, Tensor) and result.group.ndim else 0
    forms: dict[str, tuple[Kind, Shape]] = {
        **dict.fromkeys(("group", "source", "parent", "breeders", "gene", "attempt"), ("whole numbers", (rows,))),
        **dict.fromkeys(("mutate_only", "last_gene", "transferred"), ("booleans", (rows,))),
        "mates": ("whole numbers", (rows, None)),
        "donors": ("real numbers", (rows, None, space.genes)),
        "gene_mask": ("booleans", (rows, space.genes)),
        "pool": ("booleans", (rows, state.places)),
    }
    fields: dict[str, Any] = {
        name: own_tensor(getattr(result, name), name, *form, state.space)
        for name, form in forms.items()
        if getattr(result, name) is not None or name in ("group", "source")
    }
    brood = Brood(**fields, traits=row_traits(result.traits, state, rows), lane=int(result.lane))
    _check_groups(brood, state)
    _check_members(brood, state)
    _check_sweep(brood, state)
    if rows and rows % space.groups == 0 and result.per_group is not None:
        in_order = torch.equal(brood.group, indices(rows, brood.group) // (rows // space.groups))
        brood.per_group = rows // space.groups if in_order else None
    return brood


def _check_groups(brood: Brood, state: State) -> None:
    space = state.space
    for name in ("group", "source"):
        group = getattr(brood, name)
        problem = f"gave row {{row}} the {name} {{group}}, but groups run from 0 to {space.groups - 1}; "
        require((group >= 0) & (group < space.groups), problem + _GROUPS, group=group)
    problem = "made group {group} learn from group {source}, which belongs to another run; "
    require(
        space.run[brood.group] == space.run[brood.source], problem + _GROUPS, group=brood.group, source=brood.source
    )


def _check_members(brood: Brood, state: State) -> None:
    if brood.parent is not None:
        problem = "gave row {row} the parent {parent}, which is not a living member of its group {group}; "
        holds = is_member(state, brood.parent, brood.group)
        require(holds, problem + _MEMBERS, parent=brood.parent, group=brood.group)
    if brood.mates is not None:
        source, group = brood.source.unsqueeze(1), brood.group.unsqueeze(1)
        # A child that is no transfer may still mate with a migrant from any task of its run, as in EMT/ET.
        home = (brood.mates // state.places).clamp(0, state.space.groups - 1)
        is_migrant = (source == group) & (state.space.run[home] == state.space.run[group])
        allowed = (home == source) | (home == group) | is_migrant
        holds = (brood.mates == -1) | (allowed & is_member(state, brood.mates, home))
        problem = "gave row {row} the mate {mate}, which is not a living member of its source, group {source}; "
        require(holds, problem + _MEMBERS, mate=brood.mates, source=source)
    if brood.donors is not None:
        holds = brood.donors.isfinite().all(2) | brood.donors.isnan().all(2)
        require(holds, "gave row {row} a donor that is only partly finite; a donor is all genes, or all NaN for none")
    if brood.breeders is not None:
        holds = (brood.breeders >= 0) & (brood.breeders <= state.places)
        require(holds, "gave row {row} {count} breeders; give from 0 to state.places", count=brood.breeders)


def _check_sweep(brood: Brood, state: State) -> None:
    if brood.gene is not None:
        known = (brood.gene >= 0) & (brood.gene < state.space.genes)
        problem = f"gave row {{row}} the gene {{gene}}; genes are numbered from 0 to {state.space.genes - 1}"
        require(known, problem, gene=brood.gene)
    if brood.attempt is not None:
        problem = f"gave row {{row}} the attempt {{attempt}}; attempts are numbered from 0 to {ATTEMPTS - 1}"
        require((brood.attempt >= 0) & (brood.attempt < ATTEMPTS), problem, attempt=brood.attempt)
