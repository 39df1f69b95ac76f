"""The greatest minimum of a linear program, as some of its right sides run over intervals.

The minimum is convex in them, so it is greatest at a corner of their box. The multipliers lead from
one corner to a worse, until none does. That corner is proved the worst by one *move* of its
minimiser x for each side, which takes that side to its other end. If any set of the moves at once
leaves x within its bounds, and costs no more than the worst minimum so far, then every corner has a
point that good (Birge and Wallace's separable bound). A side that has no such move is branched on,
so the answer is exact whatever the moves are; the problem is NP-hard, so that may take long.

All of it is in polynomials of α, and each part is kept until a sign that it relies on changes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly

from fuzzypen.engine.lp.highs import guessed_basis
from fuzzypen.engine.lp.linear_program import HIGH, LOW, LinearProgram
from fuzzypen.engine.lp.simplex import Simplex
from fuzzypen.engine.parametric import value_function
from fuzzypen.engine.parametric.parametric_qp import ParametricQP, as_parametric_qp
from fuzzypen.engine.parametric.sign_oracle import SignOracle
from fuzzypen.engine.parametric.simplex_sweep import SimplexSweep
from fuzzypen.engine.parametric.value_function import ParametricSolution, ValueFunction, order
from fuzzypen.engine.program import Program, Row
from fuzzypen.expressions.coefficients import as_rational_function
from fuzzypen.numerics.algebraic import START, STOP, AlgebraicNumber
from fuzzypen.numerics.rational_function import ONE, ZERO, RationalFunction
from fuzzypen.numerics.sparse import Sparse, combination
from fuzzypen.runtime.budget import Budget

Intervals = Mapping[Any, tuple[sp.Expr, sp.Expr]]
Ends = dict[int, dict[int, fmpq_poly]]
"""For each variable that stands for a side, its value at `LOW` and at `HIGH`."""
Bound = tuple[int, int]
"""A variable and one of its ends; or `_COST`, for the worst minimum as a bound on the objective."""

_COST = -1, HIGH
# Branches are dropped, to be tried without, once α has gone on by this much.
_RETRY = fmpq(1, 10)
# A move is sought that will fit for this much more of α.
_AHEAD = fmpq(1, 8)
# Moves may last ever less long, so a side gets only this many at one basis.
_MOST_MOVES = 8
_NOUGHT, _UNIT = fmpq(0), fmpq(1)


def as_box_program(program: Program, sides: Intervals) -> tuple[ParametricQP, Ends] | None:
    """The program with these symbols as its last variables, and their ends.

    It is None unless that is linear with no α in its matrix, and the ends are polynomials.
    """
    pins = tuple(Row("", symbol, equality=True) for symbol in sides)
    bare = Program((*program.variables, *sides), program.sides[0], (*pins, *program.rows))
    if program.integers or program.lost_domain or not (qp := as_parametric_qp(bare)):
        return None
    ends: Ends = {}
    for k, pair in enumerate(sides.values(), len(program.variables)):
        low, high = map(as_rational_function, pair)
        if not (low and high and low.bottom == high.bottom == ONE):
            return None
        ends[k] = {LOW: low.top, HIGH: high.top}
    return (qp, ends) if qp.has_fixed_matrix else None


def worst_curve(program: Program, sides: Intervals, budget: Budget) -> ValueFunction | None:
    """The greatest minimum for every α, or None unless `as_box_program` takes the program."""
    if (found := as_box_program(program, sides)) is None:
        return None
    qp, ends = found
    worst = root = _Box(SimplexSweep(qp, budget), ends, dict.fromkeys(ends, HIGH), [*ends])
    last: ParametricSolution | None = None

    @cache
    def at_corner(*corner: int) -> Program:
        pairs = zip(sides.items(), corner, strict=True)
        return program.substituted({symbol: pair[end == HIGH] for (symbol, pair), end in pairs})

    def search(oracle: SignOracle) -> ParametricSolution:
        nonlocal worst
        answer, corner, waiting = worst.solved(oracle), worst.corner, [root]
        while waiting and answer.status != "infeasible":
            box = waiting.pop()
            if order(own := box.solved(oracle), answer, oracle) > 0:
                worst, answer, corner = box, own, box.corner
            if answer.status != "infeasible":
                waiting += box.branches_beyond(answer, oracle)
        if answer.value is None:
            return answer
        x = answer.x[: len(program.variables)]
        return replace(answer, x=x, program=at_corner(*corner.values()))

    def decide(oracle: SignOracle) -> ParametricSolution:
        nonlocal last
        if oracle.after or not (last and last.value):
            # A finite answer on a stretch holds at its two ends as well.
            ahead = oracle if oracle.after or oracle.root == STOP else SignOracle(oracle.root, True)
            if (last := search(ahead)).value is None and ahead is not oracle:
                last = search(oracle)
        return last

    # The widest intervals come first and are much the slowest, so the early pace says little.
    return value_function.sweep(decide, budget, patience=budget.remaining / 2)


@dataclass(frozen=True)
class _Move:
    """It goes this far towards each bound, and towards no other, as long as the oracle `lasts`."""

    uses: dict[Any, fmpq_poly]
    lasts: SignOracle


class _Box:
    """The corners that differ from `corner` in the `sides` alone.

    Those that differ in just the `free` sides are its own, and the others are in `branches`.
    `used` is the sum of the uses of the `moves`.
    """

    def __init__(
        self, sweep: SimplexSweep, ends: Ends, corner: dict[int, int], sides: list[int]
    ) -> None:
        self.ends, self.corner, self.sides, self.free = ends, corner, sides, sides
        self.sweep = sweep.pinned({k: ends[k][end] for k, end in corner.items()})
        self.moves: dict[int, _Move] = {}
        self.used: dict[Any, fmpq_poly] = {}
        self.branches: list[_Box] = []
        self._answer = ParametricSolution("infeasible")
        self._gap = ZERO
        self._retry, self._tries = STOP, Counter[int]()
        self._solved = self._settled = SignOracle(START)

    def solved(self, oracle: SignOracle) -> ParametricSolution:
        """The minimum at a corner from which no multiplier points to a worse one."""
        if self._retry < oracle.root:
            self.free, self.branches, self._retry = self.sides, [], STOP
            self._solved = SignOracle(START)
        while not self._solved.covers(oracle):
            self._solved, self._settled = oracle.afresh(), SignOracle(START)
            self._answer = self.sweep(self._solved)
            self._tries.clear()
            slopes = self.sweep.simplex.reduced if self._answer.value else {}
            rises = {k: slopes.get(k, ZERO) * self._way(k) for k in self.free}
            if not (flips := [k for k in rises if self._solved.rely(rises[k]) > 0]):
                break
            self._drop(flips)
            self.corner, self._solved = self._flipped(flips), SignOracle(START)
            self.sweep = self.sweep.pinned({k: self.ends[k][self.corner[k]] for k in flips})
        oracle.within(self._solved)
        return self._answer

    def branches_beyond(self, worst: ParametricSolution, oracle: SignOracle) -> list[_Box]:
        """Once it is `solved`, prove its own corners no worse than this, and give what is left."""
        own, gap = self._answer.value, ZERO
        if own and worst.value:
            gap = ((worst.value - own) * RationalFunction.of(self.sweep.qp.scale)).top
        if not (self._settled.covers(oracle) and gap == self._gap):
            self._gap = gap
            self._settle(oracle.afresh())
        oracle.within(self._settled)
        return self.branches

    def _settle(self, oracle: SignOracle) -> None:
        """Give each free side a move, so that they all fit, or else branch on it."""
        self._drop([k for k, move in self.moves.items() if not move.lasts.covers(oracle)])
        for bound in [*self.used]:
            while oracle.sign(self._room(bound)) < 0:
                self._drop([next(k for k in reversed(self.moves) if bound in self.moves[k].uses)])
        for k in [k for k in self.free if k not in self.moves]:
            self._tries[k] += 1
            if self._tries[k] <= _MOST_MOVES and (move := self._move(k, oracle.afresh())):
                self.moves[k], self.used = move, combination([move.uses], {0: 1}, self.used)
            else:
                self._branch(k, oracle)
        for move in self.moves.values():
            oracle.within(move.lasts)
        for bound in self.used:
            oracle.hold(self._room(bound))
        self._settled = oracle

    def _move(self, k: int, oracle: SignOracle) -> _Move | None:
        """A constant direction times the width of the side, which fits in the room that is left.

        The basis's own direction is tried first, then one in the basic x alone, as will do in a
        network, and then one in all. Those two are sought to fit a little way ahead as well.
        """
        self.sweep.budget.check()
        if not (way := oracle.rely(self._way(k))):
            return _Move({}, oracle)
        width, here = self._way(k) * way, oracle.root.bounds()[0]
        levels = here, min(here + _AHEAD * oracle.after, self._solved.horizon.bounds()[1])
        widths = {level: size for level in levels if (size := abs(width(level)))}

        def fitting(direction: Sparse) -> _Move | None:
            uses = {}
            for j, rate in direction.items():
                if j != k and j in self.sweep.lp.bounds[end := HIGH if rate > 0 else LOW]:
                    uses[j, end] = abs(rate) * width
            if oracle.rely(cost := self.sweep.cost_of(direction)) > 0:
                uses[_COST] = cost * width
            fits = all(oracle.sign(self._room(bound) - use) >= 0 for bound, use in uses.items())
            return _Move(uses, oracle) if fits else None

        def allowed(bound: Bound) -> fmpq | None:
            if bound != _COST and bound[0] not in self.sweep.lp.bounds[bound[1]]:
                return None
            room = fmpq_poly(self._room(bound))
            return min((room(level) / size for level, size in widths.items()), default=_NOUGHT)

        lp, simplex = self.sweep.lp, self.sweep.simplex
        move = fitting(simplex.edge(k, fmpq(way))) if k in simplex.basis else None
        for resting in (simplex.basis, {}):
            if move is None:
                loose = [*(j for j in range(lp.size) if j not in resting), *lp.rows]
                bounds = ((j, end) for j in loose if not lp.is_fixed(j) for end in (LOW, HIGH))
                limits = {bound: allowed(bound) for bound in (_COST, *bounds)}
                move = fitting(_sparing_direction(self.sweep, k, way, limits, levels))
        return move

    def _room(self, bound: Bound) -> Any:
        """How far x is from a bound, less what the moves use."""
        (j, end), here = bound, self.sweep.simplex
        if bound == _COST:
            return self._gap - self.used.get(bound, 0)
        return (here.lp.bounds[end][j] - here.values.get(j, ZERO)) * end - self.used.get(bound, 0)

    def _drop(self, sides: Iterable[int]) -> None:
        gone = [self.moves.pop(k).uses for k in sides if k in self.moves]
        self.used = combination(gone, dict.fromkeys(range(len(gone)), -1), self.used)

    def _branch(self, k: int, oracle: SignOracle) -> None:
        self.free = [j for j in self.free if j != k]
        self.branches.append(other := _Box(self.sweep, self.ends, self._flipped([k]), self.free))
        other.moves, other.used = dict(self.moves), self.used
        self._retry = min(self._retry, AlgebraicNumber.at(oracle.root.bounds()[1] + _RETRY))

    def _way(self, k: int) -> fmpq_poly:
        """From where a side stands to its other end."""
        return self.ends[k][-self.corner[k]] - self.ends[k][self.corner[k]]

    def _flipped(self, sides: Iterable[int]) -> dict[int, int]:
        return self.corner | {k: -self.corner[k] for k in sides}


def _sparing_direction(
    sweep: SimplexSweep,
    k: int,
    way: int,
    allowed: Mapping[Bound, fmpq | None],
    levels: tuple[fmpq, fmpq],
) -> Sparse:
    """A guess of how the variables should move, as variable k moves by `way`, which is ±1.

    It is HiGHS's vertex of a linear program in the distances gone towards the bounds, which takes
    the least sum of shares of what is `allowed`. The cost is bounded at two `levels` of α, by rows
    −1 and −2. The rows' variables follow x exactly, but any bound may be broken.
    """
    lp = sweep.lp
    rows: dict[int, Sparse] = {i: {} for i in (-1, -2, *lp.rows)}

    def column(j: int) -> Sparse:
        if j == _COST[0] or j in lp.rows:
            return dict.fromkeys((j,) if j in lp.rows else (-1, -2), -_UNIT)
        cost = fmpq_poly(lp.costs.get(j, 0))
        return lp.columns[j] | ({-1: cost(levels[0]), -2: cost(levels[1])} if cost else {})

    limits = {bound: most for bound, most in allowed.items() if most is None or most > 0}
    singles, sides, weights = [], [], []
    for n, ((j, end), most) in enumerate(limits.items()):
        for i, entry in column(j).items():
            if entry:
                rows[i][n] = entry if end == HIGH else -entry
        singles.append({n: -_UNIT})
        sides.append(_NOUGHT)
        weights.append(1 / most if most else _NOUGHT)
        if most:
            singles.append({n: _UNIT})
            # The cost is curved in α, so it is given a margin.
            sides.append(most / 2 if j == _COST[0] else most)
    given = column(k)
    sides += [-given.get(i, _NOUGHT) * way for i in rows]
    equal = [False] * (len(singles) + 2) + [True] * len(lp.rows)
    program = LinearProgram(weights, [*singles, *rows.values()], sides, equal)
    basis, program.costs = guessed_basis(program, sweep.budget), {}
    gone, x = Simplex(program, basis, sweep.budget).values, {k: _UNIT * way}
    for n, (j, end) in enumerate(limits):
        if n in gone and 0 <= j < lp.size:
            x[j] = x.get(j, _NOUGHT) + end * gone[n]
    return x | combination(lp.columns, x)
