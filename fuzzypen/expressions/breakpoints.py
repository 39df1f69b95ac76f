"""The breakpoints of a formula in α: where it can change its sign, or stop being defined.

Between two neighbouring breakpoints the sign is that of any one point, which proves it on the
interval. One too many does no harm. Radicals are cleared by resultants. A sum with logarithms or
exponentials is bounded away from zero, or split where it is monotone.
"""

import functools
import itertools
import math
from collections.abc import Iterable
from fractions import Fraction

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.expressions.coefficients import as_rational_function
from fuzzypen.expressions.domains import domain_of
from fuzzypen.expressions.ranges import Endpoint, range_of
from fuzzypen.numerics.comparisons import Undecided, compare
from fuzzypen.numerics.reals import real_roots, sign

_HALVINGS, _DERIVATIVES, _MOST_WAVES = 5, 2, 16


def breakpoints(
    exprs: Iterable[sp.Expr], start: sp.Expr, stop: sp.Expr, depth: int = 0
) -> list[sp.Expr]:
    """`start`, the breakpoints of all the formulas in rising order, and `stop`.

    Raises `Undecided` if some zero can't be found exactly.
    """
    found: set[sp.Expr] = set()
    for expr in exprs:
        for part in (expr, *(inner for inner, _ in domain_of(expr))):
            found.update(_zeros(part, start, stop, depth))
    inside = [point for point in found if compare(start, point) < 0 < compare(stop, point)]
    ordered = [start, *sorted(inside, key=functools.cmp_to_key(compare)), stop]
    return [start, *(b for a, b in itertools.pairwise(ordered) if compare(a, b))]


def _zeros(expr: sp.Expr, start: sp.Expr, stop: sp.Expr, depth: int) -> list[sp.Expr]:
    if not expr.has(alpha) or isinstance(expr, sp.exp):
        return []
    if expr.is_Mul or expr.is_Pow:
        factors = expr.args if expr.is_Mul else (expr.base,)
        return [zero for factor in factors for zero in _zeros(factor, start, stop, depth)]
    if isinstance(expr, sp.log):
        return _zeros(expr.args[0] - 1, start, stop, depth)
    if isinstance(expr, sp.sin | sp.cos) and (rate := expr.args[0].diff(alpha)).is_number:
        shift = sp.S.Half if expr.func == sp.cos else 0
        phase = expr.args[0].xreplace({alpha: sp.S.Zero}) / sp.pi - shift
        low, high = range_of(phase + rate / sp.pi * alpha, {alpha: (Fraction(0), Fraction(1))})
        if high - low < _MOST_WAVES:
            return [(k - phase) * sp.pi / rate for k in range(math.floor(low), math.ceil(high) + 1)]
    if _avoids_zero(expr, range_of(start, {})[0], range_of(stop, {})[1], _HALVINGS):
        return []
    if (ratio := as_rational_function(_norm(expr))) is not None and ratio.top:
        return real_roots(ratio.top)
    if depth >= _DERIVATIVES:
        raise Undecided
    turns = breakpoints(
        [expr.diff(alpha), *(inner for inner, _ in domain_of(expr))], start, stop, depth + 1
    )
    return [*turns, *(z for pair in itertools.pairwise(turns) for z in _crossing(expr, *pair))]


def _avoids_zero(expr: sp.Expr, low: Endpoint, high: Endpoint, halvings: int) -> bool:
    least, most = range_of(expr, {alpha: (low, high)})
    if least > 0 or most < 0:
        return True
    halves = (low, (low + high) / 2), ((low + high) / 2, high)
    return halvings > 0 and all(_avoids_zero(expr, *half, halvings - 1) for half in halves)


def _norm(expr: sp.Expr) -> sp.Expr:
    """An expression with no radical, which vanishes wherever this one does."""
    while radicals := [p for p in expr.atoms(sp.Pow) if p.exp.is_Rational and p.exp.q > 1]:
        base = max(radicals, key=lambda power: (sp.count_ops(power.base), str(power))).base
        family = [power for power in radicals if power.base == base]
        degree, root = sp.ilcm(1, *(power.exp.q for power in family)), sp.Dummy()
        plain = expr.xreplace({power: root ** (power.exp * degree) for power in family})
        top, relation = (sp.together(e).as_numer_denom()[0] for e in (plain, root**degree - base))
        if not top.is_polynomial(root) or expr.atoms(sp.Function):
            return expr
        expr = sp.resultant(top, relation, root)
    return expr


def _crossing(expr: sp.Expr, start: sp.Expr, stop: sp.Expr) -> list[sp.Expr]:
    """The zero, if there is one, strictly inside a stretch where the formula is monotone."""
    before, after = (compare(expr.xreplace({alpha: end}), sp.S.Zero) for end in (start, stop))
    if before * after >= 0:
        return []
    for zero in solutions([expr], [alpha]):
        inside = sign(zero[alpha] - start) == 1 == sign(stop - zero[alpha])
        if inside and sign(expr.xreplace(zero)) == 0:
            return [zero[alpha]]
    raise Undecided


def solutions(
    equations: list[sp.Expr], unknowns: list[sp.Symbol]
) -> list[dict[sp.Symbol, sp.Expr]]:
    """SymPy's guesses at a system's solutions. Neither they nor their number are trusted."""
    # A `CRootOf` keeps the symbol that was solved for, and a later substitution would reach it.
    twins = {x: x.as_dummy() for x in unknowns if not x.assumptions0.keys() - {"commutative"}}
    own = {twin: x for x, twin in twins.items()}
    try:
        found = sp.solve(
            [equation.xreplace(twins) for equation in equations],
            [twins.get(x, x) for x in unknowns],
            dict=True,
            check=False,
            simplify=False,
            cubics=False,
            quartics=False,
        )
    except Exception:  # It gives up with errors of many types.
        return []
    kept = {root: root for guess in found for root in sp.Tuple(*guess.values()).atoms(sp.CRootOf)}
    return [{own.get(x, x): v.xreplace(own | kept) for x, v in guess.items()} for guess in found]
