"""A problem in the problem language, such that it reads back equal.

The text doesn't depend on which SymPy symbol stands for which literal: terms are sorted by how they
print, and a literal that is used twice is given a name. So the text can also decide equality.
"""

import functools
import re
from collections import Counter

import sympy as sp
from flint import fmpq

from fuzzypen.core.members import Label, member_parts, quoted
from fuzzypen.core.sums import Monomial, Side, formulas, term_of, terms_of
from fuzzypen.core.symbols import alpha
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.assembly import (
    cancelled,
    claim_name,
    default_names,
    default_objective_names,
    natural_order,
    parts_of,
    sides,
    symbols_in,
    with_sides_swapped,
)
from fuzzypen.model.integers import as_declared
from fuzzypen.model.problem import Problem
from fuzzypen.readers.text.names import is_plain, skeleton

_INDICES = ("i", "j", "k", "ij", "ik", "jk", "ijk")


def text_of(problem: Problem, *, objective_names: bool = True) -> str:
    """The problem as text that `parse` reads back. Without `objective_names`, those are omitted."""
    printer = _Printer(problem)
    lines = [f"method {problem.method}"] if problem.method else []
    lines += printer.given(problem) + printer.definitions()
    defaults = default_objective_names(problem.objectives, problem.variables + problem.letters)
    for objective, default in zip(problem.objectives, defaults, strict=True):
        name = _label(objective.name) if objective_names and objective.name != default else ""
        domain = printer.zero_terms() if objective is problem.objective else ""
        lines.append(f"{objective.sense} {name}{printer.sum(objective._side)}{domain}")
        if objective.goal is not None:
            lines.append(
                f"goal {printer.sum(objective.goal)}{printer.tolerance_clause(objective.tolerance)}"
            )
    if problem.constraints or problem.integers:
        lines.append("subject to")
    constraints, declared = as_declared(problem)
    defaults = default_names(constraints)
    rows: list[tuple[list[str], str]] = []
    for c, default in zip(constraints, defaults, strict=True):
        if c.is_bound and not c.left.is_Symbol:
            c = with_sides_swapped(c)
        left = _label(c.name) if c.name != default else ""
        left += (f"{c.chance.word}(" if c.chance else "") + printer.sum(c._sides[0])
        rest = f"{c.sign} {printer.sum(c._sides[1])}{printer.tolerance_clause(c.tolerance)}"
        rest += f") >= {printer.sum(c.chance.level)}" if c.chance else ""
        listable = c.is_bound and c.name == default
        if listable and rows and rows[-1][1] == f" {rest}" and len(rows[-1][0]) < 12:
            rows[-1][0].append(left)
        else:
            rows.append(([left], f" {rest}" if listable else rest))
    lines += [f"  {', '.join(lefts)} {rest.lstrip()}" for lefts, rest in rows]
    for kind, variables in declared.items():
        names = [printer.sum(x) for x in variables]
        lines += [f"  {kind} {', '.join(names[k : k + 12])}" for k in range(0, len(names), 12)]
    return "\n".join(lines)


def _label(name: str) -> str:
    plain = re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name) and is_plain(name, ())
    return f"{name if plain else quoted(name)}: "


def _is_word(factor: str) -> bool:
    return bool(re.match(r"\"|[^\W\d_]{2}[\w']*(?:\^|$)|L$", factor))


def _needs_star(factor: str) -> bool:
    """After a space, a word could be a remark and a digit an index."""
    return _is_word(factor) or factor[0].isdigit() or factor.startswith(("min(", "max("))


def _ends_in_word(factor: str) -> bool:
    return _is_word(factor) or _is_word(factor.rpartition("^")[2])


