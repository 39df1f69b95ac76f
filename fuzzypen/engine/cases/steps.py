"""The derivation in letters: the penalised function, then in each case x(μ) and its limit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from fuzzypen.core.derivation import Call, Line, Step
from fuzzypen.core.symbols import mu
from fuzzypen.engine.cases.case import Case
from fuzzypen.engine.explain import explain, is_small
from fuzzypen.engine.multipliers.steps import augmented_lagrangian
from fuzzypen.engine.outcome import Optimum, Outcome, Trajectory
from fuzzypen.engine.penalties.augmented import multiplier_symbols
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.program import Program
from fuzzypen.engine.proofs import Argument
from fuzzypen.engine.table import row_symbols

_DERIVED, _POLYNOMIAL_TERMS = 8, 12
_DOUBTS = ("unknown", "stationary")


def steps_of(program: Program, cases: Sequence[Case], penalty: Penalty) -> tuple[Step, ...]:
    """One step a case. Past the first few, only those that aren't proved are given."""
    bare = Outcome(program, penalty, Optimum("unknown", Argument("")))
    steps = list(explain(bare))
    shared = len(steps)
    if penalty.has_multipliers and program.rows:
        steps[-1] = augmented_lagrangian(bare, _lambdas(program), is_small(program))
    for k, case in enumerate(cases, 1):
        if k <= _DERIVED or case.status in _DOUBTS:
            own = _of_case(bare, case, shared)
            where = () if case.when == sp.true else (Line("where", "", case.when),)
            title = f"Case {k}: {own.title[0].lower()}{own.title[1:]}" if cases[1:] else own.title
            steps.append(Step(title, own.text, (*where, *own.lines)))
    if left := len(cases) + shared - len(steps):
        text = f"They are derived in the same way, and the answer has them: {left} more."
        steps.append(Step("The other cases", text))
    return tuple(steps)


def _lambdas(program: Program) -> tuple[sp.Symbol, ...]:
    names = (a.name for a in sp.Tuple(*program.exprs).free_symbols)
    return multiplier_symbols(len(program.rows), names)


def _of_case(bare: Outcome, case: Case, shared: int) -> Step:
    program = bare.program
    if case.status in ("infeasible", "unbounded"):
        return Step("No optimum", f"The program is {case.status}. {case.reason}")
    if case.paths:
        return _followed(bare, case, shared)
    if not case.x:
        text = f"{case.reason} A regular optimum meets these conditions."
        return Step("The KKT conditions", text, tuple(kkt_system(program)))
    point = tuple(Line(x, "=", value) for x, value in zip(program.variables, case.x, strict=True))
    text = "No x(μ) was found in the letters."
    if len(case.multipliers) < len(program.rows) or not program.is_smooth_in_x:
        return Step("The point", f"{text} {case.reason}", point)
    text += " The point solves the KKT conditions."
    return Step("The KKT conditions", text, (*kkt_system(program), *point))


def _followed(bare: Outcome, case: Case, shared: int) -> Step:
    """The gradient, x(μ) and its limit, without the polynomials that are too long to read."""
    program = bare.program
    weights = {row.name: row.weight for row in program.rows}
    slopes = {name: slope / weights[name] for name, slope in case.slopes.items()}
    paths = tuple(
        replace(p, polynomial=None)
        if p.polynomial is not None and len(p.polynomial.args) > _POLYNOMIAL_TERMS
        else replace(p, branch="the root with the series below")
        for p in case.paths
    )
    trajectory = Trajectory(paths, (*slopes,), multipliers=case.multipliers, slopes=slopes)
    found = Optimum(case.status, Argument(case.reason), case.x, case.objective)
    steps = explain(replace(bare, optimum=found, trajectory=trajectory))[shared:]
    text, lines = steps[0].text, [line for step in steps for line in step.lines]
    if not program.rows and program.is_smooth_in_x:
        text = "The gradient vanishes."
    if all(path.expr == x for path, x in zip(paths, case.x, strict=True)):
        lines = [replace(s, relation="=") if s.relation == "->" else s for s in lines]
        text += " So x(μ) is constant for large μ." * bool(program.rows)
        if not program.rows:
            plain: dict[sp.Expr | str, sp.Expr] = {Call(x, mu): x for x in program.variables}
            lines = [replace(s, left=plain.get(s.left, s.left)) for s in lines]
        return Step("The stationary point", text, tuple(dict.fromkeys(lines)))
    text += " That gives x(μ) for large μ, and then its limit."
    if bare.penalty.has_multipliers:
        own = [
            u for u, row in zip(_lambdas(program), program.rows, strict=True) if row.name in slopes
        ]
        calls: dict[sp.Expr | str, sp.Expr] = {
            Call(x, mu): Call(x, mu, *own) for x in program.variables
        }
        lines = [replace(s, left=calls.get(s.left, s.left)) for s in lines]
        text += " The λ of every other constraint is 0." * (len(own) < len(program.rows))
        text += " Each λ is updated to the estimate below, whose fixed point is the multiplier."
    return Step("The path and its limit", text, tuple(lines))


def kkt_system(program: Program) -> Iterator[Line]:
    """What a regular optimum satisfies, with a multiplier for each row."""
    us = [program.fresh_symbol(f"u{k + 1}") for k in range(len(program.rows))]
    lagrangian = program.objective + sp.Add(*map(sp.Mul, us, program.exprs[1:]))
    for x in program.variables:
        yield Line(lagrangian.diff(x), "=", sp.S.Zero, f"the derivative by {x}")
    for row, u, g in zip(program.rows, us, row_symbols(program), strict=True):
        yield Line(row.expr, "=" if row.equality else "<=", sp.S.Zero, g.name)
        if not row.equality:
            yield Line(u, ">=", sp.S.Zero)
            yield Line(sp.Mul(u, row.expr), "=", sp.S.Zero)
