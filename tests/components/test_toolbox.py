"""The public toolbox, against pymoo, plain loops and known distributions."""

from dataclasses import dataclass

import numpy as np
import pytest
import torch
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from scipy import stats

import composer
from composer import Children, toolbox
from composer.kernels import costs
from tests.support import algorithm, bowl, brood_of, generator, solve, state_of

POINTS = torch.rand(3, 25, 3, generator=generator(), dtype=torch.float64)
GENES = POINTS[0]
STATE = state_of(np.zeros((2, 4, 1)), [[[3], [1], [4], [2]], [[5], [6], [7], [8]]])
DRAWS = 20_000


def shares(values, count):
    return (values.bincount(minlength=count) / len(values)).tolist()


def children_of(f):
    return Children(x=torch.ones(len(f), 1), f=torch.tensor(f, dtype=torch.float64).view(len(f), -1), most=3)


def test_ranks_and_crowding_are_pymoos():
    rank, crowding = toolbox.pareto_rank(POINTS), toolbox.crowding_distance(POINTS)
    assert torch.equal(toolbox.nondominated(POINTS), rank == 0)
    assert torch.equal(~toolbox.dominates(POINTS[:, :, None], POINTS[:, None]).any(1), rank == 0)
    for group, f in enumerate(POINTS.numpy()):
        for number, front in enumerate(NonDominatedSorting().do(f)):
            assert (rank[group, front] == number).all()
            if len(front) > 2:  # pymoo takes the mean over the objectives
                assert np.allclose(crowding[group, front], 3 * calc_crowding_distance(f[front]))


def test_tchebycheff_is_pymoos():
    weights, ideal = GENES[:4] + 0.1, torch.tensor([0.1, -0.2, 0.3], dtype=torch.float64)
    theirs = Tchebicheff().do(GENES.numpy(), weights.numpy(), _type="many_to_many", ideal_point=ideal.numpy())
    assert np.allclose(toolbox.tchebycheff(GENES[:, None], weights, ideal), theirs)


def test_weight_vectors_are_a_lattice_on_each_tasks_own_objectives():
    state = state_of(np.zeros((2, 4, 3)), np.zeros((2, 4, 3)), tasks=[bowl(3, 2), bowl(3, 3)], runs=2)
    weights = toolbox.weight_vectors(state, 3)
    assert sorted(weights[2].tolist()) == [[0, 1, 0], [0.5, 0.5, 0], [1, 0, 0]]
    assert sorted(weights[3].tolist()) == [[0, 0, 1], [0, 1, 0], [1, 0, 0]]
    assert toolbox.weight_vectors(state, 1)[0].tolist() == [[0.5, 0.5, 0]]


def test_draws_follow_their_distributions():
    random, first = generator(), torch.zeros(DRAWS, dtype=torch.int64)
    assert stats.kstest(toolbox.uniform(random, DRAWS), "uniform").pvalue > 1e-3
    assert stats.kstest(toolbox.normal(random, DRAWS), "norm").pvalue > 1e-3
    coins = toolbox.bernoulli(torch.tensor([0, 0.3, 1]), random, DRAWS, 3)
    assert coins.double().mean(0).tolist() == pytest.approx([0, 0.3, 1], abs=0.015)
    assert shares(toolbox.integers(np.int64(4), random, DRAWS), 4) == pytest.approx([0.25] * 4, abs=0.015)
    assert (toolbox.distinct_integers(3, 3, random, 99).sort().values == torch.arange(3)).all()
    weights = torch.tensor([[1, 0, 3], [0, 0, 0]])
    assert shares(toolbox.categorical(weights, first, random), 3) == pytest.approx([0.25, 0, 0.75], abs=0.015)
    assert shares(toolbox.categorical(weights, first + 1, random), 3) == pytest.approx([1 / 3] * 3, abs=0.015)
    # Of 16 ordered pairs, the best member is in 7, and only one has the worst twice.
    assert shares(toolbox.tournament(STATE, first, random), 4) == pytest.approx(
        [3 / 16, 7 / 16, 1 / 16, 5 / 16], abs=0.015
    )


