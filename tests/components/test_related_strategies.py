"""The parts with which tasks share a strategy's shape and points, and which run it beside a population."""

import numpy as np
import pytest
import torch
from scipy import stats
from scipy.spatial.distance import cdist

import composer
from composer.components.partners import redrawn, short_lists
from composer.components.strategy.distribution import Distribution
from composer.components.strategy.ties import Ties
from composer.engine.space import Space
from composer.problems import Problem, Task
from tests.support import algorithm, component, generator, solve, start, state_of

SLOTS = {"source": "portfolio_near", "transfer": "portfolio_mixing", "mutation": "none", "selection": "by_lane"}


def beside(**changes):
    lane = component("variation", "related_cma_es", **changes)
    return algorithm("nsga2", variation=component("variation", "cma_es_beside_portfolio", lane=lane), **SLOTS)


def best_values(search):
    return search.state.f.amin((1, 2)).view(search.space.runs, -1).numpy()


def space_of(tasks, runs=2):
    return Space(tasks, runs=runs, pop_size=4, device=torch.device("cpu"), dtype=torch.float64)


def test_partners_are_the_nearest_tasks_of_the_same_run_whatever_the_units_of_the_features():
    features = np.random.default_rng(0).random((40, 2))
    features[1] = features[0]
    space = space_of([Task(None, [0], [1], features=row * [1e6, 1e-3]) for row in features])
    lists = short_lists(space, 3, generator()).numpy()
    distances = cdist(*[features / features.std(0)] * 2) + np.diag(np.full(40, np.inf))
    np.testing.assert_array_equal(lists[40:], lists[:40] + 40)
    np.testing.assert_allclose(np.take_along_axis(distances, lists[:40], 1), np.sort(distances)[:, :3])


