"""The parts of MTDE-MKTA, MO-MTEA-PAE and MTEA/D-TSD, each against a plain loop."""

from collections import Counter
from dataclasses import replace
from itertools import permutations
from math import isqrt

import numpy as np
import pytest
import torch
from scipy import stats

from composer.components.inherited import Inherited
from composer.components.mating import mates_by_rank
from composer.config import compose_algorithm
from composer.engine import Brood, Operator
from composer.engine.roles import declare_traits
from composer.kernels.decomposition import subproblems
from composer.kernels.regression import kernel_weights
from composer.problems import Problem, Task
from tests.support import (
    algorithm,
    bowl,
    brood_of,
    component,
    everyone,
    generator,
    judge,
    solve,
    start,
    state_of,
    verdict,
)

LEVEL = 1e-3  # of the tests of a distribution; their seeds are fixed


def points(*shape, seed=0):
    return np.random.default_rng(seed).random(shape)


def sorted_state(x, f=None, **more):
    """A state whose places are its ranks."""
    return replace(state_of(x, f, **more), best_first=True)


def started(slot, option, state, **parameters):
    made = component(slot, option, **parameters)
    made.start(state, generator())
    declare_traits([made], state, generator())
    return made


def dominates(a, b):
    return (a <= b).all() and (a < b).any()


def spea2(f, size):
    everyone = range(len(f))
    strength = [sum(dominates(f[i], f[j]) for j in everyone) for i in everyone]
    distance = np.linalg.norm(f[:, None] - f, axis=2)
    fitness = [
        sum(strength[j] for j in everyone if dominates(f[j], f[i])) + 1 / (2 + np.sort(distance[i])[isqrt(len(f))])
        for i in everyone
    ]
    kept = [i for i in everyone if fitness[i] < 1]
    while len(kept) > size:
        kept.remove(min(kept, key=lambda i: sorted(distance[i, kept])))
    return sorted(kept if len(kept) == size else everyone, key=fitness.__getitem__)[:size]


@pytest.mark.parametrize("objectives", [1, 2, 3])
@pytest.mark.parametrize("depth", [0.02, 1.0], ids=["truncated", "filled up"])
def test_spea2_keeps_the_members_of_a_plain_loop_in_its_order_and_does_not_scale(objectives, depth):
    f = points(2, 40, objectives)
    f = (f / f.sum(2, keepdims=True) + depth * points(2, 40, 1, seed=1)) * 5.0 ** np.arange(objectives)
    state, selection = state_of(np.zeros((2, 20, 1)), f[:, :20], ideal=False), component("selection", "spea2_each")
    after, _ = judge(selection, state, everyone(state), f[:, 20:].reshape(40, -1))
    assert after.best_first
    for task in range(2):
        assert np.array_equal(after.f[task], f[task, spea2(f[task], 20)])
        assert (selection.arrange(state).origin[task] % 20).tolist() == spea2(f[task, :20], 20)


@pytest.mark.parametrize("parent", [0, 2, 5, None])
@pytest.mark.parametrize("ranked", [0, 2, 3])
def test_ranked_mates_are_as_likely_as_those_that_rejection_would_draw(parent, ranked):
    cost = [3, 0, 5, 1, 4, 2]  # the selection has not sorted them
    state, rows = state_of(np.zeros((2, 6, 1)), np.array([cost, cost])[..., None]), 30_000
    brood = brood_of(state, [6 if parent is None else cost.index(parent)] * rows, source=0)
    drawn = Counter(map(tuple, np.take(cost, mates_by_rank(state, brood.source, brood.parent, 3, ranked, generator()))))
    expected = {}
    for ranks in permutations(set(range(6)) - {parent}, 3):
        chance = 1
        for turn, rank in enumerate(ranks):
            weights = {it: 5 - it if turn < ranked else 1 for it in set(range(6)) - {parent, *ranks[:turn]}}
            chance *= weights[rank] / sum(weights.values())
        if chance:
            expected[ranks] = rows * chance
    assert drawn.keys() <= expected.keys()
    assert stats.chisquare([drawn[it] for it in expected], list(expected.values())).pvalue > LEVEL


