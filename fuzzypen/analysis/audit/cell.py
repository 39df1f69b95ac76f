"""One printed number beside its computed value.

A decimal agrees if it is the computed value rounded to the printed places, and a fraction or a
formula if it is equal. So does the nearest float, printed in full. There is no other tolerance: a
cause explains a difference, and never excuses it.
"""

from __future__ import annotations

import functools
import re
import sys
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import sympy as sp

from fuzzypen.core.display import Record
from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.fuzzy.number import exact
from fuzzypen.numerics.reals import approximate
from fuzzypen.readers.checked_arithmetic import numeral
from fuzzypen.readers.tables.numerals import DECIMAL
from fuzzypen.readers.text.names import skeleton
from fuzzypen.readers.text.reading import parse, read_value
from fuzzypen.readers.text.source import brief

_LONGEST_FORMULA = 400
OPPOSITE = "the opposite sign"


@dataclass(frozen=True)
class Printed:
    """`unit` is the worth of a decimal's last digit, and 0 for a fraction or a formula."""

    value: sp.Expr
    unit: sp.Rational

    @staticmethod
    @functools.lru_cache(maxsize=2**14)
    def read(text: str) -> Printed:
        """
        >>> Printed.read("1.50e-2")
        Printed(value=3/200, unit=1/10000)
        """
        if match := DECIMAL.fullmatch(text := text.strip().replace("−", "-")):
            value = numeral(text)
            places = len(match[1] or match[2] or "") - int(match[3] or 0)
            return Printed(value, sp.S(10) ** -places)
        try:
            has_names = re.search(r"[^\W\d]", re.sub("sqrt|exp|log|pi", "", text))
            if not has_names:
                return Printed(read_value(text), sp.S.Zero)
            if len(text) <= _LONGEST_FORMULA:
                return Printed(parse(f"min {text}").objective.expr, sp.S.Zero)
        except LimitError as error:
            raise LimitError(error.message) from None
        except ProblemError:
            pass
        raise not_a_number(text)

    def __neg__(self) -> Printed:
        return replace(self, value=-self.value)

    def rounds(self, computed: sp.Expr) -> bool:
        """Whether what is printed is the computed value to its last digit, or the same formula."""
        if computed.free_symbols or self.value.free_symbols:
            own = {skeleton(s.name): s for s in computed.free_symbols}
            names = {s: own.get(skeleton(s.name), s) for s in self.value.free_symbols}
            return sp.cancel(self.value.xreplace(names) - computed) == 0
        if self.unit:
            near = self.near(computed)
            return bool(2 * abs(self.value - near) <= self.unit) or self._is_float_of(near)
        error = abs(self.near(self.value) - self.near(computed))
        # A Float stands for the number that its digits show.
        digits = min((f._prec * 3 // 10 - 4 for f in computed.atoms(sp.Float)), default=50)
        both_rational = self.value.is_Rational and computed.is_Rational
        return bool(error == 0 if both_rational else error * 10**digits <= abs(self.near(computed)))

    def _is_float_of(self, number: sp.Rational) -> bool:
        """Python prints a float with up to 17 digits, of which the last two needn't be rounded."""
        if self.digits not in (16, 17) or abs(number) > sys.float_info.max:
            return False
        return bool(self.value == numeral(repr(number.p / number.q)))

    def near(self, computed: sp.Expr) -> sp.Rational:
        """A number as a rational, far finer than this print."""
        if computed.is_Rational or computed.is_Float:
            return sp.Rational(computed)
        return sp.Rational(approximate(computed, 60 + self.digits))

    @property
    def digits(self) -> int:
        """How many significant digits were printed."""
        value, unit = self.value, self.unit
        return len(str(abs(value.p) * unit.q // (value.q * unit.p))) if unit else 0


def not_a_number(text: str) -> ProblemError:
    """The error for a cell that can't be read."""
    return ProblemError(
        f"'{brief(text)}' is not a number; write one such as 1.25, 1.2e-5 or 10/7, "
        "or leave the cell empty"
    )


def slip(printed: Printed, computed: sp.Expr) -> str:
    """A slip in copying that would turn the computed value into the printed one, or ""."""
    if (-printed).rounds(computed):
        return OPPOSITE
    if not printed.unit or computed.free_symbols:
        return ""
    value, unit = printed.near(computed), printed.unit
    if printed.value * value > 0 and 0 < abs(value) - abs(printed.value) < unit:
        return "cut off, not rounded"
    if printed.digits > 1 and any(printed.rounds(value * sp.S(10) ** k) for k in (-2, -1, 1, 2)):
        return "the right digits, but the wrong power of ten"
    return ""


def misprint(printed: Printed, computed: sp.Expr) -> str:
    """The weakest causes, which fit by chance more often than those of `slip`."""
    if not printed.unit or computed.free_symbols:
        return ""
    value = printed.near(computed)
    if 2 * abs(printed.value - value) <= 3 * printed.unit and printed.digits > 1:
        return "off by one in the last digit"
    if abs(value) > 100 * (abs(printed.value) + printed.unit):  # It may be too long to write out.
        return ""
    shown, right = (_nearest(v / printed.unit) for v in (printed.value, value))
    wrong = [i for i, (a, b) in enumerate(zip(shown, right, strict=False)) if a != b]
    if len(shown) == len(right) > 3 and len(wrong) == 1 and wrong[0] < len(shown) - 2:
        return "one digit differs, as in a misprint"
    fewer, more = (_nearest(value / (printed.unit * k)) for k in (10, sp.Rational(1, 10)))
    for longer, shorter in ((shown, fewer), (more, shown)) if 6 < len(shown) < 100 else ():
        if any(longer[:i] + longer[i + 1 :] == shorter for i in range(1, len(longer) - 4)):
            return "a digit too many or too few, as in a misprint"
    return ""


def _nearest(number: sp.Rational) -> str:
    """The digits of the nearest integer. SymPy's own `round` takes a millisecond."""
    return str(round(Fraction(number.p, number.q)))


@dataclass(frozen=True, repr=False)
class AuditCell(Record):
    """A printed number, and whether it is the computed one to the printed precision.

    `row` counts the table's rows from 1. `computed` is None where there is no value to print.
    `cause` is a likely reason for a difference, or "".
    """

    row: int
    column: str
    printed: str
    computed: sp.Expr | str | None
    agrees: bool
    cause: str = ""

    @staticmethod
    def of(printed: str, computed: Any, row: int = 1, column: str = "") -> AuditCell:
        """Compare any one printed number, formula or word with a value.

        >>> AuditCell.of("1.4286", sp.Rational(10, 7)).agrees
        True
        >>> AuditCell.of("1.4285", sp.Rational(10, 7)).cause
        'cut off, not rounded'
        """
        if not isinstance(printed, str):
            raise ProblemError('give a printed number as text, as in "1.50", to keep its digits')
        if computed is None or isinstance(computed, str):
            same = printed.strip().casefold() == str(computed).casefold() and computed is not None
            return AuditCell(row, column, printed, computed, same)
        value = computed if isinstance(computed, sp.Expr) else exact(computed)
        number = Printed.read(printed)
        if not value.free_symbols and not value.is_finite:
            return AuditCell(row, column, printed, value, False)
        if number.rounds(value):
            return AuditCell(row, column, printed, value, True)
        cause = slip(number, value) or misprint(number, value)
        return AuditCell(row, column, printed, value, False, cause)
