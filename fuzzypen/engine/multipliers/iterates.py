"""The iterates: minimise the augmented Lagrangian, update λ, and go on to the next μ.

Up to a constant, the augmented Lagrangian is the quadratic penalty of the program whose rows are
shifted by λ/(2wμ), so that penalty's minimisers and remarks serve. Each descent starts from the
answer. A quadratic program's iterates are exact; others are carried at more digits than are asked.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from fuzzypen.core import symbols
from fuzzypen.engine.nonsmooth.penalty_path import NonsmoothTracer
from fuzzypen.engine.outcome import Iterate
from fuzzypen.engine.paths.branch.continuation import LONG_DESCENT
from fuzzypen.engine.paths.branch.newton import Newton
from fuzzypen.engine.paths.penalised_objective import PenalisedObjective, vector
from fuzzypen.engine.paths.proofs.minorant import has_convex_minorant, sides_at
from fuzzypen.engine.paths.proofs.unbounded_penalty import unbounded_penalty
from fuzzypen.engine.paths.tracer import SmoothTracer
from fuzzypen.engine.penalties.power import PowerPenalty
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.engine.qp import penalty_subproblem
from fuzzypen.engine.qp.penalty_path import judged_row
from fuzzypen.engine.qp.quadratic_program import QuadraticProgram, as_quadratic
from fuzzypen.numerics.reals import ball, bits_for, decimal, from_fmpq, midpoint, sign, to_fmpq
from fuzzypen.runtime.budget import Budget, OutOfTime

# A run's digits are a multiple of this, so that one run serves a row at both of its precisions.
_DIGITS = 100
_REPELS = "this μ is too small for the derived update to contract"


@dataclass(frozen=True)
class MultiplierTracer:
    """`plain` is the quadratic penalty of the same weight, and `earlier` the μ of the rows before.

    A row with no minimiser leaves λ as it is.
    """

    program: Program
    plain: PowerPenalty
    centre: Point
    contracts_from: sp.Expr | None = None
    earlier: tuple[sp.Rational, ...] = ()
    _runs: dict[int, list[tuple[sp.Rational, Iterate]]] = field(default_factory=dict, compare=False)

    def after(self, levels: Sequence[sp.Rational]) -> "MultiplierTracer":
        """The tracer of the row that follows those at these μ."""
        return replace(self, earlier=tuple(levels))

    def __call__(self, mu: sp.Rational, digits: int, budget: Budget) -> Iterate:
        digits = _DIGITS * (1 if self.program.terms else 1 + (digits + 20) // _DIGITS)
        run = self._runs.setdefault(digits, [])
        for k, level in enumerate((*self.earlier, mu)):
            if k >= len(run) or run[k][0] != level:
                used = (sp.S.Zero,) * len(self.program.rows)
                used = self._updated(*run[k - 1], digits) if k else used
                found = self.minimiser(level, used, digits, budget)
                run[k:] = [(level, replace(found, multipliers=used))]
        found = run[len(self.earlier)][1]
        if found.x and self.contracts_from and sign(mu - self.contracts_from) != 1:
            return replace(found, remark="; ".join(filter(None, (found.remark, _REPELS))))
        return found

    def shifted(self, level: sp.Expr, multipliers: Point) -> Program:
        """The program whose quadratic penalty has the same minimisers."""
        rate = self.plain.rate().xreplace({symbols.mu: level})
        pairs = zip(self.program.rows, multipliers, strict=True)
        rows = (replace(r, expr=r.expr + u / (2 * r.weight * rate)) for r, u in pairs)
        return replace(self.program, rows=tuple(rows))

    def _updated(self, level: sp.Rational, before: Iterate, digits: int) -> Point:
        if before.x is None:
            return before.multipliers
        place, updated = dict(zip(self.program.variables, before.x, strict=True)), []
        for row in self.shifted(level, before.multipliers).rows:
            g = row.expr.xreplace(place)
            g = g if g.is_Rational else from_fmpq(midpoint(ball(g, bits_for(digits))))
            slope = 2 * self.plain.weight * row.weight * level * g
            updated.append(slope if row.equality or slope > 0 else sp.S.Zero)
        return tuple(updated)

    def minimiser(self, level: sp.Rational, used: Point, digits: int, budget: Budget) -> Iterate:
        """The minimiser at this μ and these multipliers, with what is known of it."""
        program = self.shifted(level, used)
        if (qp := as_quadratic(program)) is not None:
            if (found := qp.attempt(budget, self._exact, qp, level, budget)) is None:
                raise OutOfTime
            return found
        if not program.is_smooth:
            return NonsmoothTracer(program, Settings(self.plain), self.centre)(
                level, digits, budget
            )
        penalised = PenalisedObjective.of(program, self.plain)
        tracer = SmoothTracer(penalised, self.centre, False)
        if x := self.descent(level, used, digits, budget):
            if self.is_minorised(sides_at(penalised, x)):
                return Iterate(x)
            tracer = replace(tracer, formulas=x, valid_from=sp.S.Zero)
        share = budget.share(0.25, 1.0)
        unbounded = share.attempt(unbounded_penalty, penalised, self.centre, share)
        return replace(tracer, unbounded_below=unbounded)(level, digits, budget)

    def is_minorised(self, sides: Mapping[int, int]) -> bool:
        """Whether it is convex with just these rows charged, which no shift changes."""
        return has_convex_minorant(PenalisedObjective.of(self.program, self.plain), sides)

    def descent(self, level: sp.Rational, used: Point, digits: int, budget: Budget) -> Point | None:
        """The local minimiser that Newton's method reaches from the answer."""
        penalised, bits = (
            PenalisedObjective.of(self.shifted(level, used), self.plain),
            bits_for(digits),
        )
        newton = Newton(penalised, to_fmpq(level), bits, budget)
        result = newton.minimise(vector(self.centre, 2 * bits), LONG_DESCENT + 2 * bits, -4)
        return tuple(decimal(a, digits + 3) for a in result.x) if result.found else None

    def _exact(self, qp: QuadraticProgram, level: sp.Rational, budget: Budget) -> Iterate:
        rho = to_fmpq(2 * self.plain.weight * level)
        centre = [to_fmpq(v) if v.is_Rational else midpoint(ball(v)) for v in self.centre]
        x = penalty_subproblem.local_minimiser(qp, rho, centre, budget)
        if x is not None and qp.is_convex:
            x = penalty_subproblem.nearest_minimiser(qp, rho, x, centre, budget)
        elif x is not None and not penalty_subproblem.is_local_minimiser(qp, rho, x, budget):
            x = None
        return judged_row(qp, rho, x, centre, budget)
