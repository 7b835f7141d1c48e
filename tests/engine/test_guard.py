"""A slip in a user's component ends in an error that names the class and the slip, or does no harm."""

from dataclasses import dataclass

import numpy as np
import pytest
import torch

import composer
from composer import Brood, Mutation, Operator, Population, Selection, Source, Survivors
from composer.components.nesting.portfolio import Portfolio
from tests.support import SHAPES, algorithm, check_result, component, solve

TASKS = [*SHAPES["one objective"], SHAPES["one objective"][0]]
SLOT_OF = {Population: "population", Source: "source", Operator: "variation", Mutation: "mutation"}
METHOD_OF = {Population: "plan", Source: "choose", Operator: "breed", Mutation: "apply", Selection: "survive"}


def mine(base, function, **more):
    return type("Mine", (base,), {METHOD_OF[base]: lambda self, *arguments: function(*arguments[:-1]), **more})()


def run(part, algo="mo_mfea", **settings):
    slot = next((slot for base, slot in SLOT_OF.items() if isinstance(part, base)), "selection")
    return solve(algorithm(algo, **{"population": "fixed", slot: part}), TASKS, **{"runs": 3, "budget": 105} | settings)


def keeping(state, brood, **fields):
    origin = torch.arange(len(state.members)).view(state.space.groups, -1)
    return Survivors(**{"origin": origin, "gain": torch.zeros(len(brood))} | fields)


def rows(brood, *shape, value=0, dtype=torch.int64):
    return torch.full((len(brood), *shape), value, dtype=dtype)


SLIPS = [
    (Population, lambda s: None, "is a return missing"),
    (Population, lambda s: Brood(group=s.space.group + 1, source=s.space.group), "groups run from 0 to 8"),
    (Population, lambda s: Brood(group=s.space.group.double(), source=s.space.group), "must hold whole numbers"),
    (Population, lambda s: Brood.even(s, 2).replace(parent=torch.arange(18)), "parent 2, which is not a living"),
    (Population, lambda s: Brood.even(s, 1).replace(gene=s.space.group), "genes are numbered from 0 to 4"),
    (Source, lambda s, b: b.replace(source=(b.group + 1) % 3), "belongs to another run"),
    (Source, lambda s, b: b.replace(source=b.group - 1), "the source -1"),
    (Source, lambda s, b: b.replace(source=b.group[:5]), r"source of shape \[5\]"),
    (Source, lambda s, b: b.replace(source=b.group.numpy()), "source as the ndarray"),
    (Source, lambda s, b: b.replace(group=s.space.sibling(b.group, b.group * 0)), "not a living member of its group"),
    (Source, lambda s, b: Brood(group=b.group, source=b.group), "without parents"),
    (Source, lambda s, b: b.replace(mates=rows(b, 1)), "the mate 0, which is not a living member of its source"),
    (Source, lambda s, b: b.replace(mates=b.parent), r"mates of shape \[90\]; it must have shape \[90, any\]"),
    (Source, lambda s, b: b.replace(donors=torch.zeros(len(b), 1, 44)), r"must have shape \[90, any, 5\]"),
    (Source, lambda s, b: b.replace(donors=(b.parent_genes(s) - 0.5).sqrt()[:, None]), "only partly finite"),
    (Source, lambda s, b: b.replace(gene_mask=rows(b, 5)), "must hold booleans"),
    (Source, lambda s, b: b.replace(pool=rows(b, 3, dtype=torch.bool)), r"pool of shape \[90, 3\]"),
    (Source, lambda s, b: (s.space.lower.zero_(), b)[1], r"wrote into state\.space\.lower"),
    (Source, lambda s, b: (setattr(s, "transfer_enabled", False), b)[1], r"set state\.transfer_enabled"),
    (Operator, lambda s, b: b.parent_genes(s) * torch.nan, "NaN among the genes"),
    (Operator, lambda s, b: b.parent_genes(s).numpy(), "genes as the ndarray"),
    (Operator, lambda s, b: b.parent_genes(s)[:, :1], "genes of shape"),
    (Operator, lambda s, b: s.members[: len(b)].add_(0.1), r"wrote into state\."),
    (Mutation, lambda s, b, x: (x.mul_(0.5), None)[1], "is a return missing"),
    (Mutation, lambda s, b, x: (s.f.numpy().fill(0), x)[1], r"wrote into state\.f"),
    (Selection, lambda s, b, c, n: s.order, "return a composer.Survivors"),
    (Selection, lambda s, b, c, n: keeping(s, b, origin=s.order), "into group 1, which is neither a member"),
    (Selection, lambda s, b, c, n: keeping(s, b, origin=s.order + 10**6), "into group 0, which is neither a member"),
    (Selection, lambda s, b, c, n: keeping(s, b, origin=s.order[:, :3]), r"must have shape \[9, 10\]"),
    (Selection, lambda s, b, c, n: keeping(s, b, gain=torch.zeros(2)), "gain of shape"),
    (Selection, lambda s, b, c, n: keeping(s, b, living=s.size * 0), "left 0 members"),
    (Selection, lambda s, b, c, n: (c.f.sub_(1), keeping(s, b))[1], r"wrote into children\.f"),
]


