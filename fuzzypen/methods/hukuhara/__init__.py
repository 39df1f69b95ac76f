"""The method `hukuhara`: both ends of every α-cut are penalised, and integrated over α.

The verdict is on F, the integral of the objective's two ends, with each constraint holding at both
ends for every α. `integration` builds that program, and `exchange` proves a point at every α.

Source: Akrami and Hosseini, "A quadratic fuzzy penalty method for solving a class of nonlinear
fuzzy optimization problems". Theorem numbers in this package are theirs.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.engine import solve as engine
from fuzzypen.engine.iterative import SemiInfiniteTracer, final_verdict
from fuzzypen.engine.notes import FORCED
from fuzzypen.engine.outcome import Optimum, Outcome, Trajectory
from fuzzypen.engine.program import Point
from fuzzypen.errors import MethodError, OptionError, ProblemError
from fuzzypen.expressions.nonsmooth import Kink
from fuzzypen.fuzzy.cut_arithmetic import are_nested, number_from
from fuzzypen.fuzzy.integrals import DIGITS
from fuzzypen.fuzzy.number import FuzzyNumber, coefficient
from fuzzypen.fuzzy.shapes import Stretch
from fuzzypen.methods.hukuhara import integration
from fuzzypen.methods.hukuhara.exchange import add_levels, at_every_level, explain_infeasibility
from fuzzypen.methods.hukuhara.integration import IntegratedProgram, integrated_program
from fuzzypen.methods.hukuhara.multipliers import estimate_limits, halved
from fuzzypen.methods.hukuhara.steps import integration_steps, steps
from fuzzypen.methods.hukuhara.tables import by_newton, iterates
from fuzzypen.methods.method import Method
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared import algorithms, applicability
from fuzzypen.methods.shared.crisp import amended, noted, preceded, revalued, solution_of
from fuzzypen.methods.shared.fuzzy_results import enclosing, rising
from fuzzypen.methods.solution import Case, Claim, Solution
from fuzzypen.model.assembly import parts_of
from fuzzypen.model.letters import require_values
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.assumptions import Assumptions
from fuzzypen.numerics.reals import sign
from fuzzypen.numerics.wording import listed, number_text

_SAME_END = (
    "This method multiplies end by end even where a variable is negative, though the ends of a "
    "true product then change places. The method extension gives the true cuts."
)
_UNBOUNDED = (
    "The two ends of {} move apart without bound as α falls to 0. They stay at or below 0 only "
    "where the unbounded terms cancel, which the rows for α → 0 ask."
)
_ON_ROWS = (
    "Only the square is integrated over α. This penalty function charges the rows that the cuts "
    "come down to, and f in the table is F."
)
_ON_F = "The verdict is on F, the integral over α of the objective's two ends added together."
_ESTIMATED = f"A coefficient of F with no formula is an estimate by quadrature, to {DIGITS} digits."


@register
class Hukuhara(Method):
    """`stated` is the problem integrated over α. `details` has its value and the estimates."""

    name, declared = "hukuhara", (algorithms.ALGORITHM,)
    takes_integers = True

    def prepare(self) -> None:
        options = self.options
        penalty = options.settings.penalty
        if "power" in options.given and not penalty.is_quadratic:
            raise OptionError("hukuhara is a quadratic penalty method; leave the power out")
        if "weight" not in options.given:
            penalty = replace(penalty, weight=penalty.weight / 2)
        self.settings = replace(options.settings, penalty=penalty, force_all=False)
        model = integrated_program(self.problem)
        for name in (c.name for c in model.conditions if self.problem.integers and c.curved):
            raise MethodError(
                f"{name} has curved ends, so hukuhara would need a row for every α, which integer "
                "variables don't allow; use ranking, or numbers with straight sides"
            )
        if any(condition.curved for condition in model.conditions):
            require_values(self.problem, "hukuhara, with a constraint whose ends are curved,")
        self.stated = add_levels(model, self.settings, self.budget)

    @staticmethod
    def why_inapplicable(problem: Problem) -> str | None:
        if why := applicability.hard_and_two_sided(problem):
            return why
        for name, expr in applicability.named_expressions(problem):
            if expr.has(Kink):
                return f"{name} has an abs, min or max, and this method needs derivatives"
            if not integration.is_polynomial(expr):
                return (
                    f"{name} has a fuzzy number in a divisor, a root, an exponent or a function, "
                    "and this method takes sums, products and whole powers of them"
                )
        if any(part.has(Kink) for part in parts_of(problem._restrictions)):
            return "an abs, min or max stands in a divisor, a root or an exponent that cancels out"
        if any(part.has(FuzzyNumber) for part in parts_of(problem._restrictions)):
            return "a fuzzy number stands in a divisor, a root or an exponent that cancels out"
        return None

    def solve(self) -> Solution:
        stated, options, settings, budget = self.stated, self.options, self.settings, self.budget
        name = algorithms.chosen(options, self.name, ("exact", "newton"))
        forced = options.settings.force_all
        followed = integrated_program(self.problem, forced=True) if forced else stated
        if (name == "newton" and followed.untraceable) or (forced and not followed.is_exact):
            raise OptionError(
                "hukuhara can't integrate the penalty of these curved ends, and so can't follow "
                "x(μ); leave out algorithm and active"
            )
        if name == "newton" and not settings.penalty.is_quadratic:
            raise OptionError("hukuhara's newton is quadratic; leave out the penalty function")
        if name == "newton":
            runner = partial(by_newton, followed, settings.penalty)
            controls = algorithms.controls_of(options)
            run = runner(controls, budget.share(0.4))
            found = final_verdict(stated.program, run, controls, settings, budget.share(0.9))
            outcome = self._judged(Outcome(stated.program, settings.penalty, found))
            solution = _solution(stated, outcome)
            solution = algorithms.with_run(solution, stated.program, runner, controls, run)
            return replace(solution, _explain=partial(steps, stated, outcome, solution._explain))
        if followed.program == stated.program:
            return _solution(stated, self._judged(self._path()))
        return self._solve_forced(followed)

    def in_letters(self) -> Solution:
        from fuzzypen.engine.cases import tidy
        from fuzzypen.methods.shared import letters

        problem, model = self.problem, self.stated
        solution = letters.cases_in(problem, model.program, self.settings, self.budget)

        def modal(case: Case, known: Assumptions) -> Case:
            value = tidy(letters.at_point(problem, case, model.modal), known)
            return replace(case, objective=value, multipliers=halved(case.multipliers))

        details = {"integrated": letters.piecewise(solution.cases, lambda case: case.objective)}
        notes = [_ON_F, *[_ON_ROWS] * (not (model.is_exact and self.settings.penalty.is_quadratic))]
        solution = letters.each_case(solution, self.budget.extended(math.inf), modal)
        return preceded(
            amended(solution, *notes, details=details), partial(integration_steps, model)
        )

    def check(self, claim: Claim) -> Solution:
        outcome = self.checked(self.stated.program, claim)._outcome
        assert outcome is not None
        return _solution(self.stated, self._judged(outcome))

    def _path(self) -> Outcome:
        """The optimum and x(μ). The engine's own path serves only where its penalty equals Q."""
        program, settings, penalty = self.stated.program, self.settings, self.settings.penalty
        if program.integers or self.stated.is_exact or not penalty.is_quadratic:
            return engine.solve(program, settings, self.budget.share(0.9))
        found = engine.optimum(program, settings, self.budget.share(0.8))
        if found.x is None or found.status == "unbounded":
            return Outcome(program, penalty, found)
        if names := self.stated.untraceable:
            note = (
                f"There is no x(μ) and no table: the penalty of {listed(names)} is integrated only "
                "where the ends are polynomials in α between rational levels."
            )
            return Outcome(program, penalty, found.noting(note))
        tracer = SemiInfiniteTracer(self.stated.penalised(penalty), found.x)
        return Outcome(program, penalty, found, Trajectory(tracer=tracer))

    def _judged(self, outcome: Outcome) -> Outcome:
        """The outcome with a verdict that holds at every α, and not only at the rows' levels."""
        found = at_every_level(self.stated, outcome.optimum)
        return replace(outcome, optimum=explain_infeasibility(self.stated, found, self.budget))

    def _solve_forced(self, forced: IntegratedProgram) -> Solution:
        """Follow the path with every constraint as an equality, and judge its limit as stated."""
        stated, settings, budget = self.stated, self.settings, self.budget
        outcome = engine.solve(forced.program, settings, budget.share(0.5))
        limit, status = outcome.optimum.x, outcome.optimum.status
        if limit is None or status == "unbounded":
            note = (
                "With every constraint forced to be an equality at every α the program is "
                f"{status}, so this is the answer to the problem as it is stated."
            )
            return noted(_solution(stated, self._judged(self._path())), note)
        found = at_every_level(stated, engine.check(stated.program, limit, settings, budget))
        found = replace(found, multipliers=outcome.optimum.multipliers)
        return noted(_solution(forced, replace(outcome, optimum=found)), FORCED)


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


