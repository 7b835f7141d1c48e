"""How the ideal point and the fence of a state follow the costs that are told. Penalties move neither."""

import torch

from composer.engine.outcome import Children
from composer.engine.state import State
from composer.kernels import costs
from composer.kernels.bookkeeping import lower_ideal
from composer.kernels.indexing import lookup, padded, tabulate
from composer.kernels.penalties import MARGIN, fence_of, lower_ideal_but_for_penalties
from composer.kernels.routes import to_host
from composer.kernels.shapes import GroupObjectives, Objectives, PerObjective, RowIndex

REVIEW_PERIOD = 4  # steps; a look at the children in every one would slow the papers down
LATE_MARGIN = 30.0  # a later population is no sample of the whole box, so it is trusted far less


def with_first_scales(state: State, told: Objectives) -> State:
    """The first state with a fence, and with penalties taken out of its ideal point.

    `told` holds the members' objectives as they were told: infeasible points also show what values are ordinary.
    """
    state = _with_fence(state, told.reshape(state.f.shape), MARGIN)
    penalised = state.penalised(state.f, state.space.group.unsqueeze(1)).unsqueeze(2)
    least = state.f.masked_fill(penalised, torch.inf).amin(1)
    return state.replace(ideal=torch.minimum(state.space.ideal, least.where(least < torch.inf, state.ideal)))


def lacks_fence(state: State) -> bool:
    """Whether one of several objectives has shown too few different values so far."""
    return state.space.objectives > 1 and (state.fence is None or bool(state.fence.isinf().any()))


def with_late_fence(state: State) -> State:
    """The state with a fence from its members, in each objective that has none yet."""
    return _with_fence(state, state.f, LATE_MARGIN)


def with_raised_fence(state: State, children: Children, group: RowIndex) -> State:
    """The state with a higher fence where the children beyond it form a tail, and not a level or a far cluster."""
    if state.fence is None or state.step % REVIEW_PERIOD or not to_host(state.penalised(children.f, group)).any():
        return state
    rows = tabulate(group, state.space.groups, children.most)
    sample = torch.cat([state.f, lookup(padded(children.f, torch.inf), rows)], 1)
    reach = fence_of(sample, costs.infeasible(sample.dtype), 0.0)
    return state.replace(fence=torch.maximum(state.fence, reach).where(reach < torch.inf, state.fence))


def lowered_ideal(state: State, f: Objectives, group: RowIndex) -> PerObjective:
    """The ideal point after children of these costs. A failed design often looks ideal in its other objectives."""
    if state.space.objectives > 1 and not state.space.all_declare_ideal:
        return lower_ideal_but_for_penalties(state.ideal, f, group, state.ceiling, costs.infeasible(f.dtype))
    return lower_ideal(state.ideal, f, group)


def _with_fence(state: State, sample: GroupObjectives, margin: float) -> State:
    fence = fence_of(sample, costs.infeasible(sample.dtype), margin).masked_fill_(~state.space.real_objectives, 0)
    return state.replace(fence=fence if state.fence is None else fence.where(state.fence.isinf(), state.fence))
