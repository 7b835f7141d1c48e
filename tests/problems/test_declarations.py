"""What a task may declare: named variables, constraints of both kinds, features, and a family."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import torch
from pymoo.core import variable as pymoo
from pymoo.core.problem import ElementwiseProblem
from pymoo.problems import get_problem

from composer import Choice, Integer, Problem, Real, Task
from composer.problems.variables import from_data, to_data
from composer.problems.variants import vary

BOX = [0, 0, 0], [1, 1, 1]
COIL = {"wire": Real(1e-7, 1, log=True), "turns": Integer(1, 40), "coating": Choice(["zinc", "paint"])}


def points(n):
    return np.random.default_rng(0).random((n, 3))


def assess(problem, x, counts):
    with torch.inference_mode():
        return problem._assess(torch.from_numpy(x), counts)


def cost(v):
    return v["wire"] * v["turns"] + (v["coating"] == "zinc")


def joint(x):
    a, b, c = x[..., 0], x[..., 1], x[..., 2]
    return [a, b], [a - 0.5, b - 0.5, c - 0.5], a - b


@pytest.mark.parametrize("n", [1, 2, 3, 4, 6, 7])
@pytest.mark.parametrize("backend", ["numpy", "torch"])
@pytest.mark.parametrize("batched", [True, False])
def test_one_call_gives_objectives_and_signed_constraints(n, backend, batched):
    seen = []

    def counted(x):
        seen.append(len(x) if batched else 1)
        return joint(x)

    task = Task(counted, *BOX, 2, n_constraints=3, n_equalities=1, tolerance=0.1, backend=backend, batched=batched)
    x = points(n)
    f, violation, g, h = assess(Problem("p", [task]), x, [n])
    assert sum(seen) == n
    np.testing.assert_array_equal(f, x[:, :2])
    np.testing.assert_array_equal(g, x - 0.5)
    np.testing.assert_array_equal(h[:, 0], x[:, 0] - x[:, 1])
    expected = [sum(max(v - 0.5, 0) for v in row) + max(abs(row[0] - row[1]) - 0.1, 0) for row in x]
    np.testing.assert_allclose(violation, expected)
    np.testing.assert_allclose(task.violation(x), expected)
    np.testing.assert_array_equal(task.evaluate(x), x[:, :2])


def test_constraints_of_unequal_tasks_are_padded_with_zeros():
    tasks = [
        Task(lambda x: x[:, 0], *BOX),
        Task(lambda x: x[:, 0], *BOX, constraints=lambda x: x[:, :2] - 2, equalities=lambda x: -x[:, 2]),
        Task(lambda x: (x[:, 0], x), *BOX, n_equalities=3),
    ]
    x = points(3)
    _, violation, g, h = assess(Problem("p", tasks), x, [1, 1, 1])
    np.testing.assert_array_equal(g, [[0, 0], x[1, :2] - 2, [0, 0]])
    np.testing.assert_array_equal(h, [[0, 0, 0], [-x[1, 2], 0, 0], x[2]])
    np.testing.assert_allclose(violation, [0, x[1, 2] - 1e-4, x[2].sum() - 3e-4])
    assert assess(Problem("p", tasks[:1]), x, [3])[1:] == (None, None, None)


@pytest.mark.parametrize(
    ("result", "message"),
    [
        (lambda x: (x[:, 0], x), r"task 1 \(beam\): g .* shape \[5, 3\] .* n_constraints=2"),
        (lambda x: (x[:, 0], x[:, 0]), "n_constraints=2"),
        (lambda x: (x, x[:, :2]), "n_obj=1"),
        (lambda x: x[:, 0], r"must return \(f, g\)"),
        (lambda x: (x[:, 0], x[:, 1], x[:, 2]), r"must return \(f, g\)"),
        (lambda x: (x[:, 0], None), "real numbers"),
    ],
)
def test_a_wrong_number_of_values_is_refused_at_the_first_call(result, message):
    with pytest.raises(ValueError, match=message):
        assess(Problem("p", [Task(result, *BOX, n_constraints=2, name="beam")]), points(5), [5])


def test_a_function_gets_values_of_each_variables_kind():
    seen = []
    variables = COIL | {"size": Choice([16, 64, 32]), "shape": Choice([None, (2, 3), 1])}
    x = np.array([[0.5, 3, 1, 64, 2], [0.25, 40, 0, 32, 1]])
    Task(lambda v: seen.append(v) or cost(v), variables=variables).evaluate(x)
    Task(lambda v: seen.append(v) or cost(v), variables=variables, batched=False).evaluate(x)
    columns, first, second = seen
    assert [column.dtype for column in columns.values()] == [float, np.int64, object, np.int64, object]
    assert first == {"wire": 0.5, "turns": 3, "coating": "paint", "size": 64, "shape": (2, 3)}
    assert [type(value) for value in second.values()] == [float, int, str, int, int]
    assert {name: column[1] for name, column in columns.items()} == second


def test_named_points_may_be_given_in_any_usual_form():
    task = Task(cost, variables=COIL)
    columns = {"coating": ["paint", "zinc"], "wire": [0.5, 0.25], "turns": [3, 40]}
    frame = pd.DataFrame(columns)
    for given in (columns, frame.assign(f0=0), frame.to_dict("records"), [[0.5, 3, "paint"], [0.25, 40, "zinc"]]):
        np.testing.assert_array_equal(task.evaluate(given), [[1.5], [11]])
    for given in (frame.iloc[1], frame.iloc[1].to_dict()):
        np.testing.assert_array_equal(task.evaluate(given), [[11]])
    for change, message in [
        ({"coating": ["oil", "zinc"]}, "'coating': 'oil' is not one of"),
        ({"turns": [3.5, 4]}, "'turns': 3.5 is not a whole"),
        ({"turns": [3]}, "'turns': has shape"),
        ({"turn": [3, 4]}, "no variable 'turn'"),
    ]:
        with pytest.raises(ValueError, match=message):
            task.evaluate(columns | change)


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        (Real(0, 1, log=True), "log scale needs bounds above 0"),
        (Real(-1, 1, log=True), "log scale"),
        (Real(1, 2, log="yes"), "log must be true or false"),
        (Real(2, 1), "above upper bound"),
        (Real(0, np.inf), "finite"),
        (Real(0, np.nan), "finite"),
        (Real(0, 10**400), "finite"),
        (Real("0", 1), "one number"),
        (Real([0, 0], [1, 1]), "one number"),
        (Integer(0.5, 3), "whole numbers"),
        (Integer(0, 2**60), "use a Real"),
        (Integer(3, None), "one number"),
        (Choice([]), "at least one option"),
        (Choice("zinc"), "list of options"),
        (Choice(3), "list of options"),
        (Choice(["a", "b", "a"]), "are equal"),
        (Choice([1, True]), "are equal"),
        (Choice([np.nan, 1]), "NaN"),
        (Choice([min, max]), "list names instead"),
        ((0, 1), "must be a composer.Real"),
        (pymoo.Real(bounds=(0, 1)), "must be a composer.Real"),
    ],
)
def test_a_bad_variable_is_refused_with_its_task_and_name(variable, message):
    with pytest.raises(ValueError, match=f"task 'coil', variable 'wire': .*{message}"):
        Task(cost, variables={"turns": Integer(1, 2), "wire": variable}, name="coil")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"lower": None, "upper": None}, "needs lower and upper bounds, or named"),
        ({"lower": COIL, "upper": None}, "by keyword"),
        ({"variables": COIL}, "not both"),
        ({"variables": {}}, "must be a dict"),
        ({"variables": {3: Real(0, 1)}}, "name must be one line"),
        ({"n_constraints": -1}, "n_constraints must be at least 0"),
        ({"n_equalities": 1.5}, "n_equalities must be a whole number"),
        ({"n_constraints": 1, "constraints": joint}, "either constraints"),
        ({"equalities": [0]}, "equalities must be a function"),
        ({"tolerance": -1}, "tolerance"),
        ({"tolerance": np.nan}, "tolerance"),
        ({"features": [1, np.nan]}, "features"),
        ({"features": ["large"]}, "features"),
        ({"features": []}, "features"),
        ({"noisy": "no"}, "noisy"),
    ],
)
def test_a_bad_declaration_is_refused_with_its_task(keywords, message):
    with pytest.raises(ValueError, match=f"task 'coil'.*{message}"):
        Task(cost, **{"lower": [0], "upper": [1], "name": "coil"} | keywords)


def test_tasks_that_contradict_each_other_are_refused():
    with pytest.raises(ValueError, match=r"'turns' is Integer in task 1 but Real in task 2 \(big\)"):
        Problem("p", [Task(cost, variables=COIL), Task(cost, variables={"turns": Real(1, 40)}, name="big")])
    with pytest.raises(ValueError, match="task 1 has 2 features but task 2 has 0"):
        Problem("p", [Task(cost, *BOX, features=[1, 2]), Task(cost, *BOX)])
    with pytest.raises(ValueError, match="task 1, variable 'f0'"):
        Problem("p", [Task(cost, variables={"f0": Real(0, 1)})])


def test_variables_read_back_from_json_as_they_were():
    options = ["=1+1", "1", 1, 2.5, None, False, (1, ("a", None)), np.inf, 10**30]
    variables = Task(None, variables=COIL | {"any": Choice(options)}).variables
    assert repr(from_data(json.loads(json.dumps(to_data(variables))))) == repr(variables)


def distance(x, p):
    return ((x - p[..., :1]) ** 2).sum(-1), x[..., 0] - p[..., 1]


@pytest.mark.parametrize("backend", ["numpy", "torch"])
def test_a_family_is_evaluated_in_one_call_with_each_rows_features(backend):
    calls, features = [], np.array([[0.1, 1], [0.2, 2], [0.3, 3]])
    problem = Problem.family(
        lambda x, p: calls.append(len(x)) or distance(x, p), features, *BOX, n_constraints=1, backend=backend
    )
    x, p = points(5), features[[0, 0, 2, 2, 2]]
    for each in (
        problem,
        Problem("again", problem.tasks),
        vary(problem, shift=None, declare_ideal=False, rescale=False),
    ):
        f, _, g, _ = assess(each, x, [2, 0, 3])
        np.testing.assert_allclose(torch.hstack([f, g]).T, distance(x, p))
    assert calls == [5, 5, 5]
    np.testing.assert_allclose(problem.tasks[2].evaluate(x[2:]), f[2:])


def test_a_task_of_a_family_is_pickled_without_the_others():
    problem = Problem.family(distance, np.ones((3000, 2)), *BOX, n_constraints=1, batched=False)
    sent = pickle.dumps(problem.tasks[7])
    assert len(sent) < 3000
    np.testing.assert_allclose(pickle.loads(sent).evaluate(points(2))[:, 0], ((points(2) - 1) ** 2).sum(1))


def test_a_family_may_have_named_variables_or_a_box_for_each_task():
    named = Problem.family(lambda v, p: cost(v) * p[:, 0], [1, 10], variables=COIL)
    np.testing.assert_array_equal(assess(named, np.array([[0.5, 3, 1]] * 2), [1, 1]).f, [[1.5], [15]])
    boxes = Problem.family(distance, [1, 2], 0, [[1, 1], [2, 3]])
    assert [task.upper.tolist() for task in boxes.tasks] == [[1, 1], [2, 3]]
    with pytest.raises(ValueError, match="task 2, variable 1: lower bound 0 is above"):
        Problem.family(distance, [1, 2], 0, [[1, 1], [-2, 3]])
    with pytest.raises(ValueError, match="task 2: features"):
        Problem.family(distance, [1, np.nan], *BOX)


def test_pymoos_equalities_keep_their_signs():
    problem = get_problem("g5")
    x = np.random.default_rng(0).uniform(problem.xl, problem.xu, (20, problem.n_var))
    _, _, g, h = assess(Problem("p", [Task.from_pymoo(problem)]), x, [20])
    expected = problem.evaluate(x, return_as_dictionary=True)
    assert (expected["H"] < 0).any()
    np.testing.assert_array_equal(h, expected["H"])
    np.testing.assert_array_equal(g, expected["G"])


def test_pymoos_integer_and_mixed_variables_keep_their_kinds():
    seen = []

    class Logged(ElementwiseProblem):
        def _evaluate(self, x, out):
            seen.append(x)
            out["F"] = 0.0

    kinds = {
        "b": pymoo.Binary(),
        "c": pymoo.Choice(options=["add", "mul"]),
        "i": pymoo.Integer(bounds=(0, 2)),
        "r": pymoo.Real(bounds=(0, 5)),
    }
    Task.from_pymoo(Logged(vars=kinds)).evaluate(np.array([[1, 1, 2, 0.5]]))
    assert repr(seen.pop()) == repr({"b": True, "c": "mul", "i": 2, "r": 0.5})
    whole = Task.from_pymoo(Logged(n_var=2, xl=0, xu=9, vtype=int))
    assert whole.variables == {"x0": Integer(0, 9), "x1": Integer(0, 9)}
    whole.evaluate([[3, 9]])
    assert seen[0].dtype == int
    assert seen[0].tolist() == [3, 9]
