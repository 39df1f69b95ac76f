"""Results as strict JSON. docs/json.md lists the keys."""

import dataclasses
import functools
import json
from collections.abc import Mapping
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import Cut, Group, Table
from fuzzypen.engine.program import Program
from fuzzypen.engine.proofs import Proof
from fuzzypen.fuzzy.number import FuzzyNumber, straight
from fuzzypen.methods.solution import Alternative, Case, Piece, Solution
from fuzzypen.report.document.working import Working
from fuzzypen.report.formats.sympy_strings import SympyWriter
from fuzzypen.report.math.numerals import as_float, isolating_interval
from fuzzypen.report.math.typeset import is_real_number
from fuzzypen.report.style import Style

FORMAT = 1
_LONGEST_INDENTED = 100_000
_NO_FLOAT = "a number beyond the range of floats is missing or 0 here, and CSV has it"

Object = dict[str, Any]


def write(data: Any, style: Style) -> str:
    """The data as JSON, with no NaN or Infinity. Indenting is slow, so only short JSON has it."""
    dumps = functools.partial(json.dumps, data, allow_nan=False, ensure_ascii=style.ascii)
    return text if len(text := dumps()) > _LONGEST_INDENTED else dumps(indent=2)


def number(
    value: sp.Expr | None, source: SympyWriter, fuzzy: FuzzyNumber | None = None
) -> Object | None:
    """A *number* object of docs/json.md. An infinite or missing one is null."""
    if isinstance(value, FuzzyNumber):
        value, fuzzy = None, value
    if value is None and fuzzy is not None:
        value = fuzzy.location
    if value is None or not (is_real_number(value) or value.free_symbols):
        return None
    estimate = not value.is_Rational and is_real_number(value) and value.has(sp.Float)
    found: Object = {"exact": None if estimate else source(value), "value": as_float(value)}
    if fuzzy is not None and fuzzy.has_corners:
        numeric = all(map(is_real_number, fuzzy.corners))
        found["fuzzy"] = corners(fuzzy) if numeric else _corner_formulas(fuzzy, source)
    elif fuzzy is not None:
        found["cut"] = list(map(source, fuzzy.cut()))
    if fuzzy is not None and fuzzy.height != 1:
        found["height"] = as_float(fuzzy.height)
    if isinstance(value, sp.CRootOf):
        found["polynomial"] = source(value.poly.as_expr(sp.Symbol("x")))
        found["interval"] = list(map(source, isolating_interval(value)))
    return found


def corners(fuzzy: FuzzyNumber) -> list[float | None]:
    """A straight-sided number's three or four corners as floats; None for an infinite one."""
    return list(map(as_float, straight(fuzzy.shape, "a list of corners").vertices))


def _corner_formulas(fuzzy: FuzzyNumber | None, source: SympyWriter) -> list[str | None] | None:
    if fuzzy is None:
        return None
    return list(map(source, straight(fuzzy.shape, "a list of corners").vertices))


def solution_data(working: Working) -> Object:
    """The JSON object of a solution."""
    solution, problem = working.solution, working.solution.problem
    source = SympyWriter(problem.variables + problem.letters)
    letters = {letter.name for letter in problem.letters}
    renamed = {old.name: new for old, new in source.names.items() if old.name != new}
    renamings = [
        f"The problem has a {'letter' if old in letters else 'variable'} named {old}, so the "
        f"formulas write {new} for the method's."
        for old, new in renamed.items()
    ]
    notes = [*problem.notes, *solution.notes, *renamings, *working.cut_short]
    return {
        "format": FORMAT,
        "problem": str(problem),
        "method": solution.method,
        "status": solution.status,
        "reason": solution.reason,
        "proof": proof_data(solution.proof, source),
        "notes": list(dict.fromkeys(notes)),
        "cut_short": list(working.cut_short),
        "renamed": renamed,
        **answer_data(solution, source),
        "multipliers": {name: number(u, source) for name, u in solution.multipliers.items()},
        "path": _paths(source, solution.path, solution.polynomial, solution.series),
        "valid_from": number(solution.valid_from, source),
        "table": table_data(working.table, source),
        "better": _alternative(solution.better, source),
        "rounds": _alternative(solution.rounds, source),
        "satisfaction": number(solution.satisfaction, source),
        "cuts": [
            {
                "alpha": as_float(cut.alpha),
                "lower": number(cut.lower, source),
                "upper": number(cut.upper, source),
            }
            for cut in solution.cuts
        ],
        "pieces": {
            end: [_piece(piece, source) for piece in solution.pieces.get(end, ())]
            for end in ("lower", "upper")
        },
        "details": detail(solution.details, source),
        "cases": [_case(case, source) for case in solution.cases],
    }


def answer_data(solution: Solution, source: SympyWriter) -> Object:
    """The keys "x" and "objective" of a solution's object."""
    x, fuzzy_x = dict(solution.x.items()), dict(solution.fuzzy_x.items())
    return {
        "x": {v.name: number(x.get(v), source, fuzzy_x.get(v)) for v in x | fuzzy_x},
        "objective": number(solution.objective, source, solution.fuzzy_objective),
    }


