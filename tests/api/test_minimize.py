import random
import subprocess
import sys
from dataclasses import dataclass

import moocore
import numpy as np
import pytest
import torch

import composer
from composer import Task
from tests.jobs.support import COMPONENT_FILE, ROOT, assert_same

SMALL = {"budget": 100, "pop_size": 10}


def two_spheres(centre=1.0, dim=3, **options):
    return Task(lambda x: np.c_[(x**2).sum(1), ((x - centre) ** 2).sum(1)], [-4] * dim, [4] * dim, 2, **options)


def sphere(centre=1.0, dim=2, **options):
    return Task(lambda x: ((x - centre) ** 2).sum(1) - 5, [-4] * dim, [4] * dim, **options)


@dataclass
class Pull(composer.Mutation):
    to: float = 0.5
    steps: int = 0

    def apply(self, state, brood, x, random):
        self.steps += 1
        return x * 0 + self.to / self.steps


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def test_it_solves_closures_in_their_own_units_and_writes_nothing(tmp_path, capfd):
    tasks = [two_spheres(), sphere(2.0)]
    result = composer.minimize(tasks, budget=2000)
    assert (result.runs, result.algorithm) == (1, "medley2")
    front, best = result.front(task=0, run=0), result.front(task=1)
    assert len(front.f) > 10 and moocore.is_nondominated(front.f).all()
    np.testing.assert_allclose(front.f, tasks[0].evaluate(front.x))
    np.testing.assert_allclose(best.x, [[2, 2]], atol=0.1)
    assert result.scores["best"][0, 1] == best.f[0, 0] and np.isnan(result.scores["best"][0, 0])
    assert not list(tmp_path.iterdir()) and capfd.readouterr() == ("", "")


def test_every_objective_call_is_counted_in_the_budget():
    rows = [[], []]
    tasks = [Task(lambda x, log=log: log.append(len(x)) or x.sum(1), [0, 0], [1, 1]) for log in rows]
    result = composer.minimize(tasks, budget=137, pop_size=7, runs=3)
    assert [sum(log) for log in rows] == result.scores["evaluations"].sum(axis=0).tolist()
    assert (result.scores["evaluations"].sum(axis=1) == 2 * 137).all()


@pytest.mark.parametrize(("budget", "pop_size"), [(5, 5), (50, 8), (600, 30), (2e3, 100)])
def test_the_default_population_shrinks_with_a_small_budget(budget, pop_size):
    assert composer.minimize(sphere(), algo="ga", budget=budget).history.evaluations[0] == pop_size


def test_a_result_depends_on_the_seed_alone_and_the_callers_state_is_left_as_it_was():
    results = []
    for noise in (1, 2):
        np.random.seed(noise), torch.manual_seed(noise), random.seed(noise), torch.set_num_threads(noise)
        before = torch.get_rng_state()
        results.append(composer.minimize([two_spheres(), sphere()], seed=3, **SMALL))
        assert torch.equal(torch.get_rng_state(), before) and torch.get_num_threads() == noise
    torch.set_num_threads(1)
    assert_same(*results)
    assert not np.array_equal(results[0].x, composer.minimize([two_spheres(), sphere()], seed=4, **SMALL).x)


def test_workers_take_lambdas_and_change_nothing():
    tasks = [two_spheres(), sphere()]
    keys = {"runs": 3, "block_size": 2, **SMALL}
    assert_same(composer.minimize(tasks, **keys), composer.minimize(tasks, workers=2, **keys))


@pytest.mark.parametrize("workers", [1, 2])
def test_an_objectives_own_error_reaches_the_caller(workers):
    with pytest.raises(KeyError, match="mesh"):
        composer.minimize(Task(lambda x: {}["mesh"], [0], [1]), runs=2, workers=workers, **SMALL)


