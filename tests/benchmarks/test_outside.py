import csv

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from benchmarks import outside
from benchmarks.testbeds import bbob, constrained, fronts
from benchmarks.testbeds.contender import Contender


class Counted:
    """A pymoo problem that counts its evaluations."""

    def __init__(self, problem):
        self.count, original = 0, problem._evaluate
        if problem.n_obj == 1:
            problem.pareto_front()  # which evaluates the optimum, once

        def evaluate(x, *args, **kwargs):
            self.count += len(x)
            return original(x, *args, **kwargs)

        problem._evaluate = evaluate


def optimal_dtlz(dim):
    """The corners of the Pareto set."""
    return np.array([[a, b, *[0.5] * (dim - 2)] for a in (0, 1) for b in (0, 1)])


def test_problems_that_share_a_search_are_each_solved_and_paid_for():
    centres = np.array([[-3.0, -2.5], [3.0, 2.5], [0.0, 1.0]])
    seen = [[[] for _ in row] for row in centres]

    def sphere(problem, task):
        def objective(x):
            f = ((x - centres[problem, task]) ** 2).sum(1) + 10 * problem + task
            seen[problem][task].extend(f)
            return f

        return objective

    objectives = [[sphere(problem, task) for task in range(2)] for problem in range(3)]
    least, spent = Contender.parse("mfea pop_size=20").least_values(objectives, [-5] * 2, [5] * 2, budget=1010, seed=0)
    assert least.tolist() == [[min(values) for values in row] for row in seen]
    assert spent.tolist() == [[len(values) for values in row] for row in seen]
    assert spent.sum(1).tolist() == [2020] * 3
    assert least == pytest.approx(np.array([[0, 1], [10, 11], [20, 21]]), abs=0.01)


def test_the_share_of_targets_counts_five_for_each_power_of_ten():
    assert (51 * bbob.target_share(np.array([101, 99, 0.99, 1.01e-8, 0]))).round().tolist() == [0, 1, 11, 50, 51]


def test_slsqp_solves_an_equality_problem_and_keeps_to_its_budget():
    assert constrained.slsqp(get_problem("g5"), 1000, np.random.default_rng(0)) == pytest.approx(5126.4967, rel=1e-4)
    rugged = get_problem("g2")
    counted = Counted(rugged)
    constrained.slsqp(rugged, 333, np.random.default_rng(0))
    assert counted.count == 333


@pytest.mark.parametrize(("peer", "name"), [("nsga2_pymoo", "zdt1"), ("nsga3_pymoo", "dtlz2")])
def test_pymoo_spends_exactly_the_budget(peer, name):
    problem = fronts.build(name)
    counted = Counted(problem)
    assert len(fronts.pymoo_front(peer, problem, 250, seed=0)) == 100
    assert counted.count == 250


def test_the_peer_is_pymoo_as_its_users_run_it():
    usual = minimize(get_problem("zdt4"), NSGA2(), ("n_eval", 500), seed=3)
    assert fronts.pymoo_front("nsga2_pymoo", get_problem("zdt4"), 500, seed=3) == usual.pop.get("F").tolist()


def test_every_problem_is_built_with_two_or_three_objectives():
    counts = [fronts.build(name).n_obj for family in fronts.FAMILIES.values() for name in family]
    assert (counts.count(2), counts.count(3)) == (21, 14)


@pytest.mark.parametrize("name", [name for name in fronts.RANGES if "wfg" not in name])
def test_the_ranges_are_those_of_pymoos_fronts(name):
    problem, (low, high) = fronts.build(name), fronts.RANGES[name]
    front = problem.pareto_front() if "zdt" in name else problem.evaluate(optimal_dtlz(problem.n_var))
    assert np.allclose(front.min(0), low, atol=1e-5) and np.allclose(front.max(0), high, atol=1e-5)


def test_a_front_without_a_known_range_is_scaled_by_the_best_found():
    found = {"ends": [np.array([[10.0, 4], [20, 2]])], "behind": [np.array([[20.0, 4]])], "none": [np.empty((0, 2))]}
    assert fronts.scaled_hypervolumes("osy", found) == pytest.approx({"ends": 0.21, "behind": 0.01, "none": 0})


def test_the_command_runs_a_peer_once(tmp_path, monkeypatch, capsys):
    def figures():
        options = f"--functions 6 8 --runs 2 --budgets 1000 --cache {tmp_path} --csv {tmp_path / 'g.csv'}"
        outside.main(["g", "ga pop_size=20", *options.split()])
        with (tmp_path / "g.csv").open() as file:
            return {(row["algorithm"], row["function"], row["metric"]): row["value"] for row in csv.DictReader(file)}

    first = figures()
    monkeypatch.setattr(constrained, "slsqp", None)
    second = figures()
    key = (constrained.PEER, "g6", "relative_gap")
    assert float(first[key]) <= constrained.SOLVED and first[key] == second[key]
    assert float(first["ga pop_size=20", "all", "most_evaluations"]) == 1000
    assert "| problem | metric | ga pop_size=20 | slsqp_restarts_scipy |" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["g", "gaa"], "gaa"),
        (["g", "ga budget=5"], "budget is the same for all"),
        (["g", "pop_size=5"], "not a preset followed by overrides"),
        (["g", "ga", "--runs", "0"], "--runs must be at least 1"),
        (["g", "--no-peers"], "nothing to run"),
    ],
)
def test_bad_arguments_are_named(arguments, message, capsys):
    with pytest.raises(SystemExit):
        outside.main(arguments)
    assert message in capsys.readouterr().err
