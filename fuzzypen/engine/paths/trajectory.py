"""The path of a smooth program, in the strongest form that there is time for.

The branch is found numerically first, and everything exact is built on it: it says which rows are
violated, which factor of a resultant is ours, and what the exact series must agree with. Each stage
improves on a trajectory that is already fit to return, so running out of time loses only the rest.
"""

from dataclasses import replace

import sympy as sp
from flint import arb

from fuzzypen.engine import notes
from fuzzypen.engine.outcome import Optimum, Path, Trajectory
from fuzzypen.engine.paths import asymptotics, remarks
from fuzzypen.engine.paths.asymptotics import Regime
from fuzzypen.engine.paths.branch.continuation import CENTRE_BITS, Continuation
from fuzzypen.engine.paths.branch.probes import ends_on_a_face, is_local_minimiser
from fuzzypen.engine.paths.branch.smoothed import SmoothedContinuation
from fuzzypen.engine.paths.centroid import FaceTracer, centroid
from fuzzypen.engine.paths.draft import Draft
from fuzzypen.engine.paths.forms import work_out
from fuzzypen.engine.paths.interior import phase_one, short_interior_point
from fuzzypen.engine.paths.penalised_objective import (
    PenalisedObjective,
    Vector,
    gap,
    vector,
)
from fuzzypen.engine.paths.proofs import validity
from fuzzypen.engine.paths.proofs.exact_penalty import threshold
from fuzzypen.engine.paths.proofs.minorant import has_convex_minorant, sides_at
from fuzzypen.engine.paths.proofs.unbounded_penalty import unbounded_penalty
from fuzzypen.engine.paths.stationarity import Stationarity
from fuzzypen.engine.penalties.exponential import ExponentialPenalty
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.numerics.reals import decimal
from fuzzypen.runtime.budget import Budget

_BITS = 400


def follow(program: Program, optimum: Optimum, settings: Settings, budget: Budget) -> Trajectory:
    """The minimisers of the penalised function as μ grows. It never raises `OutOfTime`."""
    if optimum.status == "unbounded":
        return Trajectory(notes=(notes.on_unbounded(settings.penalty),))
    draft = budget.attempt(Draft, program, optimum, settings, budget)
    if draft is None:
        return Trajectory(notes=(notes.LATE_PATH,))
    if not budget.attempt(_run, draft) and not draft.found.paths:
        draft.note(notes.LATE_PATH)
    if draft.found.paths and not (draft.tracer.is_global or draft.said_local):
        draft.note(notes.LOCAL_PATH)
    return replace(
        draft.found, tracer=draft.found.tracer or draft.tracer if draft.has_rows else None
    )


def _run(draft: Draft) -> bool:
    if not (_is_constant(draft) or _ends_at_centroid(draft)):
        _continue(draft)
    if not draft.tracer.convex and draft.penalty.is_power:
        found = draft.in_a_share(unbounded_penalty, draft.penalised, draft.tracer.centre)
        draft.tracer = replace(draft.tracer, unbounded_below=found)
        draft.said_local |= found is not None and found.below is sp.oo
        draft.note(remarks.on_unbounded_penalty(draft.program, found, bool(draft.found.paths)))
        if draft.goal is not None and draft.settings.start and draft.program.rows:
            draft.note(
                draft.in_a_share(remarks.on_infeasible_attractor, draft.penalised, draft.start)
            )
    return True


def _is_constant(draft: Draft) -> bool:
    """Whether the optimum itself is the minimiser for large μ."""
    x, penalised, convex = draft.goal, draft.penalised, draft.tracer.convex
    if x is None or (draft.program.rows and not draft.penalty.is_exterior):
        return False
    proved, start = draft.optimum.status in ("global", "local"), None
    tight = sides_at(penalised, x)
    # Above power 1 a row that only touches has no slope, so the minorant can do without it.
    convex = convex or has_convex_minorant(penalised, tight if penalised.penalty.is_exact else {})
    if penalised.penalty.is_exact:
        least = threshold(draft.program, penalised, draft.optimum, draft.budget)
        least = least and least.for_jump(penalised.penalty.jump)
        if least is not None and proved and (least.regular or convex):
            start = least.value
        elif least is None or not _corner_holds(draft, x):
            return False
        draft.note(remarks.on_threshold(least.value, start is not None, convex))
        draft.said_local = True
    elif not penalised.flat or not is_local_minimiser(penalised, x, None, draft.budget):
        return False
    elif not tight or convex:
        start = sp.S.Zero if proved else None
    else:
        regime = Regime(Stationarity(penalised, {}, tuple(tight)), penalised.large(100), [])
        if validity.is_stationary(regime, x):
            start = draft.in_a_share(lambda _: validity.valid_from(regime, x, "hessian"))
    paths = tuple(Path(expr=c, series=c) for c in x)
    draft.found = replace(draft.found, paths=paths, violated=draft.switched_on(()))
    whole = not draft.program.rows and draft.optimum.status == "global"
    draft.tracer = replace(draft.tracer, constant=True, is_global=convex or whole)
    draft.holds(x, start)
    return True


