"""Where an expression has a real value."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import sympy as sp


class DomainCondition(NamedTuple):
    """`expr` must stand in this relation to 0."""

    expr: sp.Expr
    relation: Literal[">", ">=", "!="]

    @property
    def signs(self) -> tuple[int, ...]:
        """The signs that `expr` may have."""
        return {">": (1,), ">=": (0, 1), "!=": (-1, 1)}[self.relation]


def domain_of(expr: sp.Expr) -> Iterator[DomainCondition]:
    """The conditions that each pole, root, logarithm and variable power puts on the symbols.

    >>> x, y = sp.symbols("x y")
    >>> [tuple(condition) for condition in domain_of(sp.sqrt(x) / (y - 1))]
    [(x, '>='), (y - 1, '!=')]
    """
    for part in sp.ordered(expr.atoms(sp.Pow, sp.log, sp.tan, sp.cot)):
        inner = part.args[0]
        if not part.free_symbols or not inner.free_symbols:
            continue
        if isinstance(part, sp.tan | sp.cot):
            yield DomainCondition((sp.cos if isinstance(part, sp.tan) else sp.sin)(inner), "!=")
        elif isinstance(part, sp.log) or part.exp.free_symbols:
            yield DomainCondition(inner, ">")
        elif not part.exp.is_Integer:
            yield DomainCondition(inner, ">=" if part.exp.is_positive else ">")
        elif part.exp < 0:
            yield DomainCondition(inner, "!=")
