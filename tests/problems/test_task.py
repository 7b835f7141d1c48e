import numpy as np
import pytest
import torch
from pymoo.core.problem import ElementwiseProblem
from pymoo.problems import get_problem

from composer.problems import Problem, Task

BOX = [0, 0, 0], [1, 1, 1]


def points(n):
    return np.random.default_rng(0).random((n, 3))


def search(tasks, x, counts):
    with torch.device("meta"), torch.inference_mode():
        return Problem("p", tasks).evaluate(torch.from_numpy(x), counts)


def pair(x):
    return np.column_stack([x[:, 0], x[:, 1] + x[:, 2]])


def pair_in_place(x):
    x[:, 1] += x[:, 2]
    return x[:, :2]


@pytest.mark.parametrize("n", [1, 2, 3, 5])
@pytest.mark.parametrize(
    ("fn", "options"),
    [
        (pair, {}),
        (pair_in_place, {}),
        (lambda x: pair(x).tolist(), {}),
        (lambda x: list(pair(x)), {}),
        (lambda x: [x[:, 0], x[:, 1] + x[:, 2]], {}),
        (lambda x: (x[0], x[1] + x[2]), {"batched": False}),
        (lambda x: pair_in_place(x[None]), {"batched": False}),
        (lambda x: torch.stack([x[:, 0], x[:, 1] + x[:, 2]], 1), {"backend": "torch"}),
        (pair_in_place, {"backend": "torch"}),
        (lambda x: (x[:, 0], x[:, 1] + x[:, 2]), {"backend": "torch"}),
        (lambda x: [[row[0], row[1] + row[2]] for row in x], {"backend": "torch"}),
        (lambda x: [x[0], float(x[1] + x[2])], {"backend": "torch", "batched": False}),
    ],
)
def test_every_way_of_writing_a_function_gives_the_same_table_and_leaves_x_alone(fn, options, n):
    task, x = Task(fn, *BOX, 2, **options), points(n)
    f = task.evaluate(x)
    assert isinstance(f, np.ndarray)
    np.testing.assert_array_equal(f, pair(points(n)))
    np.testing.assert_array_equal(search([task], x, [n])[0], pair(points(n)))
    assert task.evaluate(torch.from_numpy(x).float()).dtype == torch.float32
    np.testing.assert_array_equal(x, points(n))


@pytest.mark.parametrize("n", [1, 4])
@pytest.mark.parametrize(
    ("fn", "batched"), [(lambda x: x.sum(1), True), (lambda x: list(x.sum(1)), True), (lambda x: x.sum(), False)]
)
def test_one_objective_needs_no_column(fn, batched, n):
    f = Task(fn, *BOX, batched=batched).evaluate(points(n))
    np.testing.assert_allclose(f, points(n).sum(1, keepdims=True))


def test_a_torch_function_stays_on_the_device():
    task = Task(lambda x: x.sum(1), *BOX, constraints=lambda x: x - 1, backend="torch")
    f, violation = Problem("p", [task]).evaluate(torch.empty(4, 3, device="meta"), [4])
    assert (f.device.type, violation.device.type) == ("meta", "meta")


def test_a_torch_function_may_use_autograd_during_a_search():
    def slope(x):
        with torch.enable_grad():
            return torch.autograd.grad(x.requires_grad_().square().sum(), x)[0]

    np.testing.assert_allclose(search([Task(slope, *BOX, 3, backend="torch")], points(4), [4])[0], 2 * points(4))


def test_nan_and_infinity_pass_through_and_a_nan_constraint_is_infeasible():
    values = np.array([np.nan, np.inf, -np.inf, 1])
    f, violation = search([Task(lambda x: values, *BOX, constraints=lambda x: values)], points(4), [4])
    np.testing.assert_array_equal(f[:, 0], values)
    assert violation.tolist() == [np.inf, np.inf, 0, 1]


@pytest.mark.parametrize("n", [1, 2, 5])
@pytest.mark.parametrize(
    ("g", "options"),
    [
        (lambda x: x[:, :2] - 0.2, {}),
        (lambda x: [x[:, 0] - 0.2, x[:, 1] - 0.2], {}),
        (lambda x: (x[:, :2] - 0.2).tolist(), {}),
        (lambda x: [x[0] - 0.2, x[1] - 0.2], {"batched": False}),
        (lambda x: x[:, :2] - 0.2, {"backend": "torch"}),
    ],
)
def test_violation_is_the_sum_of_the_positive_constraints(g, options, n):
    expected = [max(a - 0.2, 0) + max(b - 0.2, 0) for a, b, _ in points(n)]
    np.testing.assert_allclose(Task(None, *BOX, constraints=g, **options).violation(points(n)), expected)


def test_unlike_tasks_are_padded_and_a_task_without_rows_is_not_called():
    short = Task(lambda x: x.sum(1), [0], [1], constraints=lambda x: x[:, 0])
    x = points(5)
    f, violation = search([short, Task(lambda x: 1 / 0, *BOX), Task(pair, *BOX, 2)], x, [2, 0, 3])
    np.testing.assert_array_equal(f, [[x[0, 0], 0], [x[1, 0], 0], *pair(x[2:])])
    assert violation.tolist() == [x[0, 0], x[1, 0], 0, 0, 0]


