"""The method `lattice`: solve at the modal values, and give the answer the widest spreads.

The verdict is on the modal program. The spreads are a convention, and don't enclose the optima that
the data allow.

Source: Vanaja, Ganesan and Rathour, "Solving fuzzy nonlinear programming problems with exterior
penalty fuzzy valued functions".
"""

from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.engine.deferred_path import penalised_rows
from fuzzypen.engine.explain import statement
from fuzzypen.engine.outcome import Outcome
from fuzzypen.engine.program import Program
from fuzzypen.fuzzy.lattice import Lattice
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.lattice.coefficients import FuzzyRatio, closed_forms
from fuzzypen.methods.lattice.spreads import Spreads, spreads_of
from fuzzypen.methods.lattice.steps import opening, steps
from fuzzypen.methods.method import SingleProgramMethod
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared import algorithms, applicability
from fuzzypen.methods.shared.crisp import amended, by_variable, modal_program, preceded
from fuzzypen.methods.solution import Case, Solution
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.assumptions import Assumptions

_CONVENTION = (
    "The spreads follow the lattice rule, a convention; "
    "`fuzzypen compare` shows the range that the coefficients really allow."
)
_CRISP = (
    "The point is crisp, and is optimal at the modal values. The objective takes the greatest "
    "spreads of its own coefficients, by the lattice rule, a convention."
)


@register
class LatticeMethod(SingleProgramMethod):
    """`details` has the spreads in β, and the fuzzy coefficients of each closed form."""

    name, declared = "lattice", (algorithms.ALGORITHM,)
    takes_integers = True

    @staticmethod
    def why_inapplicable(problem: Problem) -> str | None:
        if any(number.kind == "L" for number in problem.fuzzy_numbers):
            return "a number L(a, d) has no left spread"
        if problem.is_soft:
            return "it has no use for a tolerance, a goal or a second objective"
        return applicability.hard_with_corners(problem)

    @property
    def program(self) -> Program:
        return modal_program(self.problem)

    def in_letters(self) -> Solution:
        from fuzzypen.methods.shared import letters

        problem, program = self.problem, self.program
        solution = letters.cases_in(problem, program, self.settings, self.budget)
        if not problem.fuzzy_numbers:
            return solution

        def with_spreads(case: Case, known: Assumptions) -> Case:
            always = not self.settings.penalty.is_exterior
            rows = {
                r.name for r in program.rows if always or r.equality or case.multipliers.get(r.name)
            }
            spreads = spreads_of(problem, rows)

            def number(spread: Lattice, value: sp.Expr | None) -> FuzzyNumber:
                return letters.with_corners(problem, spread.at(value).number().corners, known)

            x = {v: number(spreads.x[v], case.x[v]) for v in problem.variables}
            fuzzy = number(spreads.value, case.objective)
            return replace(case, fuzzy_x=by_variable(problem, x), fuzzy_objective=fuzzy)

        text = "Each fuzzy number stands at its modal value."
        solution = preceded(
            solution, partial(tuple, [statement(program, "The modal program", text)])
        )
        return amended(letters.each_case(solution, self.budget, with_spreads), _CONVENTION)

    def solve(self) -> Solution:
        problem, solution = self.problem, super().solve()
        if not problem.fuzzy_numbers or (outcome := solution._outcome) is None:
            return solution
        if problem.integers:
            return _with_crisp_point(solution, outcome)
        spreads = spreads_of(problem, penalised_rows(outcome, self.budget.share(0.8)))
        ratios = {} if self.settings.answer_only else closed_forms(problem, outcome)
        run = solution.derivation if "iterations" in solution.details else ()
        explain = partial(steps, problem, outcome, spreads, ratios, run)
        if not solution.x or solution.objective is None:
            return amended(solution, _explain=explain)
        point = zip(problem.variables, solution.x.values(), strict=True)
        return amended(
            solution,
            _CONVENTION,
            fuzzy_x=by_variable(problem, {x: spreads.x[x].at(v).number() for x, v in point}),
            fuzzy_objective=spreads.value.at(solution.objective).number(),
            details=_details(spreads, ratios),
            _explain=explain,
        )


def _with_crisp_point(solution: Solution, outcome: Outcome) -> Solution:
    """A variable's spreads are those of its x(μ), and an integer program has none."""
    problem = solution.problem
    solution = preceded(solution, partial(opening, problem, outcome))
    if solution.objective is None:
        return solution
    value = spreads_of(problem, ()).objective.at(solution.objective).number()
    return amended(solution, _CRISP, fuzzy_objective=value)


def _sides(spread: Lattice) -> dict[str, sp.Expr]:
    return {"left": spread.left, "right": spread.right}


def _terms(polynomial: dict[int, Lattice]) -> list[dict[str, sp.Expr]]:
    return [{"power": k, "location": c.location, **_sides(c)} for k, c in polynomial.items()]


def _details(spreads: Spreads, ratios: dict[sp.Symbol, FuzzyRatio]) -> dict[str, object]:
    return {
        "spreads": {
            "x": {x.name: _sides(spread) for x, spread in spreads.x.items()},
            "objective": _sides(spreads.value),
            "f": _sides(spreads.objective),
            "g": {name: _sides(spread) for name, spread in spreads.rows.items()},
        },
        "coefficients": {
            x.name: {"numerator": _terms(top), "denominator": _terms(bottom)}
            for x, (top, bottom) in ratios.items()
        },
    }
