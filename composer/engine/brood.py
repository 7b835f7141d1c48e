"""The children of one step, before they have genes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import torch
from jaxtyping import Bool, Float, Int
from torch import Tensor

from composer.engine.state import State
from composer.kernels.indexing import fill_gaps, indices, turn_within
from composer.kernels.shapes import Genes, RowIndex, RowMask

ATTEMPTS = 4  # on one gene of a sweep

# What fills an optional field on rows whose source left it out.
_NEUTRAL = {"mutate_only": False, "donors": torch.nan, "gene_mask": True, "pool": True, "mates": -1}


@dataclass(kw_only=True, eq=False)
class Brood:
    """One row for each child. Each slot fills in what it decides, and leaves the rest as None for later slots."""

    group: RowIndex
    """The run and task for which the child is made and evaluated."""
    source: RowIndex
    """The group that it learns from: its own, unless it is a transfer."""
    parent: RowIndex = field(default=None)  # type: ignore[assignment]
    """A member of `group`. Only a population may leave it out, for the selection to choose."""
    mates: Int[Tensor, "rows mates"] | None = None
    """Members of `source`, chosen by the selection where they are missing or -1."""
    donors: Float[Tensor, "rows donors genes"] | None = None
    """Genes that stand in for the first mates, except where they are NaN."""
    gene_mask: Bool[Tensor, "rows genes"] | None = None
    """The genes that a transfer may change; the others stay the parent's."""
    mutate_only: RowMask | None = None
    """Children that are a copy of their parent until the mutation."""
    pool: Bool[Tensor, "rows places"] | None = None
    """The places that the child may take, under a selection that gives places a meaning."""
    breeders: RowIndex | None = None
    """How many members of the group may breed, if not all."""
    gene: RowIndex | None = None
    """In a sweep, the one gene that may change. Operators then see and return that column alone."""
    attempt: RowIndex | None = None
    """In a sweep, how many attempts on this gene have failed."""
    last_gene: RowMask | None = None
    """In a sweep, whether this gene completes it."""
    transferred: RowMask | None = None
    """The rows of the transfer, where `source` cannot tell because some of them learn from their own task."""
    per_group: int | None = None
    """Set while every group has this many rows, in order of group: a promise that saves sorting."""
    traits: dict[str, Tensor] = field(default_factory=dict)
    """The children's traits, where they are not their parents'. An operator may put those of its rows here."""
    lane: int = 0
    """Above 0 in a step that the variation has taken for itself. No other slot alters such children."""

    @classmethod
    def even(cls, state: State, per_group: int) -> "Brood":
        """The same number of children for every group."""
        group = state.space.each_group(per_group)
        return cls(group=group.clone(), source=group.clone(), per_group=per_group)

    def __len__(self) -> int:
        return self.group.shape[0]

    @property
    def transfers(self) -> RowMask:
        return self.source != self.group if self.transferred is None else self.transferred

    def replace(self, **changes: Any) -> "Brood":
        if "group" in changes:
            changes.setdefault("per_group", None)
        if not changes.keys() <= vars(self).keys():
            raise TypeError(f"a Brood has no field {', '.join(changes.keys() - vars(self).keys())}")
        changed = object.__new__(Brood)  # several times quicker than the constructor, which matters in small steps
        vars(changed).update(vars(self), **changes)
        return changed

    def take(self, rows: RowIndex) -> "Brood":
        taken = {name: value.index_select(0, rows) for name, value in vars(self).items() if type(value) is Tensor}
        traits = {name: value.index_select(0, rows) for name, value in self.traits.items()}
        return self.replace(**taken, traits=traits)

    def tensors(self) -> dict[str, Tensor]:
        return {name: value for name, value in vars(self).items() if type(value) is Tensor}

    @staticmethod
    def join(parts: Sequence["Brood"]) -> "Brood":
        """The rows of several broods, in order."""
        if any(part.transferred is not None for part in parts):
            parts = [part.replace(transferred=part.transfers) for part in parts]
        given = [part.tensors() for part in parts]
        widest_last = sorted((item for fields in given for item in fields.items()), key=lambda item: item[1].shape[1:])
        examples = dict(widest_last)

        def column(name: str, part: Brood, fields: dict[str, Tensor]) -> Tensor:
            own, shape = fields.get(name), (len(part), *examples[name].shape[1:])
            if own is not None and own.shape == shape:
                return own
            filled = examples[name].new_full(shape, _NEUTRAL[name])
            if own is not None:  # one source may name more mates than another
                filled[:, : own.shape[1]] = own
            return filled

        joined: dict[str, Any] = {
            name: torch.cat([column(name, part, fields) for part, fields in zip(parts, given, strict=True)])
            for name in examples
        }
        traits = {
            name: torch.cat([part.traits[name] if name in part.traits else _unset(like, len(part)) for part in parts])
            for name, like in {name: value for part in parts for name, value in part.traits.items()}.items()
        }
        return Brood(**joined, traits=traits, lane=parts[0].lane)

    def trait(self, state: State, name: str) -> Tensor:
        """Each child's value of a trait: the one that it was given, or else its parent's."""
        own = self.traits.get(name)
        if own is not None and name not in state.traits:  # members do not keep this one
            return own
        inherited = state.traits[name].index_select(0, self.parent)
        if own is None:
            return inherited
        unset = own.isnan() if own.is_floating_point() else own == torch.iinfo(own.dtype).min
        return inherited.where(unset, own.to(inherited.dtype))

    def with_traits(self, **traits: Tensor) -> "Brood":
        """The same children with these traits, each with one row for each child."""
        return self.replace(traits=self.traits | traits)

    def adopt_traits(self, part: "Brood", rows: RowIndex) -> None:
        """Take over the traits of `part`, which was taken from these `rows` and has been bred since."""
        for name, values in part.traits.items():
            whole = self.traits[name] if name in self.traits else _unset(values, len(self))
            self.traits[name] = whole.index_copy(0, rows, values.to(whole.dtype))

    def turn(self, state: State) -> RowIndex:
        """Each row's number within its group."""
        if self.per_group is None:
            return turn_within(self.group, state.space.groups)
        return indices(self.per_group, self.group).expand(state.space.groups, -1).flatten()

    def each_member(self, state: State) -> RowIndex:
        """Parents such that the members of a group take turns, going on where the last step left off."""
        if state.living is None and self.per_group == state.places:
            return indices(len(self), self.group)
        turn = self.turn(state) + state.step * (len(self) // state.space.groups)
        return state.member(self.group, turn % state.size_of(self.group))

    def redirect(self, state: State, group: RowIndex, parent: RowIndex) -> "Brood":
        """The same children, made for other groups."""
        gene = None if self.gene is None else state.space.same_or_own_gene(group, self.gene)
        return self.replace(group=group, parent=parent, gene=gene)

    def read(self, table: Tensor, index: RowIndex) -> Genes:
        """Row `index` of a table with a column for each gene, cut to the genes that may change."""
        if self.gene is None:
            return table.index_select(0, index)
        return table.take(torch.add(self.gene, index, alpha=table.shape[1])).unsqueeze(1)

    def narrow(self, x: Genes) -> Genes:
        """Whole genomes cut to the genes that may change."""
        return x if self.gene is None or x.shape[1] == 1 else x.gather(1, self.gene.unsqueeze(1))

    def whole(self) -> "Brood":
        """This brood for an operator that needs every gene, even in a sweep."""
        return self if self.gene is None else self.replace(gene=None)

    def parent_genes(self, state: State) -> Genes:
        return self.read(state.members, self.parent)

    def mate_genes(self, state: State, number: int = 0) -> Genes:
        """The genes of each child's mate, which for a transfer come from the source task."""
        if self.mates is None:
            raise ValueError("mates are chosen after the source has acted; only operators can read them")
        genes = self.read(state.members, self.mates[:, number])
        if self.donors is None or number >= self.donors.shape[1]:
            return genes
        donor = self.narrow(self.donors[:, number])
        return fill_gaps(donor, genes)


def _unset(like: Tensor, rows: int) -> Tensor:
    """Rows of a trait that stand for the parents' values."""
    return like.new_full(
        (rows, *like.shape[1:]), torch.nan if like.is_floating_point() else torch.iinfo(like.dtype).min
    )
