"""Transfers are kept by the pairs of tasks that have met, and give the tables that a plain count gives."""

import pickle
from dataclasses import replace

import moocore
import numpy as np
import pytest
import torch

import composer
from composer.engine import tally
from composer.kernels.bookkeeping import transfer_codes
from composer.results import Transfers
from composer.results.figures.transfers import rates
from composer.results.transfers import PairCounts
from tests.report.fakes import make_result


def random_tables(seed, runs=3, tasks=7):
    random = np.random.default_rng(seed)
    shape = runs, 4, tasks, tasks
    made = random.integers(0, 9, shape) * (random.random(shape) < 0.1)
    return made.cumsum(1), random.integers(0, made + 1).cumsum(1)


@pytest.mark.parametrize("seed", range(4))
def test_the_tally_equals_a_plain_count_whenever_it_is_read(seed, monkeypatch):
    monkeypatch.setattr(tally, "MOST_WAITING_STEPS", 3)
    random, counted, expected = torch.Generator().manual_seed(seed), tally.Tally(), np.zeros((2, 18, 9), int)
    for step in range(20):
        group, source, accepted = (torch.randint(limit, (step % 7,), generator=random) for limit in (18, 18, 2))
        paid = torch.arange(len(group))[1:]
        counted.add(transfer_codes(group, source, accepted.bool(), paid, 9))
        for row in paid:
            expected[:, group[row], source[row] % 9] += 1, int(accepted[row])
        if step % 9 == seed:
            pairs, *counts = counted.totals()
            assert pairs.tolist() == np.flatnonzero(expected[0]).tolist()
            np.testing.assert_array_equal(counts, expected.reshape(2, -1)[:, pairs])


@pytest.mark.parametrize("seed", range(4))
def test_joined_and_pooled_counts_equal_those_of_the_tables(seed):
    made, accepted = random_tables(seed)
    counts = PairCounts.join([PairCounts.from_tables(made[part], accepted[part]) for part in (slice(2), slice(2, 3))])
    np.testing.assert_array_equal([counts.table("made"), counts.table("accepted")], [made, accepted])
    by_threes = np.add.reduceat(np.add.reduceat(accepted.sum(0), [0, 3, 6], axis=1), [0, 3, 6], axis=2)
    np.testing.assert_array_equal(counts.pooled(3).table("accepted")[0], by_threes)
    np.testing.assert_array_equal(counts.between_tasks().table("made"), made * (1 - np.eye(7, dtype=int)))


def test_transfers_are_still_a_dataclass_of_tables_and_list_their_pairs():
    made, accepted = random_tables(0)
    transfers = pickle.loads(pickle.dumps(Transfers(evaluations=np.arange(4), made=made, accepted=made)))
    transfers = replace(transfers, accepted=accepted)
    listed = [[*place, made[:, 1][*place], accepted[:, 1][*place]] for place in np.argwhere(made[:, 1])]
    assert transfers.to_frame(1).to_numpy().tolist() == listed
    assert list(transfers.to_frame()) == ["run", "task", "source", "made", "accepted"]


def test_a_table_that_cannot_fit_is_refused_with_the_way_out():
    one = np.ones((1, 1), np.int32)
    transfers = Transfers._of(np.ones(1), PairCounts(runs=1, tasks=10**7, pairs=one[0], made=one, accepted=one))
    with pytest.raises(MemoryError, match=r"all pairs of 10,000,000 tasks.*to_frame"):
        _ = transfers.made
    assert transfers.to_frame().to_numpy().tolist() == [[0, 0, 1, 1, 1]] and "10000000" in repr(transfers)


def test_with_many_tasks_a_cell_of_the_map_sums_several_and_leaves_out_each_tasks_own_children():
    made = np.tile(3 * np.eye(150, dtype=int) + np.eye(150, k=1, dtype=int), (1, 1, 1, 1))
    transfers = Transfers(evaluations=np.array([10]), made=made, accepted=made)
    _, use, _ = rates(replace(make_result(tasks=150), transfers=transfers), 1)
    assert use.shape == (1, 75, 75) and use[0, 0, :3].tolist() == [1 / 8, 1 / 8, 0]


@pytest.mark.parametrize("n_obj", [1, 2])
def test_a_family_is_solved_saved_and_read_without_a_table_of_all_pairs(tmp_path, monkeypatch, n_obj):
    def distances(x, centre):
        return np.stack([((x - centre + shift) ** 2).sum(1) for shift in range(n_obj)], 1)

    family = composer.Problem.family(distances, np.linspace(0, 1, 120), [-1] * 3, [1] * 3, n_obj)
    with monkeypatch.context() as patched:
        patched.delattr(PairCounts, "table")
        result = composer.minimize(family, runs=2, block_size=1, budget=40, out=tmp_path)
        loaded = composer.load_result(tmp_path)
    assert len(result.transfers._by_pair.pairs) <= 2 * 120 * 11  # ten partners, and the task itself
    assert loaded.transfers.made.shape == (2, 6, 120, 120)
    np.testing.assert_array_equal(loaded.transfers.accepted, result.transfers.accepted)
    assert (loaded.transfers.made[:, -1].sum(axis=2) >= result.evaluations - 8).all()
    np.testing.assert_array_equal(loaded.tasks[7].reference_point, result.tasks[7].reference_point)
    for task in (0, 7, 119):  # Tasks are scored in one batch, and each gets its own score.
        f, point = result.front(task, run=1).f, result.tasks[task].reference_point
        metric, expected = ("best", f.min()) if n_obj == 1 else ("hv", moocore.hypervolume(f, ref=point))
        assert result.scores[metric][1, task] == result.history.scores[metric][1, -1, task] == pytest.approx(expected)
