"""Each paper's operators, as its preset configures them, equal a plain loop written from the paper's description."""

import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest
import torch

from composer.engine import Brood
from composer.problems import Task
from tests.papers import plain
from tests.papers.plain import ROWS, assert_alike
from tests.support import algorithm, brood_of, generator, judge, state_of

# Two tasks of four members. The first two genes lie near the walls, where bounded and clipped operators differ.
X = np.random.default_rng(0).uniform(0.1, 0.9, (2, 4, 5))
X[:, :, 0] = [[0.004, 0.3, 0.2, 0.1], [0.5, 0.35, 0.4, 0.6]]
X[:, :, 1] = [[0.995, 0.6, 0.9, 0.7], [0.45, 0.5, 0.8, 0.3]]
OWN, OTHER = X.tolist()
PARENT = OWN[0]


def started(algo, slot, state):
    chosen = getattr(algorithm(algo), slot)
    chosen.start(state, generator())
    return chosen


def bred(algo, slot, state=None, **fields):
    """Children of the first member. Its mates are the next members of its task, or the other task's first three."""
    state = state or state_of(X)
    source, mates = (1, [4, 5, 6]) if slot == "transfer" else (0, [1, 2, 3])
    brood = brood_of(state, [0] * ROWS, source, **{"mates": torch.tensor([mates] * ROWS), **fields})
    return started(algo, slot, state).breed(state, brood, generator()).clamp(0, 1)


def sample(make):
    random = Random(0)
    return [make(random) for _ in range(ROWS)]


def shares(*masks):
    return pytest.approx([mask.double().mean().item() for mask in masks], abs=0.025)


@pytest.mark.parametrize("algo", ["mmtea_dts", "emt_pd", "momfia"])
@pytest.mark.parametrize("source", [0, 1])
def test_every_child_gets_bounded_polynomial_mutation(algo, source):
    state = state_of(X)
    brood = brood_of(state, [1] * ROWS, source)
    ours = started(algo, "mutation", state).apply(state, brood, state.members[[0] * ROWS], generator())
    assert_alike(ours, sample(lambda random: plain.bounded_mutation(PARENT, random)), PARENT)


class TestMmteaDts:
    def test_variation_is_de_around_the_parent(self):
        assert_alike(bred("mmtea_dts", "variation"), sample(lambda random: plain.de(*OWN[:3], random)), PARENT)

    def test_transfer_is_de_in_the_source_or_sbx_with_a_member_of_the_target(self):
        def transfer(random):
            return plain.de(*OTHER[:3], random) if random.random() < 0.5 else plain.jmetal_sbx(OTHER[1], PARENT, random)

        assert_alike(bred("mmtea_dts", "transfer"), sample(transfer), PARENT, OTHER[0], OTHER[1])

    def test_a_tenth_of_the_children_leave_and_the_others_mate_among_ten_neighbours_three_times_in_ten(self):
        state = state_of(np.zeros((2, 100, 1)), np.ones((2, 100, 2)))
        brood = started("mmtea_dts", "source", state).choose(
            state, brood_of(state, [0] * ROWS + [100] * ROWS), generator()
        )
        brood = started("mmtea_dts", "selection", state).choose_mates(state, brood, 2, generator(1))
        local = ~brood.pool.all(1)
        assert shares(brood.transfers, local, local & brood.transfers) == [0.1, 0.9 * 0.3, 0]
        assert (brood.pool[local] == (torch.arange(100) < 10)).all()
        assert (brood.mates[local] % 100).unique().tolist() == list(range(10))
        assert (brood.mates[:, 0] != brood.mates[:, 1]).all()

    def test_a_child_replaces_two_random_members_whose_tchebycheff_cost_it_lowers(self):
        f, child = np.random.default_rng(1).uniform(0.3, 1, (12, 2)), [0.55, 0.6]

        def cost(values, place):
            return max(
                max(weight, 1e-4) * value for weight, value in zip([place / 11, 1 - place / 11], values, strict=True)
            )

        def replaced(random):
            beaten = [place for place in random.sample(range(12), 12) if cost(child, place) < cost(f[place], place)]
            return [place in beaten[:2] for place in range(12)]

        state = state_of(np.zeros((1, 12, 1)), [f], runs=ROWS)
        brood = brood_of(state, torch.arange(ROWS) * 12, pool=torch.ones(ROWS, 12, dtype=torch.bool))
        _, outcome = judge(started("mmtea_dts", "selection", state), state, brood, [child] * ROWS)
        assert_alike(outcome.newborn, sample(replaced), 0)


