"""The method of multipliers about an optimum: x(μ, λ), the update, its fixed point and its rate.

The formulas are those of the final active set, with λ = 0 for the other rows. A closed form is kept
only if it makes the gradient vanish. Running out of time still leaves the table.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.core.symbols import mu
from fuzzypen.engine import notes
from fuzzypen.engine.explain import is_small
from fuzzypen.engine.multipliers.contraction import (
    Linearisation,
    are_independent,
    linearised,
    normals,
)
from fuzzypen.engine.multipliers.iterates import MultiplierTracer
from fuzzypen.engine.outcome import Iterate, MultiplierUpdate, Outcome, Path, Trajectory
from fuzzypen.engine.paths.symbolic_coefficients import by_powers, in_symbols
from fuzzypen.engine.penalties.augmented import AugmentedLagrangian, multiplier_symbols
from fuzzypen.engine.penalties.piece import G
from fuzzypen.engine.penalties.power import PowerPenalty
from fuzzypen.engine.program import Point, Settings
from fuzzypen.engine.qp.quadratic_program import as_quadratic
from fuzzypen.expressions.nonsmooth import Max
from fuzzypen.numerics.reals import approximate, ball
from fuzzypen.numerics.wording import listed, number_text
from fuzzypen.runtime.budget import Budget

_SECONDS, _LONGEST = 3.0, 150
_INFEASIBLE = "No point is feasible, so the update has no fixed point and λ never settles."
_UNBOUNDED = "The augmented Lagrangian is unbounded below at every μ and λ, so it has no minimiser."
_NO_FIXED_POINT = (
    "No multipliers were found here, so no fixed point of the update is known, and the iterates "
    "aren't proved to end at this point."
)
_CORNERS = "With abs, min or max there is no formula for x(μ, λ) and no rate, only the table."
_LARGE = "The program is too large for formulas in μ and λ; the table has the iterates."
_DEGENERATE = "The optimum is degenerate, so no x(μ, λ) and no rate of contraction was derived."
_NEAREST = (
    "Where the augmented Lagrangian has many minimisers, the iterate is the one nearest this "
    "point. The method itself doesn't determine which optimum is reached."
)
_UNDETERMINED = "If the optimum isn't unique, the point where the iterates end isn't determined."
_DEPENDENT = (
    "The tight constraints have dependent gradients, so the update may have many fixed points, "
    "and the table may end at another. The rate leaves out the directions along them."
)
_LOCAL = (
    "x(μ, λ) is a local minimiser, and the rate holds near the fixed point. From λ = 0 the "
    "iterates may need a larger μ to come near it."
)


def follow(base: Outcome, settings: Settings, budget: Budget) -> Outcome:
    """`base` has the optimum, and for a quadratic program the quadratic penalty's path to it."""
    program, best, penalty = base.program, base.optimum, settings.penalty
    assert isinstance(penalty, AugmentedLagrangian)
    names = [*(x.name for x in program.variables), *(row.name for row in program.rows)]
    lambdas = multiplier_symbols(len(program.rows), names)
    pairs = zip(program.rows, lambdas, strict=True)
    rules = (penalty.update(u, r.equality, r.weight).xreplace({G: r.expr}) for r, u in pairs)
    greatest = partial(sp.Max, evaluate=is_small(program))  # SymPy is slow to compare long sums.
    update = MultiplierUpdate(lambdas, tuple(rule.replace(Max, greatest) for rule in rules))
    start = tuple(settings.start.get(x, sp.S.Zero) for x in program.variables)
    tracer = MultiplierTracer(program, PowerPenalty(weight=penalty.weight), base.limit or start)
    found = Trajectory(tracer=tracer, update=update)
    if best.status == "unbounded":
        found = Trajectory(notes=(_UNBOUNDED,), update=update)
    elif best.status == "infeasible":
        found = replace(found, notes=(_INFEASIBLE,))
    else:
        work = _Follower(base, tracer, found, update, budget)
        if not budget.attempt(work.run):
            work.note(notes.LATE_PATH)
        found = replace(work.found, update=work.update)
    return replace(base, penalty=penalty, trajectory=found)


