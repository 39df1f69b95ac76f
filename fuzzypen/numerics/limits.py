"""Limits as μ → ∞, with the leading error and the parameter values at which they fail.

A rational function's limit is a ratio of leading coefficients. Radicals and analytic functions are
expanded in powers of 1/μ. Either way we know which coefficients were taken to be nonzero, and the
limit is worked out afresh where one vanishes. A coefficient such as |a| − a vanishes on a whole
interval, so there each sign of a is worked out by itself. Parameters are real. What has no such
expansion, as exp(−μ) and log μ haven't, goes to Gruntz's algorithm, and only if it has no
parameter.
"""

import contextlib
import numbers
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from fuzzypen.core.symbols import mu
from fuzzypen.errors import FuzzypenError
from fuzzypen.numerics import reals
from fuzzypen.numerics.series import ANALYTIC, NoExpansion, Ramified, Series, Substitution, TooShort
from fuzzypen.runtime.budget import Budget, OutOfTime

_MOST_TERMS = 32
# Of two signs, the one that holds at this value of the parameters is the rule, as it is a level α.
_TYPICAL = sp.Rational(53, 101)
_SECONDS = 30
_GIVING_UP = (NotImplementedError, ValueError, sp.PoleError, RecursionError)


def _on_value(name: str) -> Any:
    return lambda self, *others: getattr(self.value, name)(*others)


@dataclass(frozen=True, eq=False, repr=False)
class Limit:
    """A limit. It equals its `value`, and stands for it in arithmetic.

    `error` is the leading term of the expression less its limit, or of the expression itself if
    the limit is infinite; None if it wasn't found. `exceptions` maps each condition on the
    parameters under which `value` fails to the limit there: nan where the expression is undefined,
    and None where the limit wasn't found. The first condition that holds is the one that counts.
    """

    value: sp.Expr
    error: sp.Expr | None = None
    exceptions: Mapping[sp.Basic, sp.Expr | None] = field(default_factory=dict)
    _source: tuple[sp.Expr, sp.Symbol] | None = None

    def _sympy_(self) -> sp.Expr:
        return self.value

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "value":
            raise AttributeError(name)
        return getattr(self.value, name)

    def subs(self, *args: Any, **options: Any) -> Any:
        """The limit at these values of the parameters. It is a `Limit` while exceptions remain."""
        if not self.exceptions or self._source is None:
            return self.value.subs(*args, **options)
        (expr, variable), bound = self._source, sp.Dummy()
        expr = expr.xreplace({variable: bound}).subs(*args, **options).xreplace({bound: variable})
        found = _within(_SECONDS, limit_within, expr, variable)
        return found if found.exceptions else found.value

    def xreplace(self, rule: Mapping[sp.Expr, Any]) -> Any:
        """The same as `subs`, all at once."""
        return self.subs(rule, simultaneous=True)

    def evalf(self, n: int = 15, subs: Any = None, **options: Any) -> sp.Expr:
        """The value as a decimal, with the exceptions heeded."""
        return sp.S(self.subs(subs) if subs else self).evalf(n, **options)

    n = evalf

    def __eq__(self, other: object) -> bool:
        return bool(self.value == (other.value if isinstance(other, Limit) else other))

    def __hash__(self) -> int:
        return hash(self.value)

    def __float__(self) -> float:
        return float(self.value)

    __add__, __radd__, __sub__, __rsub__, __mul__, __rmul__ = map(
        _on_value, ("__add__", "__radd__", "__sub__", "__rsub__", "__mul__", "__rmul__")
    )
    __truediv__, __rtruediv__, __pow__, __neg__, __abs__ = map(
        _on_value, ("__truediv__", "__rtruediv__", "__pow__", "__neg__", "__abs__")
    )
    __lt__, __le__, __gt__, __ge__ = map(_on_value, ("__lt__", "__le__", "__gt__", "__ge__"))

    def _written(self, show: Any, words: Any) -> str:
        text = show(self.value)
        if self.error:
            lead = ", growing as " if self.value.has(sp.oo, -sp.oo) else ", with error ~ "
            text += words(lead) + show(self.error)
        for condition, value in self.exceptions.items():
            parts = sp.And.make_args(condition)
            where = words(" and ").join(f"{show(c.lhs)} {c.rel_op[0]} {show(c.rhs)}" for c in parts)
            unknown = words("not determined" if value is None else "undefined")
            there = unknown if value is None or value is sp.nan else show(value)
            text += words("; but ") + there + words(" where ") + where
        return text

    def __repr__(self) -> str:
        return self._written(str, str)

    def _repr_latex_(self) -> str:
        def words(text: str) -> str:
            return r"\text{" + text.replace("~ ", "}\\sim\\text{") + "}"

        return f"${self._written(sp.latex, words)}$"


