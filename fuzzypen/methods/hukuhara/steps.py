"""The derivation of the Hukuhara method."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import sympy as sp

from fuzzypen.core.derivation import AtLevel, Call, Cut, Line, Partial, Step
from fuzzypen.core.symbols import alpha, mu
from fuzzypen.engine.explain import explain, is_small, statement
from fuzzypen.engine.outcome import Optimum, Outcome
from fuzzypen.engine.penalties.power import QUADRATIC
from fuzzypen.methods.hukuhara.integration import Condition, IntegratedProgram
from fuzzypen.methods.hukuhara.multipliers import estimate_limits, halved
from fuzzypen.numerics.wording import formula_text, listed

_F, _Q = sp.Symbol("F"), sp.Symbol("Q")


def steps(
    model: IntegratedProgram,
    outcome: Outcome,
    run: Callable[[], tuple[Step, ...]] | None = None,
) -> tuple[Step, ...]:
    """The cuts, the penalty function, its integral, the path and the fuzzy KKT conditions.

    If an iterative algorithm was used, the steps that `run` gives take the place of the path.
    """
    small = is_small(model.program)
    if model.program.integers or not outcome.penalty.is_quadratic:
        return *integration_steps(model), *explain(outcome)
    found = [_cuts(model, small), *_penalty(model, outcome.penalty.weight, small)]
    if not model.is_exact:
        text = "In the limit each constraint holds at every α, which comes down to these rows."
        found.append(statement(model.program, "The program that x(μ) tends to", text))
    if run is not None:
        found += run()
    elif outcome.trajectory.paths:
        plain = replace(outcome, trajectory=replace(outcome.trajectory.followed(), multipliers={}))
        found += [_in_paper_notation(step) for step in explain(plain)[1:]]
    if small and outcome.optimum.x is not None and outcome.optimum.multipliers:
        found += [_conditions(model, outcome.optimum), *_estimates(model, outcome)]
    return tuple(found)


def integration_steps(model: IntegratedProgram) -> tuple[Step, ...]:
    """The cuts, and the crisp program that they come down to."""
    text = "The objective is F, and each constraint holds at every α where these rows do."
    integrated = statement(model.program, "The program integrated over α", text)
    return _cuts(model, is_small(model.program)), integrated


def _in_paper_notation(step: Step) -> Step:
    """The engine's P is Q here."""

    def renamed(left: sp.Expr | str) -> sp.Expr | str:
        if isinstance(left, str):
            return left
        own = {p: Partial(_Q, p.args[1]) for p in left.atoms(Partial)}
        return left.xreplace(own)

    return replace(step, lines=tuple(replace(line, left=renamed(line.left)) for line in step.lines))


def _cuts(model: IntegratedProgram, small: bool) -> Step:
    text = (
        "Every operation goes end by end, so a minus is Hukuhara's difference: the first end of an "
        "expression has each number at the lower end of its cut, and the second at the upper. "
        "Each constraint is written as c ≤ 0 or c = 0."
    )
    lines = [
        Line(
            AtLevel(sp.Symbol(model.problem.objective.name), alpha),
            "=",
            Cut(*model.objective.formulas),
        )
    ]
    lines += [
        Line(AtLevel(sp.Symbol(c.name), alpha), "=", Cut(*c.ends.formulas))
        for c in model.conditions
        if not any(row.bound for row in c.rows)
    ]
    return Step("The ends of the α-cuts", text, tuple(lines) if small else ())


def _penalty(model: IntegratedProgram, weight: sp.Rational, small: bool) -> Iterator[Step]:
    sense = model.program.reported
    rate = formula_text(weight * sp.Symbol("μ"))
    text = (
        f"At each level, either end of the objective is charged {rate} for each squared violation."
    )
    lines = []
    for side, name in enumerate(("Q_L", "Q_U")):
        squares = (QUADRATIC.printed(c.ends.formulas[side], c.equality) for c in model.conditions)
        charge = sp.Mul(sense(weight), mu, sp.Add(*squares))
        lines.append(Line(sp.Symbol(name), "=", model.objective.formulas[side] + charge))
    yield Step("The fuzzy penalty function", text, tuple(lines) if small else ())
    text = (
        f"The sum of the two ends is integrated {'' if model.is_estimated else 'exactly '}over α "
        "from 0 to 1. F is the objective's part. A point that is best for F is dominated by no "
        "other."
    )
    mixed = [c.name for c in model.conditions if c.factors is None and not c.equality]
    if mixed and not model.untraceable:
        text += (
            f" The sign of {listed(mixed)} depends on α, so its integral runs over the violated "
            "levels only. x(μ) then has no closed form here, and the table is numeric."
        )
    terms = [weight * mu * term for c in model.conditions for term in _integrals(c)]
    lines = [Line(_F, "=", model.integrated), Line(_Q, "=", _F + sense(sp.Add(*terms)))]
    yield Step("The integral over α", text, tuple(lines) if small else ())


def _integrals(condition: Condition) -> Iterator[sp.Expr]:
    if condition.factors is not None:
        yield from (
            row.weight * QUADRATIC.printed(row.expr, row.equality) for row in condition.rows
        )
        return
    for end in condition.ends.segments:
        slope = end.terms.get(alpha)
        if condition.equality or not end.is_linear or slope is None:
            square = QUADRATIC.printed(end.expr, condition.equality)
            yield sp.Integral(square, (alpha, end.start, end.stop))
            continue
        ends = (end.terms.get(sp.S.One, 0) + slope * level for level in (end.start, end.stop))
        first, last = (Call(sp.Symbol("max"), sp.S.Zero, g) ** 3 for g in ends)
        yield (last - first) / (3 * slope)


def _conditions(model: IntegratedProgram, optimum: Optimum) -> Step:
    program = model.program
    multipliers = halved(optimum.multipliers)
    active = [row for row in program.rows if multipliers.get(row.name, 0) != 0]
    letters = [sp.Dummy(f"lambda{i}") for i in range(1, len(active) + 1)]
    pairs = list(zip(letters, active, strict=True))
    lagrangian = program.objective + sp.Add(*(2 * letter * row.expr for letter, row in pairs))
    text = (
        f"{'−' * program.maximised}∇F + Σ λ·∇C = 0, where C is the sum of a constraint's two ends, "
        "integrated over α."
    )
    if any(len(c.rows) > 1 for c in model.conditions):
        text += " A constraint that comes down to several rows has a multiplier for each."
    if optimum.status == "not-optimal":
        text += " The point solves these equations and still is not optimal."
    lines = [Line(lagrangian.diff(x), "=", sp.S.Zero, f"by {x}") for x in program.variables]
    lines += [Line(letter, "=", multipliers[row.name], f"for {row.name}") for letter, row in pairs]
    return Step("The fuzzy KKT conditions", text, tuple(lines))


def _estimates(model: IntegratedProgram, outcome: Outcome) -> Iterator[Step]:
    limits = estimate_limits(model, outcome.optimum)
    factor = outcome.penalty.multiplier(sp.S.One, False)
    lines = tuple(
        Line(factor * sp.Symbol(name), "->", Cut(*ends))
        for name, ends in limits.items()
        if any(ends)
    )
    if lines:
        text = (
            "As x(μ) tends to this point, each end of a constraint times μ tends to a "
            "multiplier that varies with α. Weighted by these, the gradients of the ends cancel "
            "∇F in the integral."
        )
        yield Step("The multiplier estimates", text, lines)
