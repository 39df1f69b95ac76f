"""The path of a smooth program, in the strongest form that there is time for.

The branch is found numerically first, and everything exact is built on it: it says which rows are
violated, which factor of a resultant is ours, and what the exact series must agree with. Each stage
improves on a trajectory that is already fit to return, so running out of time loses only the rest.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import sympy as sp
from flint import arb

from fuzzypen.engine import notes
from fuzzypen.engine.outcome import Optimum, Path, Trajectory
from fuzzypen.engine.paths import asymptotics, remarks, validity
from fuzzypen.engine.paths.asymptotics import Expansion, Regime
from fuzzypen.engine.paths.centroid import FaceTracer, centroid
from fuzzypen.engine.paths.continuation import (
    CENTRE_BITS,
    Continuation,
    SmoothedContinuation,
    ends_on_a_face,
    free_variables,
    is_local_minimiser,
    is_unconstrained_stationary,
)
from fuzzypen.engine.paths.elimination import eliminated
from fuzzypen.engine.paths.exact_penalty import threshold
from fuzzypen.engine.paths.interior import phase_one, short_interior_point
from fuzzypen.engine.paths.minorant import has_convex_minorant, sides_at
from fuzzypen.engine.paths.penalised_objective import (
    PenalisedObjective,
    Vector,
    enclosed,
    gap,
    vector,
)
from fuzzypen.engine.paths.radicals import in_reciprocals
from fuzzypen.engine.paths.series_lifting import expanded, guessed_limit, lifted
from fuzzypen.engine.paths.stationarity import Stationarity
from fuzzypen.engine.paths.tracer import SmoothTracer
from fuzzypen.engine.paths.unbounded_penalty import unbounded_penalty
from fuzzypen.engine.penalties.exponential import ExponentialPenalty
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.engine.qp.quadratic_program import as_quadratic
from fuzzypen.numerics.comparisons import is_near
from fuzzypen.numerics.reals import bits_for, decimal
from fuzzypen.runtime.budget import Budget

T = TypeVar("T")

_BITS = 400
_SPARE_DIGITS = 20
# An exact stage gets this part of the time that is left, and no more seconds than this.
_SHARE, _PATIENCE = 0.25, 20.0


def follow(program: Program, optimum: Optimum, settings: Settings, budget: Budget) -> Trajectory:
    """The minimisers of the penalised function as μ grows. It never raises `OutOfTime`."""
    if optimum.status == "unbounded":
        return Trajectory(notes=(notes.on_unbounded(settings.penalty),))
    work = budget.attempt(_Follower, program, optimum, settings, budget)
    if work is None:
        return Trajectory(notes=(notes.LATE_PATH,))
    if not budget.attempt(work.run) and not work.found.paths:
        work.note(notes.LATE_PATH)
    if work.found.paths and not (work.tracer.is_global or work.said_local):
        work.note(notes.LOCAL_PATH)
    return replace(work.found, tracer=work.found.tracer or work.tracer if work.has_rows else None)


class _Follower:
    def __init__(
        self, program: Program, optimum: Optimum, settings: Settings, budget: Budget
    ) -> None:
        self._program, self._optimum, self._settings = program, optimum, settings
        self._budget, self._penalised = budget, PenalisedObjective.of(program, settings.penalty)
        self._digits = settings.digits + _SPARE_DIGITS
        self._start = tuple(settings.start.get(x, sp.S.Zero) for x in program.variables)
        self._goal = None if optimum.status == "infeasible" else optimum.x
        self._penalty, self._qp = settings.penalty, as_quadratic(program)
        pulled = any(optimum.multipliers.values()) or (
            program.rows and not self._penalty.is_exterior
        )
        if self._goal and not pulled and is_unconstrained_stationary(self._penalised, self._goal):
            self._penalised = replace(self._penalised, flat=True)
        qp, either = self._qp, dict.fromkeys(range(len(program.rows)), 0)
        convex = self._penalty.is_convex and (
            qp.is_convex if qp else has_convex_minorant(self._penalised, either)
        )
        self.found, self.said_local, self.has_rows = Trajectory(), False, True
        self.tracer = SmoothTracer(
            self._penalised,
            self._start if self._goal is None else self._goal,
            self._goal is not None,
            (*optimum.ties[:4], *([self._start] if settings.start else ())),
            convex,
            replace(qp, weights=self._penalised.weights) if qp and self._penalty.is_power else None,
            is_global=convex,
        )

    def note(self, sentence: str | None) -> None:
        if sentence:
            self.found = replace(self.found, notes=(*self.found.notes, sentence))

    def run(self) -> bool:
        if not (self._is_constant() or self._ends_at_centroid()):
            self._continue()
        if not self.tracer.convex and self._penalty.is_power:
            found = self._in_a_share(unbounded_penalty, self._penalised, self.tracer.centre)
            self.tracer = replace(self.tracer, unbounded_below=found)
            self.said_local |= found is not None and found.below is sp.oo
            self.note(remarks.on_unbounded_penalty(self._program, found, bool(self.found.paths)))
            if self._goal is not None and self._settings.start and self._program.rows:
                self.note(
                    self._in_a_share(remarks.on_infeasible_attractor, self._penalised, self._start)
                )
        return True

    def _in_a_share(self, work: Callable[..., T], *args: Any) -> T | None:
        share = self._budget.share(_SHARE, _PATIENCE)
        return share.attempt(work, *args, share)

    def _is_constant(self) -> bool:
        """Whether the optimum itself is the minimiser for large μ."""
        x, penalised, convex = self._goal, self._penalised, self.tracer.convex
        if x is None or (self._program.rows and not self._penalty.is_exterior):
            return False
        proved, start = self._optimum.status in ("global", "local"), None
        tight = sides_at(penalised, x)
        # Above power 1 a row that only touches has no slope, so the minorant can do without it.
        convex = convex or has_convex_minorant(
            penalised, tight if penalised.penalty.is_exact else {}
        )
        if penalised.penalty.is_exact:
            least = threshold(self._program, penalised, self._optimum, self._budget)
            least = least and least.for_jump(penalised.penalty.jump)
            if least is not None and proved and (least.regular or convex):
                start = least.value
            elif least is None or not self._corner_holds(x):
                return False
            self.note(remarks.on_threshold(least.value, start is not None, convex))
            self.said_local = True
        elif not penalised.flat or not is_local_minimiser(penalised, x, None, self._budget):
            return False
        elif not tight or convex:
            start = sp.S.Zero if proved else None
        else:
            regime = Regime(Stationarity(penalised, {}, tuple(tight)), penalised.large(100), [])
            if validity.is_stationary(regime, x):
                start = self._in_a_share(lambda _: validity.valid_from(regime, x, "hessian"))
        paths = tuple(Path(expr=c, series=c) for c in x)
        self.found = replace(self.found, paths=paths, violated=self._switched_on(()))
        whole = not self._program.rows and self._optimum.status == "global"
        self.tracer = replace(self.tracer, constant=True, is_global=convex or whole)
        self._holds(x, start)
        return True

    def _ends_at_centroid(self) -> bool:
        """Whether this is a face of a convex quadratic program under an exponential penalty."""
        exponential = isinstance(self._penalty, ExponentialPenalty)
        if not (
            exponential and self._qp and self._qp.is_convex and self._goal and self._optimum.ties
        ):
            return False
        if (limit := centroid(self._program, self._goal, self._budget)) is None:
            self.has_rows = False
            self.note(remarks.NO_BARRIER_PATH)
            return True
        self.found = Trajectory(
            (Path(),) * len(limit),
            self._switched_on(range(len(self._program.rows))),
            tracer=FaceTracer(self._penalised, limit, self.tracer.convex),
            notes=(remarks.ON_A_FACE,),
            limit=None if limit == self._goal else limit,
        )
        return True

    def _switched_on(self, broken: Collection[int]) -> tuple[str, ...]:
        rows = enumerate(self._program.rows)
        return tuple(row.name for k, row in rows if row.equality or k in broken)

    def _corner_holds(self, x: Point) -> bool:
        centre = vector(x, _BITS)
        branch = SmoothedContinuation(self._penalised, centre, True)
        there = branch.at(self._penalised.large(40), 100, self._budget)
        return there is not None and gap(there, centre) < -80

    def _holds(self, formulas: Sequence[sp.Expr], start: sp.Expr | None) -> None:
        self.found = replace(self.found, valid_from=start)
        self.tracer = replace(self.tracer, formulas=tuple(formulas), valid_from=start)

    def _continue(self) -> None:
        branch, budget, penalty = self._continuation(), self._budget, self._penalty
        if isinstance(branch, Continuation) and not penalty.is_power:
            self._picked_up(branch)
            if penalty.is_fading and ends_on_a_face(branch, budget):
                tracer = FaceTracer(self._penalised, self.tracer.centre, self.tracer.convex)
                self.found = replace(self.found, tracer=tracer)
                return self.note(remarks.FACE_UNDECIDED)
        regime = None if branch is None else asymptotics.regime(branch, budget)
        if branch is None or regime is None:
            return self.note(self._why_no_path())
        system = regime.system
        charged = dict.fromkeys(system.with_unknown, 0) | system.sides
        convex = self.tracer.convex or has_convex_minorant(self._penalised, charged)
        point = tuple(decimal(a, 400) for a in regime.z[: system.size])
        seed = self.tracer.seed or (regime.level, point, system.held)
        self.tracer = replace(self.tracer, seed=seed, is_global=convex)
        self._describe(system)
        order, bits = self._settings.order, bits_for(self._digits)
        seen = asymptotics.expansion(branch, system, order, bits, budget)
        if seen is None and not penalty.is_power:
            seen = asymptotics.bare_limit(branch, system, order, budget)
        if seen is None:
            return self.note(remarks.on_no_limit(regime.z[: system.size], self._goal))
        limit = self._series(system, seen)
        if isinstance(branch, Continuation) and (free := free_variables(branch, budget)):
            self.note(remarks.on_free_variables([self._program.variables[i] for i in free]))
        if self.found.paths[0].series is None:
            self.note(remarks.NO_EXPANSION)
        if not system.faint:
            self._formulas(regime, seen, limit)
        elif self.found.paths[0].series is not None:
            self.note(remarks.FAINT)
        return None

    def _why_no_path(self) -> str | None:
        if not self.has_rows:
            return None
        if not self._penalty.is_exterior:
            return remarks.NO_BARRIER_PATH
        return remarks.NO_PATH if self._goal is None else notes.NO_PATH_TO_POINT

    def _continuation(self) -> Continuation | SmoothedContinuation | None:
        penalised, centre = self._penalised, vector(self.tracer.centre, CENTRE_BITS)
        if self._goal is None:
            centre = _in_domain(penalised, centre)
        if penalised.penalty.is_exact:
            return SmoothedContinuation(penalised, centre, self._goal is not None)
        if self._goal is not None and (
            near := Continuation.towards(penalised, centre, self._budget)
        ):
            return near
        if self._penalty.is_barrier and not all(penalised.equalities):
            inside = phase_one(self._program, penalised, self._budget.share(0.5))
            if isinstance(inside, str):
                self.has_rows = False
                self.note(inside)
                return None
            self.found = replace(self.found, interior=inside)
            self.tracer = replace(self.tracer, starts=(*self.tracer.starts, inside))
            centre = vector(inside, CENTRE_BITS)
        return Continuation.below(penalised, centre, self._budget)

    def _picked_up(self, branch: Continuation) -> None:
        """The table can start from here, whatever else there is time for."""
        level, x = branch.first
        point = tuple(decimal(a, 400) for a in x)
        starts = (*self.tracer.starts, point)
        self.tracer = replace(self.tracer, seed=(level, point, branch.held), starts=starts)
        inequalities = [row.weight for row in self._program.rows if not row.equality]
        if self._penalty.is_barrier and inequalities:
            bounded = self.tracer.convex and self._goal is not None
            self.found = replace(
                self.found,
                interior=short_interior_point(self._penalised, x),
                gap=self._penalty.duality_gap(sum(inequalities)) if bounded else None,
            )

    def _describe(self, system: Stationarity) -> None:
        rows, penalty = self._program.rows, self._penalty
        slopes = {rows[k].name: penalty.weight * p.slope for k, p in system.pieces.items()}
        self.found = replace(
            self.found,
            violated=self._switched_on({*system.sides, *system.faint}),
            slopes={} if penalty.is_power else slopes,
        )

    def _series(self, system: Stationarity, seen: Expansion) -> Point:
        """Put in the numeric series, then the exact one. Returns the limit."""
        numeric = [[decimal(c, self._digits + 3) for c in row] for row in seen.terms]
        limit, goal = tuple(row[0] for row in numeric), self._goal
        arrives = goal is not None and _is_at(seen.limit, goal)
        if goal is not None and arrives:
            limit = tuple(a if b.has(sp.Float) else b for a, b in zip(limit, goal, strict=True))
        self._show(seen, [[end, *row[1:]] for end, row in zip(limit, numeric, strict=True)])
        self.found = replace(self.found, limit=None if arrives else limit)
        hoped = limit if arrives else guessed_limit(seen)
        if hoped is not None and not any(value.has(sp.Float) for value in hoped):
            self._budget.doing("expanding x(μ) in a series")
            if exact := self._in_a_share(lambda _: lifted(system, seen, hoped)):
                self._show(seen, exact)
                limit = hoped
            elif not (arrives or self._penalty.is_power):
                limit = hoped
                self._show(seen, [[end, *row[1:]] for end, row in zip(limit, numeric, strict=True)])
        if not arrives:
            self.found = replace(self.found, limit=limit)
            if self._penalty.is_power or self._optimum.status == "infeasible":
                violating = any(not terms[0].is_zero() for terms in seen.violations)
                smooth = self._penalty.is_power and self._penalised.is_smooth_at(
                    enclosed(limit, _BITS)
                )
                self.note(remarks.on_limit(limit, smooth, violating, self._optimum))
        if self._penalty.is_exact:
            self.note(remarks.NEVER_EXACT if arrives and seen.rate else None)
        elif arrives or not self._penalty.is_power:
            self.found = replace(self.found, multipliers=dict(self._multipliers(system, seen)))
        return limit

    def _multipliers(self, system: Stationarity, seen: Expansion) -> Iterator[tuple[str, sp.Expr]]:
        """The finite limits of the estimates, exact where they are the optimum's multipliers."""
        for k, estimate in zip(system.sides, seen.estimates, strict=True):
            if estimate is not None:
                end, name = decimal(estimate, self._digits), self._program.rows[k].name
                stated = self._optimum.multipliers.get(name, end)
                yield name, stated if is_near(stated, end) else end

    def _show(self, seen: Expansion, coefficients: list[list[sp.Expr]]) -> None:
        """With the limits alone there is no series to show."""
        known = len(coefficients[0]) > seen.last
        paths = tuple(Path(series=seen.written(row) if known else None) for row in coefficients)
        moving = [k for row in coefficients for k, c in enumerate(row) if k and c != 0]
        rate = seen.rate or (sp.Rational(min(moving), seen.root) if moving else None)
        self.found = replace(self.found, paths=paths, rate=rate)

    def _formulas(self, regime: Regime, seen: Expansion, limit: Point) -> None:
        paths = list(self.found.paths)
        series: list[Any] = [path.series for path in paths]
        exact = not any(terms is None or terms.has(sp.Float) for terms in series)
        if exact and seen.terminates and self._is_stationary(regime, series):
            paths = [replace(path, expr=path.series) for path in paths]
        else:
            self._budget.doing("eliminating for the polynomials of x(μ)")
            held = {i: limit[i] for i in regime.system.held if not limit[i].has(sp.Float)}
            share = self._budget.share(_SHARE, _PATIENCE)
            for i, path in enumerate(
                share.isolated(eliminated, regime, held, share.share(0.8)) or ()
            ):
                own = None
                if path.expr is not None and not self._penalty.is_power:
                    path = replace(path, expr=in_reciprocals(path.expr))
                if path.expr is not None and (series[i] is None or series[i].has(sp.Float)):
                    own = self._in_a_share(lambda _, e=path.expr: expanded(e, seen))
                paths[i] = replace(path, series=series[i] if own is None else own)
        self.found = replace(self.found, paths=tuple(paths))
        formulas = [path.expr for path in paths if path.expr is not None]
        if len(formulas) == len(paths) and self._is_stationary(regime, formulas):
            for why in ("minorant",) if self.tracer.is_global else ("hessian", "lagrangian"):
                start = self._in_a_share(lambda _, c=why: validity.valid_from(regime, formulas, c))
                if start is not None:
                    self.tracer = replace(self.tracer, is_global=why != "hessian")
                    self._holds(formulas, start)
                    break

    def _is_stationary(self, regime: Regime, formulas: Sequence[sp.Expr]) -> bool:
        return bool(self._in_a_share(lambda _: validity.is_stationary(regime, formulas)))


def _is_at(limit: Vector, goal: Point) -> bool:
    close = -30 if any(value.has(sp.Float) for value in goal) else -90
    return gap(limit, vector(goal, _BITS)) < close


def _in_domain(penalised: PenalisedObjective, x: Vector) -> Vector:
    """The point, or one beside it where the functions and their slopes are defined."""
    for shift in (0, 0.375, 1.25, -0.375, 11, -11):
        moved = [a + shift * (1 + i / 16) for i, a in enumerate(x)]
        if penalised.is_smooth_at([arb(a.mid()) for a in moved]):
            return [a.mid() for a in moved]
    return x
