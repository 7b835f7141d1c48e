"""Users' functions as people write them: of one point, failing, True or False, and with autograd."""

import math
import pickle
import warnings

import numpy as np
import pytest
import torch
from pymoo.core.problem import ElementwiseProblem
from scipy.optimize import rosen

from composer.problems import Choice, Integer, Problem, Task
from composer.problems.notices import came_from_objective


def points(n, dim=3):
    return np.random.default_rng(0).random((n, dim))


@pytest.mark.parametrize("rows", ["square", "one"])
@pytest.mark.parametrize("dim", [2, 3, 8])
@pytest.mark.parametrize(
    ("fn", "n_obj", "backend"),
    [
        (rosen, 1, "numpy"),
        (sum, 1, "numpy"),
        (lambda x: np.sum((x[1:] - x[:-1]) ** 2), 1, "numpy"),
        (lambda x: [np.sum(x[1:]), np.sum(x**2)], 2, "numpy"),
        (lambda x: (x**2).sum(0), 1, "torch"),
    ],
)
def test_a_function_of_one_point_is_refused_whatever_the_batchs_shape(fn, n_obj, backend, dim, rows):
    with pytest.raises(ValueError, match="batched=False"):
        Task(fn, [0] * dim, [1] * dim, n_obj, backend=backend).evaluate(points(dim if rows == "square" else 1, dim))


@pytest.mark.parametrize("fn", [lambda x: x[0] + x[1] * x[2], lambda x: np.ones(3) @ x, lambda x: np.hypot(*x[1:])])
def test_a_function_of_one_point_that_raises_on_part_of_a_square_batch_is_refused(fn):
    with pytest.raises(ValueError, match=r"task 'beam'.*batched=False"):
        Task(fn, [0] * 3, [1] * 3, name="beam").evaluate(points(3))


@pytest.mark.parametrize("lasting", [True, False])
def test_a_batched_functions_own_error_on_a_square_batch_keeps_its_type(lasting):
    calls = []

    def simulate(x):
        calls.append(len(x))
        return {}["mesh"] if lasting or len(calls) == 1 else x.sum(1)

    with pytest.raises(KeyError):
        Task(simulate, [0] * 3, [1] * 3).evaluate(points(3))


def test_a_square_batch_costs_no_evaluation_more_and_a_squeezed_result_is_checked_once():
    rows = []
    task = Task(lambda x: rows.append(len(x)) or x.sum(1).squeeze(), [0] * 3, [1] * 3)
    for _ in range(3):
        np.testing.assert_array_equal(task.evaluate(points(1)), points(1).sum(1, keepdims=True))
    assert rows == [1, 2, 1, 1]
    np.testing.assert_array_equal(task.evaluate(points(3)), points(3).sum(1, keepdims=True))
    assert sum(rows[4:]) == 3


@pytest.mark.parametrize("backend", ["numpy", "torch"])
@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("mark", [math.nan, math.inf, [math.nan], np.float32("nan")])
@pytest.mark.parametrize(("n", "limit"), [(1, 0), (2, 0.5), (3, 0.5), (7, 0.5), (7, 0)])
def test_a_lone_nan_or_infinity_marks_the_whole_point_as_failed(backend, batched, mark, n, limit):
    def one(x):
        return mark if x[0] > limit else [x[1], x[2] - 1]

    fn = (lambda x: [one(row) for row in x]) if batched else one
    task, x = Task(fn, [0] * 3, [1] * 3, 2, constraints=fn, batched=batched, backend=backend), points(n)
    failed = x[:, 0] > limit
    np.testing.assert_array_equal(task.evaluate(x), np.where(failed[:, None], mark, x[:, 1:] - [0, 1]))
    np.testing.assert_array_equal(task.violation(x), np.where(failed, np.inf, x[:, 1]))


def test_a_lone_nan_fails_a_whole_batch_but_a_lone_number_is_refused():
    assert np.isnan(Task(lambda x: math.nan, [0] * 3, [1] * 3, 2).evaluate(points(5))).tolist() == [[True] * 2] * 5
    with pytest.raises(ValueError, match="n_obj is 2"):
        Task(lambda x: 1e10, [0] * 3, [1] * 3, 2, batched=False).evaluate(points(5))


@pytest.mark.parametrize(
    ("g", "options"),
    [
        (lambda x: x[:, 0] > 0.5, {}),
        (lambda x: [x[:, 0] > 0.5, x[:, 1] - 1], {}),
        (lambda x: bool(x[0] > 0.5), {"batched": False}),
        (lambda x: x[:, 0] > 0.5, {"backend": "torch"}),
    ],
)
def test_a_true_or_false_constraint_warns_and_true_stays_violated(g, options):
    with pytest.warns(UserWarning, match=r"task 'beam'.*True.*violated") as warned:
        violation = Task(None, [0] * 3, [1] * 3, constraints=g, name="beam", **options).violation(points(5))
    np.testing.assert_array_equal(violation, points(5)[:, 0] > 0.5)
    assert warned[0].filename == __file__


