"""Numbers and formulas as text that is the same on every machine."""

import re
from collections.abc import Iterable
from decimal import Decimal

import sympy as sp

import fuzzypen as fp

_LETTERS = {"alpha": "α", "beta": "β", "lambda": "λ", "mu": "μ"}


def decimal(value: sp.Expr, places: int) -> str:
    """Rounded to so many places. Zeros at the end are left out only if nothing was rounded away."""
    scaled = sp.Rational(value if value.is_Number else value.evalf(60)) * 10**places
    text = f"{Decimal(f'{round(scaled)}e-{places}'):f}"
    if scaled.is_Integer and "." in text:
        text = text.rstrip("0").rstrip(".")
    return text.replace("-", "−")


def significant(value: sp.Expr, digits: int = 2) -> str:
    return f"{float(value):.{digits - 1}e}".replace("e-0", "e-").replace("-", "−")


def plain(value: object) -> str:
    """An exact number or a formula; a decimal where that is short, or the value is only numeric."""
    if isinstance(value, fp.FuzzyNumber):
        return point(value.points)
    if not isinstance(value, sp.Expr):
        return str(value)
    if value.is_Rational and 1000 % value.q == 0:
        return decimal(value, 3)
    if value.has(sp.Float, sp.CRootOf):
        return decimal(value, 8)
    text = re.sub(r"sqrt\((\d+)\)", r"√\1", sp.sstr(value, order="rev-lex"))
    text = re.sub("|".join(_LETTERS), lambda match: _LETTERS[match[0]], text)
    return (
        re.sub(r"(?<=\d)\*(?=\D)", "", text.replace("**", "^")).replace("*", "·").replace("-", "−")
    )


def point(values: Iterable[object]) -> str:
    return f"({', '.join(map(plain, values))})"


def beside(cell: fp.AuditCell) -> str:
    """The computed value with two more places than the printed one, and three digits at least."""
    value, printed = cell.computed, re.fullmatch(r"-?\d*(?:\.(\d+))?", cell.printed)
    if not isinstance(value, sp.Expr) or value.free_symbols or not printed:
        return "none" if value is None else plain(value)
    places = len(printed[1] or "") + 2
    while value != 0 and abs(value.evalf(30)) * 10**places < 100 and places < 16:
        places += 1
    return decimal(value, places)


def equation(left: str, right: sp.Expr, letter: str = r"\mu") -> str:
    return f"{left} = {tex(right, letter)}"


def tex(expr: sp.Expr, letter: str = r"\mu") -> str:
    return sp.latex(expr, symbol_names={fp.mu: letter})
