"""x(μ) for a program with abs, min and max: the minimiser of its own penalised function.

That function has corners, so it is minimised as a program in its turn, in which the helpers' rows
and the cases' conditions hold exactly. Only the stated constraints are penalised. Where the pieces
are linear or quadratic, one parametric program in α = 1/(1 + μ) gives x(μ) for all large μ. With
many pieces that is done for those that lead at the optimum. If they aren't quadratic, there are
formulas only where the optimum is at no corner.
"""

import contextlib
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp
from flint import fmpq_poly

from fuzzypen.core import symbols
from fuzzypen.core.symbols import alpha
from fuzzypen.engine import notes
from fuzzypen.engine import solve as engine
from fuzzypen.engine.nlp.solver import SmoothSolver
from fuzzypen.engine.nonsmooth.best_case import with_ties
from fuzzypen.engine.nonsmooth.points import candidate, localised
from fuzzypen.engine.outcome import Iterate, Optimum, Outcome, Path, Trajectory
from fuzzypen.engine.parametric import is_convex
from fuzzypen.engine.parametric.solver import near_zero
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.penalties.piece import G
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.engine.proofs import Cases, Multipliers
from fuzzypen.engine.qp.penalty_path import PathWriter
from fuzzypen.errors import LimitError
from fuzzypen.expressions.nonsmooth import Kink
from fuzzypen.numerics.rational_function import RationalFunction
from fuzzypen.numerics.reals import ball, from_fmpq, sign
from fuzzypen.runtime.budget import Budget

_NO_FORMULA = "No formula for x(μ) was found; each row of the table is minimised on its own."
_NO_LIMIT = "Its limit wasn't found, and may not be this point."
_TOO_MANY = "no minimiser was sought: the penalised function has too many cases"
# The table asks for each row again, with 25 more digits.
_SPARE_DIGITS = 10
_ROW_SECONDS = _FORMULA_SECONDS = 4.0
_FEW_PIECES = 12


def follow(program: Program, best: Optimum, settings: Settings, budget: Budget) -> Outcome:
    """The path, as formulas where they are found, and else as the rows of a table alone."""
    bare = Outcome(program, settings.penalty, best)
    if best.status == "unbounded":
        return replace(bare, trajectory=Trajectory(notes=(notes.on_unbounded(settings.penalty),)))
    tracer = NonsmoothTracer(program, settings, best.x)
    if not program.rows and best.status == "global" and best.x:
        paths = tuple(Path(value, series=value) for value in best.x)
        tracer = replace(tracer, formulas=best.x, valid_from=sp.S.Zero)
        return replace(
            bare, trajectory=Trajectory(paths, (), sp.S.Zero, None, tracer), limit=best.x
        )
    tame = budget.share(0.6, _FORMULA_SECONDS)
    pieces = sum(len(kink.pieces) for kink in sp.Tuple(*program.exprs).atoms(Kink))
    with contextlib.suppress(LimitError):
        if pieces <= _FEW_PIECES and (whole := tame.attempt(_by_formulas, bare, tracer, tame)):
            return whole
    if best.x is None:
        return bare
    near = _near_the_optimum(bare, tracer, budget) if best.status in ("global", "local") else None
    note = _NO_FORMULA if settings.penalty.is_power else f"{_NO_FORMULA} {_NO_LIMIT}"
    note = notes.LATE_PATH if budget.was_short else note
    trajectory = replace(near or Trajectory(notes=(note,)), tracer=tracer)
    return replace(bare, trajectory=trajectory, limit=best.x)


def _near_the_optimum(
    bare: Outcome, tracer: "NonsmoothTracer", budget: Budget
) -> Trajectory | None:
    """The path of the pieces that lead at the optimum, which is the program's once it is near."""
    best, share = replace(bare.optimum, ties=()), budget.share(0.8, _FORMULA_SECONDS)
    near = share.attempt(localised, bare.program, best.x)
    if near is None:
        return None
    found = None
    with contextlib.suppress(LimitError):
        found = share.attempt(_by_formulas, replace(bare, program=near), tracer, share)
    if found is None and near.is_smooth:
        found = SmoothSolver(near, tracer.settings).follow(best, budget.share(0.8))
    if found is None or not found.trajectory.paths or found.limit != best.x:
        return None
    convex = False
    with contextlib.suppress(LimitError):
        whole = _penalised(bare.program, bare.penalty, sp.S.One, sp.S.One)
        convex = not isinstance(best.proof, Cases) and bool(
            budget.attempt(is_convex, whole, budget)
        )
    return replace(
        found.trajectory.followed(), valid_from=None, notes=() if convex else (notes.LOCAL_PATH,)
    )


def _penalised(program: Program, penalty: Penalty, scale: sp.Expr, level: sp.Expr) -> Program:
    """Minimise scale·P at μ = `level`, with a variable s ≥ g or s = g for each row."""
    slacks = tuple(program.fresh_symbol(f"s{k + 1}") for k in range(len(program.rows)))
    rows, terms = [], []
    for row, s in zip(program.rows, slacks, strict=True):
        equality = row.equality or not penalty.is_convex
        rows.append(replace(row, expr=row.expr - s, equality=equality, bound=False))
        # An even power is least at s = 0, so it needs no max.
        even = penalty.is_power and penalty.order % 2 == 0
        rate = sp.cancel(scale * penalty.rate(row.equality).xreplace({symbols.mu: level}))
        measure = penalty.measure(s, row.equality or even).xreplace({symbols.mu: level})
        terms.append(row.weight * rate * measure)
    for row, s in zip(program.rows, slacks, strict=True):
        walls = penalty.equality_conditions if row.equality else penalty.conditions
        rows += [
            Row(f"{s} {k}", -c.xreplace({G: s, symbols.mu: level})) for k, c in enumerate(walls)
        ]
    free = replace(program.minimising(scale * program.objective + sp.Add(*terms)), rows=())
    return free.adding(*rows, variables=slacks)


