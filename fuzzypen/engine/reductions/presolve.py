"""Removing unbounded variables before branch and bound, without raising the least objective.

Four things make a variable unbounded harmlessly: nothing else depends on it, a linear equality
defines it, it stands only inside one subexpression whose range can take its place, or everything
is periodic in it.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import sympy as sp

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.program import Program, Row
from fuzzypen.numerics.intervals import EXACT, ROUNDED
from fuzzypen.numerics.reals import sign

_VARIABLES = 30
_WAVES = (sp.sin, sp.cos, sp.tan, sp.cot)


def presolved(nlp: CompiledProgram, cut: float, centre: dict[sp.Symbol, float]) -> CompiledProgram:
    """A task that reaches every objective that this one does. Periods are taken round `centre`."""
    for _ in range(nlp.size if nlp.size <= _VARIABLES else 0):
        low, high = nlp.ranges(ROUNDED, cut).box
        endless = [v for v, w in zip(nlp.variables, (high - low)[:, 0], strict=True) if np.isinf(w)]
        changes = (
            change
            for rule in (_idle, _lone, functools.partial(_periodic, centre=centre), _defined)
            for variable in endless
            for change in rule(nlp.program, variable)
        )
        if (program := next(changes, None)) is None:
            break
        nlp = CompiledProgram(program)
    return nlp


def substituted(program: Program, values: dict[sp.Expr, sp.Expr], *extra: Row) -> Program:
    """The program with some parts replaced, in those variables that are left."""
    objective = program.objective.xreplace(values)
    rows = [replace(row, expr=row.expr.xreplace(values)) for row in program.rows]
    rows = [row for row in rows if row.expr != 0] + list(extra)
    used = objective.free_symbols.union(*(row.expr.free_symbols for row in rows))
    variables = [v for v in program.variables if v in used]
    variables += sorted(used - set(variables), key=lambda v: (v.name, getattr(v, "dummy_index", 0)))
    return Program(tuple(variables), objective, tuple(rows), program.maximised)


def _idle(program: Program, variable: sp.Symbol) -> Iterator[Program]:
    own = [row for row in program.rows if row.expr.has(variable)]
    alone = all(row.expr.free_symbols == {variable} for row in own)
    if alone and not program.objective.has(variable):
        yield substituted(replace(program, rows=tuple(r for r in program.rows if r not in own)), {})


def _lone(program: Program, variable: sp.Symbol) -> Iterator[Program]:
    holder = next((expr for expr in program.exprs if expr.has(variable)), sp.S.Zero)
    for part in sp.preorder_traversal(holder):
        if part.is_Symbol or not part.has(variable):
            continue
        if any(part.count(symbol) > 1 for symbol in part.free_symbols):
            continue
        new = sp.Dummy("range")
        if any(e.xreplace({part: new}).has(*part.free_symbols) for e in program.exprs):
            continue
        alone = CompiledProgram(Program(tuple(sp.ordered(part.free_symbols)), part))
        (low,), (high,) = alone.ranges(EXACT)[alone.outputs[0]]
        rows = [
            Row("", side * (new - sp.S(end)))
            for side, end in ((-1, low), (1, high))
            if abs(end) < np.inf
        ]
        if len(rows) == 2 or len(part.free_symbols) > 1:
            yield substituted(program, {part: new}, *rows)


def _periodic(
    program: Program, variable: sp.Symbol, centre: dict[sp.Symbol, float]
) -> Iterator[Program]:
    waves = {w for e in program.exprs for w in e.atoms(*_WAVES) if w.has(variable)}
    hidden = {wave: sp.Dummy() for wave in waves}
    if not waves or any(expr.xreplace(hidden).has(variable) for expr in program.exprs):
        return
    rates = [wave.args[0].diff(variable) for wave in sp.ordered(waves)]
    ratios = [rate / rates[0] for rate in rates]
    if rates[0].is_number and all(ratio.is_Rational for ratio in ratios):
        half = sp.pi * sp.ilcm(1, *(ratio.q for ratio in ratios)) / abs(rates[0])
        offset = variable - sp.Rational(centre.get(variable, 0))
        yield substituted(program, {}, Row("", offset - half), Row("", -offset - half))


def _defined(program: Program, variable: sp.Symbol) -> Iterator[Program]:
    for row in program.rows:
        if row.equality and all(row.expr.diff(v).is_number for v in row.expr.free_symbols):
            rate = row.expr.diff(variable)
            if sign(rate):
                changed = substituted(program, {variable: sp.expand(variable - row.expr / rate)})
                if not any(e.has(sp.zoo, sp.nan, sp.I) for e in changed.exprs):
                    yield changed
