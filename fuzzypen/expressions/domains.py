"""Where an expression has a real value.

SymPy forgets that as it simplifies: √x² and 0·log x lose their conditions on x. So the readers keep
a `Restriction` for each function as it is written, and `lost_conditions` finds what has gone.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, NamedTuple

import sympy as sp

from fuzzypen.expressions.nonsmooth import Abs
from fuzzypen.expressions.ranges import Box, range_of
from fuzzypen.numerics.reals import sign
from fuzzypen.numerics.wording import formula_text


class DomainCondition(NamedTuple):
    """`expr` must stand in this relation to 0."""

    expr: sp.Expr
    relation: Literal[">", ">=", "!="]

    @property
    def signs(self) -> tuple[int, ...]:
        """The signs that `expr` may have."""
        return {">": (1,), ">=": (0, 1), "!=": (-1, 1)}[self.relation]

    def __str__(self) -> str:
        relation = {">": ">", ">=": "≥", "!=": "≠"}[self.relation]
        return f"{formula_text(self.expr)} {relation} 0"


class Restriction(NamedTuple):
    """The power `base`^`exponent`, unevaluated; with the exponent None, the logarithm of `base`."""

    base: sp.Expr
    exponent: sp.Expr | None

    @classmethod
    def of_call(cls, function: str, argument: sp.Expr) -> Restriction:
        """That of a function by its name. One that is defined everywhere is a first power."""
        if function in ("tan", "cot"):
            return cls((sp.cos if function == "tan" else sp.sin)(argument), sp.S.NegativeOne)
        return cls(argument, {"log": None, "sqrt": sp.S.Half}.get(function, sp.S.One))

    @property
    def condition(self) -> DomainCondition | None:
        """What the base must satisfy; None if it may be any number."""
        base, exponent = self
        if exponent is None or exponent.free_symbols:
            return DomainCondition(base, ">")
        if not exponent.is_Integer:
            return DomainCondition(base, ">=" if exponent.is_positive else ">")
        return DomainCondition(base, "!=") if exponent < 0 else None

    @property
    def is_binding(self) -> bool:
        """Whether it has a condition, and that is on some symbol."""
        return not self.base.is_number and self.condition is not None

    def substituted(self, values: Mapping[Any, sp.Expr]) -> Restriction:
        """With values for some symbols."""
        return Restriction(*(None if part is None else part.xreplace(values) for part in self))


def restrictions_of(expr: sp.Expr) -> Iterator[Restriction]:
    """Those of each pole, root, logarithm and variable power that stands in the expression."""
    for part in sp.ordered(expr.atoms(sp.Pow, sp.log, sp.tan, sp.cot)):
        call = Restriction.of_call(type(part).__name__, part.args[0])
        if (found := Restriction(*part.args) if part.is_Pow else call).is_binding:
            yield found


def conditions_of(restrictions: Iterable[Restriction]) -> Iterator[DomainCondition]:
    """The conditions of those restrictions that have one."""
    return filter(None, (restriction.condition for restriction in restrictions))


def domain_of(expr: sp.Expr) -> Iterator[DomainCondition]:
    """The conditions under which an expression has a real value, as it now stands.

    >>> x, y = sp.symbols("x y")
    >>> [tuple(condition) for condition in domain_of(sp.sqrt(x) / (y - 1))]
    [(x, '>='), (y - 1, '!=')]
    """
    return conditions_of(restrictions_of(expr))


def lost_conditions(
    wanted: Iterable[DomainCondition], kept: Iterable[DomainCondition], box: Box
) -> tuple[DomainCondition, ...]:
    """What `wanted` asks on the box beyond `kept`, as conditions ≥ 0 and ≠ 0.

    It may name a condition that follows from the others, but never omits one that doesn't.

    >>> x, y = sp.symbols("x y")
    >>> lost = lost_conditions(domain_of(sp.log(2 * x) / (x * y)), domain_of(1 / x), {})
    >>> sorted(map(str, lost))
    ['x ≥ 0', 'y ≠ 0']
    """
    known = {part for condition in kept for part in _parts(condition, box)}
    parts = dict.fromkeys(part for condition in wanted for part in _parts(condition, box))
    return tuple(part for part in parts if part not in known)


def _parts(condition: DomainCondition, box: Box) -> Iterator[DomainCondition]:
    """A condition in normal form, without what the ranges on the box already grant."""
    expr, relation = condition
    if expr.is_number:
        yield from [condition] * (sign(expr) not in condition.signs)
        return
    low, high = range_of(expr, box)
    number, rest = expr.as_content_primitive()[1].as_independent(*expr.free_symbols, as_Add=False)
    if relation != "!=" and low < 0:
        side = sign(number)
        yield DomainCondition(side * rest if side else expr, ">=")
    if relation != ">=" and low <= 0 <= high:
        if rest.is_Mul or isinstance(rest, Abs) or (rest.is_Pow and not rest.exp.is_negative):
            for factor in rest.args if rest.is_Mul else rest.args[:1]:
                yield from _parts(DomainCondition(factor, "!="), box)
        elif not sign(number):
            yield DomainCondition(expr, "!=")
        elif not (rest.is_Pow or isinstance(rest, sp.exp)):
            yield DomainCondition(-rest if rest.could_extract_minus_sign() else rest, "!=")
