"""Each kernel that has a compiled loop gives the same as its torch route, which is the one that CUDA takes."""

import pickle
import re
import weakref
from copy import deepcopy
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import torch

from composer.kernels import (
    alignment,
    bandit,
    bookkeeping,
    costs,
    coverage,
    crossover,
    decomposition,
    dominance,
    igd_ns,
    indexing,
    keys,
    lines,
    mutation,
    neighbours,
    niching,
    penalties,
    picking,
    sampling,
    scaling,
    strength,
)
from composer.kernels.routes import array_of, device_routes, in_chunks, tensor_of
from tests.kernels.fused_cases import step_cases, strategy_cases


def cases(seed):
    """Arguments for each kernel, with many ties."""
    rng = np.random.default_rng(seed)
    groups, places, rows, genes, objectives = 4, [5, 17, 40][seed % 3], 60, 7, 1 + seed % 4

    def real(*shape):
        return torch.tensor(rng.random(shape))

    def whole(limit, *shape):
        return torch.tensor(rng.integers(limit, size=shape))

    def levels(*shape):
        return torch.tensor(rng.integers(1 << 16, size=shape, dtype=np.uint16)).view(torch.int64)

    f = whole(6, groups, places, objectives).double() if seed % 2 else real(groups, places, objectives)
    group, rank, a, b = whole(groups, rows), whole(3, groups, places), real(rows, genes), real(rows, genes)
    layout = decomposition.subproblems((objectives,) * 2, places, 3, bool(seed % 2), f.device, f.dtype)
    ideal, scale = -real(groups, objectives), 1 + real(groups, objectives)
    contest = (
        f,
        ideal,
        scale,
        layout.weights,
        f.flatten(0, 1)[whole(groups * places, rows)] if seed % 4 == 1 else 2 * real(rows, objectives),
        group,
    )
    told = real(rows, objectives)
    told[:4, 0] = torch.tensor([np.nan, np.inf, -np.inf, 1e200])
    violation = real(rows) * whole(2, rows)
    violation[4:6] = torch.tensor([np.nan, np.inf])
    accepted, stay = real(rows) < 0.5, torch.arange(rows)
    # These have a generator of their own. Points and rays are in general position, where rounding decides nothing.
    cloud, rays = torch.tensor(np.random.default_rng([seed, 1]).random((2, groups, places, objectives + 1)))
    rays, some, others = picking.unit_vectors(rays), rank == 0, rank > 0
    some[:, 0], others[:, 0], counts = True, False, torch.arange(1, groups + 1) * places // 5
    indicator = [cloud, others, rays, some]
    return (
        {
            coverage.count_covered: [cloud[..., [0, 1, 0]] * torch.tensor([70, 70, 9]), 70, 9.0],
            igd_ns.contributors: indicator,
            igd_ns.removal_losses: indicator,
            igd_ns.remove_least_useful: [*indicator, counts],
            picking.farthest_first: [f, some, rank == 1, counts + 2],
            picking.widest_angle_first: [f, cloud[..., 0], some, some | (rank == 1), places // 2, 1.5],
            picking.pivot_turns: [cloud, rays, rank, ~dominance.repeats(rank.unsqueeze(2).double()), counts // 2],
            picking.thin: [cloud, some, others, int(some.sum(1).max()) + 1],
            neighbours.listed_products: [a, b, whole(rows, rows, 3), real(rows, 3) < 0.7],
            neighbours.listed_sums: [a, whole(rows, 9, 3), real(9, 3) * whole(2, 9, 3)],
            indexing.true_indices: [a > 0.5],
            indexing.stable_order: [f.mT],
            indexing.sort_labels: [group, groups + 1],
            indexing.take_from_both: [a, b[:9], whole(rows + 9, 3, 5)],
            indexing.fill_gaps: [a.where(accepted[:, None], np.nan), b],
            indexing.count_by: [group, groups + 1],
            indexing.turn_within: [group, groups],
            indexing.nth_least: [f.mT, 2],
            sampling.decode_distinct: [real(rows, 3).float(), whole(9, rows)],
            sampling.decode_by_rank: [real(rows, 4).float(), group * 3 + 1, whole(2, rows) * (group + 1) - 1, seed % 5],
            alignment.most_aligned: [(a - 0.5) * accepted[:, None], whole(9, rows), whole(9, rows, 4)],
            sampling.invert_cumulative: [
                whole(3, groups, 6).double() + torch.eye(groups, 6),
                group,
                real(rows).float(),
            ],
            dominance.pareto_rank: [f],
            dominance.nondominated: [f],
            dominance.repeats: [f],
            dominance.crowding_distance: [f, rank],
            dominance.order_by_front: [rank, f[..., 0]],
            niching.truncate: [niching.squared_distances(f), real(groups, places) < 0.8, places // 2],
            strength.raw_fitness: [f],
            scaling.traded_off: [f.where(f[..., :1] > 0.1, 1e121), f[:, :2], f[:, :2].amax(1), 0.01, 1e-150, 1e120],
            strength.spread_front: [f / (0.1 + f.sum(2, keepdim=True)), 3],
            strength.space_and_thin: [f, real(groups, places) < 0.8, places // 2],
            crossover.cross_by_table: [
                a,
                b,
                levels(rows, 12),
                real(1 << 16).float(),
                50_000,
                30_000,
                20_000,
                40_000,
                3.0 * (seed % 3),
            ],
            crossover.take_by_coins: [a, b, levels(rows, 8), real(rows if seed % 2 else 1)],
            mutation.mutate_at_gaps: [a, real(90, 3).float(), -5.0, real(rows).float(), 20.0, bool(seed % 2)],
            decomposition.mates_and_pools: [
                *(real(rows, 4).float(), whole(groups * places, rows), group, accepted),
                *(layout.neighbours, places, 0.5),
            ],
            decomposition.replace_holders: [
                *contest,
                real(rows, places) < 0.7,
                real(rows, seed % 3).float(),
                seed % 4 == 1,
            ],
            decomposition.aligned_pools: [
                *contest[1:],
                layout.neighbours,
                real(rows, places) < 0.1,
                [-np.inf, 1.0][seed % 3 > 0],
            ],
            costs.fold: [
                told,
                violation if seed % 3 else None,
                torch.tensor(rng.permutation(rows + 5)[:rows]),
                rows + 5,
                (1e9, 1e12, 8e2, 1e17, 1e18),
            ],
            penalties.worst_before_gap: [f**6, ideal / 100, real(groups, objectives) / 20, [0.9, 1e3][seed % 2], 1.5],
            lines.advance_lines: [
                whole(5, rows),
                a[:, 0],
                whole(4, rows, 3).double(),
                stay[::2],
                whole(4, rows // 2).double(),
            ],
            bookkeeping.place_in_box: [a, whole(rows, 9), group, -real(groups, genes), real(groups, genes)],
            bookkeeping.lower_ideal: [real(groups, genes), a, group],
            bookkeeping.transfer_codes: [group, whole(groups, rows), accepted, stay[::2], 2],
            bandit.fade_and_add: [
                real(groups, 3),
                real(groups, 3),
                group,
                whole(3, rows),
                accepted,
                real(rows),
                whole(rows, rows) if seed % 2 else None,
                0.9,
                0.5,
            ],
        }
        | step_cases(seed)
        | strategy_cases(seed)
    )


@cache
def shared_cases(seed):
    return cases(seed)


def outputs(kernel, arguments):
    """A kernel's result, beside the tables that it is meant to change."""
    changed = {bandit.fade_and_add: 2, keys.note_points: 1}.get(kernel, 0)
    return kernel(*arguments), arguments[:changed]


@pytest.mark.parametrize("kernel", list(cases(0)), ids=lambda kernel: kernel.__name__)
def test_the_loop_equals_the_torch_route(kernel):
    for seed in range(12):
        by_loop = outputs(kernel, deepcopy(shared_cases(seed)[kernel]))
        with device_routes():
            by_torch = outputs(kernel, deepcopy(shared_cases(seed)[kernel]))
        torch.testing.assert_close(by_loop, by_torch, rtol=1e-6, atol=1e-7, equal_nan=True)
        results = by_loop[0] if isinstance(by_loop[0], tuple) else [by_loop[0]]
        assert all(result is None or result.is_contiguous() for result in results)


@pytest.mark.parametrize("dtype", [torch.float64, torch.float32])
@pytest.mark.parametrize("seed", range(6))
def test_a_line_is_thinned_as_any_front_is(seed, dtype):
    """Whole numbers make many distances equal, and many points too."""
    rng = np.random.default_rng(seed)
    first = rng.integers(40, size=(5, 60))
    points = torch.tensor(np.stack([first, 40 - first + rng.integers(1 + seed % 3, size=first.shape)], 2), dtype=dtype)
    size = [1, 2, 9][seed % 3] * (1 + seed // 3)
    with device_routes():
        expected = strength.spread_front(points, size)
    assert torch.equal(strength.spread_front(points, size), expected) and (expected.sum(1) == size).all()


def test_a_loop_that_works_in_place_returns_the_tensor_itself_unless_that_has_gaps():
    whole = tensor_of(np.full((2, 2), 3.0))
    assert indexing.clip_to_cube(whole[:, :1]).tolist() == [[1], [1]]
    assert indexing.clip_to_cube(whole) is whole and whole.tolist() == [[1, 1], [1, 1]]


def test_every_kernel_with_a_loop_has_a_case():
    source = "".join(path.read_text() for path in Path(costs.__file__).parent.glob("*.py"))
    assert set(re.findall(r"@has_loop\ndef (\w+)", source)) == {kernel.__name__ for kernel in cases(0)}


def test_chunks_give_the_whole_result_from_small_pieces():
    seen = []
    x = torch.arange(10.0)
    assert torch.equal(in_chunks(lambda a, b: seen.append(len(a)) or a + b, x, x, cost=150_000), 2 * x)
    assert seen == [3, 3, 3, 1]


@pytest.mark.parametrize("copied", [deepcopy, lambda tensor: pickle.loads(pickle.dumps(tensor))])
def test_a_copy_of_a_tensor_does_not_keep_the_array_of_the_original(copied):
    original = tensor_of(np.zeros(3))
    copy = copied(original).add_(1)
    assert array_of(copy).tolist() == [1, 1, 1] and array_of(original).tolist() == [0, 0, 0]


@pytest.mark.parametrize("inference", [False, True])
def test_a_kept_array_follows_its_tensor_and_does_not_keep_it_alive(inference):
    with torch.inference_mode(inference):
        tensor = torch.zeros(2, 2)
        column, alive = tensor[:, 0], weakref.ref(tensor)
        array_of(tensor), array_of(column)
        tensor.add_(1)
        assert array_of(tensor).all() and array_of(column).all()
    del tensor, column
    assert alive() is None