class _Follower:
    """Each stage improves on `found` and `update`, which are always fit to return."""

    def __init__(
        self,
        base: Outcome,
        tracer: MultiplierTracer,
        found: Trajectory,
        update: MultiplierUpdate,
        budget: Budget,
    ) -> None:
        self._base, self._tracer, self._budget = base, tracer, budget
        self._program, self._x = base.program, base.optimum.x or ()
        self.found, self.update = found, update

    def note(self, *sentences: str) -> None:
        self.found = replace(self.found, notes=(*self.found.notes, *filter(None, sentences)))

    def run(self) -> bool:
        program, best, qp = self._program, self._base.optimum, as_quadratic(self._program)
        convex = qp is not None and qp.is_convex
        self.note(_NEAREST * bool(convex and best.ties))
        if not (program.is_smooth and self._x and best.multipliers):
            self.note(_NO_FIXED_POINT if program.is_smooth else _CORNERS, _UNDETERMINED)
            return True
        fixed = tuple(best.multipliers.get(row.name, sp.S.Zero) for row in program.rows)
        rows, on = list(enumerate(program.rows)), self._base.trajectory.violated
        if convex and best.ties and is_small(program):
            # The nearest minimiser may rest on a row that has no multiplier.
            first = self._tracer(sp.S(2) ** 100, 0, self._budget).x or self._x
            place = dict(zip(program.variables, first, strict=True))
            on = tuple(row.name for _, row in rows if row.expr.xreplace(place) >= 0)
        active = [i for i, row in rows if row.equality or fixed[i] != 0 or row.name in on]
        self.found = replace(self.found, violated=tuple(rows[i][1].name for i in active))
        linear = sp.S.Zero if qp is not None and not qp.q else None
        self.update = replace(self.update, fixed_point=fixed, contraction=linear)
        if not is_small(program):
            self.note(_LARGE, _UNDETERMINED * (not convex))
        elif local := linearised(program, self._tracer.plain.weight, self._x, fixed, active):
            either = dict.fromkeys(range(len(rows)), 0)
            convex = convex or self._tracer.is_minorised(either)
            self.note(_LOCAL * (not convex), _UNDETERMINED * (local.flat and not convex))
            self.note(*self._caveats(local, fixed, active))
            self._formulas(local, fixed, active)
        else:
            self.note(_DEGENERATE, _UNDETERMINED)
        return True

    def _caveats(self, local: Linearisation, fixed: Point, active: Sequence[int]) -> Iterator[str]:
        rows, place = self._program.rows, dict(zip(self._program.variables, self._x, strict=True))
        tight = [i for i, row in enumerate(rows) if abs(ball(row.expr.xreplace(place))) < 1e-20]
        if not are_independent(normals(self._program, self._x, tight)):
            yield _DEPENDENT
        weak = [i for i in tight if not (rows[i].equality or fixed[i] != 0)]
        moves = {i: (normals(self._program, self._x, [i]) * local.slopes).expand() for i in weak}
        if names := [rows[i].name for i in weak if any(moves[i])]:
            yield (
                f"The update has a corner at its fixed point, where the multiplier of the tight "
                f"{listed(names)} is 0. The formulas and the rate are those of one side of it."
            )
        if local.threshold != 0:
            yield (
                f"x(μ, λ) is a minimiser for μ > {number_text(local.threshold)}, and the update "
                f"contracts for μ > {number_text(2 * local.threshold)}."
            )

    def _formulas(self, local: Linearisation, fixed: Point, active: Sequence[int]) -> None:
        program, lambdas = self._program, self.update.symbols
        steps = local.slopes * sp.Matrix(len(active), 1, [lambdas[i] - fixed[i] for i in active])
        if program.terms:
            paths = [
                Path(by_powers(x + s / local.bottom)) for x, s in zip(self._x, steps, strict=True)
            ]
        else:
            tidy = sp.factor if local.exact else (lambda ratio: ratio.evalf(15))
            ratios = (tidy(step / local.bottom) for step in steps)
            paths = [Path(series=x + ratio) for x, ratio in zip(self._x, ratios, strict=True)]
        start = 2 * local.threshold
        self.update = replace(self.update, contraction=local.radius, minimiser_from=local.threshold)
        tracer = replace(self._tracer, contracts_from=start)
        self.found = replace(self.found, valid_from=start, tracer=tracer)
        if not program.terms:
            self.found = replace(self.found, paths=tuple(paths))
            share = self._budget.share(0.5, _SECONDS)
            whole = share.attempt(self._eliminated, fixed, active, share) or [Path()] * len(paths)
            paths = [replace(a, series=b.series) for a, b in zip(whole, paths, strict=True)]
        share = self._budget.share(0.8, 3 * _SECONDS)
        if rules := share.attempt(self._confirmed, paths, active):
            self.update = replace(self.update, formulas=rules)
        else:
            paths = [replace(path, expr=None) for path in paths]
        self.found = replace(self.found, paths=tuple(paths))

    def _eliminated(self, fixed: Point, active: Sequence[int], budget: Budget) -> list[Path]:
        """By resultants, with the minimiser at a huge μ and a λ near the fixed point as a guide."""
        if not active:
            return [Path(x) if not x.has(sp.Float) else Path() for x in self._x]
        lambdas, tracer = self.update.symbols, self._tracer
        near = tuple(
            sp.Rational(approximate(u, 9)) + sp.Rational(i in active, 1009 + 10 * i)
            for i, u in enumerate(fixed)
        )
        guide = replace(
            self.found, tracer=lambda at, digits, b: Iterate(tracer.descent(at, near, digits, b))
        )
        values = {mu: sp.S(2) ** 100, **{lambdas[i]: near[i] for i in active}}
        outcome = Outcome(self._program, tracer.plain, self._base.optimum, guide)
        paths = in_symbols(tracer.shifted(mu, lambdas), values, outcome, budget)
        return [Path(_if_short(path.expr), _if_short(path.polynomial)) for path in paths]

    def _confirmed(self, paths: Sequence[Path], active: Sequence[int]) -> Point | None:
        """The update in λ and μ, if each variable has a closed form and the gradient vanishes."""
        program = self._program
        place = {x: path.expr for x, path in zip(program.variables, paths, strict=True)}
        if None in place.values():
            return None
        shifted, rules = self._tracer.shifted(mu, self.update.symbols), {}
        for i, row in ((i, shifted.rows[i]) for i in active):
            rules[i] = by_powers(
                (2 * row.weight * self._tracer.plain.rate() * row.expr).xreplace(place)
            )
        for x in program.variables:
            pull = sp.Add(*(rule * program.rows[i].expr.diff(x) for i, rule in rules.items()))
            if sp.cancel((program.objective.diff(x) + pull).xreplace(place)).expand() != 0:
                return None
        return tuple(rules.get(i, sp.S.Zero) for i in range(len(program.rows)))


def _if_short(formula: sp.Expr | None) -> sp.Expr | None:
    return formula if formula is not None and sp.count_ops(formula) < _LONGEST else None
