"""SymPy's arithmetic, refused before it can run away.

SymPy evaluates as it builds: 9**9**9 and exp(10**9*log(9)) would never return. So each operation
is sized up first. Nothing here expands a product or a power of a sum.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import sympy as sp

from fuzzypen import limits
from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.model.source import brief

FUNCTIONS = {"exp": sp.exp, "log": sp.log, "sin": sp.sin, "cos": sp.cos, "tan": sp.tan}

_BITS = math.ceil(limits.NUMBER_DIGITS * math.log2(10)) + 1
# To take the power p/q of a rational, SymPy may raise its factors to the power p.
_RADICAND_BITS = 30_000


def _too_large() -> LimitError:
    return LimitError(
        f"a number is past the limit on size, {limits.NUMBER_DIGITS} digits; rescale the problem"
    )


def too_high() -> LimitError:
    return LimitError(f"a power is past the limit on degree, {limits.DEGREE}; use a lower one")


def too_deep() -> LimitError:
    return LimitError(
        f"an expression is past the limit on nesting, {limits.NESTING} deep; write it flatter"
    )


@functools.lru_cache(maxsize=4096)
def numeral(text: str) -> sp.Rational:
    """A decimal as an exact rational.

    >>> numeral("-2.5e-3")
    -1/400
    """
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    if len(whole + decimals) > limits.NUMBER_DIGITS + 1 or len(exponent) > 8:
        raise _too_large()
    shift = int(exponent or 0) - len(decimals)
    if abs(shift) > limits.NUMBER_DIGITS:
        raise _too_large()
    return sized(sp.Rational(int(whole + decimals) * 10 ** max(shift, 0), 10 ** max(-shift, 0)))


def _bits(value: sp.Rational) -> int:
    return max(value.p.bit_length(), value.q.bit_length())


def sized(value: sp.Expr) -> sp.Expr:
    """The value, if the coefficient of each of its terms is within the limit."""
    for term in sp.Add.make_args(value):
        coefficient = term.args[0] if term.is_Mul else term
        if coefficient.is_Rational and _bits(coefficient) > _BITS:
            raise _too_large()
    return value


def add(terms: Sequence[sp.Expr]) -> sp.Expr:
    return sized(sp.Add(*terms))


def multiply(factors: Sequence[sp.Expr]) -> sp.Expr:
    return sized(sp.Mul(*factors))


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    return sized(sp.Pow(base, exponent))


def call(name: str, argument: sp.Expr) -> sp.Expr:
    return power(argument, sp.S.Half) if name == "sqrt" else FUNCTIONS[name](argument)
