"""The options of the three recent rivals beside random others, on awkward problems and under both controls."""

import io

import numpy as np
import pytest
import torch

from composer import Choice, Integer, Real, Task
from composer.config import SLOTS, compose_algorithm
from composer.problems import Problem
from tests.support import OPTIONS, SHAPES, bowl, finish, start

THEIRS = {
    "population": ["fixed_latin", "shuffled_fifth"],
    "source": ["inherited_rate", "ranked_migrants", "similar_directions"],
    "transfer": ["foreign_difference", "copy_and_kernel_maps", "search_direction"],
    "variation": ["rank_de_inherited", "rank_de_or_sbx", "de_lagged"],
    "mutation": ["polynomial_varied_15"],
    "selection": ["spea2_each", "moead_raw"],
}
NAMED = [
    Task(lambda x: x["a"] ** 2 + x["n"], variables={"a": Real(-1, 1), "n": Integer(0, 9), "c": Choice(["p", "q"])}),
    Task(lambda x: (x["z"] - x["n"]) ** 2, variables={"z": Real(0, 9), "n": Integer(0, 9)}),
]
CONSTRAINED = [bowl(4, 2, constraints=lambda x: 1.5 - x[:, :2]), bowl(3, constraints=lambda x: 1 + x**2)]
PROBLEMS = [*SHAPES.values(), NAMED, CONSTRAINED]
CONTROLS = [{}, {}, {"transfer_enabled": False}, {"own_source": True}, {"dtype": torch.float32}]


def hybrid(rng):
    """Overrides that give each slot one of the rivals' options, alone or in a portfolio, or any other option."""
    for slot in SLOTS:
        draw = rng.random()
        if draw < 0.15 and slot not in ("population", "selection"):
            yield from (f"{slot}=portfolio", f"+{slot}@{slot}.options.extra={rng.choice(THEIRS[slot])}")
        else:
            yield f"{slot}={rng.choice(THEIRS[slot] if draw < 0.55 else OPTIONS[slot])}"


@pytest.mark.parametrize("seed", range(25))
def test_a_hybrid_spends_its_budget_on_finite_points_and_resumes_exactly(seed):
    rng = np.random.default_rng(seed)
    overrides, tasks = list(hybrid(rng)), PROBLEMS[seed // len(CONTROLS) % len(PROBLEMS)]
    settings = {"pop_size": int(rng.choice([4, 11])), "budget": 100, **CONTROLS[seed % len(CONTROLS)]}
    whole, resumed = (start(compose_algorithm("nsga2", overrides), tasks, **settings) for _ in range(2))
    problem = Problem("test", tasks)
    while whole.spent.sum() < 80 * len(tasks):
        query = whole.ask()
        assert query.x.isfinite().all(), overrides
        whole.tell(*problem.evaluate(*query))
    torch.save(whole.state_dict(), file := io.BytesIO())
    resumed.load_state_dict(torch.load(io.BytesIO(file.getvalue()), weights_only=True))

    ends = [finish(search, tasks).solutions().x for search in (whole, resumed)]
    assert np.isfinite(ends[0]).all(), overrides
    assert np.array_equal(*ends), overrides
    assert (whole.spent.sum(1) == 100 * len(tasks)).all(), overrides
    if "transfer_enabled" in settings or "own_source" in settings:
        assert not (whole.transfers()[0] * (1 - np.eye(len(tasks)))).any(), overrides
