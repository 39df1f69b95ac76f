"""From SymPy expressions to the notation tree that every format prints."""

import re
from collections.abc import Iterable

import sympy as sp

from fuzzypen.core.derivation import AtLevel, Call, Cut, Group, Partial, Said
from fuzzypen.core.members import member_parts
from fuzzypen.core.symbols import GREEK, SPELLED, alpha, beta, mu
from fuzzypen.errors import OptionError
from fuzzypen.expressions.nonsmooth import Abs, Max, Min
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.report.math import conditions, ordering
from fuzzypen.report.math import notation as n
from fuzzypen.report.math.notation import Node
from fuzzypen.report.math.numerals import numeral, whole
from fuzzypen.report.reciprocal import R, cleared, formula_in
from fuzzypen.report.style import THEORY, Style

RELATIONS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "->": "→", "~": "≈", "in": "∈"}

_LETTERS = {mu: "μ", alpha: "α", beta: "β"}
_CONSTANTS: dict[sp.Basic, Node] = {
    sp.pi: n.Name("π", "π"),
    sp.E: n.MathRow((n.Word("exp"), n.Fence(n.Number("1")))),
    sp.oo: n.Sign("∞", spaced=False),
    -sp.oo: n.MathRow((n.MINUS, n.Sign("∞", spaced=False))),
    sp.nan: n.Word("undefined"),
    sp.zoo: n.Word("undefined"),
    sp.true: n.Word("otherwise"),
}
_FUNCTIONS = {"max", "min", "log", "exp", "sin", "cos", "tan", "sign", "rank"}
_PARTIAL = n.Sign("∂", spaced=False)
_ABRIDGED_TERMS = 6
_ABRIDGED_BITS = 100