def limit(expr: Any, variable: sp.Symbol = mu, *, time_limit: float = _SECONDS) -> Any:
    """The limit of `expr` as `variable` → +∞. A mapping or a sequence gives one of limits."""
    if not isinstance(variable, sp.Symbol):
        raise FuzzypenError("the variable of a limit is a SymPy symbol; write fp.limit(e, fp.mu)")
    return _within(time_limit, _each, expr, variable)


def _within(time_limit: Any, work: Callable[..., Any], *args: Any) -> Any:
    budget = budget_of(time_limit)
    found = budget.attempt(work, *args, budget)
    if found is None:
        raise FuzzypenError(f"the limit wasn't found in {time_limit} s; raise time_limit")
    return found


def budget_of(time_limit: Any) -> Budget:
    if isinstance(time_limit, bool) or not (
        isinstance(time_limit, numbers.Real) and float(time_limit) > 0
    ):
        raise FuzzypenError("time_limit is a positive number of seconds; write time_limit=30")
    return Budget(float(time_limit))


def expression(given: Any) -> sp.Expr:
    """A caller's expression, with each float as the decimal that it prints as."""
    if isinstance(given, Limit):
        return given.value
    if isinstance(given, numbers.Real) and not isinstance(given, bool | sp.Basic):
        given = sp.Float(repr(float(given))) if isinstance(given, float) else sp.S.One * given
    if given is None:
        raise FuzzypenError("this x(μ) has no closed form; take the limit of its series instead")
    if not isinstance(given, sp.Expr) or given.is_Matrix:
        raise FuzzypenError(
            f"expected a SymPy expression, not a {type(given).__name__}; "
            "build one from symbols, as in 1 + 1/fp.mu"
        )
    return given.xreplace({f: sp.Rational(str(f)) for f in given.atoms(sp.Float)})


def _each(given: Any, variable: sp.Symbol, budget: Budget) -> Any:
    if isinstance(given, Mapping):
        return {key: _each(value, variable, budget) for key, value in given.items()}
    if isinstance(given, list | tuple | sp.Tuple | sp.MatrixBase):
        return tuple(_each(value, variable, budget) for value in given)
    if variable not in (symbols := expression(given).free_symbols):
        variable = next((s for s in symbols if str(s) == str(variable)), variable)
    if (found := limit_within(given, variable, budget)).value is sp.nan:
        raise FuzzypenError("the expression is undefined for large μ, so it has no limit")
    return found


def limit_within(given: Any, variable: sp.Symbol, budget: Budget) -> Limit:
    """The limit of one expression. Raises `OutOfTime`, and `FuzzypenError` if none is proved."""
    expr = expression(given)
    positive = sp.Dummy("mu", positive=True)
    # Gruntz's algorithm can enter a factorisation in FLINT that never returns.
    run = budget.attempt if expr.is_algebraic_expr(variable) else budget.isolated
    if (found := run(_limit, expr.xreplace({variable: positive}), positive)) is None:
        raise OutOfTime
    value, error = found.value, found.error
    if isinstance(given, sp.Expr) and given.has(sp.Float):
        value, error = sp.nfloat(value), error and sp.nfloat(error)
    error = error and error.xreplace({positive: variable})
    return Limit(value, error, found.exceptions, (expr, variable))


