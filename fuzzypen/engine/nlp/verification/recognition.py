"""Guessing the exact point that some digits stand for, by integer relations.

A guess counts only once `ExactPoint` has substituted it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import mul

import flint
import sympy as sp
from flint import arb

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.verification.exact_point import CLOSED, ExactPoint
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.expressions.compiled import Routine
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.number_field import (
    NumberField,
    integer_relation,
    minimal_polynomial,
    root_near,
)
from fuzzypen.numerics.reals import ball

_LONGEST = 40
_CLOSED_VARIABLES = 20


def recognised(
    nlp: CompiledProgram, x: Sequence[arb], bits: float, hint: Sequence[int]
) -> VerifiedPoint | None:
    """A feasible exact point that agrees with `x` to so many bits, if one is found."""
    if (field := NumberField.holding(x, bits)) is not None:
        field = NumberField.holding([*x, *_radicals(nlp, x)], bits) or field
        elements = [field.find(value) for value in x]
        if all(element.poly is not None for element in elements):
            if nlp.exponents and nlp.overflows(list(map(field.expression, elements))):
                return None
            return _best(ExactPoint(nlp, field, elements), hint)
    if nlp.size > _CLOSED_VARIABLES or not _is_transcendental(nlp):
        return None
    point = _closed_point(nlp, x, bits, hint)
    if point is None or nlp.overflows(point):
        return None
    return ExactPoint(nlp, CLOSED, point).verified(hint)


def verify_exact(nlp: CompiledProgram, point: Sequence[sp.Expr]) -> VerifiedPoint | None:
    """An exact point as a verified one, if it is proved feasible."""
    if nlp.overflows(point):
        return None
    bits = 0.9 * flint.ctx.prec
    x = [ball(value, flint.ctx.prec) for value in point]
    if all(value.is_Rational for value in point):
        field: NumberField | None = NumberField.holding(_radicals(nlp, x), bits) or NumberField(
            bits=bits
        )
    else:
        field = NumberField.holding([*x, *_radicals(nlp, x)], bits)
    if field is not None:
        elements = [field.constant(value) for value in point]
        if all(element.poly is not None for element in elements):
            found = _best(ExactPoint(nlp, field, elements), ())
            return found and replace(found, exact=tuple(point))
    return ExactPoint(nlp, CLOSED, point).verified()


def _best(point: ExactPoint, hint: Sequence[int]) -> VerifiedPoint | None:
    """The point verified in the field, or in SymPy where the field lacks a value that matters."""
    found = point.verified(hint)
    if found and found.stationary and found.objective is not None:
        return found
    if not _is_transcendental(point.nlp) and point.is_inside_field:
        return found
    exact = found.exact if found else [point.numbers.expression(value) for value in point.x]
    if any(value is None for value in exact):
        return found
    if found and found.stationary:
        return replace(found, objective=ExactPoint(point.nlp, CLOSED, exact).expression(0))
    return ExactPoint(point.nlp, CLOSED, exact).verified(hint) or found


def _constants(nlp: CompiledProgram) -> list[sp.Expr]:
    """The irrational numbers in a program."""
    nodes = (nlp.tape.nodes[k] for k in nlp.nodes)
    numbers = {n for node in nodes for n in (node.number, *node.weights) if not n.is_Rational}
    terms = {term.as_coeff_Mul()[1] for n in numbers for term in sp.Add.make_args(n)}
    return list(sp.ordered(terms - {sp.S.One}))


def _is_transcendental(nlp: CompiledProgram) -> bool:
    kinds = {nlp.tape.nodes[k].kind for k in nlp.nodes} - {"variable", "sum", "product", "power"}
    return bool(kinds) or any(c.has(sp.pi, sp.E, sp.Function) for c in _constants(nlp))


def _radicals(nlp: CompiledProgram, x: Sequence[arb]) -> list[arb]:
    """The roots that evaluating the program at a point takes."""
    nodes = nlp.tape.nodes
    roots = [k for k in nlp.nodes if nodes[k].kind == "power" and not nodes[k].number.is_Integer]
    values = Routine(nlp.tape, roots)(x, BALLS) if roots else []
    parts = {part for c in _constants(nlp) for part in c.atoms(sp.Pow, sp.CRootOf)}
    values += [ball(p, flint.ctx.prec) for p in sp.ordered(parts) if not p.has(sp.pi, sp.Function)]
    return [value for value in values if value.is_finite()]


def _closed_point(
    nlp: CompiledProgram, x: Sequence[arb], bits: float, rows: Sequence[int]
) -> list[sp.Expr] | None:
    """Each coordinate by itself; then from the active rows, in which it may be the last unknown."""
    constants = _constants(nlp)
    known = {}
    for symbol, value in zip(nlp.variables, x, strict=True):
        guesses = _closed_forms(nlp, value, min(bits, 500), constants)
        for guess in guesses:
            if _agrees(guess, value, bits) and len(str(guess)) <= _LONGEST:
                known[symbol] = guess
                break
    for _ in rows:
        for i in rows:
            expr = nlp.rows[i].expr
            if len(unknown := expr.free_symbols - known.keys()) == 1:
                (symbol,) = unknown
                guess = isolated(expr.xreplace(known), symbol)
                if guess is not None and _agrees(guess, x[nlp.variables.index(symbol)], bits):
                    known[symbol] = guess
    return [known[v] for v in nlp.variables] if len(known) == nlp.size else None


def isolated(expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr | None:
    """The zero of an expression in which the symbol stands once, by inverting each operation."""
    value = sp.S.Zero
    while expr != symbol:
        if expr.is_Add or expr.is_Mul:
            number, rest = expr.as_independent(symbol, as_Add=expr.is_Add)
            if rest == expr or not rest.has(symbol):
                return None
            value, expr = value - number if expr.is_Add else value / number, rest
        elif isinstance(expr, sp.exp | sp.log):
            value, expr = expr.inverse()(value), expr.args[0]
        elif expr.is_Pow and expr.exp.is_number:
            value, expr = value ** (1 / expr.exp), expr.base
        else:
            return None
    return value


def _agrees(guess: sp.Expr, value: arb, bits: float) -> bool:
    return bool(
        abs(ball(guess, flint.ctx.prec) - value) < (1 + abs(value)) * arb(2) ** -int(0.8 * bits)
    )


def _closed_forms(
    nlp: CompiledProgram, value: arb, bits: float, constants: list[sp.Expr]
) -> Iterator[sp.Expr]:
    """Guesses at a number, the simplest first. Each is nan if its kind doesn't fit."""

    def algebraic(number: arb, degree: int = 2) -> sp.Expr:
        poly = minimal_polynomial(number, bits, degree) if number.is_finite() else None
        return sp.nan if poly is None else root_near(poly, number)

    def combined(number: arb, *others: sp.Expr) -> sp.Expr:
        basis = [sp.S.One, *others]
        found = integer_relation([number, *(ball(b, flint.ctx.prec) for b in basis)], bits)
        return -sp.Add(*map(mul, found[1:], basis)) / found[0] if found else sp.nan

    kinds = {nlp.tape.nodes[k].kind for k in nlp.nodes}
    yield algebraic(value, 4)
    yield combined(value, sp.pi)
    yield combined(value, *constants[:6])
    if kinds & {"exp", "log"}:
        logarithms = [sp.log(prime) for prime in (2, 3, 5, 7)]
        yield sp.log(algebraic(value.exp()))
        yield combined(value, *logarithms)
        yield sp.exp(combined(value.log(), *logarithms))
    if kinds & {"sin", "cos"} and abs(value) < 1000:
        yield sp.atan(algebraic(value.tan())) + round(float(value / arb.pi())) * sp.pi
    for constant in constants[:3]:
        for power in map(sp.Rational, (-1, 1, -1, 1, -1), (1, 2, 2, 3, 3)):
            unit = constant**power
            yield unit * algebraic(value / ball(unit, flint.ctx.prec), 4)
