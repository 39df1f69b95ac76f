"""The method `maxmin`: the highest degree λ to which a goal and all constraints hold.

It takes a linear program with L(a, d) data. `goal_bounds` builds the program in (x, λ), and
`highest_degree` solves it exactly. An iterative algorithm is judged against that answer.

Source: Effati and Abbasiyan, "Solving fuzzy linear programming problems with piecewise linear
membership function".
"""

from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.core.derivation import Table
from fuzzypen.engine.iterative import run_by_name
from fuzzypen.engine.outcome import Optimum, Outcome
from fuzzypen.engine.penalties.power import QUADRATIC
from fuzzypen.engine.program import Point
from fuzzypen.methods.maxmin import verdicts
from fuzzypen.methods.maxmin.decisive_set import bisection, halving
from fuzzypen.methods.maxmin.goal_bounds import GOAL_BOUNDS, MaxMinModel, maxmin_model
from fuzzypen.methods.maxmin.highest_degree import Degree, degree_at, highest_degree, memberships
from fuzzypen.methods.maxmin.ramps import costs, evaluated, why_inapplicable
from fuzzypen.methods.maxmin.steps import steps, trials_table
from fuzzypen.methods.method import Method
from fuzzypen.methods.options import Options
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared import algorithms
from fuzzypen.methods.shared.crisp import amended, modal_point, revalued, solution_of
from fuzzypen.methods.soft import relaxation
from fuzzypen.methods.solution import Claim, Solution
from fuzzypen.runtime.budget import Budget

_ALGORITHMS = ("exact", "multipliers", "directions", "bisection")
_PAPERS_CHOICES = {"mu_start": sp.Rational(1, 10), "tolerance": sp.Rational(1, 10**5)}

_RESOURCES = (
    "This method gives ax ≤ L(b, p) a positive degree only below b, so fuzzy right sides alone "
    "leave λ = 0. To let them stretch from b to b + p, use the method zimmermann."
)

Start = dict[sp.Symbol, sp.Expr]


@register
class MaxMin(Method):
    """The degree is `satisfaction`. `details` has the goal's bounds and each membership."""

    name, declared = "maxmin", (algorithms.ALGORITHM, GOAL_BOUNDS)
    why_inapplicable = staticmethod(why_inapplicable)

    def solve(self) -> Solution:
        problem, options, budget = self.problem, self.options, self.budget
        name = algorithms.chosen(options, self.name, _ALGORITHMS)
        model = maxmin_model(problem, options, budget.share(0.5))
        if isinstance(model, Solution):
            return model
        best = highest_degree(model, budget.share(0.9 if name == "exact" else 0.5))
        if name == "exact" or best.status == "infeasible":
            solution = _solution(model, best, verdicts.on_optimum(best), options)
            return amended(solution, _tabulate=partial(trials_table, model, best))
        start, phase_one = _given_start(model, options), None
        if name == "directions":
            start, phase_one = _feasible_start(model, start, budget)
        defaults = _PAPERS_CHOICES if name == "multipliers" else {}
        controls = algorithms.controls_of(options, start=start, **defaults)
        runner: algorithms.Runner = partial(run_by_name, name, model.program, QUADRATIC)
        if name == "bisection":
            runner = partial(bisection, model)
        run = runner(controls, budget.share(0.8))
        solution = _solution(model, best, verdicts.on_run(model, run, controls, best), options)
        solution = algorithms.with_run(solution, model.program, runner, controls, run)
        if phase_one is not None:
            note = "The start is not a whole feasible point, so phase one found another."
            notes = [note] if options.start else []
            solution = amended(solution, *notes, details={"phase_one": phase_one})
        return amended(solution, _explain=partial(steps, model, best, phase_one, solution._explain))

    def check(self, claim: Claim) -> Solution:
        problem, options, budget = self.problem, self.options, self.budget
        model = maxmin_model(problem, options, budget.share(0.5))
        if isinstance(model, Solution):
            return model
        best = highest_degree(model, budget.share(0.8))
        x = modal_point(claim, problem.variables)
        return _solution(model, best, verdicts.on_claim(model, x, best, self.settings), options)


def _given_start(model: MaxMinModel, options: Options) -> Start:
    own = {v.name for v in model.problem.variables}
    degrees = [value for name, value in options.start.items() if name not in own]
    degree = {model.program.variables[-1]: degrees[0]} if degrees else {}
    return {**options.settings.start, **degree}


def _feasible_start(model: MaxMinModel, given: Start, budget: Budget) -> tuple[Start, Table | None]:
    """The given point, at its own degree unless it has one; if that is infeasible, phase one's."""
    *x, degree = variables = model.program.variables
    if all(v in given for v in x):
        at = {degree: degree_at(model.ramps, tuple(given[v] for v in x)), **given}
        excesses = ((row, row.expr.xreplace(at)) for row in model.program.rows)
        if all(g == 0 if row.equality else g.is_nonpositive for row, g in excesses):
            return at, None
    table, point = halving(model, budget)
    return dict(zip(variables, point or (), strict=False)), table


def _solution(model: MaxMinModel, best: Degree, verdict: Optimum, options: Options) -> Solution:
    """The verdict as a solution, with λ as its satisfaction and the user's own objective."""
    problem, outcome = model.problem, Outcome(model.program, QUADRATIC, verdict)
    solution = solution_of(problem, outcome, _tabulate=None, _outcome=None)

    def value(x: Point) -> sp.Expr:
        if best.objective is not None and best.x == x:
            return best.objective
        return sp.expand(evaluated(costs(problem), x))

    details = {**model.details, "polynomial": best.polynomial}
    if best.supremum is not None:
        details["supremum"] = best.supremum
    if (x := tuple(solution.x.values())) and best.x == x and best.memberships:
        details["memberships"] = dict(best.memberships)
    elif x and verdict.status != "violated":
        details["memberships"] = memberships(model.ramps, x)
    unused = algorithms.unused_note(options, algorithms.PATH_OPTIONS, "This method")
    hint = [_RESOURCES] * (best.value == 0 and relaxation.why_inapplicable(problem) is None)
    notes, explain = (*solution.notes, *hint, *model.notes, *unused), partial(steps, model, best)
    solution = replace(solution, satisfaction=solution.objective, notes=notes, details=details)
    return replace(revalued(solution, value), _explain=explain)
