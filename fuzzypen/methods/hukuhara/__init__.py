"""The method of Akrami and Hosseini: both ends of every α-cut, penalised and integrated over α."""

from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.engine import solve as engine
from fuzzypen.engine.iterative import IntegralPenalty, SemiInfiniteTracer, final_verdict
from fuzzypen.engine.notes import FORCED
from fuzzypen.engine.outcome import Optimum, Outcome, Trajectory
from fuzzypen.engine.program import Settings
from fuzzypen.errors import OptionError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.hukuhara.exchange import at_every_level, blamed, refined
from fuzzypen.methods.hukuhara.integration import (
    IntegratedProgram,
    at_corners,
    integrated_program,
    is_polynomial,
)
from fuzzypen.methods.hukuhara.multipliers import estimate_limits, halved
from fuzzypen.methods.hukuhara.steps import steps
from fuzzypen.methods.hukuhara.tables import by_newton, iterates
from fuzzypen.methods.method import Method
from fuzzypen.methods.options import Options
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared import algorithms, applicability
from fuzzypen.methods.shared.crisp import checked, solution_of
from fuzzypen.methods.shared.fuzzy_results import enclosing, rising
from fuzzypen.methods.solution import Alternative, ByVariable, Claim, Solution
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.reals import sign
from fuzzypen.numerics.wording import number_text
from fuzzypen.runtime.budget import Budget

_SAME_END = (
    "This method multiplies end by end even where a variable is negative, though the ends of a "
    "true product then change places. The method extension gives the true cuts."
)


@register
class Hukuhara(Method):
    """`stated` is the problem integrated over α. `details` has its value and the estimates."""

    name, declared = "hukuhara", (algorithms.ALGORITHM,)

    def __init__(self, problem: Problem, options: Options, budget: Budget) -> None:
        super().__init__(problem, options, budget)
        penalty = options.settings.penalty
        if not penalty.is_quadratic:
            raise OptionError("hukuhara is a quadratic penalty method; leave the power out")
        if "weight" not in options.given:
            penalty = replace(penalty, weight=sp.S.Half)
        self.settings = settings = replace(options.settings, penalty=penalty, force_all=False)
        self.stated = refined(
            integrated_program(problem), lambda p: engine.optimum(p, settings, budget.share(0.12))
        )

    @staticmethod
    def why_inapplicable(problem: Problem) -> str | None:
        if why := applicability.hard_with_corners(problem):
            return why
        for name, expr in applicability.named_expressions(problem):
            if not is_polynomial(expr):
                return (
                    f"{name} has a fuzzy number in a divisor, a root, an exponent or a function, "
                    "and this method takes sums, products and whole powers of them"
                )
        return None

    def solve(self) -> Solution:
        stated, options, settings, budget = self.stated, self.options, self.settings, self.budget
        name = algorithms.chosen(options, self.name, ("exact", "newton"))
        forced = options.settings.force_all
        followed = integrated_program(self.problem, forced=True) if forced else stated
        if name == "newton":
            runner = partial(by_newton, followed, settings.penalty)
            controls = algorithms.controls_of(options)
            run = runner(controls, budget.share(0.4))
            found = final_verdict(stated.program, run, controls, settings, budget.share(0.9))
            outcome = _judged(stated, Outcome(stated.program, settings.penalty, found), budget)
            solution = _solution(stated, outcome)
            solution = algorithms.with_run(solution, stated.program, runner, controls, run)
            return replace(solution, _explain=partial(steps, stated, outcome, solution._explain))
        if followed.program == stated.program:
            return _solution(stated, _judged(stated, _path(stated, settings, budget), budget))
        return _solve_forced(stated, followed, settings, budget)

    def check(self, claim: Claim) -> Solution:
        stated, budget = self.stated, self.budget
        outcome = checked(self.problem, stated.program, claim, self.settings, budget)._outcome
        assert outcome is not None
        return _solution(stated, _judged(stated, outcome, budget))


