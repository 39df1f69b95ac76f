"""Comparisons and audits, as documents and as JSON."""

from fuzzypen.analysis.audit.result import Audit
from fuzzypen.analysis.compare import Comparison
from fuzzypen.report.document import contents
from fuzzypen.report.document.blocks import Block
from fuzzypen.report.document.working import Working
from fuzzypen.report.formats import json
from fuzzypen.report.formats.sympy_strings import SympyWriter
from fuzzypen.report.style import Style


def comparison_blocks(comparison: Comparison, style: Style) -> list[Block]:
    """The document of a comparison: its table, remarks, the methods left out, and the problem."""
    page = contents.document_for(comparison.problem, style)
    table = comparison.table()
    page.heading(table.title)
    page.table(table, titled=False)
    for remark in comparison.remarks:
        page.say(remark)
    by_reason: dict[str, list[str]] = {}
    for method, reason in comparison.skipped.items():
        by_reason.setdefault(reason.rstrip("."), []).append(method)
    if by_reason:
        reasons = (f"{', '.join(methods)} ({reason})" for reason, methods in by_reason.items())
        page.say("; ".join(reasons) + ".", "Left out:")
    contents.restate(page, comparison.problem)
    return contents.finished(page)


def comparison_data(comparison: Comparison) -> json.Object:
    """The JSON object of a comparison."""
    return {
        "format": json.FORMAT,
        "problem": str(comparison.problem),
        "table": json.table_data(comparison.table(), SympyWriter(comparison.problem.variables)),
        "remarks": list(comparison.remarks),
        "skipped": dict(comparison.skipped),
        "solutions": {
            method: json.solution_data(Working(solution))
            for method, solution in comparison.solutions.items()
        },
    }


def audit_blocks(audit: Audit, style: Style) -> list[Block]:
    """The document of an audit: its summary, the verdict, its steps, and the problem."""
    page = contents.document_for(audit.problem, style)
    page.heading(f"Audit (method {audit.solution.method})")
    page.say(audit.summary)
    contents.verdict(page, audit.solution, "Verdict on the limit")
    for note in audit.notes:
        page.say(note, "Note.")
    for step in audit.derivation:
        page.step(step)
    contents.restate(page, audit.problem)
    return contents.finished(page)


def audit_data(audit: Audit) -> json.Object:
    """The JSON object of an audit."""
    source = SympyWriter(audit.problem.variables)
    return {
        "format": json.FORMAT,
        "problem": str(audit.problem),
        "agrees": audit.agrees,
        "summary": audit.summary,
        "notes": list(audit.notes),
        "cells": [
            {
                "row": cell.row,
                "column": cell.column,
                "printed": cell.printed,
                "computed": json.number(cell.computed, source),
                "agrees": cell.agrees,
                "cause": cell.cause or None,
            }
            for cell in audit.cells
        ],
        "solution": json.solution_data(Working(audit.solution)),
    }
