import csv
import pickle
import subprocess
import sys
from pathlib import Path

import moocore
import numpy as np
import pytest
import torch
from omegaconf import OmegaConf

from composer.metrics import check, score
from composer.problems import fronts, load_suite
from composer.problems.catalogue import NAMES

HERE = Path(__file__).parent
PROBLEMS = [(suite, name) for suite, names in NAMES.items() for name in names if name != "ARM2000"]
APPLICATIONS = ["pv", "arm", "scp", "moscp", "sopm", "vessel", "cmt"]


def random_rows(problem, counts):
    """Rows for Problem.evaluate, with NaN in the columns that a task must not read."""
    random, dim = np.random.default_rng(0), max(task.dim for task in problem.tasks)
    parts = [random.uniform(t.lower, t.upper, (n, t.dim)) for t, n in zip(problem.tasks, counts, strict=True)]
    padded = [np.pad(part, ((0, 0), (0, dim - part.shape[1])), constant_values=np.nan) for part in parts]
    return parts, torch.from_numpy(np.concatenate(padded))


@pytest.mark.parametrize("suite", NAMES)
def test_every_task_gives_the_values_of_the_original_code(suite, load):
    seen = set()
    for row in csv.DictReader((HERE / "reference" / f"{suite}.csv").read_text().splitlines()):
        task = load(suite, row["problem"]).tasks[int(row["task"]) - 1]
        j, p = np.arange(1, int(row["dim"]) + 1), int(row["point"])
        u = (j * np.sqrt(2) + p * j * np.sqrt(3) + p * np.sqrt(5)) % 1
        f = task.evaluate([task.lower + u * (task.upper - task.lower)])
        np.testing.assert_allclose(f[0], np.array(row["objectives"].split(), float), rtol=1e-9, err_msg=str(row))
        seen.add((row["problem"], int(row["task"])))
    strides = {"ARM500": 10, "ARM2000": 40}  # Of these the file has the first task and every tenth or fortieth.
    tasks = {(name, k + 1) for name in NAMES[suite] for k in range(len(load(suite, name).tasks))}
    assert seen == {(name, k) for name, k in tasks if k == 1 or k % strides.get(name, 1) == 0}


@pytest.mark.parametrize(("suite", "name"), PROBLEMS)
def test_a_batch_equals_its_tasks_one_by_one_and_makes_no_tensor_off_its_device(suite, name, load):
    problem = load(suite, name)
    tasks = len(problem.tasks)
    for counts in ([2] * tasks, [(k + 2) % 3 for k in range(tasks)], [0] * (tasks - 1) + [5], [0] * tasks):
        parts, x = random_rows(problem, counts)
        before = x.clone()
        with torch.device("meta"), torch.inference_mode():
            f, violation = problem.evaluate(x, counts)
            single, _ = problem.evaluate(x.float(), counts)
        assert (violation is None) == (suite not in ("sopm", "vessel", "cmt"))
        assert (f.dtype, single.dtype) == (torch.float64, torch.float32)
        np.testing.assert_array_equal(x, before)
        np.testing.assert_allclose(single, f.float(), rtol=1e-2, atol=1e-4)
        expected = [task.evaluate(part) for task, part in zip(problem.tasks, parts, strict=True)]
        expected = np.concatenate([np.pad(part, ((0, 0), (0, f.shape[1] - part.shape[1]))) for part in expected])
        np.testing.assert_allclose(f, expected, rtol=1e-10)


@pytest.mark.parametrize("suite", [suite for suite in NAMES if suite != "vessel"])  # which is written in numpy
def test_evaluation_never_reads_a_value_on_the_host(suite, load):
    for name in NAMES[suite]:
        problem = load(suite, name)
        counts = [1 + k % 2 for k in range(len(problem.tasks))]
        f, _ = problem.evaluate(random_rows(problem, counts)[1].to("meta"), counts)
        assert f.device.type == "meta"
        assert f.shape == (sum(counts), max(task.n_obj for task in problem.tasks))


@pytest.mark.parametrize("suite", [suite for suite in NAMES if suite != "pv"])  # whose box starts at a resistance of 0
def test_tasks_are_finite_in_the_corners_and_respect_their_ideal(suite, load):
    for name in NAMES[suite]:
        for task in load(suite, name).tasks[:6]:
            f = task.evaluate([task.lower, task.upper, (task.lower + task.upper) / 2])
            assert np.isfinite(f).all()
            if task.n_obj == 1 or suite in APPLICATIONS:
                assert task.ideal is None
            else:
                assert task.ideal.tolist() == [0] * task.n_obj
                assert f.min() >= 0


