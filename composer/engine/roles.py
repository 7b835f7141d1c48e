"""What a component may do beyond filling its slot. It takes on a role by inheriting from one of these classes."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any

from torch import Generator, Tensor

from composer.engine.brood import Brood
from composer.engine.outcome import Outcome
from composer.engine.slots import Component
from composer.engine.state import State
from composer.kernels.shapes import GroupObjectives, PlaceMask
from composer.upgrade import FORMER_TRAITS


class HasTraits(Component):
    """Gives every member named values, its *traits*, which pass to its children and survive with them.

    Every slot can read them: `state.traits[name]` for the members, and `brood.trait(state, name)` for the children.
    Where two components declare the same names, the first one owns them and the other reads them.
    """

    @abstractmethod
    def traits(self, state: State, random: Generator) -> dict[str, Tensor]:
        """The first population's traits: for each name, numbers with one row for each member."""

    def inherit(self, state: State, brood: Brood, random: Generator) -> Brood:
        """Called once the parents are chosen. Children have their parents' traits unless `with_traits` sets others."""
        return brood


class HasOwnTraits(Component):
    """Has traits that record its own work, so that a second component of the same kind gets a set of its own.

    It declares them in `start`, and may replace them in `observe`, when they have passed through the selection.
    """

    def declare(self, state: State, **traits: Tensor) -> None:
        """Give the first population these traits, each with one row for each member."""
        kind = type(self).__name__
        self.trait_prefix = next(
            prefix
            for prefix in (f"{kind}{number}." for number in count(1))
            if not any(name.startswith(prefix) for name in state.traits)
        )
        self.update(state, **traits)

    def trait(self, state: State, name: str) -> Tensor:
        """Each member's value."""
        return state.traits[self.trait_prefix + name]

    def update(self, state: State, **traits: Tensor) -> None:
        """Replace the members' values."""
        for name, values in traits.items():
            state.traits[self.trait_prefix + name] = values


class AsksForRows(Component):
    """An operator in the `variation` slot that needs a certain number of children, as an evolution strategy does."""

    @abstractmethod
    def request(self, state: State, planned: Brood, random: Generator) -> Brood:
        """Return the brood of this step, given the one that the population has `planned`.

        Setting `lane` on the result takes the whole step: its rows need parents, and the operator alone makes their
        genes. The source, the transfer and the mutation then have no rows.
        """

    def observe_transfers(self, state: State, brood: Brood, outcome: Outcome) -> None:
        """Called before `observe` with the rows that the transfer made, if there are any, and their `outcome`."""


class ReturnsArchive(Component):
    """A selection whose result, with several objectives, is the search's archive and not its population."""

    @abstractmethod
    def keep(self, state: State, f: GroupObjectives, size: int) -> PlaceMask:
        """Which of the costs `f` stay in the archive: at least one and at most `size` in each group.

        It must draw nothing at random and change nothing, since it is also called whenever somebody looks at a result.
        """


class Nest(Component):
    """A component that holds others, its *parts*. It fits a slot if they all do, and starts those in use."""

    @property
    @abstractmethod
    def parts(self) -> Sequence[Any]:
        """The components that it holds."""

    def parts_in_use(self, state: State) -> Sequence[Any]:
        """The parts that may get rows at some time in this search."""
        return self.parts

    def fits(self, kind: type) -> bool:
        return super().fits(kind) and all(isinstance(part, Component) and part.fits(kind) for part in self.parts)

    def start(self, state: State, random: Generator) -> None:
        for part in self.parts_in_use(state):
            part.start(state, random)


def held_by(component: Component) -> list[Component]:
    """The components among the attributes of this one, also within lists and dicts."""

    def found(values: Iterable[Any]) -> Iterator[Component]:
        for value in values:
            if isinstance(value, Component):
                yield value
            elif isinstance(value, (dict, list, tuple)):
                yield from found(value.values() if isinstance(value, dict) else value)

    return list(found(getattr(component, "__dict__", {}).values()))


def walk(components: Sequence[Component], state: State | None = None) -> list[Component]:
    """These components and all that they hold, outermost first and each once; given a state, only those in use."""
    seen: dict[int, Component] = {}

    def visit(component: Component) -> None:
        if id(component) not in seen:
            seen[id(component)] = component
            in_use = state is not None and isinstance(component, Nest)
            for part in component.parts_in_use(state) if in_use else held_by(component):  # type: ignore[attr-defined]
                visit(part)

    for component in components:
        visit(component)
    return list(seen.values())


def declare_traits(components: Sequence[Component], state: State, random: Generator) -> list[HasTraits]:
    """Give `state` the declared traits that it lacks, and return their owners."""
    owners: list[HasTraits] = []
    declared: dict[str, Tensor] = {}
    for component in walk(components, state):
        if isinstance(component, HasTraits):
            traits = component.traits(state, random)
            if traits.keys() - declared.keys():
                owners.append(component)
                declared = traits | declared
    state.traits = declared | state.traits
    return owners


def former_traits(components: Sequence[Component]) -> dict[str, Tensor]:
    """Take from restored components the traits that an earlier format kept in their attributes."""
    return {
        component.trait_prefix + name: values
        for component in walk(components)
        if isinstance(component, HasOwnTraits)
        for name, values in vars(component).pop(FORMER_TRAITS, {}).items()
    }