@pytest.mark.parametrize("tasks", [2, 4, 30])
def test_without_features_a_list_holds_different_other_tasks_of_the_run_also_after_redrawing(tasks):
    space, random = space_of([Task(None, [0], [1])] * tasks), generator()
    lists = first = short_lists(space, 5, random)
    for _ in range(20):
        lists = redrawn(space, lists, torch.rand(lists.shape, generator=random) < 0.3, random)
        for group, listed in enumerate(lists.tolist()):
            assert len({group, *listed}) == 1 + min(5, tasks - 1)
            assert {partner // tasks for partner in listed} == {group // tasks}
    assert torch.equal(lists, first) == (tasks < 30)


def test_ties_equal_a_plain_loop_over_pairs_of_tasks():
    """Tasks 1 and 2 get alike updates, and task 3 its own."""
    rng, n, tasks, rate = np.random.default_rng(0), 4, 3, 0.08
    state, eye = state_of(np.full((tasks, 4, n), 0.5)), np.eye(n)
    ones = torch.ones(tasks, n, dtype=torch.float64)
    whole = Distribution.round(ones / 2, ones[:, :1] / 5, ones, separable=False)
    partners = short_lists(state.space, 2, generator())
    ours, common = Ties(whole, partners), rng.normal(size=(n, n))
    trend, evidence, ever_tied = np.zeros((tasks, n, n)), np.zeros((tasks, tasks)), set()

    def unit(matrix):
        return matrix / max(np.linalg.norm(matrix), 1e-150)

    for _ in range(12):
        update = 0.02 * (rng.normal(size=(tasks, n, n)) + np.array([common, common, -common]))
        update += update.transpose(0, 2, 1)
        factor, expected = whole.factor.numpy().copy(), []
        change = [u - eye * u.trace() / n for u in update]
        for t in range(tasks):
            tied = []
            for k in partners[t].tolist():
                agreement = (unit(change[t]) * unit(trend[k])).sum() + (unit(change[k]) * unit(trend[t])).sum()
                evidence[t, k] = np.clip(evidence[t, k] + agreement * np.sqrt(n * (n + 1) / 2) / 2 - 0.05, -8, 8)
                ratio = np.linalg.solve(factor[t], factor[k])
                ratio = ratio / (ratio.trace() / n) - eye
                if evidence[t, k] > 1 and (ratio**2).sum() / n < 2:
                    tied.append((ratio, change[k]))
                    ever_tied.add((t, k))
            pull = eye + 0.3 * sum(ratio for ratio, _ in tied) / (len(tied) + 1)
            borrowed = min(1, 0.05 / rate) * sum((f for _, f in tied), 0 * eye)
            expected.append((factor[t] @ pull, update[t] + borrowed * min(1, 0.7 / (np.linalg.norm(borrowed) + 1e-99))))
        trend = 0.96 * trend + [unit(f) for f in change]

        whole.factor, shared = ours.share(state, whole, partners, None, torch.tensor(update), rate * ones[:, :1])
        np.testing.assert_allclose(whole.factor, [a for a, _ in expected], atol=1e-12)
        np.testing.assert_allclose(shared, [u for _, u in expected], atol=1e-12)
        whole.reshape(shared, None)
    assert ever_tied == {(0, 1), (1, 0)}


def ellipsoid(centre, rotation_seed, offset=0.0, unit=1.0):
    rotation, weights = stats.ortho_group.rvs(6, random_state=rotation_seed), np.logspace(0, 6, 6)
    return Task(lambda x: offset + unit * (((x - centre) @ rotation) ** 2 * weights).sum(1), [-5] * 6, [5] * 6)


def test_tasks_of_one_shape_are_tied_and_solved_sooner_though_their_optima_lie_apart():
    tasks = [ellipsoid(centre, 0) for centre in (-2, 0.5, 2)]
    tied, alone = (solve(beside(ties=ties, probes=False), tasks, runs=4, budget=900) for ties in (True, False))
    assert np.median(best_values(tied)) < 0.01 * np.median(best_values(alone))
    # A tie makes no child, and is counted all the same.
    assert tied.transfers()[0].sum() > 1.1 * alone.transfers()[0].sum()


@pytest.mark.parametrize("control", [{"transfer_enabled": False}, {"own_source": True}], ids=str)
def test_under_either_control_a_task_is_untouched_by_what_the_others_are(control):
    """Both partners follow the same course but for its direction, so the first task gets the same random numbers."""

    def first_task(partner, **control):
        return solve(beside(), [ellipsoid(1, 0), partner], runs=1, budget=150, **control)

    searches = [first_task(ellipsoid(1.1, seed), **control) for seed in (0, 1)]
    assert torch.equal(*(search.algorithm.variation.lane.distribution.factor[0] for search in searches))
    assert all(np.count_nonzero(search.transfers()[0]) == 2 for search in searches)
    free = [first_task(ellipsoid(1.1, seed)) for seed in (0, 1)]
    assert not torch.equal(*(search.algorithm.variation.lane.distribution.factor[0] for search in free))


def test_neither_a_constant_nor_another_unit_changes_the_points_that_are_tried():
    def genes(**change):
        return solve(beside(), [ellipsoid(1, 0, **change), ellipsoid(1.2, 0)], runs=2, budget=400).state.x

    np.testing.assert_allclose(genes(offset=-3e4, unit=0.125), genes(), atol=1e-9)


def test_probes_of_the_partners_mean_speed_up_a_family_of_near_tasks():
    features = np.linspace(0.3, 0.5, 40)[:, None]
    tasks = Problem.family(lambda x, p: np.abs(x - p).sum(1), features, [0] * 12, [1] * 12).tasks
    probing, alone = (solve(beside(probes=probes), tasks, runs=1, budget=200) for probes in (True, False))
    assert np.median(best_values(probing)) < 0.5 * np.median(best_values(alone))


def test_nothing_is_kept_for_every_pair_of_tasks():
    def size(value):
        parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        return value.numel() if isinstance(value, torch.Tensor) else sum(map(size, parts))

    def learned(count):
        tasks = Problem.family(lambda x, p: ((x - p) ** 2).sum(1), np.linspace(0, 1, count)[:, None], [0] * 2, [1] * 2)
        return size(solve(beside(), tasks.tasks, runs=1, budget=30).state_dict()["components"])

    assert learned(400) < 4.4 * learned(100)


def test_the_population_gets_more_only_where_it_pays_and_tasks_spend_equally():
    """A strategy stays in one of Rastrigin's dips, from which a change of one gene still finds a lower one."""
    rugged = Task(lambda x: (x**2 - 100 * np.cos(2 * np.pi * x)).sum(1), [-30] * 6, [20] * 6)
    built = beside(restarts=False)
    search = solve(built, [ellipsoid(1, 0), rugged], runs=6, pop_size=20, budget=1200, transfer_enabled=False)
    smooth_share, rugged_share = built.variation.share.reshape(6, 2).mean(0)
    assert smooth_share < 0.08 < rugged_share
    assert np.abs(search.spent - 1200).max() < 30


def test_the_population_gets_more_the_longer_the_best_cost_has_stood():
    """Nothing ever improves on a constant, so all but the first population was spent since the last fall."""
    built = beside(restarts=False)
    solve(built, [Task(lambda x: 0 * x[:, 0], [0] * 3, [1] * 3)], runs=1, pop_size=20, budget=2000)
    assert built.variation.share == pytest.approx(0.05 + 0.45 * (1980 / 2000) ** 2, abs=0.01)


def test_a_better_basin_that_the_population_finds_is_polished_by_the_strategy():
    """Each gene has a wide dip and a lower, narrow one, which only a change of that one gene is likely to reach."""

    def dips(x):
        return np.minimum(0.1 + (x - 0.3) ** 2, 5 * (x - 0.9) ** 2) @ np.logspace(0, 1, 4)

    tasks = [Task(dips, [0] * 4, [1] * 4)]
    polished, plain = (solve(beside(polish=on), tasks, runs=9, pop_size=20, budget=4000) for on in (True, False))
    assert np.median(best_values(polished)) < 1e-15 < 1e-12 < np.median(best_values(plain))


def test_a_penalty_on_mirrored_samples_lets_the_step_shrink_beside_a_wall():
    """Seen from afar, an optimum near a wall and its mirror image are one flat bottom."""
    tasks = [Task(lambda x: ((x - 0.2) ** 4).sum(1), [0] * 50, [1] * 50)]
    errors = [best_values(solve(beside(wall_penalty=p), tasks, runs=4, budget=2500)) for p in (0.05, 0)]
    assert np.median(errors[0]) < 0.01 * np.median(errors[1])


def test_the_generations_of_a_halted_run_do_not_grow():
    built, task = beside(), ellipsoid(1, 0)
    search, problem = start(built, [task], runs=2, budget=400), Problem("p", [task])
    while not search.done:
        search.tell(*problem._assess(*search.ask()))
        search.halt(np.array([True, False]))
    assert built.variation.lane.size.tolist() == [9, 9]


def test_with_a_choice_and_a_real_the_share_of_children_from_the_best_member_grows_from_nothing():
    kinds = composer.Choice(["a", "b"]), composer.Integer(0, 9)
    tasks = [Task(lambda v: v["x"], variables={"x": composer.Real(0, 1), f"k{n}": k}) for n, k in enumerate(kinds)]
    tasks.append(Task(lambda v: v["n"], variables={"n": composer.Integer(0, 999), "k0": kinds[0]}))
    state = solve(beside(), tasks, runs=20, pop_size=100, budget=100).state
    selection = component("selection", "elitist_greedy")
    selection.start(state, random := generator())
    group = state.space.each_group(100)
    for generation in range(1, 13):
        brood = selection.choose_parents(state, composer.Brood(group=group, source=group), random)
        shares = (brood.parent == state.best_member(group)).view(20, 3, 100).double().mean((0, 2))
        np.testing.assert_allclose(shares, [0.8 * min(1, generation / 10), 0.8, 0.8], atol=0.04)


def test_a_task_with_a_choice_starts_with_more_children_from_its_population():
    kinds = composer.Choice(["a", "b"]), composer.Integer(0, 9)
    tasks = [Task(lambda v: v["x"], variables={"x": composer.Real(0, 1), f"k{n}": k}) for n, k in enumerate(kinds)]
    assert solve(beside(), tasks, runs=1, budget=10).algorithm.variation.share.tolist() == [0.4, 0.05]


def test_on_several_objectives_the_lane_meets_an_equality_that_the_usual_moves_miss():
    def objectives(x):
        return np.column_stack([x[:, 0], 1 - x[:, 0] + x[:, 1] ** 2])

    task = Task(objectives, [0] * 5, [1] * 5, 2, equalities=lambda x: x[:, 1:] - x[:, :1] / 2, tolerance=1e-6)

    def feasible(algo, **slots):
        search = start(algorithm(algo, **slots), [task], runs=12, budget=3000)
        problem = Problem("p", [task])
        while not search.done:
            search.tell(*problem._assess(*search.ask()))
        return int(search.state.feasible.any(1).sum())

    assert feasible("medley2") >= 8
    assert feasible("nsga2", variation="cma_es_until_feasible") >= 8
    assert feasible("nsga2", variation="portfolio") <= 1