@pytest.mark.parametrize("backend", ["numpy", "torch"])
@pytest.mark.parametrize(
    ("fn", "batched", "cause"),
    [
        (lambda x: x, True, r"shape \[4, 3\] for 4 point\(s\), expected \[4, 2\]"),
        (lambda x: x[:, :2].T, True, r"shape \[2, 4\]"),
        (lambda x: x[:, 0], True, r"shape \[4\]"),
        (lambda x: x.sum(), True, "batched=False"),
        (lambda x: x, False, "n_obj is 2"),
        (lambda x: None, True, "real numbers, got None"),
        (lambda x: [1, None], False, "real numbers"),
        (lambda x: x[:, :2] * 1j, True, "real numbers"),
        (lambda x: [[1, 2], [1]], True, "equal length"),
    ],
)
def test_an_unusable_result_is_refused_with_its_task_counted_from_one(fn, batched, cause, backend):
    tasks = [Task(pair, *BOX, 2), Task(fn, *BOX, 2, batched=batched, backend=backend, name="beam")]
    with pytest.raises(ValueError, match=rf"task 2 \(beam\).*{cause}"):
        search(tasks, points(8), [4, 4])


def test_a_users_exception_keeps_its_traceback():
    def simulate(x):
        raise ValueError("the mesh folded")

    with pytest.raises(ValueError) as caught:
        search([Task(simulate, *BOX)], points(4), [4])
    assert str(caught.value) == "the mesh folded"
    assert caught.traceback[-1].name == "simulate"


def test_equal_bounds_are_kept_and_bounds_are_copied():
    lower = np.ones(3)
    task = Task(None, lower, [3, 1, 5])
    lower[0] = 9
    assert (task.lower.tolist(), task.upper.tolist(), task.dim) == ([1, 1, 1], [3, 1, 5], 3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"lower": [0, 5], "upper": [1, 3]}, "variable 2: lower bound 5 is above upper bound 3"),
        ({"upper": [1, np.inf]}, "variable 2.*finite"),
        ({"lower": [np.nan, 0]}, "variable 1.*finite"),
        ({"lower": [-1e308, 0], "upper": [1e308, 1]}, "variable 1.*finite"),
        ({"lower": None}, "lower bounds must be real numbers"),
        ({"upper": [1, None]}, "upper bounds must be real numbers"),
        ({"upper": [1]}, "2 lower bounds but 1 upper"),
        ({"lower": 0, "upper": 1}, "one number per variable"),
        ({"lower": [], "upper": []}, "one number per variable"),
        ({"n_obj": 0}, "n_obj"),
        ({"n_obj": 1.5}, "n_obj"),
        ({"ideal": [0]}, "ideal"),
        ({"ideal": [0, -np.inf]}, "ideal"),
        ({"front": [[0, 1, 2]]}, "front"),
        ({"front": np.empty((0, 2))}, "front"),
        ({"front": [[0, np.nan]]}, "front"),
        ({"fn": 3}, "fn must be a function"),
        ({"constraints": [pair]}, "constraints must be a function"),
        ({"backend": "jax"}, "backend"),
    ],
)
def test_an_unusable_task_is_refused_by_name(arguments, cause):
    with pytest.raises(ValueError, match=f"task 'beam'.*{cause}"):
        Task(**{"fn": pair, "lower": [0, 0], "upper": [1, 1], "n_obj": 2, "name": "beam"} | arguments)


def test_points_of_the_wrong_shape_and_a_missing_function_are_refused():
    with pytest.raises(ValueError, match=r"shape \[points, 3\], got \[3\]"):
        Task(pair, *BOX, 2).evaluate(np.zeros(3))
    with pytest.raises(ValueError, match="task 1 has no function"):
        search([Task(None, *BOX)], points(4), [4])
    with pytest.raises(ValueError, match="task 1 is a function, not a Task"):
        Problem("p", [pair])


@pytest.mark.parametrize("name", ["zdt1", "bnh", "g5"])
def test_a_pymoo_problem_keeps_its_objectives_and_its_violation(name):
    from pymoo.core.evaluator import Evaluator
    from pymoo.core.population import Population

    problem = get_problem(name)
    x = np.random.default_rng(0).uniform(problem.xl, problem.xu, (20, problem.n_var))
    expected = Evaluator().eval(problem, Population.new(X=x))
    task = Task.from_pymoo(problem)
    np.testing.assert_allclose(search([task], x, [20])[0], expected.get("F"))
    np.testing.assert_allclose(task.violation(x), expected.get("CV")[:, 0])


def test_a_pymoo_problem_is_evaluated_once_for_each_point():
    calls = []

    class Counted(ElementwiseProblem):
        def _evaluate(self, x, out):
            calls.append(x)
            out["F"], out["G"] = x.sum(), x[0] - 0.5

    _, violation = search([Task.from_pymoo(Counted(n_var=3, n_ieq_constr=1, xl=0, xu=1))], points(5), [5])
    assert len(calls) == 5
    np.testing.assert_allclose(violation, (points(5)[:, 0] - 0.5).clip(0))
    with pytest.raises(ValueError, match="bounds"):
        Task.from_pymoo(Counted(n_var=3))
