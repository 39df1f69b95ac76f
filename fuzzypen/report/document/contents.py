"""What is said about each kind of result, and in which order."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import cast

import sympy as sp

from fuzzypen.core.derivation import Call, Column, CutShort, Line, Relation, Step, Table
from fuzzypen.core.symbols import SPELLED, alpha, mu
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.shared.braces import MOST_BRACED, braces
from fuzzypen.methods.shared.strict import strict_notes
from fuzzypen.methods.solution import Alternative, Piece, Solution, titled
from fuzzypen.model.integers import as_declared
from fuzzypen.model.problem import Constraint, Problem, ReadingWarning
from fuzzypen.numerics.wording import number_text
from fuzzypen.report.document import cases
from fuzzypen.report.document.blocks import Block, Document, Formula
from fuzzypen.report.document.families import two_way_tables
from fuzzypen.report.document.working import Working
from fuzzypen.report.math import notation as n
from fuzzypen.report.style import THEORY, Style

_MOST_VARIABLES = 24
_MOST_CONSTRAINTS = 100
_CONDITIONS_IN_A_LINE = 6
_ABRIDGED = (
    "This problem is large, so long sums and lists are shortened with …, long numbers are rounded "
    "and wide tables show their first columns. JSON has the exact values and formulas, and CSV "
    "the whole table."
)


def document_for(problem: Problem, style: Style) -> Document:
    """An empty document about a problem, abridged if the problem is large."""
    large = len(problem.variables) > _MOST_VARIABLES or len(problem.constraints) > _MOST_CONSTRAINTS
    page = Document(style, problem.variables + problem.letters, abridge=large)
    page.math.letters = frozenset(problem.letters)
    page.decimals = bool(problem._decimals)
    if problem._decimals is None and not large:  # No text says, so the numbers must.
        rows = (side for c in problem.constraints for side in (c.left, c.right))
        data = sp.Tuple(*(objective.expr for objective in problem.objectives), *rows)
        points = (point for number in problem.fuzzy_numbers for point in number.shape.entries)
        numbers = (*data.atoms(sp.Rational), *points)
        page.decimals = any(v.is_Rational and v.q > 1 and 10**20 % v.q == 0 for v in numbers)
    return page


def table_blocks(table: Table, style: Style) -> list[Block]:
    """The document of a table on its own."""
    page = Document(style, abridge=sum(c.group == "x" for c in table.columns) > _MOST_VARIABLES)
    page.table(table)
    if not (table.rows or table.caption or table.cut_short):
        page.say("The table has no rows.")
    return finished(page)


def finished(page: Document) -> list[Block]:
    """The document's blocks, with a closing note if anything was abridged."""
    if page.math.abridged:
        page.say(_ABRIDGED)
    return page.blocks


def state(page: Document, problem: Problem) -> None:
    """Add the problem as it was understood, and the notes on its reading but for the warnings."""
    page.math.as_typed = problem._decimals is not False
    page.display(_statement(page, problem))
    page.math.as_typed = False
    for note in _plain_notes(problem):
        page.say(note, "Note.")
    for variable in problem.variables + problem.letters:
        kind = "letter" if variable in problem.letters else "variable"
        if (name := SPELLED.get(variable.name, variable.name)) in THEORY:
            page.say(f"The {kind} {name} is the problem's own, and is always spelled out.", "Note.")


def _plain_notes(problem: Problem) -> list[str]:
    return [note for note in problem.notes if not isinstance(note, ReadingWarning)]


def restate(page: Document, problem: Problem) -> None:
    """As `state`, under a heading."""
    page.heading("The problem as understood")
    state(page, problem)


