"""The optimum of the fully fuzzy program, and the penalty d from which it stays the same."""

from dataclasses import replace

import sympy as sp

from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.engine.solve import optimum
from fuzzypen.expressions.coefficients import linear_terms
from fuzzypen.methods.fully_fuzzy.corner_program import Model
from fuzzypen.methods.shared.corners import Four
from fuzzypen.numerics.reals import sign
from fuzzypen.runtime.budget import Budget

_TIED = (
    "The optimum isn't unique. Of all that are as good, these corners have the least violation, "
    "and then the narrowest supports."
)


def best(model: Model, d: Four | None, budget: Budget) -> Optimum:
    """The exact optimum for the penalty d, with ties broken lexicographically.

    The least violation comes first and then the narrowest supports, so that crisp data don't give a
    fuzzy answer for no gain.
    """
    program = model.program(d)
    found = optimum(program, Settings(), budget.share(0.6))
    if found.status != "global" or found.objective is None or not found.ties:
        return found
    violation = sp.Add(*program.variables[len(model.symbols) :])
    width = sp.Add(*(x[3] - x[0] for x in model.corners.values()))
    x, face = found.x, program.adding(Row("optimal", program.objective - found.objective))
    for criterion in (violation, width):
        tie = optimum(face.minimising(criterion), Settings(), budget.share(0.5))
        if tie.status != "global" or tie.objective is None:
            return replace(found, x=x, ties=(), notes=("The optimum isn't unique.",))
        x, face = tie.x, face.adding(Row(f"tie {len(face.rows)}", criterion - tie.objective))
    return replace(found, x=x, ties=(), notes=(_TIED,))


def threshold(model: Model, point: Point, budget: Budget) -> sp.Expr | None:
    """The least crisp d at which an optimum of the program without violations is still optimal.

    A linear penalty is exact once each row's price covers its multiplier. Multipliers need not be
    unique, so a linear program looks among them all.
    """
    program, d = model.program(None), sp.Dummy("d")
    at = dict(zip(program.variables, point, strict=True))
    binding = {row: sp.Dummy("u") for row in program.rows if sign(row.expr.xreplace(at)) == 0}
    prices = {e.name: model.price(e) for e in model.excesses}
    gradient: dict[sp.Expr, list[sp.Expr]] = {v: [] for v in program.variables}
    for expr, factor in ((program.objective, 1), *((row.expr, u) for row, u in binding.items())):
        for key, coefficient in (linear_terms(expr, gradient) or {}).items():
            gradient.get(key, []).append(coefficient * factor)
    rows = [Row(f"gradient {v}", sp.Add(*terms), equality=True) for v, terms in gradient.items()]
    rows += [Row(f"sign {i}", -u, bound=True) for i, u in enumerate((d, *binding.values()))]
    rows += [
        Row(f"price {row.name}", u - prices[row.name] * d)
        for row, u in binding.items()
        if row.name in prices
    ]
    found = optimum(Program((d, *binding.values()), d, tuple(rows)), Settings(), budget)
    return found.objective if found.status == "global" else None