class _Coefficients:
    """SymPy expressions in the parameters as a field that lists what was taken to be nonzero.

    `signs` are those that some expressions are taken to have.
    """

    def __init__(self, signs: Mapping[sp.Expr, int]) -> None:
        self.assumed, self._signs = list(signs), signs

    def convert(self, value: sp.Expr) -> sp.Expr:
        if value.free_symbols:
            value = self.signed(value)
            self.assumed.append(sp.denom(sp.together(value)))
        return value

    def signed(self, value: sp.Expr) -> sp.Expr:
        value = value.replace(lambda part: part.is_Pow and part.exp.is_Rational, _unsquared)
        for inner, side in self._signs.items():
            value = value.xreplace({sp.Abs(inner): side * inner, sp.sign(inner): sp.S(side)})
        return value

    def open_sign(self) -> sp.Expr | None:
        """An expression whose sign may decide whether a sum that was taken to be nonzero is."""
        sums = (part for c in self.assumed for part in sp.factor(c).atoms(sp.Add))
        inner = {part.args[0] for total in sums for part in total.atoms(sp.Abs, sp.sign)}
        return next(sp.ordered(u for u in inner if u.free_symbols and u not in self._signs), None)

    def express(self, element: sp.Expr) -> sp.Expr:
        return element

    def tidy(self, element: sp.Expr) -> sp.Expr:
        return sp.cancel(element) if element.free_symbols else sp.expand(element)

    def is_zero(self, element: sp.Expr) -> bool:
        if element.free_symbols:
            return not element.is_rational_function() and sp.simplify(element) == 0
        if (sign := reals.sign(element)) is None and element.is_zero is None:
            raise FuzzypenError(f"the limit depends on whether {element} is 0; simplify it first")
        return sign == 0

    def rests_on(self, element: sp.Expr) -> None:
        self.assumed.append(element)


def _unsquared(power: sp.Pow) -> sp.Expr:
    """A root with the squares taken out from under it, as √(a²·b) is |a|·√b."""
    if power.exp.is_Integer or not power.free_symbols:
        return power
    outside = inside = sp.S.One
    for base, count in (part.as_base_exp() for part in sp.Mul.make_args(sp.factor(power.base))):
        even = count - count % 2 if count.is_Integer and count != -1 else 0
        outside *= sp.Abs(base) ** (even * power.exp)
        inside *= base ** (count - even)
    return power if outside == 1 else outside * inside**power.exp


def _limit(expr: sp.Expr, x: sp.Symbol, signs: Mapping[sp.Expr, int] | None = None) -> Limit:
    if expr.has(sp.nan, sp.zoo):
        return Limit(sp.nan)
    if not expr.has(x):
        return Limit(expr, sp.S.Zero)
    if expr.has(sp.oo, -sp.oo) and not expr.has(sp.Order):
        raise FuzzypenError("an expression with ∞ in it has no limit; write it in finite terms")
    coefficients = _Coefficients(signs or {})
    rational = not expr.has(sp.Order) and expr.is_rational_function(x)
    try:
        value, error = (_of_ratio if rational else _of_series)(expr, x, coefficients)
    except NoExpansion:
        return _beyond_series(expr, x)
    if (inner := coefficients.open_sign()) is not None:
        return _by_sign(expr, x, signs or {}, inner)
    value = value if value.is_number else coefficients.signed(sp.factor(value))
    return Limit(value, error, dict(_exceptions(expr, x, value, coefficients.assumed)))


