"""The derivation of each component, and the table of fuzzy iterates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import Column, Line, Step, Table, late_table
from fuzzypen.core.symbols import mu
from fuzzypen.engine.explain import explain, is_small, statement
from fuzzypen.engine.program import Point, Schedule
from fuzzypen.engine.table import iteration_table
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.components.assembling import assembled
from fuzzypen.methods.components.split import Component, Outcomes, by_corner
from fuzzypen.methods.shared.fuzzy_results import enclosing, rising
from fuzzypen.model.problem import Problem
from fuzzypen.runtime.budget import Budget

FuzzyPoint = Mapping[sp.Symbol, FuzzyNumber]


def steps(outcomes: Outcomes, x: FuzzyPoint, objective: FuzzyNumber | None) -> tuple[Step, ...]:
    """Each component's program and derivation, and then their answers side by side."""
    text = (
        f"Each of the {len(outcomes)} components is a crisp program, in which every fuzzy "
        "number stands at the same one of its corners."
    )
    found = [Step("The components", text)]
    for component, outcome in outcomes.items():
        name = f"{component.name.capitalize()} component"
        own = explain(outcome) if outcome.trajectory.paths or outcome.program.integers else ()
        found.append(statement(component.program, f"{name}: the program"))
        found += [replace(s, title=f"{name}: {s.title[0].lower()}{s.title[1:]}") for s in own]
    return (*found, _summary(outcomes, x, objective))


def _summary(outcomes: Outcomes, x: FuzzyPoint, objective: FuzzyNumber | None) -> Step:
    program = next(iter(outcomes)).program
    variables = program.variables if is_small(program) else ()
    rows = []
    for component, outcome in outcomes.items():
        found = outcome.optimum
        cells = [None] * (len(variables) + 1)
        if found.x is not None and found.objective is not None and found.status != "unbounded":
            cells = [*found.x[: len(variables)], program.reported(found.objective)]
        rows.append((component.name, *cells, found.status))
    columns = (
        Column("component", "component"),
        *(Column(v.name, v, "x") for v in variables),
        Column("objective", f := program.symbol),
        Column("status", "verdict"),
    )
    table = Table("The components side by side", columns, tuple(rows))
    if objective is None:
        return Step(table.title, tables=(table,))
    text = (
        "A variable takes its corners from the components, in rising order. The objective at that "
        "fuzzy point follows by the function principle."
    )
    lines = [Line(v, "=", number) for v, number in x.items() if variables]
    return Step("The fuzzy solution", text, (*lines, Line(f, "=", objective)), (table,))


def fuzzy_iterates(
    problem: Problem, outcomes: Outcomes, schedule: Schedule, budget: Budget
) -> Table:
    """The components' tables merged into fuzzy rows, until all have met the stopping rule."""
    tables = [iteration_table(o, schedule, budget.share(0.25)) for o in outcomes.values()]
    if not all(table.rows for table in tables):
        late = any(table.cut_short for table in tables if not table.rows)
        return Table("Iterations", (), (), cut_short=late_table(0) * late)
    count = max(len(table.rows) for table in tables)
    cut_short = max(table.cut_short for table in tables if len(table.rows) == count)
    longer = replace(schedule, steps=count)
    tables = [
        table if len(table.rows) == count else iteration_table(outcome, longer, budget.share(0.5))
        for table, outcome in zip(tables, outcomes.values(), strict=True)
    ]
    rows, remarks = [], {}
    for k, cells in enumerate(zip(*(table.rows for table in tables), strict=False)):
        row, unordered = _row(problem, dict(zip(outcomes, cells, strict=True)))
        rows.append(row)
        pairs = zip(outcomes, tables, strict=True)
        said = [f"{c.name} component: {t.remarks[k]}" for c, t in pairs if k in t.remarks]
        said += ["the components are out of order, and are shown in rising order"] * unordered
        if said:
            remarks[k] = "; ".join(said)
    program = next(iter(outcomes)).program
    f, total = program.symbol, program.fresh_symbol("P")
    columns = (
        Column("mu", mu),
        *(Column(v.name, v, "x") for v in problem.variables),
        Column("objective", f),
        Column("penalized", total),
    )
    caption = (
        f"{f} is by the function principle, and {total} holds the components' penalised values."
    )
    if len(rows) < (schedule.steps or count):
        cut_short = late_table(len(rows), schedule.steps)
    return Table("Fuzzy iterates", columns, tuple(rows), remarks, caption, cut_short=cut_short)


def _row(problem: Problem, rows: Mapping[Component, Point]) -> tuple[tuple[Any, ...], bool]:
    """One fuzzy row, and whether it had to be sorted. Each of `rows` is μ, x, …, f and P."""
    level, size = next(iter(rows.values()))[0], len(problem.variables)
    points = {c: row[1 : 1 + size] for c, row in rows.items()}
    if any(None in (*points[c], row[-1]) for c, row in rows.items()):
        return (level, *[None] * (size + 2)), False
    x, objective = assembled(problem, points, [row[-2] for row in rows.values()])
    penalised = enclosing(by_corner(rows, [row[-1] for row in rows.values()]), problem)
    ordered = all(map(rising, zip(*points.values(), strict=True)))
    return (level, *x.values(), objective, penalised), not ordered
