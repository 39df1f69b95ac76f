"""HiGHS's guess of an optimal basis. It isn't trusted: a wrong one costs exact pivots, no more."""

import math
from collections.abc import Callable
from typing import Any

from fuzzypen.engine.lp.linear_program import HIGH, LOW, Basis, LinearProgram
from fuzzypen.runtime.budget import Budget

_OPTIONS: dict[str, Any] = {"output_flag": False, "solver": "simplex", "small_matrix_value": 1e-12}
_ROWWISE, _MINIMISE = 2, 1
_PLACES = {0: LOW, 2: HIGH, 3: 0, 4: 0}  # HiGHS's codes, in which 1 is basic


def guessed_basis(
    lp: LinearProgram, budget: Budget, value: Callable[[Any], float] = float
) -> Basis:
    """The basis at which HiGHS ends, or else the empty one. `value` rounds a cost or a bound."""
    import highspy

    highs = highspy.Highs()
    for name, setting in _OPTIONS.items():
        highs.setOptionValue(name, setting)
    try:
        highs.passModel(*_model(lp, value))
    except OverflowError:
        return {}
    # Presolve leaves no basis where it finds that there is no optimum.
    for presolve in ("choose", "off"):
        highs.setOptionValue("presolve", presolve)
        highs.setOptionValue("time_limit", min(budget.remaining, 1e6))
        highs.run()
        if (basis := highs.getBasis()).valid:
            codes = map(int, (*basis.col_status, *basis.row_status))
            pairs = zip((*range(lp.size), *lp.rows), codes, strict=True)
            return {k: _PLACES[code] for k, code in pairs if code in _PLACES}
    return {}


def _model(lp: LinearProgram, value: Callable[[Any], float]) -> tuple[Any, ...]:
    """The arguments of `passModel`, with the costs and each row scaled to about 1."""
    starts, columns, entries = list[int](), list[int](), list[float]()
    scales = dict.fromkeys(range(lp.size), 1.0)
    for k, row in lp.rows.items():
        floats = [*map(float, row.values())]
        scales[k] = scale = _scale(floats)
        starts.append(len(columns))
        columns += row
        entries += [entry * scale for entry in floats]
    costs = [value(lp.costs[j]) if j in lp.costs else 0.0 for j in range(lp.size)]
    scale, size = _scale(costs), lp.size
    low, high = (
        [value(ends[k]) * s if k in ends else end * math.inf for k, s in scales.items()]
        for end, ends in lp.bounds.items()
    )
    shape = size, len(lp.rows), len(entries), _ROWWISE, _MINIMISE, 0.0
    bounds = low[:size], high[:size], low[size:], high[size:]
    return *shape, [c * scale for c in costs], *bounds, starts, columns, entries, [0] * size


def _scale(entries: list[float]) -> float:
    """One over the geometric mean of the largest and the least size."""
    sizes = [*filter(None, map(abs, entries))] or [1.0]
    return 1 / math.sqrt(max(sizes)) / math.sqrt(min(sizes))
