"""The engine's work as steps: the penalised function, its gradient, x(μ) and the limit."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.core.derivation import Call, Line, Partial, Relation, Step
from fuzzypen.core.symbols import mu
from fuzzypen.engine.multipliers.steps import steps as multiplier_steps
from fuzzypen.engine.notes import in_own_sense
from fuzzypen.engine.outcome import Outcome, Path
from fuzzypen.engine.penalties.piece import G
from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.proofs import BranchAndBound
from fuzzypen.engine.reductions.cases import cases_of
from fuzzypen.engine.table import row_symbols
from fuzzypen.numerics.wording import listed, number_text, point_text

# Past these sizes formulas are no longer read, and the steps say what was done instead.
_VARIABLES, _TERMS, _CASES = 12, 250, 4
_LOG = sp.Dummy()


def is_small(program: Program) -> bool:
    """Whether the program is short enough for its formulas to be worth printing."""
    few = len(program.variables) <= _VARIABLES
    return few and sum(len(expr.args) for expr in program.exprs) <= _TERMS


def statement(program: Program, title: str, text: str = "") -> Step:
    """The program in its own sense, with each constraint as g ≤ 0 or g = 0."""
    if whole := [x.name for x in program.variables if x in program.integers]:
        text = f"{text} The integer variables are {listed(whole)}.".strip()
        text = text if whole[1:] else text.replace("integer variables are", "integer variable is")
    if not is_small(program):
        size = f"It has {len(program.variables)} variables and {len(program.rows)} constraints."
        return Step(title, f"{text} {size}".strip())
    rows = (
        Line(r.expr, "=" if r.equality else "<=", sp.S.Zero, "" if r.bound else f"({r.name})")
        for r in program.rows
    )
    sense = "maximize" if program.maximised else "minimize"
    return Step(title, text, (Line(sense, "", program.reported(program.objective)), *rows))


def explain(outcome: Outcome, shown: Mapping[sp.Symbol, sp.Expr] | None = None) -> tuple[Step, ...]:
    """The steps from the penalised function to the limit.

    `shown` gives a method's own way of writing some of the closed forms.
    """
    if outcome.program.integers:
        return tuple(_branching(outcome))
    said = partial(in_own_sense, outcome.program)
    own = (replace(s, title=said(s.title), text=said(s.text)) for s in _path(outcome, shown or {}))
    return *_reformulated(outcome.program), *own


def _path(outcome: Outcome, shown: Mapping[sp.Symbol, sp.Expr]) -> Iterator[Step]:
    if update := outcome.trajectory.update:
        yield from multiplier_steps(outcome, update, is_small(outcome.program))
        return
    yield _penalised(outcome)
    if outcome.trajectory.paths:
        yield _stationarity(outcome)
    if any(path != Path() for path in outcome.trajectory.paths):
        yield _minimiser(outcome, shown)
    arrives = outcome.trajectory.paths and outcome.trajectory.limit is None
    if arrives and outcome.optimum.x and outcome.optimum.objective is not None:
        yield _limit(outcome)


def _branching(outcome: Outcome) -> Iterator[Step]:
    program, tree = outcome.program, outcome.optimum.proof.find(BranchAndBound)
    if tree is None:
        return
    text = (
        "The linear relaxation lets the integer variables take any value. Where one is fractional "
        "the program is split in two, and a part is dropped once an exact bound shows that it "
        "holds no better point."
    )
    if tree.nodes:
        text += f" That took {tree.nodes} linear program{'s' * (tree.nodes > 1)}."
    name = program.reported(program.objective)
    name = name if name in program.variables else program.symbol
    beyond: Relation = "<=" if program.maximised else ">="
    known: tuple[tuple[Relation, sp.Expr | None, str], ...] = (
        (beyond, tree.relaxed, "by the relaxation"),
        (beyond, tree.bound, "by the parts that are left"),
        ("=", tree.value, "the optimum" if tree.complete else "the best point found"),
    )
    lines = (Line(name, sign, value, why) for sign, value, why in known if value is not None)
    yield Step("Branch and bound", text, tuple(lines))


def _reformulated(program: Program) -> Iterator[Step]:
    """The smooth programs on which the verdict on one with abs, min or max rests."""
    cases = [] if program.is_smooth_in_x else cases_of(program)
    for k, case in enumerate(cases[:_CASES], 1):
        title, said = "The reformulated program", [case.sentence * (case.target != program)]
        if cases[1:]:
            title += f", case {k} of {len(cases)}"
        if k == 1 and cases[1:]:
            said.append(
                "The conditions of a case say which piece of an abs, min or max counts, and the "
                "optimum is the best of the cases' optima."
            )
        if helpers := case.epigraph.helpers:
            said.append("A helper variable bounds each piece of the function that it stands for.")
        if k == min(len(cases), _CASES):
            said.append("The other cases are alike." * (k < len(cases)))
            said.append("This serves the verdict; x(μ) is that of the functions as stated.")
        step = statement(case.smooth, title, " ".join(filter(None, said)))
        meanings = (
            Line(t, ">=" if kink.direction > 0 else "<=", kink, "what its rows say")
            for t, kink in helpers.items()
        )
        yield replace(step, lines=(*step.lines, *meanings)) if step.lines else step


def _penalised(outcome: Outcome) -> Step:
    program, penalty = outcome.program, outcome.penalty
    title, total = "The penalised function", program.fresh_symbol("P")
    if not program.rows:
        return Step(title, f"There are no constraints, so {total} is the objective itself.")
    text = f"Each constraint is written as g ≤ 0 or g = 0, and {penalty.description}."
    if outcome.trajectory.interior:
        text += f" The point {point_text(outcome.trajectory.interior)} is strictly inside."
    if program.maximised:
        text += f" As {program.symbol} is maximised, the terms are subtracted."
    if not is_small(program):
        return Step(title, text)
    lines, terms = [], []
    for row, g in zip(program.rows, row_symbols(program), strict=True):
        lines.append(Line(g, "=", row.expr, "" if g.name == row.name else f"from {row.name}"))
        terms.append((row.weight * penalty.printed(g, row.equality), row.equality))
    lines.append(Line(total, "=", program.reported(program.objective + penalty.total(terms))))
    return Step(title, text, tuple(lines))


def _stationarity(outcome: Outcome) -> Step:
    program, broken = outcome.program, set(outcome.trajectory.violated)
    violated = [row for row in program.rows if row.name in broken]
    title = "Stationarity"
    if outcome.penalty.is_exact:
        text = "0 is a subgradient at the minimiser."
        if outcome.trajectory.limit is None and not outcome.trajectory.rate:
            text = "Once its slope outweighs the multipliers, 0 is a subgradient at the optimum."
        return Step(title, f"The penalty has a corner on each boundary. {text}")
    if not program.is_smooth_in_x:
        text = "The function has corners, so it is minimised exactly, piece by piece."
        if violated:
            text += (
                f" For large μ the penalty is switched on for {listed([r.name for r in violated])}."
            )
        return Step(title, text)
    if not (program.rows and outcome.penalty.is_exterior):
        text = "The gradient vanishes at the minimiser."
    elif violated:
        names = listed([row.name for row in violated])
        text = f"For large μ the penalty is switched on for {names}, and the gradient vanishes."
    else:
        text = (
            f"For large μ no constraint is violated, and the gradient of {program.symbol} vanishes."
        )
    if not is_small(program):
        return Step(title, text)
    function = program.fresh_symbol("P")
    lines = (
        Line(
            Partial(function, x),
            "=",
            program.reported(_derivative(outcome, violated, x)),
            vanishes=True,
        )
        for x in program.variables
    )
    return Step(title, text, tuple(lines))


def _estimate(outcome: Outcome, row: Row, g: sp.Expr) -> sp.Expr:
    if (slope := outcome.trajectory.slopes.get(row.name)) is not None:
        return row.weight * slope.xreplace({G: g})
    return row.weight * outcome.penalty.multiplier(g, row.equality)


def _derivative(outcome: Outcome, violated: list[Row], x: sp.Symbol) -> sp.Expr:
    pull = sp.Add(*(_estimate(outcome, row, row.expr) * row.expr.diff(x) for row in violated))
    slopes = (row.expr.diff(v) for row in violated for v in row.expr.free_symbols)
    if outcome.penalty.is_quadratic and all(slope.is_Rational for slope in slopes):
        pull = sp.expand(pull)
    return outcome.program.objective.diff(x) + pull


def _minimiser(outcome: Outcome, shown: Mapping[sp.Symbol, sp.Expr]) -> Step:
    trajectory, variables = outcome.trajectory, outcome.program.variables
    start = trajectory.valid_from
    if start is not None:
        text = "For every μ > 0" if start == 0 else f"For μ > {number_text(start)}"
    else:
        text = "For large enough μ"
    text += ", first by the locations alone and then with the spreads:" if shown else ":"
    pairs = list(zip(variables, trajectory.paths, strict=True))
    if len(pairs) > _VARIABLES:
        text = f"The solution holds all {len(pairs)} formulas; this is the first. {text}"
        pairs = pairs[:1]
    lines = [line for x, path in pairs for line in _forms(x, path, shown.get(x))]
    return Step("The minimiser x(μ)", text, tuple(lines))


def _forms(x: sp.Symbol, path: Path, own: sp.Expr | None) -> Iterator[Line]:
    if path.expr is not None:
        yield Line(Call(x, mu), "=", path.expr)
        if own is not None:
            yield Line(Call(x, mu), "=", own)
        return
    if path.polynomial is not None:
        yield Line(path.polynomial, "=", sp.S.Zero, path.branch)
    if path.series is not None:
        yield Line(Call(x, mu), "~", path.series, "as μ → ∞")


def leading_error(series: sp.Expr | None) -> sp.Expr | None:
    """The largest term of a series that vanishes as μ → ∞."""
    terms = sp.Add.make_args(series) if series is not None else ()
    powers = [
        term.xreplace({sp.log(mu): _LOG}).as_independent(mu, as_Add=False)[1].as_base_exp()
        for term in terms
    ]
    falling = [exponent for base, exponent in powers if base == mu and exponent < 0]
    if not falling:
        return None
    return sp.Add(
        *(t for t, power in zip(terms, powers, strict=True) if power == (mu, max(falling)))
    )


def _limit(outcome: Outcome) -> Step:
    program, optimum, trajectory = outcome.program, outcome.optimum, outcome.trajectory
    text = f"The error falls as μ to the power −{trajectory.rate}." if trajectory.rate else ""
    if trajectory.rate == 1:
        text = "The error falls as 1/μ."
    logs = (p.series for p in trajectory.paths if p.series is not None and p.series.has(sp.log))
    if any(error.has(sp.log(mu)) for series in logs if (error := leading_error(series))):
        text = text.replace(".", ", times a power of log μ.")
    lines = []
    if len(program.variables) <= _VARIABLES:
        for x, path, value in zip(
            program.variables, trajectory.paths, optimum.x or (), strict=True
        ):
            lines.append(Line(Call(x, mu), "->", value))
            error = leading_error(path.series)
            if error is not None and path.expr not in (None, value + error):
                lines.append(Line(Call(x, mu), "~", value + error, "to the leading error term"))
    if program.reported(program.objective) not in program.variables:
        lines.append(Line(program.symbol, "->", program.reported(optimum.objective)))
    if is_small(program) and not outcome.penalty.is_exact:
        lines.extend(_multipliers(outcome))
    if trajectory.gap is not None:
        excess = program.reported(program.symbol) - optimum.objective
        lines.append(Line(excess, "<=", trajectory.gap, "the duality gap"))
    return Step("The limit as μ → ∞", text, tuple(lines))


def _multipliers(outcome: Outcome) -> Iterator[Line]:
    for row, g in zip(outcome.program.rows, row_symbols(outcome.program), strict=True):
        if multiplier := outcome.trajectory.multipliers.get(row.name):
            estimate = _estimate(outcome, row, g)
            yield Line(estimate, "->", multiplier, f"the multiplier of {row.name}")
