"""Why a cell may differ. Each cause is a guess that is tested: it must give the printed digits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from fuzzypen.analysis.audit.cell import OPPOSITE, AuditCell, Printed, misprint, slip
from fuzzypen.analysis.audit.computed import ComputedRow, row_from
from fuzzypen.analysis.audit.headings import MU, MU_PENALTY, OBJECTIVE, PENALISED, Key, name_of
from fuzzypen.core.symbols import mu
from fuzzypen.methods.solution import Solution
from fuzzypen.runtime.budget import Budget

_MOST_NUDGES = 8


@dataclass(frozen=True)
class Finding:
    """A cell, where it stands in the sheet, and the crisp value of ours that it shows, if any."""

    cell: AuditCell
    place: tuple[int, int]
    key: Key | None = None
    sign: int = 1

    @property
    def printed(self) -> Printed:
        """The printed number, under our own sign."""
        number = Printed.read(self.cell.printed)
        return number if self.sign == 1 else -number

    def shows(self, row: ComputedRow | None, sign: int = 1) -> bool:
        """Whether the printed number is a rounding of this row's cell, times `sign`."""
        value: Any = row.cells.get(self.key) if row and self.key else None
        return _is_number(value) and self.printed.rounds(sign * value)


def _is_number(value: object) -> bool:
    return isinstance(value, sp.Expr) and bool(value.is_number and value.is_finite)


@dataclass(frozen=True)
class Reading:
    """The whole table under other settings, such as another weight, that may explain it.

    `rows` has one for each printed row.
    """

    cause: str
    advice: str
    rows: Sequence[ComputedRow | None]


def best_reading(findings: Sequence[Finding], readings: Iterator[Reading]) -> Reading | None:
    """The first reading that gives most of the numbers that differ, and more than ours gives."""
    crisp = [f for f in findings if f.key and f.key[0] == "x"] or [f for f in findings if f.key]
    wrong = [f for f in crisp if not f.cell.agrees]
    if len(wrong) < 2 or 4 * len(wrong) < len(crisp):
        return None
    for reading in readings:
        given = [f for f in crisp if f.shows(reading.rows[f.place[0]])]
        mended = sum(not f.cell.agrees for f in given)
        if 2 * mended > len(wrong) and len(given) > len(crisp) - len(wrong):
            return reading
    return None


def flipped_columns(findings: Sequence[Finding], rows: Sequence[ComputedRow | None]) -> set[Key]:
    """The columns in which every printed number has the other sign than ours."""
    products: dict[Key, list[bool]] = {}
    for f in findings:
        row = rows[f.place[0]]
        value = row.cells.get(f.key) if row and f.key else None
        if f.key and _is_number(value) and f.printed.value.is_Rational:
            product = f.printed.value * f.printed.near(value)
            products.setdefault(f.key, []).extend([bool(product < 0)] if product else [])
    return {key for key, opposed in products.items() if opposed and all(opposed)}


def explained(
    findings: Sequence[Finding],
    row: ComputedRow | None,
    reading: Reading | None,
    flipped: set[Key],
    solution: Solution,
    budget: Budget,
) -> list[Finding]:
    """The findings of one row, each with its cause. `row` is ours, under any `reading`."""
    if row is None or all(f.cell.agrees for f in findings):
        return list(findings)
    rounded = _from_printed_x(findings, row, solution, budget)
    chained = _from_printed_cells(findings, row, solution)
    found = []
    for f in findings:
        if not f.cell.agrees and f.key and _is_number(row.cells.get(f.key)):
            sign = -1 if f.key in flipped else 1
            causes = [reading.cause if reading else "", OPPOSITE if sign < 0 else ""]
            if not f.shows(row, sign):
                rest = _cause(replace(f, sign=f.sign * sign), row, rounded, chained)
                causes = [*causes, rest or ("a further difference" if any(causes) else "")]
            f = replace(f, cell=replace(f.cell, cause="; ".join(filter(None, causes))))
        found.append(f)
    return found


def _from_printed_x(
    findings: Sequence[Finding], row: ComputedRow, solution: Solution, budget: Budget
) -> list[ComputedRow]:
    """The row that the printed x gives, then those with each variable half a last digit higher."""
    shown = {f.key: f.printed for f in findings if f.key and f.key[0] == "x"}
    numbers = [shown.get(("x", x.name)) for x in solution.problem.variables]
    printed = [number for number in numbers if number and number.value.is_Rational]
    if len(printed) < len(numbers) or MU not in row.cells or not row.cells[MU].is_Rational:
        return []
    x = [number.value for number in printed]
    nudged = ([*x[:i], x[i] + n.unit / 2, *x[i + 1 :]] for i, n in enumerate(printed))
    points = [x, *(nudged if len(x) <= _MOST_NUDGES else ())]
    rows = [row_from(solution, row.cells[MU], tuple(point), budget) for point in points]
    return [] if None in rows else [r for r in rows if r]


def _from_printed_cells(
    findings: Sequence[Finding], row: ComputedRow, solution: Solution
) -> list[ComputedRow]:
    """Penalties and their sum, worked out from the rounded numbers to their left."""
    if solution._outcome is None or MU not in row.cells:
        return []
    penalty = solution._outcome.penalty
    shown = {f.key: f.printed.value for f in findings if f.key and f.printed.value.is_Rational}
    equalities = {r.name for r in solution._outcome.program.rows if r.equality}
    from_g, from_p, level = dict[Key, sp.Expr](), dict[Key, sp.Expr](), {mu: row.cells[MU]}
    for (group, name), value in shown.items():
        equality = name in equalities or penalty.is_power  # Papers print g with either sign.
        rate = penalty.rate(equality).xreplace(level)
        if group == "g" and (measure := penalty.measure(value, equality).xreplace(level)).is_real:
            from_g["penalty", name], from_g["mu_penalty", name] = measure, rate * measure
        elif group == "penalty":
            from_p["mu_penalty", name] = rate * value
    if OBJECTIVE in shown:
        charge = sum(value for (group, _), value in shown.items() if group == "mu_penalty")
        sign = -1 if solution.problem.objective.sense == "maximize" else 1
        from_p[PENALISED] = shown[OBJECTIVE] + sign * shown.get(MU_PENALTY, charge)
    return [ComputedRow(from_g), ComputedRow(from_p)]


def _cause(
    finding: Finding,
    row: ComputedRow,
    rounded: Sequence[ComputedRow],
    chained: Sequence[ComputedRow],
) -> str:
    assert finding.key is not None
    printed, value = finding.printed, row.cells[finding.key]
    derived = finding.key[0] != "x" and bool(rounded)
    if derived and finding.shows(rounded[0]):
        return "computed from x as printed"
    if cause := slip(printed, value):
        return cause
    if any(map(finding.shows, chained)):
        return "computed from the printed cells before it"
    if printed.digits > 3:
        for key, other in row.cells.items():
            if key != MU and _is_number(other) and printed.rounds(other):
                return f"the value of the column {name_of(key)}"
    values = [r.cells.get(finding.key) for r in rounded]
    if derived and printed.unit and all(map(_is_number, values)):
        centre, *others = (printed.near(v) for v in values)
        reach = sum(abs(other - centre) for other in others) + printed.unit / 2
        if abs(printed.value - centre) <= reach:
            return "within the error that rounding x can cause"
    return misprint(printed, value)
