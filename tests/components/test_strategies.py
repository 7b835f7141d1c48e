"""CMA-ES, its augmented Lagrangian, MTES-KG and L-SHADE, against plain loops and known optima."""

from math import exp, floor, log, sqrt

import numpy as np
import pytest
import torch
from pymoo.problems import get_problem
from scipy import stats

import composer
from composer.components.strategy.distribution import Distribution
from composer.components.strategy.lagrangian import Lagrangian
from composer.engine import Brood, Children, Outcome, Survivors
from composer.kernels.strategy_rates import constants
from composer.kernels.walls import from_genes, to_genes
from composer.problems import Problem, Task
from tests.support import algorithm, brood_of, component, everyone, generator, solve, start, state_of

CPU = torch.device("cpu")


def plain_genes(u, a=0.01):
    while not -a <= u <= 1 + a:
        u = -2 * a - u if u < -a else 2 * (1 + a) - u
    return (u + a) ** 2 / (4 * a) if u < a else 1 - (1 + a - u) ** 2 / (4 * a) if u > 1 - a else u


def test_the_map_onto_the_cube_equals_its_definition_and_has_an_inverse():
    u = torch.linspace(-3, 4, 2001, dtype=torch.float64)
    np.testing.assert_allclose(to_genes(u), [plain_genes(value) for value in u.tolist()], atol=1e-12)
    x = torch.linspace(0, 1, 501, dtype=torch.float64)
    np.testing.assert_allclose(to_genes(from_genes(x)), x, atol=1e-12)


class PlainStrategy:
    """One task's CMA-ES, sample by sample."""

    def __init__(self, mean, sigma, active=True, separable=False):
        n = self.n = len(mean)
        self.m, self.sigma, self.A, self.g = np.array(mean), sigma, np.eye(n), 0
        self.ps, self.pc, self.active, self.separable = np.zeros(n), np.zeros(n), active, separable

    def update(self, z):
        n, size = self.n, len(z)
        r = [log((size + 1) / 2) - log(i + 1) for i in range(size)]
        good, bad = [v for v in r if v > 1e-12], [v for v in r if v < -1e-12]
        w = [v / sum(good) for v in good]
        mu, mu_bad = 1 / sum(v * v for v in w), sum(bad) ** 2 / sum(v * v for v in bad)
        cs, cc = (mu + 2) / (n + mu + 5), (4 + mu / n) / (n + 4 + 2 * mu / n)
        ds, chi = 1 + cs + 2 * max(0, sqrt((mu - 1) / (n + 1)) - 1), sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))
        speed = (n + 2) / 3 if self.separable else 1
        c1 = speed * 2 / ((n + 1.3) ** 2 + mu)
        cmu = min(1 - c1, speed * 2 * (mu - 1.75 + 1 / mu) / ((n + 2) ** 2 + mu))
        alpha = self.active * min(1 + c1 / cmu, 1 + 2 * mu_bad / (mu + 2), (1 - c1 - cmu) / (n * cmu))

        self.g += 1
        zbar = sum(weight * sample for weight, sample in zip(w, z, strict=False))
        self.m = self.m + self.sigma * self.A @ zbar
        self.ps = (1 - cs) * self.ps + sqrt(cs * (2 - cs) * mu) * zbar
        h = np.linalg.norm(self.ps) / sqrt(1 - (1 - cs) ** (2 * self.g)) < (1.4 + 2 / (n + 1)) * chi
        self.pc = (1 - cc) * self.pc + h * sqrt(cc * (2 - cc) * mu) * zbar
        update = c1 * np.outer(self.pc, self.pc) - (c1 + cmu * (1 - alpha)) * np.eye(n)
        for i, sample in enumerate(z):
            v = w[i] if i < len(w) else alpha * r[i] / -sum(bad) * n / (sample @ sample)
            update += cmu * v * np.outer(sample, sample)
        self.A = self.A @ (np.eye(n) + (np.diag(np.diag(update)) if self.separable else update) / 2)
        self.sigma *= exp(min(1, cs / ds * (np.linalg.norm(self.ps) / chi - 1)))