def _names(problem: Problem, named: list[FuzzyNumber]) -> dict[sp.Symbol, str]:
    """How each variable, letter and named number is written: quoted, where it could be misread."""
    names = {symbol: symbol.name for symbol in problem.variables + problem.letters}
    taken = set(names.values())
    for number in sorted(named, key=lambda number: not number.label):
        default = f"c{len(names) - len(problem.variables) - len(problem.letters) + 1}"
        names[number] = claim_name(number.label or default, taken)
    spellings = Counter(map(skeleton, taken))
    stems = {re.sub("_?[0-9]+$", "", name).lower() for name in taken if name[-1].isdigit()}
    # Beside x1, these would stand for all of x1, x2, ….
    unclear = {
        stem + end for stem in stems for end in ("", *_INDICES, *(f"_{i}" for i in _INDICES))
    }
    unclear |= {"given"} if problem.letters else set()
    if "e" in taken:
        exprs = (*formulas(sides(problem.objectives, problem.constraints)), *problem.given)
        powers = set().union(*(s.atoms(sp.Pow) for s in exprs))
        if any(names.get(power.base) == "e" and not power.exp.is_Rational for power in powers):
            unclear.add("e")
    members = _members(taken - {letter.name for letter in problem.letters})
    for symbol, name in names.items():
        if name in members:
            names[symbol] = members[name]
            continue
        plain = is_plain(name, taken) and spellings[skeleton(name)] == 1
        tilde = isinstance(symbol, FuzzyNumber) and re.fullmatch("~[1-9][0-9]*", name)
        if not tilde and (not plain or name.lower() in unclear):
            names[symbol] = quoted(name)
    return names


def _members(names: set[str]) -> dict[str, str]:
    """How each indexed variable is written, if no other name could be confused with its family."""
    parts = {name: found for name in names if (found := member_parts(name))}
    stems = {re.split("[_0-9]", name)[0] for name in names - parts.keys()} | (names - parts.keys())
    shapes = Counter(family for family, _ in {(f, len(labels)) for f, labels in parts.values()})
    known = stems | shapes.keys()
    clear = {
        f
        for f, count in shapes.items()
        if count == 1 and f not in stems and is_plain(f, known) and f[-1] != "_"
    }

    @functools.cache
    def written(label: Label) -> str:
        plain = isinstance(label, int) or (label.isalnum() and is_plain(label, ()))
        return (
            str(label)
            if plain and label not in known and label not in ("for", "all")
            else quoted(str(label))
        )

    return {
        name: f"{family}[{','.join(map(written, labels))}]"
        for name, (family, labels) in parts.items()
        if family in clear
    }


