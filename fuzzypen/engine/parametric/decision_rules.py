"""Proving that a quadratic program's minimum stays on one side of a bound, over a box of data.

The rows that are active at one point of the box give x and the multipliers as rational functions of
the parameters: a decision rule. Wherever its x is feasible, its objective bounds the minimum above;
wherever its multipliers are nonnegative, it bounds a convex program's minimum below. These are
signs of polynomials, which Bernstein coefficients prove on a box, even where the bound is met at a
corner. A box that no rule settles is halved. The coefficients are polynomials in α, and their signs
come from an oracle, so one proof stands for an interval of α.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpq_poly

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.engine.parametric.value_function import ValuePiece
from fuzzypen.engine.program import Program
from fuzzypen.engine.qp import nonconvex
from fuzzypen.engine.qp.quadratic_program import QuadraticProgram
from fuzzypen.numerics.algebraic import START
from fuzzypen.numerics.matrices import bordered, independent_rows, matrix, unit
from fuzzypen.numerics.polynomial_matrices import eliminate, substitute_back
from fuzzypen.numerics.rational_function import RationalFunction
from fuzzypen.numerics.reals import to_fmpq
from fuzzypen.runtime.budget import Budget

UnitBox = tuple[tuple[fmpq, fmpq], ...]

_MOST_VARIABLES, _MOST_BOXES, _NARROWEST = 8, 160, fmpq(1, 2**9)
_MOST_STRETCHES = 12
_JUST_AFTER = fmpq(1, 2**24)


@dataclass(frozen=True)
class _DecisionRule:
    """Its objective is top/bottom². It holds where the `conditions` have the sign of `bottom`."""

    bottom: Any
    top: Any
    conditions: tuple[Any, ...]


class BoundProver:
    """For a program in α and `parameters` that run over [0, 1]. `above` asks for an upper bound.

    Without it the program must be convex throughout.
    """

    def __init__(
        self, program: Program, parameters: Sequence[sp.Symbol], above: bool, budget: Budget
    ) -> None:
        """Raises `ValueError` unless the program is quadratic, and polynomial in the rest."""
        self.above, self.budget, self.count = above, budget, len(parameters)
        self.ring = fmpq_mpoly_ctx.get(("t", 1 + len(parameters)))
        xs, origin = program.variables, dict.fromkeys(program.variables, sp.S.Zero)
        if len(xs) > _MOST_VARIABLES or program.lost_domain:
            raise ValueError

        def read(expr: sp.Expr) -> Any:
            poly = expr.as_poly(alpha, *parameters)
            if poly is None or not all(c.is_Rational for c in poly.coeffs()):
                raise ValueError
            return self.ring.from_dict({key: to_fmpq(c) for key, c in poly.terms()})

        f = program.objective
        self.q = [[read(f.diff(x, y)) for y in xs] for x in xs]
        self.c = [read(f.diff(x).xreplace(origin)) for x in xs]
        self.constant = read(f.xreplace(origin))
        self.a = [[read(row.expr.diff(x)) for x in xs] for row in program.rows]
        self.b = [read(-row.expr.xreplace(origin)) for row in program.rows]
        self.equal = [row.equality for row in program.rows]
        self._rules: dict[Any, _DecisionRule] = {}

    def proves_constant(self, bound: sp.Rational) -> bool:
        """`proves`, for a program and a bound that have no α in them."""
        return self.proves(RationalFunction.of([to_fmpq(bound)]), SignOracle(START))

    def proves_piece(self, piece: ValuePiece) -> bool:
        """`proves`, with the piece's value as the bound, at every α of the piece."""
        root, value = piece.start, piece.answer.value
        if value is None:
            return piece.answer.status == ("infeasible" if self.above else "unbounded")
        for _ in range(_MOST_STRETCHES):
            at_start, at_stop = root == piece.start, root == piece.stop
            left_out = (at_start and piece.open_start) or (at_stop and piece.open_stop)
            if not (left_out or self.proves(value, SignOracle(root))):
                return False
            if at_stop:
                return True
            stretch = SignOracle(root, after=True)
            stretch.horizon = piece.stop
            if not self.proves(value, stretch):
                return False
            root = stretch.horizon
        return False

    def proves(self, bound: RationalFunction, oracle: SignOracle) -> bool:
        """Whether the minimum is at most, or at least, the bound over the whole box."""
        level = oracle.root.bounds()[1] + _JUST_AFTER * oracle.after
        top, bottom = (self._lifted(part * bound.bottom) for part in (bound.top, bound.bottom))
        boxes: list[UnitBox] = [((fmpq(0), fmpq(1)),) * self.count]
        for _ in range(_MOST_BOXES):
            box = boxes.pop()
            for rule in self._rules_for(box, level):
                margin = top * rule.bottom**2 - rule.top * bottom
                if self._verify(rule, margin if self.above else -margin, box, oracle):
                    break
            else:
                k = max(range(self.count), key=lambda i: box[i][1] - box[i][0])
                low, high = box[k]
                if high - low < _NARROWEST:
                    return False
                halves = (low, (low + high) / 2), ((low + high) / 2, high)
                boxes += [(*box[:k], half, *box[k + 1 :]) for half in halves]
            if not boxes:
                return True
        return False

    def _lifted(self, poly: fmpq_poly) -> Any:
        return self.ring.from_dict({(k, *[0] * self.count): c for k, c in enumerate(poly.coeffs())})

    def _rules_for(self, box: UnitBox, level: fmpq) -> Iterator[_DecisionRule]:
        """From the centre and the outer corners; then one with room to spare in every row."""
        centre = tuple((low + high) / 2 for low, high in box)
        outer = itertools.product(*([end for end in side if end in (0, 1)] for side in box))
        samples = [(point, fmpq(0)) for point in (centre, *outer)]
        widest = max(high - low for low, high in box)
        samples += [(centre, widest * room) for room in (1, 8) if self.above]
        for point, room in samples:
            self.budget.check()
            if (rule := self._rule_at((level, *point), room)) is not None:
                yield rule

    def _rule_at(self, point: tuple[fmpq, ...], room: fmpq) -> _DecisionRule | None:
        def values(row: Sequence[Any]) -> list[fmpq]:
            return [entry(*point) for entry in row]

        sides = [b if equal else b - room for b, equal in zip(self.b, self.equal, strict=True)]
        q, a = ([values(row) for row in rows] for rows in (self.q, self.a))
        qp = QuadraticProgram(q, values(self.c), a, values(sides), self.equal)
        found = nonconvex.minimise(qp if any(map(any, q)) else replace(qp, q=()), self.budget)
        if found.kind != "optimal":
            return None
        # Where the active rows leave x open, some of its coordinates are pinned.
        size = qp.size
        active = sorted(qp.active(found.x), key=lambda i: (not self.equal[i], not found.u[i]))
        normals = [*(a[i] for i in active), *(unit(size, j) for j in range(size))]
        chosen = independent_rows(matrix(normals, size))
        rows = [active[k] for k in chosen if k < len(active)]
        regular = fmpq_mat(bordered(q, [a[i] for i in rows], fmpq(0))).det() != 0
        pins = {j: found.x[j] for k in chosen if not regular and (j := k - len(active)) >= 0}
        key = tuple(rows), tuple(pins.items()), room
        if key not in self._rules:
            self._rules[key] = self._rule(rows, [sides[i] for i in rows], pins)
        return self._rules[key]

    def _rule(self, rows: list[int], sides: list[Any], pins: dict[int, fmpq]) -> _DecisionRule:
        size, zero = len(self.c), self.ring.constant(0)
        normals = [*(self.a[i] for i in rows), *([zero + e for e in unit(size, j)] for j in pins)]
        right = [*(-c for c in self.c), *sides, *(zero + value for value in pins.values())]
        system = [[*row, r] for row, r in zip(bordered(self.q, normals, zero), right, strict=True)]
        eliminate(system, len(system))
        bottom, solved = system[-1][-2], substitute_back(system, range(len(system)), len(system))

        def times_x(row: Sequence[Any]) -> Any:
            return sum((entry * x for entry, x in zip(row, solved, strict=False)), zero)

        top = times_x([times_x(row) for row in self.q]) / 2
        top += bottom * (times_x(self.c) + bottom * self.constant)
        if self.above:
            signed = [b * bottom - times_x(row) for row, b in zip(self.a, self.b, strict=True)]
            conditions = signed + [-s for s, equal in zip(signed, self.equal, strict=True) if equal]
        else:
            pairs = zip(rows, solved[size:], strict=False)
            conditions = [u for i, u in pairs if not self.equal[i]]
            conditions += [s * u for u in solved[size + len(rows) :] for s in (1, -1)]
        return _DecisionRule(bottom, top, tuple(filter(None, conditions)))

    def _verify(self, rule: _DecisionRule, margin: Any, box: UnitBox, oracle: SignOracle) -> bool:
        """Whether Bernstein coefficients prove the rule valid, and `margin` ≥ 0, on the box."""
        relied = self._bernstein(rule.bottom, box)
        side, *others = set(map(oracle.sign, relied)) or {0}
        full = math.prod(int(degree) + 1 for degree in rule.bottom.degrees()[1:])
        if others or not side or len(relied) < full:
            return False
        for poly in (*(side * condition for condition in rule.conditions), margin):
            coefficients = self._bernstein(poly, box)
            if any(oracle.sign(c) < 0 for c in coefficients):
                return False
            relied += coefficients
        for poly in relied:
            oracle.rely(poly)
        return True

    def _bernstein(self, poly: Any, box: UnitBox) -> list[fmpq_poly]:
        """Positive multiples of the nonzero Bernstein coefficients on the box."""
        first, *ts = self.ring.gens()
        poly = poly.compose(first, *(a + (b - a) * t for (a, b), t in zip(box, ts, strict=True)))
        degrees = poly.degrees()[1:]
        mirrored = {
            (key[0], *(d - k for d, k in zip(degrees, key[1:], strict=True))): c
            for key, c in poly.terms()
        }
        coefficients: dict[Any, fmpq_poly] = {}
        for key, c in self.ring.from_dict(mirrored).compose(first, *(t + 1 for t in ts)).terms():
            coefficients.setdefault(tuple(key[1:]), fmpq_poly([]))[int(key[0])] = c
        return list(coefficients.values())