class TestCtEmtMoes:
    """The paper computes in the tasks' own units. The second gene is the one that may change."""

    BOUNDS = ((-2, 6), (1, 30))
    COSTS = (((5, 5), (0, 4), (4, 0), (6, 1)),) * 2  # the second and third members are the elite

    def state(self):
        return state_of(X, self.COSTS, tasks=[Task(None, [low] * 5, [high] * 5, 2) for low, high in self.BOUNDS])

    def own_units(self, task):
        low, high = self.BOUNDS[task]
        return low + (high - low) * X[task]

    def crossed(self, donor, random):
        return (plain.clip(plain.sbx_gene(donor, self.own_units(0)[0, 1], 20, random), -2, 6) + 2) / 8

    def test_egv_keeps_the_child_on_the_side_of_a_random_elite(self):
        ours = bred("ct_emt_moes", "variation", self.state(), gene=torch.ones(ROWS, dtype=torch.long))
        assert_alike(ours, sample(lambda random: self.crossed(self.own_units(0)[random.choice([1, 2]), 1], random)))

    def test_hct_keeps_the_child_on_the_side_of_any_rescaled_variable_of_the_donor(self):
        own, other = self.own_units(0), self.own_units(1)

        def hct(random):
            variable = random.randrange(5)
            return self.crossed(other[0, variable] * own[:, 1].mean() / other[:, variable].mean(), random)

        assert_alike(
            bred("ct_emt_moes", "transfer", self.state(), gene=torch.ones(ROWS, dtype=torch.long)), sample(hct)
        )

    @pytest.mark.parametrize("attempt", range(4))
    def test_mutation_follows_the_attempt_and_drops_a_value_out_of_bounds(self, attempt):
        state, value = self.state(), self.own_units(0)[1, 1]

        def mutate(random):
            delta = random.randint(1, 9) / 10 ** random.randint(0, 2)
            moved = [value * delta, value / delta, value + delta, value - delta][attempt]
            return ((moved if -2 <= moved <= 6 else value) + 2) / 8

        ones = torch.ones(ROWS, dtype=torch.long)
        brood = brood_of(state, ones, gene=ones, attempt=attempt * ones)
        ours = started("ct_emt_moes", "mutation", state).apply(state, brood, brood.parent_genes(state), generator())
        assert_alike(ours, sample(mutate))

    def test_half_of_the_first_attempts_are_transfers(self):
        state = self.state()
        brood = started("ct_emt_moes", "source", state).choose(state, brood_of(state, [0] * ROWS), generator())
        assert shares(brood.transfers) == [0.5]