class _Printer:
    def __init__(self, problem: Problem) -> None:
        exprs = sides(problem.objectives, problem.constraints)
        self._letters = set(problem.letters)
        self._cancelled = cancelled(problem._restrictions, exprs)
        uses = Counter(symbols_in(exprs + parts_of(self._cancelled)))
        self._named = [n for n in problem.fuzzy_numbers if n.label or uses[n] > 1]
        self._names = _names(problem, self._named) | {alpha: "alpha"}
        self._ranked = {
            x: ((False, -1, [natural_order(x)]), "*" if _needs_star(name) else " ", name)
            for x in problem.variables
            for name in [self._names[x]]
        }
        self._written: dict[int, str] = {}

    def given(self, problem: Problem) -> list[str]:
        """The conditions, after the list of letters unless they name them all in their order."""
        letters = [self._names[letter] for letter in problem.letters]
        conditions = ("; " if '"' in "".join(letters) else ", ").join(
            f"{self.sum(c.lhs)} {c.rel_op.replace('==', '=')} {self.sum(c.rhs)}"
            for c in problem.given
        )
        named = [word for word in re.findall(r"[\w']+", conditions) if word in letters]
        listing = "" if [*dict.fromkeys(named)] == letters else ", ".join(letters)
        return [f"given {line}" for line in (listing, conditions) if line]

    def definitions(self) -> list[str]:
        return sorted(f"let {self._names[n]} = {self._literal(n)}" for n in self._named)

    def zero_terms(self) -> str:
        """Terms such as 0*sqrt(x), which keep the domains of the functions that cancel out."""
        functions = {
            f"log({self.sum(base)})" if exponent is None else self._power(base, exponent)
            for base, exponent in self._cancelled
        }
        return "".join(f" + 0*{function}" for function in sorted(functions))

    def tolerance_clause(self, tolerance: sp.Expr | None) -> str:
        return "" if tolerance is None else f" tolerance {self.sum(tolerance)}"

    def sum(self, value: Side) -> str:
        if isinstance(value, sp.Rational):
            return _rational(value.p, value.q)
        terms = sorted(self._linear(*term) or self._any(term_of(*term)) for term in terms_of(value))
        text = terms[0][1]
        return text + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for _, t in terms[1:])

    def _any(self, term: sp.Expr) -> tuple[tuple[object, ...], str]:
        return self._rank(term), self._term(term)

    def _linear(self, factors: Monomial, c: fmpq) -> tuple[tuple[object, ...], str] | None:
        """`_any` of a number times a variable, of which large programs are made."""
        if not 0 < len(factors) < 3 or (known := self._ranked.get(factors[0])) is None:
            return None
        (rank, joint, name), p, q = known, int(c.p), int(c.q)
        if factors[1:]:
            number = factors[1]
            if type(number) is not FuzzyNumber or number in self._names or abs(p) != q:
                return None
            size = self._literal(number)
        elif "/" in (size := _rational(abs(p), q)):
            size = f"({size})"
        return rank, "-" * (p < 0) + (name if size == "1" else size + joint + name)

    def _rank(self, term: sp.Expr) -> tuple[object, ...]:
        """Higher powers first, then by variable, and constants last."""
        used = self._variables(term)
        powers = [f.as_base_exp() for f in sp.Mul.make_args(term)]
        degree = sum(e for b, e in powers if e.is_Rational and (b in used or b.is_Add) and used)
        if self._letters and not used:  # h - u - 1
            letters = sorted(map(natural_order, self._letters & term.free_symbols))
            return True, term.as_coeff_Mul()[0].is_negative, not letters, letters
        return not used, -degree if degree % 1 else -int(degree), sorted(map(natural_order, used))

    def _variables(self, expr: sp.Expr) -> list[sp.Symbol]:
        used = symbols_in([expr])
        return [s for s in used if not isinstance(s, FuzzyNumber) and s not in self._letters]

    def _term(self, term: sp.Expr) -> str:
        coefficient, rest = term.as_coeff_Mul()
        if rest is sp.S.One:
            return _rational(coefficient.p, coefficient.q)
        dividends, divisors = [], []
        for factor in sp.Mul.make_args(rest):
            if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                divisors.append((self._place(factor), self._power(factor.base, -factor.exp)))
            else:
                dividends.append((self._place(factor), self._factor(factor)))
        above, below = ([text for _, text in sorted(part)] for part in (dividends, divisors))
        size = _rational(abs(coefficient.p), coefficient.q)
        if size != "1" or not above:
            above.insert(0, f"({size})" if "/" in size else size)
        joint = "*" if any(map(_needs_star, above[1:])) or any(map(_ends_in_word, above)) else " "
        return "-" * (coefficient.p < 0) + "/".join([joint.join(above), *below])

    def _place(self, factor: sp.Expr) -> tuple[object, ...]:
        """Crisp constants first, then fuzzy ones, variables, and brackets last."""
        used = self._variables(factor)
        simple = factor.as_base_exp()[0].is_Symbol
        return bool(used), not factor.is_number, not simple, sorted(map(natural_order, used))

    def _factor(self, factor: sp.Expr) -> str:
        if factor.is_Pow:
            return self._power(*factor.args)
        if factor.is_Symbol:
            return self._names.get(factor) or self._literal(factor)
        if factor is sp.pi:
            return "pi"
        if factor is sp.E:
            return "exp(1)"
        if factor.is_Function:
            return f"{factor.func.__name__.lower()}({', '.join(map(self.sum, factor.args))})"
        return str(factor) if factor.is_Integer and factor >= 0 else f"({self.sum(factor)})"

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        if exponent is sp.S.Half:
            return f"sqrt({self.sum(base)})"
        low = f"({self.sum(base)})" if base.is_Pow else self._factor(base)
        if exponent is sp.S.One:
            return low
        high = f"({self.sum(exponent)})" if exponent.is_Pow else self._factor(exponent)
        return f"{low}^{high}"

    def _literal(self, number: FuzzyNumber) -> str:
        if (key := id(number.shape)) not in self._written:  # Like literals share their shape.
            self._written[key] = number.shape.written(self.sum)
        return self._written[key]


def _rational(p: int, q: int) -> str:
    """A short decimal where there is one, else a fraction."""
    if q == 1:
        return str(p)
    if 10**12 % q:
        return f"{p}/{q}"
    places = next(n for n in range(13) if 10**n % q == 0)
    whole, decimals = divmod(abs(p) * 10**places // q, 10**places)
    return f"{'-' * (p < 0)}{whole}.{decimals:0{places}}"
