"""Numbers from Python as exact SymPy numbers."""

import contextlib
import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy.ntheory.factor_ import factor_cache

from fuzzypen.errors import ProblemError

_NUMERAL = re.compile(r"[+-]?(\d+/0*[1-9]\d*|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?)", re.ASCII)


def exact(value: Any) -> sp.Expr:
    """A real number as an exact SymPy number. A float means the decimal that it prints as.

    >>> exact(0.1), exact("2/3"), exact(2 / 3)
    (1/10, 2/3, 2/3)
    """
    if isinstance(value, sp.Rational):
        return value
    if type(value) is int and value.bit_length() < 64:
        return sp.Integer(value)
    if isinstance(value, sp.Expr) and value.is_number and value.is_real:
        floats = value.atoms(sp.Float)
        return value.xreplace({f: intended_fraction(f) or sp.Rational(str(f)) for f in floats})
    if isinstance(value, float) and (fraction := intended_fraction(value)):
        return fraction
    if isinstance(value, str | numbers.Real | Decimal) and not isinstance(value, bool):
        text = str(value).strip().replace("−", "-")
        if len(text) <= 4000 and _NUMERAL.fullmatch(text):
            return sp.Rational(*Fraction(text).as_integer_ratio())
    raise ProblemError(f"{value!r:.60} is not a finite real number; write one such as 2.5 or 1/3")


def intended_fraction(value: float | sp.Float) -> sp.Rational | None:
    """The fraction that Python has divided out, as 1/3 in `x >= 1/3`, if the float is such a one.

    It must need 15 digits or more, and lie within two roundings of a p/q with p·q below 10¹⁰. An
    arbitrary float does so about once in ten thousand times, and then moves by no more than that.
    """
    number = float(value)
    if (
        getattr(value, "_prec", 53) != 53
        or not math.isfinite(number)
        or float(f"{number:.14g}") == number
    ):
        return None
    p, q = Fraction(number).limit_denominator(10**6).as_integer_ratio()
    near = abs(p / q - number) <= 2 * math.ulp(number)
    return sp.Rational(p, q) if near and 0 < abs(p) * q < 10**10 else None


def _remember_factors(n: int, factors: Any) -> None:
    with contextlib.suppress(ValueError):
        type(factor_cache).add(factor_cache, n, factors)


# To take a root SymPy 1.14 factors partly, offers its cache of primes what is left, and raises if
# that is composite: sqrt(39999999709800800526347348003) fails. Here the cache just does without.
factor_cache.add = _remember_factors
