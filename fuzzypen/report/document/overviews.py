"""Comparisons, sweeps and audits, as documents and as JSON.

An `outline` is for when there is no time to write it all. It leaves out the problem and the
formulas, and of an audit's cells it keeps the first few that differ.
"""

from dataclasses import replace

from fuzzypen.analysis.audit.result import Audit
from fuzzypen.analysis.compare import Comparison
from fuzzypen.analysis.sweep import Sweep
from fuzzypen.core.derivation import Table
from fuzzypen.methods.solution import Solution, titled
from fuzzypen.model.problem import ReadingWarning
from fuzzypen.report.document import contents
from fuzzypen.report.document.blocks import Block
from fuzzypen.report.document.working import Working, shortened
from fuzzypen.report.formats import json
from fuzzypen.report.formats.sympy_strings import SympyWriter
from fuzzypen.report.style import Style

_OUTLINE = "Time ran out before more than an outline was written; a higher time limit shows it all."
_FEW_CELLS = 20


def _solution_data(solution: Solution, outline: bool) -> json.Object:
    working = Working(solution)
    return json.solution_data(shortened(working)[1] if outline else working)


def comparison_losses(comparison: Comparison, outline: bool) -> tuple[str, ...]:
    """What the methods left undone, and what isn't shown."""
    return (*comparison._cut_short, *[_OUTLINE] * outline)


def comparison_blocks(comparison: Comparison, style: Style, outline: bool) -> list[Block]:
    """The document of a comparison: its table, remarks, the methods left out, and the problem."""
    page = contents.document_for(comparison.problem, style)
    table, *others = comparison._tables()
    page.heading(table.title)
    page.table(replace(table, cut_short=""), titled=False)
    for other in others:
        page.table(other)
    page.warn(comparison.problem)
    page.cut_short(*comparison_losses(comparison, outline))
    for remark in comparison.remarks:
        page.say(remark)
    by_reason: dict[str, list[str]] = {}
    for method, reason in comparison.skipped.items():
        by_reason.setdefault(reason.rstrip("."), []).append(method)
    if by_reason:
        reasons = (f"{', '.join(methods)} ({reason})" for reason, methods in by_reason.items())
        page.say("; ".join(reasons) + ".", "Left out:")
    if not outline:
        contents.restate(page, comparison.problem)
    return contents.finished(page)


def comparison_data(comparison: Comparison, outline: bool) -> json.Object:
    """The JSON object of a comparison."""
    return {
        "format": json.FORMAT,
        "problem": None if outline else str(comparison.problem),
        "table": json.table_data(comparison.table(), SympyWriter(comparison.problem.variables)),
        "notes": list(comparison.problem.notes),
        "remarks": list(comparison.remarks),
        "cut_short": list(comparison_losses(comparison, outline)),
        "skipped": dict(comparison.skipped),
        "solutions": {
            method: _solution_data(solution, outline)
            for method, solution in comparison.solutions.items()
        },
    }


def sweep_blocks(sweep: Sweep, style: Style) -> list[Block]:
    """The document of a sweep: its table, and the problem."""
    page, table = contents.document_for(sweep.problem, style), sweep.table()
    page.heading(table.title)
    page.table(table, titled=False)
    page.warn(sweep.problem)
    contents.restate(page, sweep.problem)
    return contents.finished(page)


def sweep_data(sweep: Sweep) -> json.Object:
    """The JSON object of a sweep."""
    source = SympyWriter(sweep.problem.variables)
    return {
        "format": json.FORMAT,
        "problem": str(sweep.problem),
        "method": sweep.method,
        "table": json.table_data(sweep.table(), source),
        "notes": list(sweep.problem.notes),
        "cut_short": list(sweep._cut_short),
        "points": [
            {
                "values": json.detail(point.values, source),
                "status": point.status,
                "reason": point.reason,
                "x": json.detail(point.x, source),
                "objective": json.number(point.objective, source, point.fuzzy_objective),
            }
            for point in sweep.points
        ],
    }


def audit_losses(audit: Audit, outline: bool) -> tuple[str, ...]:
    """What the solver and the audit left undone, and what isn't shown."""
    return (*audit._cut_short, *[_OUTLINE] * outline)


def audit_table(audit: Audit, outline: bool) -> Table:
    """A row for each cell that is shown."""
    return _shown(audit, outline).table()


def _shown(audit: Audit, outline: bool) -> Audit:
    return replace(audit, cells=audit.differences[:_FEW_CELLS]) if outline else audit


def audit_blocks(audit: Audit, style: Style, outline: bool) -> list[Block]:
    """The document of an audit: its summary, the verdict, its steps, and the problem."""
    page = contents.document_for(audit.problem, style)
    page.heading(titled("Audit", audit.problem.fuzzy_numbers, audit.solution.method))
    page.say(audit.summary)
    page.cut_short(*audit_losses(audit, outline))
    contents.verdict(page, audit.solution, "Verdict on the limit")
    for note in audit.notes:
        page.say(note, "Note.")
    for step in _shown(audit, outline).derivation[outline:]:  # The first is the printed table.
        page.step(step)
    if not outline:
        contents.restate(page, audit.problem)
    return contents.finished(page)


def audit_data(audit: Audit, outline: bool) -> json.Object:
    """The JSON object of an audit."""
    source = SympyWriter(audit.problem.variables)
    return {
        "format": json.FORMAT,
        "problem": None if outline else str(audit.problem),
        "agrees": audit.agrees,
        "summary": audit.summary,
        "notes": [*map(ReadingWarning.of, audit.problem.warnings), *audit.notes],
        "cut_short": list(audit_losses(audit, outline)),
        "cells": [
            {
                "row": cell.row,
                "column": cell.column,
                "printed": cell.printed,
                "computed": json.number(cell.computed, source),
                "agrees": cell.agrees,
                "cause": cell.cause or None,
            }
            for cell in _shown(audit, outline).cells
        ],
        "solution": _solution_data(audit.solution, outline),
    }
