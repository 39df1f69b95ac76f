"""A smooth program compiled for the solver: its functions on a tape, its bounds and its ranges.

A point is feasible when the objective and every row have a real value there, and the rows hold.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from fuzzypen.engine.program import Program
from fuzzypen.expressions.compiled import Functions
from fuzzypen.expressions.hc4 import HC4, Limits, NodeRanges
from fuzzypen.expressions.ranges import Box
from fuzzypen.numerics.intervals import EXACT, ROUNDED, Interval, IntervalArithmetic
from fuzzypen.numerics.reals import overflows, sign

_EXPANDED_TERMS = 3000


class CompiledProgram:
    """`functions` are the objective and then the rows, so row i is function i + 1."""

    def __init__(self, program: Program) -> None:
        self.program, self.rows, self.variables = program, program.rows, program.variables
        self.size = len(self.variables)
        self.functions = Functions(program.exprs, self.variables)
        self.tape, self.outputs = self.functions.tape, self.functions.outputs
        self.nodes = self.tape.needed(self.outputs)
        self.equalities = [i for i, row in enumerate(self.rows) if row.equality]
        self._propagators: dict[IntervalArithmetic, HC4] = {}

    def terms(self, index: int) -> list[tuple[sp.Expr, int]]:
        """A node as weights times nodes that are no sums, leaving out its constant."""
        node = self.tape.nodes[index]
        if node.kind != "sum":
            return [(sp.S.One, index)]
        return list(zip(node.weights, node.operands, strict=True))

    def is_affine(self, index: int) -> bool:
        """Whether a node of the tape is a constant plus multiples of variables."""
        return all(k < self.size for _, k in self.terms(index))

    @functools.cached_property
    def bounds(self) -> dict[int, tuple[int, sp.Expr, int]]:
        """Rows in one variable: its position, the bound, and 1 for an upper or −1 for a lower."""
        found = {}
        for i, output in enumerate(self.outputs[1:]):
            if len(terms := self.terms(output)) == 1 and terms[0][1] < self.size:
                weight, j = terms[0]
                if side := sign(weight):
                    constant = self.tape.nodes[output].number if output != j else sp.S.Zero
                    found[i] = j, -constant / weight, side
        return found

    @property
    def corner(self) -> list[sp.Expr]:
        """Each variable at a bound, or at 1: a point to try where floating point overflows."""
        at = {j: value for j, value, _ in sorted(self.bounds.values(), key=lambda b: -b[2])}
        return [at.get(j, sp.S.One) for j in range(self.size)]

    @functools.cached_property
    def supports(self) -> dict[int, frozenset[int]]:
        """The variables that each node depends on."""
        found: dict[int, frozenset[int]] = {k: frozenset([k]) for k in range(self.size)}
        for k in self.nodes:
            if k >= self.size:
                found[k] = frozenset().union(*(found[j] for j in self.tape.nodes[k].operands))
        return found

    @functools.cached_property
    def is_expandable(self) -> bool:
        """Whether multiplying out every bracket gives few enough terms to be worth trying."""
        counts, degrees = dict.fromkeys(self.nodes, 1), dict.fromkeys(self.nodes, 1)
        for k in self.nodes:
            kind, operands, number, _ = self.tape.nodes[k]
            if kind == "sum":
                counts[k] = sum(counts[j] for j in operands) + (number != 0)
                degrees[k] = max((degrees[j] for j in operands), default=0)
            elif kind == "product":
                counts[k] = math.prod(counts[j] for j in operands)
                degrees[k] = sum(degrees[j] for j in operands)
            elif kind == "power" and number.is_Rational:
                power = abs(number.p) // number.q + (number.q > 1)
                counts[k] = math.comb(counts[operands[0]] + power - 1, power)
                degrees[k] = degrees[operands[0]] * power
            if counts[k] > _EXPANDED_TERMS or degrees[k] > 200:
                return False
        return True

    @functools.cached_property
    def exponents(self) -> list[sp.Expr]:
        """The exponents that hold a variable, each before any that holds it."""
        parts = (part for expr in self.functions.exprs for part in sp.postorder_traversal(expr))
        return [part.exp for part in parts if part.is_Pow and not part.exp.is_number]

    def overflows(self, point: Sequence[sp.Expr | None]) -> bool:
        """Whether substituting the point would make SymPy write out a vast power such as 2ˣ.

        SymPy can't be interrupted while it does that.
        """
        place = {x: v for x, v in zip(self.variables, point, strict=True) if v is not None}
        return overflows(self.functions.exprs if self.exponents else (), place)

    def hc4(self, arithmetic: IntervalArithmetic) -> HC4:
        """The constraint propagator for the objective and the rows, in this arithmetic."""
        if arithmetic not in self._propagators:
            self._propagators[arithmetic] = HC4(self.tape, self.outputs, arithmetic)
        return self._propagators[arithmetic]

    def limits(self, cut: Any = math.inf) -> Limits:
        """What the rows allow, with the objective at most `cut`."""
        rows = zip(self.outputs[1:], self.rows, strict=True)
        return [(self.outputs[0], -math.inf, cut)] + [
            (k, 0 if row.equality else -math.inf, 0) for k, row in rows
        ]

    def box(self, arithmetic: IntervalArithmetic) -> Interval:
        """The bounds on the variables, as one column."""
        low = np.full((self.size, 1), -math.inf, arithmetic.dtype)
        high = np.full((self.size, 1), math.inf, arithmetic.dtype)
        for i, (j, value, side) in self.bounds.items():
            ends = arithmetic.ends(value)
            if side < 0 or self.rows[i].equality:
                low[j, 0] = max(low[j, 0], ends[0])
            if side > 0 or self.rows[i].equality:
                high[j, 0] = min(high[j, 0], ends[1])
        return low, high

    def ranges(
        self, arithmetic: IntervalArithmetic, cut: Any = math.inf, box: Interval | None = None
    ) -> NodeRanges:
        """The range of each node over the feasible points whose objective is at most `cut`."""
        rounds = 1 if len(self.nodes) > 600 else 3 if arithmetic is EXACT else 6
        box = self.box(arithmetic) if box is None else box
        return self.hc4(arithmetic).narrowed(box, self.limits(cut), rounds)

    def by_variable(self, ranges: NodeRanges) -> Box:
        """Exact ranges on one box, as `range_of` takes them."""
        return {x: (ranges.low[j, 0], ranges.high[j, 0]) for j, x in enumerate(self.variables)}

    @functools.cached_property
    def region(self) -> NodeRanges:
        """The ranges over the feasible set, in doubles."""
        return self.ranges(ROUNDED)

    @property
    def is_boxed(self) -> bool:
        """Whether the rows are shown to bound every variable."""
        return bool(np.isfinite(self.region.box).all())

    @functools.cached_property
    def polyhedron(self) -> NodeRanges:
        """Exact ranges over the points that satisfy the linear rows."""
        linear = [limit for limit in self.limits()[1:] if self.is_affine(limit[0])]
        return self.hc4(EXACT).narrowed(self.box(EXACT), linear, 0)