@pytest.mark.parametrize("living", [1, 2, 3])
def test_ranked_mates_stay_among_the_living_when_they_are_too_few(living):
    state = replace(sorted_state(np.zeros((1, 6, 1))), living=torch.tensor([living]))
    brood = brood_of(state, list(range(living)) * 50)
    assert set(mates_by_rank(state, brood.group, brood.parent, 3, 2, generator()).flatten().tolist()) == {
        *range(living)
    }


@pytest.mark.parametrize(("low", "tau", "wraps", "value"), [(0.2, 0.2, False, 1.15), (0, 0.1, True, 0.03)])
def test_an_inherited_value_walks_as_in_a_plain_loop(low, tau, wraps, value):
    rng, state = np.random.default_rng(0), state_of(np.zeros((1, 20_000, 1)))

    def walk():
        if rng.random() < tau:
            return low + rng.random()
        moved = rng.normal(value, 0.1)
        return moved + (moved < 0) - (moved > 1) if wraps else min(max(moved, low), low + 1)

    inherited = Inherited(name="p", low=low, high=low + 1, redraw=tau, wraps=wraps)
    first = inherited.traits(state, generator())[inherited.trait]
    assert stats.kstest(first, stats.uniform(low, 1).cdf).pvalue > LEVEL
    state.traits[inherited.trait] = torch.full_like(first, value)
    children = inherited.inherit(state, everyone(state), generator()).trait(state, inherited.trait)
    assert stats.ks_2samp(children, [walk() for _ in first]).pvalue > LEVEL


@pytest.mark.parametrize(("overrides", "traits"), [([], 4), (["transfer.weight.redraw=1"], 5)])
def test_transfer_and_variation_share_weight_and_crossover_unless_their_settings_differ(overrides, traits):
    assert len(solve(compose_algorithm("mtde_mkta", overrides), [bowl(3), bowl(3)], budget=30).state.traits) == traits


def test_an_empty_range_for_an_inherited_value_is_refused():
    with pytest.raises(ValueError, match=r"source\.rate\.high: 0\.0 is not above low"):
        compose_algorithm("mtde_mkta", ["source.rate.high=0"])


def test_a_child_transfers_at_its_own_rate_and_not_its_parents():
    state = state_of(np.zeros((3, 4, 1)))
    source, brood = started("source", "inherited_rate", state), brood_of(state, [0] * 4000)
    brood = brood.with_traits(**{source.rate.trait: torch.tensor([0.0, 0.6]).repeat(2000)})
    chosen = source.choose(state, brood, generator()).source.view(-1, 2)
    assert not chosen[:, 0].any()
    assert np.allclose(chosen[:, 1].bincount() / 2000, [0.4, 0.3, 0.3], atol=0.03)


def test_rank_de_breeds_each_child_with_its_own_weight_and_crossover():
    x = points(1, 5, 400)
    state = sorted_state(x)
    variation, brood = started("variation", "rank_de_inherited", state), everyone(state)
    weight, crossover = torch.linspace(0.2, 1.2, 5).double(), torch.linspace(0.1, 1, 5).double()
    brood = brood.with_traits(**{variation.inner.weight.trait: weight, variation.inner.crossover.trait: crossover})
    for parent, child in enumerate(variation.breed(state, brood, generator()).numpy()):
        crossed = child != x[0, parent]
        assert crossed.mean() == pytest.approx(crossover[parent].item(), abs=0.07)
        trios = [it for it in permutations(set(range(5)) - {parent}, 3) if 4 not in it[:2]]
        mutants = [x[0, a] + weight[parent].item() * (x[0, b] - x[0, c]) for a, b, c in trios]
        assert any(np.allclose(child[crossed], mutant[crossed]) for mutant in mutants)


def test_the_foreign_point_heads_the_difference_raw_or_matched_to_the_smoothed_moments():
    old, x = points(2, 6, 4), points(2, 6, 4, seed=1) * np.array([1, 0.2])[:, None, None]
    state = sorted_state(x)
    transfer = started("transfer", "foreign_difference", sorted_state(old), weight=0.7, crossover=1)
    transfer.observe(state, None, None, generator())
    mean, deviation = (old.mean(1) + x.mean(1)) / 2, (old.std(1, ddof=1) + x.std(1, ddof=1)) / 2
    kinds = [0.9, 0.1, 0.51, 0.5, 0.2, 1.0]
    brood = brood_of(state, range(6), source=1, mates=torch.arange(11, 5, -1)[:, None])
    children = transfer.breed(state, brood.with_traits(**{transfer.kind.trait: torch.tensor(kinds)}), generator())
    for parent, (child, kind) in enumerate(zip(children, kinds, strict=True)):
        head = x[1, 5 - parent]
        if kind <= 0.5:
            head = mean[0] + deviation[0] * (head - mean[1]) / deviation[1]
        pairs = [(a, c) for a, c in permutations(set(range(6)) - {parent}, 2) if a != 5]
        assert any(np.allclose(child, x[0, a] + 0.7 * (head - x[0, c])) for a, c in pairs)


