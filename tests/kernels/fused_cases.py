"""Arguments for the kernels that fuse a part of a step, for `test_routes`."""

import numpy as np
import torch

from composer.components.variation.de import RULES
from composer.kernels import (
    bandit,
    bookkeeping,
    costs,
    dominance,
    indexing,
    keys,
    moves,
    penalties,
    potential,
    sampling,
    scaling,
    strategy,
    survival,
    ties,
    walls,
)
from composer.kernels.strategy_rates import constants


def draws(seed):
    rng = np.random.default_rng([seed, 2])

    def real(*shape):
        return torch.tensor(rng.random(shape))

    def whole(limit, *shape):
        return torch.tensor(rng.integers(limit, size=shape))

    return rng, real, whole


def step_cases(seed):
    """With many ties, and with infeasible members and children."""
    rng, real, whole = draws(seed)
    groups, places, rows, genes, objectives, odd = 4, [5, 17, 40][seed % 3], 60, 7, 1 + seed % 4, bool(seed % 2)
    members, infeasible = groups * places, costs.infeasible(torch.float64)

    def some_costs(*shape):
        values = whole(5, *shape, objectives).double() - 1 if seed % 3 else real(*shape, objectives)
        return values.where(real(*shape, 1) < 0.8, 900 * infeasible)

    f, child_f, x, a = some_costs(groups, places), some_costs(rows), real(groups, places, genes), real(rows, genes)
    f[0] = 900 * infeasible
    group, mask, own_genes = whole(groups, rows), real(rows) < 0.5, real(groups, genes) < 0.7
    parent, mates, size = group * places + whole(places, rows), whole(members, rows, 3), 3 + whole(places - 2, groups)
    some_rows = torch.arange(rows).flip(0) % 50 if seed % 3 else None
    relatives = [x.flatten(0, 1), parent, mates, some_rows]
    ideal, above = -1 - real(groups, objectives), 3 * real(groups, objectives)
    worst = above.where(real(groups, objectives) < 0.8, -np.inf)
    origin = torch.arange(members).where(real(members) < 0.7, members + whole(rows, members)).view(groups, places)
    shares = torch.tensor(rng.permutation(rows)).split([7, 0, rows - 7])
    coins = torch.tensor(rng.integers(1 << 16, size=(rows, 8), dtype=np.uint16)).view(torch.int64)
    points, table = (
        whole(2, rows, genes).double() * (1 - 2 * whole(2, rows, 1)),
        torch.zeros(groups * 9, dtype=torch.int64),
    )
    keys.note_points(table, points[::3], group[::3], own_genes)
    given, trait = [
        (real(rows, 2).where(mask[:, None], np.nan), real(members, 2)),
        (real(rows).where(mask, np.nan), real(members)),
        (whole(9, rows).where(mask, -(1 << 63)), whole(9, members)),
    ][seed // 4]
    nothing = real(groups, objectives).where(real(groups, objectives) < 0.8, np.nan)
    return {
        costs.lacking_feasible: [f, infeasible, real(groups) < 0.3],
        costs.least_costs: [f],
        dominance.fitness_order: [f],
        indexing.copy_of: [a],
        indexing.filled_like: [group if odd else a, 3],
        indexing.concatenate: [[a, a[:0], a[:3]]],
        indexing.clip_to_cube: [(3 * a - 1).where(a < 0.9, np.nan)],
        indexing.rows_by_label: [group, groups + 1],
        indexing.merge_rows: [[a[share] for share in shares], list(shares)],
        indexing.rows_side_by_side: [group, groups, rows],
        indexing.take_rows: [[a, a[:, 0], mates, a.view(rows, 1, -1)][seed // 3], group if odd else mates % rows],
        indexing.take_through: [relatives[0], mates if odd else parent, some_rows, odd * (seed // 4)],
        indexing.members_at: [group, whole(places, rows), places],
        indexing.take_in_place: [relatives[0], a, origin.flatten()],
        indexing.rows_with: [group, seed % 5],
        indexing.given_or_inherited: [given, some_rows, trait, parent],
        indexing.choose_rows: [mask, a, 1 - a],
        indexing.prefer_wished: [whole(3, rows, 1 + seed % 5) - 1, mates],
        bookkeeping.codes_without_child: [group, whole(groups, rows), group[: seed % 4], 2, 2],
        penalties.fence_of: [
            (f * real(*f.shape) ** (seed % 5) + 1e3 * (real(*f.shape) < 0.2)).where(f != 2, np.nan),
            infeasible,
            seed % 2 * 15.0,
        ],
        keys.note_points: [table, points, group, own_genes],
        keys.repeating_rows: [mask, relatives[0][parent].where(a < 0.8, a), group, own_genes, relatives[0], parent],
        bookkeeping.rows_by_task: [group, 2],
        bandit.pull_arms: [
            real(groups, 5) * whole(2, groups, 5),
            real(groups, 5),
            1e-4,
            seed % 3 + 1.0,
            0.2,
            group,
            real(rows).float(),
        ],
        moves.apply_formula: [
            *(*relatives, a, list(RULES.values())[seed % 8], real(rows if odd else 1)),
            *((coins, real(1 if odd else rows)) if seed < 8 else (None, None)),
        ],
        moves.change_one_gene: [*relatives, whole(genes, rows), real(4, rows), real(rows).float(), 1e-3, 0.2],
        moves.nudge_genes: [
            a,
            shares[2],
            whole(genes, rows - 7),
            real(rows - 7),
            20 * real(rows - 7).float() - 10,
            0.1,
        ],
        moves.vary_trait: [
            real(rows),
            real(rows).float() - 0.5,
            real(rows),
            real(rows).float(),
            0.2,
            1.1,
            0.9,
            0.3,
            odd,
        ],
        moves.match_moments: [a, whole(groups, rows), group, x[:, 0], x[:, 1], real(rows if odd else 1)],
        moves.follow_moments: [x, size, x[:, 0], x[:, 1], 0.3, 1e-3],
        penalties.ceiling_of: [worst, ideal, 2 * above.flip(0), 2.0],
        penalties.above_ceiling: [f if odd else child_f, above, group[:groups, None] if odd else group, infeasible],
        penalties.lower_ideal_but_for_penalties: [above.flip(0), child_f, group, above, infeasible],
        potential.priorities: [whole(2, members) * 1e-9 * real(members), parent, real(rows).float()],
        potential.leading_rows: [whole(9, members).double(), groups, real(2, 1) < 0.3, 3, seed % 3],
        potential.send_away: [mask, group, parent, whole(groups, rows), whole(members, rows)],
        potential.follow_potential: [
            real(members),
            whole(3, groups, places) * real(groups, 1) * whole(2, groups, 1),
            2,
        ],
        sampling.below_own_limit: [real(rows), size, group],
        sampling.others_than_parent: [real(rows, 5).float(), group, whole(groups, rows), parent, places],
        sampling.members_by_rank: [
            *(real(rows, 3).float(), x[..., 0].argsort(), torch.full_like(size, places)),
            *(group.where(mask, 0), parent, seed % 3),
        ],
        scaling.trusted_origin: [f, ideal, worst, real(groups) < 0.7, 0.1],
        scaling.follow_extent: [nothing, ideal, worst, 0.9, 0.2, 1.5],
        scaling.normalise: [f, child_f, group, ideal, above + 0.1, 0.01, 2.0, infeasible],
        survival.route_rows: [mask, real(rows) < 0.2 if odd else None],
        survival.take_survivors: [x.clone(), f, a, child_f, origin if odd else origin.flip(1), odd],
        survival.placed_children: [origin, members, rows],
        survival.replace_parents: [f, child_f, parent, mask if seed % 3 == 1 else None],
        survival.costs_by_group: [child_f, group, groups + 1, costs.empty(f.dtype)],
        survival.best_points: [origin, f, 3],
        survival.kept_first: [origin, x[..., 0] < 0.7, size, places - 1],
        indexing.repeat_each: [group, 3],
        indexing.carry_trait: [trait, given if odd else None, some_rows, parent, origin.flatten()],
        walls.to_genes: [torch.cat([8 * a - 4, a / 20 - 0.025, a / 20 + 0.975])],
    }


def strategy_cases(seed):
    """Full and separable distributions, of which only some groups end a generation and one task lacks a gene."""
    _, real, whole = draws(seed)
    groups, samples, genes, rows, separable = 5, 8, 6, 30, bool(seed % 2)
    own = torch.ones(groups, genes, dtype=torch.float64)
    own[1, -1] = 0
    shape = (groups, genes) if separable else (groups, genes, genes)
    factor = (1 if separable else torch.eye(genes)) + (real(*shape) - 0.5) * real(groups, *[1] * (len(shape) - 1))
    inverse = 1 / factor if separable else factor.inverse().mT
    squares = [each.square() if separable else each @ each.mT for each in (inverse, factor)]
    rates = constants((8, 6, 8, 7, 8), (6, 5, 6, 6, 6), samples, True, separable, own.device)
    z, group, ended = 4 * real(groups, samples, genes) - 2, whole(groups, rows), torch.tensor([0, 1, 3])
    mean, step, a = 3 * real(groups, genes) - 1, real(groups, 1) ** 3, real(rows, genes)
    partners, pairs = whole(groups, groups, 1 + seed % 4), real(groups, 1 + seed % 4) < 0.8
    flat, update = real(3, groups, factor[0].numel()) - 0.5, real(3, *shape[1:]) - 0.5
    cost, arms = whole(3, groups, samples, 2).double() * whole(2, groups, 1, 1), (groups, partners.shape[1] + 1)
    broken = step.where(real(groups, 1) < 0.8, np.nan)
    return {
        strategy.on_real_genes: [a.float(), own, group],
        strategy.around_mean: [a, mean, step, group],
        strategy.altered_rows: [a, a.clamp(max=0.9)],
        strategy.order_within_walls: [
            *(real(groups, samples).argsort(), z, 4 + whole(5, groups), own, factor),
            *(1.2 * real(groups, genes) - 0.1, step, 0.3),
        ],
        strategy.hopeless_attempts: [
            *(cost[:3], ended, 4 + whole(5, 3), 1 + whole(3, 3), -real(groups), 2 * real(groups) - 0.8),
            *(9 * real(groups, 1) - 1, whole(9, groups, 1).double(), 1, 1.5),
        ],
        strategy.adapt: [
            *(z, real(groups, samples) < 0.3, real(groups, samples).argsort(), rates.table, own, factor, mean, step),
            *(seed * real(groups, genes) / 3, real(groups, genes), whole(9, groups, 1).double()),
        ],
        strategy.confine: [factor, own, mean, broken, 0.5, 2.0],
        strategy.note_generation: [
            cost,
            cost.flip(0),
            4 + whole(5, groups),
            step,
            9 * step.flip(0),
            5 * real(groups, 1),
            1e-13,
        ],
        strategy.ended_attempts: [broken, mean.where(mean < 1.9, np.inf), step > 0.5 if separable else None, 0.01],
        ties.change_of_shape: [update, ended, own],
        ties.weigh_evidence: [
            real(*pairs.shape),
            flat[0],
            flat[1].index_fill(0, torch.tensor([2, 4]), 0),
            ended,
            partners,
            own,
            separable,
            0.05,
            0.9,
            0.96,
        ],
        ties.pull_factors: [factor, factor, inverse, *squares, partners, pairs, own, 0.1, 0.3],
        ties.borrow_updates: [update, real(3, 1), ended, flat[0], flat[1], partners, pairs, 2.0, 0.4, 1.5],
        ties.tied_pairs: [pairs, ended, partners],
        ties.promising_probes: [
            *(whole(2, groups).double(), partners, real(*arms), whole(2, *arms).double()),
            *(whole(3, groups), real(groups).float(), 0.8, 0.1),
        ],
    }
