"""x(μ) in the letters, for large μ inside one case.

Where the optimum is regular, the rows that are charged are the same throughout the case. Linear
equations are solved outright. Otherwise the implicit function theorem gives the leading error term,
and resultants may give a polynomial or a closed form.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from fuzzypen.core.symbols import mu
from fuzzypen.engine import solve as engine
from fuzzypen.engine.cases.case import Case
from fuzzypen.engine.cases.conditions import random_samples, relation
from fuzzypen.engine.cases.formulas import tidy
from fuzzypen.engine.cases.generalisation import at_sample
from fuzzypen.engine.cases.optimality import is_affine
from fuzzypen.engine.outcome import Path
from fuzzypen.engine.parametric.kkt_point import KKTPoint
from fuzzypen.engine.paths.symbolic_coefficients import by_powers, in_symbols
from fuzzypen.engine.penalties.augmented import AugmentedLagrangian, multiplier_symbols
from fuzzypen.engine.penalties.piece import PULL, G, Piece
from fuzzypen.engine.program import Program, Row, Settings
from fuzzypen.numerics.assumptions import Assumptions, holds
from fuzzypen.numerics.comparisons import Undecided, is_near
from fuzzypen.numerics.matrices import bordered
from fuzzypen.numerics.reals import ball
from fuzzypen.numerics.symbolic_matrices import has_full_rank, solved_linear
from fuzzypen.runtime.budget import Budget, OutOfTime

_SECONDS, _CHECKS = 2.0, 5
_BRANCH = "the root that has this series"
_HUGE = sp.Integer(2) ** 400


def with_path(
    case: Case, program: Program, given: Sequence[Boolean], settings: Settings, budget: Budget
) -> Case:
    """The case with as much of its path as is found in the time."""
    if not (case.x and case.sample) or len(case.multipliers) < len(program.rows):
        return case
    with contextlib.suppress(OutOfTime, Undecided), budget.guard():
        follower = _Follower(case, program, Assumptions((*given, case.when), budget), settings)
        case = replace(case, paths=follower.first_paths(), slopes=follower.named_slopes)
        algebraic = not (settings.penalty.has_multipliers or follower.frozen)
        if algebraic and any(path.expr is None for path in case.paths):
            case = replace(
                case, paths=follower.by_resultants(case.paths, budget.share(0.9, _SECONDS))
            )
    return case


class _Follower:
    """`slopes` has the derivative of each charged row's term. Raises `Undecided` if degenerate."""

    def __init__(
        self, case: Case, program: Program, known: Assumptions, settings: Settings
    ) -> None:
        self.known, self.settings, self.penalty = known, settings, settings.penalty
        self.program, xs = program, program.variables
        powers = sp.ordered(sp.Tuple(*program.exprs).atoms(sp.Pow))
        self.frozen = {p: sp.Dummy(positive=True) for p in powers if p.exp.free_symbols}
        pairs = ((row, case.multipliers[row.name]) for row in program.rows)
        active = {row: u for row, u in pairs if row.equality or u != 0}
        if any(u.has(sp.Piecewise) for u in active.values()):
            raise Undecided
        point = dict(zip(xs, case.x, strict=True))
        kkt = KKTPoint(program, case.sample, point, active, lambda e: tidy(e, known))
        self.slacks = {row: kkt.along(row.expr) for row in program.rows if row not in active}
        strict = [*(u for u in active.values() if u != 0), *self.slacks.values()]
        if self.penalty.is_exterior and not any(active.values()):
            strict = []
        inside = sp.And(case.when, *(relation(formula, "!=") for formula in strict))
        self.samples = [s for s in random_samples(tuple(case.sample), known) if holds(inside, s)]
        sample = self.samples[0] if self.samples else known.example(case.sample, inside)
        if sample is None:
            raise Undecided
        self.kkt = replace(kkt, sample=sample)
        self.slopes = {row: s for row in program.rows if (s := self._slope(row)) != 0}

    @property
    def named_slopes(self) -> dict[str, sp.Expr]:
        return {row.name: slope for row, slope in self.slopes.items()}

    def _side(self, row: Row) -> int:
        """The side of 0 on which the row's value lies for large μ."""
        if row in self.slacks or (self.penalty.is_barrier and not row.equality):
            return -1
        signs = self.known.signs(self.kkt.multipliers[row]) - {0} or {1}
        if len(signs) > 1 and len(self.penalty.pieces(True)) > 1:
            raise Undecided
        return max(signs)

    def _piece(self, row: Row) -> Piece:
        size = sp.S.One if row in self.slacks else 1 / _HUGE**4
        return self.penalty.piece_at(ball(self._side(row) * size), ball(_HUGE), row.equality)

    def _slope(self, row: Row) -> sp.Expr:
        if isinstance(self.penalty, AugmentedLagrangian) and row not in self.slacks:
            names = (a.name for a in sp.Tuple(*self.program.exprs).free_symbols)
            own = multiplier_symbols(len(self.program.rows), names)[self.program.rows.index(row)]
            return self.penalty.update(own, True, row.weight)
        return row.weight * self._piece(row).slope

    def first_paths(self) -> tuple[Path, ...]:
        """The closed forms where the equations are linear, and else the leading error terms."""
        kkt, penalty, xs = self.kkt, self.penalty, self.program.variables
        resting = not any(kkt.multipliers.values()) and not penalty.has_multipliers
        if not self.program.rows or (penalty.is_exterior and resting):
            return tuple(Path(x, series=x) for x in kkt.x)
        if penalty.is_exact:
            if not (penalty.is_exterior and penalty.jump.as_coeff_exponent(mu)[1] > 0):
                raise Undecided
            return tuple(Path(x, series=x) for x in kkt.x)
        leading = self._leading_errors()
        gradient = [
            self.program.objective.diff(x)
            + sp.Add(*(s.xreplace({G: r.expr}) * r.expr.diff(x) for r, s in self.slopes.items()))
            for x in xs
        ]
        if all(is_affine(slope, xs) for slope in gradient):
            lines = [[slope.diff(x) for x in xs] for slope in gradient]
            right = [-slope.xreplace(dict.fromkeys(xs, sp.S.Zero)) for slope in gradient]
            exprs = map(by_powers, solved_linear(lines, right) or ())
            pairs = zip(exprs, leading, strict=False)
            return tuple(Path(e, series=self._expanded(e) or first) for e, first in pairs)
        return tuple(Path(series=first) for first in leading)

    def _excess(self, row: Row, multiplier: sp.Expr) -> sp.Expr:
        """The value of an active row at which its slope is its multiplier."""
        slope = self.slopes[row]
        if not slope.diff(G).has(G):
            return (multiplier - slope.xreplace({G: sp.S.Zero})) / slope.diff(G)
        if (formula := self._piece(row).inverse(self._side(row))) is None:
            raise Undecided
        return formula.xreplace({PULL: multiplier / row.weight})

    def _leading_errors(self) -> list[sp.Expr]:
        """x* + d, where d solves the KKT equations linearised there, with the rows' excesses.

        A power with a letter in its exponent is `frozen` as a symbol, which keeps this rational.
        """
        kkt, xs = self.kkt, self.program.variables
        thawed = {symbol: power.xreplace(kkt.point) for power, symbol in self.frozen.items()}

        def at(expr: sp.Expr) -> sp.Expr:
            return kkt.along(expr.xreplace(self.frozen))

        normals = [[at(row.expr.diff(x)) for x in xs] for row in kkt.multipliers]
        if self.frozen and normals:
            n, slopes = (
                sp.Matrix(normals),
                sp.Matrix([at(self.program.objective.diff(x)) for x in xs]),
            )
            values = solved_linear((n * n.T).tolist(), -n * slopes) or ()
            kkt = replace(
                kkt, multipliers=dict(zip(kkt.multipliers, map(sp.factor, values), strict=False))
            )
        slack = () if self.penalty.is_fading else (r for r in self.slopes if r in self.slacks)
        pulls = {row: self.slopes[row].xreplace({G: self.slacks[row]}) for row in slack}
        excesses = [self._excess(row, u) for row, u in kkt.multipliers.items()]
        powers = {term: _power(term) for term in (*pulls.values(), *excesses) if term != 0}
        top = max(powers.values(), default=-1)
        lines = bordered(
            [[at(kkt.lagrangian.diff(x, y)) for y in xs] for x in xs], normals, sp.S.Zero
        )
        sample = {**kkt.sample, **{s: v.xreplace(kkt.sample) for s, v in thawed.items()}}
        if top >= 0 or len(excesses) < len(normals) or not has_full_rank(lines, sample):
            raise Undecided
        leading = [(row, pull) for row, pull in pulls.items() if powers[pull] == top]
        right = [-sp.Add(*(pull * at(row.expr.diff(x)) for row, pull in leading)) for x in xs]
        right += [excess if powers.get(excess) == top else sp.S.Zero for excess in excesses]
        steps = (kkt.tidy(sp.factor(d / mu**top)) for d in solved_linear(lines, right) or ())
        return [x + d.xreplace(thawed) * mu**top for x, d in zip(kkt.x, steps, strict=False)]

    def _expanded(self, ratio: sp.Expr) -> sp.Expr | None:
        """The series of a rational function of μ, by long division."""
        if not ratio.is_rational_function(mu):
            return None
        top, bottom = (sp.Poly(part, mu).all_coeffs() for part in sp.fraction(sp.together(ratio)))
        top, terms = [0] * (len(bottom) - len(top)) + top, list[sp.Expr]()
        for k in range(self.settings.order + 1):
            carried = sp.Add(*(b * c for b, c in zip(bottom[1:], terms[::-1], strict=False)))
            terms.append(self.kkt.tidy(((top[k] if k < len(top) else 0) - carried) / bottom[0]))
        return sp.Add(*(c / mu**k for k, c in enumerate(terms)))

    def by_resultants(self, paths: Sequence[Path], budget: Budget) -> tuple[Path, ...]:
        """A root is chosen at one sample, so its formula is kept if it ends right at others."""
        kkt, program = self.kkt, self.program
        outcome = engine.solve(
            at_sample(program, kkt.sample), replace(self.settings, order=0), budget
        )
        if outcome.limit is None or not all(
            map(is_near, outcome.limit, (x.xreplace(kkt.sample) for x in kkt.x))
        ):
            return tuple(paths)
        better = []
        for path, found, x in zip(
            paths, in_symbols(program, kkt.sample, outcome, budget), kkt.x, strict=True
        ):
            ends = (
                found.expr is not None
                and is_near(found.expr.xreplace({**s, mu: _HUGE}) + 1, x.xreplace(s) + 1)
                for s in (kkt.sample, *self.samples[1:_CHECKS])
            )
            expr = found.expr if all(ends) else None
            better.append(replace(path, expr=expr, polynomial=found.polynomial, branch=_BRANCH))
        return tuple(better)


def _power(term: sp.Expr) -> sp.Expr:
    """The power of μ in a product, apart from any log μ. Raises `Undecided` if there is none."""
    factor, power = sp.factor(term.xreplace({sp.log(mu): sp.Dummy()})).as_coeff_exponent(mu)
    if factor.has(mu):
        raise Undecided
    return power