class TestEmtPd:
    def test_within_a_task_sbx_always_crosses_half_of_the_genes_and_keeps_the_parents_others(self):
        def cross(random):
            crossed = plain.wide_sbx(PARENT, OWN[1], 20, random, exchange=True)[0]
            return [gene if random.random() < 0.5 else own for gene, own in zip(crossed, PARENT, strict=True)]

        assert_alike(bred("emt_pd", "variation"), sample(cross), PARENT, OWN[1])

    def test_across_tasks_the_uncrossed_genes_are_all_the_parents_or_all_the_mates(self):
        def cross(random):
            crossed, side = (
                plain.wide_sbx(PARENT, OTHER[0], 20, random, exchange=True)[0],
                random.choice([PARENT, OTHER[0]]),
            )
            return [gene if random.random() < 0.5 else own for gene, own in zip(crossed, side, strict=True)]

        assert_alike(bred("emt_pd", "transfer"), sample(cross), PARENT, OTHER[0])

    def test_in_the_fifth_step_a_member_moves_towards_the_peak_of_the_two_gaussians(self):
        mean, variance = X.mean(1), X.var(1) + 1e-12
        peak = [(mean[0, j] * variance[1, j] + mean[1, j] * variance[0, j]) / variance[:, j].sum() for j in range(5)]
        d1, d2 = math.dist(mean[0], peak), math.dist(mean[0], PARENT)

        def move(random):
            moved = [p + d2 / (d1 + d2) * (c - p) for p, c in zip(PARENT, peak, strict=True)]
            return [plain.clip(gene + 0.01 / 5 * (d1 + d2) * random.gauss(0, 1)) for gene in moved]

        assert_alike(bred("emt_pd", "transfer", replace(state_of(X), step=4)), sample(move), PARENT)

    def test_pairs_of_two_tasks_mate_three_times_in_ten_and_parents_win_a_tournament(self):
        state = state_of(X)
        brood = started("emt_pd", "selection", state).choose_parents(state, Brood.even(state, ROWS), generator())
        assert_alike(brood.parent % 4, sample(lambda random: min(random.randrange(4), random.randrange(4))))
        brood = started("emt_pd", "source", state).choose(state, brood, generator(1))
        assert shares(brood.transfers, brood.mutate_only) == [0.5 * 0.3, 0.5 * 0.7]


class TestMomfia:
    def test_within_a_task_the_uncrossed_genes_are_the_mates(self):
        expected = sample(lambda random: plain.jmetal_sbx(PARENT, OWN[1], random))
        assert_alike(bred("momfia", "variation"), expected, PARENT, OWN[1])

    def test_across_tasks_the_uncrossed_genes_are_the_centroids(self):
        centroid = X[1].mean(0)
        ours = bred("momfia", "transfer", donors=torch.tensor(centroid).expand(ROWS, 1, 5))
        assert_alike(ours, sample(lambda random: plain.jmetal_sbx(PARENT, centroid, random)), PARENT, centroid)

    def test_dis_draws_a_source_by_its_eligible_pairs_and_opens_their_genes(self):
        before, now = np.random.default_rng(2).random((2, 3, 4, 7))
        centroid, previous = now.mean(1), before.mean(1)

        def ahead(source, gene):
            pair = slice(gene - gene % 2, gene - gene % 2 + 2)
            own = math.hypot(*centroid[0, pair])
            return (own - math.hypot(*previous[0, pair])) * (math.hypot(*centroid[source, pair]) - own) > 0

        masks = {source: [ahead(source, gene) for gene in range(7)] for source in (1, 2)}
        votes = np.array([sum(mask[::2]) for mask in masks.values()])
        source = started("momfia", "source", state_of(before, np.zeros((3, 4, 2))))
        state = state_of(now, np.zeros((3, 4, 2)))
        brood = source.choose(state, brood_of(state, [0] * ROWS), generator())
        rate = min(0.3, votes.sum() / (votes.sum() + 4))
        assert shares(brood.source == 1, brood.source == 2) == list(rate * votes / votes.sum())
        for number, mask in masks.items():
            assert brood.gene_mask[brood.source == number].unique(dim=0).tolist() == [mask]

    def test_the_two_fifths_with_most_room_are_cloned_in_proportion_to_it(self):
        along = np.sort(np.random.default_rng(3).random(20))
        room = [math.inf, *(2 * (along[2:] - along[:-2]) / np.ptp(along)), math.inf]
        active = sorted(range(20), key=lambda member: -room[member])[:8]
        weights = [min(room[member], 2 * room[active[2]]) for member in active]
        clones = [
            m for m, weight in zip(active, weights, strict=True) for _ in range(math.ceil(20 * weight / sum(weights)))
        ]
        state = state_of(np.zeros((1, 20, 1)), [np.stack([along, 1 - along], 1)])
        selection = started("momfia", "selection", state)
        brood = selection.choose_parents(state, Brood.even(state, 20), generator())
        assert brood.parent.tolist() == clones[:20]
        assert selection.choose_mates(state, brood, 50, generator()).mates.unique().tolist() == sorted(active)


