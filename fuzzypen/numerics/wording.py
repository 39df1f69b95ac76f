"""Numbers, points and lists as they stand inside a sentence."""

from collections.abc import Sequence

import sympy as sp

from fuzzypen.numerics.reals import approximate

_LISTED = 8


def number_text(value: sp.Expr) -> str:
    """The exact number where that is short, else '≈' and seven digits.

    >>> number_text(sp.Rational(10, 7)), number_text(sp.sqrt(2)), number_text(sp.S(3) ** -60)
    ('10/7', 'sqrt(2)', '≈2.358982e-29')
    """
    short = all(max(abs(r.p), r.q) < 10**9 for r in value.atoms(sp.Rational))
    if short and not value.has(sp.Float, sp.CRootOf) and len(str(value)) <= 24:
        return formula_text(value)
    return f"≈{sp.sstr(sp.Float(approximate(value, 20), 7), full_prec=False, min=-5, max=9)}"


def formula_text(expr: sp.Expr) -> str:
    """An expression with ^ for its powers."""
    return str(expr).replace("**", "^")


def point_text(point: Sequence[sp.Expr]) -> str:
    """A point in brackets, cut short after its first eight coordinates."""
    shown = ", ".join(map(number_text, point[:_LISTED]))
    return f"({shown}{', …' if len(point) > _LISTED else ''})"


def listed(items: Sequence[str], most: int = _LISTED) -> str:
    """Words joined by commas and 'and', cut short after eight, or after `most`.

    >>> listed(["a", "b", "c"])
    'a, b and c'
    """
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