def proof_data(proof: Proof, source: SympyWriter) -> Object:
    """A proof's kind, gap and reductions, and then the fields of its record."""

    def data(value: Any) -> Any:
        if isinstance(value, Proof):
            return proof_data(value, source)
        if isinstance(value, Program):
            return _program(value)
        if isinstance(value, Mapping):
            return {name: data(part) for name, part in value.items()}
        if isinstance(value, tuple):
            return list(map(data, value))
        return source(value) if isinstance(value, sp.Expr) else value

    own = {field.name: data(getattr(proof, field.name)) for field in dataclasses.fields(proof)}
    reductions = [step.name for step in proof.reductions]
    return {"kind": proof.kind, "gap": proof.gap, **own, "reductions": reductions}


def _program(program: Program) -> Object | None:
    """A linear or quadratic program by its exact coefficients; null for any other."""
    if program.terms is None:
        return None
    objective, *rows = ([[str(side[key]), *key] for key in sorted(side)] for side in program.terms)
    return {
        "variables": [x.name for x in program.variables],
        "maximised": program.maximised,
        "objective": objective,
        "rows": [
            {"name": row.name, "equality": row.equality, "terms": terms}
            for row, terms in zip(program.rows, rows, strict=True)
        ],
    }


def _alternative(other: Alternative | None, source: SympyWriter) -> Object | None:
    if other is None:
        return None
    x = {variable.name: number(value, source) for variable, value in other.x.items()}
    return {"x": x, "objective": number(other.objective, source)}


def _paths(source: SympyWriter, *forms: Mapping[sp.Symbol, sp.Expr | None]) -> Object:
    plain = [dict(form) for form in forms]
    return {
        variable.name: {
            key: source(form.get(variable))
            for key, form in zip(("expr", "polynomial", "series"), plain, strict=True)
        }
        for variable in {v: None for form in plain for v in form}
    }


def _piece(piece: Piece, source: SympyWriter) -> Object:
    return {
        "from": number(piece.start, source),
        "to": number(piece.stop, source),
        "from_open": piece.open_start,
        "to_open": piece.open_stop,
        "status": piece.status,
        "objective": source(piece.objective),
        "x": {variable.name: source(value) for variable, value in piece.x.items()},
        "path": _paths(source, piece.path, {}, {}),
    }


def _case(case: Case, source: SympyWriter) -> Object:
    return {
        "when": source(case.when),
        "status": case.status,
        "reason": case.reason,
        "x": {variable.name: source(value) for variable, value in case.x.items()},
        "objective": source(case.objective),
        "multipliers": {name: source(u) for name, u in case.multipliers.items()},
        "path": _paths(source, case.path, case.polynomial, case.series),
        "fuzzy_x": {x.name: _corner_formulas(value, source) for x, value in case.fuzzy_x.items()},
        "fuzzy_objective": _corner_formulas(case.fuzzy_objective, source),
    }


def table_data(table: Table, source: SympyWriter) -> list[Object]:
    """One object a row. A fuzzy cell is its modal value, with its corners under "fuzzy"."""
    rows, remarks = [], float_remarks(table)
    for index, cells in enumerate(table.rows):
        row: Object = {}
        fuzzy: Object = {}
        for column, cell in zip(table.columns, cells, strict=True):
            _within(row, column.group)[column.key] = cell_data(cell, source)
            if isinstance(cell, FuzzyNumber):
                _within(fuzzy, column.group)[column.key] = corners(cell)
        extras = {"fuzzy": fuzzy, "remark": remarks.get(index)}
        rows.append(row | {key: value for key, value in extras.items() if value})
    return rows


def float_remarks(table: Table) -> dict[int, str]:
    """The table's remarks, and one for each row with a number that no float comes near."""
    remarks = dict(table.remarks)
    for index, cells in enumerate(table.rows):
        others = (cell for cell in cells if cell is not sp.S.Zero)  # Most of a large table is 0.
        values = (cell.location if isinstance(cell, FuzzyNumber) else cell for cell in others)
        if any(isinstance(v, sp.Rational | sp.Float) and v and not as_float(v) for v in values):
            remarks[index] = "; ".join(filter(None, (remarks.get(index), _NO_FLOAT)))
    return remarks


def _within(row: Object, group: str) -> Object:
    return row.setdefault(group, {}) if group else row


def cell_data(cell: Any, source: SympyWriter) -> Any:
    """A table's cell as a float, a list or a string. A fuzzy cell is its modal value."""
    if isinstance(cell, sp.Rational):
        return as_float(cell)
    if cell is None or isinstance(cell, str | bool | int):
        return cell
    cell = sp.sympify(cell, strict=True)
    if isinstance(cell, FuzzyNumber):
        return as_float(cell.location)
    if isinstance(cell, Group | Cut | sp.Tuple):
        return [cell_data(part, source) for part in cell.args]
    return source(cell) if cell.free_symbols and not is_real_number(cell) else as_float(cell)


def detail(value: Any, source: SympyWriter) -> Any:
    """A method's `details` as JSON data: numbers become *numbers*, and formulas strings."""
    if value is None or isinstance(value, str | bool | int):
        return value
    if isinstance(value, sp.Rational | FuzzyNumber):
        return number(value, source)
    if isinstance(value, Mapping):
        return {str(getattr(k, "name", k)): detail(v, source) for k, v in value.items()}
    if isinstance(value, Case):
        return _case(value, source)
    if isinstance(value, Table):
        return table_data(value, source)
    if isinstance(value, list | tuple | sp.Tuple | Group | Cut):
        return [detail(part, source) for part in getattr(value, "args", value)]
    value = sp.sympify(value, strict=True)
    if isinstance(value, FuzzyNumber) or is_real_number(value) or not value.free_symbols:
        return number(value, source)
    return source(value)