def test_operators_follow_their_formulas_and_leave_their_arguments_alone():
    random, low, high = generator(), torch.full((DRAWS, 1), 0.4), torch.full((DRAWS, 1), 0.6, dtype=torch.float64)
    beta = (0.5 - toolbox.sbx(low, high, random, index=2)).flatten() / 0.1
    assert stats.kstest(beta, lambda b: np.where(b < 1, b**3 / 2, 1 - b**-3 / 2)).pvalue > 1e-3
    step = (toolbox.polynomial_mutation(high - 0.1, random, rate=1) - 0.5).abs().flatten()
    assert stats.kstest(step, lambda d: 1 - (1 - d) ** 21).pvalue > 1e-3
    before = GENES.clone()
    toolbox.polynomial_mutation(GENES, random, rate=1)
    taken = toolbox.binomial_crossover(GENES, -GENES, random, rate=torch.arange(25) % 2) < 0
    assert taken.sum(1).tolist() == [1, 3] * 12 + [1]
    assert torch.equal(GENES, before)


def test_everything_takes_no_rows():
    random, nothing, nobody = generator(), GENES[:0], STATE.space.group[:0]
    results = [
        toolbox.sbx(nothing, nothing, random),
        toolbox.binomial_crossover(nothing, nothing, random, rate=0.5),
        toolbox.polynomial_mutation(nothing, random),
        toolbox.categorical(GENES, nobody, random),
        toolbox.distinct_integers(4, 2, random, 0),
        toolbox.tournament(STATE, nobody, random),
    ]
    assert [len(result) for result in results] == [0] * 6
    assert toolbox.sum_by_group(STATE, nobody, nothing).tolist() == [[0, 0, 0]] * 2


def test_sums_by_group_count_booleans():
    group = torch.tensor([1, 1, 1])
    assert toolbox.sum_by_group(STATE, group, torch.tensor([True, False, True])).tolist() == [0, 2]
    assert toolbox.sum_by_group(STATE, group, torch.tensor([[1, 2]] * 3)).tolist() == [[0, 0], [3, 6]]


def test_survivors_go_by_score_and_tie_break_but_the_infeasible_and_the_gaps_come_last():
    bad = costs.infeasible(torch.float64)
    brood = brood_of(STATE, [0, 1, 2, 4])
    candidates = toolbox.Candidates(STATE, brood, children_of([3 * bad, 0.5, 2 * bad, 9]))
    assert candidates.feasible.sum(1).tolist() == [5, 5]
    assert candidates.x[..., 0].tolist()[0] == [0] * 4 + [1] * 3
    score = torch.tensor([[2, 2, torch.nan, 1, -9, 3, 9], [0, 0, 0, 0, 0, -9, -9]])
    assert candidates.survivors(7, score, candidates.f[..., 0]).origin[0].tolist() == [3, 1, 0, 9, 2, 10, 8]
    assert candidates.survivors(4, score).origin[1].tolist() == [4, 5, 6, 7]