def test_keys_are_keywords_and_parameters_are_dotted():
    keys = {"algo": "mmtea_dts", "source": "kl_das", "transfer_enabled": False, "dtype": torch.float32}
    overrides = {"source@source.inner": "rmp", "source.inner.rate": np.float64(0.5)}
    result = composer.minimize([sphere(), sphere(2)], **keys, overrides=overrides, seed=np.int64(2), **SMALL)
    assert result.algorithm == "mmtea_dts source=kl_das source.inner=rmp source.inner.rate=0.5 transfer_enabled=false"
    assert result.transfers.made[0, -1, 0, 1] == result.transfers.made[0, -1, 1, 0] == 0


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"algo": "nope"}, "unknown algo 'nope'"),
        ({"bugdet": 5}, "did you mean budget"),
        ({"budget": "lots"}, "budget must be a whole number"),
        ({"budget": 3}, "below the first population"),
        ({"budget": 50, "pop_size": 100}, "below the first population"),
        ({"source": "rmp", "overrides": {"source.rate": 3}}, "source.rate must be at most 1, not 3"),
        ({"source": Pull()}, "does not fit this slot"),
        ({"mutation": Pull}, "not its class"),
        ({"mutation": Pull(), "overrides": {"mutation.to": 1}}, "ready component"),
        ({"metrics": ["igd"]}, "needs the true front"),
        ({"problems": ["CPLX1"]}, "pass the tasks themselves"),
        ({"runs": 10**10}, "GB of memory"),
        ({"initial": [[[9, 0]]], "out": "job"}, "outside the bounds"),
        ({"initial": [None, None]}, "2 entries for 1 tasks"),
    ],
)
def test_bad_arguments_raise_a_value_error_before_anything_is_evaluated(tmp_path, keys, words):
    with pytest.raises(ValueError, match=words):
        composer.minimize([Task(pytest.fail, [0, 0], [1, 1])], **keys)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("tasks", [[], [len], "cplx", None, {"a": sphere()}])
def test_anything_but_tasks_is_refused(tasks):
    with pytest.raises(ValueError, match=r"task|problem"):
        composer.minimize(tasks)


def test_a_warm_start_is_in_every_runs_first_population():
    result = composer.minimize([sphere(1), sphere(2)], initial=[None, [[2, 2]]], runs=2, **SMALL)
    assert (result.history.scores["best"][:, 0, 1] == -5).all() and (result.history.scores["best"][:, 0, 0] > -5).all()


def test_the_front_holds_only_feasible_points_and_is_empty_if_there_are_none():
    tasks = [two_spheres(constraints=lambda x: 0.5 - x[:, 0]), two_spheres(constraints=lambda x: 1 + x[:, 0] ** 2)]
    result = composer.minimize(tasks, budget=300)
    assert len(result.front(0).x) and (result.front(0).x[:, 0] >= 0.5).all()
    assert result.front(1).x.shape == (0, 3) and result.scores["hv"][0, 1] == 0
    assert (result.population(1).violation >= 1).all() and set(result.to_frame().task) == {0}


def test_an_unknown_front_is_scored_by_hypervolume_from_a_point_that_no_algorithm_moves():
    first, second = (composer.minimize(two_spheres(), algo=algo, runs=3, **SMALL) for algo in ("nsga2", "moead"))
    point = first.tasks[0].reference_point
    np.testing.assert_array_equal(point, second.tasks[0].reference_point)
    expected = [moocore.hypervolume(first.front(0, run).f, ref=point) for run in range(3)]
    np.testing.assert_allclose(first.scores["hv"][:, 0], expected)
    np.testing.assert_array_equal(first.history.scores["hv"][:, -1], first.scores["hv"])
    assert (first.history.scores["hv"][:, 0] < first.scores["hv"]).all()

    rarely_feasible = two_spheres(constraints=lambda x: np.abs(x).max(axis=1) - 0.3)
    constrained = composer.minimize(rarely_feasible, algo="nsga2", runs=3, **SMALL)
    np.testing.assert_array_equal(point, constrained.tasks[0].reference_point)

    given = composer.minimize(two_spheres(), overrides={"suite.reference_point": [9, 8]}, **SMALL)
    assert given.scores["hv"][0, 0] == pytest.approx(moocore.hypervolume(given.front().f, ref=[9, 8]))


