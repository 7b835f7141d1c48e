"""Named variables, constraints and families, from a user's task to everything that shows or stores a result."""

import csv
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
import torch

import composer
from composer import Choice, Integer, Optimizer, Problem, Real, Task
from tests.stand_in_card import stand_in_card
from tests.support import ALGOS

AWKWARD = ["=1+1", "<b>", "$x^$ & 5%", '@a,"b"', "é\nz", "", "1", 1, 2.5, None, (3, "a")]
DIGITS = {name: Integer(0, 9) for name in "abc"}


def random_variable(name, random):
    """The first letter of the name decides the kind, so that tasks agree on it."""
    low = int(random.integers(-5, 5))
    if name[0] == "r":
        return Real(low, low + float(random.choice([0, 0.1, 7])))
    if name[0] == "l":
        return Real(10.0**low, 10.0**low * 3e4, log=True)
    if name[0] == "i":
        return Integer(low, low + int(random.choice([0, 1, 6, 1000])))
    options = AWKWARD if name == "c1" else [False, True] if name == "c2" else [64, 8, 0.5, -1]
    return Choice([options[place] for place in random.permutation(len(options))[: random.integers(1, 6)]])


@dataclass
class Simulator:
    """Values from one point alone, which it checks and notes."""

    variables: dict
    n_obj: int
    inequalities: int
    equalities: int

    def __post_init__(self):
        self.seen = []

    def values(self, point):
        assert list(point) == list(self.variables)
        total = 0.0
        for place, (name, value) in enumerate(point.items(), 1):
            variable = self.variables[name]
            if isinstance(variable, Choice):
                value = variable.options.index(value)
            else:
                assert type(value) is (int if isinstance(variable, Integer) else float)
                assert variable.lower <= value <= variable.upper
            total += place * value
        waves = np.sin(total + np.arange(6))
        return waves[: self.n_obj], waves[3:][: self.inequalities] - 0.5, waves[5:][: self.equalities]

    def violation(self, point):
        _, g, h = self.values(point)
        return g.clip(0).sum() + (abs(h) - 0.9).clip(0).sum()

    def one(self, point):
        self.seen.append(tuple(point.values()))
        return self.values(point) if self.inequalities + self.equalities else self.values(point)[0]

    def many(self, columns):
        rows = [self.one(point) for point in points_of(columns)]
        return tuple(map(np.array, zip(*rows, strict=True))) if self.inequalities + self.equalities else np.array(rows)


def points_of(columns):
    return [
        dict(zip(columns, row, strict=True)) for row in zip(*(each.tolist() for each in columns.values()), strict=True)
    ]


def random_tasks(seed):
    random, tasks, simulators = np.random.default_rng(seed), [], []
    names = ["i1", "i2", "c1", "c2", "c3", *(["r1", "r2", "l1"] if seed % 4 else [])]
    for number in range(random.integers(1, 4)):
        variables = {
            str(name): random_variable(name, random) for name in random.permutation(names)[: random.integers(1, 6)]
        }
        simulator = Simulator(variables, *(int(random.choice(among)) for among in ([1, 1, 2, 3], [0, 1, 2], [0, 0, 1])))
        batched = bool(random.integers(2))
        counts = {
            "n_obj": simulator.n_obj,
            "n_constraints": simulator.inequalities,
            "n_equalities": simulator.equalities,
        }
        function = simulator.many if batched else simulator.one
        tasks.append(Task(function, variables=variables, tolerance=0.9, batched=batched, features=[number], **counts))
        simulators.append(simulator)
    return tasks, simulators


def size_of(task):
    widths = [
        len(each.options)
        if isinstance(each, Choice)
        else each.upper - each.lower + 1
        if isinstance(each, Integer)
        else np.inf
        if each.upper > each.lower
        else 1
        for each in task.variables.values()
    ]
    return np.prod(widths)


