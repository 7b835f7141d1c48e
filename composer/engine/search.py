"""A block of runs on one problem, advanced by `ask` and `tell`."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from composer.engine.archive import Points, take_points
from composer.engine.brood import Brood
from composer.engine.budget import Budget, Counts
from composer.engine.first import first_genes, warm_start
from composer.engine.guard import guard, outside
from composer.engine.known import place_known, with_known
from composer.engine.layout import Declared
from composer.engine.outcome import Children
from composer.engine.records import Records, Solutions
from composer.engine.roles import HasTraits, ReturnsArchive, declare_traits, former_traits, walk
from composer.engine.saving import from_state, object_paths, restore_generator, to_state
from composer.engine.scales import lacks_fence, lowered_ideal, with_first_scales, with_late_fence, with_raised_fence
from composer.engine.slots import Algorithm
from composer.engine.space import Space
from composer.engine.state import State
from composer.engine.step import Offspring, make_offspring, place_survivors, select_survivors
from composer.engine.tally import Totals
from composer.engine.tried import Tried, twins
from composer.kernels.indexing import lookup, without_last_column
from composer.kernels.routes import keep_freed_memory
from composer.kernels.shapes import Genes, Objectives, RowIndex, RowValues
from composer.upgrade import upgrade

MIN_POP_SIZE = 4
# After so many steps in a row with no new point to evaluate, a search gives up.
MOST_IDLE_STEPS = 1000
_STATE_FIELDS = ("x", "f", "living", "ideal", "fence", "step", "progress", "best_first", "traits")


class Query(NamedTuple):
    """Points to evaluate, in the tasks' own units and sorted by task, and how many belong to each task."""

    x: Genes
    counts: list[int]


@dataclass(eq=False)
class _Asked:
    offspring: Offspring
    paid: RowIndex
    counts: Counts
    most: int


@contextmanager
def _without_gradients() -> Iterator[None]:
    with torch.inference_mode(False), torch.no_grad():
        yield


