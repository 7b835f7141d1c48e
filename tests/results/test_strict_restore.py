"""Nothing that a component has learned is dropped or reset in silence, and `upgrade` carries old files over changes."""

import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
import torch

import composer
from composer import upgrade as tables
from composer.components.source.smp import SelectionMatrix
from composer.jobs.checkpoint import read_checkpoint, write_checkpoint
from tests.fixtures.write import small_tasks, take_step

PRESETS = Path(__file__).parents[1] / "fixtures/format1/presets"
TASKS = small_tasks(1)
SMALL = {"algo": "ga", "budget": 60, "pop_size": 6, "device": "cpu"}


def finish(optimizer):
    while not optimizer.done:
        take_step(optimizer, TASKS)
    return optimizer.result()


def stored_attributes(node, learned, where):
    """Where each attribute of each component lies in a file, found by walking its config beside it."""
    for name, value in learned.items():
        if isinstance(node.get(name), dict):
            yield from stored_attributes(node[name], value, (*where, name))
        elif "_target_" in node:
            yield node["_target_"], (*where, name)


def record_at(content, where):
    record = content["block"]["search"]["components"]
    for key in where:
        record = record[key]
    return record


def test_every_stored_attribute_is_missed_when_its_name_differs(tmp_path):
    """A name that differs in the file is what a class meets after its attribute was renamed."""
    places = {}
    for path in sorted(PRESETS.glob("*.pt")):
        content = read_checkpoint(path)
        for target, where in stored_attributes(content["job"]["components"], record_at(content, ()), ()):
            unused = "several" if path.stem.endswith("-1") else "single"  # the half of `by_objectives` that never runs
            if unused not in where:
                places.setdefault((target, where[-1]), (path, where))
    assert len(places) >= 50
    for path, (*where, name) in places.values():
        content = read_checkpoint(path)
        record = record_at(content, where)
        record[f"former_{name}"] = record.pop(name)
        write_checkpoint(tmp_path / "saved", content)
        with pytest.raises(ValueError, match=f"holds former_{name}, which the class does not know.*upgrade.py"):
            composer.Optimizer.load(tmp_path / "saved")


@pytest.mark.parametrize(("objectives", "used"), [(1, "single"), (2, "several")])
def test_only_the_half_of_a_preset_that_runs_is_saved(tmp_path, objectives, used):
    tasks = small_tasks(objectives)
    optimizer = composer.Optimizer(tasks, **SMALL | {"algo": "medley2"})
    take_step(optimizer, tasks)
    optimizer.save(tmp_path / "saved")
    assert record_at(read_checkpoint(tmp_path / "saved"), ["mutation"]).keys() & {"single", "several"} == {used}


@pytest.fixture
def edited(tmp_path):
    """Load SM-MFEA's file after an edit to its content."""

    def load(edit):
        content = read_checkpoint(PRESETS / "sm_mfea-1.pt")
        edit(content)
        write_checkpoint(tmp_path / "saved", content)
        return composer.Optimizer.load(tmp_path / "saved")

    return load


@pytest.fixture(scope="module")
def unedited():
    return finish(composer.Optimizer.load(PRESETS / "sm_mfea-1.pt"))


def test_a_renamed_attribute_is_carried_over_by_its_line(edited, unedited, monkeypatch):
    def rename(content):
        record = record_at(content, ["source"])
        record.update(matrix=record.pop("shares"), scratch=1)

    monkeypatch.setitem(tables.RENAMED, "SelectionMatrix", {"matrix": "shares", "scratch": None})
    np.testing.assert_array_equal(finish(edited(rename)).x, unedited.x)


def test_a_new_attribute_needs_a_default(edited, unedited, monkeypatch):
    start = SelectionMatrix.start
    monkeypatch.setattr(SelectionMatrix, "start", lambda self, *rest: start(self, *rest) or vars(self).update(a=1, b=2))
    with pytest.raises(ValueError, match="SelectionMatrix has changed since it was saved: the file lacks a, b"):
        edited(len)
    monkeypatch.setitem(tables.ADDED, "SelectionMatrix", {"a": 7, "b": tables.AS_STARTED})
    optimizer = edited(len)
    source = optimizer._block.search.algorithm.source
    assert (source.a, source.b) == (7, 2)
    np.testing.assert_array_equal(finish(optimizer).x, unedited.x)


def test_a_moved_class_is_found_by_its_line(edited, unedited, monkeypatch):
    def move(content):
        content["job"]["components"]["source"]["_target_"] = "composer.components.former.Matrix"

    with pytest.raises(ValueError, match="cannot import composer"):
        edited(move)
    monkeypatch.setitem(
        tables.MOVED, "composer.components.former.Matrix", f"{SelectionMatrix.__module__}.SelectionMatrix"
    )
    np.testing.assert_array_equal(finish(edited(move)).x, unedited.x)


def test_a_config_key_that_a_file_lacks_takes_todays_default(edited, unedited):
    def forget(content):
        del content["job"]["settings"]["own_source"], content["job"]["settings"]["tracking"]["uri"]

    np.testing.assert_array_equal(finish(edited(forget)).x, unedited.x)


def learner(**methods):
    """A user's mutation that adds 0.01 for each step that it has seen, with the given ways to keep count."""

    def apply(self, state, brood, x, random):
        return x + 0.01 * self.steps()

    return type("Learner", (composer.Mutation,), {"apply": apply, "__module__": "mine", **methods})()


def counts_from_start(name):
    scope = {}
    exec(
        f"def start(self, *_): self.{name} = 0\ndef observe(self, *_): self.{name} += 1\n"
        f"def steps(self): return self.{name}",
        {},
        scope,
    )
    return learner(**scope)