def check_random_mix(seed, algo, **keys):
    tasks, simulators = random_tasks(seed)
    budget = 37 + seed % 50
    result = composer.minimize(tasks, algo=algo, budget=budget, pop_size=8, seed=seed, **keys)
    discrete = any(not isinstance(each, Real) for task in tasks for each in task.variables.values())
    assert result.scores["evaluations"][0].tolist() == [len(each.seen) for each in simulators]
    assert result.scores["evaluations"].sum() == min(
        budget * len(tasks), sum(map(size_of, tasks)) if discrete else np.inf
    )
    frame = result.to_frame()
    for number, (task, simulator) in enumerate(zip(tasks, simulators, strict=True)):
        assert not discrete or len(set(simulator.seen)) == len(simulator.seen)
        x, f, violation = result.population(number)
        assert {tuple(row) for row in x} <= set(simulator.seen)
        tolerance = 1e-6 if keys.get("dtype") else 1e-12
        np.testing.assert_allclose(f, task.evaluate(x), atol=tolerance)
        np.testing.assert_allclose(violation, task.violation(x), atol=tolerance)
        for row in frame[frame.task == number].to_dict("records"):
            point = {name: row[name] for name in task.variables}
            np.testing.assert_allclose(
                [row[f"f{k}"] for k in range(task.n_obj)], simulator.values(point)[0], atol=tolerance
            )
            assert simulator.violation(point) == 0
        if task.n_obj == 1 and len(front := result.front(number).f):
            assert result.scores["best"][0, number] == front[0, 0]
    return result


@pytest.mark.parametrize(("seed", "algo"), list(enumerate(ALGOS)))
def test_a_random_mix_keeps_kinds_values_and_budget(seed, algo):
    check_random_mix(seed, algo, **({"dtype": "float32"} if seed % 5 == 0 else {}))


def assert_equal_results(first, second):
    for name in ("x", "f", "violation", "size"):
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name))
    for name, values in first.scores.items():
        np.testing.assert_array_equal(values, second.scores[name])
    for one, other in zip(first.tasks, second.tasks, strict=True):
        assert repr(one.variables) == repr(other.variables)
        np.testing.assert_array_equal(one.features, other.features)
    pd.testing.assert_frame_equal(first.to_frame(), second.to_frame())


@pytest.mark.parametrize(
    ("seed", "algo"), list(enumerate(["medley", "momfia", "ct_emt_moes", "sm_mfea_das", "matde"], 100))
)
def test_a_folder_and_a_saved_optimizer_read_back_equal(seed, algo, tmp_path):
    result = check_random_mix(seed, algo, out=tmp_path / "out")
    assert_equal_results(result, composer.load_result(tmp_path / "out"))

    tasks, simulators = random_tasks(seed)
    optimizer = Optimizer(tasks, algo=algo, budget=37 + seed % 50, pop_size=8, seed=seed)
    for step in range(1000):
        if optimizer.done:
            break
        if step % 2:
            optimizer.ask()
        if step < 5:
            optimizer.save(tmp_path / "saved.pt")
            optimizer = Optimizer.load(tmp_path / "saved.pt")
        asked = zip(simulators, optimizer.ask(), strict=True)
        optimizer.tell([each.many(columns) if points_of(columns) else None for each, columns in asked])
    assert_equal_results(result, optimizer.result())


@pytest.mark.parametrize("seed", [1, 4, 7])
def test_a_random_mix_runs_on_a_card(seed):
    with stand_in_card() as card:
        check_random_mix(seed, "ct_emt_moes", device="cuda")
    assert not card.hazards


@pytest.mark.parametrize(("budget", "spent"), [(300, 300), (2000, 1000)])
def test_three_digits_are_each_tried_once(budget, spent):
    seen = []

    def cost(v):
        seen.extend(zip(*v.values(), strict=True))
        return (v["a"] - 3) ** 2 + (v["b"] - 7) ** 2 + (v["c"] - 5) ** 2

    result = composer.minimize(Task(cost, variables=DIGITS), budget=budget)
    assert len(seen) == len(set(seen)) == result.scores["evaluations"][0, 0] == spent
    assert result.scores["best"][0, 0] == 0
    assert result.to_frame()[list("abc")].to_numpy().tolist() == [[3, 7, 5]]


