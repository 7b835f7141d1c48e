"""The five papers' mechanisms, on cases worked by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
import torch

from composer import metrics
from composer.engine import Brood
from composer.problems import Problem, Task, load_suite
from composer.published import lookup
from tests.support import (
    algorithm,
    bowl,
    brood_of,
    component,
    everyone,
    finish,
    generator,
    judge,
    nodes,
    solve,
    start,
    state_of,
    verdict,
)


def test_potential_resets_above_the_median_gain_and_falls_below_it():
    state, source = state_of(np.zeros((2, 5, 1))), component("source", "transfer_potential", rate=0)
    source.start(state, generator())
    assert len(source.choose(state, everyone(state), generator())) == 10
    gain = [0.1, 0, 0, 0, 0.5, 0, 0.3, 0, 0.7, 0]
    source.observe(state, everyone(state), verdict(state, everyone(state), gain), generator())
    assert source.trait(state, "potential").tolist() == pytest.approx([0.7, 0.6, 0.6, 0.6, 1, 0.6, 0.9, 0.6, 1, 0.6])
    assert source.choose(state, everyone(state), generator()).parent.tolist() == [4, 8]

    source.observe(state, everyone(state), verdict(state, everyone(state), [0] * 10), generator())
    assert source.trait(state, "potential")[6] == pytest.approx(0.9)
    assert len(source.choose(state, everyone(state), generator())) == 10


def test_a_breeder_whose_child_leaves_is_its_donor():
    state, source = state_of(np.zeros((2, 5, 1))), component("source", "transfer_potential", rate=1)
    source.start(state, generator())
    brood = source.choose(state, everyone(state), generator())
    assert brood.mates[:, 0].tolist() == list(range(10))
    assert brood.group.tolist() == (brood.parent // 5).tolist() == [1] * 5 + [0] * 5


def test_under_moead_a_child_takes_at_most_two_places_and_the_best_claimant_wins():
    state = state_of(np.zeros((1, 5, 1)), [[[1, 1]] * 5])
    brood = brood_of(state, [0], pool=torch.ones(1, 5, dtype=torch.bool))
    assert judge(component("selection", "moead"), state, brood, [[0.5, 0.5]])[1].newborn.sum() == 2

    brood = brood_of(state, [0, 1], pool=torch.ones(2, 5, dtype=torch.bool))
    _, outcome = judge(component("selection", "moead_unlimited"), state, brood, [[0.2, 1.5], [0.9, 0.6]])
    # Weights run from (0, 1) to (1, 0), so the old costs are 1, 0.75, 0.5, 0.75 and 1.
    assert outcome.winner.tolist() == [[1, 1, 1, 0, 0]]
    assert outcome.improvement[0].tolist() == pytest.approx([0.4, 0.4, 0.1, 0.5, 0.8])


def test_a_sweep_staggers_its_members_and_moves_on_after_a_success_or_four_failures():
    state, sweep, genes = state_of(np.zeros((1, 4, 3))), component("population", "coordinate_sweep"), []
    sweep.start(state, generator())
    for _ in range(5):
        brood = sweep.plan(state, generator())
        genes.append((brood.gene.tolist(), brood.attempt[1].item(), brood.last_gene[0].item()))
        sweep.observe(state, brood, verdict(state, brood, [1, 0, 0, 0]), generator())
    assert genes == [
        ([0, 1, 2, 0], 0, False),
        ([1, 1, 2, 0], 1, False),
        ([2, 1, 2, 0], 2, True),
        ([0, 1, 2, 0], 3, False),
        ([1, 2, 0, 1], 0, False),
    ]


def test_adaptive_rmp_follows_its_three_cases_at_the_end_of_a_sweep():
    state, source = state_of(np.zeros((2, 4, 4))), component("source", "adaptive_rmp")
    source.start(state, generator())
    source.trait(state, "rmp")[:] = 0.1
    brood = brood_of(state, [0, 1, 2, 3], attempt=torch.tensor([0, 0, 3, 0]), last_gene=torch.ones(4, dtype=torch.bool))
    brood = brood.replace(source=torch.tensor([0, 1, 1, 1]))
    source.observe(state, brood, verdict(state, brood, [1, 1, 0, 0]), generator())
    assert source.trait(state, "rmp")[:4].tolist() == pytest.approx([0.1 + 1 - 0.25, 0.1 + 0.25, 0, 0.1])


def test_hct_rescales_the_donor_by_the_means_in_own_units():
    tasks = [Task(None, [0], [10]), Task(None, [0], [100])]
    state = state_of([[[0.1], [0.3]], [[0.2], [0.6]]], tasks=tasks)
    brood = brood_of(state, [0], source=1, mates=torch.tensor([[3]]))
    assert component("transfer", "hct", index=1e9).breed(state, brood, generator()).item() == pytest.approx(
        60 * 2 / 40 / 10
    )


def test_precision_mutation_uses_round_steps_in_own_units_and_never_clips():
    state = state_of(np.full((1, 1, 1), 0.55), tasks=[Task(None, [-10], [10])])
    steps = {digit / 10**place for digit in range(1, 10) for place in range(3)}
    for attempt, values in enumerate([steps, {1 / s for s in steps}, {1 + s for s in steps}, {1 - s for s in steps}]):
        brood = brood_of(state, [0] * 900, gene=torch.zeros(900, dtype=torch.long), attempt=torch.full((900,), attempt))
        x = component("mutation", "precision").apply(state, brood, brood.parent_genes(state), generator())
        found = set(np.round(20 * x.numpy().ravel() - 10, 6)) - {1, 10}
        assert found == {round(value, 6) for value in values if value < 10} - {1}


def test_maoes_equals_its_rule_in_a_plain_loop():
    rng = np.random.default_rng(0)
    f, children = rng.random((12, 2)), rng.random((12, 2))

    def merit(point, place):
        others = np.delete(f, place, 0)
        distance = np.linalg.norm(others - point, axis=1)
        return -(others <= point).all(1).sum(), distance.sum() * distance.min() ** 2

    expected = [
        (child <= parent).all() or (not (parent <= child).all() and merit(child, i) > merit(parent, i))
        for i, (parent, child) in enumerate(zip(f, children, strict=True))
    ]
    state = state_of(np.zeros((1, 12, 1)), [f])
    assert judge(component("selection", "maoes"), state, everyone(state), children)[1].accepted.tolist() == expected


def test_the_gaussian_move_equals_the_case_worked_by_hand():
    state = state_of([[[0.1, 0.2], [0.3, 0.6]], [[0.5, 0.7], [0.9, 0.9]]])
    child = component("transfer", "gaussian", noise=0).breed(state, brood_of(state, [0], source=1), generator())
    assert child[0].tolist() == pytest.approx([0.180021, 0.408055], abs=1e-6)


def test_emt_pd_transfers_from_every_member_in_every_fifth_step_alone():
    tasks = [bowl(4, 2), bowl(4, 2)]
    search, crossed = start("emt_pd", tasks, runs=1, pop_size=50, budget=1000), [0]
    for _ in range(11):
        search.tell(*Problem("test", tasks).evaluate(*search.ask()))
        made = search.transfers()[0][0]
        crossed.append(made[0, 1] + made[1, 0])
    assert np.flatnonzero(np.diff(crossed) == 100).tolist() == [5, 10]
    assert np.median(np.diff(crossed)) == pytest.approx(15, abs=6)


def test_dis_opens_the_pairs_on_which_the_source_is_ahead_and_none_without_movement():
    before = state_of([[[0.4] * 5] * 4, [[0.9, 0.9, 0.1, 0.1, 0.1]] * 4], np.zeros((2, 4, 2)))
    source = component("source", "dis", max_rate=1)
    source.start(before, generator())
    now = replace(before, x=before.x + torch.tensor([[[0.1, 0.1, 0.1, 0.1, -0.1]], [[0] * 5]]))
    brood = source.choose(now, brood_of(now, [0] * 3000 + [4] * 100), generator())
    assert brood.transfers[:3000].double().mean() == pytest.approx(2 / (2 + 4), abs=0.03)
    assert not brood.transfers[3000:].any()
    assert brood.gene_mask[brood.transfers].unique(dim=0).tolist() == [[True, True, False, False, True]]
    assert np.allclose(brood.donors[brood.transfers], [0.9, 0.9, 0.1, 0.1, 0.1])
    assert not source.choose(now, everyone(now), generator()).transfers.any()


def test_clonal_keeps_distinct_nondominated_members_and_clones_by_room():
    selection = component("selection", "clonal", active=0.8)
    state = state_of(np.zeros((1, 5, 1)), [[[0, 10], [1, 9], [1, 9], [9, 9], [10, 0]]])
    after, _ = judge(selection, state, brood_of(state, [0]), [[6, 4]])
    assert sorted(after.f[0, : after.size[0]].tolist()) == [[0, 10], [1, 9], [6, 4], [10, 0]]
    # Their crowding distances are infinite (so 3.6), 1.2, 1.8 and infinite.
    parents = selection.choose_parents(after, Brood.even(after, 20), generator()).parent
    assert np.unique(after.f[0, parents, 0], return_counts=True)[1].tolist() == [8, 4, 8]


def test_smp_moves_a_tenth_of_the_way_to_the_shares_of_the_mean_squared_gains():
    state, source = state_of(np.zeros((2, 4, 1))), component("source", "smp")
    source.start(state, generator())
    brood = source.choose(state, brood_of(state, [0, 1, 2, 4]), generator())
    source.action = torch.tensor([0, 1, 1, 2])
    source.observe(state, brood, verdict(state, brood, [0.1, 0.4, 0, 0]), generator())
    assert source.shares.flatten().tolist() == pytest.approx([0.3 + 0.1 / 9, 0.3 + 0.8 / 9, 0.3, 1 / 3, 1 / 3, 1 / 3])


def test_kl_das_closes_genes_on_which_tasks_disagree():
    receiver = np.array([[0.49] * 4, [0.51] * 4])
    source = np.array([[0.49, 0.88, 0.49, 0.0], [0.51, 0.92, 0.51, 0.0]])
    receiver[:, 3] = [0.9, 0.9001]
    state, das = (
        state_of([receiver, source]),
        component("source", "kl_das_rmp", inner=nodes("source=everyone")["source"]),
    )
    divergence = math.log(0.01 / 0.02) + (0.02**2 + 0.4**2) / (2 * 0.01**2) - 0.5
    expected = [1, math.exp(-0.001 * divergence), 1, 1 / 4]
    brood = das.choose(state, brood_of(state, [0] * 8000), generator())
    assert brood.gene_mask[brood.group == 0].double().mean(0).tolist() == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("selection", ["elitist", "moead", "maoes", "clonal"])
def test_a_shrinking_population_ends_at_three_tenths_and_keeps_its_best(selection):
    seen = []
    task = Task(lambda x: seen.extend((x**2).sum(1)) or (x**2).sum(1), [-1] * 4, [1] * 4)
    solutions = solve(algorithm("sm_mfea", selection=selection), [task], runs=1, pop_size=40, budget=400).solutions()
    assert solutions.size.item() == 12
    assert solutions.f.min() == min(seen)


def test_mmtea_dts_reaches_its_published_values_on_cplx4():
    problem = load_suite("cplx")["CPLX4"]
    f, usable = solve("mmtea_dts", problem.tasks, runs=4, pop_size=100, budget=50_000).objectives()
    published = lookup("mmtea_dts", "cplx", "igd_rss", budget=50_000, pop_size=100)
    for number, task in enumerate(problem.tasks):
        ours = metrics.score(task, f[:, number], usable[:, number], ["igd_rss"])["igd_rss"].mean()
        assert 0.7 < ours / published["CPLX4", number + 1] < 1.3


def test_ct_emt_moes_evaluates_what_its_transfer_makes():
    """A task's members all hold 0.2, so elite guidance changes nothing; only the other task's spread can."""
    seen = []
    tasks = [Task(lambda x: seen.append(x) or 0 * x[:, 0], [0] * 3, [1] * 3), bowl(3)]
    search = start(algorithm("ct_emt_moes", mutation="none"), tasks, initial=[np.full((10, 3), 0.2), None])
    made = finish(search, tasks).transfers()[0]
    assert (~np.isclose(np.concatenate(seen), 0.2)).any(1).sum() == made[:, 0, 1].sum() > 0
