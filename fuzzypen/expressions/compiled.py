"""Fast values, gradients and Hessians of SymPy expressions, in any `Arithmetic`.

The nodes of a tape are written out as one Python function, whose source holds indices only.

>>> from flint import arb
>>> from fuzzypen.numerics.arithmetics import BALLS
>>> x, y = sp.symbols("x y")
>>> functions = Functions([x**2 * y, sp.log(x)], [x, y])
>>> functions.values([1.0, 3.0]), functions.jacobian([1.0, 3.0])
([3.0, 0.0], [[6.0, 1.0], [1.0, 0.0]])
>>> functions.hessian([arb(1), arb(3)], [1, 2], BALLS)[0][0] == 4
True

Outside a function's domain the value is nan, never a complex number or an exception. `MPMATH` and
`BALLS` work at the current precision of mpmath and of FLINT.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from fuzzypen.expressions.tape import Tape
from fuzzypen.numerics.arithmetics import FLOATS, Arithmetic

_TERMS_A_LINE = 40


class Routine:
    """Some nodes of a tape as a Python function. Its source holds indices only, and no name."""

    def __init__(self, tape: Tape, outputs: Sequence[int]) -> None:
        self._numbers: dict[sp.Expr, int] = {}
        self._exponents: list[sp.Expr] = []
        self._converted: dict[Arithmetic, tuple[int, list[Any]]] = {}
        lines = ["def run(x, c, e, power, root, call):"]
        for k in tape.needed(outputs):
            lines += [f" v{k} = {source}" for source in self._sources(tape, k)]
        lines.append(f" return [{', '.join(f'v{k}' for k in outputs)}]")
        scope: dict[str, Callable[..., list[Any]]] = {}
        exec("\n".join(lines), {"__builtins__": {}}, scope)
        self._run = scope["run"]

    def __call__(self, x: Sequence[Any], arithmetic: Arithmetic) -> list[Any]:
        precision, known = arithmetic.precision(), self._converted.get(arithmetic)
        if known is None or known[0] != precision:
            known = precision, [arithmetic.constant(number) for number in self._numbers]
            self._converted[arithmetic] = known
        return self._run(
            x, known[1], self._exponents, arithmetic.power, arithmetic.root, arithmetic.call
        )

    def _constant(self, number: sp.Expr) -> str:
        return f"c[{self._numbers.setdefault(number, len(self._numbers))}]"

    def _sources(self, tape: Tape, index: int) -> list[str]:
        kind, operands, number, weights = tape.nodes[index]
        if kind == "variable":
            return [f"x[{index}]"]
        if kind == "product":
            return [f"v{operands[0]} * v{operands[1]}"]
        if kind == "power" and number.is_Integer:
            return [f"power(v{operands[0]}, {int(number)})"]
        if kind == "power":
            self._exponents.append(number)
            return [f"root(v{operands[0]}, e[{len(self._exponents) - 1}])"]
        if kind != "sum":
            return [f"call('{kind}', v{operands[0]})"]
        terms = [
            f"v{k}" if weight is sp.S.One else f"v{k} * {self._constant(weight)}"
            for weight, k in zip(weights, operands, strict=True)
        ]
        if number is not sp.S.Zero or not terms:
            terms.append(self._constant(number))
        return [
            " + ".join([f"v{index}"] * bool(start) + terms[start : start + _TERMS_A_LINE])
            for start in range(0, len(terms), _TERMS_A_LINE)
        ]


class Functions:
    """Expressions in some variables. Each derivative is compiled when it is first asked for."""

    def __init__(self, exprs: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> None:
        self.exprs, self.variables = tuple(map(sp.S, exprs)), tuple(variables)
        self.tape = Tape(self.variables)
        self.outputs = [self.tape.record(expr) for expr in self.exprs]
        self._second: dict[int, tuple[list[tuple[int, int]], Routine]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Functions, (self.exprs, self.variables)

    def values(self, x: Sequence[Any], arithmetic: Arithmetic = FLOATS) -> list[Any]:
        """One value an expression; nan where it is undefined."""
        return self._values(x, arithmetic)

    def jacobian(self, x: Sequence[Any], arithmetic: Arithmetic = FLOATS) -> list[list[Any]]:
        """One gradient an expression."""
        places, routine = self._first
        zero = arithmetic.constant(sp.S.Zero)
        rows = [[zero] * len(self.variables) for _ in self.exprs]
        for (i, j), value in zip(places, routine(x, arithmetic), strict=True):
            rows[i][j] = value
        return rows

    def hessian(
        self, x: Sequence[Any], weights: Sequence[Any], arithmetic: Arithmetic = FLOATS
    ) -> list[list[Any]]:
        """The Hessian of Σ weights·expressions. A weight of 0 leaves its expression out."""
        zero = arithmetic.constant(sp.S.Zero)
        rows = [[zero] * len(self.variables) for _ in self.variables]
        for index, weight in enumerate(weights):
            if weight == 0:
                continue
            places, routine = self._curvature(index)
            for (i, j), value in zip(places, routine(x, arithmetic), strict=True):
                rows[i][j] = rows[j][i] = rows[i][j] + value * weight
        return rows

    @functools.cached_property
    def _values(self) -> Routine:
        return Routine(self.tape, self.outputs)

    @functools.cached_property
    def _first(self) -> tuple[list[tuple[int, int]], Routine]:
        entries = {
            (i, j): node
            for i, output in enumerate(self.outputs)
            for j, node in self.tape.gradient(output).items()
        }
        return list(entries), Routine(self.tape, list(entries.values()))

    def _curvature(self, index: int) -> tuple[list[tuple[int, int]], Routine]:
        if index not in self._second:
            entries = {
                (i, j): node
                for i, partial in self.tape.gradient(self.outputs[index]).items()
                for j, node in self.tape.gradient(partial).items()
                if j <= i
            }
            self._second[index] = list(entries), Routine(self.tape, list(entries.values()))
        return self._second[index]
