"""The option `rank`, and the ranks of a problem's numbers with the words that explain them."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from fuzzypen.core.derivation import Column, Step, Table
from fuzzypen.fuzzy.integrals import DIGITS, rounded
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.rankings import checked_ranking, rank
from fuzzypen.methods.options import Option

RANK = Option("rank", "R", "graded-mean, median, centroid, yager, adamo, average or vanaja")

_SHOWN_NUMBERS = 40
_CORNERS = ". Here (a, b, c, d) are its corners, and a triangle has b = c"
_MEANINGS = {
    "graded-mean": "its graded mean, (a + 2b + 2c + d)/6" + _CORNERS,
    "median": "its value by the median rule, (a + b + c + d)/4" + _CORNERS,
    "centroid": "the centroid of the area under its membership function",
    "yager": "Yager's index, the mean midpoint of its cuts, (a + b + c + d)/4" + _CORNERS,
    "adamo": "Adamo's index, the upper end of its cut at the level {}",
    "average": "the average index (1 − t)(a + b)/2 + t(c + d)/2 with the optimism t = {}"
    + _CORNERS,
    "vanaja": "(left spread + 4·location + right spread)/6 at β = {}",
    "function": "the value that the given function has for it",
}
_BY_CUTS = {
    "graded-mean": "its graded mean, the mean midpoint of its cuts with the weight α",
    "median": "its value by the median rule, the mean midpoint of its cuts",
    "yager": "Yager's index, the mean midpoint of its cuts",
    "average": "the average index, the mean of (1 − t)·lower end + t·upper end with t = {}",
}


class Ranks:
    """`found` has each number's rank, and `values` the same as a program can hold them."""

    def __init__(self, numbers: Iterable[FuzzyNumber], by: Any, alpha: sp.Expr | None) -> None:
        self.by = by if isinstance(by, str) else "function"
        self.parameter = checked_ranking(by, alpha)
        self.found = {n: rank(n, by, self.parameter) for n in numbers}
        self.values = {n: r if r.is_Rational else rounded(r) for n, r in self.found.items()}

    @property
    def meaning(self) -> str:
        """Words that follow "is replaced by"."""
        curved = not all(number.has_corners for number in self.found)
        return (_MEANINGS | _BY_CUTS if curved else _MEANINGS)[self.by].format(self.parameter)

    @property
    def details(self) -> dict[str, Any]:
        """The entries of `Solution.details`."""
        return {"rank": self.by, "ranks": [{"number": n, "rank": r} for n, r in self.found.items()]}

    @property
    def note(self) -> str:
        """What the verdict is about."""
        note = f"The verdict is on the program with each number's rank ({self.by})."
        if any(not r.is_Rational and r.has(sp.Float) for r in self.found.values()):
            note += f" A rank with no formula is an estimate by quadrature, to {DIGITS} digits."
        return note

    def steps(self) -> tuple[Step, ...]:
        """The ranking, with a table of the ranks if they are few."""
        rows = {n.shape: (FuzzyNumber.of(n.shape), r) for n, r in self.found.items()}
        columns = Column("number", "number"), Column("rank", "rank")
        tables = (Table("Ranks", columns, (*rows.values(),)),) * (len(rows) <= _SHOWN_NUMBERS)
        return (Step("Ranks", f"Each fuzzy number is replaced by {self.meaning}.", tables=tables),)
