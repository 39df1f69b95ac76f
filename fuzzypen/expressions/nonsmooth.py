"""|u|, min and max of real expressions.

SymPy's own won't do. Our variables have no assumptions, so its `Abs` turns |eˣ| into exp(re x); its
`Max` compares every pair of arguments, and reorders them. These bear SymPy's names, so its printers
and `lambdify` know them, and `sympify` reads their text back as its own.
"""

from typing import Any, ClassVar

import sympy as sp

from fuzzypen.numerics.reals import sign


class Abs(sp.Function):
    """|u|. It is evaluated only on a number.

    >>> x = sp.Symbol("x")
    >>> Abs(sp.exp(x)), Abs(x - sp.pi).subs(x, 3)
    (Abs(exp(x)), -3 + pi)
    """

    @classmethod
    def eval(cls, u: sp.Expr) -> sp.Expr | None:
        """The value on a number; ||u|| is |u|."""
        if not u.is_number:
            return u if isinstance(u, Abs) else None
        side = _sign(u)
        return sp.Abs(u, evaluate=False) if side is None else side * u


class _Extreme(sp.Function):
    """The greatest argument, or the least. Repeats are dropped, and the order is kept."""

    direction: ClassVar[int]
    _of_numbers: ClassVar[Any]

    @classmethod
    def eval(cls, *given: sp.Expr) -> sp.Expr | None:
        """With nested calls opened out, and only the best of the numbers."""
        flat = dict.fromkeys(b for a in given for b in (a.args if isinstance(a, cls) else [a]))
        numbers = [a for a in flat if a.is_number]
        best = numbers[0] if numbers else None
        for number in numbers[1:]:
            side = _sign(number - best)
            if side is None:
                best = cls._of_numbers(best, number, evaluate=False)
            elif side == cls.direction:
                best = number
        kept = tuple(dict.fromkeys(best if a.is_number else a for a in flat))
        return kept[0] if len(kept) == 1 else None if kept == given else cls(*kept)


class Max(_Extreme):
    """max(a, b, …).

    >>> x = sp.Symbol("x")
    >>> Max(x, 1, Max(x, 2)), Max(x, 1).subs(x, sp.sqrt(2))
    (Max(x, 2), sqrt(2))
    """

    direction, _of_numbers = 1, sp.Max


class Min(_Extreme):
    """min(a, b, …)."""

    direction, _of_numbers = -1, sp.Min


NONSMOOTH = {"abs": Abs, "min": Min, "max": Max}


def _sign(number: sp.Expr) -> int | None:
    """None if it isn't decided, or if the number isn't real."""
    return None if number.has(sp.nan, sp.zoo, sp.I) else sign(number)