def _statement(page: Document, problem: Problem) -> Iterator[Formula]:
    math = page.math
    bare = [a for a in problem.letters if not any(c.has(a) for c in problem.given)]
    given = [math(part) for part in (*problem.given, *bare)]
    for k in range(0, len(given), _CONDITIONS_IN_A_LINE):
        yield Formula(n.listed(given[k : k + _CONDITIONS_IN_A_LINE]).body, "" if k else "given")
    yield from page.each(
        [number for number in problem.fuzzy_numbers if number.label],
        lambda number: Formula(n.row(math(number), n.Sign("="), math.fuzzy(number)), "let"),
    )
    for objective in problem.objectives:
        name = math.name(objective.name)
        left = n.tilde(name) if objective.expr.has(FuzzyNumber) else name
        named = n.row(left, n.Sign("="), math(objective.expr))
        yield Formula(named, objective.sense)
        if objective.goal is not None:
            yield Formula(_tolerant(page, math(objective.goal), objective.tolerance), "goal")
    for k, formula in enumerate(page.each(list(_constraints(page, problem)), lambda f: f)):
        yield replace(formula, label="" if k else "subject to")


def _constraints(page: Document, problem: Problem) -> Iterator[Formula]:
    """Each constraint with its name, but like bounds in one line."""
    bounds: dict[tuple[str, sp.Expr], list[sp.Expr]] = {}
    others = []
    constraints, declared = as_declared(problem)
    for c in constraints:
        if c.is_bound and c.left.is_Symbol and c.name.startswith(f"{c.left.name} {c.sign} "):
            bounds.setdefault((c.sign, c.right), []).append(c.left)
        else:
            others.append(c)
    yield from page.each(others, partial(_constraint, page))
    for (relation, bound), variables in bounds.items():
        names = n.listed(n.DOTS if v is None else page.math(v) for v in page.few(variables))
        yield Formula(n.row(names.body, page.line(Line("", relation, bound)).math))  # type: ignore[arg-type]
    for kind, variables in declared.items():
        names = n.listed(n.DOTS if v is None else page.math(v) for v in page.few(variables))
        yield Formula(n.row(names.body, n.Word(f" {kind}")))


def _constraint(page: Document, c: Constraint) -> Formula:
    sides = page.line(Line(c.left, cast(Relation, c.sign), c.right)).math
    if c.chance:
        measure = n.Word(c.chance.word), n.listed([sides])
        sides = n.row(*measure, n.Sign("≥"), page.math(c.chance.level))
    name = "" if c.is_bound and re.search("[<>]", c.name) else f"({c.name})"
    return Formula(_tolerant(page, sides, c.tolerance), remark=name)


def _tolerant(page: Document, math: n.Node, tolerance: sp.Expr | None) -> n.Node:
    return math if tolerance is None else n.row(math, n.Word(" tolerance "), page.math(tolerance))


def verdict(page: Document, solution: Solution, lead: str = "Verdict") -> None:
    """Add the solution's status, with its gap if it has one, its reason and any warning."""
    gap = solution.proof.gap if solution.status == "global" else None
    within = f", within a gap of {gap:.2g}" if gap else ""
    page.say(solution.reason, f"{lead}: {solution.status}{within}.")
    page.warn(solution.problem)


def answer(page: Document, solution: Solution, judged: bool = True) -> None:
    """The point, its objective and, if `judged`, the verdict; then what else the method found."""
    if solution.cases:
        cases.answer(page, solution)
        return
    if judged and page.math.abridge:
        verdict(page, solution)
    _show_point(page, solution.problem, Alternative(solution.x, solution.objective), solution)
    if judged and not page.math.abridge:
        verdict(page, solution)
    page.define_roots()
    same = solution.better == _rounds(solution)
    for words, other in (
        ("This point is feasible, and better:", None if same else solution.better),
        ("The claim is a rounding of this point:", _rounds(solution)),
    ):
        if other is not None:
            page.say(words)
            _show_point(page, solution.problem, other)
    value = solution.fuzzy_objective
    # The pieces spell out a curved optimal value.
    if solution.fuzzy_x or (value is not None and (value.has_corners or not solution.cuts[1:])):
        page.say("As fuzzy numbers, by their corner points:")
        grids, others = two_way_tables(solution.fuzzy_x)
        lines = page.each(
            list(others.items()), lambda pair: page.value(page.math(pair[0]), pair[1])
        )
        page.display(lines + _objective(page, solution.problem, solution.fuzzy_objective))
        for grid in grids:
            page.table(grid)
    _pieces(page, solution)
    if solution.cuts:
        page.table(cuts_table(solution, merged=True))
    _multipliers(page, solution.multipliers)


