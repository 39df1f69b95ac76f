"""The derivation of the lattice method: the engine's steps, between the two fuzzy ones."""

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from fuzzypen.core.derivation import Column, Group, Line, Step, Table
from fuzzypen.core.symbols import beta, mu
from fuzzypen.engine.explain import explain, is_small, statement
from fuzzypen.engine.outcome import Outcome
from fuzzypen.fuzzy.lattice import Lattice, lattice
from fuzzypen.methods.lattice.coefficients import FuzzyRatio
from fuzzypen.methods.lattice.spreads import Spreads
from fuzzypen.methods.shared.crisp import program_of
from fuzzypen.model.problem import Problem


def steps(
    problem: Problem,
    outcome: Outcome,
    spreads: Spreads,
    ratios: Mapping[sp.Symbol, FuzzyRatio],
    run: tuple[Step, ...],
) -> tuple[Step, ...]:
    """The parametric form, the crisp derivation, and the fuzzy solution.

    The steps of an iterative algorithm's `run`, if there was one, take the place of the engine's.
    """
    shown = {x: _polynomial(r.numerator) / _polynomial(r.denominator) for x, r in ratios.items()}
    if any(ratio.numerator == ratio.denominator for ratio in ratios.values()):
        shown = {}
    closing = [_fuzzy_optimum(outcome, spreads)] if outcome.optimum.objective is not None else []
    return (_parametric(problem, outcome), *(run or explain(outcome, shown)), *closing)


def opening(problem: Problem, outcome: Outcome) -> tuple[Step, ...]:
    """The parametric form and the modal program, for a result that has no x(μ)."""
    return _parametric(problem, outcome), statement(outcome.program, "The modal program")


def _written(number: Lattice) -> sp.Expr:
    if number.left == number.right == 0:
        return number.location
    return Group(number.location, number.left, number.right)


def _polynomial(terms: Mapping[int, Lattice]) -> sp.Expr:
    signed = ((-1 if c.location < 0 else 1, power, c) for power, c in terms.items())
    return sp.Add(*(s * _written(c.at(s * c.location)) * mu**power for s, power, c in signed))


def _parametric(problem: Problem, outcome: Outcome) -> Step:
    title = "The parametric form"
    text = (
        "Each fuzzy number is (location, left spread, right spread), for β from 0 to 1. Locations "
        "follow ordinary arithmetic, and every operation takes the greater of the spreads."
    )
    if not is_small(outcome.program):
        return Step(title, text)
    # Each number stays a symbol of its own while the terms are arranged, so equal ones don't merge.
    written = {number: _written(lattice(number)) for number in problem.fuzzy_numbers}
    step = statement(program_of(problem, {}), title, text)
    lines = (
        replace(line, left=_in_place(line.left, written), right=_in_place(line.right, written))
        for line in step.lines
    )
    return replace(step, lines=tuple(lines))


def _in_place(side: sp.Expr | str, written: Mapping[sp.Expr, sp.Expr]) -> sp.Expr | str:
    if isinstance(side, str):
        return side
    terms = [term.xreplace(written) for term in sp.Add.make_args(side)]
    return sp.Add(*terms, evaluate=False)


def _fuzzy_optimum(outcome: Outcome, spreads: Spreads) -> Step:
    program, optimum = outcome.program, outcome.optimum
    point = zip(program.variables, optimum.x or (), strict=False) if is_small(program) else ()
    pairs = [(x, spreads.x[x].at(value)) for x, value in point]
    pairs.append((f := program.symbol, spreads.value.at(program.reported(optimum.objective))))
    text = (
        "A variable takes the greatest spreads among the coefficients in its x(μ), at every μ and "
        "so in the limit. The optimal value takes those of the objective and of its variables."
    )
    levels = (sp.Rational(k, 4) for k in range(5))
    rows = tuple((level, *(_at_level(n, level) for _, n in pairs)) for level in levels)
    variables = (Column(x.name, x, "x") for x, _ in pairs[:-1])
    columns = Column("beta", beta), *variables, Column("objective", f)
    caption = "Each entry is (lower end, location, upper end)."
    table = Table("The solution by β", columns, rows, caption=caption, _is_aside=True)
    lines = tuple(Line(x, "=", _written(number)) for x, number in pairs)
    return Step("The fuzzy solution", text, lines, (table,))


def _at_level(number: Lattice, level: sp.Expr) -> Group:
    left, right = (spread.subs(beta, level) for spread in (number.left, number.right))
    return Group(number.location - left, number.location, number.location + right)
