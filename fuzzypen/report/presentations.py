"""The kinds of thing that can be shown, each with its document, its JSON and its table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from fuzzypen.analysis.audit.result import Audit
from fuzzypen.analysis.compare import Comparison
from fuzzypen.analysis.sweep import Sweep
from fuzzypen.core.derivation import Derivation, Step, Table
from fuzzypen.methods.solution import ByVariable, Case, Cases
from fuzzypen.model.problem import Problem
from fuzzypen.report.document import cases, contents, overviews
from fuzzypen.report.document.blocks import FEW_DIGITS, Block, Document
from fuzzypen.report.document.mappings import by_variable
from fuzzypen.report.document.working import Working
from fuzzypen.report.formats import json
from fuzzypen.report.formats.sympy_strings import SympyWriter
from fuzzypen.report.style import Style


@dataclass(frozen=True)
class Presentation:
    """How one kind of result becomes document blocks, JSON data and a CSV table.

    `digits` are shown unless the reader asks for others. `cut_short` says what is missing, and
    `warnings` that the problem may have been misread.
    """

    blocks: Callable[[Any, Style], list[Block]]
    data: Callable[[Any], Any] | None = None
    table: Callable[[Any], Table] | None = None
    digits: int = Style.digits
    cut_short: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def presentation_of(thing: object, outline: bool = False) -> Presentation:
    """The presentation that suits the object's type. Raises `TypeError` if there is none.

    An audit or a comparison also has an `outline`, which is quick to write.
    """
    if isinstance(thing, Working):
        writers = contents.solution_blocks, json.solution_data, contents.main_table
        return Presentation(
            *writers, cut_short=thing.cut_short, warnings=thing.solution.problem.warnings
        )
    if isinstance(thing, Table):
        losses = (thing.cut_short,) if thing.cut_short else ()
        return Presentation(contents.table_blocks, _rows, lambda table: table, thing.digits, losses)
    if isinstance(thing, Step | Derivation):
        steps = [thing] if isinstance(thing, Step) else thing
        return Presentation(_part, digits=steps[0]._digits if steps else Style.digits)
    if isinstance(thing, Problem | ByVariable):
        return Presentation(_part)
    if isinstance(thing, Case | Cases):
        return Presentation(_cases)
    if isinstance(thing, Audit):
        return Presentation(
            partial(overviews.audit_blocks, outline=outline),
            partial(overviews.audit_data, outline=outline),
            partial(overviews.audit_table, outline=outline),
            thing._digits,
            overviews.audit_losses(thing, outline),
            thing.problem.warnings,
        )
    if isinstance(thing, Comparison):
        return Presentation(
            partial(overviews.comparison_blocks, outline=outline),
            partial(overviews.comparison_data, outline=outline),
            type(thing).table,
            FEW_DIGITS,
            overviews.comparison_losses(thing, outline),
            thing.problem.warnings,
        )
    if isinstance(thing, Sweep):
        return Presentation(
            overviews.sweep_blocks,
            overviews.sweep_data,
            Sweep.table,
            thing._digits,
            thing._cut_short,
            thing.problem.warnings,
        )
    raise TypeError(f"a {type(thing).__name__} can't be rendered")


def problem_behind(thing: object) -> Problem | None:
    """The problem that a result, or a part of a derivation, is about."""
    part = (
        thing[0] if isinstance(thing, Derivation) and thing else getattr(thing, "solution", thing)
    )
    found = getattr(part, "problem", getattr(part, "_problem", part))
    return found if isinstance(found, Problem) else None


def _rows(table: Table) -> list[json.Object]:
    """A list has no keys of its own, so its last row says if it was cut short."""
    rows = json.table_data(table, SympyWriter())
    if table.cut_short:
        rows[-1:] = [(rows[-1] if rows else {}) | {"cut_short": table.cut_short}]
    return rows


def _cases(thing: Case | Cases, style: Style) -> list[Block]:
    page = Document(style)
    cases.listing(page, [thing] if isinstance(thing, Case) else thing, "objective")
    return page.blocks


def _part(thing: Problem | Step | Derivation | ByVariable[Any], style: Style) -> list[Block]:
    problem = problem_behind(thing)
    page = Document(style) if problem is None else contents.document_for(problem, style)
    if isinstance(thing, Problem):
        contents.state(page, thing)
        page.warn(thing)
    elif isinstance(thing, ByVariable):
        by_variable(page, thing)
    elif isinstance(thing, Step):
        page.step(thing)
    elif thing:
        contents.derive(page, thing)
    else:
        page.say("There is no derivation.")
    return contents.finished(page)