@pytest.mark.parametrize("suite", NAMES)
def test_a_suites_config_fits_its_tasks_and_they_can_be_pickled(suite, load):
    config = OmegaConf.load(HERE.parents[1] / "conf" / "suite" / f"{suite}.yaml")
    problem = load(config.name, NAMES[suite][0])
    assert (config.budget is None) != (problem.budget is None)
    assert (config.pop_size is None) != (problem.pop_size is None)
    task = problem.tasks[-1]
    check(task, config.metrics)
    copy = pickle.loads(pickle.dumps(task))
    np.testing.assert_array_equal(copy.evaluate([task.upper]), task.evaluate([task.upper]))


@pytest.mark.parametrize(
    ("front", "size", "means", "volume"),
    [
        (fronts.convex, 1001, [0.5, 0.33351], 0.66616),
        (fronts.concave, 1000, [0.5, 0.66650], 0.33283),
        (fronts.circle_dense_in_the_middle, 1000, [0.68191, 0.68191], 0.21403),
        (fronts.sphere_grid, 10000, [0.41166, 0.40524, 0.63161], 0.46785),
    ],
)
def test_cec17_fronts_have_their_check_values(front, size, means, volume):
    points = front()
    assert len(points) == size
    assert points.mean(0) == pytest.approx(means, abs=6e-6)
    assert moocore.hypervolume(points, ref=np.ones(len(means))) == pytest.approx(volume, abs=6e-6)


@pytest.mark.parametrize(
    ("suite", "name", "sizes"),
    [
        ("cplx", "CPLX9", [990, 500]),
        ("cec17", "CILS", [1000, 1001]),
        ("etmo", "ETMOF3", [1001, 10000]),
        ("etmo", "ETMOF4", [1953, 1953]),
        ("etmo", "ETMOF5", [9870, 9870]),
        ("etmo", "ETMOF7", [1001, 1000, 1000]),
        ("mtmaop", "MaF-HS2-M10", [7007, 10000]),
        ("mtmaop", "MaF-HS1-M20", [9065, 9065]),
        ("mtmaop", "MaF-HS1-M30", [9920, 9920]),
    ],
)
def test_fronts_have_the_sizes_that_igd_rss_depends_on(suite, name, sizes, load):
    assert [len(task.front) for task in load(suite, name).tasks] == sizes


@pytest.mark.parametrize(("name", "k"), [("CPLX3", 0), ("CPLX4", 1)])
def test_the_sine_pareto_set_of_cplx_gives_the_reference_front(name, k, load):
    task, t = load("cplx", name).tasks[k], np.arange(500)[:, None] / 499
    x = np.hstack([t, (1 + np.sin(6 * np.pi * t + np.arange(2, 31) * np.pi / 30)) / 2])
    np.testing.assert_allclose(task.evaluate(x), task.front, atol=1e-12)


@pytest.mark.parametrize(
    ("n_obj", "protocol", "expected"),
    [
        (10, (115, 34500), [0.408777, 0.470101, 0.670554, 0.796706, 0.753616]),
        (20, (210, 63000), [0.506837, 0.484190, 0.844525, 0.908699, 1.00964]),
        (30, (232, 69750), [0.445880, 0.493915, 0.896872, 0.923485, 1.20299]),
    ],
)
def test_the_centre_of_mtmaop_has_its_check_values_of_normalised_igd_plus(n_obj, protocol, expected, load):
    for (pair, k), value in zip([("MS1", 0), ("HS1", 0), ("HS1", 1), ("LS1", 1), ("LS2", 1)], expected, strict=True):
        problem = load("mtmaop", f"MaF-{pair}-M{n_obj}")
        task = problem.tasks[k]
        f = task.evaluate(np.full((1, task.dim), 0.5))
        assert score(task, f[None], [[True]], ["igd_plus"])["igd_plus"] == pytest.approx([value], rel=5e-6)
        assert (problem.pop_size, problem.budget) == protocol


def test_networks_give_the_same_values_in_chunks(load):
    task = load("rtmf", "RTMF1").tasks[0]
    x = np.random.default_rng(0).uniform(-1, 1, (40, task.dim))
    np.testing.assert_allclose(task.evaluate(x), [task.evaluate([row])[0] for row in x], rtol=1e-12)
    assert task.evaluate(np.zeros((1, task.dim))).tolist() == [[0, 0.5]]


def test_listing_problems_needs_neither_data_nor_torch():
    code = """if True:
        import sys, composer.metrics
        from composer.problems import load_suite
        suite = load_suite("gecco20", shift=1)
        print(len(list(suite)), "P3" in suite, "torch" in sys.modules, "composer.problems.data" in sys.modules)"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["10", "True", "False", "False"]


def test_unknown_names_are_refused_with_the_known_ones():
    with pytest.raises(ValueError, match=r"'cec18'.*cplx, cec17"):
        load_suite("cec18")
    with pytest.raises(KeyError, match=r"'CPLX11'.*CPLX1, CPLX2"):
        load_suite("cplx")["CPLX11"]
    with pytest.raises(ValueError, match="suite=custom"):
        load_suite("cplx", tasks="mine.py:tasks")
