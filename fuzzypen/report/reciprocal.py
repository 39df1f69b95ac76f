"""Formulas and sentences in the books' r = 1/μ.

Whatever no rule improves on has 1/r in place of μ, which is always true.
"""

import re

import sympy as sp

from fuzzypen.core.derivation import Call
from fuzzypen.core.symbols import alpha, beta, mu
from fuzzypen.errors import ProblemError
from fuzzypen.numerics.reals import sign
from fuzzypen.numerics.wording import number_text
from fuzzypen.readers.text.reading import read_value

R = sp.Symbol("1/mu", positive=True)
"""r in a formula. The typesetter gives it the reader's letter."""

_MARK = "\ue000"  # r in a sentence, until every μ is gone: the reader's letter may be μ itself.
_MU = r"(?<![A-Za-z_]{2})μ(?![A-Za-z_]{2})"
_ENDS = r"(?![\w/*^(·]|\.\d| [-+−] )"
_ATOM = r"(?:\d+(?:\.\d+(?:e[-+]\d+)?)?|pi|E|(?:sqrt|exp|log)?\([^()]*\))"
_NUMBER = rf"-?{_ATOM}(?:(?:[*/^]| [-+] ){_ATOM})*"
_OPPOSITE = dict(zip("<>≤≥=", "><≥≤=", strict=True))
_OPPOSITE |= {"large": "small", "larger": "smaller", "raising": "lowering", "grows": "shrinks"}
_OPPOSITE |= {"multiplied": "divided", "divided": "multiplied"}


def _threshold(match: re.Match[str]) -> str:
    relation, about = match[1], match[2] or ""
    try:
        value = read_value(match[3].replace("E", "exp(1)"))
    except ProblemError:
        return match[0]
    if not value.is_number or sign(value) != 1:
        return f"{_MARK} > 0" if (relation, value) == (">", 0) else match[0]
    shown = str((1 / value).evalf(6)) if about else number_text(sp.expand(sp.radsimp(1 / value)))
    return f"{_MARK} {_OPPOSITE[relation]} {about}{shown}"


# Each is applied in turn.
_PHRASES = (
    (r"(?<=[*/])mu\b|\bmu(?=[*/^])", "μ"),
    (r"(\b[^\W\d]\d*\((?:\w+, )?)μ(?=[,)])", rf"\1{_MARK}"),
    ("μ → ∞", f"{_MARK} → 0"),
    (rf"(?<![^ (])μ ([<>≤≥=]) (≈)?({_NUMBER}){_ENDS}", _threshold),
    (r"\b(larger?|raising)( enough)? μ", lambda m: f"{_OPPOSITE[m[1]]}{m[2] or ''} {_MARK}"),
    ("μ(ᵢ?) (grows|multiplied|divided)", lambda m: f"{_MARK}{m[1]} {_OPPOSITE[m[2]]}"),
    ("μ need not grow( beyond)?", lambda m: f"{_MARK} need not shrink{' below' * bool(m[1])}"),
    ("this μ is too small", f"this {_MARK} is too large"),
    ("μ to the power −", f"{_MARK} to the power "),
    ("log μ", f"log(1/{_MARK})"),
    (rf"(?<![\w./^])1/μ{_ENDS}", _MARK),
    (rf"\b(every|each|any|this|no|next|previous|adaptive) μ(?! [<>≤≥=]){_ENDS}", rf"\1 {_MARK}"),
    (r"(?<![^ ])μ(ᵢ|_\w)?(?![^ ,.;:])", rf"1/{_MARK}\1"),
    (rf"{_MU}(ᵢ|_\w)?", rf"(1/{_MARK}\1)"),
)  # fmt: skip


def sentence_in(letter: str, sentence: str) -> str:
    """The sentence in terms of `letter`, which is 1/μ.

    >>> sentence_in("r", "For μ > 5/7, x(μ) is charged 2μ·g; for μ > 1 + sqrt(2), more.")
    'For r < 7/5, x(r) is charged 2(1/r)·g; for r < -1 + sqrt(2), more.'
    """
    for pattern, replacement in _PHRASES:
        sentence = re.sub(pattern, replacement, sentence)
    return sentence.replace(_MARK, letter)


def formula_in(expr: sp.Basic) -> sp.Basic:
    """The formula in `R`. One with roots goes over a common denominator, and a series doesn't."""
    found = _substituted(expr)
    roots = (p for p in found.atoms(sp.Pow) if p.base.is_Add and p.has(R) and not p.exp.is_Integer)
    if not (found.is_Add and _has_no_variable(found) and any(roots)):
        return found
    top, power = cleared(found)
    bottom = sp.ilcm(1, *(sp.denom(term.as_coeff_Mul(rational=True)[0]) for term in top.args))
    factors = sp.Rational(1, bottom), R**power, bottom * top
    return sp.Mul(*(factor for factor in factors if factor != 1), evaluate=False)


def cleared(total: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A sum with no negative power of `R`, and the power of `R` by which it gives `total`."""
    terms = sp.Add.make_args(total)
    powers = (term.as_powers_dict().get(R, 0) for term in terms)
    least = min([0, *(power for power in map(sp.S, powers) if power.is_Rational)])
    return sp.Add(*(term / R**least for term in terms)), least


def _has_no_variable(expr: sp.Basic) -> bool:
    return expr.free_symbols <= {R, alpha, beta}


def _substituted(expr: sp.Basic) -> sp.Basic:
    """Sums within products and powers are cleared, so lowest terms in μ are lowest terms in r."""
    if expr == mu or not expr.has(mu):
        return 1 / R if expr == mu else expr
    if expr == sp.log(mu):
        return -sp.log(R)
    if isinstance(expr, Call) and str(expr.args[0]) not in ("max", "min"):
        return Call(*(R if part == mu else _substituted(part) for part in expr.args))
    parts = [_substituted(part) for part in expr.args]
    if expr.is_Pow and parts[0].is_Add:
        base, power = cleared(parts[0])
        return base ** parts[1] * R ** (power * parts[1])
    if expr.is_Mul:
        pairs = [cleared(part) if part.is_Add else (part, 0) for part in parts]
        return sp.Mul(*(part for part, _ in pairs), R ** sum(power for _, power in pairs))
    return expr.func(*parts, evaluate=False) if isinstance(expr, sp.Abs) else expr.func(*parts)
