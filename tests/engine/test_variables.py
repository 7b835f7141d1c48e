"""Named variables in the engine: shared genes, fair values, and no point paid for twice."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
import torch
from scipy.stats import chi2_contingency, chisquare, kstest

from composer import Choice, Integer, Problem, Real, Task
from composer.engine import Brood, Source, tried
from composer.engine.space import Space
from composer.kernels import keys
from composer.problems.points import to_columns, to_dicts
from tests.support import ALGOS, algorithm, bowl, generator, solve, start

DIGITS = {name: Integer(0, 9) for name in "abc"}


def space_of(*variables, runs=1, seed=0):
    tasks = [Task(None, variables=each) if isinstance(each, dict) else each for each in variables]
    return Space(tasks, runs=runs, pop_size=4, device=torch.device("cpu"), dtype=torch.float64, seed=seed)


def decoded(space, x, group):
    """A dict of columns, for rows that all belong to one task."""
    group = torch.as_tensor(group).expand(len(x)).contiguous()
    task = space.declared[int(group[0]) % space.tasks]
    return to_columns(task.variables, space.to_own_units(x, group, torch.arange(len(x))).numpy())


def cube(rows, genes):
    return torch.rand(rows, genes, dtype=torch.float64, generator=generator())


def digits(v):
    return (v["a"] - 3) ** 2 + (v["b"] - 7) ** 2 + (v["c"] - 5) ** 2


def paid_points(search, tasks):
    """Finish a search, and return for each group the points that it paid for."""
    problem, seen = Problem("test", tasks), [[] for _ in range(search.space.groups)]
    while not search.done:
        x, counts = search.ask()
        assert len(x)
        for group, row in zip(
            search._asked.offspring.brood.group[search._asked.paid].tolist(), x.tolist(), strict=True
        ):
            seen[group].append(tuple(row[: tasks[group % len(tasks)].dim]))
        search.tell(*problem._assess(x, counts))
    return seen


def test_tasks_that_share_a_name_share_its_gene_and_keep_their_own():
    first = {"size": Real(0, 10), "coat": Choice(["zinc", "paint", "oil"]), "own": Integer(0, 9)}
    second = {"mine": Real(0, 1), "coat": Choice(["oil", "zinc", "paint"]), "size": Real(0, 20)}
    third = {"coat": Choice(["wax", "zinc", "oil"])}
    space = space_of(first, second, third, bowl(2))
    assert space.genes == Problem("p", space.declared)._genes == 2 + 4 + 3
    assert space.task_dims == (5, 5, 3, 2)
    assert (space.real_genes[0] & space.real_genes[1]).sum() == 4
    assert not (space.real_genes[:3] & space.real_genes[3]).any()
    x = cube(500, space.genes)
    one, two, three = (decoded(space, x, task) for task in range(3))
    np.testing.assert_allclose(2 * one["size"], two["size"])
    assert (one["coat"] == two["coat"]).all()
    assert abs(np.corrcoef(one["own"], two["mine"])[0, 1]) < 0.15
    in_both = (one["coat"] != "paint") & (three["coat"] != "wax")
    assert (one["coat"] == three["coat"])[in_both].all()
    for task in range(4):
        drawn = space.random_gene(torch.full((200,), task), generator())
        assert set(drawn.tolist()) == set(space.real_genes[task].nonzero().flatten().tolist())


def test_uniform_genes_give_uniform_values_and_the_walls_give_the_bounds():
    space = space_of({"n": Integer(-2, 3), "c": Choice(list("pqrs")), "r": Real(1e-7, 10, log=True)})
    values = decoded(space, cube(12000, space.genes), 0)
    for name, count in (("n", 6), ("c", 4)):
        counts = list(Counter(values[name]).values())
        assert len(counts) == count
        assert chisquare(counts).pvalue > 0.001
    assert kstest((np.log10(values["r"]) + 7) / 8, "uniform").pvalue > 0.001
    walls = decoded(space, torch.tensor([[0.0], [1.0]]).double().expand(2, space.genes), 0)
    assert walls["n"].tolist() == [-2, 3]
    assert walls["r"].tolist() == [1e-7, 10]
    assert sorted(space.cell[0].tolist()) == [0, 0, 0, 0, 0, 1 / 6]


@pytest.mark.parametrize("keys_of_options", [[0.0] * 5, [1.0] * 5, [0.9, 0.7, 0.5, 0.3, 0.1]])
def test_neither_a_tie_nor_a_genes_place_favours_an_option(keys_of_options):
    space = space_of({"c": Choice(list("pqrst"))}, runs=3000)
    chosen = decoded(space, torch.tensor([keys_of_options] * 3000).double(), space.group)["c"]
    assert chisquare([(chosen == option).sum() for option in "pqrst"]).pvalue > 0.001


@pytest.mark.parametrize("algo", ["medley", "ct_emt_moes", "mfea_akt", "momfia", "matde"])
def test_the_best_option_is_found_as_often_wherever_it_stands(algo):
    options, found = list("pqrstu"), []
    for seed, best in enumerate(options):
        task = Task(
            lambda v, best=best: (v["c"] != best) + 0.1 * v["r"], variables={"c": Choice(options), "r": Real(0, 1)}
        )
        search = solve(algo, [task, task], runs=150, pop_size=4, budget=16, seed=seed)
        found.append((np.nanmin(search.solutions().f[:, 0], axis=1) < 0.5).sum())
    assert 30 < np.mean(found) < 145
    assert chi2_contingency([found, 150 - np.array(found)]).pvalue > 0.001


def test_the_order_of_names_and_options_changes_no_number():
    def cost(v):
        return (v["x"] - 0.3) ** 2 + v["n"] % 3 + (v["c"] == "b")

    listed = {"x": Real(0, 1), "n": Integer(0, 9), "c": Choice(["a", "b", None])}
    turned = {"c": Choice([None, "b", "a"]), "n": Integer(0, 9), "x": Real(0, 1)}
    first, second = (solve("medley", [Task(cost, variables=each)] * 2).solutions() for each in (listed, turned))
    np.testing.assert_array_equal(first.f, second.f)
    np.testing.assert_array_equal(first.x[..., :2], second.x[..., :0:-1])


def test_named_reals_give_the_numbers_of_a_box():
    box = bowl(12)
    named = Task(
        lambda v: box.fn(np.column_stack(list(v.values()))), variables={f"x{i}": Real(-1, 2) for i in range(12)}
    )
    np.testing.assert_array_equal(*(solve("medley", [task] * 2).solutions().x for task in (box, named)))


@pytest.mark.parametrize("algo", ALGOS)
def test_every_preset_tries_each_point_once_and_then_ends(algo):
    tasks = [
        Task(lambda v: v["b"] * 1.0, variables={"b": Choice([False, True]), "fixed": Real(2, 2)}),
        Task(lambda v: abs(v["n"] - 2) + (v["c"] == "q"), variables={"n": Integer(-3, 8), "c": Choice(list("pqr"))}),
    ]
    search = start(algo, tasks, budget=100)
    seen = paid_points(search, tasks)
    everything = [list(product([0, 1], [2])), list(product(range(-3, 9), range(3)))]
    assert [sorted(points) for points in seen] == everything * 2
    assert search.exhausted
    assert search.spent.tolist() == [[2, 36]] * 2
    solutions = search.solutions()
    for (run, number), size in np.ndenumerate(solutions.size):
        x, f = solutions.x[run, number, :size], solutions.f[run, number, :size]
        np.testing.assert_array_equal(f, tasks[number].evaluate(x))
    with pytest.raises(ValueError, match="every point has been tried"):
        search.ask()


def test_a_task_that_runs_out_of_points_leaves_its_budget_to_the_others():
    tasks = [Task(lambda v: v["a"], variables={"a": Integer(0, 9)}), Task(digits, variables=DIGITS), bowl(2)]
    search = start("medley", tasks, budget=200)
    seen = paid_points(search, tasks)
    assert not search.exhausted
    assert (search.spent.sum(1) == 600).all()
    assert (search.spent[:, 0] == 10).all()
    assert all(len(set(points)) == len(points) for points in seen)


def test_a_noisy_task_may_repeat_points():
    tasks = [Task(digits, variables=DIGITS, noisy=True), Task(digits, variables=DIGITS)]
    noisy, exact = paid_points(start("medley", tasks, runs=1, budget=1500, pop_size=50), tasks)
    assert len(exact) == len(set(exact)) == 1000
    assert len(noisy) == 2000
    assert len(set(noisy)) < 500


@pytest.mark.parametrize("dtype", [torch.float64, torch.float32])
def test_points_too_many_to_count_are_not_repeated_either(dtype, monkeypatch):
    monkeypatch.setattr(tried, "MOST_RECENT", 50)
    tasks = [Task(lambda v: sum(v.values()), variables={f"n{i}": Integer(0, 9) for i in range(25)})]
    (points,) = paid_points(
        start(algorithm("ga", variation="none", mutation="none"), tasks, runs=1, budget=400, dtype=dtype), tasks
    )
    assert len(set(points)) == len(points) == 400


def test_a_repeat_moves_to_each_end_as_often_as_to_any_other_value():
    space = space_of({"n": Integer(0, 4), "c": Choice(list("pqr"))})
    x, group = cube(9000, space.genes), torch.zeros(9000, dtype=torch.int64)
    before = decoded(space, x, 0)
    after = decoded(space, tried.Tried(space)._walk(x, group, 2, generator()), 0)
    assert ((before["n"] != after["n"]) | (before["c"] != after["c"])).mean() > 0.8
    assert not ((before["n"] != after["n"]) & (before["c"] != after["c"])).any()
    assert chisquare(list(Counter(zip(after["n"], after["c"], strict=True)).values())).pvalue > 0.001


def test_an_algorithm_that_breeds_only_for_a_finished_task_is_stopped(monkeypatch):
    class FirstOnly(Source):
        def choose(self, state, brood: Brood, random):
            return brood.take((brood.group == 0).nonzero().flatten())

    monkeypatch.setattr("composer.engine.search.MOST_IDLE_STEPS", 5)
    tasks = [Task(lambda v: v["a"], variables={"a": Integer(0, 3)}), Task(digits, variables=DIGITS)]
    with pytest.raises(ValueError, match="no new point in 5 steps; they breed only for tasks"):
        solve(algorithm("ga", source=FirstOnly()), tasks, runs=1)


def test_a_warm_start_is_the_first_that_each_run_evaluates():
    variables = {"c": Choice(["p", "q", None]), "n": Integer(-5, 5), "r": Real(1e-3, 1, log=True), "k": Choice([8, 2])}
    given = [{"c": c, "n": n, "r": 0.01, "k": k} for c, n, k in [(None, -5, 8), ("p", 5, 2), ("q", 0, 8)]]
    tasks = [bowl(6), Task(None, variables=variables)]
    x, _ = start("medley", tasks, runs=20, initial=[None, given]).ask()
    for run in x[200:].view(20, 10, -1).numpy():
        assert to_dicts(variables, run[:3]) == [point | {"r": pytest.approx(0.01)} for point in given]


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ({"a": 1, "b": 2, "c": 10}, r"task 1, point 1, variable 'c': 10 is outside the bounds \[0, 9\]"),
        ({"a": 1, "b": 2.5, "c": 1}, "task 1, variable 'b': 2.5 is not a whole number"),
        (np.array([[1, 2.5, 1]]), "task 1, point 1, variable 'b': 2.5 is not a whole number"),
        ([{"a": 1, "b": 2}], "task 1, point 1: variable 'c' has no value"),
    ],
)
def test_a_bad_warm_start_is_refused_by_name(points, message):
    with pytest.raises(ValueError, match=message):
        start("medley", [Task(digits, variables=DIGITS)], initial=[points])


def test_an_integer_that_float32_cannot_resolve_is_refused():
    with pytest.raises(ValueError, match=r"task 1, variable 'n': .*float64"):
        start("medley", [Task(None, variables={"n": Integer(0, 10**8)})], dtype=torch.float32)


def test_key_sets_agree_with_pythons():
    random = np.random.default_rng(0)
    for _ in range(30):
        old, new = (
            np.unique(random.integers(0, 40, random.integers(25))),
            random.integers(0, 40, random.integers(1, 25)),
        )
        ordered, asked = torch.tensor(old), torch.tensor(new)
        assert keys.contains(ordered, asked).tolist() == [key in old for key in new]
        assert keys.occurs_earlier(asked).tolist() == [key in new[:place] for place, key in enumerate(new)]
        assert keys.merge(ordered, asked.sort().values).tolist() == sorted([*old, *new])
        assert keys.missing(ordered, torch.arange(20)).tolist() == [key for key in range(70) if key not in old][:20]
    rows = torch.tensor(list(product([0.0, 1, 2, -1, 0.5], repeat=5))).double()
    hashes = [keys.hash_rows(rows, torch.full((len(rows),), label)) for label in (0, 1)]
    assert len(torch.cat(hashes).unique()) == 2 * len(rows)
    assert keys.hash_rows(-rows[:1], torch.tensor([0])) == hashes[0][0]
