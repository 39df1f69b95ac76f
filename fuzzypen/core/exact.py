"""Numbers from Python as exact SymPy numbers."""

import contextlib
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

    >>> exact(0.1), exact("2/3")
    (1/10, 2/3)
    """
    if isinstance(value, sp.Rational):
        return value
    if isinstance(value, sp.Expr) and value.is_number and value.is_real:
        return value.xreplace({f: sp.Rational(str(f)) for f in value.atoms(sp.Float)})
    if isinstance(value, str | numbers.Real | Decimal) and not isinstance(value, bool):
        text = str(value).strip().replace("−", "-")
        if len(text) <= 4000 and _NUMERAL.fullmatch(text):
            fraction = Fraction(text)
            return sp.Rational(fraction.numerator, fraction.denominator)
    raise ProblemError(f"{value!r:.60} is not a finite real number; write one such as 2.5 or 1/3")


def _remember_factors(n: int, factors: Any) -> None:
    with contextlib.suppress(ValueError):
        type(factor_cache).add(factor_cache, n, factors)


# To take a root SymPy 1.14 factors partly, offers its cache of primes what is left, and raises if
# that is composite: sqrt(39999999709800800526347348003) fails. Here the cache just does without.
factor_cache.add = _remember_factors
