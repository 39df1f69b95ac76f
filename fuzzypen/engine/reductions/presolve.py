"""Presolve: remove or bound the variables that have no bounds, ahead of branch and bound.

There are four rules. A variable that only its own rows hold is dropped. A subexpression whose
variables stand nowhere else becomes one variable with its range. A variable in which everything is
periodic is held to one period. A variable that a linear equality defines is eliminated.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.reductions.reduction import Reduction
from fuzzypen.expressions.coefficients import is_linear
from fuzzypen.expressions.domains import domain_of, restrictions_of
from fuzzypen.numerics.intervals import EXACT, ROUNDED
from fuzzypen.numerics.reals import sign

_VARIABLES = 30
_WAVES = (sp.sin, sp.cos, sp.tan, sp.cot)


@dataclass(frozen=True)
class Presolve(Reduction):
    """The target takes every objective value that the source does, so its lower bounds carry over.

    If the target attains its minimum, so does the source: only a closed range replaces a part,
    and no domain is lost. A point of the target is only a place to search from.
    `compiled` is the target.
    """

    compiled: CompiledProgram

    @classmethod
    def apply(cls, nlp: CompiledProgram, cut: float, centre: dict[sp.Symbol, float]) -> Presolve:
        """Accepts variables with no bound where f ≤ `cut`. Periods are taken round `centre`."""
        source, periodic = nlp.program, functools.partial(_one_period, centre=centre)
        for _ in range(nlp.size if nlp.size <= _VARIABLES and not nlp.is_boxed else 0):
            low, high = nlp.ranges(ROUNDED, cut).box
            changes = (
                change
                for rule in (_drop_unused, _replace_by_range, periodic, _eliminate)
                for j in np.flatnonzero(np.isinf(high - low))
                for change in rule(nlp.program, nlp.variables[j])
            )
            if (program := next(changes, None)) is None:
                break
            nlp = CompiledProgram(program)
        return cls(source, nlp.program, nlp)


def _rewritten(program: Program, values: dict[sp.Expr, sp.Expr], *extra: Row) -> Program:
    """The program with some parts replaced, in those variables that are left."""
    program = program.substituted(values)
    rows = (*(row for row in program.rows if row.expr != 0), *extra)
    used = program.objective.free_symbols.union(*(row.expr.free_symbols for row in rows))
    variables = [v for v in program.variables if v in used]
    variables += sorted(used - set(variables), key=lambda v: (v.name, getattr(v, "dummy_index", 0)))
    return replace(program, variables=tuple(variables), rows=rows)


def _drop_unused(program: Program, variable: sp.Symbol) -> Iterator[Program]:
    own = [row for row in program.rows if row.expr.has(variable)]
    alone = all(row.expr.free_symbols == {variable} for row in own)
    if alone and not program.objective.has(variable):
        yield _rewritten(replace(program, rows=tuple(r for r in program.rows if r not in own)), {})


def _replace_by_range(program: Program, variable: sp.Symbol) -> Iterator[Program]:
    holder = next((expr for expr in program.exprs if expr.has(variable)), sp.S.Zero)
    for part in sp.preorder_traversal(holder):
        if part.is_Symbol or not part.has(variable):
            continue
        if any(part.count(symbol) > 1 for symbol in part.free_symbols) or not _is_closed(part):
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
            yield _rewritten(program, {part: new}, *rows)


def _is_closed(part: sp.Expr) -> bool:
    """Whether a function of variables that each stand once takes the finite ends of its range."""
    exponents = (e.exp for e in part.atoms(sp.exp, sp.Pow))
    return not (any(domain_of(part)) or any(e.free_symbols for e in exponents))


def _one_period(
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
        yield _rewritten(program, {}, Row("", offset - half), Row("", -offset - half))


def _eliminate(program: Program, variable: sp.Symbol) -> Iterator[Program]:
    for row in program.rows:
        if row.equality and is_linear(row.expr):
            rate = row.expr.diff(variable)
            if sign(rate):
                written = tuple(r for expr in program.exprs for r in restrictions_of(expr))
                value = sp.expand(variable - row.expr / rate)
                changed = _rewritten(replace(program, restrictions=written), {variable: value})
                undefined = any(e.has(sp.zoo, sp.nan, sp.I) for e in changed.exprs)
                if not (undefined or changed.lost_domain):
                    yield changed
