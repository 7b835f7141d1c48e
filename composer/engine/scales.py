"""How the ideal point and the fence of a state follow the costs that are told. Penalties move neither."""

from dataclasses import replace

import torch

from composer.engine.state import State
from composer.kernels import costs
from composer.kernels.ledger import lower_ideal
from composer.kernels.penalties import MARGIN, fence_of
from composer.kernels.shapes import GroupObjectives, Objectives, PerObjective, RowIndex

LATE_MARGIN = 100.0  # a later population is no sample of the whole box, so it is trusted far less


def with_first_scales(state: State, told: Objectives) -> State:
    """The first state with a fence, and with penalties taken out of its ideal point.

    `told` holds the members' objectives as they were told: infeasible points also show what values are ordinary.
    """
    state = _with_fence(state, told.reshape(state.f.shape), MARGIN)
    penalised = state.penalised(state.f, state.space.group.unsqueeze(1)).unsqueeze(2)
    least = state.f.masked_fill(penalised, torch.inf).amin(1)
    return replace(state, ideal=torch.minimum(state.space.ideal, least.where(least < torch.inf, state.ideal)))


def lacks_fence(state: State) -> bool:
    """Whether one of several objectives has shown too few different values so far."""
    return state.space.objectives > 1 and (state.fence is None or bool(state.fence.isinf().any()))


def with_late_fence(state: State) -> State:
    """The state with a fence from its members, in each objective that has none yet."""
    return _with_fence(state, state.f, LATE_MARGIN)


def lowered_ideal(state: State, f: Objectives, group: RowIndex) -> PerObjective:
    """The ideal point after children of these costs. A failed design often looks ideal in its other objectives."""
    if state.space.objectives > 1 and not state.space.all_declare_ideal:
        f = f.masked_fill(state.penalised(f, group).unsqueeze(1), torch.inf)
    return lower_ideal(state.ideal, f, group)


def _with_fence(state: State, sample: GroupObjectives, margin: float) -> State:
    fence = fence_of(sample, costs.infeasible(sample.dtype), margin).masked_fill_(~state.space.real_objectives, 0)
    return replace(state, fence=fence if state.fence is None else fence.where(state.fence.isinf(), state.fence))
