"""What follows from conditions on real letters, decided by Z3's procedure for polynomials.

A root is a new unknown with its equation, so conditions in radicals are decided too. A logarithm,
an exponential or π is an unknown of which only a few inequalities are known: what is proved of it
is true, and an example is checked before it is returned. Where a formula has no value, a relation
in it may be taken as true or false, so a caller states its domain beside it.
"""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Iterable, Mapping
from typing import Any

import flint
import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from fuzzypen.numerics import reals
from fuzzypen.numerics.comparisons import Undecided
from fuzzypen.numerics.number_field import root_near
from fuzzypen.runtime.budget import Budget

Values = Mapping[sp.Symbol, sp.Expr]

SIGNS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
"""The signs of left − right that each relation allows."""

_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_SECONDS, _HIGHEST_ROOT = 2.0, 12


def holds(condition: Boolean, values: Values) -> bool:
    """Whether a condition is proved true at these numbers. A relation with no value is false.

    >>> a = sp.Symbol("a")
    >>> holds((a > 1) & (a**2 <= 2), {a: sp.sqrt(2)}), holds(sp.log(a) < 1, {a: -sp.S.One})
    (True, False)
    """
    if isinstance(condition, Relational):
        value = (condition.lhs - condition.rhs).xreplace(values)
        real = not value.has(sp.zoo, sp.nan, sp.I, sp.oo, -sp.oo)
        return real and reals.sign(value) in SIGNS[condition.rel_op]
    if isinstance(condition, sp.And | sp.Or):
        parts = (holds(part, values) for part in condition.args)
        return all(parts) if isinstance(condition, sp.And) else any(parts)
    if isinstance(condition, sp.Not):
        return not holds(condition.args[0], values)
    return bool(condition)


class Assumptions:
    """Conditions on letters. Each question gets a few seconds, and never outlasts the budget.

    >>> h, u = sp.symbols("h u")
    >>> given = Assumptions([h > u, u > 0])
    >>> given.proves(sp.sqrt(h) > sp.sqrt(u)), given.signs(h - 2 * u), given.signs(u - h)
    (True, {0, 1, -1}, {-1})
    """

    def __init__(self, conditions: Iterable[Boolean] = (), budget: Budget | None = None) -> None:
        self.conditions, self.budget = tuple(conditions), budget or Budget()
        self._signs: dict[sp.Expr, set[int]] = {}
        self._wider: Assumptions | None = None

    @functools.cached_property
    def _encoder(self) -> _Encoder:
        return self._wider._encoder if self._wider else _Encoder()

    def where(self, *conditions: Boolean) -> Assumptions:
        """These assumptions and some more."""
        narrower = Assumptions((*self.conditions, *conditions), self.budget)
        narrower._wider = self
        return narrower

    def proves(self, claim: Boolean, seconds: float = _SECONDS) -> bool:
        """Whether the claim is proved wherever the conditions hold."""
        return self.rule_out(sp.Not(claim, evaluate=False), seconds=seconds)

    def rule_out(self, *conditions: Boolean, seconds: float = _SECONDS) -> bool:
        """Whether these are proved never to hold together with the assumptions."""
        return self._checked(conditions, seconds)[0] == "unsat"

    def signs(self, expr: sp.Expr) -> set[int]:
        """The signs of an expression that aren't ruled out."""
        if expr not in self._signs:
            known = reals.sign(expr) if expr.is_number else None
            found = self._wider.signs(expr) if self._wider else {-1, 0, 1}
            if known is not None:
                found = {known}
            elif len(found) > 1:
                tests = {-1: sp.Lt, 0: sp.Eq, 1: sp.Gt}
                found = {s for s in found if not self.rule_out(tests[s](expr, 0, evaluate=False))}
            self._signs[expr] = found
        return self._signs[expr]

    def example(
        self, letters: Iterable[sp.Symbol], *conditions: Boolean, seconds: float = _SECONDS
    ) -> Values | None:
        """Values at which these hold too; None if there are none. Raises `Undecided`."""
        answer, solver = self._checked(conditions, seconds)
        if answer == "unsat":
            return None
        if answer == "sat":
            model, everything = solver.model(), (*self.conditions, *conditions)
            symbols = sp.Tuple(*everything, *letters).free_symbols
            values = {a: _number(model.eval(self._encoder.term(a)[0], True)) for a in symbols}
            if all(holds(condition, values) for condition in everything):
                return {letter: values[letter] for letter in letters}
        raise Undecided

    def _checked(self, conditions: Iterable[Boolean], seconds: float) -> tuple[str, Any]:
        self.budget.check()
        encoder = self._encoder
        encoded = [encoder.formula(condition) for condition in (*self.conditions, *conditions)]
        unknowns = frozenset().union(*(used for _, used in encoded))
        if unknowns:
            solver = encoder.z3.Tactic("qfnra-nlsat", encoder.context).solver()
        else:  # The simplex method is far quicker where all is linear.
            solver = encoder.z3.SimpleSolver(encoder.context)
        solver.set("timeout", math.ceil(1000 * min(seconds, self.budget.remaining)) + 1)
        solver.add(*(part for part, _ in encoded))
        solver.add(*(axiom for key, axiom in encoder.axioms.items() if key in unknowns))
        return str(solver.check()), solver


