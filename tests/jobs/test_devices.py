"""Which device a job takes, and whether it fits into memory there."""

from dataclasses import dataclass

import pytest
import torch

import composer
from composer.api.keys import plan_from_keywords
from composer.components.nesting.every import Every
from composer.components.variation.none import NoVariation
from composer.engine.limits import Sizes
from composer.engine.roles import walk
from composer.jobs import machine
from composer.jobs.memory import search_bytes
from composer.kernels.routes import device_routes
from tests.stand_in_card import stand_in_card
from tests.support import ALGOS, SHAPES, algorithm, bowl, check_result, solve

GB = 10**9


def plan(dim=100, backend="torch", tasks=2, **keys):
    task = composer.Task(lambda x: x.sum(1), [0] * dim, [1] * dim, backend=backend)
    return plan_from_keywords([task] * tasks, {"algo": "nsga2", "runs": 30, **keys}, None, None)


@pytest.fixture(autouse=True)
def machine_of_16_gb(monkeypatch):
    monkeypatch.setattr(machine, "memory", lambda: 16 * GB)


@pytest.mark.parametrize(
    ("job", "card", "device", "said"),
    [
        ({}, {}, "cuda", "chose the GPU"),
        ({"runs": 1}, {}, "cpu", "chose the CPU: a step breeds 20,000 genes"),
        ({"block_size": 2}, {}, "cpu", "chose the CPU: a step breeds 40,000 genes"),
        ({"backend": "numpy"}, {}, "cpu", "chose the CPU: the objectives take numpy arrays"),
        ({}, {"free": 10**6}, "cpu", "the GPU has 0.0 GB free"),
    ],
)
def test_auto_takes_a_card_only_where_it_can_pay_and_says_so(job, card, device, said, capsys):
    with stand_in_card(**card):
        assert plan(**job).device == device
    assert said in capsys.readouterr().err


def test_auto_leaves_numpy_objectives_their_workers():
    with stand_in_card():
        assert plan(backend="numpy", workers=8, block_size=1, dim=2000).workers == 8


def test_a_card_that_is_listed_but_cannot_compute_is_passed_over_or_refused(monkeypatch, capsys):
    def no_kernel(*_, **__):
        raise RuntimeError("CUDA error: no kernel image is available for execution on the device")

    monkeypatch.setattr(torch.cuda, "device_count", lambda: 1)
    monkeypatch.setattr(torch, "ones", no_kernel)
    assert plan().device == "cpu"
    assert "no kernel image" in capsys.readouterr().err
    with pytest.raises(ValueError, match=r"no kernel image.*use device=cpu"):
        plan(device="cuda")


