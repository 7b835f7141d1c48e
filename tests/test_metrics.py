import moocore
import numpy as np
import pytest
from pymoo.indicators.igd import IGD

from composer.metrics import score
from composer.problems import Task

FRONT_METRICS = ["igd", "igd_rss", "igd_plus", "eps_plus"]


def task_with(front):
    return Task(None, [0], [1], np.shape(front)[1], front=front)


def one(task, members, name, **options):
    return score(task, np.array([members], float), np.ones((1, len(members))), [name], **options)[name][0]


def nearest(front, members):
    return np.array([np.linalg.norm(members - point, axis=1).min() for point in front])


@pytest.mark.parametrize(("n_obj", "points", "members"), [(1, 1, 5), (2, 40, 9), (3, 700, 120), (6, 30, 4)])
def test_each_run_is_scored_on_its_usable_members_as_by_definition(n_obj, points, members):
    random = np.random.default_rng(0)
    front, f = random.random((points, n_obj)), random.random((3, members, n_obj))
    usable = random.random((3, members)) < 0.7
    usable[:, 2] = True
    f[~usable] = -5
    scores = score(task_with(front), f, usable, [*FRONT_METRICS, "hv"], reference_point=1.1)
    for run in range(3):
        kept = f[run, usable[run]]
        gaps = kept[None] - front[:, None]
        expected = {
            "igd": IGD(front)(kept),
            "igd_rss": np.sqrt((nearest(front, kept) ** 2).sum()) / points,
            "igd_plus": np.linalg.norm(gaps.clip(0), axis=2).min(1).mean(),
            "eps_plus": gaps.max(2).min(1).max(),
            "hv": moocore.hypervolume(kept, ref=np.full(n_obj, 1.1)),
        }
        assert {name: values[run] for name, values in scores.items()} == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("noise", [0, 1e-12, 1e-8, 1e-5, 1e-2, 1e9])
@pytest.mark.parametrize("step", [1, 5])
@pytest.mark.parametrize(("scale", "offset"), [(1, 0), ([1e6, 1], [0, -1000]), (1e-9, 0), (1, 1e7)])
def test_igd_keeps_its_digits_close_to_the_front_and_on_any_scale(noise, step, scale, offset):
    t = np.linspace(0, 1, 200)
    curve = np.column_stack([t, 1 - np.sqrt(t)])
    members = (curve[::step] + noise * np.random.default_rng(0).random((200 // step, 2))) * scale + offset
    front = curve * scale + offset
    assert one(task_with(front), members, "igd") == pytest.approx(nearest(front, members).mean(), rel=1e-9, abs=0)


def test_a_huge_penalty_value_spoils_no_score():
    members = [[1.7e308, 1.7e308], [1e200, -1e200], [3, 5]]
    assert one(task_with([[0, 1], [6, 1]]), members, "igd") == pytest.approx(5)
    assert one(task_with([[0, 1], [6, 1]]), members[:1], "igd") > 1e150


@pytest.mark.parametrize("name", [*FRONT_METRICS, "hv", "best"])
def test_nan_infinity_and_empty_sets_never_score_well(name):
    task, worst = task_with([[0.0]]), 0 if name == "hv" else np.inf
    f = np.array([[np.nan, np.nan], [-np.inf, np.inf], [0, 0], [np.nan, 0.5]])[..., None]
    usable = [[1, 1], [1, 1], [0, 0], [1, 1]]
    assert score(task, f, usable, [name], reference_point=1)[name].tolist() == [worst, worst, worst, 0.5]
    assert score(task, f[:, :0], np.empty((4, 0)), [name], reference_point=1)[name].tolist() == [worst] * 4


def test_hypervolume_is_measured_from_the_given_point_or_else_the_fronts_worst_values():
    task, members = task_with([[0, 4], [3, 0]]), [[1, 3], [2, 1], [9, 0]]
    assert one(task, members, "hv") == 4
    assert one(task, members, "hv", reference_point=[3, 5]) == 6
    assert one(task, members, "hv", reference_point=1) == 0


@pytest.mark.parametrize("n_obj", [7, 10, 30, 31, 40])
def test_estimated_hypervolume_is_close_on_objectives_of_unlike_scale(n_obj):
    scales = 2.0 ** np.arange(n_obj)
    a, b = np.random.default_rng(0).uniform(0.7, 1, (2, n_obj)) * scales
    exact = a.prod() + b.prod() - np.minimum(a, b).prod()
    task = Task(None, [0], [1], n_obj)
    assert one(task, [-a, -b], "hv", reference_point=0) == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize(
    ("name", "point", "cause"),
    [
        ("gd", None, "unknown metric 'gd'"),
        ("igd", None, "needs the true front"),
        ("best", None, "for one objective"),
        ("hv", None, "needs suite.reference_point"),
        ("hv", [1, 1, 1], "reference_point must be"),
        ("hv", np.nan, "reference_point must be"),
    ],
)
def test_a_metric_that_does_not_apply_is_refused(name, point, cause):
    with pytest.raises(ValueError, match=cause):
        one(Task(None, [0], [1], 2), [[0, 0]], name, reference_point=point)