def _rounds(solution: Solution) -> Alternative | None:
    """The optimum that a claim rounds, unless the verdict is on that point itself."""
    return None if solution.status in ("global", "local") else solution.rounds


def _show_point(
    page: Document, problem: Problem, point: Alternative, solution: Solution | None = None
) -> None:
    """A large problem's objective comes before its variables, and its zeros are only counted."""
    grids, x = two_way_tables({v: value for v, value in point.x.items() if value is not None})
    zeros = {v for v, value in x.items() if value == 0} if page.math.abridge else set()
    values = [page.value(page.math(v), value) for v, value in x.items() if v not in zeros]
    totals = _totals(page, solution) if solution else _objective(page, problem, point.objective)
    page.display(totals + values if page.math.abridge else values + totals, define=not solution)
    for grid in grids:
        page.table(grid)
    if zeros:
        page.say("Every other variable is 0." if values or grids else "Every variable is 0.")


def _objective(page: Document, problem: Problem, value: sp.Expr | None) -> list[Formula]:
    return [] if value is None else [page.value(page.math.name(problem.objective.name), value)]


def _totals(page: Document, solution: Solution) -> list[Formula]:
    lines = _objective(page, solution.problem, solution.objective)
    if len(solution.problem.objectives) > 1 and (several := solution.details.get("objectives")):
        lines = [page.value(page.math.name(name), value) for name, value in several.items()]
    if solution.satisfaction is not None:
        degree = n.Name("λ", "λ")
        lines.append(page.value(degree, solution.satisfaction, remark="degree of satisfaction"))
    return lines


def _multipliers(page: Document, multipliers: Mapping[str, sp.Expr]) -> None:
    binding = [(name, value) for name, value in multipliers.items() if value != 0]
    if binding:
        page.say("Multipliers" + " (the others are 0)" * (len(binding) < len(multipliers)) + ":")
        page.display(page.each(binding, lambda pair: page.value(None, pair[1], f"{pair[0]}:")))


def _pieces(page: Document, solution: Solution) -> None:
    ends = {end: pieces for end, pieces in solution.pieces.items() if pieces}
    same = len(ends) == 2 and ends["lower"] == ends["upper"]
    for end, pieces in list(ends.items())[: 1 if same else 2]:
        page.say("The optimal value by α:" if same else f"The {end} end of the optimal value:")
        name: n.Node = page.math.name(solution.problem.objective.name)
        name = name if same else n.Power(name, n.Name(end[0].upper(), end[0].upper()))
        left = n.row(name, n.Fence(page.math(alpha)), n.Sign("="))
        if 1 < len(pieces) <= MOST_BRACED:
            page.display([Formula(left, cases=tuple(_piece(page, piece) for piece in pieces))])
        else:
            page.display(page.each(pieces, partial(_piece_line, page, left)))


def _piece_line(page: Document, left: n.Node, piece: Piece) -> Formula:
    value, levels = _piece(page, piece)
    unbroken = n.Product((n.row(n.Word("   "), levels),))
    return Formula(n.row(*[left] * (piece.objective is not None), value, unbroken))


def _piece(page: Document, piece: Piece) -> tuple[n.Node, n.Node]:
    """Its value, and where that holds."""
    math = page.math
    after, before = (n.Sign("<" if end else "≤") for end in (piece.open_start, piece.open_stop))
    levels = n.row(math(piece.start), after, math(alpha), before, math(piece.stop))
    if piece.start == piece.stop:
        levels = n.row(math(alpha), n.Sign("="), math(piece.start))
    value = n.Word(piece.status) if piece.objective is None else math(piece.objective)
    doubt = [n.Word(f"   ({piece.status})")] * (
        piece.objective is not None and piece.status != "global"
    )
    return value, n.row(n.Word("for "), levels, *doubt)