def _by_sign(expr: sp.Expr, x: sp.Symbol, signs: Mapping[sp.Expr, int], inner: sp.Expr) -> Limit:
    """The limit for one sign of `inner`, with that for the other among its exceptions."""
    side = reals.sign(inner.xreplace(dict.fromkeys(inner.free_symbols, _TYPICAL))) or 1
    usual, other = (_limit(expr, x, {**signs, inner: way}) for way in (side, -side))
    beyond = (sp.Lt if side > 0 else sp.Gt)(inner, 0, evaluate=False)
    cases = {}
    for condition, value in other.exceptions.items():
        fixed = {part.lhs: part.rhs for part in condition.atoms(sp.Eq)}
        if inner.xreplace(fixed) != 0:
            cases[beyond & condition] = value
    if cases or usual.exceptions or other.value != usual.value:
        cases[beyond] = other.value
    return replace(usual, exceptions={**cases, **usual.exceptions})


def _from_term(coefficient: sp.Expr, growth: sp.Expr, known: _Coefficients) -> sp.Expr:
    """The limit of coefficient·x^growth."""
    if growth <= 0:
        return coefficient if growth == 0 else sp.S.Zero
    known.rests_on(coefficient)
    sign = reals.sign(coefficient) if coefficient.is_number else None
    return sp.oo * (sign or sp.sign(sp.factor(coefficient)))


def _of_ratio(expr: sp.Expr, x: sp.Symbol, known: _Coefficients) -> tuple[sp.Expr, sp.Expr]:
    def leading(poly: sp.Poly) -> tuple[sp.Expr, int]:
        terms = ((c, k) for (k,), c in poly.terms() if not known.is_zero(known.tidy(c)))
        return next(terms, (sp.S.Zero, 0))

    top, bottom = (sp.Poly(known.signed(part), x) for part in expr.as_numer_denom())
    (a, m), (b, n) = leading(top), leading(bottom)
    if b == 0:
        return sp.nan, sp.S.Zero
    known.rests_on(b)
    value = _from_term(_neat(a / b), sp.S(m - n), known)
    if m == n:
        a, m = leading(top * sp.Poly(b, x) - bottom * sp.Poly(a, x))
        b *= b
    return value, _neat(a / b) * x ** (m - n)


def _neat(value: sp.Expr) -> sp.Expr:
    return sp.expand(sp.radsimp(value)) if value.is_number else sp.factor(value)


def _of_series(expr: sp.Expr, x: sp.Symbol, known: _Coefficients) -> tuple[sp.Expr, sp.Expr | None]:
    root, width, value = 1, 4, None
    while width <= _MOST_TERMS * root:
        try:
            growing = Series.monomial(known, sp.S.One, -root, width)
            series = Substitution(known, {x: growing}, width)(expr)
            if series.low < 0:
                value = _from_term(series[series.low], sp.S.One, known)
            else:
                value = _neat(series[0])
                series -= Series.monomial(known, series[0], 0, series.order)
            return value, _neat(series[series.low]) * x ** sp.Rational(-series.low, root)
        except Ramified as needed:
            root *= needed.args[0]
        except TooShort:
            width *= 2
    if value is None:
        raise NoExpansion
    same = not expr.has(sp.Order) and sp.simplify(sp.factor(expr - value, deep=True)) == 0
    return value, sp.S.Zero if same else None


def _exceptions(
    expr: sp.Expr, x: sp.Symbol, generic: sp.Expr, assumed: list[sp.Expr]
) -> Iterator[tuple[sp.Basic, sp.Expr | None]]:
    sides = [side for c in {*assumed} if c.free_symbols for side in sp.fraction(sp.factor(c))]
    factors = {f.as_base_exp()[0] if f.is_Pow else f for s in sides for f in sp.Mul.make_args(s)}
    factors = {f.args[0] if isinstance(f, sp.Abs | sp.sign) else f for f in factors}
    for factor in sp.ordered(f for f in factors if f.free_symbols and f.is_zero is not False):
        places = _zeros(factor)
        if places is None:
            yield sp.Eq(factor, 0, evaluate=False), None
        for symbol, place in places or ():
            if (condition := sp.Eq(symbol, place)) is sp.false:
                continue
            try:
                there = _limit(expr.xreplace({symbol: place}), x)
            except FuzzypenError:
                yield condition, None
                continue
            for inner, value in there.exceptions.items():
                yield condition & inner, value
            gap = generic.xreplace({symbol: place})
            if there.value is sp.nan or (
                gap != there.value and sp.simplify(gap - there.value) != 0
            ):
                yield condition, there.value