class Typesetter:
    """Sets the formulas of one document, and remembers what its reader has to be told.

    `roots` are the algebraic numbers that were given a letter. `rounded` is raised whenever a
    number is not shown exactly. With `abridge`, long sums lose their middle and long numbers are
    rounded, which raises `abridged`. While `as_typed`, 15/8 is 1.875, as in a problem's data.
    `letters` are those of the `variables` that stand for constants.
    """

    def __init__(
        self, style: Style, variables: Iterable[sp.Symbol] = (), abridge: bool = False
    ) -> None:
        self.style, self.abridge = style, abridge
        self.roots: dict[sp.CRootOf, n.Name] = {}
        self.rounded = self.abridged = self.as_typed = False
        self.letters: ordering.Letters = frozenset()
        self._variables = set(variables)
        self._taken = {GREEK.get(v.name, v.name) for v in self._variables}
        self._chosen = {letter[-1] for letter in style.letters.values()}
        for letter in self._taken & self._chosen:
            raise OptionError(f"{letter} is a variable of this problem; choose another letter")

    def __call__(self, expr: sp.Basic) -> Node:
        if expr.is_Rational or expr.is_Float:
            return self._number(expr)
        if isinstance(expr, FuzzyNumber):
            return n.tilde(self.name(expr.label)) if expr.label else self.fuzzy(expr)
        if self.style.is_reciprocal and expr.has(mu):
            expr = formula_in(expr)
        if expr.is_Symbol:
            return self._symbol(expr)
        if isinstance(expr, sp.CRootOf):
            return self.decimal(expr) if self.style.values == "decimal" else self._root(expr)
        if self.style.values == "decimal" and is_real_number(expr):
            return self.decimal(expr)
        if expr.is_Add:
            return self._sum(ordering.terms(expr, self.letters))
        if expr.is_Mul or expr.is_Pow:
            return self._product(expr)
        return _CONSTANTS.get(expr) or self._compound(expr)

    def decimal(self, value: sp.Expr) -> Node:
        """The number as a decimal, and likewise the numbers in a fuzzy number or a bracket."""
        if isinstance(value, FuzzyNumber):
            return self.fuzzy(value, decimal=True)
        if isinstance(value, Group | Cut | sp.Tuple):
            return n.listed(map(self.decimal, value.args), "[]" if isinstance(value, Cut) else "()")
        if not is_real_number(value):
            return self(value)
        shown = numeral(value, self.style.digits)
        if shown is None:
            return n.Word("undefined")
        self.rounded |= not shown.exact
        return n.Number(shown.mantissa.replace("-", "−"), shown.exponent)

    def fuzzy(self, number: FuzzyNumber, decimal: bool = False) -> Node:
        """The number written out, even if it has a label."""
        shape = number.shape
        show = self.decimal if decimal else self
        fence = n.listed(map(show, shape.entries), shape.brackets)
        if shape.height != 1:
            fence = n.Fence(n.row(fence.body, n.Word("; "), show(shape.height)), shape.brackets)
        prefix = n.Word(shape.prefix) if shape.prefix[1:] else n.Name(shape.prefix, shape.prefix)
        return n.MathRow((prefix, fence)) if shape.prefix else fence

    def cases(self, brace: sp.Piecewise) -> tuple[tuple[Node, Node], ...]:
        """Each value, with "if" and its condition, or with "otherwise"."""
        return tuple(
            (self(value), self(when) if when is sp.true else n.row(n.Word("if "), self(when)))
            for value, when in brace.args
        )

    def name(self, text: str) -> n.Name:
        """A name with its index: y1, z_l and x1_2 have one, and lambda is λ."""
        match = re.fullmatch(r"([^\W\d_]+)([0-9]*)(?:_([^\W_]+))?", text)
        if not match or (match[3] and not match[2] and match[1] + match[3] in self._taken):
            return n.Name(text, text)
        base, index = GREEK.get(match[1], match[1]), ",".join(filter(None, match.groups()[1:]))
        return n.Name(base + text[len(match[1]) :], base, index)

    def _symbol(self, symbol: sp.Symbol) -> Node:
        if symbol in _LETTERS or symbol == R:
            letter = self.style.parameter if symbol == R else self.style.worded(_LETTERS[symbol])
            return n.Name(letter, letter)
        spelled = SPELLED.get(symbol.name, symbol.name)
        if spelled in THEORY:
            return n.Name(spelled, spelled)
        if parts := member_parts(symbol.name):
            family = self.name(parts[0])
            index = ",".join(filter(None, [family.index, *map(str, parts[1])]))
            return n.Name(symbol.name, family.base, index)
        if symbol in self._variables:
            plain = re.fullmatch(r"[\w']+", symbol.name)
            return self.name(symbol.name if plain else f"“{symbol.name}”")
        if symbol.name in _FUNCTIONS:
            return n.Word(symbol.name)
        return self.name(self.style.worded(symbol.name))

    def _root(self, root: sp.CRootOf) -> Node:
        if root not in self.roots:
            used = {name[:1] for name in self._taken} | self._chosen
            letter = next((c for c in "ρθξζω" if c not in used), "root")
            index = str(len(self.roots) + 1)
            self.roots[root] = n.Name(letter + index, letter, index)
        return self.roots[root]

    def _is_decimal(self, value: sp.Expr) -> bool:
        if value.is_Float or self.style.values == "decimal":
            return True
        if self.abridge and max(abs(value.p), value.q).bit_length() > _ABRIDGED_BITS:
            self.abridged = True
            return True
        return self.as_typed and self.style.values is None and _is_typed_decimal(value, self.style)

    def _number(self, value: sp.Expr) -> Node:
        if self._is_decimal(value):
            return self.decimal(value)
        top = n.Number(whole(abs(value.p)))
        size: Node = top if value.q == 1 else n.Fraction(top, n.Number(whole(value.q)))
        return n.row(n.MINUS, size) if value.p < 0 else size

    def equated(self, expr: sp.Expr) -> Node:
        """The left side of `expr = 0`. A polynomial in μ and one variable goes by the variable."""
        if self.style.is_reciprocal and expr.has(mu):
            expr, _ = cleared(formula_in(sp.expand_mul(expr)))
        collected = ordering.by_powers(expr)
        return self(expr) if collected is None else self._sum(collected)

    def _sum(self, ordered: list[sp.Expr]) -> Node:
        terms: list[sp.Expr | None] = list(map(ordering.with_sign_in_front, ordered))
        if self.abridge and len(terms) > _ABRIDGED_TERMS:
            terms[3:-2], self.abridged = [None], True
        items: list[Node] = []
        for term in terms:
            negative = term is not None and ordering.is_negative(term)
            if items or negative:
                items.append(n.Sign("−" if negative else "+", spaced=bool(items)))
            items.append(n.DOTS if term is None else n.factor(self._size(term)))
        return n.row(*items)

    def _size(self, term: sp.Expr) -> Node:
        """The term without the minus sign in front of it."""
        if not ordering.is_negative(term):
            return self(term)
        if term.is_Number:
            return self(-term)
        return self._quotient([-term.args[0], *ordering.factors(term, self.letters)[1:]])

    def _product(self, product: sp.Expr) -> Node:
        if ordering.is_negative(product):
            return n.row(n.MINUS, n.factor(self._size(product)))
        return self._quotient(ordering.factors(product, self.letters))

    def _quotient(self, factors: list[sp.Expr]) -> Node:
        if self.style.values == "decimal":
            numbers = [f for f in factors if is_real_number(f)]
            factors = [sp.Mul(*numbers), *(f for f in factors if f not in numbers)]
        rate, charged = ordering.rate_and_rest(factors)
        if rate and charged:
            return n.Product((self._quotient(rate), *map(n.factor, map(self, charged))))
        top: list[Node] = []
        bottom: list[Node] = []
        radical = None
        if not self.as_typed and (root := ordering.under_one_root(factors)):
            factors, inside, index = root
            radical = n.Radical(self._quotient(inside), index)
        for part in factors:
            if part is sp.S.One:
                continue
            if part.is_Rational and not self._is_decimal(part):
                top += [self(sp.Integer(part.p))] * (part.p != 1)
                bottom += [self(sp.Integer(part.q))] * (part.q != 1)
            elif part.is_Pow and part.exp.is_Rational and part.exp.p < 0:
                bottom.append(self._power(part.base, -part.exp))
            else:
                top.append(self._power(*part.args) if part.is_Pow else self(part))
        top += [radical] if radical else []
        return n.Fraction(_joined(top), _joined(bottom)) if bottom else _joined(top)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Node:
        if exponent is sp.S.One:
            return self(base)
        if exponent is sp.S.Half:
            return n.Radical(self(base))
        below = self(base)
        phrase = isinstance(below, n.Name) and " " in below.typed and below.typed[0] != "“"
        below = (
            n.Fence(below) if phrase or isinstance(below, n.Power | n.Radical) else n.tight(below)
        )
        if exponent.is_Rational:
            above = Typesetter(Style(values="exact"))(exponent)
            return n.Power(below, n.slashed(above) if isinstance(above, n.Fraction) else above)
        return n.Power(below, self(exponent))

    def _compound(self, expr: sp.Basic) -> Node:
        if isinstance(expr, sp.Integral) and all(len(limit) == 3 for limit in expr.limits):
            return self._integral(expr)
        if isinstance(expr, sp.Indexed):
            return n.Name(str(expr), str(expr.base), ",".join(map(str, expr.indices)))
        if isinstance(expr, sp.Piecewise):
            return n.listed((n.row(v, n.Word(" "), when) for v, when in self.cases(expr)), "{}")
        if isinstance(expr, sp.And | sp.Or):
            return conditions.joined(expr, self)
        if isinstance(expr, Said):
            return n.row(*map(self, expr.args[1:]), n.Word(expr.args[0].name))
        parts = [self(part) for part in expr.args]
        if isinstance(expr, Group | sp.Tuple | Cut):
            return n.listed(parts, "[]" if isinstance(expr, Cut) else "()")
        if isinstance(expr, AtLevel):
            level = parts[1].base if isinstance(parts[1], n.Name) else str(expr.args[1])
            number = n.Fence(n.tilde(parts[0]), "[]") if isinstance(parts[0], n.Name) else parts[0]
            return n.row(number, n.Name(f"_{level}", "", level))
        if isinstance(expr, Call):
            return n.row(parts[0], n.listed(parts[1:]))
        if isinstance(expr, Partial):
            return n.Fraction(*(n.row(_PARTIAL, n.tight(part)) for part in parts))
        if isinstance(expr, sp.Abs | Abs):
            return n.Fence(parts[0], "||")
        if isinstance(expr, sp.UnevaluatedExpr):
            return parts[0]
        if isinstance(expr, sp.Order):
            return n.row(n.Name("O", "O"), n.Fence(parts[0]))
        if expr.is_Relational:
            return n.row(parts[0], n.Sign(RELATIONS.get(expr.rel_op, expr.rel_op)), parts[1])
        if not parts:
            return n.Word(str(expr))
        name = type(expr).__name__
        head = n.Word(name.lower() if isinstance(expr, sp.Max | sp.Min | Max | Min) else name)
        return n.row(head, n.listed(parts))

    def _integral(self, integral: sp.Integral) -> Node:
        body = n.factor(self(integral.function))
        for symbol, lower, upper in integral.limits:
            step = n.row(n.Word(" d"), self(symbol))
            body = n.row(n.Integral(self(lower), self(upper)), body, step)
        return body


def is_real_number(expr: sp.Basic) -> bool:
    """Whether it is one finite number, and not a formula or a bracket of numbers."""
    if expr.is_Rational or expr.is_Float or isinstance(expr, sp.CRootOf) or expr.is_NumberSymbol:
        return True
    arithmetic = isinstance(expr, sp.Add | sp.Mul | sp.Pow | sp.Function | sp.Max | sp.Min)
    return arithmetic and all(map(is_real_number, expr.args))


def _is_typed_decimal(value: sp.Rational, style: Style) -> bool:
    if value.q == 1 and value.p % 10**7:
        return False
    shown = numeral(value, style.digits)
    return shown is not None and shown.exact


def _joined(factors: list[Node]) -> Node:
    if len(factors) < 2:
        return factors[0] if factors else n.Number("1")
    return n.Product(
        tuple(n.Fence(f) if isinstance(f, n.Fraction) else n.factor(f) for f in factors)
    )
