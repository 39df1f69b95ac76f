"""A strict inequality is solved as its closure. A note says whether the answer touches it."""

import sympy as sp

from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Constraint
from fuzzypen.numerics.comparisons import is_near
from fuzzypen.numerics.reals import sign
from fuzzypen.numerics.wording import listed


def strict_notes(solution: Solution) -> tuple[str, ...]:
    """One note for the strict constraints, or none if the problem has none."""
    strict = [c for c in solution.problem.constraints if c.strict]
    if not strict:
        return ()
    point = {sp.Symbol(x.name): value for x, value in solution.x.items() if value is not None}
    rows = solution._outcome.program.rows if solution._outcome and not solution.cuts else ()
    crisp = {row.name: row.expr for row in rows}
    sides = {c.name: _side(c, crisp, point) for c in strict}
    said = ["Strict inequalities are read as their closures, with ≤ and ≥."]
    if touched := [name for name, side in sides.items() if side == 0]:
        said.append(
            f"This point touches the boundary of {listed(touched)}, so it is not itself feasible "
            "for the problem as written."
        )
    if clear := [name for name, side in sides.items() if side == -1]:
        said.append(f"This point doesn't touch {listed(clear)}, and is strictly inside.")
    if (open_ := [name for name, side in sides.items() if side is None]) and (
        point or solution.cuts
    ):
        said.append(f"Whether the optimum touches {listed(open_)} was not decided.")
    if solution.cuts and (touched or clear):
        said.append("The optima at other levels of α may differ in this.")
    return (" ".join(said),)


def _side(c: Constraint, crisp: dict[str, sp.Expr], point: dict[sp.Symbol, sp.Expr]) -> int | None:
    """The sign of the constraint's excess. A fuzzy one is taken as the method made it crisp."""
    excess = c.excess.xreplace(point)
    if not excess.is_number and c.name in crisp:
        excess = crisp[c.name].xreplace(point)
    if not excess.is_number or excess.has(sp.nan, sp.zoo):
        return None
    if excess.has(sp.Float):
        return None if is_near(excess + 1, sp.S.One) else sign(excess)
    return sign(excess)
