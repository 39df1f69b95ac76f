"""Integrals over the level α, term by term.

A power of α is integrated by its rule, and αᵖ·(−ln α)^q from 0 to 1 is Γ(q + 1)/(p + 1)^(q + 1).
Any other term goes to tanh-sinh quadrature, which copes with an end that is infinite at α = 0.
SymPy's closed form is taken only where the quadrature confirms it. Otherwise the result is a
`Float`: an estimate, which is not proved.
"""

import contextlib
import functools

import mpmath
import sympy as sp

from fuzzypen.core.exact import exact
from fuzzypen.core.symbols import alpha
from fuzzypen.errors import ProblemError
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import MPMATH
from fuzzypen.numerics.comparisons import is_near
from fuzzypen.numerics.reals import approximate

DIGITS = 15
"""The significant digits to which `rounded` keeps an estimate."""

_LEVEL, _LOG = sp.Dummy("a", positive=True), sp.Dummy("t", positive=True)
_WORKING_DIGITS, _SURE_DIGITS, _LONGEST = 60, 22, 12


def by_function(expr: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The expression as a sum of functions of α, each with a coefficient that has no α in it.

    What has no α in it is not expanded.

    >>> x = sp.Symbol("x")
    >>> by_function((1 + alpha) * (x + 1) ** 2)
    {1: (x + 1)**2, alpha: (x + 1)**2}
    """
    if not expr.has(alpha):
        return {sp.S.One: expr} if expr != 0 else {}
    if expr.is_Add:
        pairs = [pair for term in expr.args for pair in by_function(term).items()]
    elif expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and expr.exp > 1 and expr.base.is_Add):
        first, second = expr.as_two_terms() if expr.is_Mul else (expr.base, expr / expr.base)
        left, right = by_function(first).items(), by_function(second).items()
        pairs = []
        for (f, c), (g, d) in ((one, other) for one in left for other in right):
            number, function = (f * g).as_independent(alpha, as_Add=False)
            pairs.append((function, number * c * d))
    else:
        return {expr: sp.S.One}
    terms: dict[sp.Expr, list[sp.Expr]] = {}
    for function, c in pairs:
        terms.setdefault(function, []).append(c)
    return {function: total for function, cs in terms.items() if (total := sp.Add(*cs)) != 0}


def integral(expr: sp.Expr, start: sp.Expr, stop: sp.Expr) -> sp.Expr:
    """The integral between two levels. Raises `ProblemError` unless each term is seen to converge.

    >>> integral(sp.sqrt(-2 * sp.log(alpha)), sp.S(0), sp.S(1))
    sqrt(2)*sqrt(pi)/2
    """
    terms = []
    for function, c in by_function(expr).items():
        if not (value := _of_term(function, start, stop)).is_Float:
            terms.append(c * value)
            continue
        for term in sp.Add.make_args(c):  # An exact factor of an estimate would only look exact.
            number, rest = term.as_independent(*term.free_symbols, as_Add=False)
            terms.append(sp.N(number * value, _SURE_DIGITS) * rest)
    return sp.Add(*terms)


def rounded(value: sp.Expr) -> sp.Expr:
    """The expression with a short decimal, as an exact number, for each estimate in it."""
    return value.xreplace({f: exact(sp.Float(f, DIGITS)) for f in value.atoms(sp.Float)})


@functools.lru_cache(maxsize=1024)
def _of_term(term: sp.Expr, start: sp.Expr, stop: sp.Expr) -> sp.Expr:
    rest, p = term.xreplace({sp.log(alpha): -_LOG, alpha: _LEVEL}).as_coeff_exponent(_LEVEL)
    rest, q = rest.as_coeff_exponent(_LOG)
    if rest.is_number and p.is_Rational and q.is_Rational:
        if q == 0 and p > -1:
            return rest * (stop ** (p + 1) - start ** (p + 1)) / (p + 1)
        if (start, stop) == (0, 1) and min(p, q) > -1 and q.q <= 2:
            return rest * sp.gamma(q + 1) / (p + 1) ** (q + 1)
    estimate = _by_quadrature(term, start, stop)
    if sp.count_ops(term) <= _LONGEST and not term.has(sp.log(alpha)):
        with contextlib.suppress(Exception):  # SymPy gives up with errors of many types.
            guess = sp.integrate(term, (alpha, start, stop), meijerg=False, heurisch=False)
            if is_near(guess, estimate):
                return guess
    return estimate


def _by_quadrature(term: sp.Expr, start: sp.Expr, stop: sp.Expr) -> sp.Expr:
    function = Functions([term], [alpha])
    with mpmath.workdps(_WORKING_DIGITS):
        ends = [mpmath.mpf(approximate(end, _WORKING_DIGITS + 20)) for end in (start, stop)]

        def at(level: mpmath.mpf) -> mpmath.mpf:
            return function.values([level], MPMATH)[0]

        whole, halves = mpmath.quad(at, ends), mpmath.quad(at, mpmath.linspace(*ends, 3))
        # The rule leaves out the last sliver before α = 0, which must not matter.
        slivers = [mpmath.mpf(10) ** -(k * _WORKING_DIGITS) for k in (1, 10) if not ends[0]]
        error = abs(whole - halves) + sum(abs(at(sliver)) * sliver for sliver in slivers)
        if not error <= abs(whole) / 10**_SURE_DIGITS:
            raise ProblemError(
                f"the integral of {term} over alpha could not be shown to converge; write a number "
                "whose cuts widen more slowly as alpha falls to 0"
            )
        return sp.Float(halves, _SURE_DIGITS)