def test_blocks_on_a_card_shrink_with_a_warning_only_if_they_would_not_fit_its_free_memory(capsys):
    hundred = search_bytes(algorithm("nsga2"), 100, (2, 100, 100, 1), "cuda").total()
    for free in (2 * hundred, hundred):
        with stand_in_card(memory=2 * hundred, free=free):
            assert plan(runs=300, device="cuda").works[0].blocks == [100, 100, 100]
    assert not capsys.readouterr().err
    with stand_in_card(memory=2 * hundred, free=hundred // 2):
        smaller = plan(runs=300, device="cuda").works[0].block_limit
        assert 20 < smaller <= 25
        assert f"block_size={smaller}" in capsys.readouterr().err
        with pytest.raises(ValueError, match=r"the GPU has .* lower runs"):
            plan(runs=300, device="cuda", block_size=100)


@pytest.mark.parametrize(
    ("algo", "slots", "tasks", "members", "genes"),
    [
        *(("mo_mfea", {"selection": name}, 2, 150, 4) for name in ("spea2", "nsga3", "maoes", "moead_aligned")),
        *((algo, {}, 2, 30, 4) for algo in ("vaea", "ddeans", "ar_moea", "cmopso")),
        *((algo, {}, 3, 10, 300) for algo in ("mo_mfea_sade", "emt_egt", "mtea_ad", "matde")),
    ],
)
def test_the_estimate_covers_what_a_search_holds_on_a_card(algo, slots, tasks, members, genes):
    built = algorithm(algo, **slots)
    with stand_in_card() as card:
        solve(built, [bowl(genes, 3)] * tasks, runs=4, pop_size=members, budget=4 * members, device="cuda")
    estimate = search_bytes(built, 4, (tasks, members, genes, 3), "cuda").total()
    assert estimate / 50 < card.peak < estimate


@pytest.mark.parametrize(
    ("algo", "cause"),
    [
        ("mo_mfea_sade", "SubspaceAlignment"),
        ("emt_egt", "Autoencoder"),
        ("mtea_ad", "AnomalyDetection"),
        ("matga_das", "ArchiveReward"),
    ],
)
def test_a_matrix_too_large_for_the_machine_is_refused_by_its_components_name(algo, cause):
    with pytest.raises(ValueError, match=f"this machine has 16.0 GB: {cause} takes"):
        plan(dim=100_000, tasks=3, runs=1, algo=algo)


def plan_family(tasks, n_obj=1, **keys):
    family = composer.Problem.family(None, range(tasks), [0] * 20, [1] * 20, n_obj)
    return plan_from_keywords(family, {"algo": "medley2", "runs": 1, "pop_size": 10, **keys}, None, None)


@pytest.mark.parametrize("n_obj", [1, 2])
def test_the_default_is_planned_for_20000_tasks_within_4_gb(monkeypatch, n_obj):
    monkeypatch.setattr(machine, "memory", lambda: 4 * GB)
    assert GB < plan_family(20_000, n_obj).peak_bytes < 4 * GB


@pytest.mark.parametrize(
    "source",
    [
        "learned_partner",
        "smp",
        "best_partner",
        "directed_rmp",
        "symbiosis",
        "kl_das_archive_reward",
        "learned_rmp",
        "dis",
    ],
)
def test_a_table_of_all_pairs_is_refused_with_that_reason_and_is_estimated_within_a_factor_of_two(monkeypatch, source):
    monkeypatch.setattr(machine, "memory", lambda: GB)
    with pytest.raises(ValueError, match=r"which needs a table of all pairs of tasks, takes .* GB; .*near_partner"):
        plan_family(5_000, algo="mfea", source=source, budget=100)
    built = algorithm("mfea", source=source)
    with stand_in_card() as card:
        solve(built, [bowl(2, 1)] * 400, runs=1, pop_size=4, budget=12, device="cuda")
    declared = sum(part.pair_bytes(Sizes(1, 400, 4, 2, 1)) for part in walk([built.source]))
    assert declared / 2 < card.peak < 2 * declared


def test_the_count_of_transfers_is_named_where_every_task_meets_thousands(monkeypatch):
    monkeypatch.setattr(machine, "memory", lambda: 2 * GB)
    with pytest.raises(ValueError, match="the count of transfers between pairs of tasks takes"):
        plan_family(5_000, algo="mfea", budget=20_000)


def test_many_variables_fit_where_no_component_needs_a_matrix():
    assert plan(dim=100_000, runs=1, algo="mmtea_dts").workers == 1


@dataclass
class Hungry(NoVariation):
    each: float

    def bytes_needed(self, sizes):
        return self.each * sizes.groups


def test_a_users_nested_component_is_asked_what_it_needs():
    with pytest.raises(ValueError, match=r"Hungry takes 20\.0 GB"):
        plan(runs=1, variation=Every(usual=NoVariation(), special=Hungry(10 * GB)))
    with pytest.raises(ValueError, match=r"Hungry\.bytes_needed returned nan"):
        plan(variation=Hungry(float("nan")))


@pytest.mark.parametrize("algo", ALGOS)
def test_the_cuda_route_runs_when_torch_is_told_to_be_deterministic(algo):
    tasks = [bowl(3, 3), *SHAPES["one task"]]
    torch.use_deterministic_algorithms(True)
    try:
        with device_routes():
            check_result(solve(algo, tasks, budget=70), tasks, 70)
    finally:
        torch.use_deterministic_algorithms(False)
