"""One step of the evolutionary loop: `make_offspring` before the evaluation, and `select_survivors` after it."""

from collections.abc import Sequence
from dataclasses import dataclass

from torch import Generator

from composer.engine.brood import Brood
from composer.engine.outcome import Children, Outcome, Survivors
from composer.engine.roles import AsksForRows, HasTraits
from composer.engine.slots import Algorithm, Operator
from composer.engine.state import State
from composer.kernels import costs
from composer.kernels.indexing import (
    blend,
    clip_to_cube,
    in_dtype,
    indices,
    merge_rows,
    prefer_wished,
)
from composer.kernels.shapes import Genes, RowIndex
from composer.kernels.survival import route_rows, take_survivors


@dataclass(kw_only=True, eq=False)
class Offspring:
    """Children that have genes and wait for their evaluation."""

    brood: Brood
    x: Genes
    varied: RowIndex
    """The rows that the variation bred."""
    transferred: RowIndex
    """The rows that the transfer bred."""


def make_offspring(
    algorithm: Algorithm, state: State, random: Generator, *, trait_owners: Sequence[HasTraits] = ()
) -> Offspring:
    """Plan the children, choose their parents, sources and mates, breed them, and mutate them."""
    brood = algorithm.population.plan(state, random)
    if isinstance(algorithm.variation, AsksForRows):
        brood = algorithm.variation.request(state, brood, random)
    if brood.parent is None:
        brood = algorithm.selection.choose_parents(state, brood, random)
    if not brood.lane:
        for owner in trait_owners:
            brood = owner.inherit(state, brood, random)
        brood = algorithm.source.choose(state, brood, random)
    if not len(brood):
        names = f"{type(algorithm.population).__name__} and {type(algorithm.source).__name__}"
        raise ValueError(f"{names} left no child in step {state.step + 1}; a step needs at least one")

    if not state.transfer_enabled:
        brood = _without_other_tasks(brood)
    if state.own_source:
        brood = _without_other_tasks(brood).replace(transferred=brood.transfers)
    brood = _choose_mates(algorithm, state, brood, random)
    varied, transferred, copied = _routes(state, brood)
    parts = [
        _breed(algorithm.variation, state, brood, varied, random, masked=False),
        _breed(algorithm.transfer, state, brood, transferred, random, masked=True),
        brood.part(copied).parent_genes(state) if copied.shape[0] else None,
    ]
    x = clip_to_cube(_assemble(parts, [varied, transferred, copied]))
    if not brood.lane:
        x = clip_to_cube(_changed_genes(algorithm.mutation.apply(state, brood, x, random), state, brood))
    if brood.gene is not None:
        x = state.members.index_select(0, brood.parent).scatter_(1, brood.gene.unsqueeze(1), x)
    return Offspring(brood=brood, x=x, varied=varied, transferred=transferred)


def select_survivors(
    algorithm: Algorithm, state: State, offspring: Offspring, children: Children, random: Generator
) -> tuple[State, Survivors, Outcome]:
    """Let the selection fill the next state from members and evaluated children, and let every component observe."""
    brood = offspring.brood
    survivors = algorithm.selection.survive(state, brood, children, algorithm.population.size(state), random)
    outcome = Outcome(state, brood.parent, children, survivors)
    traits = brood.surviving_traits(state, survivors.flat_origin)
    after = place_survivors(state, survivors, children)
    after.step, after.traits, after.shared, after.transfers_without_child = state.step + 1, traits, {}, []

    if (
        isinstance(algorithm.variation, AsksForRows)
        and "variation" in algorithm.learners
        and offspring.transferred.shape[0]
    ):
        algorithm.variation.observe_transfers(
            after, brood.part(offspring.transferred), outcome.take(offspring.transferred)
        )
    handled = {"variation": offspring.varied, "transfer": offspring.transferred}
    if brood.lane:
        handled = dict.fromkeys(("population", "source", "transfer", "mutation"), offspring.transferred)
    shown: dict[int, tuple[Brood, Outcome]] = {}  # in a lane's step, four slots are shown the same nothing
    for slot, component in algorithm.learners.items():
        rows = handled.get(slot)
        if rows is None or rows.shape[0] == brood.group.shape[0]:
            component.observe(after, brood, outcome, random)
        else:
            if id(rows) not in shown:
                shown[id(rows)] = brood.part(rows), outcome.take(rows)
            component.observe(after, *shown[id(rows)], random)
    return after, survivors, outcome


def place_survivors(state: State, survivors: Survivors, children: Children) -> State:
    """The state in which the survivors have taken their places."""
    x, f = take_survivors(state.x, state.f, children.x, children.f, survivors.origin, survivors.in_place)
    if survivors.living is not None:
        vacant = indices(f.shape[1], f) >= survivors.living.unsqueeze(1)
        f.masked_fill_(vacant.unsqueeze(2), costs.empty(f.dtype))
    return state.replace(x=x, f=f, living=survivors.living, best_first=survivors.best_first)


def _routes(state: State, brood: Brood) -> tuple[RowIndex, ...]:
    """The rows of the variation, those of the transfer, and those that stay copies of their parents."""
    if brood.lane:
        return indices(len(brood), brood.group), state.space.no_rows, state.space.no_rows
    return route_rows(brood.transfers, brood.mutate_only)


def _without_other_tasks(brood: Brood) -> Brood:
    return brood.replace(source=brood.group, donors=None, mates=None)


def _choose_mates(algorithm: Algorithm, state: State, brood: Brood, random: Generator) -> Brood:
    """The selection's choice, except where the source has made one."""
    count = algorithm.mates
    chosen = algorithm.selection.choose_mates(state, brood, count, random)
    if brood.mates is None or chosen.mates is None:
        return chosen
    return chosen.replace(mates=prefer_wished(brood.mates, chosen.mates))


def _breed(
    operator: Operator, state: State, brood: Brood, rows: RowIndex, random: Generator, *, masked: bool
) -> Genes | None:
    if rows.shape[0] == 0:
        return None
    whole = brood
    if rows.shape[0] < len(brood):
        brood = brood.part(rows)
        brood.pool = brood.breeders = None
        if not masked:
            brood.gene_mask = None
    x = _changed_genes(operator.breed(state, brood, random), state, brood)
    if brood is not whole:
        whole.adopt_traits(brood, rows)
    if masked and brood.gene_mask is not None:
        return blend(brood.narrow(brood.gene_mask), x, brood.parent_genes(state))
    return x


def _assemble(parts: list[Genes | None], rows: list[RowIndex]) -> Genes:
    """The parts' rows back in the brood's order."""
    filled = [part for part in parts if part is not None]
    if len(filled) == 1:
        return filled[0]
    return merge_rows(filled, [own for own, part in zip(rows, parts, strict=True) if part is not None])


def _changed_genes(x: Genes, state: State, brood: Brood) -> Genes:
    """In a sweep a component may return whole genomes, of which one gene counts."""
    return in_dtype(brood.narrow(x), state.space.dtype)