def counts_from_first_step(name):
    scope = {}
    exec(
        f"def observe(self, *_): self.{name} = self.steps() + 1\ndef steps(self): return vars(self).get('{name}', 0)",
        {},
        scope,
    )
    return learner(**scope)


def saved_midway(component, path):
    optimizer = composer.Optimizer(TASKS, mutation=component, **SMALL)
    for _ in range(4):
        take_step(optimizer, TASKS)
    optimizer.ask()
    optimizer.save(path)
    return optimizer


def assert_carries_on_as_if_unbroken(make, path):
    unbroken = saved_midway(make(), path)
    with warnings.catch_warnings(action="error"):
        loaded = composer.Optimizer.load(path, mutation=make())
    np.testing.assert_array_equal(finish(loaded).x, finish(unbroken).x)
    return loaded._block.search.algorithm.mutation


@pytest.mark.parametrize("make", [counts_from_start, counts_from_first_step])
def test_a_users_attribute_survives_whenever_it_is_first_set(make, tmp_path):
    assert assert_carries_on_as_if_unbroken(lambda: make("seen"), tmp_path / "saved").seen == 9


def test_a_users_renamed_attribute_is_refused(tmp_path):
    saved_midway(counts_from_start("seen"), tmp_path / "saved")
    with pytest.raises(ValueError, match=r"mutation: Learner has changed.*holds seen.*lacks count"):
        composer.Optimizer.load(tmp_path / "saved", mutation=counts_from_start("count"))


def test_a_users_renamed_late_attribute_gives_a_warning(tmp_path):
    saved_midway(counts_from_first_step("seen"), tmp_path / "saved")
    with pytest.warns(UserWarning, match="holds seen, which the class does not know"):
        composer.Optimizer.load(tmp_path / "saved", mutation=counts_from_first_step("tally"))


class Counter:
    def __init__(self):
        self.calls = 0

    def __call__(self):
        self.calls += 1
        return self.calls


class KeepsOddThings(composer.Mutation):
    __slots__ = ("in_a_slot",)

    def start(self, state, random):
        self.in_a_slot, self.by_step, self.next, self.ways = 0, defaultdict(list), Counter(), [torch.sin, torch.cos]

    def apply(self, state, brood, x, random):
        self.in_a_slot += 1
        self.by_step[np.int64(state.step)].append(np.float32(1))
        return x + 0.01 * self.ways[1](x) * (self.in_a_slot + len(self.by_step) + self.next())


def test_slots_default_dicts_and_objects_that_can_be_called_survive(tmp_path):
    assert assert_carries_on_as_if_unbroken(KeepsOddThings, tmp_path / "saved").next.calls == 9


class ChoosesAFunction(composer.Mutation):
    def start(self, state, random):
        self.way = np.sin

    def apply(self, state, brood, x, random):
        self.way = np.cos
        return x


def test_a_function_that_was_chosen_on_the_way_is_missed_aloud(tmp_path):
    saved_midway(ChoosesAFunction(), tmp_path / "saved")
    with pytest.warns(UserWarning, match=r"mutation\.way: no checkpoint holds cos"):
        composer.Optimizer.load(tmp_path / "saved", mutation=ChoosesAFunction())


class Trains(composer.Mutation):
    """Moves children by a network that learns where the members lie, with a gradient that spans two steps."""

    def start(self, state, random):
        genes = state.space.genes
        with torch.inference_mode(False):
            self.net = torch.nn.Sequential(torch.nn.Linear(genes, genes), torch.nn.BatchNorm1d(genes)).double()
            for parameter in self.net.parameters():
                torch.nn.init.uniform_(parameter, generator=random)
            self.gain = torch.ones((), dtype=torch.float64, requires_grad=True)
            self.adam = torch.optim.Adam([*self.net.parameters(), self.gain], lr=0.1)
            self.schedule = torch.optim.lr_scheduler.ExponentialLR(self.adam, 0.9)

    def apply(self, state, brood, x, random):
        with torch.no_grad():
            return x + 0.05 * self.gain * self.net(x)

    def observe(self, state, brood, outcome, random):
        with torch.inference_mode(False), torch.enable_grad():
            members = state.members.clone()
            (self.gain * self.net.train()(members) - members).square().mean().backward()
            if state.step % 2 == 0:
                self.adam.step()
                self.schedule.step()
                self.adam.zero_grad()
        self.net.eval()


def test_a_module_and_its_optimizer_survive_a_saved_optimizer(tmp_path):
    component = assert_carries_on_as_if_unbroken(Trains, tmp_path / "saved")
    assert component.gain.item() != 1 and component.adam.state[component.gain]["step"] == 4


def test_a_module_and_its_optimizer_survive_a_checkpoint(tmp_path):
    calls = []

    def objective(x):
        calls.append(len(x))
        if len(calls) == 5:
            raise KeyboardInterrupt
        return (x**2).sum(axis=1)

    def solve(**keys):
        return composer.minimize(composer.Task(objective, [-1] * 3, [1] * 3), mutation=Trains(), **SMALL, **keys)

    with pytest.raises(KeyboardInterrupt):
        solve(out=tmp_path)
    resumed = solve(out=tmp_path)
    assert sum(calls) <= 60 + 6 + 3
    np.testing.assert_array_equal(resumed.x, solve().x)


class MakesItsModuleLate(composer.Mutation):
    def apply(self, state, brood, x, random):
        self.net = torch.nn.Linear(1, 1)
        return x


def test_a_module_that_no_load_could_rebuild_is_refused_when_it_is_saved(tmp_path):
    with pytest.raises(ValueError, match=r"mutation\.net: a Linear that is made during the search.*__init__ or start"):
        saved_midway(MakesItsModuleLate(), tmp_path / "saved")