def _path(reduction: IntegratedProgram, settings: Settings, budget: Budget) -> Outcome:
    """The engine's path is that of Q only where the rows' penalty is the exact integral."""
    program, penalty = reduction.program, settings.penalty
    if reduction.is_exact:
        return engine.solve(program, settings, budget.share(0.9))
    found = engine.optimum(program, settings, budget.share(0.8))
    if found.x is None or found.status == "unbounded":
        return Outcome(program, penalty, found)
    tracer = SemiInfiniteTracer(IntegralPenalty(program, penalty, reduction.bands()), found.x)
    return Outcome(program, penalty, found, Trajectory(tracer=tracer))


def _judged(reduction: IntegratedProgram, outcome: Outcome, budget: Budget) -> Outcome:
    found = blamed(reduction, at_every_level(reduction, outcome.optimum), budget)
    return replace(outcome, optimum=found)


def _solve_forced(
    stated: IntegratedProgram, forced: IntegratedProgram, settings: Settings, budget: Budget
) -> Solution:
    outcome = engine.solve(forced.program, settings, budget.share(0.5))
    limit, status = outcome.optimum.x, outcome.optimum.status
    if limit is None or status == "unbounded":
        solution = _solution(stated, _judged(stated, _path(stated, settings, budget), budget))
        note = (
            f"With every constraint forced to be an equality at every α the program is {status}, "
            "so this is the answer to the problem as it is stated."
        )
    else:
        found = at_every_level(stated, engine.check(stated.program, limit, settings, budget))
        found = replace(found, multipliers=outcome.optimum.multipliers)
        solution = _solution(forced, replace(outcome, optimum=found))
        note = FORCED
    return replace(solution, notes=(note, *solution.notes))


def _has_negative_factor(problem: Problem, found: Optimum) -> bool:
    """Whether a constraint's fuzzy coefficient multiplies a variable that is or may be negative."""
    if found.x is not None:
        negative = {x for x, v in zip(problem.variables, found.x, strict=True) if sign(v) == -1}
    else:
        negative = set(problem.variables) - applicability.nonnegative(problem)
    sides = (side for c in problem.constraints for side in (c.left, c.right) if negative)
    terms = (term for side in sides for term in sp.Add.make_args(side))
    return any(
        term.has(FuzzyNumber) and any(term.has(x) and term.subs(x, -x) != term for x in negative)
        for term in terms
    )


def _solution(reduction: IntegratedProgram, outcome: Outcome) -> Solution:
    """The engine's objective is F; the modal one is put in its place."""
    problem, found = reduction.problem, outcome.optimum
    limits = estimate_limits(reduction, found)
    solution = solution_of(
        problem,
        outcome,
        multipliers=halved(found.multipliers),
        details={"estimates": {name: {"lower": a, "upper": b} for name, (a, b) in limits.items()}},
        _explain=partial(steps, reduction, outcome),
        _tabulate=partial(iterates, reduction, outcome),
    )
    if _has_negative_factor(problem, found):
        solution = replace(solution, notes=(*solution.notes, _SAME_END))
    if not solution.x or solution.objective is None:
        return solution

    def value(expr: sp.Expr, x: ByVariable[sp.Expr]) -> sp.Expr:
        return sp.expand(expr.xreplace(dict(zip(problem.variables, x.values(), strict=True))))

    def modal(other: Alternative | None) -> Alternative | None:
        return other and Alternative(other.x, value(reduction.modal, other.x))

    notes = [
        "The verdict is on F, the integral over α of the objective's two ends added together, "
        f"which is {number_text(solution.objective)} here."
    ]
    four = [value(end, solution.x) for end in at_corners(reduction.objective)]
    defined = all(v.is_real is not False and not v.has(sp.nan) for v in four)
    if defined and not (rising(four) or rising(four[::-1])):
        notes.append(
            "The objective's ends are not nested cuts at this point: a Hukuhara difference in it "
            "doesn't exist, and the fuzzy objective only spans them."
        )
    return replace(
        solution,
        notes=(*solution.notes, *notes),
        objective=value(reduction.modal, solution.x),
        fuzzy_objective=enclosing(four, problem) if defined and problem.fuzzy_numbers else None,
        better=modal(solution.better),
        rounds=modal(solution.rounds),
        details={**solution.details, "integrated": solution.objective},
    )
