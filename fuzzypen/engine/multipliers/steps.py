"""The derivation: the augmented Lagrangian, its gradient, x(μ, λ), the update and its limit."""

from collections.abc import Iterator, Sequence

import sympy as sp

from fuzzypen.core.derivation import Call, Line, Partial, Step
from fuzzypen.core.symbols import mu
from fuzzypen.engine.outcome import MultiplierUpdate, Outcome
from fuzzypen.engine.penalties.augmented import AugmentedLagrangian
from fuzzypen.engine.penalties.penalty import unevaluated
from fuzzypen.engine.penalties.piece import G
from fuzzypen.engine.table import row_symbols
from fuzzypen.numerics.wording import listed, number_text


def augmented_lagrangian(outcome: Outcome, symbols: Sequence[sp.Symbol], small: bool) -> Step:
    """The function that is minimised, with these symbols for the multipliers."""
    program, penalty = outcome.program, outcome.penalty
    assert isinstance(penalty, AugmentedLagrangian)
    rows = [*zip(program.rows, row_symbols(program), symbols, strict=True)]
    function = program.fresh_symbol("P")
    text = f"Each constraint is written as g ≤ 0 or g = 0, and {penalty.description}."
    terms = (unevaluated(penalty.term(u, r.equality, r.weight), g) for r, g, u in rows)
    lines = [Line(g, "=", r.expr, "" if g.name == r.name else f"from {r.name}") for r, g, _ in rows]
    lines.append(Line(function, "=", program.reported(program.objective + sp.Add(*terms))))
    text += f" As {program.symbol} is maximised, the terms are subtracted." * program.maximised
    return Step("The augmented Lagrangian", text, tuple(lines) if small else ())


def steps(outcome: Outcome, update: MultiplierUpdate, small: bool) -> Iterator[Step]:
    """Formulas are left out unless the program is `small`."""
    program, penalty, trajectory = outcome.program, outcome.penalty, outcome.trajectory
    assert isinstance(penalty, AugmentedLagrangian)
    rows = [*zip(program.rows, row_symbols(program), update.symbols, strict=True)]
    active = [(row, u) for row, _, u in rows if row.name in trajectory.violated]
    function = program.fresh_symbol("P")

    def step(title: str, text: str, lines: list[Line]) -> Step:
        return Step(title, text, tuple(lines) if small else ())

    yield augmented_lagrangian(outcome, update.symbols, small)
    if trajectory.tracer is None:
        return

    if update.fixed_point:
        text = f"Near the fixed point every λ is 0, and the gradient of {program.symbol} vanishes."
        if active:
            text = f"Near the fixed point the active set is {listed([r.name for r, _ in active])}"
            text += (
                ", any other λ is 0," * (len(active) < len(rows)) + " and the gradient vanishes."
            )
        pulls = [(penalty.update(u, True, r.weight).xreplace({G: r.expr}), r) for r, u in active]
        lines = []
        for x in program.variables if small else ():
            slope = program.objective.diff(x) + sp.Add(*(p * r.expr.diff(x) for p, r in pulls))
            slope = sp.expand(slope) if program.terms else slope
            lines.append(Line(Partial(function, x), "=", program.reported(slope), vanishes=True))
        yield step("Stationarity", text, lines)

    lines = []
    for x, path in zip(program.variables, trajectory.paths, strict=False):
        called = Call(x, mu, *(u for _, u in active))
        if path.expr is not None:
            lines.append(Line(called, "=", path.expr))
            continue
        if path.polynomial is not None:
            lines.append(
                Line(path.polynomial, "=", sp.S.Zero, f"{x.name} is the root near the optimum")
            )
        if path.series is not None:
            lines.append(Line(called, "~", path.series, "to first order in λ"))
    if lines:
        start = update.minimiser_from
        text = f"For μ > {number_text(start)}" if start else "For every μ > 0"
        text += ", while that is the active set:" if program.terms else ", near the fixed point:"
        yield step("The minimiser x(μ, λ)", text, lines)

    lines = []
    for (r, g, u), formula in zip(rows, update.formulas, strict=True):
        new = Call(program.fresh_symbol("next"), u)
        lines.append(Line(new, "=", unevaluated(penalty.update(u, r.equality, r.weight), g)))
        if (r, u) in active and not formula.has(*program.variables):
            lines.append(Line(new, "=", formula, "at x(μ, λ)"))
    yield step("The update", "From λ = 0, each minimiser gives the next multipliers.", lines)

    if update.fixed_point:
        pairs = zip(rows, update.fixed_point, strict=True)
        lines = [Line(u, "=", end, f"the multiplier of {r.name}") for (r, _, u), end in pairs]
        ends = zip(program.variables, outcome.optimum.x or (), strict=True)
        lines += [Line(x, "=", end) for x, end in ends]
        yield step("The fixed point", "The update leaves these multipliers as they are.", lines)
    if update.contraction is not None:
        yield Step("The rate of contraction", *_rate(outcome, update.contraction))


def _rate(outcome: Outcome, radius: sp.Expr) -> tuple[str, tuple[Line, ...]]:
    start, terms = outcome.trajectory.valid_from, outcome.program.terms
    text = "Near the fixed point, the error in λ falls at least as the powers of the spectral "
    text += "radius of the update's Jacobian."
    if start:
        text += f" It is below 1 for μ > {number_text(start)}, so μ need not grow beyond that."
    elif terms and not any(len(key) > 1 and c for key, c in terms[0].items()):
        text += " A linear program ends in finitely many steps, at any μ."
    else:
        text += " It is below 1 for every μ > 0, so μ need not grow."
    return text, (Line(outcome.program.fresh_symbol("ρ"), "=", radius),)
