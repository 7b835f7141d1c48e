"""The suites pv, arm, scp, moscp, sopm, vessel and cmt. test_suites.py holds their objectives to the original code."""

import csv
from pathlib import Path

import numpy as np
import pytest
import torch
from scipy import optimize

import composer
from composer import metrics
from composer.config import compose, read_settings
from composer.jobs.scoring import plan_scoring
from composer.kernels.coverage import count_covered
from composer.kernels.routes import device_routes
from composer.problems.suites import arm


def best_known(task):
    """Read back through the metric: the gap of a member whose value is 0."""
    return -metrics.score(task, np.zeros((1, 1, 1)), [[True]], ["gap"])["gap"][0]


def test_violations_are_those_of_the_original_code(load):
    rows = list(csv.DictReader((Path(__file__).parent / "reference" / "violations.csv").read_text().splitlines()))
    assert len(rows) == 3 * (6 + 18 + 5)
    for row in rows:
        task = load(row["suite"], row["problem"]).tasks[int(row["task"]) - 1]
        j, p = np.arange(1, int(row["dim"]) + 1), int(row["point"])
        u = (j * np.sqrt(2) + p * j * np.sqrt(3) + p * np.sqrt(5)) % 1
        violation = task.violation([task.lower + u * (task.upper - task.lower)])
        assert violation[0] == pytest.approx(float(row["violation"]), rel=1e-9), row


def test_the_equality_of_cmt9_keeps_its_sign(load):
    x = np.zeros((3, 50))
    x[:, 0] = [2.5, 7.5, -10]  # y = 5, 15 and -20, where sin(0.1 pi y) is 1, -1 and 0.
    values = load("cmt", "CMT9")._assess(torch.from_numpy(x), [3, 0])
    np.testing.assert_allclose(values.h[:, 0], [5, -15, 0], atol=1e-12)
    np.testing.assert_allclose(values.violation, [5 - 1e-4, 15 - 1e-4, 0])


def test_cmt_has_a_best_known_value_only_where_the_base_optimum_is_feasible(load):
    unknown = {("CMT4", 2), ("CMT7", 1), ("CMT7", 2), ("CMT8", 1), ("CMT8", 2), ("CMT9", 2)}
    for name in composer.load_suite("cmt"):
        for number, task in enumerate(load("cmt", name).tasks, 1):
            if (name, number) in unknown:
                with pytest.raises(ValueError, match="gap needs a best known value"):
                    best_known(task)
            else:
                assert best_known(task) == pytest.approx(6.363783e-4 * (task.name == "schwefel"), abs=1e-9)


@pytest.mark.parametrize(
    ("index", "start", "published"),
    [
        (0, [0.76, 3e-7, 0.036, 54, 1.48], 9.86021878e-4),
        (1, [0.76, 2e-7, 0.037, 55, 1.45, 7e-7, 1.99], 9.82484852e-4),
        (2, [1.03, 3e-6, 1.2, 980, 48.6], 2.42507487e-3),
    ],
)
def test_least_squares_ends_at_the_best_known_value_of_pv(index, start, published, load):
    task = load("pv", "PV").tasks[index]
    fit = optimize.least_squares(
        lambda u: task.fn.residuals(torch.from_numpy(u * task.upper)[None])[0].numpy(),
        start / task.upper,
        jac="3-point",
        bounds=(task.lower / task.upper, 1),
        **dict.fromkeys(("ftol", "xtol", "gtol"), 1e-15),
    )
    assert best_known(task) == pytest.approx(task.evaluate([fit.x * task.upper])[0, 0], rel=1e-11)
    assert best_known(task) == pytest.approx(published, rel=2e-9)


@pytest.mark.filterwarnings("error")
def test_pv_fails_quietly_where_its_model_overflows(load):
    task = load("pv", "PV").tasks[2]
    assert not np.isfinite(task.evaluate([task.lower, [1, 1e-5, 2, 100, 1]])).any()


@pytest.mark.parametrize(
    ("name", "mean", "reaching"), [("ARM20", 0.3840393, 2), ("ARM500", 0.3409658, 37), ("ARM2000", 0.3392763, 153)]
)
def test_the_best_values_of_arm_are_those_that_coordinate_descent_found(name, mean, reaching, load):
    best = np.array([best_known(task) for task in load("arm", name).tasks])
    assert best.mean() == pytest.approx(mean, abs=5e-8)
    assert (best == 0).sum() == reaching


def test_a_local_search_reaches_the_best_value_of_an_arm_and_never_beats_it():
    # Arms that are too short, too stiff, too long for their flexibility, and able to reach.
    features = np.array([[0.9, 0.4], [0.1, 0.8], [0.45, 1.0], [0.6, 0.95], [0.95, 0.8], [0.7, 0.75]])

    def squared(x, row):
        headings = 2 * np.pi * row[0] / 8 * np.cumsum(x - 0.5)
        return abs(row[1] * np.exp(1j * headings).mean() - 0.5 - 0.5j) ** 2

    starts = np.random.default_rng(0).random((3, 8))
    found = [
        min(optimize.minimize(squared, x, (row,), bounds=[(0, 1)] * 8, tol=1e-14).fun for x in starts) ** 0.5
        for row in features
    ]
    np.testing.assert_allclose(arm.least_distances(features, 8), found, atol=1e-6)