def _by_formulas(bare: Outcome, tracer: "NonsmoothTracer", budget: Budget) -> Outcome | None:
    program, penalty, best = bare.program, bare.penalty, bare.optimum
    if not penalty.is_power:
        return None
    piece = near_zero(_penalised(program, penalty, alpha, 1 / alpha - 1), budget)
    if piece is not None and piece.answer.status == "unbounded":
        return replace(bare, trajectory=Trajectory(notes=(notes.UNBOUNDED_PENALTY,)), limit=best.x)
    if piece is None or not piece.answer.x or not all(r.bottom(0) for r in piece.answer.x):
        return None
    size = len(program.variables)
    x, slacks = piece.answer.x[:size], piece.answer.x[size:]
    limit = tuple(from_fmpq(ratio.top(0) / ratio.bottom(0)) for ratio in x)
    paths = tuple(PathWriter(b, tracer.settings.order).path(t) for t, b in map(_in_mu, x))
    gaps = (ratio.top * ratio.bottom(0) - ratio.bottom * ratio.top(0) for ratio in x)
    orders = [next(k for k, c in enumerate(gap.coeffs()) if c) for gap in gaps if gap]
    pairs = zip(program.rows, slacks, strict=True)
    valid_from = sp.expand(sp.radsimp(1 / piece.stop.expr) - 1)
    trajectory = Trajectory(
        paths,
        tuple(row.name for row, s in pairs if row.equality or _is_positive(s)),
        valid_from,
        sp.Integer(min(orders)) if orders else None,
        replace(tracer, near=limit, formulas=tuple(p.expr for p in paths), valid_from=valid_from),
    )
    if best.status == "infeasible":
        note = notes.drawn_outside(limit, "penalty is least")
        trajectory = replace(trajectory, notes=(note,), limit=limit)
    elif best.status != "global" or candidate(program, limit).objective != best.objective:
        return None
    elif limit != best.x:
        best = _moved(best, limit)
    return Outcome(program, penalty, best, trajectory, limit)


def _moved(best: Optimum, limit: Point) -> Optimum:
    """The verdict at a tie. Only a convex program's optima are sure to share their multipliers."""
    shared = best.multipliers if isinstance(best.proof, Multipliers) else {}
    moved = best.argued(f"{best.reason} x(μ) tends to this point, which is exactly as good.")
    return with_ties(replace(moved, x=limit, multipliers=shared), [best.x or (), *best.ties])


def _is_positive(ratio: RationalFunction) -> bool:
    """Whether it is so for all small α > 0."""
    return next((c > 0 for c in ratio.signed.coeffs() if c), False)


def _in_mu(ratio: RationalFunction) -> tuple[Any, Any]:
    """The top and the bottom as polynomials in μ."""
    size = max(ratio.top.degree(), ratio.bottom.degree()) + 1
    top, bottom = (
        fmpq_poly([poly[k] for k in reversed(range(size))])(fmpq_poly([1, 1]))
        for poly in (ratio.top, ratio.bottom)
    )
    return top, bottom


@dataclass(frozen=True)
class NonsmoothTracer:
    """Rows above `valid_from` come from the formulas. Of ties it takes the one most `near`."""

    program: Program
    settings: Settings
    near: Point | None
    formulas: Point = ()
    valid_from: sp.Expr | None = None
    _known: dict[sp.Rational, tuple[int, Iterate]] = field(default_factory=dict, compare=False)

    def __call__(self, mu: sp.Rational, digits: int, budget: Budget) -> Iterate:
        if self.valid_from is not None and sign(mu - self.valid_from) == 1:
            x = tuple(formula.xreplace({symbols.mu: mu}) for formula in self.formulas)
            if not sp.Tuple(*x).has(sp.Float):
                return Iterate(x)
        key = mu if self.program.rows else sp.S.One
        if key not in self._known or self._known[key][0] < digits:
            found = self._minimiser(mu, digits + _SPARE_DIGITS, budget)
            budget.check()
            self._known[key] = digits + _SPARE_DIGITS + 20, found
        return self._known[key][1]

    def _minimiser(self, level: sp.Rational, digits: int, budget: Budget) -> Iterate:
        penalty, variables = self.settings.penalty, self.program.variables
        program = _penalised(self.program, penalty, sp.S.One, level)
        near = [float(ball(value)) for value in self.near or ()]
        start = dict(zip(variables, map(sp.Rational, near), strict=False))
        share = budget.share(0.5, _ROW_SECONDS)
        try:
            found = engine.optimum(program, Settings(start=start, digits=digits), share)
        except LimitError:
            return Iterate(None, _TOO_MANY)
        if found.status == "unbounded":
            return Iterate(None, notes.NO_MINIMISER)
        if found.x is None or found.status not in ("global", "local"):
            return Iterate(None, notes.NONE_FOUND)

        def distance(point: Point) -> float:
            return sum(abs(float(ball(a)) - b) for a, b in zip(point, near, strict=False))

        x = min((found.x, *found.ties), key=distance)
        return Iterate(x[: len(variables)], unproved=found.status == "local")