def _solution(model: IntegratedProgram, outcome: Outcome) -> Solution:
    """The engine's objective is F; the modal one is put in its place."""
    problem, found = model.problem, outcome.optimum
    limits = estimate_limits(model, found)
    solution = solution_of(
        problem,
        outcome,
        multipliers=halved(found.multipliers),
        details={"estimates": {name: {"lower": a, "upper": b} for name, (a, b) in limits.items()}},
        _explain=partial(steps, model, outcome),
    )
    if outcome.penalty.is_quadratic:
        solution = replace(solution, _tabulate=partial(iterates, model, outcome))
    else:
        solution = amended(solution, _ON_ROWS)
    if _has_negative_factor(problem, found):
        solution = amended(solution, _SAME_END)
    if names := [c.name for c in model.conditions if c.remainder]:
        solution = amended(solution, _UNBOUNDED.format(listed(names)))
    if model.is_estimated:
        solution = amended(solution, _ESTIMATED)
    if not solution.x or solution.objective is None:
        return solution

    def value(expr: sp.Expr, x: Point) -> sp.Expr:
        return sp.expand(expr.xreplace(dict(zip(problem.variables, x, strict=True))))

    note = (
        "The verdict is on F, the integral over α of the objective's two ends added together, "
        f"which is {number_text(solution.objective)} here."
    )
    fuzzy, notes = _fuzzy_objective(model, partial(value, x=(*solution.x.values(),)))
    modal = revalued(solution, partial(value, model.modal))
    details = {"integrated": solution.objective}
    return amended(modal, note, *notes, fuzzy_objective=fuzzy, details=details)


def _fuzzy_objective(
    model: IntegratedProgram, value: Callable[[sp.Expr], sp.Expr]
) -> tuple[FuzzyNumber | None, list[str]]:
    """The objective's ends at a point, as a number with corners if its data have them."""
    problem = model.problem
    numbers = problem.objective.expr.atoms(FuzzyNumber)
    if all(number.has_corners for number in numbers):
        four = [*map(value, model.objective.corners or ())]
        if not problem.fuzzy_numbers or any(v.is_real is False or v.has(sp.nan) for v in four):
            return None, []
        note = (
            "The objective's ends are not nested cuts at this point: a Hukuhara difference in it "
            "doesn't exist, and the fuzzy objective only spans them."
        )
        return enclosing(four, problem), [note] * (not (rising(four) or rising(four[::-1])))
    for way in (1, -1):
        stretches = [Stretch(*s[:2], *map(value, s[2:][::way])) for s in model.objective.stretches]
        with contextlib.suppress(ProblemError):
            if are_nested(stretches):
                return coefficient(number_from(stretches, numbers)), []
    return None, [
        "The objective's ends were not shown to be nested cuts at this point, so there is no fuzzy "
        "objective: a Hukuhara difference in it may not exist."
    ]