@pytest.mark.parametrize("changes", [{}, {"active": False}, {"separable_above": 1}], ids=str)
def test_a_search_on_unequal_tasks_follows_the_plain_strategy_of_each_task(changes):
    """The plain strategy is given the evaluated points and their values, and nothing of ours but the first mean."""
    dims, seen = [6, 2], [[], []]

    def ellipsoid(k):
        return lambda x: seen[k].append(x) or ((x - 0.5) ** 2 * 5.0 ** np.arange(dims[k])).sum(1)

    tasks = [Task(ellipsoid(k), [0] * dim, [1] * dim) for k, dim in enumerate(dims)]
    initial = [np.full((4, dim), 0.45) for dim in dims]
    strategy = component("variation", "cma_es", step=0.02, **changes)
    search = solve(algorithm("cma_es", variation=strategy), tasks, runs=1, pop_size=4, budget=112, initial=initial)
    ours = search.algorithm.variation.distribution
    for k, n in enumerate(dims):
        plain = PlainStrategy([0.45] * n, 0.02, changes.get("active", True), "separable_above" in changes)
        size, x = 4 + floor(3 * log(n)), np.concatenate(seen[k])[4:]
        assert len(x) == 108
        for generation in x.reshape(-1, size, n):
            ranked = generation[tasks[k].evaluate(generation)[:, 0].argsort()]
            plain.update(np.linalg.solve(plain.A, (ranked - plain.m).T).T / plain.sigma)
        factor = ours.factor[k].diag() if ours.separable else ours.factor[k]
        np.testing.assert_allclose(ours.mean[k, :n], plain.m, rtol=1e-8)
        np.testing.assert_allclose(ours.step[k], plain.sigma, rtol=1e-7)
        np.testing.assert_allclose(factor[:n, :n], plain.A, atol=1e-7)


def rotated_ellipsoid(dim, seed=0):
    rotation = stats.ortho_group.rvs(dim, random_state=seed)
    return Task(lambda x: (((x - 1) @ rotation) ** 2 * np.logspace(0, 6, dim)).sum(1), [-5] * dim, [5] * dim)


def best_values(search):
    return search.state.f.amin((1, 2)).numpy()


def test_cma_es_solves_a_rotated_ellipsoid_which_its_separable_form_cannot():
    tasks = [rotated_ellipsoid(5)]
    assert best_values(solve("cma_es", tasks, runs=3, budget=2500)).max() < 1e-10
    separable = algorithm("cma_es", variation=component("variation", "cma_es", separable_above=4))
    assert best_values(solve(separable, tasks, runs=3, budget=2500)).min() > 1e-4


def test_an_optimum_in_a_corner_is_reached_as_fast_as_one_inside():
    assert best_values(solve("cma_es", [Task(lambda x: x.sum(1), [0] * 6, [1] * 6)], runs=3, budget=1500)).max() < 1e-9


def test_each_restart_doubles_the_generation_and_no_task_gets_more_of_the_budget():
    tasks = [Task(lambda x: 0 * x[:, 0], [0] * 4, [1] * 4), rotated_ellipsoid(4)]
    search = solve("cma_es", tasks, runs=1, budget=10 + 8 + 16 + 32 + 64)
    assert search.algorithm.variation.size.tolist() == [128, 8]
    assert search.spent.tolist() == [[130, 130]]