@pytest.mark.parametrize(("base", "function", "message"), SLIPS, ids=[slip[2] for slip in SLIPS])
def test_a_slip_is_refused_with_the_class_and_the_cause(base, function, message):
    with pytest.raises(ValueError, match=rf"^Mine\.{METHOD_OF[base]} .*{message}"):
        run(mine(base, function))


@pytest.mark.parametrize(
    ("base", "method", "message"),
    [
        (Population, {"size": lambda self, s: s.places + 1}, "size returned the int 11"),
        (Selection, {"choose_parents": lambda self, s, b, r: b.replace(parent=b.turn(s))}, "not a living member"),
        (Selection, {"choose_mates": lambda self, s, b, count, r: b}, "gave each child 0 mates"),
        (Selection, {"arrange": lambda self, s: keeping(s, [], origin=s.order)}, "neither a member"),
        (Selection, {"observe": lambda self, s, b, o, r: o.gain.add_(1)}, r"observe wrote into outcome\.gain"),
        (Selection, {"start": lambda self, s, r: s.x.mul_(0.5)}, r"start wrote into state\.x"),
        (Operator, {"mates": 1.5}, "mates is 1.5"),
    ],
)
def test_the_optional_methods_are_checked_too(base, method, message):
    sound = {Population: lambda s: Brood.even(s, 10), Selection: lambda s, b, c, n: keeping(s, b), Operator: None}
    with pytest.raises(ValueError, match=rf"^Mine\..*{message}"):
        run(mine(base, sound[base], **method))


def test_a_users_part_inside_one_of_ours_is_checked():
    nested = Portfolio(options={"de": component("variation", "de"), "mine": mine(Operator, lambda s, b: None)})
    with pytest.raises(ValueError, match=r"^Mine\.breed returned genes as None"):
        solve(algorithm("nsga2", variation=nested), TASKS)


def write_source(state, brood):
    brood.source[::3] = state.space.sibling(brood.group, (state.space.task[brood.group] + 1) % 3)[::3]
    return brood


def keep_children(state, brood, children, size):
    return keeping(state, brood, origin=len(state.members) + torch.arange(len(brood)).view(-1, size), in_place=True)


def reverse_places(state, brood, children, size):
    return keeping(state, brood, origin=torch.arange(len(state.members)).view(-1, size).flip(1), in_place=True)


HARMLESS = {
    "writes into its brood": (Source, write_source),
    "writes into a brood that it made": (Population, lambda s: write_source(s, Brood.even(s, 10))),
    "breaks the promise of order": (
        Population,
        lambda s: Brood(group=(g := s.space.group.flip(0)), source=g, per_group=1),
    ),
    "uses small integers": (Source, lambda s, b: b.replace(source=b.source.int())),
    "returns a view of the state": (Operator, lambda s, b: s.members[: len(b)]),
    "returns one row for all": (Operator, lambda s, b: s.mean[0].float().expand(len(b), -1)),
    "overflows": (Operator, lambda s, b: (b.parent_genes(s) - 0.5) / 0),
    "changes a value that it computed": (Operator, lambda s, b: b.read(s.centroid.mul_(0.5), b.group)),
    "keeps children that were not evaluated": (Selection, keep_children),
    "breaks the promise of place": (Selection, reverse_places),
}


