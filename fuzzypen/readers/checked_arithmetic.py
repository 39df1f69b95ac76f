"""SymPy's arithmetic, with errors for results that would be too large or not real.

SymPy evaluates as it builds: 9**9**9 and exp(10**9*log(9)) would never return. So the size of each
result is estimated first. Nothing here expands a product or a power of a sum.
"""

import functools
import math
from collections.abc import Sequence
from itertools import chain

import sympy as sp
from flint import fmpq

from fuzzypen.core import input_limits
from fuzzypen.core.sums import Monomial, Side, difference, expr_of, side_of, terms_of
from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.expressions.nonsmooth import NONSMOOTH
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.numerics.reals import from_fmpq
from fuzzypen.readers.text.source import brief

FUNCTIONS = {"exp": sp.exp, "log": sp.log, "sin": sp.sin, "cos": sp.cos, "tan": sp.tan}

_LONG_SUM = 12
_LINEAR = {(), (sp.Symbol,), (FuzzyNumber,), (sp.Symbol, FuzzyNumber)}
_BITS = math.ceil(input_limits.NUMBER_DIGITS * math.log2(10)) + 1
# To take the power p/q of a rational, SymPy may raise its factors to the power p, or q − p.
_RADICAND_BITS = 20_000


def _too_large() -> LimitError:
    return LimitError(
        f"a number is past the limit on size, {input_limits.NUMBER_DIGITS} digits; "
        "rescale the problem"
    )


def _too_high() -> LimitError:
    return LimitError(
        f"a power is past the limit on degree, {input_limits.DEGREE}; use a lower one"
    )


def too_deep() -> LimitError:
    """The error for an expression that is nested past the limit."""
    return LimitError(
        f"an expression is past the limit on nesting, {input_limits.NESTING} deep; write it flatter"
    )


@functools.lru_cache(maxsize=4096)
def numeral(text: str) -> sp.Rational:
    """A decimal as an exact rational.

    >>> numeral("-2.5e-3")
    -1/400
    """
    return from_fmpq(fraction(text))


