import copy
import dataclasses
import io
import re
from pathlib import Path

import numpy as np
import pytest
import torch

import composer.engine
from composer import Brood
from composer.config import compose_algorithm
from composer.engine import Operator, Source
from composer.problems import Problem, Task
from tests.support import ALGOS, PAPERS, SHAPES, algorithm, bowl, check_result, finish, solve, start, state_of

UNEQUAL = SHAPES["unequal"]
every_algo = pytest.mark.parametrize("algo", ALGOS)


def same(a, b):
    return all(
        np.array_equal(one, other, equal_nan=True) for one, other in zip(a.solutions(), b.solutions(), strict=True)
    )


@every_algo
def test_every_objective_call_is_counted_and_the_budget_is_spent_exactly(algo):
    calls = [[], [], []]

    def counted(number):
        return lambda x: calls[number].append(len(x)) or (x**2).sum(1)

    # Tied shapes are transfers too, though they make no child.
    built = compose_algorithm(algo, ["variation.single.lane.ties=false"] * (algo == "medley2"))
    search = solve(built, [Task(counted(k), [-1] * 3, [1] * 3) for k in range(3)], runs=3, pop_size=7, budget=103)
    assert [sum(each) for each in calls] == search.spent.sum(0).tolist()
    assert search.spent.sum(1).tolist() == [309] * 3
    assert min(map(min, calls)) > 0
    assert search.transfers()[0].sum() == 3 * (309 - 21)


def test_the_last_step_favours_no_task():
    assert (solve("nsga2", SHAPES["one objective"], budget=25).spent == 25).all()


@every_algo
def test_a_result_depends_on_the_seed_alone_and_its_runs_differ(algo):
    torch.manual_seed(1)
    first, untouched = solve(algo, UNEQUAL), torch.get_rng_state()
    assert torch.equal(untouched, torch.manual_seed(1).get_state())
    torch.manual_seed(2)
    np.random.seed(2)
    assert same(first, solve(algo, UNEQUAL))
    assert not same(first, solve(algo, UNEQUAL, seed=1))
    assert not np.array_equal(*first.solutions().x)


@every_algo
@pytest.mark.parametrize("between_ask_and_tell", [False, True])
def test_a_saved_search_ends_with_the_numbers_of_an_unbroken_one(algo, between_ask_and_tell):
    whole, problem = solve(algo, UNEQUAL, budget=130), Problem("test", UNEQUAL)
    search = start(algo, UNEQUAL, budget=130)
    for steps in (0, 5, 3):
        for _ in range(steps):
            search.tell(*problem.evaluate(*search.ask()))
        if between_ask_and_tell:
            search.ask()
        torch.save(search.state_dict(), file := io.BytesIO())
        search = start(algo, UNEQUAL, budget=130, seed=99)
        search.load_state_dict(torch.load(io.BytesIO(file.getvalue()), weights_only=True))
    assert same(whole, finish(search, UNEQUAL))
    assert np.array_equal(whole.transfers(), search.transfers())


@pytest.mark.skipif(not torch.cuda.is_available(), reason="there is no GPU")
@every_algo
def test_cuda_gives_sound_and_repeatable_results(algo):
    search = solve(algo, UNEQUAL, device="cuda")
    check_result(search, UNEQUAL, 100)
    assert same(search, solve(algo, UNEQUAL, device="cuda"))


@every_algo
def test_with_transfer_disabled_no_gene_crosses_tasks(algo):
    """Both populations start on a plateau, far apart. Without mutation, only a transfer can bring them together."""
    seen = []
    tasks = [
        Task(lambda x: seen.append(x) or 0 * x[:, 0], [0] * 3, [1] * 3),
        Task(lambda x: 0 * x[:, 0], [0] * 3, [1] * 3),
    ]
    initial = [np.full((10, 3), 0.2), np.full((10, 3), 0.9)]
    built = algorithm(algo, mutation="none", variation="sbx")
    made, _ = solve(built, tasks, budget=300, initial=initial, transfer_enabled=False).transfers()
    assert made[:, 0, 1].sum() == made[:, 1, 0].sum() == 0
    assert np.allclose(np.concatenate(seen), 0.2)


class Spy(Operator):
    def __init__(self):
        self.rows = self.foreign = 0

    def breed(self, state, brood, random):
        self.rows += len(brood)
        self.foreign += int((brood.mates // state.places != brood.group[:, None]).sum()) + (brood.donors is not None)
        return brood.parent_genes(state)


@pytest.mark.parametrize("algo", PAPERS)
def test_as_its_own_source_a_task_still_uses_the_transfer_but_no_foreign_genes(algo):
    control, normal = (solve(algorithm(algo, transfer=Spy()), UNEQUAL, own_source=own) for own in (True, False))
    assert control.algorithm.transfer.rows > 0
    assert control.algorithm.transfer.foreign == 0
    assert normal.algorithm.transfer.foreign > 0


def test_a_warm_start_is_evaluated_first_in_every_run():
    query = start("nsga2", [bowl(2), bowl(3)], initial=[None, [[0.5, -1, 2]]]).ask()
    assert np.allclose(query.x[[20, 30]], [0.5, -1, 2])


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        ([[[0, 3]]], "task 1, point 1, variable 2: 3 is outside"),
        ([[[0, np.nan]]], "variable 2: nan is outside"),
        ([[[0, 1, 1]]], "2 variables"),
        ([np.zeros((11, 2))], "do not fit pop_size 10"),
        ([None, None], "2 entries for 1 tasks"),
    ],
)
def test_a_bad_warm_start_is_refused(initial, message):
    with pytest.raises(ValueError, match=message):
        start("nsga2", [bowl(2)], initial=initial)


def test_a_source_that_drops_every_child_is_named_and_does_not_loop_for_ever():
    class Barren(Source):
        def choose(self, state, brood, random):
            return brood.take(brood.group[:0])

    with pytest.raises(ValueError, match="Fixed and Barren left no child in step 1"):
        solve(algorithm("nsga2", source=Barren()), [bowl(2)])


def test_the_engine_names_no_algorithm_and_imports_no_component():
    source = "".join(path.read_text() for path in Path(composer.engine.__file__).parent.glob("*.py")).lower()
    words = set(re.findall(r"\w+", source.replace("-", "_")))
    assert not words & set(ALGOS)
    assert "composer.components" not in source


@pytest.mark.parametrize("copied", [lambda part: part, dataclasses.replace, copy.deepcopy])
def test_a_part_of_a_part_of_a_brood_has_the_rows_that_indexing_gives(copied):
    state = state_of(np.zeros((2, 4, 3)))
    state.traits["weight"] = torch.arange(8.0)
    given, parent = torch.tensor([torch.nan, 0.5] * 4), torch.tensor([3, 2, 1, 0, 7, 6, 5, 4])
    whole = Brood.even(state, 4).replace(parent=parent, mates=parent[:, None] ^ 1, traits={"weight": given})
    outer, inner = torch.tensor([6, 1, 0, 7, 4]), torch.tensor([4, 3, 2])
    part = copied(whole.part(outer).replace(source=torch.tensor([0, 1, 1, 0, 0])).part(inner))
    assert part.trait(state, "weight").tolist() == [7, 0.5, 3] and part.source.tolist() == [0, 0, 1]
    assert len(part) == 3 and part.per_group is None and part.gene is None
    for name in ("group", "parent", "mates"):
        assert torch.equal(getattr(part, name), getattr(whole, name)[outer][inner])