def test_the_step_of_an_integer_does_not_die_out():
    variables = {"n": composer.Integer(0, 40), "a": composer.Real(-1, 1), "b": composer.Real(-1, 1)}
    task = Task(lambda v: 1e3 * (v["n"] - 17) ** 2 + v["a"] ** 2 + v["b"] ** 2, variables=variables)
    strategy = component("variation", "cma_es", restarts=False)
    search = solve(algorithm("cma_es", variation=strategy), [task], runs=3, budget=1000)
    deviations = search.algorithm.variation.distribution.deviations()
    integer = search.space.cell > 0
    assert best_values(search).max() < 1e-8
    assert (deviations[integer] > 0.199 / 41).all()
    assert (deviations[~integer] < 1e-3).all()


def test_the_lagrangian_equals_its_rule_constraint_by_constraint():
    rng, n, size, equality = np.random.default_rng(0), 4, 8, [False, False, False, True]
    rates = constants((size,), (n,), size, True, False, CPU)
    ours = Lagrangian(multipliers=torch.zeros(1, 4).double(), penalties=torch.zeros(1, 4).double())
    y, mu, weights = [0.0] * 4, [0.0] * 4, rates.weights[0].numpy()
    for generation in range(12):
        f, c = rng.normal(size=size), rng.normal([1 - 0.3 * generation, -9, 0, 2], 1, (size, 4))
        ranked_by = f.copy()
        for j in range(4):
            if mu[j] == 0 and (equality[j] or (c[:, j] > 0).any()):
                mu[j] = f.std() / c[:, j].var()
            if mu[j]:
                e = c[:, j] if equality[j] else np.maximum(c[:, j], -y[j] / mu[j])
                ranked_by += y[j] * e + mu[j] * e**2 / 2
        order = ranked_by.argsort()
        for j in range(4):
            mean = weights @ c[order, j]
            active = equality[j] or y[j] + mu[j] * mean > 0
            y[j] = y[j] + 0.1 * mu[j] * mean if equality[j] else max(0, y[j] + 0.1 * mu[j] * mean)
            if active:
                mu[j] *= 2 ** ((1 if abs(mean) > 0.7 * c[:, j].std() else -0.25) / sqrt(n))

        valid, kinds = torch.ones(1, size, dtype=torch.bool), torch.tensor(equality)
        values = ours.rank_values(torch.tensor(f)[None, :, None], torch.tensor(c)[None], valid, kinds)
        ours.adapt(torch.tensor(c[order])[None], valid, kinds, rates)
        np.testing.assert_allclose(values.flatten(), ranked_by, rtol=1e-10)
    np.testing.assert_allclose(ours.multipliers[0], y, rtol=1e-10)
    np.testing.assert_allclose(ours.penalties[0], mu, rtol=1e-10)
    assert mu[1] == 0


@pytest.mark.parametrize(("algo", "pop_size"), [("cma_es", 20), ("mtes_kg", 12)])
def test_with_the_lagrangian_a_strategy_solves_three_equalities_although_points_fail(algo, pop_size):
    g5, rng = get_problem("g5"), np.random.default_rng(0)

    def simulate(x):
        g5._evaluate(x, out := {})
        f = np.where(rng.random(len(x)) < 0.05, np.nan, out["F"])
        return f, out["G"], out["H"]

    task = Task(simulate, g5.xl, g5.xu, n_constraints=2, n_equalities=3)
    problem, search = Problem("g5", [task]), start(algo, [task], runs=3, pop_size=pop_size, budget=2500)
    while not search.done:
        search.tell(*problem._assess(*search.ask()))
    assert np.median(best_values(search)) == pytest.approx(g5.pareto_front().item(), rel=1e-4)


def test_a_transfer_is_ranked_with_the_samples_and_moves_the_mean():
    """The second task starts at the shared optimum. With tiny steps the first could not get near it alone."""
    tasks = [Task(lambda x: ((x - 0.8) ** 2).sum(1), [0] * 5, [1] * 5)] * 2
    initial = [np.full((4, 5), 0.2), np.full((4, 5), 0.8)]

    def mean(**control):
        built = algorithm("cma_es", source="fixed_rate", variation=component("variation", "cma_es", step=1e-4))
        search = solve(built, tasks, runs=5, pop_size=4, budget=100, initial=initial, **control)
        return search.algorithm.variation.distribution.mean[::2].mean().item()

    assert mean() - 0.2 > 3 * (mean(transfer_enabled=False) - 0.2) > 0