def test_a_latin_hypercube_has_one_member_in_each_interval_of_each_gene():
    tasks = [Task(None, [0] * 5, [1] * 5)] * 2
    intervals = (start("mo_mtea_pae", tasks).ask().x.view(4, 10, 5) * 10).long()
    assert (intervals.sort(1).values == torch.arange(10)[:, None]).all()
    assert len(intervals.mT.flatten(0, 1).unique(dim=0)) == 20


def map_by_pinv(y, source, target):
    kernel = (source @ source.T + 0.1) ** 5
    square = kernel @ kernel + 1e-5 * np.eye(len(source))
    largest = np.linalg.norm(square, 2)
    inverse = np.linalg.pinv(square, rcond=len(source) * np.spacing(largest) / largest)
    return (y @ source.T + 0.1) ** 5 @ inverse @ kernel @ target


def test_the_kernel_map_equals_the_formula_on_each_tasks_own_genes():
    x, dims = points(3, 8, 6), [4, 6, 5]
    state = state_of(x, tasks=[Task(None, [0] * dim, [1] * dim) for dim in dims])
    ranked = [genes[genes.sum(1).argsort()][:, :dim] for genes, dim in zip(x, dims, strict=True)]
    group, mates = torch.tensor([0, 1, 0, 2, 0]), torch.tensor([[9], [2], [23], [12], [15]])
    brood = Brood(group=group, source=mates[:, 0] // 8, parent=group * 8, mates=mates)
    children = started("transfer", "kernel_map", state).breed(state, brood, generator()).numpy()
    for child, receiver, source, mate in zip(children, group, brood.source, mates, strict=True):
        expected = map_by_pinv(x[source, mate % 8, : dims[source]], ranked[source], ranked[receiver])
        assert np.allclose(child[: dims[receiver]], expected, atol=1e-6)
    assert len(np.unique(children[group == 0, 4:])) == 6  # the other genes are drawn


def test_the_kernel_map_of_a_converged_population_is_cut_off_where_matlab_cuts():
    source, target = 0.5 + 1e-4 * points(30, 40), points(30, 40, seed=1)
    weights = kernel_weights(torch.tensor(source), torch.tensor(source)[None], torch.zeros(30, dtype=torch.int64))
    assert np.allclose(weights.numpy() @ target, map_by_pinv(source, source, target), atol=1e-2)
    assert np.abs(weights.numpy() @ target - target).mean() > 0.1  # without the cut-off it would interpolate


def test_a_snapshot_serves_until_the_next_tenth_of_the_budget_and_maps_the_second_mate():
    first, later = points(2, 8, 6), points(2, 8, 6, seed=1)
    transfer = started("transfer", "kernel_map_snapshot", sorted_state(first))
    for progress, known in [(0.09, first), (1 - 0.9, later)]:
        state = replace(sorted_state(later), progress=progress)
        transfer.observe(state, None, None, generator())
        child = transfer.breed(state, brood_of(state, [0], source=1, mates=torch.tensor([[8, 11]])), generator())
        assert np.allclose(child[0], map_by_pinv(later[1, 3], known[1], known[0]), atol=1e-6)


@pytest.mark.parametrize("front", [3, 12])
def test_one_elite_migrates_in_every_generation_and_a_fifth_more_in_every_fifth(front):
    line = np.linspace(0, 1, 20)
    f = np.stack([line, 1 - line], 1) + (np.arange(20) >= front)[:, None]
    state, source = sorted_state(np.zeros((3, 20, 1)), [f] * 3, runs=50), component("source", "ranked_migrants")
    for step, migrants in enumerate([0, 0, 0, 4, 0, 0, 0, 0, 4]):
        brood = source.choose(replace(state, step=step), everyone(state), generator(step))
        assert (brood.transfers.view(150, 20).sum(1) == 1 + migrants).all()
        assert (brood.mates[~brood.transfers] == -1).all()
        mates, sources = brood.mates[brood.transfers].view(150, -1, 2), brood.source[brood.transfers].view(150, -1)
        assert (mates // 20 == sources[..., None]).all()
        assert (mates[..., 0] % 20 == torch.tensor([0, *range(migrants)])).all()
    assert len((brood.parent[brood.transfers] % 20).unique()) == 20
    assert (sources[:, 1:] == sources[:, 1:2]).all()
    assert 0.3 < (sources[:, 0] == sources[:, 1]).double().mean() < 0.7
    seconds = mates[:, 1:, 1] % 20
    assert all(len(row.unique()) == 4 for row in seconds)
    assert seconds.unique().tolist() == list(range(max(front, 4)))


def test_only_a_tasks_first_migrant_is_a_plain_copy():
    x = points(2, 8, 3)
    state, mates = sorted_state(x), torch.tensor([8, 9, 0, 10, 1])[:, None].expand(-1, 2)
    brood = brood_of(state, [1, 2, 9, 5, 12], mates=mates).replace(source=mates[:, 0] // 8)
    children = started("transfer", "copy_and_kernel_maps", state).breed(state, brood, generator())
    assert (children == state.members[mates[:, 0]]).all(1).tolist() == [True, False, True, False, False]


@pytest.mark.parametrize(
    ("slot", "option", "first"), [("variation", "rank_de_or_sbx", 100), ("transfer", "kernel_maps", 20)]
)
def test_an_operator_is_as_likely_as_its_share_of_survivors_over_the_whole_run(slot, option, first):
    state = sorted_state(points(2, 100, 3))
    portfolio, counts = started(slot, option, state), np.full((2, 2, 2), float(first))
    for step in range(5):
        brood = everyone(state)
        arm = portfolio.assign(state, brood, generator(step))
        gain = points(200, seed=step) * (points(200, seed=9 + step) < 0.1 + 0.6 * (arm == brood.group).numpy())
        portfolio.learn(state, brood, verdict(state, brood, gain), arm)
        for task, used, survived in zip(brood.group, arm, gain > 0, strict=True):
            counts[task, used] += survived, 1
    shares = counts[..., 0] / counts[..., 1]
    assert np.allclose(portfolio.probabilities(), shares / shares.sum(1, keepdims=True), atol=2e-3)


def test_tournament_sbx_has_the_distribution_of_a_plain_loop():
    rng, x, rows = np.random.default_rng(0), points(1, 5, 4), 8000

    def child():
        p, r = (x[0, rng.integers(5, size=2).min()] for _ in range(2))
        genes = p.copy()
        for gene in range(4):
            if rng.random() < 0.5:
                u = rng.random()
                beta = rng.choice([-1, 1]) * (2 * u if u < 0.5 else 1 / (2 - 2 * u)) ** (1 / 21)
                genes[gene] = np.clip((p + r)[gene] / 2 + beta * (p - r)[gene] / 2, 0, 1)
            if rng.random() < 1 / 4:
                u, v = rng.random(), genes[gene]
                down = (2 * u + (1 - 2 * u) * (1 - v) ** 16) ** (1 / 16) - 1 if u <= 0.5 else 0
                genes[gene] += down if u <= 0.5 else 1 - (2 - 2 * u + (2 * u - 1) * v**16) ** (1 / 16)
        return genes

    state = sorted_state(x)
    ours = component("variation", "tournament_sbx").breed(state, brood_of(state, [4] * rows), generator()).numpy()
    plain = np.array([child() for _ in range(rows)])
    assert stats.ks_2samp(ours.round(9), plain.round(9)).pvalue.min() > LEVEL
    from_nearest = [np.abs(made[:, None] - x[0]).min(1).max(1).round(9) for made in (ours, plain)]
    assert stats.ks_2samp(*from_nearest).pvalue > LEVEL


@pytest.mark.parametrize("places", [4, 13, 20])
def test_every_member_breeds_once_in_a_generation_and_in_a_new_order(places):
    state, random, steps = state_of(np.zeros((3, places, 1))), generator(), min(5, places)
    population = started("population", "shuffled_fifth", state)
    parents = [population.plan(replace(state, step=step), random).parent for step in range(2 * steps)]
    first, second = torch.cat(parents[:steps]), torch.cat(parents[steps:])
    assert sorted(first.tolist()) == sorted(second.tolist()) == list(range(3 * places))
    assert not torch.equal(first, second)


@pytest.mark.parametrize("selection", ["moead_raw", "nsga2"])
def test_directions_follow_a_plain_loop_over_the_places_or_over_the_ancestors(selection):
    tasks = [bowl(3, 2), bowl(3, 2, centre=0.6)]
    built, problem = algorithm("mtea_d_tsd", selection=selection), Problem("test", tasks)
    search, origins, survive = start(built, tasks, runs=1, budget=200), [], built.selection.survive

    def spy(state, brood, *more):
        survivors = survive(state, brood, *more)
        origins.append([it if it < 20 else int(brood.parent[it - 20]) for it in survivors.origin.flatten().tolist()])
        return survivors

    built.selection.survive, v = spy, np.zeros((20, 3))
    search.tell(*problem.evaluate(*search.ask()))
    for _ in range(6):
        before = search.state.members.numpy().copy()
        for _ in range(5):
            search.tell(*problem.evaluate(*search.ask()))
            v, before = v[origins[-1]], before[origins[-1]] if selection == "nsga2" else before
        for place, change in enumerate(search.state.members.numpy() - before):
            if change.any():
                v[place] = 0.4 * v[place] + 0.6 * change
        search.ask()
        assert np.allclose(built.source.directions.of(search.state), v)
        assert np.allclose(built.transfer.directions.of(search.state), v)
    assert v.any(1).sum() > 10


def moving(slot, option, v, **parameters):
    """A component, and a state past the warm-up whose members have the directions v[tasks, places, genes]."""
    state = replace(state_of(points(*v.shape, seed=5), runs=parameters.pop("runs", 1)), progress=0.5)
    made = started(slot, option, state, **parameters)
    made.directions.of(state).view(-1, *v.shape).copy_(torch.tensor(v))
    return made, state


def test_a_lender_is_the_best_of_ten_draws_by_cosine_with_equal_and_empty_directions_last():
    v = points(2, 4, 3) - 0.5
    v[1, 1], v[1, 2] = 0, 3 * v[0, 0]
    source, state = moving("source", "similar_directions", v, runs=3000, rate=1.0, lenders=0.5)
    brood = source.choose(state, brood_of(state, torch.arange(3000) * 8), generator())
    assert (brood.mates[:, 0] // 4 == brood.source).all()
    assert (brood.source // 2 == brood.group // 2).all()
    assert brood.transfers.all()

    rng, v = np.random.default_rng(0), v.reshape(8, 3)
    cosine = [v[0] @ it / np.linalg.norm(v[0]) / np.linalg.norm(it) if it.any() else -2 for it in v]
    cosine[0] = cosine[6] = -1
    plain = [max(rng.integers(8, size=10), key=cosine.__getitem__) for _ in range(30_000)]
    shares = np.bincount(brood.mates[:, 0] % 8, minlength=8) / 3000
    assert np.allclose(shares, np.bincount(plain, minlength=8) / 30_000, atol=0.025)


def test_rates_and_credits_follow_the_fate_of_borrowed_steps():
    source, state = moving("source", "similar_directions", points(2, 20, 3) - 0.5)
    brood, random = everyone(state), generator()
    assert not source.choose(replace(state, progress=0.1), brood, random).transfers.any()
    assert not source.choose(replace(state, transfer_enabled=False), brood, random).transfers.any()
    rates, credit, borrowed, expected = [0.2] * 40, np.ones((40, 2), int), 0, 0
    for step in range(60):
        lenders = source.lender.clone()
        chosen = source.choose(state, brood, random)
        now = source.lender
        assert step == 0 or (now == lenders)[credit > 0].all()
        credit[credit == 0] = 1
        borrowed, expected = borrowed + chosen.transfers.sum(), expected + sum(rates)
        survives = points(40, seed=step) < np.linspace(0, 1, 40)
        for place, lender in zip(np.flatnonzero(chosen.transfers), source.entry % 2, strict=True):
            assert chosen.mates[place] == now[place, lender]
            rates[place] = min(0.5, 1.1 * rates[place]) if survives[place] else 0.9 * rates[place] + 0.01
            credit[place, lender] += 1 if survives[place] else -1
        source.observe(state, chosen, verdict(state, chosen, survives), random)
        assert np.allclose(source.rates, rates)
        assert np.array_equal(source.credit.view(40, 2), credit)
    assert max(rates) == 0.5
    assert borrowed == pytest.approx(expected, rel=0.1)


def test_a_borrowed_step_has_the_lenders_heading_and_up_to_twice_the_own_length():
    v = points(2, 4, 3) - 0.5
    v[0, 1] = v[1, 1] = 0
    transfer, state = moving("transfer", "search_direction", v)
    brood = brood_of(state, [1, 0] + [0] * 2000, source=1, mates=torch.tensor([6, 5] + [6] * 2000)[:, None])
    steps = (transfer.breed(state, brood, generator()) - brood.parent_genes(state)).numpy()
    assert not steps[:2].any()
    u = steps[2:] / (2 * np.linalg.norm(v[0, 0]) * v[1, 2] / np.linalg.norm(v[1, 2]))
    assert np.allclose(u, u[:, :1])
    assert stats.kstest(u[:, 0], "uniform").pvalue > LEVEL


def test_a_step_borrowed_within_the_task_is_not_mutated_and_counts_as_variation():
    class Mark(Operator):
        def breed(self, state, brood, random):
            return torch.full_like(brood.parent_genes(state), 0.5)

    seen = []
    task = Task(lambda x: seen.append(x) or (x**2).sum(1), [0] * 3, [1] * 3)
    made, _ = solve(algorithm("mtea_d_tsd", transfer=Mark()), [task] * 2, budget=500).transfers()
    marked, crossed = (np.concatenate(seen) == 0.5).all(1).sum(), made[:, 0, 1].sum() + made[:, 1, 0].sum()
    assert 0.3 < crossed / marked < 0.7


def test_half_of_the_children_subtract_their_mate_as_the_generation_found_it():
    first, later = points(1, 4, 1), points(1, 4, 1, seed=1)
    variation = started("variation", "de_lagged", state_of(first))
    for step, found in [(4, first), (5, later)]:
        state = replace(state_of(later), step=step)
        brood = brood_of(state, [0] * 2000, mates=torch.tensor([[1, 2]] * 2000))
        variation.observe(state, brood, None, generator())
        subtracted = later[0, 1] - (variation.breed(state, brood, generator()).numpy() - later[0, 0]) / 0.5
        lagged = np.isclose(subtracted, found[0, 2])
        assert (lagged | np.isclose(subtracted, later[0, 2])).all()
        assert lagged.mean() == pytest.approx(0.5 if step == 4 else 1, abs=0.04)


@pytest.mark.parametrize("declared", [True, False])
def test_raw_decomposition_replaces_as_a_plain_loop_from_the_least_values_seen(declared):
    f = (1 + points(1, 12, 2)) * [1, 30]
    state = state_of(np.zeros((1, 12, 1)), f, ideal=declared)
    selection = started("selection", "moead_raw", state, replacements=None)
    weights, z = subproblems((2,), 12, 3, False, state.f.device, state.f.dtype).weights[0].T.numpy(), f[0].min(0)
    for step in range(40):
        held, pool = state.f[0].numpy().copy(), points(1, 12, seed=step) < 0.5
        child = held[step % 12] if step % 3 == 0 else (0.9 + points(2, seed=99 + step)) * [1, 30]
        z = np.minimum(z, child)
        takes = [pool[0, i] and max(w * (child - z)) <= max(w * (held[i] - z)) for i, w in enumerate(weights)]
        state, outcome = judge(selection, state, brood_of(state, [0], pool=torch.tensor(pool)), child)
        assert outcome.newborn[0].tolist() == takes


def test_a_borrowed_step_competes_in_the_neighbourhood_nine_times_in_ten():
    state = state_of(np.zeros((2, 100, 1)), points(2, 100, 2))
    brood = component("selection", "moead_raw").choose_mates(state, brood_of(state, [7] * 2000, 1), 1, generator())
    assert (brood.pool.sum(1) == 10).double().mean() == pytest.approx(0.9, abs=0.02)
