"""The components with which medley2 finds a front."""

from dataclasses import replace

import moocore
import numpy as np
import pytest
import torch

from composer.components.mutation.no_repeats import NoRepeats
from composer.components.nesting.handover import Handover
from composer.components.selection.normalised import Normalised
from composer.engine import Children, Selection
from composer.kernels import costs
from composer.problems import Integer, Problem, Real, Task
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
    start,
    state_of,
)

LINE = np.linspace(0, 1, 200)
ZDT1_FRONT = np.column_stack([LINE, 1 - np.sqrt(LINE)])


def design(**slots):
    return algorithm("medley2", **slots)


def zdt1(change=lambda f, x: f, **more):
    def objectives(x):
        g = 1 + 9 * x[:, 1:].mean(1)
        return change(np.column_stack([x[:, 0], g - np.sqrt(x[:, 0] * g)]), x)

    return Task(objectives, [0] * 5, [1] * 5, 2, **more)


def igd(task, undo=lambda f: f, front=ZDT1_FRONT):
    f, usable = solve(design(), [task], runs=5, pop_size=24, budget=1000).objectives()
    return np.median([moocore.igd(undo(f[run, 0, usable[run, 0]]), front) for run in range(5)])


class Witness(Selection):
    """Keeps what it was shown."""

    def survive(self, state, brood, children, size, random):
        self.state, self.children = state, children


def shown(selection, f, progress=0.0, ideal=None):
    """The members' costs as `selection` shows them to its inner one."""
    tasks = [Task(None, [0], [1], 2, ideal=ideal)]
    state = replace(state_of(np.zeros((1, len(f), 1)), [f], tasks=tasks), progress=progress)
    if not hasattr(selection, "scale"):
        selection.start(state, generator())
    selection.survive(state, everyone(state), Children(x=state.members, f=state.f[0], most=len(f)), len(f), generator())
    assert torch.equal(selection.inner.children.f, selection.inner.state.f[0])
    return selection.inner.state.f[0].numpy()


def test_normalised_objectives_span_the_unit_box_and_add_a_share_of_their_sum():
    huge = 900 * costs.infeasible(torch.float64)
    f = shown(Normalised(inner=Witness(), trade_off=0.1), [[5, 3000], [6, 1500], [9, 1000], [huge, huge]])
    np.testing.assert_allclose(f, [[0.1, 1.1], [0.3, 0.3], [1.1, 0.1], [huge, huge]])


@pytest.mark.parametrize(("shrunk", "progress", "ratio"), [(2, 0, 2), (2, 0.2, 2 ** np.exp(-1)), (100, 0, 3)])
def test_the_ratio_of_the_scales_lags_behind_the_extents_within_the_band(shrunk, progress, ratio):
    selection = Normalised(inner=Witness(), drift=5, band=3, trade_off=0)
    shown(selection, [[0, 1], [1, 0]])
    first, second = shown(selection, [[0, 1], [1 / shrunk, 0]], progress).max(0)
    assert second / first == pytest.approx(ratio)


def test_a_declared_ideal_is_trusted_only_near_the_members():
    f = shown(Normalised(inner=Witness(), trust=0.5, trade_off=0), [[0.25, 101], [1, 100]], ideal=[0, 0])
    np.testing.assert_allclose(f, [[0.25, 1], [1, 1 / 3]])


def test_units_that_are_powers_of_two_change_no_point_of_the_search():
    plain, scaled = (
        solve(design(), [zdt1(lambda f, x, unit=unit: f * unit), bowl(5, 2)], budget=200).solutions().x
        for unit in ([1, 1], [2.0**20, 2.0**-10])
    )
    np.testing.assert_allclose(scaled, plain, atol=1e-9)


def test_a_loose_ideal_and_a_penalty_leave_the_front_about_as_good():
    # 24 points that are spread evenly over this front have an IGD of 0.016.
    assert igd(zdt1()) < 0.025
    assert igd(zdt1(lambda f, x: f * [1, 1000] + 100, ideal=[0, 0]), lambda f: (f - 100) / [1, 1000]) < 0.035
    penalised = zdt1(lambda f, x: np.where((x[:, :1] < 0.05) & [False, True], 1e10, f))
    assert igd(penalised, front=ZDT1_FRONT[10:]) < 0.03


def test_the_archive_spreads_the_result_over_a_front_that_few_directions_meet():
    def curve(x):  # three objectives, whose front is a line
        return np.column_stack([x[:, 0], x[:, 0], 1 - x[:, 0]]) + (x[:, 1:] - 0.4) ** 2

    def widest_gap(selection):
        x = solve(design(selection=selection), [Task(curve, [0, 0], [1, 1], 3)], runs=10, pop_size=30, budget=1500)
        return np.diff(np.sort(x.solutions().x[:, 0, :, 0]), prepend=0, append=1).max(1).mean()

    assert widest_gap("moead_archived") < 2 / 29 < widest_gap("moead_normalised")


@pytest.mark.parametrize("seed", range(4))
def test_the_archive_keeps_what_a_plain_loop_keeps(seed):
    rng = np.random.default_rng(seed)
    f = rng.dirichlet([1] * (2 + seed % 2), 40) + 0.05 * rng.random((40, 1))
    f[-1], f[-2, :2] = f[0], (f[:, 0].min() - 1e-4, 5000)  # a repeat, and a tiny lead bought with a huge loss
    f *= [1, 1e4, 1e-3][: f.shape[1]]
    state = state_of(np.zeros((1, 10, 1)), [f[:10]], ideal=False)
    points = (f - f.min(0)) / np.ptp(f[:10], axis=0)
    points += 0.0001 * points.sum(1, keepdims=True)
    kept = list(np.flatnonzero(moocore.is_nondominated(points[:-1])))
    assert 38 not in kept and moocore.is_nondominated(f)[38] and len(kept) > 10
    while len(kept) > 10:
        distances = np.sort(np.linalg.norm(points[kept, None] - points[kept], axis=2))
        kept.pop(min(range(len(kept)), key=lambda row: tuple(distances[row, 1:3])))
    mask = component("selection", "moead_archived").keep(state, torch.tensor(f[None]), 10)
    assert np.flatnonzero(mask[0]).tolist() == kept