def test_arm2000_makes_one_call_a_step(monkeypatch):
    calls, distance = [], arm.distance
    monkeypatch.setattr(arm, "distance", lambda x, features: calls.append(features) or distance(x, features))
    problem = arm.build("ARM2000")
    composer.minimize(problem, algo="ga", pop_size=4, budget=12, history_points=1, metrics=["best"])
    assert [len(features) for features in calls] == [4 * 2000] * 3
    np.testing.assert_array_equal(calls[-1][::4], [task.features for task in problem.tasks])


@pytest.mark.parametrize("side", [7, 50, 100, 130])
def test_runs_of_covered_targets_equal_a_test_of_every_target(side):
    random = np.random.default_rng(side)
    discs = random.uniform([-2, -2, -0.2], [side + 1, side + 1, side / 4], (20, 9, 3))
    discs[0] = discs[0].round()  # Here targets lie exactly on the edges.
    column, row = np.indices((side, side)).reshape(2, -1, 1, 1)
    inside = ((column - discs[..., 0]) ** 2 + (row - discs[..., 1]) ** 2 <= discs[..., 2] ** 2) & (discs[..., 2] >= 0)
    expected = inside.any(2).sum(0).tolist()
    assert count_covered(torch.from_numpy(discs), side, side / 4 + 0.5).tolist() == expected
    with device_routes():
        assert count_covered(torch.from_numpy(discs), side, side / 4 + 0.5).tolist() == expected


@pytest.mark.parametrize(("across", "along", "expected"), [(5, 5, 73.4), (5, 6, 54.35)])
def test_sensors_in_equal_cells_give_the_known_values_of_scp(across, along, expected, load):
    sensors = [[(2 * i + 1) / across - 1, (2 * j + 1) / along - 1, 0.25] for i in range(across) for j in range(along)]
    task = load("scp", "SCP").tasks[across * along - 25]
    assert task.evaluate([np.ravel(sensors)])[0, 0] == pytest.approx(expected, abs=0.03)


def test_no_thicknesses_and_radius_beat_the_best_known_vessels(load):
    tasks = load("vessel", "VESSEL").tasks
    expected = [3501.531738, 4738.665246, 5850.383060, 7148.104461, 8267.306454]
    assert [best_known(task) for task in tasks] == pytest.approx(expected, abs=1e-6)
    radius = np.linspace(10, 200, 40_000)
    for task in tasks:
        # The cost rises with each of the other three variables, so each is as small as its constraint allows.
        length = (task.features[0] / (np.pi * radius**2) - 4 / 3 * radius).clip(10, 240) + 1e-9
        x = {"shell": np.ceil(0.0193 * 16 * radius), "head": np.ceil(0.00954 * 16 * radius)}
        x |= {"radius": radius, "length": length}
        assert 0 <= task.evaluate(x)[task.violation(x) == 0].min() - best_known(task) < 1


def test_a_result_has_the_gap_on_the_original_scale_and_named_variables(load):
    result = composer.minimize(load("vessel", "VESSEL", rescale=True), algo="ga", budget=400, metrics=["best", "gap"])
    np.testing.assert_allclose((result.scores["best"] - result.scores["gap"])[0, [0, 2]], [3501.531738, 5850.383060])
    np.testing.assert_array_equal(result.history.scores["gap"][:, -1], result.scores["gap"])
    assert [task.variables["shell"] for task in load("vessel", "VESSEL").tasks] == [composer.Integer(1, 100)] * 5


def test_the_best_known_value_does_not_change_the_search():
    told, untold = (composer.load_suite("pv")["PV"] for _ in range(2))
    for task in untold.tasks:
        task._best_known = None
    np.testing.assert_array_equal(composer.minimize(told, budget=200).x, composer.minimize(untold, budget=200).x)


def test_each_inverter_is_measured_from_its_own_reference_point(load):
    result = composer.minimize(load("sopm", "SOPM2"), algo="nsga2", budget=16, suite="sopm")
    points = [task.reference_point.tolist() for task in result.tasks]
    assert points == [[0.5217146, 0.1023999], [0.6106382, 0.1110885], [1.949969, 11.07699]]


@pytest.mark.parametrize("suite", ["pv", "arm", "scp", "moscp", "sopm", "vessel", "cmt"])
def test_every_problem_can_be_scored_by_its_suites_own_metrics(suite, load):
    settings = read_settings(compose([f"suite={suite}"]))
    for name in composer.load_suite(suite):
        plans = plan_scoring(load(suite, name), settings)
        assert {plan.final[0] for plan in plans} == {settings.metrics[0]}


@pytest.mark.parametrize("overrides", [["metrics=[gap]"], ["metrics=[best,gap,igd]"], ["suite.metrics=[gap,best]"]])
def test_a_headline_or_a_metric_that_the_user_chose_must_apply(overrides, load):
    with pytest.raises(ValueError, match="problem CMT7: metric gap needs a best known value"):
        plan_scoring(load("cmt", "CMT7"), read_settings(compose(["suite=cmt", *overrides])))
