"""Expressions as strings that SymPy reads back, whatever the variables are called."""

import builtins
import keyword
from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from fuzzypen.core.derivation import Cut, Group
from fuzzypen.core.symbols import alpha, fresh, mu
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.report.math import ordering
from fuzzypen.report.math.numerals import whole

_SYMPY_NAMES = frozenset(sp.__all__)
_INVERSE = 1 / mu


def _is_reserved(name: str) -> bool:
    """Whether `sympify` would read the name as something other than a symbol of that name."""
    usable = name.isidentifier() and name.isascii() and not keyword.iskeyword(name)
    return not usable or name in _SYMPY_NAMES or hasattr(builtins, name)


class SympyWriter(StrPrinter):
    """Prints expressions for `sympify`.

    `names` says what μ and α are called: mu and alpha, unless the problem took those.
    """

    printmethod = "_source"

    def __init__(self, variables: Iterable[sp.Symbol] = ()) -> None:
        super().__init__({"order": "none", "full_prec": False})
        taken = {variable.name for variable in variables}
        self.names = {symbol: fresh(symbol.name, taken, "_") for symbol in (mu, alpha)}
        self._written: dict[sp.Expr, str] = {}

    def __call__(self, expr: sp.Expr | None) -> str | None:
        if isinstance(expr, sp.Rational):
            return self._print_Rational(expr)
        if expr is not None and expr not in self._written:
            self._written[expr] = self._drift(expr) or self.doprint(expr)
        return self._written.get(expr)

    def _drift(self, expr: sp.Expr) -> str | None:
        """a + b/μ as `doprint` writes it, but far quicker. A linear program has one a variable."""
        a, term = expr.args if expr.is_Add and len(expr.args) == 2 else (None, expr)
        b, power = term.args if term.is_Mul and len(term.args) == 2 else (sp.S.One, term)
        if not (b.is_Rational and (a is None or a.is_Rational) and power == _INVERSE):
            return None
        below = self.names[mu] if b.q == 1 else f"({whole(b.q)}*{self.names[mu]})"
        sign = "-" * (b.p < 0) if a is None else f"{self(a)} {'-' if b.p < 0 else '+'} "
        return f"{sign}{whole(abs(b.p))}/{below}"

    def _as_ordered_terms(self, expr: sp.Add, order: Any = None) -> list[sp.Expr]:
        return ordering.terms(expr)

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        name = self.names.get(symbol, symbol.name)
        return f"Symbol({name!r})" if _is_reserved(name) else name

    _print_Dummy = _print_Symbol

    def _print_FuzzyNumber(self, number: FuzzyNumber) -> str:
        if not number.has_corners:
            return f"Interval({self.stringify(number.cut(), ', ')})"
        return f"({self.stringify(number.shape.entries, ', ')})"

    def _print_Group(self, group: Group) -> str:
        return f"({self.stringify(group.args, ', ')})"

    def _print_Cut(self, cut: Cut) -> str:
        return f"Interval({self.stringify(cut.args, ', ')})"

    def _print_Rational(self, number: sp.Rational) -> str:
        return whole(number.p) if number.q == 1 else f"{whole(number.p)}/{whole(number.q)}"

    _print_Integer = _print_Rational

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_ComplexRootOf(self, root: sp.CRootOf) -> str:
        return f"CRootOf({self._print(root.poly.as_expr(sp.Symbol('x')))}, {root.index})"
