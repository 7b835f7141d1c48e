"""A block of runs on one problem, advanced by `ask` and `tell`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from composer.engine.archive import Archive, Points, widened
from composer.engine.brood import Brood
from composer.engine.budget import Budget, Counts
from composer.engine.first import first_genes, warm_start
from composer.engine.guard import guard, outside
from composer.engine.known import place_known, with_known
from composer.engine.layout import Declared
from composer.engine.memory import from_state, object_paths, restore_generator, to_state
from composer.engine.outcome import Children
from composer.engine.roles import HasTraits, declare_traits, former_traits
from composer.engine.scales import lacks_fence, lowered_ideal, with_first_scales, with_late_fence
from composer.engine.slots import Algorithm
from composer.engine.space import Space
from composer.engine.state import State
from composer.engine.step import Litter, conceive, conclude, settle
from composer.engine.tried import Tried, twins
from composer.kernels import costs
from composer.kernels.indexing import count_by, indices, lookup, padded, tabulate, take_from_both, true_indices
from composer.kernels.ledger import add_to_tally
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


class Solutions(NamedTuple):
    """Arrays by run, task and place. The first `size[run, task]` places hold members."""

    x: NDArray[np.float64]
    f: NDArray[np.float64]
    violation: NDArray[np.float64]
    size: Counts
    g: NDArray[np.float64]
    """The value of each inequality. Columns that a task lacks are 0, and there are none without constraints."""
    h: NDArray[np.float64]
    """The value of each equality, with its sign."""


@dataclass(eq=False)
class _Asked:
    litter: Litter
    paid: RowIndex
    counts: Counts
    most: int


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
        # Each member's objectives as they were told, and then its violation.
        self._told = self.space.ideal.new_empty(0, self.space.objectives + 1)
        # Each member's inequalities "g" and equalities "h", once some have been told.
        self._constraints: dict[str, Tensor] = {}
        self._archive = Archive(self.space) if keep_best else None
        self._trait_owners: list[HasTraits] = []
        # Where the started components hold objects, such as modules, that a checkpoint can fill again.
        self._rebuilt: set[str] = set()
        # Children by receiver, source, and whether they were accepted.
        self._tally = self.space.group.new_zeros(self.space.groups, self.space.tasks, 2)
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
        litter, paid = self._asked.litter, self._asked.paid
        x = self.space.to_own_units(litter.x, litter.brood.group, paid)
        return Query(x, self._asked.counts.sum(0).tolist())

    def asked_groups(self) -> NDArray[np.int64]:
        """The group of each point of the open ask: `run * tasks + task`."""
        assert self._asked is not None
        return self._asked.litter.brood.group.index_select(0, self._asked.paid).cpu().numpy()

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

    @contextmanager
    def _without_autograd(self) -> Iterator[None]:
        """Inference mode is quicker, but its tensors could take no part in the autograd of a user's component."""
        with torch.inference_mode(not self._users_components), torch.no_grad():
            yield

    def _receive(
        self, asked: _Asked, f: Objectives, violation: RowValues | None, g: Tensor | None, h: Tensor | None
    ) -> None:
        if self._known:
            asked = replace(asked, paid=torch.cat([asked.paid, self._known["rows"]]))
            f, violation, g, h = with_known(self._known, f, violation, g, h)
            self._known = {}
        violation = None if violation is None else violation.detach().to(self._told)
        cost, told = costs.receive(f.detach().to(self._told), violation, asked.paid, len(asked.litter.brood))
        constraints = self._by_row({"g": g, "h": h}, asked)
        if self._tried is not None:
            group = asked.litter.brood.group
            self._tried.add(asked.litter.x.index_select(0, asked.paid), group.index_select(0, asked.paid))
            if self._state is None:  # A task with fewer points than members fills its population with copies.
                rows = twins(group, asked.paid, self.space.groups)
                asked.litter.x, cost, told = (lookup(table, rows) for table in (asked.litter.x, cost, told))
                constraints = {name: lookup(table, rows) for name, table in constraints.items()}
        children = Children(
            x=asked.litter.x,
            f=cost,
            most=asked.most,
            objectives=told[:, :-1],
            inequalities=constraints.get("g"),
            equalities=constraints.get("h"),
        )
        if self._archive is not None:
            x = children.x.clone() if self._state is None else children.x  # the first population is written over
            self._archive.add({"group": asked.litter.brood.group, "cost": cost, "x": x, "told": told, **constraints})
        self._budget.pay(asked.counts)
        self._asked = None
        if self._state is None:
            self._begin(children, told, constraints)
        else:
            self._advance(asked, children, told, constraints)

    def objectives(self) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """The members' objectives by run and task, and which members are living, feasible and finite."""
        return self._by_task(self._told[:, :-1].double()), self._by_task(self.state.feasible.flatten())

    def solutions(self) -> Solutions:
        """The members of the present populations."""
        return self._solutions({"x": self.state.members, "told": self._told, **self._constraints}, self.state.size)

    def best(self) -> Solutions:
        """Each task's best point, or with several objectives its front; the least infeasible if none is feasible.

        With `keep_best` they are the best of all points seen, and otherwise of the present population.
        """
        space, state = self.space, self.state
        members = {"group": space.each_group(state.places), "cost": state.f.flatten(0, 1), "x": state.members}
        members |= {"told": self._told, **self._constraints}
        points = Archive(space, [*(self._archive.batches if self._archive else ()), members]).best()
        group = points.pop("group")
        table = tabulate(group, space.groups).flatten()
        # Unused places hold NaN, but for genes, which must be able to pass through the decoding.
        points = {name: lookup(padded(rows, 0 if name == "x" else torch.nan), table) for name, rows in points.items()}
        return self._solutions(points, count_by(group, space.groups))

    def _solutions(self, points: Points, size: Tensor) -> Solutions:
        """From points in order of group, equally many for each, of which the first `size` count."""
        space = self.space
        group = space.each_group(len(points["x"]) // space.groups)
        x = self._by_task(space.to_own_units(points["x"], group, indices(len(group), group)).double())
        lower, upper = (bound[:, None] for bound in space.task_bounds)
        told = self._by_task(points["told"].double())
        g, h = (self._by_task(points[name].double()) if name in points else told[..., :0] for name in "gh")
        sizes = size.cpu().numpy().reshape(space.runs, space.tasks).copy()
        return Solutions(x.clip(lower, upper), told[..., :-1], told[..., -1], sizes, g, h)

    def transfers(self) -> tuple[Counts, Counts]:
        """Children made and accepted so far, by run, receiving task and source task."""
        tally = self._tally.cpu().numpy().reshape(self.space.runs, self.space.tasks, self.space.tasks, 2)
        return tally.sum(3), tally[..., 1].copy()

    def state_dict(self, *, learned: bool = True) -> dict[str, Any]:
        """Everything needed to carry on, as tensors and plain values.

        With `learned=False` the components are left out. A search that loads this can only be read, not advanced.
        """
        state, asked = self._state, self._asked
        saved: dict[str, Any] = {
            "random": self._random.get_state(),
            "spent": self._budget.spent,
            "told": self._told,
            "tally": self._tally,
            "tried": self._tried and self._tried.state_dict(),
            "constraints": self._constraints,
            "known": self._known,
            "archive": self._archive and self._archive.batches,
            "state": state and {name: getattr(state, name) for name in _STATE_FIELDS},
            "components": self.algorithm.components() if state and learned else None,
            "asked": asked and {**vars(asked), "litter": {**vars(asked.litter), "brood": vars(asked.litter.brood)}},
        }
        return to_state(saved, "search", self._rebuilt)

    def load_state_dict(self, saved: dict[str, Any]) -> None:
        """Carry on from `state_dict` of a search that was built with the same arguments."""
        saved, device = upgrade(saved, "Search"), self.space.device
        learned, random = saved.pop("components"), saved.pop("random")
        plain = from_state(None, saved, device, "search")
        self._budget.pay(plain["spent"] - self._budget.spent)
        self._told, self._tally, self._constraints = plain["told"], plain["tally"], plain["constraints"]
        self._known = plain["known"]
        if self._archive is not None:
            self._archive.batches = plain["archive"] or []
        if self._tried is not None:
            self._tried.load_state_dict(plain["tried"])
        self._state = self._asked = None
        self._lacks_fence = True
        if plain["state"]:
            fields = upgrade(plain["state"], "State")
            self._state = State(space=self.space, **self._controls, **fields)
        if learned is not None:
            with self._without_autograd():
                self._restore_components(learned)
        if asked := plain["asked"]:
            brood = Brood(**upgrade(asked["litter"]["brood"], "Brood"))
            litter = Litter(**{**upgrade(asked["litter"], "Litter"), "brood": brood})
            self._asked = _Asked(**{**upgrade(asked, "Asked"), "litter": litter})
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
            asked = self._to_pay_for(self._conceive())
            if len(asked.paid):
                return asked
            self._asked = asked
            self.tell(self._told.new_empty(0, self.space.objectives))
        deciders = [self.algorithm.population, self.algorithm.source, *self._users_components]
        names = " and ".join(dict.fromkeys(type(component).__name__ for component in deciders))
        run = int(self._budget.left.argmax()) + 1
        cause = "every run needs children until its budget is spent"
        if self._tried is not None:
            cause = "they breed only for tasks that have none left, or a Real's bounds leave it only a few values"
        raise ValueError(f"{names} gave run {run} no new point in {MOST_IDLE_STEPS} steps; {cause}")

    def _to_pay_for(self, litter: Litter) -> _Asked:
        group, wanted = litter.brood.group, None
        if self._tried is not None:
            litter.x, wanted = self._tried.renew(litter.x, group, self._random)
        if self._halted is not None:
            going = torch.from_numpy(~self._halted).to(group.device)[self.space.run[group]]
            wanted = going if wanted is None else wanted & going
        if self._known:
            wanted = torch.ones_like(group, dtype=torch.bool) if wanted is None else wanted
            wanted = wanted.index_fill(0, self._known["rows"], False)
        return _Asked(litter, *self._budget.afford(group, wanted))

    def _start_from(self, known: Solutions) -> None:
        """Open the ask for the rest of the first population, and close it at once if there is no rest."""
        litter = self._conceive()
        litter.x, self._known = place_known(self.space, known, litter.x)
        self._asked = self._to_pay_for(litter)
        if not len(self._asked.paid):
            self.tell(self._told.new_empty(0, self.space.objectives))

    def _conceive(self) -> Litter:
        if self._state is not None:
            return conceive(self.algorithm, self._state, self._random, trait_owners=self._trait_owners)
        group = self.space.each_group(self.space.pop_size)
        x = first_genes(self.space, self._warm, self.algorithm.population.first_genes(self.space, self._random))
        return Litter(brood=Brood(group=group, source=group), x=x, varied=group[:0], transferred=group[:0])

    def _by_row(self, told: dict[str, Tensor | None], asked: _Asked) -> dict[str, Tensor]:
        """Constraint values of the asked points as tables with a row for each child, as wide as any told before."""
        tables = {}
        for name, values in told.items():
            known = self._constraints.get(name)
            if values is None and known is None:
                continue
            values = self._told.new_zeros(len(asked.paid), 0) if values is None else values.detach().to(self._told)
            values = widened(values, 0 if known is None else known.shape[1], 0)
            table = values.new_full((len(asked.litter.brood), values.shape[1]), torch.nan)
            tables[name] = table.index_copy_(0, asked.paid, values)
        return {name: table for name, table in tables.items() if table.shape[1]}

    def _begin(self, first: Children, told: Tensor, constraints: dict[str, Tensor]) -> None:
        space = self.space
        x, f = (values.unflatten(0, (space.groups, space.pop_size)) for values in (first.x, first.f))
        ideal = torch.minimum(space.ideal, f.amin(1))
        state = State(space=space, x=x, f=f, ideal=ideal, progress=self._budget.progress, **self._controls)
        state = with_first_scales(state, told[:, :-1])
        survivors = self.algorithm.selection.arrange(state)
        if survivors is not None:
            state = settle(state, survivors, Children(x=first.x[:0], f=first.f[:0], most=0))
            told = told.index_select(0, survivors.origin.flatten())
            constraints = {name: lookup(table, survivors.origin.flatten()) for name, table in constraints.items()}
        self._state, self._told, self._constraints = state, told, constraints
        self._start_components()

    def _start_components(self) -> None:
        components = list(self.algorithm.components().values())
        for component in components:
            component.start(self.state, self._random)
        self._trait_owners = declare_traits(components, self.state, self._random)
        self._rebuilt = set(object_paths(self.algorithm.components(), "search.components"))

    def _advance(self, asked: _Asked, children: Children, told: Tensor, constraints: dict[str, Tensor]) -> None:
        brood = asked.litter.brood
        self._lacks_fence = self._lacks_fence and lacks_fence(self.state)
        state = with_late_fence(self.state) if self._lacks_fence else self.state
        ideal = lowered_ideal(state, children.f, brood.group)
        state = replace(state, ideal=ideal, progress=self._budget.progress)
        self._state, survivors, outcome = conclude(self.algorithm, state, asked.litter, children, self._random)
        origin = survivors.origin.flatten()
        for name, table in constraints.items():
            known = widened(self._constraints.get(name, self._told[:, :0]), table.shape[1], torch.nan)
            self._constraints[name] = take_from_both(known, table, origin)
        self._told = take_from_both(self._told, told, origin)
        self._tally = add_to_tally(self._tally, brood.group, brood.source, outcome.accepted, asked.paid)
        for group, source in self._state.transfers_without_child:
            going = lookup(
                count_by(lookup(self.space.run, lookup(brood.group, asked.paid)), self.space.runs), self.space.run
            )
            counted = true_indices(lookup(going, group) > 0)  # not those of a run that has ended
            self._tally = add_to_tally(self._tally, group, source, torch.ones_like(group, dtype=torch.bool), counted)

    def _by_task(self, values: Tensor) -> NDArray[Any]:
        return values.cpu().numpy().reshape(self.space.runs, self.space.tasks, -1, *values.shape[1:]).copy()