def two_distributions(n=3):
    rng, state = np.random.default_rng(1), state_of(np.full((2, 4, n), 0.5))
    mean, step = torch.tensor([[0.45] * n, [0.55] * n]).double(), torch.tensor([[0.01], [0.03]]).double()
    distribution = Distribution.round(mean, step, torch.ones_like(mean), separable=False)
    distribution.factor = torch.tensor(np.eye(n) + 0.3 * rng.normal(size=(2, n, n)))
    state.shared["distribution"] = distribution
    return state, mean.numpy(), step.numpy()[:, 0], (distribution.factor @ distribution.factor.mT).numpy()


def test_a_shape_sample_equals_the_authors_formula():
    state, m, sigma, covariance = two_distributions()
    donors = np.random.default_rng(2).normal(m[1], 0.01, (5, 3))
    transfer = component("transfer", "knowledge_guided", domain=0)
    transfer.start(state, generator())
    brood = brood_of(state, [0] * 5, 1, mates=torch.full((5, 1), 4), donors=torch.tensor(donors)[:, None])
    x = transfer.breed(state, brood, generator())
    # An eigenvector's sign is arbitrary, so ours are taken, once they are shown to be eigenvectors.
    axes, d = transfer.axes.numpy(), np.sqrt(np.linalg.eigvalsh(covariance))
    np.testing.assert_allclose(axes * d[:, None] ** 2 @ axes.transpose(0, 2, 1), covariance, atol=1e-12)
    for child, donor in zip(x, donors, strict=True):
        y = (donor - m[1]) / sigma[1]
        np.testing.assert_allclose(child, m[0] + sigma[0] * axes[0] @ (d[0] * (axes[1].T @ (y / d[1]))))


def test_a_domain_sample_comes_from_the_source_and_is_pulled_in():
    state, m, sigma, covariance = two_distributions()
    transfer = component("transfer", "knowledge_guided", domain=1)
    transfer.start(state, generator())
    x = transfer.breed(state, brood_of(state, [0] * 4000, 1, mates=torch.full((4000, 1), 4)), generator()).numpy()
    drawn = np.random.default_rng(0).multivariate_normal(m[1], sigma[1] ** 2 * covariance[1], 4000) - m[0]
    reach = sigma[0] * sqrt(covariance[0].trace())
    pulled = m[0] + drawn * np.minimum(1, reach / np.linalg.norm(drawn, axis=1, keepdims=True))
    assert min(stats.ks_2samp(x[:, j], pulled[:, j]).pvalue for j in range(3)) > 1e-3


def outcome_of(state, brood, x, f):
    origin = torch.arange(len(state.members)).view(len(state.x), -1)
    return Outcome(state, brood.parent, Children(x=x, f=f, most=len(brood)), Survivors(origin=origin, gain=f[:, 0] * 0))


@pytest.mark.parametrize(("added_cost", "counts"), [(9.0, [2, 2, 1, 1, 0, 0, 1]), (-9.0, [2] * 7)])
def test_external_samples_are_as_many_as_they_pay_and_their_donor_averages_the_better_half(added_cost, counts):
    rng = np.random.default_rng(0)
    state, source = state_of(rng.random((2, 8, 3))), component("source", "external_samples", period=2)
    source.start(state, generator())
    better = state.x[1][state.f[1, :, 0].argsort()[:4]]
    for count in counts:
        brood = source.choose(state, everyone(state), generator(state.step))
        assert brood.transfers.sum() == 2 * count == len(brood) - 16
        for donor in brood.donors[brood.transfers & (brood.group == 0), 0]:
            assert any(torch.allclose(donor, (better.sum(0) - point) / 3) for point in better)
        x, f = torch.tensor(rng.random((len(brood), 3))), torch.tensor(rng.random((len(brood), 1)))
        f[brood.transfers] += added_cost
        state.step += 1
        source.observe(state, brood, outcome_of(state, brood, x, f), generator())
        better = x[brood.group == 1][f[brood.group == 1, 0].argsort()[:4]]


