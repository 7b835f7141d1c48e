"""Each baseline's own mechanism."""

import numpy as np
import pytest
import torch

from tests.support import algorithm, bowl, brood_of, component, everyone, generator, judge, solve, state_of, verdict


def clouds(*centres, places=40, genes=3, spread=0.02):
    noise = np.random.default_rng(0).normal(0, spread, (len(centres), places, genes))
    return np.array(centres)[:, None, None] + noise


def started(slot, option, state, **parameters):
    made = component(slot, option, **parameters)
    made.start(state, generator())
    return made


def test_ga_keeps_the_best_of_parents_and_children_and_never_mates_a_member_with_itself():
    selection, state = algorithm("ga").selection, state_of(np.zeros((1, 4, 1)), [[[1], [3], [5], [8]]])
    after, outcome = judge(selection, state, everyone(state), [9, 4, 6, 2])
    assert after.f.flatten().tolist() == [1, 2, 3, 4]
    assert outcome.gain.tolist() == [0, 0, 0, 0.75]
    brood = selection.choose_mates(state, brood_of(state, [2] * 200), 1, generator())
    assert brood.mates.unique().tolist() == [0, 1, 3]


def test_mfea_at_fifty_tasks_mostly_mutates_and_mutates_nothing_else():
    mfea, state = algorithm("mfea"), state_of(np.full((50, 100, 2), 0.5), runs=4)
    brood = mfea.selection.choose_parents(state, mfea.population.plan(state, generator()), generator(1))
    brood = mfea.source.choose(state, brood, generator(2))
    assert brood.mutate_only.double().mean() == pytest.approx(0.98 * 0.7, abs=0.01)
    assert brood.transfers.double().mean() == pytest.approx(0.98 * 0.3, abs=0.01)
    changed = (mfea.mutation.apply(state, brood, brood.parent_genes(state), generator(3)) != 0.5).any(1)
    assert changed[brood.mutate_only].double().mean() == pytest.approx(0.75, abs=0.02)
    assert not changed[~brood.mutate_only].any()


def test_mfea_ii_mates_tasks_that_lie_together_and_not_those_apart():
    rates = component("source", "learned_rmp").fit(state_of(clouds(0.2, 0.2, 0.9, places=200)), generator())[0]
    assert rates[0, 1] > 0.9
    assert rates[0, 2] < 0.01


def test_matga_prefers_the_similar_archive_and_transfers_whole_generations():
    state = state_of(clouds(0.2, 0.2, 0.9), runs=200)
    source = started("source", "archive_reward", state, rate=0.5)
    chosen = source.choose(state, everyone(state), generator()).source.view(200, 3, 40)[:, 0] % 3
    assert (chosen == chosen[:, :1]).all()
    own, similar, distant = chosen[:, 0].bincount()
    assert 80 < own < 120
    assert similar > 3 * distant


def test_matga_rewards_a_source_that_beat_the_best_and_its_transfers_replace_only_their_parents():
    state = state_of(clouds(0.2, 0.2, 0.9, places=4), np.tile([[1], [3], [5], [7]], (3, 1, 1)))
    source = started("source", "archive_reward", state, rate=1)
    brood = source.choose(state, everyone(state), generator())
    after, outcome = judge(algorithm("matga").selection, state, brood, [2, 0, 9, 9] + [2, 9, 9, 6] * 2)
    assert after.f[:2].flatten().tolist() == [0, 1, 5, 7, 1, 3, 5, 6]
    source.observe(after, brood, outcome, generator())
    assert source.reward.gather(1, source.partner[:, None]).flatten().tolist() == pytest.approx([1.25, 0.8, 0.8])


def test_sbga_takes_floor_n_r_migrants_and_counts_how_they_fare():
    state = state_of(clouds(0.2, 0.8, places=8), np.tile(np.arange(1, 9)[:, None], (2, 1, 1)), runs=40)
    source = started("source", "symbiosis", state)
    brood = source.choose(state, everyone(state), generator())
    migrants = brood.transfers.view(80, 8).sum(1)
    assert set(migrants.tolist()) == {0, 4}
    assert (brood.donors[brood.transfers & (brood.group % 2 == 0)] > 0.7).all()

    # Only each task's first migrant is good; the others are bad, which counts if they were bad at home too.
    first = brood.transfers & (torch.arange(len(brood)) % 8 == 0)
    after, outcome = judge(algorithm("sbga").selection, state, brood, torch.where(first, 0.0, 99.0))
    bad_at_home = (
        brood.transfers
        & ~first
        & (brood.donors[:, 0, None] == state.members).all(2).view(-1, 80, 8)[..., 4:].any((1, 2))
    )
    source.observe(after, brood, outcome, generator())
    expected = (3 + (migrants > 0)) / (6 + (migrants > 0) + bad_at_home.view(80, 8).sum(1))
    assert source.rates(after).sum(1).tolist() == pytest.approx(expected.tolist())


def test_ebs_imports_as_often_as_imports_have_set_records():
    state = state_of(clouds(0.2, 0.8, places=4), np.ones((2, 4, 1)))
    source = started("source", "import_share", state)
    source.records[:], source.evaluations[:] = 1, 4
    brood = source.choose(state, everyone(state), generator())
    source.imported = brood.group == 0
    after, outcome = judge(algorithm("ebs_ga").selection, state, brood, [0, 0.5, 2, 2] + [2] * 4)
    source.observe(after, brood, outcome, generator())
    assert source.probability().tolist() == pytest.approx(
        [(3 / 8) / (3 / 8 + 1 / 4), (1 / 4) / (1 / 4 + 1 / 8)], abs=1e-5
    )


