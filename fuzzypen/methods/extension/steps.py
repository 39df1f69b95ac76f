"""The derivation of the α-cuts."""

from collections.abc import Iterator, Sequence

import sympy as sp

from fuzzypen.core.derivation import AtLevel, Cut, Line, Step
from fuzzypen.core.symbols import alpha
from fuzzypen.engine.explain import explain, statement
from fuzzypen.engine.outcome import Outcome
from fuzzypen.methods.by_level.minima import Minima
from fuzzypen.methods.by_level.pieces import side_step
from fuzzypen.methods.extension.monotonicity import Family
from fuzzypen.model.problem import Problem

CASES = ("best", "worst")

_SHOWN_NUMBERS, _SHOWN_PROGRAMS = 24, 3
_ENDS = {1: "best at its left end", -1: "best at its right end", 0: "not shown to be monotone"}
_RATIO = (
    "The denominator keeps one sign. With {0} for 1 over its size, and y = {0}·x, the program is "
    "linear and has the same optimal value (Charnes and Cooper). Its optimiser gives x = y/{0}."
)
_FEASIBLE = (
    "The worst case leaves out the coefficients that make the program infeasible (Liu and Kao). "
    "The costs take their worst ends, and the right sides vary within their cuts. A feasible "
    "point is optimal if the rows with a multiplier at a vertex of the dual are tight. So for each "
    "vertex those rows become equalities, and the objective is pushed the wrong way."
)


def steps(
    problem: Problem,
    family: Family | None,
    linear: Family | None,
    sides: Sequence[Minima],
    level: sp.Expr | None,
    modal: Outcome,
    feasible: bool,
) -> tuple[Step, ...]:
    """The coefficients' cuts, the best and the worst case, and then the modal program's steps."""
    found = []
    if family is not None and family.roles:
        if linear is not None:
            text = _RATIO.format(linear.program.variables[-1])
            found.append(statement(linear.program, "The ratio as a linear program", text))
            family = linear
        found.append(_cuts(family, alpha if level is None else level))
        for worst, side in enumerate(sides):
            found += [Step("The feasible coefficients", _FEASIBLE)] * (worst and feasible)
            found += _case(problem, side, bool(worst), len(family.program.variables))
    text = "Each coefficient takes its modal value. The remaining steps are for this program."
    return *found, statement(modal.program, "The modal program", text), *explain(modal)


def _cuts(family: Family, level: sp.Expr) -> Step:
    roles = family.roles
    text = (
        "The α-cut of the optimal value runs from its best to its worst over these intervals. "
        "Where raising a coefficient moves the objective and the constraints one way at every "
        "feasible point, the best case takes one end and the worst case the other."
    )
    if any(role.direction and family.moves_equality(p) for p, role in roles.items()):
        text += (
            " The same holds for the right side of an equality whose variables can all be scaled "
            "towards 0 at no loss."
        )
    if loose := sum(not role.direction for role in roles.values()):
        text += (
            f" For {loose} of the {len(roles)} that isn't so. They are settled by the signs of the "
            "terms and of the multipliers, or by optimising over their cuts."
        )
    lines = (
        Line(AtLevel(p, level), "=", Cut(*p.cut(level)), _ENDS[role.direction])
        for p, role in roles.items()
    )
    return Step("The cuts of the coefficients", text, tuple(lines) * (len(roles) <= _SHOWN_NUMBERS))


def _case(problem: Problem, side: Minima, worst: bool, size: int) -> Iterator[Step]:
    name = "lower" if worst == (problem.objective.sense == "maximize") else "upper"
    sources = side.regions or [*side.ends.values()] * (len(side.ends) == 1)
    programs = list(dict.fromkeys(part.program for part in sources if part.program))
    for k, program in enumerate(programs[:_SHOWN_PROGRAMS], 1):
        count = f" ({k} of {len(programs)})" if programs[1:] else ""
        text = "It is the extreme one for some α." if programs[1:] else ""
        if added := [x.name for x in program.variables[size:]]:
            text += f" What a coefficient may do inside its cut is carried by {', '.join(added)}."
        yield statement(program, f"The {CASES[worst]}-case program{count}", text.strip())
    text = (
        f"The {CASES[worst]} case gives the {name} end. Its optimiser is not an end of a cut of x."
    )
    yield side_step(problem, side, f"The {name} end", text)