def _ends_at_centroid(draft: Draft) -> bool:
    """Whether this is a face of a convex quadratic program under an exponential penalty."""
    exponential = isinstance(draft.penalty, ExponentialPenalty)
    if not (exponential and draft.qp and draft.qp.is_convex and draft.goal and draft.optimum.ties):
        return False
    if (limit := centroid(draft.program, draft.goal, draft.budget)) is None:
        draft.has_rows = False
        draft.note(remarks.NO_BARRIER_PATH)
        return True
    draft.found = Trajectory(
        (Path(),) * len(limit),
        draft.switched_on(range(len(draft.program.rows))),
        tracer=FaceTracer(draft.penalised, limit, draft.tracer.convex),
        notes=(remarks.ON_A_FACE,),
        limit=None if limit == draft.goal else limit,
    )
    return True


def _corner_holds(draft: Draft, x: Point) -> bool:
    centre = vector(x, _BITS)
    branch = SmoothedContinuation(draft.penalised, centre, True)
    there = branch.at(draft.penalised.large(40), 100, draft.budget)
    return there is not None and gap(there, centre) < -80


def _continue(draft: Draft) -> None:
    branch, budget, penalty = _continuation(draft), draft.budget, draft.penalty
    if isinstance(branch, Continuation) and not penalty.is_power:
        _picked_up(draft, branch)
        if penalty.is_fading and ends_on_a_face(branch, budget):
            tracer = FaceTracer(draft.penalised, draft.tracer.centre, draft.tracer.convex)
            draft.found = replace(draft.found, tracer=tracer)
            return draft.note(remarks.FACE_UNDECIDED)
    regime = None if branch is None else asymptotics.regime(branch, budget)
    if branch is None or regime is None:
        return draft.note(_why_no_path(draft))
    return work_out(draft, branch, regime)


def _why_no_path(draft: Draft) -> str | None:
    if not draft.has_rows:
        return None
    if not draft.penalty.is_exterior:
        return remarks.NO_BARRIER_PATH
    return remarks.NO_PATH if draft.goal is None else notes.NO_PATH_TO_POINT


def _continuation(draft: Draft) -> Continuation | SmoothedContinuation | None:
    penalised, centre = draft.penalised, vector(draft.tracer.centre, CENTRE_BITS)
    if draft.goal is None:
        centre = _in_domain(penalised, centre)
    if penalised.penalty.is_exact:
        return SmoothedContinuation(penalised, centre, draft.goal is not None)
    if draft.goal is not None and (near := Continuation.towards(penalised, centre, draft.budget)):
        return near
    if draft.penalty.is_barrier and not all(penalised.equalities):
        inside = phase_one(draft.program, penalised, draft.budget.share(0.5))
        if isinstance(inside, str):
            draft.has_rows = False
            draft.note(inside)
            return None
        draft.found = replace(draft.found, interior=inside)
        draft.tracer = replace(draft.tracer, starts=(*draft.tracer.starts, inside))
        centre = vector(inside, CENTRE_BITS)
    return Continuation.below(penalised, centre, draft.budget)


def _picked_up(draft: Draft, branch: Continuation) -> None:
    """The table can start from here, whatever else there is time for."""
    level, x = branch.first
    point = tuple(decimal(a, 400) for a in x)
    starts = (*draft.tracer.starts, point)
    draft.tracer = replace(draft.tracer, seed=(level, point, branch.held), starts=starts)
    inequalities = [row.weight for row in draft.program.rows if not row.equality]
    if draft.penalty.is_barrier and inequalities:
        bounded = draft.tracer.convex and draft.goal is not None
        draft.found = replace(
            draft.found,
            interior=short_interior_point(draft.penalised, x),
            gap=draft.penalty.duality_gap(sum(inequalities)) if bounded else None,
        )


def _in_domain(penalised: PenalisedObjective, x: Vector) -> Vector:
    """The point, or one beside it where the functions and their slopes are defined."""
    for shift in (0, 0.375, 1.25, -0.375, 11, -11):
        moved = [a + shift * (1 + i / 16) for i, a in enumerate(x)]
        if penalised.is_smooth_at([arb(a.mid()) for a in moved]):
            return [a.mid() for a in moved]
    return x
