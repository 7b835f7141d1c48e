"""The parts of LSA-MFEA and EME-BI, as their presets configure them, equal plain loops."""

import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest
import torch

from composer.engine import Brood, Children, Outcome, Survivors
from composer.kernels.routes import device_routes
from composer.problems import Problem, Task
from tests.papers import plain
from tests.papers.plain import ROWS, assert_alike
from tests.stand_in_card import stand_in_card
from tests.support import SHAPES, algorithm, bowl, brood_of, component, finish, generator, judge, solve, start, state_of

X = np.random.default_rng(0).uniform(0.3, 0.7, (3, 8, 4))
X[0, 7, :2] = [0.004, 0.995]
COSTS = np.broadcast_to(np.arange(1.0, 9)[:, None], (3, 8, 1))


def started(chosen, state):
    chosen.start(state, generator())
    return chosen


def sample(make, rows=ROWS):
    random = Random(0)
    return [make(random) for _ in range(rows)]


def told(state, brood, gain):
    """The outcome in which each child's cost is its parent's less `gain`."""
    f = state.f.flatten(0, 1)[brood.parent] - torch.as_tensor(gain).unsqueeze(1)
    children = Children(x=state.members[brood.parent], f=f, most=len(brood))
    unchanged = Survivors(origin=torch.arange(len(state.members)).view(-1, state.places), gain=f[:, 0] * 0)
    return Outcome(state, brood.parent, children, unchanged)


def lehmer(successes):
    return sum(gain * rate**2 for rate, gain in successes) / sum(gain * rate for rate, gain in successes)


def halfway(value, parent):
    return value if 0 <= value <= 1 else (parent + plain.clip(value)) / 2


