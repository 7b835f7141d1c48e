"""The children of one step, before they have genes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, cast

import torch
from jaxtyping import Bool, Float, Int
from torch import Tensor

from composer.engine.state import State
from composer.kernels.indexing import (
    carry_trait,
    concatenate,
    copy_of,
    differs,
    fill_gaps,
    given_or_inherited,
    indices,
    lookup,
    take_rows,
    take_through,
    turn_within,
)
from composer.kernels.moves import Relatives
from composer.kernels.shapes import Genes, RowIndex, RowMask

ATTEMPTS = 4  # on one gene of a sweep

# What fills an optional field on rows whose source left it out.
_NEUTRAL = {"mutate_only": False, "donors": torch.nan, "gene_mask": True, "pool": True, "mates": -1}


@dataclass(kw_only=True, eq=False)
class Brood:
    """The plan for the children of one step, with one *row* for each child.

    Each slot fills in what it decides, and a field left as None is decided by a later slot. A *group* is one task's
    population in one run, and a *member* is a row of `State.members`. In a *sweep*, which the population
    `coordinate_sweep` plans, each child may change only one gene. Methods that take `state` need the state in which the
    children are bred.
    """

    group: RowIndex
    """The group for which each child is made and evaluated, as `[rows]`."""
    source: RowIndex
    """The group that each child learns from, as `[rows]`. It is its own, unless the child is a transfer."""
    parent: RowIndex = field(default=None)  # type: ignore[assignment]
    """A member of `group`, as `[rows]`. Only a population may leave it out, for the selection to choose."""
    mates: Int[Tensor, "rows mates"] | None = None
    """Members of `source`, as `[rows, mates]`. The selection chooses those that are missing or -1."""
    donors: Float[Tensor, "rows donors genes"] | None = None
    """Genes that stand in for the first mates, as `[rows, donors, genes]`. Where they are NaN, the mate counts."""
    gene_mask: Bool[Tensor, "rows genes"] | None = None
    """The genes that a transfer may change, as `[rows, genes]`. The others stay the parent's."""
    mutate_only: RowMask | None = None
    """Which children skip crossover and are only mutated, as `[rows]`."""
    pool: Bool[Tensor, "rows places"] | None = None
    """The places that each child may take, as `[rows, places]`, under a selection such as MOEA/D."""
    breeders: RowIndex | None = None
    """How many members of each child's group may breed, as `[rows]`, or None if all may."""
    gene: RowIndex | None = None
    """In a sweep, the gene that may change, as `[rows]`. Operators then see and return that column alone."""
    attempt: RowIndex | None = None
    """In a sweep, how many attempts on this gene have failed, as `[rows]`."""
    last_gene: RowMask | None = None
    """In a sweep, whether this gene completes it, as `[rows]`."""
    transferred: RowMask | None = None
    """Which children the transfer breeds, as `[rows]`, if some of them learn from their own task. Read `transfers`."""
    per_group: int | None = None
    """Set while every group has this many rows, in order of group: a promise that saves sorting."""
    traits: dict[str, Tensor] = field(default_factory=dict)
    """The children's traits by name, as `[rows, ...]`, where they are not their parents'. Operators may add to it."""
    lane: int = 0
    """Above 0 in a step that the variation has taken for itself. No other slot alters such children."""

    @classmethod
    def even(cls, state: State, per_group: int) -> "Brood":
        """Return a brood with equally many children for every group, none of which is a transfer.

        Args:
            state: the populations.
            per_group: the number of children of each group.
        """
        group = state.space.each_group(per_group)
        return cls(group=copy_of(group), source=copy_of(group), per_group=per_group)

    def __len__(self) -> int:
        return self.group.shape[0]

    @property
    def transfers(self) -> RowMask:
        """Which children the transfer breeds, as `[rows]`."""
        return differs(self.source, self.group) if self.transferred is None else self.transferred

    def replace(self, **changes: Any) -> "Brood":
        """Return a brood with other values in some fields. It shares the remaining tensors with this one.

        Args:
            **changes: the new values by field, as in `source=...`.
        """
        if "group" in changes:
            changes.setdefault("per_group", None)
        if not changes.keys() <= FIELDS:
            raise TypeError(f"a Brood has no field {', '.join(changes.keys() - FIELDS)}")
        changed = object.__new__(type(self))  # several times quicker than the constructor, which matters in small steps
        changed.__dict__ = self.__dict__ | changes
        return changed

    def take(self, rows: RowIndex) -> "Brood":
        """Return a copy of some children.

        Args:
            rows: their row numbers, as `[n]`. A number may be repeated.
        """
        return Brood(**self.part(rows).to_fields())

    def part(self, rows: RowIndex) -> "Brood":
        """Return some children as `take` does, but copy each field only when it is first read.

        Until then, do not write into this brood.

        Args:
            rows: their row numbers, as `[n]`.
        """
        part = object.__new__(_Part)
        part.__dict__ = {"_origin": _Origin(self, rows), "per_group": None, "lane": self.lane}
        if self.gene is None and self.donors is None:  # nearly every operator looks at these fields
            part.gene = part.donors = None
        return part

    def to_fields(self) -> dict[str, Any]:
        """Return the arguments from which the constructor makes this brood."""
        return {name: getattr(self, name) for name in FIELDS}

    def tensors(self) -> dict[str, Tensor]:
        """Return the fields that hold a tensor, by name."""
        return {name: value for name, value in self.to_fields().items() if type(value) is Tensor}

    @staticmethod
    def join(parts: Sequence["Brood"]) -> "Brood":
        """Return the rows of several broods as one, in order.

        Args:
            parts: the broods. One that lacks an optional field gets the value that has no effect.
        """
        if (rejoined := _rejoined(parts)) is not None:
            return rejoined
        if any(part.transferred is not None for part in parts):
            parts = [part.replace(transferred=part.transfers) for part in parts]
        given = [part.tensors() for part in parts]
        widest_last = sorted((item for own in given for item in own.items()), key=lambda item: item[1].shape[1:])
        examples = dict(widest_last)

        def column(name: str, part: Brood, tensors: dict[str, Tensor]) -> Tensor:
            own, shape = tensors.get(name), (len(part), *examples[name].shape[1:])
            if own is not None and own.shape == shape:
                return own
            filled = examples[name].new_full(shape, _NEUTRAL[name])
            if own is not None:  # one source may name more mates than another
                filled[:, : own.shape[1]] = own
            return filled

        joined: dict[str, Any] = {
            name: torch.cat([column(name, part, own) for part, own in zip(parts, given, strict=True)])
            for name in examples
        }
        traits = {
            name: torch.cat([part.traits[name] if name in part.traits else _unset(like, len(part)) for part in parts])
            for name, like in {name: value for part in parts for name, value in part.traits.items()}.items()
        }
        return Brood(**joined, traits=traits, lane=parts[0].lane)

    def trait(self, state: State, name: str) -> Tensor:
        """Return each child's value of a trait, as `[rows, ...]`: the one that it was given, or else its parent's.

        Args:
            state: the populations.
            name: the trait's name.
        """
        traits, rows = self._stored_traits()
        if name not in traits:
            return lookup(state.traits[name], self.parent)
        if name not in state.traits:  # members do not keep this one
            return traits[name] if rows is None else lookup(traits[name], rows)
        return given_or_inherited(traits[name], rows, state.traits[name], self.parent)

    def surviving_traits(self, state: State, origin: RowIndex) -> dict[str, Tensor]:
        """Return the next population's traits by name, each as `[members, ...]`.

        Args:
            state: the populations before the selection.
            origin: who stands at each place, as `Survivors.flat_origin` gives it.
        """
        (given, rows), parent = self._stored_traits(), self.parent
        return {name: carry_trait(old, given.get(name), rows, parent, origin) for name, old in state.traits.items()}

    def _stored_traits(self) -> tuple[dict[str, Tensor], RowIndex | None]:
        """Tables that hold the given traits, and this brood's rows in them; None if they hold just these rows."""
        return self.traits, None

    def with_traits(self, **traits: Tensor) -> "Brood":
        """Return the same children with further traits.

        Args:
            **traits: the values by name, each as `[rows, ...]`.
        """
        return self.replace(traits=self.traits | traits)

    def adopt_traits(self, part: "Brood", rows: RowIndex) -> None:
        """Write into this brood the traits that an operator gave to some of its children.

        Args:
            part: those children, after they were bred.
            rows: the row numbers from which `part` was taken, as `[n]`.
        """
        if type(part) is _Part and part._origin.traits is None and "traits" not in part.__dict__:
            return
        for name, values in part.traits.items():
            whole = self.traits[name] if name in self.traits else _unset(values, len(self))
            self.traits[name] = whole.index_copy(0, rows, values.to(whole.dtype))

    def turn(self, state: State) -> RowIndex:
        """Return each child's number within its group, counted from 0, as `[rows]`."""
        if self.per_group is None:
            return turn_within(self.group, state.space.groups)
        return indices(self.per_group, self.group).expand(state.space.groups, -1).flatten()

    def each_member(self, state: State) -> RowIndex:
        """Return parents `[rows]` such that the members of a group take turns, going on where the last step ended."""
        if state.living is None and self.per_group == state.places:
            return indices(len(self), self.group)
        turn = self.turn(state) + state.step * (len(self) // state.space.groups)
        return state.member(self.group, turn % state.size_of(self.group))

    def redirect(self, state: State, group: RowIndex, parent: RowIndex) -> "Brood":
        """Return the same children, made for other groups.

        Args:
            state: the populations.
            group: each child's new group, as `[rows]`.
            parent: a member of that group, as `[rows]`.
        """
        gene = None if self.gene is None else state.space.same_or_own_gene(group, self.gene)
        return self.replace(group=group, parent=parent, gene=gene)

    def read(self, table: Tensor, index: RowIndex) -> Genes:
        """Return one row of a table for each child, as `[rows, genes]`, or in a sweep as `[rows, 1]`.

        Args:
            table: values with a column for each gene, such as `state.members` or `state.mean`.
            index: the row of `table` that each child reads, as `[rows]`.
        """
        if self.gene is None:
            return lookup(table, index)
        return table.take(torch.add(self.gene, index, alpha=table.shape[1])).unsqueeze(1)

    def narrow(self, x: Genes) -> Genes:
        """Cut genomes to the genes that may change, which is all of them except in a sweep.

        Args:
            x: a genome for each child, as `[rows, genes]`.
        """
        return x if self.gene is None or x.shape[1] == 1 else x.gather(1, self.gene.unsqueeze(1))

    def whole(self) -> "Brood":
        """Return this brood for an operator that needs every gene, even in a sweep."""
        return self if self.gene is None else self.replace(gene=None)

    def parent_genes(self, state: State) -> Genes:
        """Return a copy of each parent's genes, as `[rows, genes]`, or in a sweep as `[rows, 1]`."""
        if self.gene is None:
            return take_through(state.members, *self._stored("parent"), 0)
        return self.read(state.members, self.parent)

    def mate_genes(self, state: State, number: int = 0) -> Genes:
        """Return the genes of each child's mate, shaped like `parent_genes`. A transfer's mates are in its source.

        Args:
            state: the populations.
            number: which of the mates, from 0 to below the operator's `mates`.
        """
        mates, rows = self._stored("mates")
        if mates is None:
            raise ValueError("mates are chosen after the source has acted; only operators can read them")
        if self.gene is None:
            genes = take_through(state.members, mates, rows, number)
        else:
            genes = self.read(state.members, (mates if rows is None else lookup(mates, rows))[:, number])
        if self.donors is None or number >= self.donors.shape[1]:
            return genes
        donor = self.narrow(self.donors[:, number])
        return fill_gaps(donor, genes)

    def relatives(self, state: State, mates: int) -> Relatives:
        """Return a table of genes, the parents' rows in it, the mates' rows, and which of those belong to this brood.

        A kernel that takes these reads the genes where they lie, without the copies that `mate_genes` makes.

        Args:
            state: the populations.
            mates: how many mates of each child are needed.
        """
        if self.gene is None and self.donors is None:
            (parent, rows), (chosen, their_rows) = self._stored("parent"), self._stored("mates")
            if chosen is not None:
                if rows is their_rows:
                    return state.members, parent, chosen, rows
                return state.members, self.parent, cast(Tensor, self.mates), None
        table = torch.cat([self.parent_genes(state), *(self.mate_genes(state, number) for number in range(mates))])
        rows = indices(len(table), table).view(mates + 1, -1)
        return table, rows[0], rows[1:].T, None

    def _stored(self, name: str) -> tuple[Any, RowIndex | None]:
        """A table that holds a field, and this brood's rows in it; None if it holds just these rows."""
        return getattr(self, name), None


FIELDS = dict.fromkeys(each.name for each in fields(Brood)).keys()


class _Origin:
    """Where a part's rows come from. All that `replace` makes of one part share this, and so share their traits."""

    __slots__ = ("rows", "stored", "traits", "whole")

    def __init__(self, whole: Brood, rows: RowIndex) -> None:
        self.whole, self.rows = whole, rows
        self.traits: dict[str, Tensor] | None = None
        self.stored: tuple[dict[str, Tensor], RowIndex] | None = None


class _Taken:
    """A field of a part, which is copied from the whole brood when it is first read."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, part: "_Part", owner: type) -> Any:
        origin = part._origin
        value = getattr(origin.whole, self.name)
        if value is not None:
            value = take_rows(value, origin.rows)
        part.__dict__[self.name] = value
        return value


class _TakenTraits:
    """The traits of a part. They are kept in its origin, so that the engine finds those that an operator adds."""

    def __get__(self, part: "_Part", owner: type) -> dict[str, Tensor]:
        origin = part._origin
        if origin.traits is None:
            origin.traits = {name: lookup(values, origin.rows) for name, values in origin.whole.traits.items()}
        return origin.traits


class _Part(Brood):
    """Some rows of a brood. A portfolio's move reads two or three fields, and costs less than a copy of all."""

    _origin: _Origin

    def __init__(self, **fields: Any) -> None:
        """`dataclasses.replace` calls this with all fields, which make a whole brood."""
        self.__class__ = Brood  # type: ignore[assignment]
        Brood.__init__(self, **fields)

    def __len__(self) -> int:
        return self.__dict__.get("group", self._origin.rows).shape[0]

    def _stored(self, name: str) -> tuple[Any, RowIndex | None]:
        known = self.__dict__
        if name in known:
            return known[name], None
        origin = known["_origin"]
        return getattr(origin.whole, name), origin.rows

    def _stored_traits(self) -> tuple[dict[str, Tensor], RowIndex | None]:
        origin = self._origin
        if origin.traits is not None or "traits" in self.__dict__:
            return self.traits, None
        if origin.stored is None:
            traits, rows = origin.whole._stored_traits()
            origin.stored = traits, lookup(rows, origin.rows) if traits and rows is not None else origin.rows
        return origin.stored


for _name in FIELDS:
    setattr(_Part, _name, _TakenTraits() if _name == "traits" else _Taken(_name))


def _rejoined(parts: Sequence[Brood]) -> Brood | None:
    """`Brood.join` for parts of one brood that differ from it in no more than their groups, sources and parents."""
    plain = [part for part in parts if type(part) is _Part]
    if len(plain) < len(parts):
        return None
    whole, read = plain[0]._origin.whole, set[str]()
    for part in plain:
        origin = part._origin
        if origin.whole is not whole or origin.traits is not None or len(part) != origin.rows.shape[0]:
            return None
        for name, value in part.__dict__.items():
            if name in ("group", "source", "parent"):
                read.add(name)
            elif name not in ("_origin", "per_group") and value is not whole.__dict__.get(name, part):
                return None
    joined = whole.part(concatenate([part._origin.rows for part in plain]))
    joined.__dict__ |= {name: concatenate([getattr(part, name) for part in plain]) for name in read}
    return joined


def _unset(like: Tensor, rows: int) -> Tensor:
    """Rows of a trait that stand for the parents' values."""
    return like.new_full(
        (rows, *like.shape[1:]), torch.nan if like.is_floating_point() else torch.iinfo(like.dtype).min
    )