def test_success_history_breeds_as_a_plain_loop_does():
    rng, rows, n, size = np.random.default_rng(0), 6000, 4, 20
    state, operator = state_of(rng.random((1, size, n))), component("variation", "success_history")
    operator.start(state, generator())
    memory, archive = rng.uniform(0.05, 0.95, (2, 6)), rng.random((10, n))
    operator.weights, operator.rates = torch.tensor(memory)
    operator.beaten[0, :10], operator.beaten_count = torch.tensor(archive), torch.tensor([10])
    mates = rng.integers(size, size=(rows, 2))
    ours = operator.breed(state, brood_of(state, [0] * rows, mates=torch.tensor(mates)), generator()).numpy()

    members, plain = state.members.numpy(), []
    x, best, pool = members[0], members[members.sum(1).argsort()[:2]], np.concatenate([members, archive])
    for a, _ in mates:
        pair, weight = rng.integers(6), 0
        while weight <= 0:
            weight = min(1, memory[0, pair] + 0.1 * rng.standard_cauchy())
        v = x + weight * (best[rng.integers(2)] - x + members[a] - pool[rng.integers(30)])
        v = np.where(v < 0, x / 2, np.where(v > 1, (x + 1) / 2, v))
        crossed = (rng.random(n) < np.clip(rng.normal(memory[1, pair], 0.1), 0, 1)) | (np.arange(n) == rng.integers(n))
        plain.append(np.where(crossed, v, x))
    assert min(stats.ks_2samp(ours[:, j].round(12), np.round(plain, 12)[:, j]).pvalue for j in range(n)) > 1e-3


def test_success_history_remembers_lehmer_means_and_keeps_the_beaten_parents():
    rng = np.random.default_rng(0)
    state, operator = state_of(rng.random((2, 10, 3))), component("variation", "success_history", archive=1)
    operator.start(state, generator())
    brood = everyone(state).replace(mates=torch.zeros(20, 2, dtype=torch.int64))
    x = operator.breed(state, brood, generator())
    fall = torch.tensor([0.3, -1, 0.1, 0, 0.6] + [-1] * 15).double()
    operator.observe(state, brood, outcome_of(state, brood, x, state.f.view(-1, 1) - fall[:, None]), generator())
    won = [0, 2, 4]
    for remembered, used in ((operator.weights, operator.weight), (operator.rates, operator.rate)):
        lehmer = sum(fall[i] * used[i] ** 2 for i in won) / sum(fall[i] * used[i] for i in won)
        np.testing.assert_allclose(remembered, [lehmer] + [0.5] * 11)
    assert operator.beaten_count.tolist() == [3, 0]
    assert torch.equal(operator.beaten[0, :3], state.members[won])


def test_l_shade_ends_with_four_members_and_a_child_wins_a_tie():
    flat = Task(lambda x: 0 * x[:, 0], [0] * 3, [1] * 3)
    search = solve("l_shade", [flat], runs=1, pop_size=30, budget=300)
    made, accepted = search.transfers()
    assert search.state.places == 4
    assert accepted.sum() > 0.8 * made.sum()


def test_the_strategy_asks_only_for_the_rows_that_the_population_does_not_plan():
    state, strategy = state_of(np.full((2, 20, 10), 0.5)), component("variation", "cma_es")
    strategy.start(state, generator())
    assert len(strategy.request(state, Brood.even(state, 1), generator())) == 2 * 10
    assert len(strategy.request(state, Brood.even(state, 20), generator())) == 2 * 20
