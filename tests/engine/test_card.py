"""Every preset runs on a stand-in for a CUDA card, and gives what the torch route gives on the CPU."""

import numpy as np
import pytest
import torch

from composer.kernels.routes import device_routes
from tests.stand_in_card import stand_in_card
from tests.support import ALGOS, SHAPES, algorithm, check_result, solve


def outcome(search):
    return *search.solutions(), *search.transfers()


@pytest.mark.parametrize("algo", ALGOS)
@pytest.mark.parametrize(
    ("shape", "dtype", "budget"), [("unequal", "float64", 120), ("one objective", "float32", 60)], ids=["64", "32"]
)
def test_on_the_card_a_preset_equals_the_cpu_bit_for_bit(algo, shape, dtype, budget):
    if algo.startswith("mmtea_dts_"):  # These variants breed so few children a step that half still makes many steps.
        budget //= 2
    tasks, built, settings = SHAPES[shape], algorithm(algo), {"budget": budget, "dtype": getattr(torch, dtype)}
    with device_routes():
        on_cpu = solve(algo, tasks, **settings)
        expected = outcome(on_cpu)
    with stand_in_card() as card:
        on_card = solve(built, tasks, device="cuda", **settings)
        assert on_card.state.x.is_cuda
        np.testing.assert_equal(outcome(on_card), expected)
    assert not card.hazards
    check_result(on_cpu, tasks, budget)


@pytest.mark.parametrize(
    ("slip", "error"),
    [
        (lambda x: x + torch.ones(3), "same device"),
        (lambda x: x.numpy(), "Use Tensor.cpu"),
        (lambda x: torch.rand(3, generator=torch.Generator("cuda")), "the generator is on cuda"),
    ],
)
def test_the_stand_in_refuses_what_a_card_would(slip, error):
    with stand_in_card(), pytest.raises((RuntimeError, TypeError), match=error):
        slip(torch.ones(3, device="cuda"))


def test_the_stand_in_leaves_open_what_a_card_would():
    with stand_in_card():
        same, rising = torch.zeros(50, dtype=torch.long, device="cuda"), torch.arange(50, device="cuda")
        assert same.argsort().tolist() != same.argsort(stable=True).tolist()
        assert len({same.clone().scatter_(0, same, rising)[0].item() for _ in range(5)}) > 1
        assert torch.empty(3, device="cuda").isnan().all()
