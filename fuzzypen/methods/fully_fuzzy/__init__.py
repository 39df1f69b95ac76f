"""The method `fully-fuzzy`: trapezoidal variables, and a linear penalty d on each violation.

The problem becomes one linear program in the corners of its variables, which is solved exactly.

Source: Stanojević and Stanojević, "Penalty method for fuzzy linear programming with trapezoidal
numbers".
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from fuzzypen.engine import solve as engine
from fuzzypen.engine.outcome import Candidate, Optimum
from fuzzypen.errors import OptionError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.arguments import crisp_numbers, number
from fuzzypen.methods.fully_fuzzy.corner_program import model_of
from fuzzypen.methods.fully_fuzzy.optimum import best, threshold
from fuzzypen.methods.fully_fuzzy.steps import steps, table_by_penalty
from fuzzypen.methods.method import Method
from fuzzypen.methods.options import Option
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared import algorithms, corners
from fuzzypen.methods.shared.corners import Four
from fuzzypen.methods.shared.crisp import amended, by_variable, proof_details
from fuzzypen.methods.shared.fuzzy_results import corners_of
from fuzzypen.methods.solution import Alternative, Claim, Solution
from fuzzypen.numerics.wording import number_text

WEIGHTS = Option("weights", "W1,W2,W3,W4", "the weights of the four objectives", crisp_numbers)
PENALTY = Option("penalty", "D", "the cost of a violation, crisp or fuzzy", number)
VIOLATION = Option("violation", "sum|corners", "how a violation is measured (sum)")
_UNUSED = (*algorithms.PATH_OPTIONS, "start")
_LOPSIDED = (
    "A constraint is judged by the sum of its corners, so room at the low corners pays for excess "
    "at the high ones; with the violation read by corners, each must hold."
)


@register
class FullyFuzzy(Method):
    """`d` is the penalty's four corners, or None for d → ∞. `details` has the threshold of d."""

    name, declared = "fully-fuzzy", (WEIGHTS, PENALTY, VIOLATION)
    judges_corners, why_inapplicable = True, staticmethod(corners.why_inapplicable)

    def prepare(self) -> None:
        problem, options = self.problem, self.options
        violation, weights = options.get(VIOLATION, "sum"), options.get(WEIGHTS, (sp.S.One,) * 4)
        if violation not in ("sum", "corners"):
            raise OptionError(
                "violation takes sum, to judge a constraint by the sum of its four corners, or "
                "corners, to judge each corner on its own"
            )
        if len(weights) != 4 or min(weights) < 0 or max(weights) == 0:
            raise OptionError(
                "weights takes four numbers, none negative and not all 0, such as 0.1,0.4,0.4,0.1"
            )
        self.model = model_of(problem, tuple(w / sum(weights) for w in weights), violation != "sum")
        self.d = None if (d := options.get(PENALTY)) is None else corners_of(d)
        if self.d and not (self.d[0].is_number and self.d[0] >= 0):
            raise OptionError("penalty takes a number that is 0 or more, such as 10 or (8,9,11,12)")

    def solve(self) -> Solution:
        model, d = self.model, self.d
        found, least = best(model, d, self.budget.share(0.7)), None
        if d is None and found.status == "global" and found.x is not None:
            least = threshold(model, found.x, self.budget.share(0.8))
        solution = self._solution(found.noting(*_notes(found, d, least)), least)
        if not model.by_corners and any(len({*n.points}) > 1 for n in solution.fuzzy_x.values()):
            solution = amended(solution, _LOPSIDED)
        return amended(solution, _tabulate=partial(table_by_penalty, model, d, least))

    def check(self, claim: Claim) -> Solution:
        problem, model, d, budget = self.problem, self.model, self.d, self.budget
        point: tuple[sp.Expr, ...] = ()
        for variable in problem.variables:
            value = claim[variable]
            if isinstance(value, FuzzyNumber) and not value.is_bounded:
                raise OptionError(f"at: {variable} is a trapezoid; write it as (a,b,c,d)")
            point += corners_of(value)
        point += () if d is None else model.violations(point)
        verdict = engine.check(model.program(d), point, self.settings, budget.share(0.6))
        if (rival := verdict.better) is not None and verdict.rounds is None:
            if (found := best(model, d, budget)).status == "global" and found.x is not None:
                rival = Candidate(found.x, found.objective)
            sums = (model.weighted(model.read(x, d)[2]) for x in (rival.x, point))
            reason = "Other corners have the weighted sum {}, which is better than {}."
            verdict = verdict.argued(reason.format(*map(number_text, sums)))
            verdict = replace(verdict, notes=(), better=rival)
        return self._solution(verdict, None)

    def _solution(self, found: Optimum, least: sp.Expr | None) -> Solution:
        problem, model, d = self.problem, self.model, self.d
        point = None if found.status in ("unbounded", "infeasible") else found.x

        def alternative(other: Candidate | None) -> Alternative | None:
            if other is None:
                return None
            x, value, _ = model.read(other.x, d)
            plain = {v: n if len(set(n.points)) > 1 else n.location for v, n in x.items()}
            return Alternative(by_variable(problem, plain), value.location)

        details: dict[str, Any] = {"weights": list(model.weights), "threshold": least}
        details |= proof_details(found.proof, model.symbols)
        solution = Solution(
            problem,
            self.name,
            found.status,
            found.proof,
            (*found.notes, *algorithms.unused_note(self.options, _UNUSED, "This method")),
            better=alternative(found.better),
            rounds=alternative(found.rounds),
            details=details,
            _explain=partial(steps, model, d, point, least),
        )
        if point is None:
            return solution
        x, value, four = model.read(point, d)
        names = [excess.name for excess in model.excesses]
        violations = dict(zip(names, model.violations(point), strict=True))
        details = {"penalized": [*four], "weighted": model.weighted(four), "violations": violations}
        return amended(
            solution,
            x=by_variable(problem, {v: n.location for v, n in x.items()}),
            objective=value.location,
            fuzzy_x=by_variable(problem, x),
            fuzzy_objective=value,
            details=details,
            multipliers={name: u for name, u in found.multipliers.items() if name in violations},
        )


def _notes(found: Optimum, d: Four | None, least: sp.Expr | None) -> Iterator[str]:
    if least is not None:
        yield f"With no penalty given, d → ∞. This is optimal for every d ≥ {number_text(least)}."
    elif found.status == "infeasible":
        yield "As d → ∞ no violation is allowed; give a penalty to allow some at a price."
    elif found.status == "unbounded" and d is not None:
        yield "A larger penalty may bound it; leave the penalty out to find the least that does."
