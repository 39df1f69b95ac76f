"""|u|, min and max of real expressions.

SymPy's own won't do. Our variables have no assumptions, so its `Abs` turns |eˣ| into exp(re x); its
`Max` compares every pair of arguments, and reorders them. These bear SymPy's names, so its printers
and `lambdify` know them, and `sympify` reads their text back as its own.
"""

from typing import Any, ClassVar

import sympy as sp

from fuzzypen.numerics.reals import sign as sign_of


class Kink(sp.Function):
    """The greatest of its `pieces` if `direction` is 1, and the least if it is −1.

    Its derivative holds wherever one piece alone is the extreme one.
    """

    direction: ClassVar[int] = 1

    @property
    def pieces(self) -> tuple[sp.Expr, ...]:
        """The formulas among which it chooses."""
        return tuple(self.args)


class sign(sp.Function):
    """The sign of u, for the derivatives of the others."""

    @classmethod
    def eval(cls, u: sp.Expr) -> sp.Expr | None:
        """The value on a number."""
        side = _sign(u) if u.is_number else None
        return None if side is None else sp.Integer(side)


class Abs(Kink):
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
        if not _is_real(u):
            return sp.nan
        side = _sign(u)
        return sp.Abs(u, evaluate=False) if side is None else side * u

    @property
    def pieces(self) -> tuple[sp.Expr, ...]:
        return self.args[0], -self.args[0]

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        """The derivative by u."""
        return sign(self.args[0])


class _Extreme(Kink):
    """The greatest argument, or the least. Repeats are dropped, and the order is kept."""

    _of_numbers: ClassVar[Any]

    @classmethod
    def eval(cls, *given: sp.Expr) -> sp.Expr | None:
        """With nested calls opened out, and only the best of the numbers."""
        flat = dict.fromkeys(b for a in given for b in (a.args if isinstance(a, cls) else [a]))
        numbers = [a for a in flat if a.is_number]
        if not all(map(_is_real, numbers)):
            return sp.nan
        best = numbers[0] if numbers else None
        for number in numbers[1:]:
            side = _sign(number - best)
            if side is None:
                best = cls._of_numbers(best, number, evaluate=False)
            elif side == cls.direction:
                best = number
        kept = tuple(dict.fromkeys(best if a.is_number else a for a in flat))
        return kept[0] if len(kept) == 1 else None if kept == given else cls(*kept)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        """The derivative by one argument: 1 where that is the extreme one, and else 0."""
        others = list(self.args)
        lead = others.pop(argindex - 1) - self.func(*others)
        return (1 + self.direction * sign(lead)) / 2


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
AS_SYMPY = {Abs: sp.Abs, Min: sp.Min, Max: sp.Max}


def _is_real(number: sp.Expr) -> bool:
    return not number.has(sp.nan, sp.zoo, sp.I) and number.is_extended_real is not False


def _sign(number: sp.Expr) -> int | None:
    return int(sp.sign(number)) if number.is_Number and number is not sp.nan else sign_of(number)
