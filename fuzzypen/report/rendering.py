"""Rendering: from a result, through its document or its data, to the text of one format."""

import importlib
from dataclasses import replace
from typing import Any, NamedTuple

from fuzzypen.core import columns as table_columns
from fuzzypen.errors import OptionError
from fuzzypen.methods.arguments import with_mu_values
from fuzzypen.methods.solution import Solution
from fuzzypen.report.document.working import Working, shortened, without_vast_working, work_out
from fuzzypen.report.formats import csv, json
from fuzzypen.report.glance import at_a_glance, each_table, in_all_digits
from fuzzypen.report.presentations import presentation_of, problem_behind
from fuzzypen.report.style import Style, style_of
from fuzzypen.runtime.budget import Budget

FORMS = ("text", "json", "latex", "markdown", "html", "csv")
# The last try at more than the bare answer may go this far past the budget.
_LAST_TRY_SECONDS = 0.25


class Rendered(NamedTuple):
    """A result's text, and the sentences in it that say what was cut short."""

    text: str
    cut_short: tuple[str, ...]


def render(thing: object, form: str, **style: Any) -> str:
    """The text of `rendered`."""
    return rendered(thing, form, **style).text


def rendered(
    thing: object,
    form: str,
    *,
    budget: Budget | None = None,
    brief: bool = False,
    bare: bool = False,
    columns: Any = None,
    mu_values: Any = None,
    **style: Any,
) -> Rendered:
    """`thing` in one of `FORMS`.

    A `brief` solution leaves out the derivation and the table, and a `bare` one all but the answer
    and the verdict. If the whole can't be written within the `budget`, a shorter version is, and
    says so. `columns` and `mu_values` are for a solution's iteration table.
    """
    if form not in FORMS:
        raise OptionError(f"there is no format {form!r:.40}; use one of {', '.join(FORMS)}")
    if isinstance(thing, Solution):
        chosen = style_of(thing._schedule.digits, **style)
        if bare:
            thing = Working(thing, answer_last=True, restated=False, bare=True)
        elif brief:
            thing = Working(thing, brief=True)
        else:
            thing = _working(thing, form, chosen, budget, columns, mu_values)
    else:
        chosen = style_of(presentation_of(thing).digits, **style)
    chosen.require_fit(form)
    if form == "latex":
        chosen = replace(chosen, names=_phrases(thing))
    if style.get("digits") is not None:
        thing = each_table(thing, in_all_digits)
    if budget is None:
        return _written(thing, form, chosen)
    budget.doing("writing the result")
    if not isinstance(thing, Working):
        whole = budget.extended(_LAST_TRY_SECONDS).attempt(_written, thing, form, chosen)
        return whole or _written(thing, form, chosen, outline=True)
    shorter, answer = shortened(thing)
    return (
        budget.attempt(_written, thing, form, chosen)
        or budget.extended(_LAST_TRY_SECONDS).attempt(_written, shorter, form, chosen)
        or _written(answer, form, chosen)
    )


def _phrases(thing: object) -> tuple[str, ...]:
    """The names that the user gave to rows and objectives, where they are more than a symbol."""
    if (problem := problem_behind(thing)) is None:
        return ()
    rows = (c.name for c in problem.constraints if not c.is_bound)
    names = (*rows, *(objective.name for objective in problem.objectives))
    return tuple(sorted((name for name in names if not name.isidentifier()), key=len, reverse=True))


def _working(
    solution: Solution, form: str, style: Style, budget: Budget | None, columns: Any, mu_values: Any
) -> Working:
    by_cuts = form == "csv" and solution.cuts  # They stand in place of the iteration table.
    if (columns, mu_values) != (None, None):
        problem = solution.problem
        answered = solution.status in ("global", "local")
        if by_cuts or problem.letters or problem.integers or (answered and not solution._tabulate):
            raise OptionError(
                "this result shows no iteration table; leave out --columns and --mu-values"
            )
    if by_cuts:
        return Working(solution)
    asked = form == "csv" or (columns, mu_values) != (None, None)
    if not asked and (short := without_vast_working(solution)):
        return replace(short, answer_last=form in ("text", "latex"))
    if mu_values is not None:
        solution = replace(solution, _schedule=with_mu_values(mu_values, (), solution._schedule))
    if style.digits > solution._schedule.digits:
        solution = replace(solution, _schedule=replace(solution._schedule, digits=style.digits))
    working = work_out(solution, budget, derivation=form not in ("json", "csv"))
    if columns is not None:
        working = working.with_table(table_columns.chosen(working.table, columns))
    elif form == "text":
        working = working.without_asides()
    return replace(working, answer_last=form in ("text", "latex"))


def _written(thing: object, form: str, style: Style, outline: bool = False) -> Rendered:
    kind = presentation_of(thing, outline)
    if form not in ("json", "csv"):
        writer = importlib.import_module(f"fuzzypen.report.formats.{form}")
        thing = each_table(thing, lambda table: at_a_glance(table, style))
        text = writer.write(kind.blocks(thing, style), style)
    elif kind.data is None or kind.table is None:
        raise OptionError(f"this has no {form} form; use text, latex, markdown or html")
    elif form == "json":
        text = json.write(kind.data(thing), style)
    else:
        table = replace(kind.table(thing), cut_short=" ".join(kind.cut_short))
        if style.is_reciprocal:  # Its column is μ, so its remarks must speak of μ.
            style = replace(style, letters={**style.letters, "μ": "μ"})
        text = csv.write(table, style, " ".join(kind.warnings))
    return Rendered(text, kind.cut_short)
