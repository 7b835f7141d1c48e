import numpy as np
import pytest
import torch

from composer.metrics import score
from composer.problems import load_suite
from composer.problems.catalogue import NAMES, why_unshiftable

UNKNOWN_OPTIMA = [("gecco20", "P6"), ("gecco20", "P9"), ("gecco20", "P10")]
UNKNOWN_OPTIMA += [("cmt", "CMT4"), ("cmt", "CMT7"), ("cmt", "CMT8"), ("cmt", "CMT9")]
UNSHIFTABLE = ["cplx", "rtmf", "pv", "arm", "scp", "moscp", "sopm", "vessel"]
SHIFTABLE = [
    (suite, name)
    for suite, names in NAMES.items()
    for name in names
    if suite not in UNSHIFTABLE and (suite, name) not in UNKNOWN_OPTIMA and not name.endswith(("M20", "M30"))
]


@pytest.mark.parametrize(("suite", "name"), SHIFTABLE)
def test_shifted_optima_stay_in_the_box_and_reach_the_front(suite, name, load):
    plain, shifted = load(suite, name), load(suite, name, shift=0)
    moves = [task.move.array / (task.upper - task.lower) for task in shifted.tasks]
    shared = max(moves, key=len)
    assert 0.01 < np.abs(shared).max() <= 0.25
    for before, task, move in zip(plain.tasks, shifted.tasks, moves, strict=True):
        np.testing.assert_allclose(move, shared[: task.dim])
        assert not move[: task.n_obj - 1].any()
        optima = before.optima + task.move.array
        assert (task.lower <= optima).all()
        assert (optima <= task.upper).all()
        assert not task.violation(optima).any()
        f = task.evaluate(optima)
        if task.n_obj == 1:
            assert f[0, 0] == pytest.approx(6.363783e-4 if task.name == "schwefel" else 0, abs=1e-9)
        elif (name, task.name) != ("ETMOF8", "rosenbrock"):  # Its front is out of reach with or without a shift.
            # On the front to within its spacing, which is wide with many objectives.
            span = np.ptp(task.front, axis=0)
            gaps = [np.linalg.norm((task.front - point) / span, axis=1).min() for point in f[:: 1 + len(f) // 20]]
            assert max(gaps) < (0.04 if task.n_obj < 4 else 0.2)
            np.testing.assert_allclose(f, before.evaluate(before.optima), atol=2e-3)


def test_a_shift_takes_the_optimum_off_the_centre_by_its_seed_alone():
    def centre(seed):
        return load_suite("cec17", shift=seed)["CIHS"].tasks[0].evaluate(np.zeros((1, 50)))[0, 0]

    assert centre(None) == 1
    assert centre(0) == centre(0) != centre(1)
    assert 49 * 10**2 < centre(0) < 49 * 50**2


def test_a_shift_opens_no_values_below_the_optimum_of_schwefel(load):
    for seed in range(3):
        task = load("cec17_10task", "P1", shift=seed).tasks[7]
        optimum = 420.968746 + task.move.array
        scans = np.tile(optimum, (50, 101, 1))
        scans[np.arange(50), :, np.arange(50)] = np.linspace(-500, 500, 101)
        assert task.evaluate(scans.reshape(-1, 50)).min() > 6.36e-4


@pytest.mark.parametrize(("suite", "name"), [("matp", "MATP6"), ("gecco20", "P8"), ("cec17_10task", "P1")])
def test_a_variants_batch_equals_its_tasks_one_by_one(suite, name, load):
    problem = load(suite, name, shift=3, rescale=True)
    counts = [1 + k % 3 for k in range(len(problem.tasks))]
    x = torch.from_numpy(np.random.default_rng(0).uniform(0, 0.5, (sum(counts), 50)))
    with torch.device("meta"), torch.inference_mode():
        f, _ = problem.evaluate(x, counts)
    parts = zip(problem.tasks, x.split(counts), strict=True)
    np.testing.assert_allclose(f, torch.cat([task.evaluate(part[:, : task.dim]) for task, part in parts]), rtol=1e-10)


@pytest.mark.parametrize(("suite", "name"), [*((suite, NAMES[suite][0]) for suite in UNSHIFTABLE), *UNKNOWN_OPTIMA])
def test_a_shift_that_could_lose_the_optimum_is_refused(suite, name, load):
    with pytest.raises(ValueError, match=f"shift does not work on (suite {suite}|problem {name})"):
        load(suite, name, shift=1)


def test_the_audit_knows_without_building_them_which_problems_refuse_a_shift():
    refused = {(suite, name) for suite in NAMES for name in NAMES[suite] if why_unshiftable(suite, name)}
    assert refused == {*UNKNOWN_OPTIMA, *((suite, name) for suite in UNSHIFTABLE for name in NAMES[suite])}


@pytest.mark.parametrize("variant", [{"shift": True}, {"shift": -1}, {"shift": 0.25}, {"rescale": "yes"}])
def test_an_unusable_variant_is_refused_by_name(variant):
    with pytest.raises(ValueError, match=f"suite.{next(iter(variant))}"):
        load_suite("cec17", **variant)


def test_hiding_the_ideal_changes_nothing_else(load):
    plain, hidden = load("mtmaop", "MaF-HS1-M10"), load("mtmaop", "MaF-HS1-M10", declare_ideal=False)
    assert [task.ideal for task in hidden.tasks] == [None, None]
    assert (hidden.budget, hidden.pop_size) == (34500, 115)
    x = np.full((1, 19), 0.3)
    np.testing.assert_array_equal(hidden.tasks[0].evaluate(x), plain.tasks[0].evaluate(x))


@pytest.mark.parametrize(("suite", "name"), [("cplx", "CPLX5"), ("mtmaop", "MaF-MS1-M10")])
def test_rescaling_moves_objectives_ideal_and_front_but_not_the_scores(suite, name, load):
    plain, task = load(suite, name).tasks[1], load(suite, name, rescale=True).tasks[1]
    factor, offset = np.ones(task.n_obj), np.zeros(task.n_obj)
    factor[0], offset[1] = 1e6, -1000
    x = np.random.default_rng(0).random((30, task.dim))
    np.testing.assert_allclose(task.evaluate(x), plain.evaluate(x) * factor + offset)
    np.testing.assert_allclose(task.front, plain.front * factor + offset)
    np.testing.assert_array_equal(task.ideal, offset)

    def scores(task):
        names = ["igd", "igd_rss", "igd_plus", "eps_plus", "hv"]
        return list(score(task, task.evaluate(x)[None], np.ones((1, 30)), names, reference_point=2000).values())

    np.testing.assert_allclose(scores(task), scores(plain), rtol=1e-9)
