"""`check_component` passes what is sound, and names what is not."""

import numpy as np
import pytest
import torch

import composer
from composer import Mutation, Operator, Selection, Source, Survivors, toolbox
from composer.checker.cases import cases
from composer.checker.trial import run_case
from tests.support import OPTIONS, algorithm

CASES = cases()
SHIPPED = [(slot, option) for slot in OPTIONS for option in OPTIONS[slot]]


@pytest.mark.parametrize(("number", "slot", "option"), [(number, *each) for number, each in enumerate(SHIPPED)])
def test_every_shipped_option_passes_two_of_the_cases(number, slot, option):
    """`python -m benchmarks.check_options` runs all cases on all options."""
    component = getattr(algorithm(**{slot: option}), slot)
    for case in (CASES[4], CASES[5 + number % (len(CASES) - 5)]):
        run_case(component, slot, case)


def made(base, method, function):
    return type("Mine", (base,), {method: staticmethod(function)})()


def report_on(component, slot=None):
    with pytest.raises(AssertionError, match=r"^Mine failed \d+ of 19 checks") as caught:
        composer.check_component(component, slot)
    return str(caught.value)


def no_gain(brood):
    return torch.zeros(len(brood))


def with_wide_donors(state, brood, random):
    return brood.replace(donors=torch.zeros(len(brood), 1, state.space.genes + 40))


def by_place(state, brood, children, size, random):
    return Survivors(origin=state.order[:, :size], gain=no_gain(brood))


def too_grateful(state, brood, children, size, random):
    return Survivors(origin=state.member(state.space.group[:, None], state.order[:, :size]), gain=no_gain(brood) + 2)


@pytest.mark.parametrize(
    ("base", "method", "function", "message"),
    [
        (Source, "choose", lambda state, brood, random: None, "Mine.choose returned None"),
        (Source, "choose", with_wide_donors, "returned donors of shape"),
        (Selection, "survive", by_place, "neither a member of that group"),
        (Selection, "survive", too_grateful, "gain must lie from 0 to 1"),
        (Operator, "breed", lambda state, brood, random: brood.parent_genes(state) * torch.nan, "NaN among the genes"),
        (Mutation, "apply", lambda state, brood, x, random: x + state.x.mul_(0.5).mean(), "wrote into state.x"),
    ],
)
def test_a_slip_is_named(base, method, function, message):
    assert message in report_on(made(base, method, function))


def test_a_slip_that_needs_several_runs_is_not_blamed_on_one():
    report = report_on(
        made(Source, "choose", lambda state, brood, _: brood.replace(source=state.space.task[brood.group]))
    )
    assert "belongs to another run" in report
    assert "several runs" in report
    assert "one run" not in report


def test_a_division_by_the_variance_fails_where_all_points_are_equal():
    def whiten(state, brood, random):
        spread = brood.read(state.variance, brood.group)
        return brood.parent_genes(state) * spread / spread

    assert "a population of equal points" in report_on(made(Operator, "breed", whiten), "variation")


def test_draws_from_a_global_generator_fail_only_the_same_seed():
    report = report_on(made(Mutation, "apply", lambda state, brood, x, random: x + np.random.rand() / 9))
    assert "failed 1 of 19 checks.\n- With the same seed twice:" in report


def test_what_is_learned_outside_attributes_fails_only_the_checkpoint():
    steps = {}

    class Mine(Mutation):
        def start(self, state, random):
            steps[id(self)] = 0

        def apply(self, state, brood, x, random):
            steps[id(self)] += 1
            return x + steps[id(self)] / 99

    assert "failed 1 of 19 checks.\n- With a checkpoint:" in report_on(Mine())


def test_an_error_on_an_empty_brood_is_shown_with_its_line_and_its_traceback():
    class Mine(Mutation):
        def apply(self, state, brood, x, random):
            return x

        def observe(self, state, brood, outcome, random):
            self.best = outcome.gain.max()

    with pytest.raises(
        AssertionError, match=r"With empty broods:\n.*\n +at test_checker.py, line \d+: self.b"
    ) as caught:
        composer.check_component(Mine())
    assert isinstance(caught.value.__cause__, RuntimeError)


def test_a_sound_component_passes_and_is_left_untouched():
    class Mine(toolbox.Wrapper, Source):
        inner = None

    mine = Mine()
    mine.inner = algorithm(source="smp").source
    composer.check_component(mine)
    assert type(mine) is Mine
    assert not hasattr(mine.inner, "shares")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((Mutation,), r"not its class: write Mutation\(\)"),
        ((made(Mutation, "apply", print), "source"), "must be a composer.Source"),
        ((3,), "int fits no slot"),
        (("rmp",), "needs its slot"),
        (("rmp", "sauce"), "unknown slot 'sauce'"),
        (("rpm", "source"), "rpm"),
    ],
)
def test_a_wrong_argument_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        composer.check_component(*arguments)