class Search:
    """The only place that spends budget. It knows no component, and of the tasks only what they declare."""

    def __init__(
        self,
        algorithm: Algorithm,
        tasks: Sequence[Declared],
        *,
        runs: int,
        pop_size: int,
        budget: int,
        seed: int,
        device: torch.device | str = "cpu",
        dtype: torch.dtype = torch.float64,
        transfer_enabled: bool = True,
        own_source: bool = False,
        initial: Sequence[Any] | None = None,
        keep_best: bool = False,
        known: Solutions | None = None,
    ) -> None:
        """`initial` are points to evaluate first. `known` are points with their values, which are not paid for."""
        if pop_size < MIN_POP_SIZE:
            raise ValueError(f"pop_size: {pop_size} is too small; the least is {MIN_POP_SIZE}")
        if budget < pop_size:
            raise ValueError(f"budget: {budget} evaluations per task do not pay for the first population of {pop_size}")
        keep_freed_memory()
        self.algorithm = algorithm
        self._users_components = outside(list(algorithm.components().values()))
        for component in self._users_components:
            guard(component)
        self.space = Space(tasks, runs=runs, pop_size=pop_size, device=torch.device(device), dtype=dtype, seed=seed)
        self._tried = Tried(self.space) if Tried.is_needed(self.space) else None
        self._warm = warm_start(self.space, initial)
        self._controls: dict[str, Any] = {"transfer_enabled": transfer_enabled, "own_source": own_source}
        self._random = torch.Generator(self.space.device).manual_seed(seed)
        self._budget = Budget(self.space, budget)
        self._state: State | None = None
        self._lacks_fence = True  # False spares every later step the look, which on a card is a wait
        self._asked: _Asked | None = None
        keepers = [part for part in walk([algorithm.selection]) if isinstance(part, ReturnsArchive)]
        keeper = keepers[0] if keepers and self.space.objectives > 1 else None
        self._records = Records(self.space, keep_best=keep_best, keeper=keeper)
        self._trait_owners: list[HasTraits] = []
        # Where the started components hold objects, such as modules, that a checkpoint can fill again.
        self._rebuilt: set[str] = set()
        # The runs that pay for nothing more although they have budget left, once there are any.
        self._halted: NDArray[np.bool_] | None = None
        # The rows of the first population whose values are known, and those values, until the others are told.
        self._known: dict[str, Tensor] = {}
        if known is not None:
            with self._without_autograd():
                self._start_from(known)

    @property
    def done(self) -> bool:
        if self._halted is not None:
            return self.exhausted or not self._budget.left[~self._halted].any()
        return self._budget.most_left == 0 or self.exhausted

    @property
    def begun(self) -> bool:
        """Whether there is a population."""
        return self._state is not None

    def halt(self, runs: NDArray[np.bool_]) -> None:
        """Let these runs, given as a mask, spend no more. Call it between `tell` and `ask`, and again after loading."""
        self._halted = runs.copy() if runs.any() else None

    @property
    def exhausted(self) -> bool:
        """Whether every run that is not halted has evaluated every point of every task."""
        if self._tried is not None and self._halted is not None and not self._halted.all():
            untried = self._tried.untried.view(self.space.runs, -1).cpu().numpy()
            return not untried[~self._halted].any()
        return self._tried is not None and self._tried.exhausted

    @property
    def spent(self) -> Counts:
        return self._budget.spent.copy()

    @property
    def spent_by_run(self) -> list[int]:
        return self._budget.by_run.copy()

    @property
    def state(self) -> State:
        if self._state is None:
            raise ValueError("nothing has been evaluated yet: ask for the first population and tell its values")
        return self._state

    def ask(self) -> Query:
        """The next points to evaluate; the same ones again until `tell`."""
        if self.done:
            ended = "the budget is spent" if self._halted is None else "every run has reached the target or its budget"
            raise ValueError("every point has been tried" if self.exhausted else ended)
        with self._without_autograd():
            if self._asked is None:
                self._asked = self._next_points()
        offspring, paid = self._asked.offspring, self._asked.paid
        x = self.space.to_own_units(offspring.x, offspring.brood.group, paid)
        return Query(x, np.add.reduce(self._asked.counts).tolist())

    def asked_groups(self) -> NDArray[np.int64]:
        """The group of each point of the open ask: `run * tasks + task`."""
        assert self._asked is not None
        return self._asked.offspring.brood.group.index_select(0, self._asked.paid).cpu().numpy()

    def tell(
        self, f: Objectives, violation: RowValues | None = None, g: Tensor | None = None, h: Tensor | None = None
    ) -> None:
        """Take the values of the asked points, in their order, and finish the step.

        `violation` alone decides what is feasible. `g` and `h` hold a column for each inequality and each equality.
        """
        asked = self._asked
        if asked is None:
            raise ValueError("tell needs an ask before it")
        if f.shape != (asked.paid.shape[0], self.space.objectives):
            raise ValueError(f"objectives have shape {tuple(f.shape)}, not {(len(asked.paid), self.space.objectives)}")
        with self._without_autograd():
            self._receive(asked, f, violation, g, h)

    @cached_property
    def _in_effect(self) -> Algorithm:
        return self.algorithm.in_effect(self.space)

    def _without_autograd(self) -> AbstractContextManager[Any]:
        """Inference mode is quicker, but its tensors could take no part in the autograd of a user's component."""
        return _without_gradients() if self._users_components else torch.inference_mode()

    def _receive(
        self, asked: _Asked, f: Objectives, violation: RowValues | None, g: Tensor | None, h: Tensor | None
    ) -> None:
        if self._known:
            asked = replace(asked, paid=torch.cat([asked.paid, self._known["rows"]]))
            f, violation, g, h = with_known(self._known, f, violation, g, h)
            self._known = {}
        group = asked.offspring.brood.group
        cost, told = self._records.receive(f, violation, g, h, asked.paid, group.shape[0])
        if self._tried is not None:
            self._tried.add(asked.offspring.x.index_select(0, asked.paid), group.index_select(0, asked.paid))
            if self._state is None:  # A task with fewer points than members fills its population with copies.
                rows = twins(group, asked.paid, self.space.groups)
                asked.offspring.x, cost, told = (
                    lookup(asked.offspring.x, rows),
                    lookup(cost, rows),
                    take_points(told, rows),
                )
        children = Children(
            x=asked.offspring.x,
            f=cost,
            most=asked.most,
            objectives=without_last_column(told["told"]),
            inequalities=told.get("g"),
            equalities=told.get("h"),
        )
        # Later steps write over the genes of the first population.
        x = children.x.clone() if self._state is None else children.x
        self._records.note(self._state, group, x, cost, told)
        self._budget.pay(asked.counts)
        self._asked = None
        if self._state is None:
            self._begin(children, told)
        else:
            self._advance(asked, children, told)

    def objectives(self) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """The members' objectives by run and task, and which members are living, feasible and finite."""
        return self._records.objectives(self.state)

    def solutions(self) -> Solutions:
        """The members of the present populations, or the archive if the selection `ReturnsArchive`."""
        return self._records.solutions(self.state)

    def best(self) -> Solutions:
        """Each task's best point, or with several objectives its front; the least infeasible if none is feasible.

        With `keep_best` they are the best of all points seen, and otherwise of the present population.
        """
        return self._records.best(self.state)

    def transfers(self) -> tuple[Counts, Counts]:
        """Transfers made and accepted so far, by run, receiving task and source task."""
        return self._records.transfers()

    def transfer_totals(self) -> Totals:
        """The same counts for only those pairs of tasks that have any, which thousands of tasks can afford."""
        return self._records.tally.totals()

    def state_dict(self, *, learned: bool = True) -> dict[str, Any]:
        """Everything needed to carry on, as tensors and plain values.

        With `learned=False` the components are left out. A search that loads this can only be read, not advanced.
        """
        state, asked = self._state, self._asked
        saved: dict[str, Any] = {
            "random": self._random.get_state(),
            "spent": self._budget.spent,
            **self._records.state_dict(),
            "tried": self._tried and self._tried.state_dict(),
            "known": self._known,
            "state": state and {name: getattr(state, name) for name in _STATE_FIELDS},
            "components": self.algorithm.components() if state and learned else None,
            "asked": asked
            and {**vars(asked), "offspring": {**vars(asked.offspring), "brood": asked.offspring.brood.to_fields()}},
        }
        return to_state(saved, "search", self._rebuilt)

    def load_state_dict(self, saved: dict[str, Any]) -> None:
        """Carry on from `state_dict` of a search that was built with the same arguments."""
        saved, device = upgrade(saved, "Search"), self.space.device
        learned, random = saved.pop("components"), saved.pop("random")
        plain = from_state(None, saved, device, "search")
        self._budget.pay(plain["spent"] - self._budget.spent)
        self._known = plain["known"]
        if self._tried is not None:
            self._tried.load_state_dict(plain["tried"])
        self._state = self._asked = None
        self._lacks_fence = True
        if plain["state"]:
            fields = upgrade(plain["state"], "State")
            self._state = State(space=self.space, **self._controls, **fields)
        self._records.load_state_dict(plain, self._state)
        if learned is not None:
            with self._without_autograd():
                self._restore_components(learned)
        if plain["asked"]:
            asked = upgrade(plain["asked"], "Asked")
            bred = upgrade(asked["offspring"], "Offspring")
            bred["brood"] = Brood(**upgrade(bred["brood"], "Brood"))
            asked["offspring"] = Offspring(**bred)
            self._asked = _Asked(**asked)
        restore_generator(self._random, random)

    def _restore_components(self, learned: dict[str, Any]) -> None:
        stored, self.state.traits = self.state.traits, {}
        self._start_components()
        from_state(self.algorithm.components(), learned, self.space.device, "search.components")
        stored |= former_traits(list(self.algorithm.components().values()))
        if fresh := self.state.traits.keys() - stored.keys():
            raise ValueError(f"the components declare traits that the file lacks: {', '.join(sorted(fresh))}")
        self.state.traits = stored

    def _next_points(self) -> _Asked:
        """Breed until there is something to pay for. A run that has ended pays for nothing, nor does a used-up task."""
        for _ in range(MOST_IDLE_STEPS):
            asked = self._to_pay_for(self._make_offspring())
            if asked.paid.shape[0]:
                return asked
            self._asked = asked
            self.tell(self.space.ideal.new_empty(0, self.space.objectives))
        deciders = [self.algorithm.population, self.algorithm.source, *self._users_components]
        names = " and ".join(dict.fromkeys(type(component).__name__ for component in deciders))
        run = int(self._budget.left.argmax()) + 1
        cause = "every run needs children until its budget is spent"
        if self._tried is not None:
            cause = "they breed only for tasks that have none left, or a Real's bounds leave it only a few values"
        raise ValueError(f"{names} gave run {run} no new point in {MOST_IDLE_STEPS} steps; {cause}")

    def _to_pay_for(self, offspring: Offspring) -> _Asked:
        group, wanted = offspring.brood.group, None
        if self._tried is not None:
            offspring.x, wanted = self._tried.renew(offspring.x, group, self._random)
        if self._halted is not None:
            going = torch.from_numpy(~self._halted).to(group.device)[self.space.run[group]]
            wanted = going if wanted is None else wanted & going
        if self._known:
            wanted = torch.ones_like(group, dtype=torch.bool) if wanted is None else wanted
            wanted = wanted.index_fill(0, self._known["rows"], False)
        return _Asked(offspring, *self._budget.afford(group, wanted))

    def _start_from(self, known: Solutions) -> None:
        """Open the ask for the rest of the first population, and close it at once if there is no rest."""
        offspring = self._make_offspring()
        offspring.x, self._known = place_known(self.space, known, offspring.x)
        self._asked = self._to_pay_for(offspring)
        if not len(self._asked.paid):
            self.tell(self.space.ideal.new_empty(0, self.space.objectives))

    def _make_offspring(self) -> Offspring:
        if self._state is not None:
            return make_offspring(self._in_effect, self._state, self._random, trait_owners=self._trait_owners)
        group = self.space.each_group(self.space.pop_size)
        x = first_genes(self.space, self._warm, self.algorithm.population.first_genes(self.space, self._random))
        return Offspring(brood=Brood(group=group, source=group), x=x, varied=group[:0], transferred=group[:0])

    def _begin(self, first: Children, told: Points) -> None:
        space = self.space
        x, f = (values.unflatten(0, (space.groups, space.pop_size)) for values in (first.x, first.f))
        ideal = torch.minimum(space.ideal, f.amin(1))
        state = State(space=space, x=x, f=f, ideal=ideal, progress=self._budget.progress, **self._controls)
        state = with_first_scales(state, told["told"][:, :-1])
        survivors = self.algorithm.selection.arrange(state)
        if survivors is not None:
            state = place_survivors(state, survivors, Children(x=first.x[:0], f=first.f[:0], most=0))
            told = take_points(told, survivors.origin.flatten())
        self._state, self._records.members = state, told
        self._start_components()

    def _start_components(self) -> None:
        components = list(self.algorithm.components().values())
        for component in components:
            component.start(self.state, self._random)
        self._trait_owners = declare_traits(components, self.state, self._random)
        self._rebuilt = set(object_paths(self.algorithm.components(), "search.components"))

    def _advance(self, asked: _Asked, children: Children, told: Points) -> None:
        brood = asked.offspring.brood
        self._lacks_fence = self._lacks_fence and lacks_fence(self.state)
        state = with_late_fence(self.state) if self._lacks_fence else self.state
        state = with_raised_fence(state, children, brood.group)
        ideal = lowered_ideal(state, children.f, brood.group)
        state = state.replace(ideal=ideal, progress=self._budget.progress)
        self._state, survivors, outcome = select_survivors(
            self._in_effect, state, asked.offspring, children, self._random
        )
        self._records.carry(told, survivors)
        self._records.count(brood, outcome.accepted, asked.paid, self._state.transfers_without_child)
