"""Multipliers for thousands of small linear programs at once, by the dual simplex method.

Each is: minimise c·ε with low ≤ Aε ≤ high and ε in [−1, 1]ⁿ. One call of HiGHS costs as much as a
few hundred of these. Any multipliers give a valid bound, so nothing here needs to be accurate.
"""

import numpy as np

from fuzzypen.numerics.intervals import Array


def multipliers(c: Array, a: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """The objective's weight, which is 0 if a program seems infeasible, and the rows' weights.

    The first axis runs over the programs. Rows and objectives should be scaled to size 1.
    """
    count, m, n = a.shape
    weight, u = np.ones(count), np.zeros((count, m))
    if not m or not n:
        return weight, u
    # Variable k < n is εₖ and variable n + i is row i. The tableau gives the basic ones.
    floor = np.hstack([-np.ones((count, n)), low])
    ceiling = np.hstack([np.ones((count, n)), high])
    tableau = np.concatenate([a, c[:, None, :]], axis=1)
    free, basic = np.tile(np.arange(n), (count, 1)), np.tile(np.arange(n, n + m), (count, 1))
    raised, alive = c < 0, np.arange(count)
    for turn in reversed(range(n + min(m, n) + 3)):
        each = np.arange(len(alive))
        place = alive[:, None]
        values = np.where(raised, ceiling[place, free], floor[place, free])
        values = np.einsum("bij,bj->bi", tableau[:, :m], values)
        over, under = values - ceiling[place, basic], floor[place, basic] - values
        row = np.maximum(over, under).argmax(axis=1)
        too_high = over[each, row] > 0
        optimal = ~(np.maximum(over, under)[each, row] > 1e-9) | (turn == 0)
        line = tableau[each, row]
        useful = line * np.where(raised == too_high[:, None], 1, -1) > 1e-9
        infeasible = ~optimal & ~useful.any(axis=1)
        if (done := optimal | infeasible).any():
            side = np.where(too_high, 1.0, -1.0)
            weights = np.zeros((len(alive), n + m))
            weights[each[:, None], free] = -np.where(
                optimal[:, None], tableau[:, m], line * side[:, None]
            )
            weights[each, basic[each, row]] = side * infeasible
            u[alive[done]], weight[alive[infeasible]] = weights[done, n:], 0
            state = alive, tableau, free, basic, raised, row, too_high, line, useful
            alive, tableau, free, basic, raised, row, too_high, line, useful = (
                s[~done] for s in state
            )
            each = each[: len(alive)]
            if not len(alive):
                break
        column = np.where(useful, (np.abs(tableau[:, m]) + 1e-13) / np.abs(line), np.inf).argmin(
            axis=1
        )
        pivot = line[each, column][:, None]
        entering = tableau[each, :, column] / pivot
        tableau -= entering[:, :, None] * line[:, None, :]
        tableau[each, :, column] = entering
        line = -line / pivot
        line[each, column] = 1 / pivot[:, 0]
        tableau[each, row] = line
        free[each, column], basic[each, row] = basic[each, row], free[each, column]
        raised[each, column] = too_high
    return weight, np.nan_to_num(u, nan=0, posinf=0, neginf=0)