def fraction(text: str) -> fmpq:
    """`numeral`, as a rational of FLINT's."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    if len(digits := whole + decimals) > input_limits.NUMBER_DIGITS + 2 or len(exponent) > 8:
        raise _too_large()
    shift = int(exponent or 0) - len(decimals)
    if abs(shift) > 2 * input_limits.NUMBER_DIGITS:
        raise _too_large()
    value = fmpq(int(digits), 10**-shift) if shift < 0 else fmpq(int(digits) * 10**shift)
    if value.height_bits() > _BITS:
        raise _too_large()
    return value


def _bits(value: sp.Rational) -> int:
    return max(value.p.bit_length(), value.q.bit_length())


def _coefficient(term: sp.Expr) -> sp.Rational:
    first = term.args[0] if term.is_Mul else term
    return first if first.is_Rational else sp.S.One


def sized(value: sp.Expr) -> sp.Expr:
    """The value, if the coefficient of each of its terms is within the limit."""
    if any(_bits(_coefficient(term)) > _BITS for term in sp.Add.make_args(value)):
        raise _too_large()
    return value


def total(terms: Sequence[Side]) -> Side:
    """As `add`, but a sum of linear terms that are all unlike is left as its coefficients."""
    found: dict[Monomial, fmpq] = {}
    count = 0
    for monomial, coefficient in chain.from_iterable(map(terms_of, terms)):
        if coefficient:
            found[monomial], count = coefficient, count + 1
        linear = tuple(map(type, monomial)) in _LINEAR
        if not linear or len(found) < count or coefficient.height_bits() > _BITS:
            return add([*map(expr_of, terms)])
    return side_of(found)


def add(terms: Sequence[sp.Expr]) -> sp.Expr:
    """The sum, unless a coefficient grows past the limit."""
    # SymPy sorts the terms with a slow comparison, but needs few when they are nearly in order.
    terms = sorted(terms, key=_presort_key)
    if sum(_coefficient(term).q.bit_length() - 1 for term in terms) > 20 * _BITS:
        # The common denominator may be vast, so the sum is sized as it grows.
        half = len(terms) // 2
        terms = [add(terms[:half]), add(terms[half:])]
    if len(terms) > _LONG_SUM and all(map(_is_plain, terms)):
        return sized(difference(sp.Add._from_args(terms, True), sp.S.Zero, {}))
    return sized(sp.Add(*terms))


def _is_plain(term: sp.Expr) -> bool:
    return all(part.is_Rational or type(part) is sp.Symbol for part in sp.Mul.make_args(term))


def _presort_key(term: sp.Expr) -> tuple[int, str]:
    args = term.args
    first = args[0] if args else term
    return len(args), first.name if first.is_Symbol else ""


def multiply(factors: Sequence[sp.Expr]) -> sp.Expr:
    """The product, unless its coefficient, its degree or a radicand would be past the limit."""
    if (term := _linear_term(factors)) is not None:
        return term
    if sum(_bits(_coefficient(factor)) - 1 for factor in factors) > 4 * _BITS:
        raise _too_large()
    if len(factors) > 2 * input_limits.DEGREE:
        raise _too_high()
    radicals = [f for factor in factors for f in sp.Mul.make_args(factor) if _is_radical(f)]
    if len(radicals) > 1:
        root = math.lcm(*(radical.exp.q for radical in radicals))
        _check_radicand(sum(_bits(radical.base) for radical in radicals), root)
    return sized(sp.Mul(*factors))


def _linear_term(factors: Sequence[sp.Expr]) -> sp.Expr | None:
    """± a number times a variable, as `Mul` would build it, but ten times quicker."""
    if len(factors) < 2 or type(factors[-1]) is not sp.Symbol:
        return None
    *sign, number, variable = factors
    if sign and sign != [sp.S.NegativeOne]:
        return None
    if type(number) is FuzzyNumber:
        return sp.Mul._from_args((*sign, variable, number), is_commutative=True)
    if not number.is_Rational or _bits(number) > _BITS:
        return None
    number = -number if sign else number
    if number is sp.S.One or not number.p:
        return variable if number.p else number
    return sp.Mul._from_args((number, variable), True)


def _is_radical(factor: sp.Expr) -> bool:
    return bool(factor.is_Pow and factor.base.is_Rational and factor.exp.is_Rational)


def _check_radicand(bits: int, root: int) -> None:
    if bits > 1 and bits * root > _RADICAND_BITS:
        raise LimitError(
            "a root of a number is past the limit on size; give its exponent or its base fewer "
            "digits, or write its value as a decimal"
        )


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """The power, unless it is past a limit, or is a constant that is not finite and real."""
    if base is sp.E:
        return call("exp", exponent)
    constant = sp.Add(*(term for term in sp.Add.make_args(exponent) if term.is_number))
    size = abs(_estimate(constant))
    if not base.is_number and size > input_limits.DEGREE:
        raise _too_high()
    for factor in sp.Mul.make_args(base):
        _check_power(factor, constant, size)
    if base.is_number:
        _check_domain(base, exponent)
    return _checked(sp.Pow(base, exponent))


def _check_power(factor: sp.Expr, exponent: sp.Expr, size: sp.Expr) -> None:
    inner, raised = factor.as_base_exp()
    if not factor.is_number or factor in (0, 1, -1):
        return
    bits = math.log2(max(abs(inner.p), inner.q)) if inner.is_Rational else 1
    if size * abs(_estimate(raised)) * bits > _BITS:
        raise _too_large()
    if inner.is_Rational and (raised * exponent).is_Rational:
        _check_radicand(_bits(inner), (raised * exponent).q)


def _check_domain(base: sp.Expr, exponent: sp.Expr) -> None:
    sign = _estimate(base)
    if sign == 0 and not (exponent.is_number and _estimate(exponent) > 0):
        cause = "this divides by zero" if exponent.is_negative else "this power of 0 has no value"
        raise ProblemError(f"{cause}; write a number other than 0")
    if sign < 0 and not exponent.is_Integer:
        raise ProblemError(
            f"this root or power of the negative number {brief(base)} is not real; "
            "take the sign outside it"
        )


def call(name: str, *arguments: sp.Expr) -> sp.Expr:
    """One of the `FUNCTIONS`, one of the `NONSMOOTH` ones, or sqrt."""
    if name in ("min", "max"):
        if not arguments:
            raise ProblemError(f"this {name} is over nothing; give it at least one argument")
        return NONSMOOTH[name](*arguments)
    if len(arguments) != 1:
        raise ProblemError(f"{name} takes one argument, not {len(arguments)}; write {name}(u)")
    (argument,) = arguments
    if name == "abs":
        return NONSMOOTH[name](argument)
    if name == "sqrt":
        return power(argument, sp.S.Half)
    if name == "log" and argument.is_number and _estimate(argument) <= 0:
        raise ProblemError(f"log({brief(argument)}) is not real; give log a positive number")
    if name == "exp":
        for term in sp.Add.make_args(argument):
            _check_exponential(term)
    # SymPy turns tan(x + π/2) into a cotangent, which the language doesn't have.
    return _checked(
        FUNCTIONS[name](argument).replace(sp.cot, lambda angle: sp.cos(angle) / sp.sin(angle))
    )


def _check_exponential(term: sp.Expr) -> None:
    if term.is_number and abs(_estimate(term)) > _BITS * math.log(2):
        raise _too_large()
    # SymPy turns exp(c log u) into the power u^c, and looks for such terms at any depth.
    for product in term.atoms(sp.Mul) if term.has(sp.log) else ():
        for factor in product.args:
            if isinstance(factor, sp.log):
                power(factor.args[0], abs(_coefficient(product)))


def _estimate(number: sp.Expr) -> sp.Expr:
    """A constant's value, nearly; 0 where a thousand digits can't tell it from 0."""
    if number.is_Rational:
        return number
    value = number.evalf(15, maxn=2 * input_limits.NUMBER_DIGITS)
    if not value.is_Number or not value.is_finite:
        raise ProblemError(f"{brief(number)} is not a finite real number; write one that is")
    return value if value.is_comparable else sp.S.Zero


def _checked(value: sp.Expr) -> sp.Expr:
    if value.has(sp.zoo, sp.nan, sp.I, sp.oo, -sp.oo):
        raise ProblemError("this has no finite real value; write an expression that has")
    if value.is_number and abs(_estimate(value)) > 2**_BITS:
        raise _too_large()
    check_degree(sized(value))
    return value


def check_degree(value: sp.Expr) -> None:
    """Raise `LimitError` if expanding the expression might exceed the limit on degree."""
    if _degree(value) > input_limits.DEGREE:
        raise _too_high()


def _degree(value: sp.Expr) -> int:
    """An upper bound on the degree that expanding would reach. Constants such as √2 count for 0."""
    if not value.args:
        return int(value.is_Symbol)
    if value.is_Pow and value.exp.is_Rational:
        return _degree(value.base) * -(-abs(value.exp.p) // value.exp.q)
    degrees = map(_degree, value.args)
    return sum(degrees) if value.is_Mul else max(degrees)