def test_a_job_that_broke_off_repeats_no_point(tmp_path):
    seen, failing = [], [True]

    def cost(v):
        if len(seen) > 100 and failing:
            raise RuntimeError(failing.pop())
        seen.extend(zip(*v.values(), strict=True))
        return v["a"] * v["b"] - v["c"]

    with pytest.raises(RuntimeError):
        composer.minimize(Task(cost, variables=DIGITS), budget=300, out=tmp_path)
    before = len(seen)
    resumed = composer.minimize(Task(cost, variables=DIGITS), budget=300, out=tmp_path)
    assert before < len(set(seen)) == 300
    assert_equal_results(resumed, composer.minimize(Task(cost, variables=DIGITS), budget=300))


@pytest.mark.parametrize(
    "change",
    [
        {"variables": {"c": Choice(["p", "r"]), "r": Real(1, 2)}},
        {"variables": {"c": Choice(["p", "q"]), "r": Real(1, 2, log=True)}},
        {"tolerance": 0.5},
        {"features": [2]},
        {"noisy": True},
    ],
)
def test_a_folder_refuses_a_task_that_declares_something_else(change, tmp_path):
    def cost(v):
        return v["r"]

    declared = {"variables": {"c": Choice(["p", "q"]), "r": Real(1, 2)}, "features": [1]}
    composer.minimize(Task(cost, **declared), algo="ga", budget=16, out=tmp_path)
    with pytest.raises(ValueError, match="different job"):
        composer.minimize(Task(cost, **declared | change), algo="ga", budget=16, out=tmp_path)


def test_a_table_keeps_each_kind_beside_the_gaps_of_other_tasks():
    first = {"n": Integer(3, 3), "flag": Choice([True]), "any": Choice([None]), "text": Choice(["1"])}
    tasks = [Task(lambda v: v["n"], variables=first), Task(lambda x: x[:, 0], [2], [2])]
    frame = composer.minimize(tasks, algo="ga", budget=16).to_frame()
    assert list(frame) == ["task", "name", "run", "f0", "x0", "n", "flag", "any", "text"]
    assert repr(frame.iloc[:, 5:].to_dict("records")[0]) == repr({"n": 3, "flag": True, "any": None, "text": "1"})
    assert frame.iloc[1, 5:].isna().all()
    assert frame.x0[1] == 2


def test_tell_takes_equalities_and_asks_for_them_after_a_load(tmp_path):
    def line(x):
        return x[:, 0] - x[:, 1]

    task = Task(lambda x: x.sum(1), [0, 0], [1, 1], equalities=line, constraints=lambda x: 0.3 - x[:, 0], tolerance=0.1)
    optimizer = Optimizer(task, budget=64, pop_size=8)
    optimizer.tell([task.evaluate(optimizer.ask()[0])])
    optimizer.save(tmp_path / "saved.pt")
    optimizer = Optimizer.load(tmp_path / "saved.pt")
    while not optimizer.done:
        (x,) = optimizer.ask()
        with pytest.raises(ValueError, match="task 1 has equalities"):
            optimizer.tell([x.sum(1)], [0.3 - x[:, 0]])
        optimizer.tell([x.sum(1)], [0.3 - x[:, 0]], equalities=[line(x)])
    assert_equal_results(optimizer.result(), composer.minimize(task, budget=64, pop_size=8))
    members = optimizer._block.search.solutions()
    np.testing.assert_array_equal(members.h[0, 0, :, 0], line(members.x[0, 0]))


def test_tell_refuses_a_wrong_number_of_constraint_values():
    optimizer = Optimizer(Task(None, [0] * 3, [1] * 3, n_constraints=2, name="beam"), budget=16)
    (x,) = optimizer.ask()
    with pytest.raises(ValueError, match=r"task 1 \(beam\): constraints have shape \[8, 3\].*\[8, 2\]"):
        optimizer.tell([x[:, 0]], [x])
    with pytest.raises(ValueError, match="has constraints"):
        optimizer.tell([x[:, 0]])


def test_a_family_makes_one_call_a_step_and_gives_the_numbers_of_its_tasks_one_by_one():
    calls = []

    def miss(v, p):
        calls.append(len(p))
        return (v["r"] - p[:, 0]) ** 2 + v["n"] * p[:, 1]

    variables, features = {"r": Real(0, 1), "n": Integer(0, 5)}, np.random.default_rng(0).random((30, 2))
    together = composer.minimize(Problem.family(miss, features, variables=variables, name="p"), algo="mfea", budget=40)
    assert calls == [240] * 5
    apart = [Task(lambda v, p=p: miss(v, p[None]), variables=variables, features=p) for p in features]
    assert_equal_results(together, composer.minimize(Problem("p", apart), algo="mfea", budget=40))


