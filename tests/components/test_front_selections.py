"""VaEA, DDEA+NS, AR-MOEA and CMOPSO, each beside a plain loop that follows its description word for word."""

from contextlib import nullcontext

import moocore
import numpy as np
import pytest
import torch

from composer import Task
from composer.config import compose_algorithm
from composer.kernels import costs
from composer.kernels.routes import device_routes
from composer.kernels.weights import two_layers
from tests.support import (
    algorithm,
    bowl,
    brood_of,
    check_result,
    component,
    everyone,
    generator,
    judge,
    solve,
    state_of,
)

SELECTIONS = ["vaea", "ddeans", "ar_moea", "truncation"]
PRESETS = ["vaea", "ddeans", "ar_moea", "cmopso"]
ROUTES = pytest.mark.parametrize("route", [nullcontext, device_routes], ids=["loops", "torch"])
SIZE = 16


def clouds(random, points, n_obj):
    """One cloud for each group: a single front, a front with close pairs, a few fronts, and many."""
    directions = random.random((4, points, n_obj)) + 0.05
    directions[1, 1::2] = directions[1, ::2] + 0.02 * random.random((points // 2, n_obj))
    depth = np.array([0, 0.005, 0.3, 3])[:, None, None] * random.random((4, points, 1))
    return directions / np.linalg.norm(directions, axis=2, keepdims=True) * (1 + depth) * np.arange(1, n_obj + 1)


def ordered(selection, f):
    """The survivors among the contestants f[groups, 2 SIZE, objectives], best first."""
    state = state_of(np.zeros((len(f), SIZE, 1)), f[:, :SIZE])
    return selection.order(state, torch.from_numpy(f), state.space.group, SIZE, generator())[:, :SIZE].tolist()


def whole_fronts(f, size):
    """The points of the fronts that fit, and those of the next front."""
    rank = moocore.pareto_rank(f)
    last = np.sort(rank)[size - 1]
    return np.flatnonzero(rank < last).tolist(), np.flatnonzero(rank == last).tolist()


def angle(a, b):
    a, b = a / np.linalg.norm(a), b / np.linalg.norm(b)
    return 2 * np.arcsin(np.linalg.norm(a - b) / 2)


def plain_vaea(f, size):
    kept, waiting = whole_fronts(f, size)
    f = (f - f[kept + waiting].min(0)) / np.ptp(f[kept + waiting], axis=0)
    total, exchanges = f.sum(1), 0
    if not kept:
        kept = {min(waiting, key=lambda p: angle(f[p], axis)) for axis in np.eye(f.shape[1])}
        kept = list(kept | set(sorted(waiting, key=total.__getitem__)[: f.shape[1]]))
        waiting = [p for p in waiting if p not in kept]
    while len(kept) < size:
        kept.append(max(waiting, key=lambda p: min(angle(f[p], f[k]) for k in kept)))
        waiting.remove(kept[-1])
        least, p, k = min(((angle(f[p], f[k]), p, k) for p in waiting for k in kept), default=(np.inf, 0, 0))
        if least < np.pi / (2 * (size + 1)) and total[p] < total[k]:
            kept[kept.index(k)], waiting[waiting.index(p)], exchanges = p, k, exchanges + 1
    return set(kept), exchanges


@ROUTES
def test_vaea_equals_its_plain_loop(route):
    exchanges = 0
    for seed in range(12):
        f = clouds(np.random.default_rng(seed), 2 * SIZE, 2 + seed % 3)
        with route():
            found = ordered(component("selection", "vaea"), f)
        for survivors, points in zip(found, f, strict=True):
            if len(whole_fronts(points, 1)[1]) > 1:  # or else the best point is the origin, which has no angle
                expected, count = plain_vaea(points, SIZE)
                assert set(survivors) == expected
                exchanges += count
    assert exchanges > 10


def plain_ddea(f, count):
    """The extreme points of a front, and then the others in the order of their picking."""
    f = (f - (f.min(0) - 1e-6)) / (f.max(0) - (f.min(0) - 1e-6))
    lines = np.maximum(f / f.sum(1, keepdims=True), 1e-6)
    extremes = {int((f * np.where(axis, 1, 1e6)).max(1).argmin()) for axis in np.eye(f.shape[1])}
    picked = list(extremes)
    while len(picked) < count:
        waiting = [p for p in range(len(f)) if p not in picked]
        gap = {p: min(np.linalg.norm(lines[p] - lines[k]) for k in picked) for p in waiting}
        pivot = max(waiting, key=gap.get)
        near = [p for p in waiting if np.linalg.norm(lines[p] - lines[pivot]) <= gap[p]]
        picked.append(min(near, key=lambda p: (f[p] / lines[pivot]).max()))
    return extremes, picked[len(extremes) :]


@ROUTES
@pytest.mark.parametrize("seed", range(6))
def test_ddeans_orders_every_front_as_its_plain_loop_does(seed, route):
    f = clouds(np.random.default_rng(seed), 2 * SIZE, 2 + seed % 3)
    with route():
        found = ordered(component("selection", "ddeans"), f)
    for survivors, points in zip(found, f, strict=True):
        rank = moocore.pareto_rank(points)
        assert rank[survivors].tolist() == sorted(rank)[:SIZE]
        for level in set(rank[survivors]):
            front = np.flatnonzero(rank == level).tolist()
            ours = [front.index(p) for p in survivors if p in front]
            extremes, others = plain_ddea(points[front], len(ours))
            assert set(ours[: len(extremes)]) <= extremes
            assert ours[len(extremes) :] == others


def test_ddeans_takes_a_random_subset_of_too_many_extremes():
    f = np.vstack([-np.arange(1.0, SIZE)[:, None] * np.ones(3), 1 + np.eye(3), np.full((SIZE - 2, 3), 9)])
    last = [survivors[-1] for survivors in ordered(component("selection", "ddeans"), np.tile(f, (300, 1, 1)))]
    assert np.bincount(last)[SIZE - 1 :] == pytest.approx([100] * 3, abs=30)


def plain_truncation(f, size):
    kept, waiting = whole_fronts(f, size)
    span = np.ptp(f[whole_fronts(f, 1)[1]], axis=0)
    f = f / np.where(span > 0, span, 1)
    while len(kept) + len(waiting) > size:
        waiting.remove(min(waiting, key=lambda p: sorted(np.linalg.norm(f[p] - f[q]) for q in waiting if q != p)))
    return set(kept + waiting)


@ROUTES
@pytest.mark.parametrize("seed", range(6))
def test_truncation_equals_its_plain_loop(seed, route):
    f = clouds(np.random.default_rng(seed), 2 * SIZE, 2 + seed % 3)
    with route():
        found = ordered(component("selection", "truncation"), f)
    assert [set(survivors) for survivors in found] == [plain_truncation(points, SIZE) for points in f]


def slid_distances(points, references):
    """From each point to each reference point, once that has slid to the foot of the point nearest to its ray."""
    slid = []
    for ray in references / np.linalg.norm(references, axis=1, keepdims=True):
        feet = np.outer(points @ ray, ray)
        slid.append(feet[np.linalg.norm(points - feet, axis=1).argmin()])
    return np.linalg.norm(points[:, None] - np.array(slid), axis=2)


def igd_ns(distances):
    idle = np.setdiff1d(np.arange(len(distances)), distances.argmin(0))
    return distances.min(0).sum() + distances[idle].min(1).sum()


def fill_by_angle(chosen, points, count):
    """The numbers of the points that are added to the vectors `chosen`, to make `count` in all."""
    added = []
    gaps = np.array([min(angle(point, other) for other in chosen) for point in points])
    while len(chosen) + len(added) < count and len(added) < len(points):
        added.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, [angle(point, points[added[-1]]) for point in points])
        gaps[added] = -1
    return added


class PlainArMoea:
    def __init__(self, members):
        self.ideal, self.archive = members.min(0), members[:0]
        self.renew(members, members)

    def shift(self, f):
        return np.maximum(f - self.ideal, 1e-6)

    def renew(self, members, children):
        self.ideal = np.minimum(self.ideal, children.min(0))
        self.archive = moocore.filter_dominated(np.vstack([self.archive, children]))
        self.references = two_layers(len(members), members.shape[1])
        if len(self.archive) > 1:
            lattice, points = self.references * (members.max(0) - self.ideal), self.shift(self.archive)
            distances = slid_distances(points, lattice)
            first = np.unique(distances.argmin(0))
            rest = np.setdiff1d(np.arange(len(points)), first)
            kept = np.sort([*first, *rest[fill_by_angle(points[first], points[rest], 3 * len(lattice))]])
            self.archive, points = self.archive[kept], points[kept]
            valid = lattice[np.unique(distances[first].argmin(1))]
            self.references = np.vstack([valid, points[fill_by_angle(valid, points, len(lattice))]])

    def survivors(self, members, children):
        """The survivors' objectives, and the IGD-NS that is left without each."""
        self.renew(members, children)
        f = np.vstack([members, children])
        kept, waiting = whole_fronts(f, len(members))
        distances = slid_distances(self.shift(f[waiting]), self.references)
        while len(kept) + len(waiting) > len(members):
            victim = np.argmin([igd_ns(np.delete(distances, p, 0)) for p in range(len(waiting))])
            distances, waiting = np.delete(distances, victim, 0), waiting[:victim] + waiting[victim + 1 :]
        f = f[kept + waiting]
        distances = slid_distances(self.shift(f), self.references)
        return {tuple(point): igd_ns(np.delete(distances, p, 0)) for p, point in enumerate(f)}


@ROUTES
@pytest.mark.parametrize("n_obj", [2, 3, 4])
def test_ar_moea_equals_its_plain_loop_over_several_steps(n_obj, route):
    random = np.random.default_rng(n_obj)
    state, selection = state_of(np.zeros((4, SIZE, 1)), clouds(random, SIZE, n_obj)), component("selection", "ar_moea")
    plain = [PlainArMoea(members) for members in state.f.numpy()]
    with route():
        selection.start(state, generator())
        for _ in range(5):
            children = clouds(random, SIZE, n_obj)
            before, (state, _) = state, judge(selection, state, everyone(state), children)
            for group, model in enumerate(plain):
                without = model.survivors(before.f[group].numpy(), children[group])
                survivors = [tuple(point) for point in state.f[group].tolist()]
                assert set(survivors) == set(without)
                assert np.diff([without[point] for point in survivors]).max() < 1e-12  # the most missed come first
                archive = selection.archive[group].numpy()
                np.testing.assert_array_equal(archive[archive[:, 0] < 1e9], model.archive)
    assert len(plain[0].archive) == 3 * len(two_layers(SIZE, n_obj))


@ROUTES
@pytest.mark.parametrize("name", SELECTIONS)
def test_the_feasible_survive_first_and_then_the_least_violating_even_among_ties(name, route):
    random = np.random.default_rng(0)
    f = random.integers(3, size=(6, 2 * SIZE, 3)).astype(float)
    f[0] = 1
    infeasible = random.random((6, 2 * SIZE)) < np.array([0, 0, 0.3, 0.7, 0.97, 1])[:, None]
    f[infeasible] = costs.infeasible(torch.float64) * random.integers(800, 804, (infeasible.sum(), 1))
    selection = component("selection", name)
    with route():
        selection.start(state_of(np.zeros((6, SIZE, 1)), f[:, :SIZE]), generator())
        found = ordered(selection, f)
    for survivors, points, excluded in zip(found, f, infeasible, strict=True):
        assert len(set(survivors)) == SIZE
        level = np.where(excluded, points[:, 0], 0)
        assert level[survivors].tolist() == sorted(level)[:SIZE]


@pytest.mark.parametrize("name", SELECTIONS)
def test_a_task_is_selected_alike_alone_and_beside_one_with_more_objectives(name):
    f = clouds(np.random.default_rng(0), 2 * SIZE, 2)[1:3]
    found = []
    for width in (2, 4):
        padded = np.pad(f, ((0, 0), (0, 0), (0, width - 2)))
        tasks = [Task(None, [0], [1], n_obj, ideal=[0] * n_obj) for n_obj in (2, width)]
        state, selection = state_of(np.zeros((2, SIZE, 1)), padded[:, :SIZE], tasks=tasks), component("selection", name)
        selection.start(state, generator())
        found.append(selection.order(state, torch.from_numpy(padded), state.space.group, SIZE, generator())[0, :SIZE])
    assert found[0].tolist() == found[1].tolist()


@pytest.mark.parametrize("name", ["vaea", "ddeans"])
@pytest.mark.parametrize("ideal", [True, False])
def test_an_outlying_extreme_is_taken_for_a_penalty_only_without_a_declared_ideal(name, ideal):
    along = np.linspace(0.1, 0.9, 2 * SIZE)
    f = np.column_stack([along, 1 - along])[None]
    f[0, -1] = [0, 1e6]
    state = state_of(np.zeros((1, SIZE, 1)), f[:, :SIZE], ideal=ideal)
    state.fence = torch.ones_like(state.ideal)
    order = component("selection", name).order(state, torch.from_numpy(f), state.space.group, SIZE, generator())
    assert (2 * SIZE - 1 in order[0, :SIZE]) == ideal


def leaders_and_velocities(state, brood, **parameters):
    """Breed twice with the same draws: from rest, which shows r2 (w - x), and with velocities of 1, which adds r1."""
    swarm, made = component("variation", "competitive_swarm", **parameters), []
    for speed in (0, 1):
        state.traits = {"velocity": torch.full_like(state.members, speed)}
        rows = brood.replace(traits={})
        made.append((swarm.breed(state, rows, generator()), rows.trait(state, "velocity")))
    return made


def test_a_particle_follows_the_elite_at_the_smaller_angle_and_keeps_its_velocity():
    # Member i is 1 in gene i alone, so a child's positive step names its leader. The first four are the elites.
    f = np.array([[1, 9], [3, 5], [6, 2], [9, 1], [7, 8], [10, 10]], float)
    state, rows = state_of(np.eye(6)[None], f[None]), 6000
    (child, velocity), (pushed, faster) = leaders_and_velocities(state, brood_of(state, [4] * rows), elites=4)
    leader, pull, inertia = velocity.argmax(1), -velocity[:, 4], faster - velocity
    pairs = [(a, b) for a in range(4) for b in range(a)]
    expected = np.bincount([min(pair, key=lambda e: angle(f[e], f[4])) for pair in pairs], minlength=6) / len(pairs)
    assert np.bincount(leader, minlength=6) / rows == pytest.approx(expected, abs=0.025)
    torch.testing.assert_close([child, pushed], [state.members[4] + velocity, state.members[4] + faster])
    assert ((velocity != 0).sum(1) == 2).all()
    draws = torch.column_stack([pull, velocity.amax(1), inertia]).numpy()
    assert (
        pytest.approx(np.tile([0, 0.25, 0.5, 1], (8, 1)), abs=0.03) == np.quantile(draws, [0, 0.25, 0.5, 1], axis=0).T
    )
    assert np.corrcoef(draws.T) == pytest.approx(np.eye(8), abs=0.05)


def test_with_one_objective_the_better_elite_leads_and_a_transfer_follows_the_source():
    state = state_of(np.eye(8).reshape(2, 4, 8), [[[1], [2], [3], [4]], [[9], [5], [7], [6]]])
    (_, velocity), _ = leaders_and_velocities(state, brood_of(state, [0] * 3000, source=1), elites=3)
    assert np.bincount(velocity.argmax(1), minlength=8) / 3000 == pytest.approx([0] * 5 + [2 / 3, 0, 1 / 3], abs=0.03)


def test_a_sweep_changes_the_velocity_of_its_gene_alone():
    state = state_of(np.random.default_rng(0).random((1, 6, 3)))
    _, (child, velocity) = leaders_and_velocities(state, brood_of(state, [0, 1], gene=torch.tensor([2, 0])))
    assert (velocity != 1).tolist() == [[False, False, True], [True, False, False]]
    torch.testing.assert_close(child[:, 0], (state.members[:2] + velocity)[[0, 1], [2, 0]])


@pytest.mark.parametrize("algo", PRESETS)
def test_each_preset_spreads_along_a_front_within_its_constraint(algo):
    tasks = [bowl(5, 2, constraints=lambda x: 0.5 - x[:, 0]), bowl(4)]
    search = solve(algo, tasks, pop_size=20, budget=2000)
    check_result(search, tasks, 2000)
    f, usable = search.objectives()
    assert usable.all()
    # The front is f1 + f2 = 1, with f1 from 0.5 to 1.
    assert np.median(f[:, 0].sum(2)) < 1.02
    assert (f[:, 0, :, 0].min(1) < 0.55).all() and (f[:, 0, :, 0].max(1) > 0.95).all()
    assert f[:, 1, :, 0].min(1).max() < 1e-3


@pytest.mark.parametrize("algo", PRESETS)
@pytest.mark.parametrize("population", ["shrinking", "coordinate_sweep", "multifactorial"])
def test_each_preset_runs_with_uneven_broods_failures_and_single_precision(algo, population):
    plain = bowl(4, 3)
    fragile = Task(lambda x: np.where(x[:, :1] > 1.5, np.nan, plain.evaluate(x)), plain.lower, plain.upper, 3)
    tasks = [fragile, bowl(6, 2, constraints=lambda x: x[:, 1:] - 0.6), bowl(2), bowl(13, 12)]
    hybrid = algorithm(algo, population=population, source="rmp")
    check_result(solve(hybrid, tasks, pop_size=9, budget=200, dtype=torch.float32), tasks, 200)


def test_ar_moea_keeps_its_archive_for_the_tasks_that_it_serves_in_turn():
    tasks = [bowl(4, 2), bowl(4, 2)]
    shared = compose_algorithm("nsga2", ["selection=by_task", "+selection@selection.options.third=ar_moea"])
    check_result(solve(shared, tasks * 2, runs=1, budget=200), tasks * 2, 200)
    archived = (shared.selection.options["third"].archive[..., 0] < 1e9).sum(1)
    assert archived[2] > 10 > archived[[0, 1, 3]].max()
