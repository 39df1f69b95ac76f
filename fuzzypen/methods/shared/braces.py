"""The cases of an answer as the lines that close a derivation: one brace for x, and one for f."""

from collections.abc import Callable, Sequence

import sympy as sp
from sympy.core.symbol import Str

from fuzzypen.core.derivation import Group, Line, Said, Step
from fuzzypen.methods.solution import Case

MOST_BRACED = 6
_MOST_VARIABLES = 4
_WORDS = {
    "infeasible": "none (infeasible)",
    "unbounded": "none (unbounded)",
    "unknown": "not settled",
}


def brace(cases: Sequence[Case], formula: Callable[[Case], sp.Expr | None]) -> sp.Expr:
    """Each case's formula, with its verdict unless that is global, or words where it has none."""

    def entry(case: Case) -> sp.Expr:
        if case.status in _WORDS or (value := formula(case)) is None:
            return Said(Str(_WORDS.get(case.status, case.status)))
        return value if case.status == "global" else Said(Str(f" ({case.status})"), value)

    rows = [(entry(case), case.when) for case in cases]
    if len({value for value, _ in rows}) == 1:
        return rows[0][0]
    if len(rows) == 2 or not rows[-1][1].is_Relational:
        rows[-1] = rows[-1][0], sp.true
    return sp.Piecewise(*rows, evaluate=False)


def braces(cases: Sequence[Case], objective: str) -> tuple[Line, ...]:
    """No lines where a brace would be too large to read, or would hold no formula."""
    xs = next((tuple(case.x) for case in cases if case.x), ())
    if not (1 < len(cases) <= MOST_BRACED and 0 < len(xs) <= _MOST_VARIABLES):
        return ()

    def point(*parts: sp.Expr) -> sp.Expr | None:
        return Group(*parts) if parts[1:] else next(iter(parts), None)

    return (
        Line(point(*xs), "=", brace(cases, lambda case: point(*case.x.values()))),
        Line(sp.Symbol(objective), "=", brace(cases, lambda case: case.objective)),
    )


def closed(explain: Callable[[], tuple[Step, ...]], lines: tuple[Line, ...]) -> tuple[Step, ...]:
    """The steps, and then the braces."""
    return *explain(), Step("The cases together", "", lines)