def test_a_true_or_false_objective_and_a_whole_number_constraint_do_not_warn():
    task = Task(lambda x: x[:, 0] > 0.5, [0] * 3, [1] * 3, constraints=lambda x: (x[:, 0] > 0.5) * 1)
    with warnings.catch_warnings(action="error"):
        np.testing.assert_array_equal(task.evaluate(points(5))[:, 0], task.violation(points(5)))


def test_an_exception_keeps_its_type_and_names_the_task_and_the_exact_point():
    x = points(5)

    def simulate(point):
        return {}["mesh"] if point[0] == x[3, 0] else 0

    with pytest.raises(KeyError) as caught:
        Task(simulate, [0] * 3, [1] * 3, name="beam", batched=False).evaluate(x)
    assert caught.value.args == ("mesh",)
    assert caught.value.__notes__ == [f"raised in task 'beam' at x = {x[3].tolist()}"]
    assert came_from_objective(pickle.loads(pickle.dumps(caught.value)))


def test_an_exception_from_a_batch_or_from_pymoo_names_the_task_and_our_refusals_are_told_apart():
    class Failing(ElementwiseProblem):
        def _evaluate(self, x, out):
            raise OverflowError

    for task in (Task(lambda x: 10.0**999, [0] * 3, [1] * 3), Task.from_pymoo(Failing(n_var=3, xl=0, xu=1))):
        with pytest.raises(OverflowError) as caught:
            task._assess(points(5), "task 2")
        (note,) = caught.value.__notes__
        assert "task 2" in note and "5 points" in note and str(points(5)[0].tolist()) in note
    with pytest.raises(ValueError) as caught:
        Task(lambda x: None, [0] * 3, [1] * 3).evaluate(points(5))
    assert not came_from_objective(caught.value)


def test_a_torch_function_may_call_backward_during_a_search():
    def slope(x):
        x.requires_grad_().square().sum().backward()
        return x.grad.sum(1)

    with torch.inference_mode():
        f = Task(slope, [0] * 3, [1] * 3, backend="torch").evaluate(torch.from_numpy(points(4)))
    np.testing.assert_allclose(f[:, 0], 2 * points(4).sum(1))


def test_a_torch_function_that_counts_on_no_grad_still_works():
    model, calls = torch.nn.Linear(3, 1).double(), []
    task = Task(lambda x: calls.append(1) or model(x).numpy(), [0] * 3, [1] * 3, backend="torch")
    for _ in range(3):
        np.testing.assert_array_equal(task.evaluate(points(4)), model(torch.from_numpy(points(4))).detach())
    assert len(calls) == 4


@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_a_function_of_one_point_is_refused_also_with_joint_constraints_and_in_a_family(n):
    with pytest.raises(ValueError, match="batched=False"):
        Task(lambda x: (np.sum(x[1:]), np.sum(x)), [0] * 3, [1] * 3, n_constraints=1).evaluate(points(n))
    with pytest.raises(ValueError, match="batched=False"):
        Problem.family(lambda x, p: rosen(x), [1, 2], [0] * 3, [1] * 3).evaluate(torch.from_numpy(points(n)), [n, 0])


@pytest.mark.parametrize("backend", ["numpy", "torch"])
@pytest.mark.parametrize("mark", [math.nan, (math.nan, math.nan), ([math.nan] * 2, math.nan)])
def test_a_lone_nan_stands_for_the_objectives_and_constraints_of_one_call(mark, backend):
    def simulate(x):
        return mark if x[0] > 0.5 else ([x[0], x[1]], [x[2], -1, -2])

    task, x = Task(simulate, [0] * 3, [1] * 3, 2, n_constraints=3, batched=False, backend=backend), points(7)
    np.testing.assert_array_equal(task.evaluate(x), np.where(x[:, :1] > 0.5, np.nan, x[:, :2]))
    np.testing.assert_array_equal(task.violation(x), np.where(x[:, 0] > 0.5, np.inf, x[:, 2]))


def test_a_joint_call_warns_of_true_or_false_and_its_refusals_are_not_the_objectives_errors():
    with pytest.warns(UserWarning, match="True.*violated"):
        Task(lambda x: (x.sum(1), x[:, 0] > 0.5), [0] * 3, [1] * 3, n_constraints=1).evaluate(points(5))
    with pytest.raises(ValueError, match="n_constraints=2") as caught:
        Task(lambda x: (x.sum(1), x), [0] * 3, [1] * 3, n_constraints=2).evaluate(points(5))
    assert not came_from_objective(caught.value)


def test_an_exception_shows_named_variables_and_features_as_the_function_saw_them():
    variables = {"turns": Integer(1, 9), "coating": Choice(["zinc", "paint"])}
    task = Problem.family(lambda x, p: 1 / 0, [0.5, 2], variables=variables, batched=False).tasks[1]
    with pytest.raises(ZeroDivisionError) as caught:
        task.evaluate({"turns": 3, "coating": "paint"})
    assert caught.value.__notes__ == ["raised in task at x = {'turns': 3, 'coating': 'paint'}, features = [2.0]"]
