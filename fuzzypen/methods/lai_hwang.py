"""The method `lai-hwang`: push a triangular objective's peak, and both of its sides, the good way.

The objective at a point is a triangle. Its modal value is optimised, its spread on the bad side is
minimised, and its spread on the good side is maximised. Each of the three is scaled between its
worst and its best value over the feasible set, and the least of the three degrees is maximised.

Source: Lai and Hwang, "A new approach to some possibilistic linear programming problems".
"""

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from fuzzypen.expressions.coefficients import linear_terms
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared.monotone import Monotone
from fuzzypen.methods.soft.compromise import CompromiseMethod
from fuzzypen.methods.soft.goals import Aims, Goal, Payoff, payoff, rationalised
from fuzzypen.methods.soft.relaxation import Relaxation
from fuzzypen.model.problem import Problem, Sense
from fuzzypen.runtime.budget import Budget

_ORIGIN = (
    "Each objective is met in full at its best value over the feasible set, and not at all at its "
    "worst. The table has a row for each, the best first."
)


@register
class LaiHwang(CompromiseMethod):
    """The crisp objectives are `risk`, `modal` and `gain`."""

    name = "lai-hwang"
    meaning = (
        "The objective at a point is a triangle. Its peak is modal, risk is the distance from "
        "there to its worst end, and gain is the distance to its best."
    )

    @staticmethod
    def why_inapplicable(problem: Problem) -> str | None:
        if why := CompromiseMethod.why_inapplicable(problem):
            return why
        for number in problem.fuzzy_numbers:
            if not number.has_corners or number.corners[1] != number.corners[2]:
                return f"{number} is no triangle, and this method takes triangular costs"
        if linear_terms(problem.objective.expr, set(problem.fuzzy_numbers)) is None:
            return "the objective is not linear in its fuzzy numbers"
        return None

    def objectives(self, f: Monotone, sense: Sense) -> Mapping[str, tuple[Sense, sp.Expr]]:
        modal = f.at(lambda number, way: number.location)
        below = modal - f.at(lambda number, way: number.support[way < 0])
        above = f.at(lambda number, way: number.support[way > 0]) - modal
        risk, gain = (below, above) if sense == "maximize" else (above, below)
        return {"risk": ("minimize", risk), "modal": (sense, modal), "gain": ("maximize", gain)}

    def scales(self, relaxed: Relaxation, budget: Budget) -> Aims:
        budget.doing("finding the best and the worst value of each objective")
        opposites = (p.minimising(-p.objective) for p in relaxed.hard)
        turned = replace(relaxed, hard=tuple(opposites))
        rows, goals = list[Payoff](), []
        for k in range(3):
            for programs, sign in ((relaxed, 1), (turned, -1)):
                share = budget.share(1 / (6 - len(rows)))
                row = payoff(programs, k, sp.S.One, self.settings, share, break_ties=False)
                rows.append(replace(row, values=tuple(sign * value for value in row.values)))
                if not row.values:
                    return Aims((), tuple(rows))
            best, worst = (row.values[k] for row in rows[-2:])
            goals.append(Goal(best, worst - best))
        return replace(rationalised(goals, rows, self.settings), origin=_ORIGIN)
