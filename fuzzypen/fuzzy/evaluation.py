"""One expression of fuzzy numbers, in any of four arithmetics."""

from typing import Any

import sympy as sp

from fuzzypen.core.exact import exact
from fuzzypen.errors import OptionError, ProblemError
from fuzzypen.fuzzy.cut_arithmetic import by_extension, by_hukuhara
from fuzzypen.fuzzy.interval_arithmetic import function_principle
from fuzzypen.fuzzy.lattice import Lattice, join
from fuzzypen.fuzzy.number import CurvedNumber, FuzzyNumber, coefficient, without_letters


def _by_lattice(expr: sp.Expr) -> Lattice:
    numbers = expr.atoms(FuzzyNumber)
    location = expr.xreplace({number: number.location for number in numbers})
    if not location.is_real:
        raise ProblemError(
            f"{expr} has no real value at the locations; keep divisors away from 0, and roots and "
            "logarithms positive"
        )
    return join(numbers).at(location)


_ARITHMETICS = {
    "extension": by_extension,
    "function-principle": function_principle,
    "hukuhara": by_hukuhara,
    "lattice": _by_lattice,
}


def evaluate(expr: Any, arithmetic: str = "extension") -> FuzzyNumber | CurvedNumber | Lattice:
    """The value of an expression in fuzzy numbers.

    `arithmetic` is extension (the exact α-cuts), function-principle, hukuhara or lattice.

    >>> from fuzzypen.fuzzy.number import triangular
    >>> product = triangular(1, 2, 3) * triangular(2, 4, 5)
    >>> evaluate(product), evaluate(product, "function-principle")
    ([2*alpha**2 + 4*alpha + 2, alpha**2 - 8*alpha + 15], (2, 8, 15))
    """
    if not isinstance(arithmetic, str) or arithmetic not in _ARITHMETICS:
        raise OptionError(
            f"there is no arithmetic {arithmetic!r:.40}; write one of {', '.join(_ARITHMETICS)}"
        )
    expr = coefficient(expr)
    if not (isinstance(expr, sp.Expr) and expr.free_symbols):
        expr = exact(expr)
    for symbol in sorted(expr.free_symbols, key=str):
        if not isinstance(symbol, FuzzyNumber):
            raise ProblemError(f"{symbol} has no value; put a number for it with subs")
        if side := without_letters(symbol.shape).missing_end:
            raise ProblemError(
                f"{symbol} has no {side} end; write a triangular number (a, a, a + d)"
            )
    return _ARITHMETICS[arithmetic](expr.xreplace({f: exact(f) for f in expr.atoms(sp.Float)}))