def test_the_best_winner_takes_its_parents_place_unless_it_was_not_evaluated():
    brood, wins = brood_of(STATE, [0, 0, 1, 5]), torch.tensor([True, True, False, True])
    children = children_of([2, 1.5, 0, costs.empty(torch.float64)])
    survivors = toolbox.replace_parents(STATE, brood, children, 4, wins)
    assert survivors.origin.tolist() == [[9, 1, 2, 3], [4, 5, 6, 7]]
    assert survivors.gain.tolist() == pytest.approx([1 / 3, 0.5, 0, 0])
    assert toolbox.replace_parents(STATE, brood, children, 2, wins).origin.tolist() == [[1, 9], [4, 5]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: toolbox.sbx(GENES, GENES[:3], r), r"mate has shape \[3, 3\]; .* \[rows=25, genes=3\]"),
        (lambda r: toolbox.sbx(GENES.numpy(), GENES, r), "parent is a ndarray"),
        (lambda r: toolbox.sbx(GENES, GENES, r, gene_rate=2), "gene_rate must be at most 1, not 2"),
        (lambda r: toolbox.sbx(GENES + 1, GENES, r, bounded=True), "parent has genes outside 0 to 1"),
        (lambda r: toolbox.binomial_crossover(GENES, GENES[:, :2], r, rate=1), "mutant has shape"),
        (lambda r: toolbox.binomial_crossover(GENES, GENES, r, rate=GENES[0]), "rate has shape"),
        (lambda r: toolbox.binomial_crossover(GENES[:, :0], GENES[:, :0], r, rate=1), "at least one gene"),
        (lambda r: toolbox.polynomial_mutation(GENES, r, rate=float("nan")), "rate must be a number, not nan"),
        (lambda r: toolbox.pareto_rank(GENES), r"\[groups, points, objectives\]"),
        (lambda r: toolbox.pareto_rank(POINTS * torch.nan), "NaN"),
        (lambda r: toolbox.nondominated(POINTS[:, :0]), "at least one group, one point"),
        (lambda r: toolbox.crowding_distance(POINTS, torch.full((3, 25), 25)), "rank holds 25"),
        (lambda r: toolbox.crowding_distance(POINTS, POINTS[..., 0]), "whole numbers"),
        (lambda r: toolbox.dominates(GENES, GENES[:, :1]), "do not fit"),
        (lambda r: toolbox.tchebycheff(GENES, GENES[:2]), "do not fit"),
        (lambda r: toolbox.categorical(GENES, torch.tensor([-1]), r), "group holds -1"),
        (lambda r: toolbox.categorical(-GENES, torch.tensor([0]), r), "at least 0"),
        (lambda r: toolbox.distinct_integers(torch.tensor([3]), 2, r, 5), "limit has shape"),
        (lambda r: toolbox.bernoulli(GENES[:, :1], r, 25), "does not broadcast"),
        (lambda r: toolbox.tournament(STATE, torch.tensor([2]), r), "group holds 2"),
        (lambda r: toolbox.sum_by_group(STATE, torch.tensor([0]), GENES), "values has shape"),
    ],
)
def test_a_wrong_argument_is_refused_before_a_compiled_loop_sees_it(call, message):
    with pytest.raises(ValueError, match=message):
        call(generator())


@pytest.mark.parametrize(
    ("algo", "slot", "base"),
    [
        ("mo_mtea_pae", "population", composer.Population),
        ("sm_mfea", "population", composer.Population),
        ("sm_mfea", "source", composer.Source),
        ("mfea_akt", "transfer", composer.Operator),
        ("mtes_kg", "variation", composer.Operator),
        ("sm_mfea", "mutation", composer.Mutation),
        ("momfia", "selection", composer.Selection),
    ],
)
def test_a_wrapper_that_overrides_nothing_changes_nothing(algo, slot, base):
    @dataclass
    class Idle(toolbox.Wrapper, base):
        inner: base

    wrapped = algorithm(algo, **{slot: Idle(getattr(algorithm(algo), slot))})
    plain, through = (solve(each, [bowl(4), bowl(4, centre=0.5)], budget=50).solutions().x for each in (algo, wrapped))
    assert np.allclose(plain, through, equal_nan=True)


def test_a_wrapper_must_come_before_its_slots_base():
    with pytest.raises(TypeError, match="before Selection"):
        type("Mine", (composer.Selection, toolbox.Wrapper), {})


def test_checked_works_on_a_frozen_class_with_annotations_as_text():
    @dataclass(frozen=True)
    class Mine(toolbox.Checked):
        rate: "toolbox.Rate" = 0.5

    assert Mine(1).rate == 1
    with pytest.raises(ValueError, match="rate must be at most 1, not 2"):
        Mine(2)
