"""The six slots. A component acts on the shared state, and then observes what came of it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from jaxtyping import Int
from torch import Generator, Tensor

from composer.engine.brood import Brood
from composer.engine.limits import Sizes
from composer.engine.outcome import Children, Outcome, Survivors
from composer.engine.space import Space
from composer.engine.state import State
from composer.kernels.sampling import distinct, uniform
from composer.kernels.shapes import Genes, GroupGenes


class Component:
    """The base of everything that fills a slot. Inherit from the slot's own base, such as `Source`.

    Its methods work on all runs and tasks at once. A *group* is one task's population in one run, and a *row* is one
    child. They get `state`, the populations, and `random`, the generator from which alone they may draw. What a
    component learns lives in its attributes, which checkpoints save: tensors, arrays, numbers, lists and dicts.
    """

    papers: ClassVar[Sequence[str | Mapping[str, Any]]] = ()
    """The papers to cite for it: keys of `composer/citations/references.yaml`, or dicts of BibTeX's fields."""

    def start(self, state: State, random: Generator) -> None:
        """Set up what the component learns. It is called once, when the first population has been evaluated."""

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        """Learn from a step. It is called after every selection.

        Args:
            state: the new populations.
            brood: the children that this component handled, which may be none.
            outcome: what became of them.
            random: the generator.
        """

    def bytes_needed(self, sizes: Sizes) -> int:
        """Return the most memory that it takes beyond a few copies of the population, such as a matrix for each group.

        A job that cannot fit is refused before it starts. The components that this one holds are asked separately.

        Args:
            sizes: the numbers of runs, tasks, members, genes and objectives of a block.
        """
        return 0

    def pair_bytes(self, sizes: Sizes) -> int:
        """Return the memory of its tables of all pairs of tasks at these `sizes`, which `bytes_needed` leaves out."""
        return 0

    @property
    def most_partners(self) -> int | None:
        """The length of each task's list of partners, if it lets a task learn only from those."""
        return None

    @property
    def learns(self) -> bool:
        """Whether the engine calls `observe`. By default it does if the class overrides that method."""
        return type(self).observe is not Component.observe

    def _in_effect(self, space: Space) -> "Component":
        """Who takes this component's steps: itself, unless it would only hand them all to one of its parts."""
        return self

    def fits(self, kind: type) -> bool:
        """Whether it can fill the slot whose base class is `kind`, such as `Source`."""
        return isinstance(self, kind)


class Population(Component, ABC):
    """Decides how many members each task keeps, and how many children it gets in a step."""

    @abstractmethod
    def plan(self, state: State, random: Generator) -> Brood:
        """Return a brood with one row for each child of this step, such as `Brood.even(state, state.places)`."""

    def first_genes(self, space: Space, random: Generator) -> GroupGenes:
        """Return the first population's genes, as `[groups, pop_size, genes]`. By default they are uniform from 0 to 1.

        Args:
            space: the sizes of the search, as in `State.space`.
            random: the generator.
        """
        return uniform(random, space.groups, space.pop_size, space.genes, dtype=space.dtype)

    def size(self, state: State) -> int:
        """Return how many members each task keeps after this step, which is at most `state.places`."""
        return state.places


class Source(Component, ABC):
    """Decides which children learn from another task: from which, from which donor, and on which genes."""

    @abstractmethod
    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        """Return `brood.replace(source=...)`, where `source` [rows] is the group from which each child learns.

        That is the child's own group, or another of the same run. It may also set `mates`, `donors`, `gene_mask` and
        `mutate_only`, and may drop, add and redirect rows.
        """


class Operator(Component, ABC):
    """Fills the `transfer` or the `variation` slot. The two differ only in where the mates come from."""

    @property
    def mates(self) -> int:
        """How many mates a child needs."""
        return 3

    @abstractmethod
    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        """Return the genes, [rows, genes], of the children in `brood`. The engine clips them to the unit cube."""


class Mutation(Component, ABC):
    """Perturbs the children after the transfer and the variation have bred them."""

    @abstractmethod
    def apply(self, state: State, brood: Brood, x: Genes, random: Generator) -> Genes:
        """Return the children's genes `x`, [rows, genes], after the mutation. `x` may be changed in place."""


class Selection(Component, ABC):
    """Decides which members breed, and which members and children survive. Only `survive` must be written."""

    def arrange(self, state: State) -> Survivors | None:
        """Return the first population in the order that this selection keeps, or None if it keeps no order."""
        return None

    def choose_parents(self, state: State, brood: Brood, random: Generator) -> Brood:
        """Return `brood.replace(parent=...)`, with a member [rows] of each row's group. By default they take turns.

        It is not called if the population has fixed the parents.
        """
        return brood.replace(parent=brood.each_member(state))

    def choose_mates(self, state: State, brood: Brood, count: int, random: Generator) -> Brood:
        """Return `brood.replace(mates=...)`, with members of each row's source. By default they are drawn uniformly.

        Args:
            state: the populations.
            brood: the children, with their parents and sources.
            count: how many mates each child needs, so that `mates` is `[rows, count]`.
            random: the generator.
        """
        places = distinct(state.size_of(brood.source), count, random, len(brood))
        return self.with_mates(state, brood, places)

    @staticmethod
    def with_mates(state: State, brood: Brood, places: Int[Tensor, "rows mates"]) -> Brood:
        """Return `brood` with the mates that stand at `places`, as `[rows, mates]`, in each child's source."""
        return brood.replace(mates=state.member(brood.source.unsqueeze(1), places))

    @abstractmethod
    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        """Fill `size` places in each group from its members and its `children`, which have a row each in `brood`.

        `composer.toolbox.Candidates` makes the result from a score for each of them, and `replace_parents` from duels.
        """


SLOTS: dict[str, type] = {
    "population": Population,
    "source": Source,
    "transfer": Operator,
    "variation": Operator,
    "mutation": Mutation,
    "selection": Selection,
}


@dataclass(kw_only=True, frozen=True)
class Algorithm:
    """One component for each of the six slots."""

    population: Population
    source: Source
    transfer: Operator
    variation: Operator
    mutation: Mutation
    selection: Selection

    def __post_init__(self) -> None:
        for slot, component in self.components().items():
            if not (isinstance(component, Component) and component.fits(SLOTS[slot])):
                name = type(component).__name__
                raise TypeError(f"{slot}: {name} does not fit this slot, which takes a composer.{SLOTS[slot].__name__}")

    @cached_property
    def learners(self) -> dict[str, Component]:
        """The components that observe what came of a step."""
        return {slot: component for slot, component in self.components().items() if component.learns}

    @cached_property
    def mates(self) -> int:
        """How many mates each child gets: as many as either operator needs, and at least one."""
        return max(self.variation.mates, self.transfer.mates, 1)

    def in_effect(self, space: Space) -> "Algorithm":
        """The algorithm that takes the steps in this space. It shares its components with this one."""
        direct = Algorithm(**{slot: each._in_effect(space) for slot, each in self.components().items()})  # type: ignore[arg-type]
        vars(direct)["mates"] = self.mates
        return direct

    def components(self) -> dict[str, Component]:
        return {slot: getattr(self, slot) for slot in SLOTS}