def test_a_torch_function_gets_tensors_of_each_kind():
    kinds = defaultdict(set)

    def cost(v):
        for name, column in v.items():
            kinds[name].add(column.dtype)
        return v["r"] * v["n"]

    variables = {"r": Real(0, 1), "n": Integer(0, 5), "b": Choice([True, False]), "c": Choice(["p", "q"])}
    composer.minimize(Task(cost, variables=variables, backend="torch"), algo="ga", budget=16)
    assert kinds == {"r": {torch.float64}, "n": {torch.int64}, "b": {torch.bool}, "c": {np.dtype(object)}}


TASK_FILE = """
import composer
variables = {"<i>": composer.Choice(["=1+1", "<b>", "$x^$"]), "+n": composer.Integer(-3, 3)}
tasks = [
    composer.Task(lambda v, best=best: (v["<i>"] != best) + v["+n"], variables=variables, name=best)
    for best in ("=1+1", "<b>", "$x^$")
]
"""


def test_options_stay_text_on_the_screen_and_in_every_file(tmp_path):
    def run(*arguments):
        done = subprocess.run([sys.executable, "-m", *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert "fail" not in done.stderr
        return done.stdout

    def rows(path):
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file))

    (tmp_path / "mine.py").write_text(TASK_FILE)
    printed = run("composer", "suite=custom", "suite.tasks=mine.py", "runs=1", "budget=50", "pop_size=8", "out=out")
    assert "task 1: -3 at <i>==1+1, +n=-3" in printed
    table = tmp_path / "out/problems/tasks.csv"
    assert rows(table) == [
        ["task", "name", "run", "f0", "<i>", "'+n"],
        ["1", "'=1+1", "1", "-3.0", "'=1+1", "-3"],
        ["2", "<b>", "1", "-3.0", "<b>", "-3"],
        ["3", "$x^$", "1", "-3.0", "$x^$", "-3"],
    ]
    (artifact,) = tmp_path.glob("mlartifacts/**/solutions/tasks.csv")
    assert artifact.read_bytes() == table.read_bytes()
    assert (tmp_path / "out/plots/convergence.png").exists()

    run("composer.report", "out", "--out", "report")
    page, paper = ((tmp_path / "report" / name).read_text(encoding="utf-8") for name in ("index.html", "report.tex"))
    assert "&lt;b&gt;" in page
    assert "&lt;i&gt;" in page
    assert "<i>" not in page
    assert r"\textless{}b\textgreater{}" in paper
    assert r"\$x\textasciicircum{}\$" in paper
    (best,) = tmp_path.glob("report/*/best_points.csv")
    assert [row[-1] for row in rows(best)] == ["value", "'=1+1", "-3", "<b>", "-3", "$x^$", "-3"]


def test_a_float32_folder_knows_its_objective_again(tmp_path):
    task = Task(lambda v: v["n"] % 7 + v["r"], variables={"n": Integer(10**9, 10**9 + 50), "r": Real(0, 1)})
    results = [composer.minimize(task, algo="ga", budget=16, dtype="float32", out=tmp_path) for _ in range(2)]
    assert_equal_results(*results)


@pytest.mark.parametrize(("seed", "dtype"), [(1, "float64"), (2, "float64"), (3, "float32"), (4, "float64")])
def test_going_on_from_a_result_keeps_its_very_points_and_pays_for_none_again(seed, dtype):
    tasks, simulators = random_tasks(seed)
    earlier = composer.minimize(tasks, algo="nsga2", budget=8, pop_size=8, dtype=dtype)
    later = composer.minimize(tasks, algo="nsga2", budget=16, pop_size=8, dtype=dtype, initial=earlier, seed=1)
    for number, simulator in enumerate(simulators):
        assert {tuple(row) for row in later.population(number).x} <= set(simulator.seen)
        assert len(set(simulator.seen)) == len(simulator.seen)
