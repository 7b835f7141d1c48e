"""Any choice for each slot runs beside any other."""

import ast
from collections import Counter
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
import yaml

import composer.components
from composer.config import SLOTS, compose_algorithm
from tests.random_hybrids import Trial
from tests.support import ALGOS, CONF, SHAPES, algorithm, bowl, check_result, main_options, nodes, option_node, solve

# These take five times as many steps for one budget, so the hybrids have them only where a pair needs them.
SLOW_POPULATIONS = ("every", "shuffled_fifth")


def pairs(hybrid):
    """Those that act together. With no source, the transfer is never called."""
    idle = "transfer" if hybrid.get("source") == "none" else None
    return set(combinations([(slot, hybrid[slot]) for slot in SLOTS if slot in hybrid and slot != idle], 2))


def covering():
    """Hybrids such that every two components of different slots meet in one, found greedily."""
    options, rng = main_options(), np.random.default_rng(0)
    unmet = set().union(
        *(pairs({a: x, b: y}) for a, b in combinations(SLOTS, 2) for x, y in product(options[a], options[b]))
    )
    # The slots with the most components come first, since their pairs set the number of hybrids.
    slots = sorted(SLOTS, key=lambda slot: -len(options[slot]))
    waiting = sorted(unmet, key=lambda pair: (sorted(slots.index(slot) for slot, _ in pair), pair))
    for needed in (pair for pair in waiting if pair in unmet):
        hybrid = dict(needed)
        for slot in (slot for slot in slots if slot not in hybrid):
            names = [name for name in rng.permutation(options[slot]).tolist() if (slot, name) != ("source", "none")]
            names.sort(key=lambda name: slot == "population" and name in SLOW_POPULATIONS)
            hybrid[slot] = max(names, key=lambda name: len(unmet & pairs(hybrid | {slot: name})))
        unmet -= pairs(hybrid)
        yield {slot: hybrid[slot] for slot in SLOTS}
    assert not unmet


HYBRIDS = list(covering())


@pytest.mark.parametrize("hybrid", HYBRIDS, ids=lambda hybrid: "-".join(hybrid.values()))
def test_every_pair_of_components_runs_on_every_shape_of_problem(hybrid):
    for tasks in SHAPES.values():
        check_result(solve(algorithm(**hybrid), tasks, pop_size=9, budget=75), tasks, 75)


def nested(slot, option):
    """The configs of `portfolio` and `every` with this option inside."""
    portfolio, every, inner = (option_node(slot, name) for name in ("portfolio", "every", option))
    return portfolio | {"options": portfolio["options"] | {"extra": inner}}, every | {"special": inner}


@pytest.mark.parametrize(("slot", "option"), [(slot, option) for slot in SLOTS[1:5] for option in main_options()[slot]])
def test_every_component_works_when_nested(slot, option):
    for node in nested(slot, option):
        check_result(solve(algorithm("sm_mfea", **{slot: node}), SHAPES["unequal"]), SHAPES["unequal"], 100)


@pytest.mark.parametrize("option", ["every", "portfolio"])
def test_an_override_nests_an_option_with_all_its_inner_parts(option):
    slots = SLOTS[1:5]
    added = nodes(*(line for s in slots for line in (f"{s}=portfolio", f"+{s}@{s}.options.extra={option}")))
    swapped = nodes(*(line for s in slots for line in (f"{s}=every", f"{s}@{s}.special={option}")))
    assert [(added[slot], swapped[slot]) for slot in slots] == [nested(slot, option) for slot in slots]


@pytest.mark.parametrize("number", range(40))
def test_a_random_hybrid_of_all_options_runs_and_resumes_on_an_awkward_problem(number):
    Trial.drawn(number).check()


def test_nearly_all_hybrids_beat_random_sampling_on_a_shifted_sphere():
    tasks, budget = [bowl(8), bowl(8, centre=0.35)], 600
    samples = np.random.default_rng(0).uniform(-1, 2, (200 * budget, 8))
    by_chance = np.median(tasks[0].evaluate(samples).reshape(200, budget).min(1))
    # With neither variation nor mutation, a task makes nothing new of its own.
    able = [hybrid for hybrid in HYBRIDS[::3] if (hybrid["variation"], hybrid["mutation"]) != ("none", "none")]
    losers = []
    for hybrid in able:
        f, usable = solve(algorithm(**hybrid), tasks, runs=3, pop_size=20, budget=budget).objectives()
        if np.median(np.where(usable, f[..., 0], np.inf).min(2)) >= by_chance:
            losers.append(hybrid)
    assert len(losers) <= 0.05 * len(able), losers
    # The share above would hide a component that is in few hybrids, and loses in all of them.
    tried, lost = (Counter(part for hybrid in some for part in hybrid.items()) for some in (able, losers))
    assert [part for part, count in lost.items() if count > max(2, tried[part] / 2)] == []


@pytest.mark.parametrize("slot", SLOTS)
def test_swapping_a_slot_changes_the_search(slot):
    problems = [bowl(5, 3), bowl(5, 3, centre=0.5), bowl(4, 2)], SHAPES["one objective"]

    def final(name, tasks):
        return solve(algorithm("mo_mfea", **{slot: name}), tasks, budget=150).solutions().x.tobytes()

    finals = {tuple(final(name, tasks) for tasks in problems) for name in main_options()[slot]}
    assert len(finals) == len(main_options()[slot])


@pytest.mark.parametrize("algo", ALGOS)
def test_a_preset_only_picks_options_so_no_parameter_lingers_after_a_swap(algo):
    assert set(yaml.safe_load((CONF / "algo" / f"{algo}.yaml").read_text())) <= {"defaults", "transfer_enabled"}


def test_no_component_imports_another():
    shared = {
        "choices",
        "inherited",
        "mating",
        "directions",
        "partners",
        "successes",
        "bandit",
        "nesting.split",
        "nesting.switch",
        "selection.fronts",
        "selection.ranking",
    }
    for path in Path(composer.components.__file__).parent.rglob("*.py"):
        modules = [node.module for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
        imported = {name.split(".", 2)[2] for name in modules if name.startswith("composer.components.")}
        assert {name for name in imported if not name.startswith("strategy.")} <= shared, path


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("source.rate=1.5", "source.rate must be at most 1, not 1.5"),
        ("mutation.rate=-0.1", "mutation.rate must be at least 0, not -0.1"),
        ("variation.crossover=[0,2]", "variation.crossover"),
        ("variation.weight=nan", "variation.weight"),
        ("source.one_in=0", "source.one_in"),
        ("mutation.step=far", "'bounded' or 'proportional'"),
    ],
)
def test_a_parameter_out_of_range_is_refused_by_name(override, message):
    with pytest.raises(ValueError, match=message):
        compose_algorithm("mmtea_dts", [override])


def test_a_nested_component_of_the_wrong_kind_is_refused():
    with pytest.raises(ValueError, match="source: Every does not fit this slot"):
        compose_algorithm("emt_pd", ["source.special._target_=composer.components.mutation.none.NoMutation"])
