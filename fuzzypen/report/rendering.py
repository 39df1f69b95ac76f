"""Rendering: from a result, through its document or its data, to the text of one format."""

import importlib
from dataclasses import replace
from typing import Any

from fuzzypen.errors import OptionError
from fuzzypen.methods.solution import Solution
from fuzzypen.report.document.working import Working, answer_only, work_out
from fuzzypen.report.formats import csv, json
from fuzzypen.report.presentations import presentation_of
from fuzzypen.report.style import Style, style_of
from fuzzypen.runtime.budget import Budget

FORMS = ("text", "json", "latex", "markdown", "html", "csv")


def render(
    thing: object, form: str, *, budget: Budget | None = None, brief: bool = False, **style: Any
) -> str:
    """`thing` in one of `FORMS`.

    A `brief` solution leaves out the derivation and the table. What doesn't fit in the `budget`
    is left out, with a note.
    """
    if form not in FORMS:
        raise OptionError(f"there is no format {form!r:.40}; use one of {', '.join(FORMS)}")
    if not isinstance(thing, Solution):
        return _written(thing, form, style_of(presentation_of(thing).digits, **style))
    chosen = style_of(thing._schedule.digits, **style)
    if brief:
        return _written(Working(thing, brief=True), form, chosen)
    if chosen.digits > thing._schedule.digits:
        thing = replace(thing, _schedule=replace(thing._schedule, digits=chosen.digits))
    working = work_out(thing, budget, derivation=form not in ("json", "csv"))
    working = replace(working, answer_last=form == "latex")
    if budget is None:
        return _written(working, form, chosen)
    budget.doing("writing the result")
    return budget.attempt(_written, working, form, chosen) or _written(
        answer_only(thing), form, chosen
    )


def _written(thing: object, form: str, style: Style) -> str:
    kind = presentation_of(thing)
    if form not in ("json", "csv"):
        writer = importlib.import_module(f"fuzzypen.report.formats.{form}")
        return writer.write(kind.blocks(thing, style), style)
    if kind.data is None or kind.table is None:
        raise OptionError(f"this has no {form} form; use text, latex, markdown or html")
    if form == "json":
        return json.write(kind.data(thing), style)
    return csv.write(kind.table(thing), style)