class TestLsa:
    def test_a_meeting_transfers_at_its_drawn_rate_and_then_has_two_children_of_one_mate(self):
        means, best = [0.5, 0.04, 0.3], 2

        def meeting(random):
            task, rate = random.randrange(3), 0
            while not 0 < rate <= 1:
                rate = 1 if task == best else random.gauss(means[task], 0.1)
            return (task, rate) if task != 0 and random.random() < rate else (0, 0)

        state = state_of(X, COSTS)
        source = started(algorithm("lsa").source, state)
        source.means[0], source.best[0] = torch.tensor(means), best
        brood = source.choose(state, brood_of(state, [0] * 3 * ROWS), generator())
        first, second = brood.take(source.rows), brood.take(torch.arange(3 * ROWS, len(brood)))
        ours, expected = (
            torch.zeros(3 * ROWS).double().index_copy(0, source.rows, source.drawn),
            sample(meeting, 3 * ROWS),
        )
        assert_alike(torch.stack([brood.source[: 3 * ROWS], ours], 1), expected)
        assert_alike(source.drawn[first.source == 1], [rate for task, rate in expected if task == 1])
        assert torch.equal(first.mates, second.mates)
        assert torch.equal(second.mates[:, 0] // 8, second.source)

    def test_the_mean_rates_and_the_best_partner_follow_the_better_child_of_each_meeting(self):
        state, random = state_of(X, COSTS), generator()
        source, means = started(algorithm("lsa").source, state), np.full((3, 3), 0.5)
        for step in range(12):
            brood = source.choose(state, brood_of(state, range(24)), random)
            gain = np.random.default_rng(step).normal(-0.5, 1, len(brood))
            successes, best = {}, [-1] * 3
            for number, (row, rate) in enumerate(zip(source.rows.tolist(), source.drawn.tolist(), strict=True)):
                if (better := max(gain[row], gain[24 + number])) > 0:
                    successes.setdefault((row // 8, int(brood.source[row])), []).append((rate, better))
            for a in range(3):
                found = {b: lehmer(successes[a, b]) for b in range(3) if (a, b) in successes}
                best[a] = max((b for b in found if found[b] > means[a, b]), key=found.get, default=-1)
                means[a] = [means[a, b] + 0.02 * found[b] if b in found else 0.98 * means[a, b] for b in range(3)]
            source.observe(state, brood, told(state, brood, gain), random)
            assert source.best.tolist() == best
            assert np.allclose(source.means, means)

    def test_only_the_best_child_of_a_parent_survives_and_a_tie_goes_to_the_child(self):
        state = state_of(X[:1, :4], COSTS[:1, :4])
        brood = brood_of(state, [0, 1, 2, 3, 3, 0])
        after, outcome = judge(algorithm("lsa").selection, state, brood, [1.5, 2, 3.5, 0.5, 0.2, 1.2])
        assert after.f.flatten().tolist() == [1, 2, 3, 0.2]
        assert outcome.accepted.tolist() == [False, True, False, False, True, False]

    def test_the_local_search_evaluates_the_points_of_the_plain_method(self):
        functions = [
            lambda x: (10 * (x[1:] - x[:-1] ** 2) ** 2 + (0.7 - x[:-1]) ** 2).sum() + 1,
            lambda x: abs(x - 0.9).sum(),
        ]
        seen = [[], []]

        def task(number, dim):
            return Task(lambda x: seen[number].append(x) or functions[number](x), [0] * dim, [1] * dim, batched=False)

        built = algorithm(
            "lsa", source="none", variation=component("variation", "line_search", period=1, evaluations=120)
        )
        solve(built, [task(0, 3), task(1, 2)], runs=1, pop_size=5, budget=130)
        for function, points in zip(functions, seen, strict=True):
            expected = davies_swann_campey(function, min(points[:10], key=function))[:100]
            assert np.allclose(points[10 : 10 + len(expected)], expected, rtol=0, atol=1e-9)
            assert len(expected) > 50

    def test_the_local_search_comes_after_fifty_steps_and_ends_once_its_step_is_spent(self):
        batches = []
        task = Task(lambda x: batches.append(len(x)) or ((x - 0.3) ** 2).sum(1), [0] * 4, [1] * 4)
        solve(algorithm("lsa", population="fixed"), [task], runs=1, pop_size=10, budget=900)
        assert batches.index(1) == 51
        assert 7 * 4 * 2 <= batches.count(1) < 300
        assert 10 in batches[52:]

    def test_a_local_search_that_is_saved_midway_on_a_card_ends_as_an_unbroken_one_on_the_cpu(self):
        def begin(**device):
            variation = component("variation", "line_search", period=1, evaluations=25)
            return start(algorithm("lsa", variation=variation), tasks, budget=65, **device)

        tasks = SHAPES["unequal"]
        with device_routes():
            expected = finish(begin(), tasks).solutions().x
        with stand_in_card():
            broken, resumed = begin(device="cuda"), begin(device="cuda")
            for _ in range(9):
                broken.tell(*Problem("test", tasks).evaluate(*broken.ask()))
            assert len(broken.ask().x) == 2 * len(tasks)
            resumed.load_state_dict(broken.state_dict())
            assert np.array_equal(finish(resumed, tasks).solutions().x, expected)


def davies_swann_campey(function, x, step=0.02):
    """The points that the method evaluates from x."""
    points = []

    def line(x, direction, stride):
        def at(length):
            points.append(np.clip(x + length * direction, 0, 1))
            return points[-1]

        behind, ahead = None, at(stride)
        if function(ahead) > function(x):
            stride = -stride
            behind, ahead = ahead, at(stride)
        if function(ahead) <= function(x):
            while True:
                behind, x, stride = x, ahead, 2 * stride
                if function(ahead := at(stride)) >= function(x):
                    break
            stride /= 2
            middle = at(stride)
            behind, x, ahead = (behind, x, middle) if function(middle) > function(x) else (x, middle, ahead)
        f0, f1, f2 = map(function, (behind, x, ahead))
        if f0 - 2 * f1 + f2 > 0:
            x = min(x, at(stride * (f0 - f2) / (2 * (f0 - 2 * f1 + f2))), key=function)
        return x

    origin, first = x, 0
    while step > 2e-8 and len(points) < 200:
        for axis in np.eye(len(x))[first:]:
            x = line(x, axis, step)
        corner = x
        if (length := math.dist(x, origin)) > 0:
            x = line(x, (x - origin) / length, step)
        origin, first, step = (x, 0, step / 10) if math.dist(x, origin) < step else (corner, 1, step)
    return points


class TestEmeBi:
    WISHES = np.array([[0.3, 0.9, 0.1], [0.2, 0.3, 0.5], [0.15, 1.0, 0.3]])

    def test_a_tasks_children_have_the_sources_and_rates_that_random_pairs_give(self):
        def first_tasks_children(random):
            a, b, m = random.randrange(3), random.randrange(3), self.WISHES
            rate = random.gauss(max(m[a, b], m[b, a]), 0.1)
            if a == b:
                return [(0, 0, 0)] * 2 * (a == 0)
            if random.random() > rate:
                return [(0, 1, 0)] * (0 in (a, b))
            homes = [(a, b) if random.random() < m[a, b] / (m[a, b] + m[b, a]) else (b, a) for _ in range(2)]
            return [(source, 0, rate) for home, source in homes if home == 0]

        expected = np.array([child for children in sample(first_tasks_children, 2 * ROWS) for child in children])
        state = state_of(X, COSTS)
        source = started(algorithm("eme_bi").source.usual, state)
        source.wishes[:] = torch.tensor(self.WISHES)
        brood = source.choose(state, brood_of(state, [2] * ROWS), generator())
        assert_alike(torch.stack([brood.source, brood.mates[:, 0] >= 0], 1), expected[:, :2])
        assert brood.mates.unique().tolist() == [-1, 0, 1, 3, 4, 5, 6, 7]
        for task in (1, 2):
            ours, theirs = source.drawn[source.pair == task].numpy(), expected[expected[:, 0] == task, 2]
            assert (ours.mean(), ours.std()) == pytest.approx((theirs.mean(), theirs.std()), abs=0.02)

    def test_a_wish_rises_with_the_successful_rates_and_falls_without_any(self):
        state, random = state_of(X, COSTS), generator()
        source, wishes = started(algorithm("eme_bi").source.usual, state), np.full((3, 3), 0.3)
        for step in range(25):
            brood = source.choose(state, brood_of(state, range(24)), random)
            gain, successes = np.random.default_rng(step).normal(0, 1, 24), {}
            for row, rate in zip(source.rows.tolist(), source.drawn.tolist(), strict=True):
                if gain[row] > 0:
                    successes.setdefault((row // 8, int(brood.source[row])), []).append((rate, gain[row]))
            for pair, old in np.ndenumerate(wishes):
                wishes[pair] = plain.clip(
                    old + 0.06 * lehmer(successes[pair]) if pair in successes else 0.94 * old, 0.1
                )
            source.observe(state, brood, told(state, brood, gain), random)
            assert np.allclose(source.wishes, wishes)

    @pytest.mark.parametrize(("slot", "exchange"), [("variation", True), ("transfer", False)])
    def test_the_first_phase_crosses_with_index_two_and_a_half(self, slot, exchange):
        state = state_of(X, COSTS)
        brood = brood_of(state, [7] * ROWS, mates=torch.tensor([[9]] * ROWS))
        ours = started(getattr(algorithm("eme_bi"), slot), state).breed(state, brood, generator()).clamp(0, 1)
        expected = sample(
            lambda random: random.choice(plain.wide_sbx(X[0, 7], X[1, 1], 2.5, random, exchange=exchange))
        )
        assert_alike(ours, expected, X[0, 7])

    def test_only_the_better_half_breeds_and_competes_in_the_first_phase(self):
        state = state_of(X[:1], [[[5], [1], [7], [3], [8], [2], [6], [4]]])
        selection = algorithm("eme_bi").selection.usual
        brood = selection.choose_mates(
            state, selection.choose_parents(state, Brood.even(state, 500), generator()), 1, generator(1)
        )
        pairs = set(zip(brood.parent.tolist(), brood.mates[:, 0].tolist(), strict=True))
        assert pairs == {(a, b) for a in (1, 3, 5, 7) for b in (1, 3, 5, 7) if a != b}
        after, _ = judge(selection, state, brood_of(state, [1] * 5), [9, 2.5, 11, 10, 12])
        assert after.f.flatten().tolist() == [1, 2, 2.5, 3, 4, 9, 10, 11]
        after, _ = judge(selection, state, brood_of(state, [1]), [9])
        assert after.f.flatten().tolist()[:5] == [1, 2, 3, 4, 9]

    def test_the_second_phase_mixes_de_around_a_good_member_with_sparse_noise(self):
        x = X[0, 7]

        def child(random):
            if random.random() >= 0.3:  # the noise is the first favourite
                return [halfway(random.gauss(gene, 0.01), gene) if random.random() < 1 / 4 else gene for gene in x]
            weight = 0
            while weight <= 0:
                weight = min(1, 0.5 + 0.1 * math.tan(math.pi * (random.random() - 0.5)))
            mutant = X[0, random.randrange(5)] + weight * (X[0, 5] - X[0, 6])
            return plain.binomial(list(map(halfway, mutant, x)), x, random.gauss(0.5, 0.1), random)

        state = replace(state_of(X, COSTS), step=1)
        brood = brood_of(state, [7] * ROWS, mates=torch.tensor([[5, 6]] * ROWS))
        assert_alike(started(algorithm("eme_bi").variation, state).breed(state, brood, generator()), sample(child), x)

    def test_the_favourite_is_the_operator_that_gained_most_for_each_evaluation(self):
        state = state_of(X, COSTS)
        ensemble = started(algorithm("eme_bi").variation.special, state)
        brood, choice = brood_of(state, [0, 1, 2, 3, 8, 9, 16, 17]), torch.tensor([0, 1, 1, 1, 0, 1, 0, 1])
        ensemble.learn(state, brood, told(state, brood, [0.3, 0.2, 0.2, -5, 0.1, 0.2, -1, 0]), choice)
        assert ensemble.favourite.tolist() == [0, 1, -1]
        shares = ensemble.assign(state, Brood.even(state, ROWS), generator()).view(3, -1).double().mean(1)
        assert shares[:2].tolist() == pytest.approx([0.3, 0.7], abs=0.025)

    def test_a_worse_child_wins_by_how_much_diversity_is_lost_but_never_against_the_best(self):
        def diversity(x):
            weights = [1 / cost for cost in COSTS[0, :, 0]]
            return np.average([math.dist(member, x[0]) / np.ptp(x) for member in x], weights=weights)

        now = X[0, 0] + (X[0] - X[0, 0]) * np.where(np.arange(8) == 7, 1, 0.1)[:, None]
        selection = started(algorithm("eme_bi").selection.special, state_of(X[:1], COSTS[:1], runs=ROWS))
        state = state_of([now], COSTS[:1], runs=ROWS)
        worse_by = np.array([0.1, 0.1, 3.5, 14, 0, -1, 1e9, 1])
        _, outcome = judge(selection, state, brood_of(state, range(8 * ROWS)), np.tile(COSTS[0, :, 0] + worse_by, ROWS))
        tolerance = 1 - diversity(now) / diversity(X[0])
        expected = [0, *(1 if d <= 0 else tolerance * math.exp(-d / 7) for d in worse_by[1:])]
        assert tolerance > 0.3
        assert outcome.accepted.view(-1, 8).double().mean(0).tolist() == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("algo", ["lsa", "lsa_das", "eme_bi", "eme_bi_das"])
def test_each_solves_two_related_spheres(algo):
    f, _ = solve(algo, [bowl(5), bowl(5, centre=0.4)], runs=3, pop_size=20, budget=2000).objectives()
    assert f.min(2).max() < 1e-4
