import numpy as np
from numpy import ndarray

from composer.kernels.lines import BACKWARD, DOUBLING, ENDED, FORWARD, HALF, VERTEX
from composer.kernels.loops import loop


@loop
def advance_lines(
    phase: ndarray, stride: ndarray, costs: ndarray, line: ndarray, cost: ndarray
) -> tuple[ndarray, ndarray, ndarray, ndarray]:
    phase, stride, costs, moves = phase.copy(), stride.copy(), costs.copy(), np.empty(len(line), np.bool_)
    for row, own in enumerate(line):
        now, (behind, centre, ahead) = phase[own], costs[own]
        moves[row] = cost[row] < centre or (cost[row] == centre and now != DOUBLING and now != VERTEX)
        if moves[row]:
            behind, centre = centre, cost[row]
        else:
            ahead = cost[row]

        if moves[row] and now <= DOUBLING:
            phase[own], factor = DOUBLING, 2.0
        elif now == FORWARD:
            phase[own], factor, behind = BACKWARD, -1.0, cost[row]
        elif now == DOUBLING:
            phase[own], factor = HALF, 0.5
        elif now != VERTEX and behind - 2 * centre + ahead > 0:
            phase[own], factor = VERTEX, (behind - ahead) / (2 * (behind - 2 * centre + ahead))
        else:
            phase[own], factor = ENDED, 0.0
        stride[own] *= factor
        costs[own, 0], costs[own, 1], costs[own, 2] = behind, centre, ahead
    return phase, stride, costs, moves
