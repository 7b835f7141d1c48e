"""Traits that belong to one component alone, and the files from before they were traits."""

from pathlib import Path

import pytest
import torch

import composer
from composer.components.nesting.every import Every
from composer.components.source.adaptive_rmp import AdaptiveRmp
from composer.problems import Problem
from tests.support import SHAPES, algorithm, component, finish, start

PRESETS = Path(__file__).parents[1] / "fixtures/format1/presets"
TASKS = SHAPES["one objective"]


def test_two_of_a_kind_keep_their_own_values_through_a_checkpoint():
    def search():
        source = Every(usual=AdaptiveRmp(rate=0.1), special=AdaptiveRmp(rate=0.9), period=2)
        transfer = component("transfer", "tagged_crossover")
        return start(algorithm("ct_emt_moes", source=source, transfer=transfer), TASKS, budget=300)

    first, second = search(), search()
    for _ in range(3):  # before any sweep has ended
        first.tell(*Problem("test", TASKS).evaluate(*first.ask()))
    second.load_state_dict(first.state_dict())
    rates = [part.trait(second.state, "rmp").unique().tolist() for part in second.algorithm.source.parts]
    assert rates == [[0.1], [0.9]]
    assert (finish(first, TASKS).solutions().x == finish(second, TASKS).solutions().x).all()


def record_with(value, name):
    """The first dict within a file's content that has this key."""
    if isinstance(value, dict) and name in value:
        return value
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
    return next(filter(None, (record_with(item, name) for item in items)), None)


@pytest.mark.parametrize(
    ("preset", "slot", "names"),
    [
        ("mmtea_dts", "source", ["potential"]),
        ("ct_emt_moes", "population", ["first_gene", "genes_done", "attempt"]),
        ("ct_emt_moes", "source", ["rmp", "transfers", "transfer_wins", "own_wins"]),
        ("mfea_akt", "transfer", ["tags"]),
    ],
)
def test_values_that_the_first_format_kept_in_attributes_become_traits(preset, slot, names):
    path = PRESETS / f"{preset}-2.pt"
    stored = record_with(torch.load(path, weights_only=True), names[0])
    search = composer.Optimizer.load(path)._block.search
    owner = getattr(search.algorithm, slot)
    assert any(len(stored[name].unique()) > 1 for name in names)
    for name in names:
        assert torch.equal(owner.trait(search.state, name), stored[name])
    assert not {*names, "former_traits"} & vars(owner).keys()