def _number(value: Any) -> sp.Expr:
    if not hasattr(value, "poly"):
        return sp.Rational(value.numerator_as_long(), value.denominator_as_long())
    poly = flint.fmpq_poly([reals.to_fmpq(_number(c)) for c in value.poly()])
    with flint.ctx.workprec(200):
        near = reals.ball(_number(value.approx(50)), 200)
        factor = min((f for f, _ in poly.factor()[1]), key=lambda f: abs(f.numer()(near)).mid())
        return root_near(factor, near)


_Encoded = tuple[Any, frozenset[sp.Expr]]
"""A term or a formula of Z3, and its parts that aren't linear. Some of those have axioms."""


class _Encoder:
    """It has a context of its own, since Z3's are not to be shared between threads."""

    def __init__(self) -> None:
        import z3

        self.z3, self.context = z3, z3.Context()
        self.axioms: dict[sp.Expr, Any] = {}
        self._known: dict[sp.Basic, _Encoded] = {}

    def formula(self, condition: Boolean) -> _Encoded:
        if condition not in self._known:
            self._known[condition] = self._formula(condition)
        return self._known[condition]

    def term(self, expr: sp.Expr) -> _Encoded:
        if expr not in self._known:
            self._known[expr] = self._term(expr)
        return self._known[expr]

    def _formula(self, condition: Boolean) -> _Encoded:
        if isinstance(condition, Relational):
            top, bottom = sp.together(condition.lhs - condition.rhs).as_numer_denom()
            (a, b), used = _gathered(map(self.term, (top, bottom)))
            signed = a if condition.rel_op in ("==", "!=") else a * b
            return _RELATIONS[condition.rel_op](signed, 0), used | bottom.free_symbols
        if condition in (sp.true, sp.false):
            return self.z3.BoolVal(bool(condition), self.context), frozenset()
        parts, used = _gathered(map(self.formula, condition.args))
        return getattr(self.z3, type(condition).__name__)(*parts), used

    def _term(self, expr: sp.Expr) -> _Encoded:
        if expr.is_Rational:
            return self.z3.RatVal(expr.p, expr.q, self.context), frozenset()
        if expr.is_Add or expr.is_Mul:
            parts, used = _gathered(map(self.term, expr.args))
            used |= {expr} if expr.as_coeff_Mul()[1].is_Mul else set()
            return functools.reduce(operator.add if expr.is_Add else operator.mul, parts), used
        base, exponent = expr.as_base_exp()
        if expr.is_Pow and exponent.is_Rational and exponent.q <= _HIGHEST_ROOT:
            root = base if exponent.q == 1 else sp.Pow(base, sp.S.One / exponent.q, evaluate=False)
            unit = root if exponent > 0 else sp.Pow(root, -1, evaluate=False)
            if exponent != -1 and exponent.p != 1:
                part, used = self.term(unit)
                return _power(part, abs(exponent.p)), used | {expr}
        t = self.z3.FreshReal("t", self.context)
        if expr.is_Symbol:
            return t, frozenset()
        arguments = () if isinstance(expr, sp.CRootOf) else expr.args
        parts, used = _gathered(map(self.term, arguments))
        self.axioms[expr] = self.z3.And(*self._axioms(expr, t, parts), self.context)
        return t, used | {expr}

    def _axioms(self, expr: sp.Expr, t: Any, parts: list[Any]) -> list[Any]:
        """What is known of the unknown t that stands for `expr`, whose arguments are `parts`."""
        implies, u, name = self.z3.Implies, parts[0] if parts else t, type(expr).__name__
        if expr.is_Pow and expr.exp == -1:
            return [implies(u != 0, t * u == 1)]
        if expr.is_Pow and expr.exp.is_Rational and expr.exp.p == 1 and expr.exp.q <= _HIGHEST_ROOT:
            return [t >= 0, implies(u >= 0, _power(t, expr.exp.q) == u)]
        if expr.is_number and (enclosure := reals.ball(expr, 40)).is_finite():
            ends = (
                reals.from_fmpq(reals.midpoint(e)) for e in (enclosure.lower(), enclosure.upper())
            )
            low, high = (self.term(end)[0] for end in ends)
            return [low <= t, t <= high]
        if expr.is_Pow:
            rises = (u - 1) * parts[1]
            return [t >= 0, implies(u > 0, self.z3.And(t > 0, *_same_sign(t - 1, rises)))]
        if name == "exp":
            return [t > 0, t >= 1 + u, *_same_sign(t - 1, u)]
        if name == "log":
            return [implies(u > 0, self.z3.And(t <= u - 1, *_same_sign(t, u - 1)))]
        if name in ("Abs", "Max", "Min"):
            pieces, side = [u, -u] if name == "Abs" else parts, -1 if name == "Min" else 1
            return [self.z3.Or(*(t == p for p in pieces)), *(side * (t - p) >= 0 for p in pieces)]
        return [t >= -1, t <= 1] if name in ("sin", "cos") else []


def _gathered(encoded: Iterable[_Encoded]) -> tuple[list[Any], frozenset[sp.Expr]]:
    pairs = list(encoded)
    return [part for part, _ in pairs], frozenset().union(*(used for _, used in pairs))


def _power(term: Any, exponent: int) -> Any:
    return functools.reduce(operator.mul, [term] * exponent)


def _same_sign(a: Any, b: Any) -> list[Any]:
    return [(a > 0) == (b > 0), (a < 0) == (b < 0)]