@pytest.mark.parametrize("habit", HARMLESS)
def test_a_habit_that_can_be_made_harmless_gives_true_results(habit):
    check_result(run(mine(*HARMLESS[habit])), TASKS, 105)


def test_writing_into_a_brood_equals_replacing_its_field():
    def replace_source(state, brood):
        return brood.replace(source=write_source(state, brood.take(torch.arange(len(brood)))).source)

    written, replaced = (run(mine(Source, choose)) for choose in (write_source, replace_source))
    np.testing.assert_equal(written.solutions(), replaced.solutions())
    assert written.transfers()[0][:, 0, 1].min() > 0


def test_a_gain_out_of_range_is_clipped_with_a_warning():
    with pytest.warns(UserWarning, match=r"Mine\.survive: gain must lie from 0 to 1"):
        run(mine(Selection, lambda s, b, c, n: keeping(s, b, gain=-c.f[:, 0])), "medley")


def test_a_source_that_starves_a_run_does_not_make_the_search_run_for_ever(monkeypatch):
    monkeypatch.setattr("composer.engine.search.MOST_IDLE_STEPS", 20)
    with pytest.raises(ValueError, match=r"Mine.* run 1 .*20 steps"):
        run(mine(Source, lambda s, b: b.take((b.group >= 3).nonzero()[:, 0])))


@pytest.mark.parametrize("inner", ["learned_partner", "portfolio", "smp"])
def test_one_of_ours_that_is_shown_the_wrong_rows_fails_with_both_names(inner):
    class Doubles(Source):
        def __init__(self):
            self.inner = component("source", inner)

        def start(self, state, random):
            self.inner.start(state, random)

        def choose(self, state, brood, random):
            return Brood.join([self.inner.choose(state, brood, random)] * 2)

        def observe(self, *arguments):
            self.inner.observe(*arguments)

    with pytest.raises(
        ValueError, match=r"Doubles\.observe called (LearnedPartner|Portfolio|SelectionMatrix)\.observe"
    ):
        run(Doubles())


def test_an_error_in_the_users_own_line_keeps_its_type():
    with pytest.raises(IndexError):
        run(mine(Operator, lambda s, b: s.members[10**6]))


def test_a_frozen_dataclass_with_slots_gives_the_numbers_of_the_shipped_part_that_it_imitates():
    @dataclass(frozen=True, slots=True)
    class Parent(Operator):
        mates: int = 0

        def breed(self, state, brood, random):
            return brood.parent_genes(state)

    np.testing.assert_equal(run(Parent()).solutions(), run(component("variation", "none")).solutions())


class Surrogate(Operator):
    """Fits a small network to the children's costs, and steps down its gradient."""

    mates = 0

    def start(self, state, random):
        self.model = torch.nn.Linear(state.space.genes, 1, dtype=torch.float64)
        torch.nn.init.zeros_(self.model.weight), torch.nn.init.zeros_(self.model.bias)
        self.optimizer, self.losses = torch.optim.Adam(self.model.parameters(), 0.1), []

    def breed(self, state, brood, random):
        x = brood.parent_genes(state).requires_grad_()
        return x - 0.01 * torch.autograd.grad(self.model(x).sum(), x)[0]

    def observe(self, state, brood, outcome, random):
        loss = (self.model(state.members) - state.f.flatten(0, 1)).square().mean()
        self.optimizer.zero_grad(), loss.backward(), self.optimizer.step()
        self.losses.append(loss.item())


def test_a_module_trains_inside_a_component_and_goes_on_after_a_save(tmp_path):
    def advance(optimizer, steps):
        for _ in range(steps):
            optimizer.tell([task.evaluate(x) for task, x in zip(TASKS, optimizer.ask(), strict=True)])
        return optimizer

    first = advance(composer.Optimizer(TASKS, algo="nsga2", variation=Surrogate(), pop_size=10, budget=500), 6)
    first.save(tmp_path / "saved.pt")
    second = composer.Optimizer.load(tmp_path / "saved.pt", variation=Surrogate())
    unbroken, resumed = (advance(each, 20)._block.search.algorithm.variation.losses for each in (first, second))
    assert unbroken == resumed
    assert unbroken[-1] < 0.2 * unbroken[0]