def test_mtea_ad_adds_the_least_odd_foreigners_in_proportion_to_their_survival():
    x = clouds(0.2, 0.8)
    x[1, 7] = 0.2
    state = state_of(x)
    source = started("source", "anomaly", state, rate=1)
    brood = source.choose(state, everyone(state), generator())
    assert (len(brood), brood.mates[80, 0], brood.transfers.sum()) == (82, 47, 2)
    source.observe(state, brood, verdict(state, brood, [0] * 80 + [1, 0]), generator())
    brood = source.choose(state, everyone(state), generator())
    assert brood.group[80:].bincount().tolist() == [40, 1]


def test_emt_et_sends_the_neighbours_of_a_migrant_that_reached_the_front():
    state = state_of(np.tile(np.linspace(0, 1, 50)[:, None] ** 2, (2, 1, 1)), np.ones((2, 50, 1)))
    source = started("source", "positive_neighbours", state)
    brood = source.choose(state, everyone(state), generator())
    assert brood.transfers.view(2, 50).sum(1).tolist() == [4, 4]
    after, outcome = judge(algorithm("emt_et").selection, state, brood, [9, 0] + [9] * 98)
    source.observe(after, brood, outcome, generator())
    nearest = (state.x[1, :, 0] - state.members[brood.mates[1, 0]]).abs().argsort()[:4] + 50
    assert source.choose(after, everyone(after), generator(1)).mates[:4, 0].tolist() == nearest.tolist()


def test_emt_egt_maps_the_best_foreigners_by_least_squares():
    x = np.random.default_rng(0).random((2, 20, 3))
    state, ranked = state_of(x), [points[points.sum(1).argsort()] for points in x]
    brood = component("source", "best_migrants").choose(state, everyone(state), generator())
    assert np.array_equal(state.members[brood.mates[:2, 0]], ranked[1][:2])
    p, q = (np.vstack([points.T, np.ones(20)]) for points in ranked)
    w = (p @ q.T @ np.linalg.inv(q @ q.T + 1e-5 * np.eye(4)))[:-1, :-1]
    child = started("transfer", "autoencoder", state).breed(state, brood.take(torch.arange(2)), generator())
    assert np.allclose(child, ranked[1][:2] @ w.T)


@pytest.mark.parametrize("centred", [True, False])
def test_subspace_alignment_equals_the_product_of_the_principal_axes(centred):
    x = np.random.default_rng(0).random((2, 20, 4))
    b, a = (np.linalg.svd(points - points.mean(0))[2][:2].T for points in x)
    mean = x[1].mean(0) * centred
    mapped = (x[1] - mean) @ a @ a.T @ b @ b.T + mean
    state, copy = state_of(x), {"_target_": "composer.components.transfer.copy.Copy"}
    transfer = component("transfer", "subspace_alignment", inner=copy, centred=centred)
    child = transfer.breed(state, brood_of(state, [0], source=1, mates=torch.tensor([[25]])), generator())
    assert np.allclose(child, mapped[5] if centred else (mapped[5] - mapped.min()) / np.ptp(mapped))


def test_akt_gives_a_losing_transfer_the_tag_that_gained_most():
    state = state_of(clouds(0.2, 0.8, places=4), np.tile([[1], [3], [5], [7]], (2, 1, 1)))
    transfer, brood = started("transfer", "tagged_crossover", state), brood_of(state, [0, 2, 3], source=1)
    transfer.used = torch.tensor([1, 2, 4])
    after, outcome = judge(algorithm("ga").selection, state, brood, [2, 2.5, 0.5])
    transfer.observe(after, brood, outcome, generator())
    assert transfer.trait(after, "tags")[:4][outcome.newborn[0]].tolist() == [4, 4, 2]


def test_a_dual_neighbourhood_shrinks_to_the_places_that_its_child_took():
    state = state_of(clouds(0.2, 0.8, places=10), np.ones((2, 10, 2)))
    source = started("source", "dual_neighbourhood", state, rate=1, neighbours=0.4)
    source.outer[0] = torch.tensor([9, 0, 8, 5])
    brood = next(
        b for seed in range(9) if (b := source.choose(state, brood_of(state, [0]), generator(seed))).group == 1
    )
    after, outcome = judge(algorithm("mtea_d_dn").selection, state, brood, [[0.5, 2]])
    source.observe(after, brood, outcome, generator())
    assert source.outer[0, : source.outer_size[0]].tolist() == [9, 8]


@pytest.mark.parametrize("option", ["portfolio", "adaptive_de"])
def test_a_mixture_learns_to_avoid_an_option_that_never_pays(option):
    options = {"idle": {"_target_": "composer.components.variation.none.NoVariation"}}
    options["useful"] = {"_target_": "composer.components.variation.de.DifferentialEvolution"}
    variation = component("variation", option, options=options)
    built = algorithm("ga", variation=variation, mutation="none", selection="maoes")
    search = solve(built, [bowl(6)], pop_size=40, budget=1600)
    mixture = search.algorithm.variation
    shares = mixture.probabilities() if option == "portfolio" else mixture.weights(search.state)
    assert (shares[:, 1] > 2.5 * shares[:, 0]).all()