def test_a_component_is_copied_for_each_block_and_named_in_the_label():
    pull = Pull(to=0.75)
    result = composer.minimize(sphere(2), algo="ga", mutation=pull, runs=2, block_size=1, **SMALL)
    assert result.algorithm == "ga mutation=Pull(to=0.75,steps=0)" and pull.steps == 0
    assert result.scores["best"].tolist() == [[-5], [-5]]  # each block's first step lands on the optimum


def test_a_component_comes_from_the_users_folder(tmp_path):
    (tmp_path / "my conf/mutation").mkdir(parents=True)
    (tmp_path / "my conf/my_pull.py").write_text(COMPONENT_FILE)
    (tmp_path / "my conf/mutation/pull.yaml").write_text("_target_: my_pull.Pull\nto: 0.75\n")
    result = composer.minimize(sphere(2), algo="ga", mutation="pull", config_dir=tmp_path / "my conf", **SMALL)
    assert result.algorithm == "ga mutation=pull" and result.front().x.tolist() == [[2, 2]]


def test_a_saved_result_loads_as_the_same_object_and_other_functions_are_another_job():
    result = composer.minimize([two_spheres(), sphere()], out="my job", runs=2, **SMALL)
    assert_same(result, composer.load_result("my job"))
    assert_same(result, composer.minimize([two_spheres(), sphere()], out="my job", runs=2, **SMALL))
    for other in (sphere(2.0), Task(lambda x: x.sum(1), [-4] * 2, [4] * 2), sphere(dim=3)):
        with pytest.raises(ValueError, match="holds a different job"):
            composer.minimize([two_spheres(), other], out="my job", runs=2, **SMALL)


def test_an_objective_that_counts_its_calls_is_still_the_same_job():
    count = 0

    def objective(x):
        nonlocal count
        count += len(x)
        return x.sum(1)

    composer.minimize(Task(objective, [0], [1]), out="job", **SMALL)
    assert count == 100
    composer.minimize(Task(objective, [0], [1]), out="job", **SMALL)
    assert 100 < count <= 103  # only the check that the objective is unchanged


def test_tracking_can_be_asked_for(tmp_path):
    from mlflow import MlflowClient

    composer.minimize(sphere(), tracking={"experiment": "mine"}, **SMALL)
    client = MlflowClient(f"sqlite:///{tmp_path}/mlflow.db")
    (run,) = client.search_runs([client.get_experiment_by_name("mine").experiment_id])
    assert run.info.status == "FINISHED" and "best/tasks/task1" in run.data.metrics
    assert not (tmp_path / "outputs").exists()


def test_it_works_inside_a_users_own_hydra_app(tmp_path):
    (tmp_path / "app.py").write_text("""
from dataclasses import dataclass
import hydra
from hydra.core.config_store import ConfigStore
from hydra.core.hydra_config import HydraConfig
import composer

@dataclass
class Config:
    effort: int = 40

ConfigStore.instance().store(name="config", node=Config)

@hydra.main(config_path=None, config_name="config", version_base="1.2")
def main(config):
    result = composer.minimize(composer.Task(lambda x: x.sum(1), [0], [1]), budget=config.effort, source="rmp")
    print(result.scores["evaluations"].item(), end=" ")
    print(HydraConfig.get().job.name, hydra.compose("config").effort, hydra.version.getbase())

main()
""")
    done = subprocess.run([sys.executable, "app.py", "effort=50"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("50 app 40 1.2\n", "")


def test_the_package_imports_late_and_every_export_exists():
    script = "import composer as c, sys; c.Task, c.load_result; print({'torch', 'hydra', 'mlflow'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout == "set()\n"
    assert all(callable(getattr(composer, name)) for name in composer.__all__)
    assert not hasattr(composer, "minimise")
