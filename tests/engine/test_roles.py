"""Traits, lanes and switches: what components can ask of the engine beyond their slot."""

import numpy as np
import pytest
import torch

from composer.components.nesting.every import Every
from composer.components.nesting.portfolio import Portfolio
from composer.config import SLOTS
from composer.engine import AsksForRows, Brood, HasTraits, Mutation, Operator
from composer.problems import Task
from tests.support import SHAPES, algorithm, check_result, component, main_options, solve

UNEQUAL = SHAPES["unequal"]


class Signs(HasTraits, Operator):
    """Every point carries a copy of its genes, and the number of its ancestors."""

    def traits(self, state, random):
        return {"copy": state.members.clone(), "ancestors": torch.zeros(len(state.members), dtype=torch.int64)}

    def inherit(self, state, brood, random):
        return brood.with_traits(ancestors=brood.trait(state, "ancestors") + 1)

    def breed(self, state, brood, random):
        noise = torch.rand(len(brood), state.space.genes, generator=random, dtype=torch.float64)
        brood.traits["copy"] = brood.parent_genes(state).lerp(noise, 0.2)
        return brood.traits["copy"].clone()


@pytest.mark.parametrize("selection", ["nsga2", "moead", "clonal"])
@pytest.mark.parametrize("source", ["transfer_potential", "anomaly", "portfolio", "smp"])
def test_a_trait_stays_with_its_point_through_every_slot(source, selection):
    nested = Portfolio(options={"signs": Signs(), "copy": component("variation", "none")})
    parts = {"source": source, "selection": selection, "population": "shrinking", "mutation": "none"}
    state = solve(algorithm(variation=nested, transfer=Signs(), **parts), UNEQUAL, budget=200).state
    alive = state.alive.flatten()
    assert torch.equal(state.traits["copy"][alive], state.members[alive])
    assert 1 < state.traits["ancestors"].max() <= state.step


def test_of_two_components_that_declare_a_trait_one_owns_it():
    search = solve(algorithm("nsga2", variation=Signs(), transfer=Signs()), UNEQUAL, budget=20)
    assert set(search.state.traits["ancestors"].tolist()) == {0, 1}


class TakesOddSteps(AsksForRows, Operator):
    def request(self, state, planned, random):
        brood = Brood.even(state, 4)
        return brood.replace(parent=state.random_member(brood.group, random), lane=1) if state.step % 2 else planned

    def breed(self, state, brood, random):
        return torch.full((len(brood), state.space.genes), 1 / 3 if brood.lane else 0.9, dtype=torch.float64)


class Counts(Mutation):
    def start(self, state, random):
        self.applied, self.shown = [], []

    def apply(self, state, brood, x, random):
        self.applied.append(len(brood))
        return x * 0.5

    def observe(self, state, brood, outcome, random):
        self.shown.append(len(brood))


@pytest.mark.parametrize("population", main_options()["population"])
def test_no_other_slot_alters_the_rows_of_a_lane(population):
    batches = []
    tasks = [Task(lambda x: batches.append(x) or x.sum(1), [0] * 3, [3] * 3) for _ in range(2)]
    built = algorithm("mo_mfea", population=population, variation=TakesOddSteps(), mutation=Counts())
    search = solve(built, tasks, runs=1, budget=10 + 4 * 14)
    from_lane = [x for x in batches if np.allclose(x, 1)]
    assert [len(x) for x in from_lane[:6]] == [4] * 6
    assert search.algorithm.mutation.shown[1:7:2] == [0] * 3
    assert search.algorithm.mutation.shown[::2] == search.algorithm.mutation.applied


@pytest.mark.parametrize("slot", SLOTS)
def test_a_switch_fills_every_slot_and_with_one_part_equals_that_part(slot):
    first, second = [name for name in main_options()[slot] if name != "none"][-2:]

    def final(part):
        search = solve(algorithm("mo_mfea", **{slot: part}), UNEQUAL)
        check_result(search, UNEQUAL, 100)
        return search.solutions().f

    def switch(period):
        return Every(usual=component(slot, first), special=component(slot, second), period=period)

    assert not np.array_equal(final(switch(2)), final(switch(1)))
    assert not np.array_equal(final(switch(2)), final(switch(1000)))
    plain = {"population": "multifactorial", "source": "rmp", "mutation": "precision", "selection": "nsga2"}
    option = plain.get(slot, "de")
    twice = Every(usual=component(slot, option), special=component(slot, option), period=2)
    assert np.array_equal(final(twice), final(option))