@pytest.mark.parametrize("algo", ["sm_mfea", "sm_mfea_das"])
class TestSmMfea:
    def test_within_a_task_sbx_exchanges_genes(self, algo):
        expected = sample(lambda random: random.choice(plain.wide_sbx(PARENT, OWN[1], 2, random, exchange=True)))
        assert_alike(bred(algo, "variation"), expected, PARENT, OWN[1])

    def test_across_tasks_a_child_lies_near_one_parent_in_all_genes(self, algo):
        expected = sample(lambda random: random.choice(plain.wide_sbx(PARENT, OTHER[0], 2, random, exchange=False)))
        assert_alike(bred(algo, "transfer"), expected, PARENT, OTHER[0])

    def test_one_action_in_three_is_mutation_and_no_other_child_is_mutated(self, algo):
        state = state_of(X)
        brood = started(algo, "source", state).choose(state, brood_of(state, [0] * 3 * ROWS), generator())
        assert shares(brood.transfers, brood.mutate_only) == [1 / 3, 1 / 3]
        ours = started(algo, "mutation", state).apply(state, brood, state.members[brood.parent], generator(1))
        assert ours[~brood.mutate_only].unique(dim=0).tolist() == [PARENT]
        assert_alike(
            ours[brood.mutate_only], sample(lambda random: plain.proportional_mutation(PARENT, random)), PARENT
        )


def test_das_opens_each_gene_by_the_divergence_of_the_source_from_the_receiver():
    x = X.copy()
    x[0] = 0.2 + (x[0] - 0.5) * [1, 0.1, 0.05, 0.02, 1e-4]  # the receiver has converged further on each later gene
    mean, deviation = x.mean(1), x.std(1)

    def mask(random):
        opened = []
        for (m_a, m_b), (s_a, s_b) in zip(mean.T, deviation.T, strict=True):
            divergence = math.log(s_a / s_b) + (s_b**2 + (m_a - m_b) ** 2) / (2 * s_a**2) - 0.5
            opened.append(random.random() < plain.clip(math.exp(-0.001 * divergence), 1 / 5))
        if not any(opened):
            opened[random.randrange(5)] = True
        return opened

    state = state_of(x)
    brood = started("sm_mfea_das", "source", state).choose(state, brood_of(state, [0] * 3 * ROWS), generator())
    assert_alike(brood.gene_mask[brood.transfers], sample(mask), 0)


def test_medley_offers_a_child_to_the_subproblems_in_its_own_direction_under_inverted_weights():
    """Place j looks along (j, 29 - j). Every child's parent is at place 0, and competes there with two neighbours."""
    rays = np.maximum([[place / 29, 1 - place / 29] for place in range(30)], 1e-4)
    state = state_of(np.zeros((1, 30, 1)), [rays], runs=200)
    brood = brood_of(state, torch.arange(200) * 30, pool=(torch.arange(30) < 3).repeat(200, 1))
    child = 0.8 * rays[20]
    _, outcome = judge(started("medley", "selection", state), state, brood, [child] * 200)
    assert outcome.newborn.any(0).nonzero().flatten().tolist() == [19, 20, 21]
    gains = [1 - max(child / rays[place]) for place in (19, 20, 21)]
    assert outcome.improvement.amax(0)[19:22].tolist() == pytest.approx(gains)