def _zeros(factor: sp.Expr) -> list[tuple[sp.Symbol, sp.Expr]] | None:
    """Every real solution of factor = 0, as a value of one symbol; None if there is no list."""
    symbols = list(sp.ordered(factor.free_symbols))
    for symbol in symbols:
        poly = factor.as_poly(symbol)
        if poly is not None and all(c.is_Rational for c in poly.coeffs()):
            exact = reals.to_fmpq_poly(poly)
            return [(symbol, root) for root in reals.real_roots(exact)]
        if poly is not None and poly.degree() == 1 and poly.LC().is_number:
            return [(symbol, -poly.TC() / poly.LC())]
    return None


def _beyond_series(expr: sp.Expr, x: sp.Symbol) -> Limit:
    if parameters := expr.free_symbols - {x}:
        names = ", ".join(sorted(map(str, parameters)))
        raise FuzzypenError(
            f"this limit can't be proved for every {names}; substitute a value for each first"
        )
    bases = [p.base for p in expr.atoms(sp.Pow) if not p.exp.is_Integer]
    bases += [logarithm.args[0] for logarithm in expr.atoms(sp.log)]
    known = all(isinstance(f, ANALYTIC) for f in expr.atoms(sp.Function))
    if not known or expr.has(sp.I, sp.Order) or not all(_ends_positive(b, x) for b in bases):
        raise FuzzypenError(
            "no limit could be proved: the expression must be real for large μ, and built from "
            "powers, exp, log, sin and cos"
        )
    waves = [w for w in expr.atoms(sp.sin, sp.cos, sp.tan) if _swings(w, x)]
    if waves:
        return _squeezed(expr, x, waves)
    try:
        value = sp.gruntz(expr, x, sp.oo)
    except _GIVING_UP:
        value = sp.nan
    if not (value.is_number and value.is_extended_real):
        raise FuzzypenError("no limit could be proved; simplify the expression, or split it up")
    return Limit(value, _leading_term(expr - value if value.is_finite else expr, x))


def _ends_positive(expr: sp.Expr, x: sp.Symbol) -> bool:
    if expr.is_positive:
        return True
    found = _limit(expr, x)
    return bool(found.value > 0 or (found.value == 0 and found.error and found.error.is_positive))


def _swings(wave: sp.Expr, x: sp.Symbol) -> bool:
    return wave.has(x) and not _limit(wave.args[0], x).value.is_finite


def _squeezed(expr: sp.Expr, x: sp.Symbol, waves: list[sp.Expr]) -> Limit:
    """The limit of a sum in which each sine and cosine has a factor that tends to zero."""
    bounded = {wave: sp.Dummy() for wave in waves if not isinstance(wave, sp.tan)}
    poly = expr.xreplace(bounded).as_poly(*bounded.values()) if len(bounded) == len(waves) else None
    if poly is None or any(any(k) and _limit(c, x).value != 0 for k, c in poly.terms()):
        raise FuzzypenError("the expression oscillates as μ grows, and no limit could be proved")
    return Limit(_limit(poly.coeff_monomial(1), x).value)


def _leading_term(expr: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    for term in sp.Add.make_args(sp.expand_mul(expr)):
        with contextlib.suppress(*_GIVING_UP):
            if term != 0 and sp.gruntz(expr / term, x, sp.oo) == 1:
                return term
    return None
