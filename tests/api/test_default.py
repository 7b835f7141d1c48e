"""A call without `algo` gets medley2, unless it was written against medley."""

import pytest

import composer
from tests.support import bowl, component

TASKS = [bowl(3), bowl(3, centre=0.4)]


@pytest.mark.parametrize(
    ("keys", "algo"),
    [
        ({}, "medley2"),
        ({"transfer_enabled": False, "source": None, "overrides": {"pop_size": 8}}, "medley2"),
        ({"source": "none"}, "medley"),
        ({"mutation": component("mutation", "none")}, "medley"),
        ({"transfer": {"reserve": 0.5}}, "medley"),
        ({"overrides": {"transfer.options.copy": None}}, "medley"),
        ({"overrides": {"+transfer@transfer.options.mine": "hct"}}, "medley"),
        ({"algo": "medley2", "source": "none"}, "medley2"),
        ({"overrides": {"algo": "nsga2"}, "source": "rmp"}, "nsga2"),
    ],
)
def test_a_call_that_sets_a_slot_stays_on_the_former_default(keys, algo):
    assert composer.minimize(TASKS, budget=20, **keys).algorithm.split()[0] == algo
    optimizer = composer.Optimizer(TASKS, budget=20, **keys)
    optimizer.tell([task.evaluate(x) for task, x in zip(TASKS, optimizer.ask(), strict=True)])
    assert optimizer.result().algorithm.split()[0] == algo


def test_a_folder_keeps_the_default_that_made_it(tmp_path):
    composer.minimize(TASKS, algo="medley", budget=20, out=tmp_path / "old")
    assert composer.minimize(TASKS, budget=20, out=tmp_path / "old").algorithm == "medley"
    assert composer.minimize(TASKS, budget=20, overrides={"out": tmp_path / "old"}).algorithm == "medley"
    for _ in range(2):
        assert composer.minimize(TASKS, budget=20, out=tmp_path / "new").algorithm == "medley2"
    with pytest.raises(ValueError, match="different job"):
        composer.minimize(TASKS, algo="medley2", budget=20, out=tmp_path / "old")
