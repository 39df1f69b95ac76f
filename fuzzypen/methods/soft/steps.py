"""The derivation of the highest degree of satisfaction."""

import sympy as sp

from fuzzypen.core.derivation import Call, Column, Line, Step, Table
from fuzzypen.engine.explain import explain, is_small, statement
from fuzzypen.engine.outcome import Outcome
from fuzzypen.methods.soft.decision import Decision
from fuzzypen.methods.soft.goals import Aims
from fuzzypen.methods.soft.relaxation import Relaxation

_SHOWN_VARIABLES = 8
_STATED = "The stated goal is met in full at its value, and not at all beyond its tolerance."
_WERNERS = (
    "Werners' bounds: the objective is met in full at its optimum with every tolerance used up "
    "(degree 0), and not at all at its optimum with none used (degree 1)."
)
_PAYOFF = (
    "Each objective is optimised alone. Unless it has a goal of its own, it is met in full at the "
    "best value in its column, and not at all at the worst."
)


def steps(decision: Decision, outcome: Outcome) -> tuple[Step, ...]:
    """The goals, the degrees, the max–min program, and the engine's steps for it."""
    relaxed, aims = decision.relaxed, decision.aims
    text = _PAYOFF if relaxed.hard[1:] else _WERNERS
    text = aims.origin or (text if aims.payoffs else _STATED)
    lines = [
        Line(sp.Symbol(f"{name}_{end}"), "=", value)
        for name, ends in decision.goal_bounds.items()
        for end, value in ends.items()
    ]
    memberships = (
        Line(Call(sp.Symbol("m"), sp.Symbol(row.name)), "=", 1 - row.expr / width)
        for row, width in decision.soft_rows
    )
    tables = (_payoff_table(relaxed, aims),) if aims.payoffs else ()
    found = [
        Step("The goal" + "s" * bool(relaxed.hard[1:]), text, tuple(lines), tables),
        Step(
            "The degrees of satisfaction",
            "Each degree is 1 where its goal or constraint holds in full, and falls linearly to 0 "
            "across the tolerance; these formulas are cut off at 0 and at 1.",
            tuple(memberships) if is_small(decision.program) else (),
        ),
        statement(decision.program, "The max–min program", "λ is the least of the degrees."),
    ]
    if len(outcome.program.variables) < len(decision.program.variables):
        text = (
            "The highest λ may be reached at many points. With λ held there, this program picks "
            "the best of them, and the remaining steps are for it."
        )
        text += " From here on f is its objective." * (len(decision.relaxed.hard) > 1)
        found.append(statement(outcome.program, "The second phase", text))
    worked = outcome.trajectory.paths or outcome.program.integers
    return *found, *(explain(outcome) if worked else ())


def _payoff_table(relaxed: Relaxation, aims: Aims) -> Table:
    problem = relaxed.problem
    variables = problem.variables * (len(problem.variables) <= _SHOWN_VARIABLES)
    columns = (
        Column("optimised", "optimised"),
        Column("degree", "degree"),
        *(Column(x.name, x, "x") for x in variables),
        *(Column(o.name, sp.Symbol(o.name), "objectives") for o in problem.objectives),
    )
    rows = tuple(
        (
            problem.objectives[row.objective].name,
            row.degree,
            *row.x[: len(variables)],
            *(p.reported(value) for p, value in zip(relaxed.hard, row.values, strict=True)),
        )
        for row in aims.payoffs
    )
    return Table("Payoff table", columns, rows)
