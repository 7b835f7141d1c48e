"""Small problems and a plain driver, shared by the tests of the engine and the components."""

from functools import cache
from pathlib import Path

import numpy as np
import torch

from composer.config import SLOTS, build_algorithm, compose, read_settings
from composer.config.options import entry
from composer.engine import Brood, Children, Outcome, Search, State, Survivors
from composer.engine.space import Space
from composer.engine.step import place_survivors
from composer.problems import Problem, Task

CONF = Path(__file__).parents[1] / "conf"
ALGOS = sorted(path.stem for path in (CONF / "algo").glob("*.yaml"))
PAPERS = ["mmtea_dts", "ct_emt_moes", "emt_pd", "momfia", "sm_mfea_das"]
OPTIONS = {slot: sorted(path.stem for path in (CONF / slot).glob("*.yaml")) for slot in SLOTS}


@cache
def nodes(*overrides):
    return read_settings(compose(list(overrides))).components


def option_node(slot, name):
    """An option's config. Hydra is slow, so it composes one option of every slot at a time."""
    place = OPTIONS[slot].index(name)
    return nodes(*(f"{each}={names[place]}" for each, names in OPTIONS.items() if place < len(names)))[slot]


@cache
def main_options():
    """One option for each component class of each slot: the one with the shortest name."""
    chosen = {slot: {} for slot in SLOTS}
    for slot, names in OPTIONS.items():
        for name in sorted(names, key=len):
            chosen[slot].setdefault(entry(slot, name).target, name)
    return {slot: sorted(by_class.values()) for slot, by_class in chosen.items()}


def algorithm(algo="mmtea_dts", **slots):
    """A preset, with slots replaced by an option's name or by a component."""
    swapped = {slot: option_node(slot, it) if isinstance(it, str) else it for slot, it in slots.items()}
    return build_algorithm({**nodes(f"algo={algo}"), **swapped})


def bowl(dim, n_obj=1, centre=0.3, **more):
    """A shifted sphere; with several objectives, its first variables spread the front over a simplex."""

    def objectives(x):
        g = ((x[:, n_obj - 1 :] - centre) ** 2).sum(1, keepdims=True)
        cuts = np.sort((x[:, : n_obj - 1] + 1) / 3, 1)
        return g + (np.diff(cuts, prepend=0, append=1) if n_obj > 1 else 0)

    return Task(objectives, [-1] * dim, [2] * dim, n_obj, **more)


SHAPES = {
    "one task": [bowl(5, 2)],
    "one objective": [bowl(5), bowl(5, centre=0.4)],
    "unequal": [bowl(3), bowl(6, 2, ideal=[0, 0]), bowl(5, 3, centre=0.5), bowl(1)],
}


def finish(search, tasks):
    problem = Problem("test", tasks)
    while not search.done:
        search.tell(*problem.evaluate(*search.ask()))
    return search


def start(algo, tasks, *, runs=2, pop_size=10, budget=100, seed=0, **more):
    algo = algorithm(algo) if isinstance(algo, str) else algo
    return Search(algo, tasks, runs=runs, pop_size=pop_size, budget=budget, seed=seed, **more)


def solve(algo, tasks, **settings):
    return finish(start(algo, tasks, **settings), tasks)


def check_result(search, tasks, budget):
    """The budget is spent exactly, and every member is finite, within bounds, and has the objectives of its genes."""
    assert (search.spent.sum(1) == budget * len(tasks)).all()
    solutions = search.solutions()
    tolerance = 1e-9 if search.space.dtype == torch.float64 else 1e-4
    for (run, number), size in np.ndenumerate(solutions.size):
        task = tasks[number]
        x, f = solutions.x[run, number, :size, : task.dim], solutions.f[run, number, :size, : task.n_obj]
        assert size > 0
        assert np.isfinite(f).all()
        assert ((x >= task.lower) & (x <= task.upper)).all()
        assert np.allclose(f, task.evaluate(x), rtol=tolerance, atol=tolerance)


def generator(seed=0):
    return torch.Generator().manual_seed(seed)


def state_of(x, f=None, *, runs=1, tasks=None, ideal=True):
    """A state from genes [tasks, places, genes] and costs [tasks, places, objectives], repeated for each run."""
    x = torch.as_tensor(np.array(x), dtype=torch.float64)
    f = x.sum(2, keepdim=True) if f is None else torch.as_tensor(np.array(f), dtype=torch.float64)
    count, places, genes = x.shape
    origin = [0] * f.shape[2] if ideal else None
    tasks = tasks or [Task(None, [0] * genes, [1] * genes, f.shape[2], ideal=origin)] * count
    space = Space(tasks, runs=runs, pop_size=places, device=x.device, dtype=x.dtype)
    x, f = x.repeat(runs, 1, 1), f.repeat(runs, 1, 1)
    return State(space=space, x=x, f=f, ideal=torch.minimum(space.ideal, f.amin(1)))


def judge(selection, state, brood, f, x=None):
    """Put children of these costs through a selection: the new state and the outcome."""
    f = torch.as_tensor(np.asarray(f), dtype=torch.float64).view(len(brood), -1)
    x = state.members[brood.parent] if x is None else x
    children = Children(x=x, f=f, most=int(brood.group.bincount().max()))
    survivors = selection.survive(state, brood, children, state.places, generator())
    return place_survivors(state, survivors, children), Outcome(state, brood.parent, children, survivors)


def component(slot, option, **parameters):
    return getattr(algorithm(**{slot: {**option_node(slot, option), **parameters}}), slot)


def brood_of(state, parent, source=None, **fields):
    parent = torch.as_tensor(parent)
    group = parent // state.places
    return Brood(
        group=group, source=group if source is None else torch.full_like(group, source), parent=parent, **fields
    )


def everyone(state):
    brood = Brood.even(state, state.places)
    return brood.replace(parent=brood.each_member(state))


def verdict(state, brood, gain, **more):
    """An outcome in which every child with a gain has replaced its parent."""
    gain, members = torch.as_tensor(gain, dtype=torch.float64), len(state.members)
    origin = torch.arange(members)
    origin[brood.parent[gain > 0]] = members + torch.arange(len(brood))[gain > 0]
    children = Children(x=state.members[brood.parent], f=state.f.flatten(0, 1)[brood.parent], most=len(brood))
    return Outcome(state, brood.parent, children, Survivors(origin=origin.view(-1, state.places), gain=gain, **more))