def test_the_archive_changes_no_point_of_the_search_and_returns_only_points_that_were_paid_for():
    tasks = [zdt1(), bowl(4), bowl(5, 3, constraints=lambda x: x[:, :1] - 0.5)]
    problem = Problem("test", tasks)
    plain, archived = (
        start(design(selection=name), tasks, budget=200) for name in ("moead_normalised", "moead_archived")
    )
    while not archived.done:
        query = archived.ask()
        assert torch.equal(query.x, plain.ask().x)
        for search in (plain, archived):
            search.tell(*problem.evaluate(*query))
        archived.solutions()
    check_result(archived, tasks, 200)
    assert archived.solutions().size.max() == 10
    assert not np.array_equal(archived.solutions().f[:, 0], plain.solutions().f[:, 0])
    assert (archived.solutions().f[:, 1, :, 0].min(1) <= plain.solutions().f[:, 1, :, 0].min(1)).all()


@pytest.mark.parametrize("feasible", [True, False])
def test_a_confined_child_takes_only_places_in_its_own_direction_unless_it_is_infeasible(feasible):
    angle = np.linspace(0, np.pi / 2, 40)
    worse = 2 * np.column_stack([np.cos(angle), np.sin(angle)]) if feasible else np.full((40, 2), 9e122)
    state, taken = state_of(np.zeros((1, 40, 1)), [worse]), {}
    for name in ("moead_aligned", "moead_confined"):
        brood = brood_of(state, [0], pool=torch.ones(1, 40, dtype=torch.bool))
        child = [0.1, 0.1] if feasible else [8e122] * 2
        _, outcome = judge(component("selection", name, replacements=None), state, brood, [child])
        taken[name] = np.flatnonzero(outcome.improvement.flatten() > 0)
    assert len(taken["moead_aligned"]) == 40
    assert len(taken["moead_confined"]) == (4 if feasible else 40)
    assert not feasible or np.abs(taken["moead_confined"] - 19.5).max() < 3


def test_a_handover_keeps_each_step_with_one_part():
    # MOEA/D cannot judge children whose mates another selection has chosen.
    handover = Handover(early=component("selection", "nsga2"), late=component("selection", "moead"), at=0.5)
    tasks = [bowl(4, 2)]
    search, sorted_after = start(algorithm("nsga2", selection=handover), tasks), []
    while not search.done:
        search.tell(*Problem("test", tasks).evaluate(*search.ask()))
        sorted_after.append(search.state.best_first)
    assert sorted_after == [True] * 5 + [False] * 5


def test_only_repeats_are_changed_and_in_one_gene_that_their_task_reads():
    tasks = [Task(None, [0] * 2, [1] * 2), Task(None, [0] * 3, [1] * 3)]
    state = state_of(np.random.default_rng(0).random((2, 4, 3)), tasks=tasks)
    mutation = NoRepeats(memory=1000)
    mutation.start(state, generator())
    x = torch.tensor([[0.0, 1, 0], [0, 1, 0.5], [0, 0, 0], [0, 0, 0], [0, 1, 0]], dtype=torch.float64)
    x[2, :2] = state.members[3, :2]
    brood = brood_of(state, [0, 0, 0, 0, 4])
    first, second = (mutation.apply(state, brood, x.clone(), generator()) for _ in range(2))
    assert (first != x).sum(1).tolist() == [0, 1, 1, 0, 0]
    assert (second != x).sum(1).tolist() == [1] * 5
    assert torch.equal(second[:4, 2], x[:4, 2])
    assert ((second >= 0) & (second <= 1)).all()


def test_hardly_any_point_is_paid_for_twice_even_where_the_front_lies_on_the_walls():
    def repeats(mutation):
        seen = []
        tasks = [zdt1(lambda f, x: seen.append(x.copy()) or f), zdt1()]
        solve(design(mutation=mutation), tasks, runs=1, pop_size=20, budget=1000)
        return 1 - len(np.unique(np.vstack(seen), axis=0)) / len(np.vstack(seen))

    assert repeats("portfolio_no_repeats") < 0.005
    assert repeats("portfolio") > 0.05


@pytest.mark.parametrize("dtype", [torch.float64, torch.float32])
@pytest.mark.parametrize(("pop_size", "budget"), [(4, 5), (4, 60), (11, 150)])
def test_small_searches_cope_with_a_constant_objective_and_with_few_feasible_points(pop_size, budget, dtype):
    constant = zdt1(lambda f, x: f * [1, 0])
    tight = zdt1(constraints=lambda x: np.abs(x[:, 1:2] - 0.5) - 0.01)
    tasks = [constant, tight, bowl(5, 3), bowl(2)]
    check_result(solve(design(), tasks, pop_size=pop_size, budget=budget, dtype=dtype), tasks, budget)


def test_the_whole_front_of_a_task_with_an_integer_is_found():
    def objectives(v):
        return np.column_stack([v["n"], 9 - v["n"] + (v["r"] - 0.3) ** 2])

    task = Task(objectives, n_obj=2, variables={"n": Integer(0, 9), "r": Real(0, 1)})
    for f in solve(design(), [task], pop_size=12, budget=400).objectives()[0][:, 0]:
        assert set(f[f.sum(1) < 9.01, 0]) == set(range(10))