def cuts_table(solution: Solution, merged: bool = False) -> Table:
    """The optimal value's α-cuts. With `merged`, ends that are always equal share a column."""
    if merged and all(cut.lower == cut.upper for cut in solution.cuts):
        columns = Column("alpha", alpha), Column("objective", "optimal value")
        return Table(
            "The optimal value at each level",
            columns,
            tuple((cut.alpha, cut.lower) for cut in solution.cuts),
        )
    ends = Column("alpha", alpha), Column("lower", "lower end"), Column("upper", "upper end")
    rows = tuple((cut.alpha, cut.lower, cut.upper) for cut in solution.cuts)
    return Table("α-cuts of the optimal value", ends, rows)


def solution_blocks(working: Working, style: Style) -> list[Block]:
    """The document of a solution: the problem, the derivation and the table, and the answer."""
    solution = working.solution
    page = document_for(solution.problem, style)
    if not working.answer_last:
        _answer_section(page, working)
    if working.restated:
        restate(page, solution.problem)
    if working.steps:
        page.heading("Derivation")
        # The closing braces would stand just above the answer's.
        twice = working.answer_last and braces(solution.cases, solution.problem.objective.name)
        derive(page, working.steps[:-1] if twice else working.steps)
    table = working.table
    if table.rows and not any(table in step.tables for step in working.steps):
        page.heading(table.title)
        page.table(table, titled=False)
    if working.answer_last:
        _answer_section(page, working)
    return finished(page)


def _answer_section(page: Document, working: Working) -> None:
    solution = working.solution
    page.heading(titled(solution._title, solution.problem.fuzzy_numbers, solution.method))
    # The verdict is the last word, unless what follows it is its evidence.
    closes = working.answer_last and not (solution.cases or solution.better or _rounds(solution))
    answer(page, replace(solution, multipliers={}) if working.bare else solution, not closes)
    if working.brief and not page.math.abridge and len(solution.cases) <= MOST_BRACED:
        _formulas(page, solution)
    notes = (*solution.notes, *_plain_notes(solution.problem))
    # That the optimum breaks a strict inequality is part of the answer.
    for note in dict.fromkeys(strict_notes(solution) if working.bare else notes):
        restated = working.restated and note in solution.problem.notes
        if not restated and not isinstance(note, CutShort):
            page.say(note, "Note.")
    # The reason is shown already, and a table that has rows speaks for itself.
    elsewhere = solution.reason, working.table.cut_short * bool(working.table.rows)
    page.cut_short(*(loss for loss in working.cut_short if loss not in elsewhere))
    if closes:
        if page.math.abridged:
            page.say(_ABRIDGED)
            page.math.abridged = False
        verdict(page, solution)


def _formulas(page: Document, solution: Solution) -> None:
    """x(μ), for a display that has no derivation to hold it."""
    closed = {x: expr for x, expr in solution.path.items() if expr is not None}
    series = {x: expr for x, expr in solution.series.items() if expr is not None}
    update = solution._outcome and solution._outcome.trajectory.update
    given = (mu, sp.Symbol("lambda")) if update else (mu,)
    lines = [Line(Call(x, *given), "=", expr) for x, expr in closed.items()]
    lines += [Line(Call(x, *given), "~", expr) for x, expr in series.items() if x not in closed]
    if lines:
        start = solution.valid_from
        where = "large μ" if start is None else f"μ > {number_text(start)}"
        what = "The iterate near the update's fixed point" if update else "The penalty path"
        page.say(f"{what}, for {where}:")
        page.display(map(page.line, lines))


def derive(page: Document, steps: tuple[Step, ...]) -> None:
    """Add the steps of a derivation, numbered."""
    for number, step in enumerate(steps, 1):
        page.step(step, number)


def main_table(working: Working) -> Table:
    """What CSV holds: the cases, the cuts, the iterations, or else the answer in one row."""
    solution = working.solution
    if solution.cases:
        return cases.table(solution)
    if solution.cuts:
        return cuts_table(solution)
    if working.table.rows:
        return working.table
    x = {**solution.x, **solution.fuzzy_x}
    columns = [Column(variable.name, variable, "x") for variable in x]
    columns += [Column("objective", "objective"), Column("status", "verdict")]
    objective = solution.objective if solution.fuzzy_objective is None else solution.fuzzy_objective
    return Table("Answer", tuple(columns), ((*x.values(), objective, solution.status),))
