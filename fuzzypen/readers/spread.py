"""The option `spread`: the crisp numbers of a linear problem made symmetric triangles."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from fuzzypen.core.deferred import changed
from fuzzypen.core.sums import Linear, Side, expr_of
from fuzzypen.errors import OptionError
from fuzzypen.expressions.coefficients import linear_terms
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.assembly import assemble, default_names
from fuzzypen.model.letters import require_values
from fuzzypen.model.problem import Constraint, Problem
from fuzzypen.numerics.reals import from_fmpq
from fuzzypen.readers.checked_arithmetic import multiply, numeral, total
from fuzzypen.readers.tables.numerals import DECIMAL
from fuzzypen.readers.text.source import brief

_PARTS = {"costs": "cost", "matrix": "coefficient of the rows", "rhs": "right-hand side"}
_SYNONYMS = {"cost": "costs", "objective": "costs", "coefficients": "matrix"}
_EXAMPLE = "costs=5%,rhs=5%"

Terms = dict[sp.Expr, sp.Expr]


def with_spread(problem: Problem, given: Any) -> Problem:
    """The problem with each number v of the named parts as (v − p|v|, v, v + p|v|), and a note.

    >>> print(with_spread(Problem.parse("min 2x - 4y s.t. x + y <= 10"), "costs=5%, rhs=10%"))
    minimize (1.9, 2, 2.1) x + (-4.2, -4, -3.8) y
    subject to
      x + y <= (9, 10, 11)
    """
    require_values(problem, "spread")
    spreader = _Spreader(problem, _percentages(given))
    objectives = [
        changed(o, expr=spreader.side(o._side, spreader.terms(o._side, o.name), "costs", ""))
        for o in problem.objectives
    ]
    pairs = zip(problem.constraints, default_names(problem.constraints), strict=True)
    constraints = [c if _is_plain_bound(c, default) else spreader.row(c) for c, default in pairs]
    made = assemble(objectives, constraints, problem._restrictions)
    return replace(
        problem,
        objectives=made.objectives,
        constraints=made.constraints,
        fuzzy_numbers=made.fuzzy_numbers,
        notes=(*problem.notes, *spreader.notes()),
        _decimals=True,
    )


def _is_plain_bound(c: Constraint, default_name: str) -> bool:
    """With a label, x ≤ 4 is a row like any other, as it is in an MPS file. A sign never is."""
    return c.is_bound and (c.name == default_name or 0 in (c.left, c.right))


def _percentages(given: Any) -> dict[str, str]:
    """The percentage of each part, as it was written."""
    if isinstance(given, str):
        pairs = [item.partition("=")[::2] for item in given.replace(";", ",").split(",")]
    elif isinstance(given, Mapping):
        pairs = [(str(key), str(value)) for key, value in given.items()]
    else:
        raise OptionError(f'spread takes text or a dict, such as "{_EXAMPLE}"')
    found: dict[str, str] = {}
    for key, value in pairs:
        part = _SYNONYMS.get(key := key.strip().lower(), key)
        if part not in _PARTS:
            raise OptionError(
                f"spread takes costs, rhs and matrix, not '{brief(key)}'; write {_EXAMPLE}, with "
                "a point for decimals"
            )
        if part in found:
            raise OptionError(f"spread gives {part} twice; give it once")
        found[part] = number = value.strip().removesuffix("%").strip()
        if not DECIMAL.fullmatch(number) or numeral(number) < 0:
            raise OptionError(f"spread takes a percentage of 0 or more; write {part}=5%")
        if "%" not in value and numeral(number):
            raise OptionError(
                f"the spread {number} may be a width, a share or a percentage; write "
                f"{part}={number}% or {part}={float(100 * numeral(number)):g}%"
            )
    return found


class _Spreader:
    def __init__(self, problem: Problem, percentages: dict[str, str]) -> None:
        self._variables = set(problem.variables)
        self._percentages = percentages
        self._shares = {part: numeral(text) / 100 for part, text in percentages.items()}
        self._made, self._left = Counter[str](), 0

    def terms(self, side: Side, name: str) -> Terms:
        if isinstance(side, Linear) and side.free_symbols <= self._variables:
            pairs = side.in_order().terms.items()
            return {monomial[0] if monomial else sp.S.One: from_fmpq(c) for monomial, c in pairs}
        if (terms := linear_terms(expr_of(side), self._variables)) is None:
            raise OptionError(
                f"spread is for linear problems, and {name} isn't linear; write the fuzzy numbers "
                "into the problem, as in (1.9, 2, 2.1) x^2"
            )
        return terms

    def row(self, c: Constraint) -> Constraint:
        """The right-hand side is the row's constant, on whichever side it stands."""
        left, right = (self.terms(side, c.name) for side in c._sides)
        one, sides = sp.S.One, c._sides
        if self._shares.get("rhs") and all(t.get(one) and t[one].is_number for t in (left, right)):
            sides = c.left - left[one], c.right - left[one]
            right[one] -= left.pop(one)
        return changed(
            c,
            left=self.side(sides[0], left, "matrix", "rhs"),
            right=self.side(sides[1], right, "matrix", "rhs"),
        )

    def side(self, held: Side, terms: Terms, coefficients: str, constant: str) -> Side:
        spread = {
            x: self._number(value, constant if x is sp.S.One else coefficients)
            for x, value in terms.items()
        }
        return held if spread == terms else total([multiply([v, x]) for x, v in spread.items()])

    def _number(self, value: sp.Expr, part: str) -> sp.Expr:
        if not self._shares.get(part) or value == 0:
            return value
        if not value.is_number:
            self._left += 1
            return value
        self._made[part] += 1
        width = abs(value) * self._shares[part]
        return FuzzyNumber("triangular", (value - width, value, value + width))

    def notes(self) -> list[str]:
        notes = [
            f"Each {_PARTS[part]} was made a symmetric triangle of ±{text}%, {self._made[part]} in "
            "all."
            if self._made[part]
            else f"The spread {part}={text}% changed no number."
            for part, text in self._percentages.items()
        ]
        if notes:
            notes[-1] += " Zeros stay crisp, and so do bounds such as x ≤ 4 that have no label."
        if self._left:
            notes.append(f"Numbers that were fuzzy already were left so, {self._left} in all.")
        return notes
