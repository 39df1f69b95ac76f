"""Cases that cover every value of the letters: solve at a sample, generalise, and look further.

Each sample is taken outside the regions so far, at random and then by Z3, until Z3 proves that none
is left. Whatever remains when the samples or the time run out is one case, with the status unknown.
"""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from fuzzypen.core.derivation import CutShort
from fuzzypen.engine.cases.case import Case
from fuzzypen.engine.cases.conditions import (
    cell_at,
    cleared,
    condition_of,
    polynomials_of,
    random_samples,
    relation,
    simplified,
)
from fuzzypen.engine.cases.faces import face_cases
from fuzzypen.engine.cases.formulas import tidy
from fuzzypen.engine.cases.generalisation import Generaliser, NoFormula
from fuzzypen.engine.cases.optimality import feasible
from fuzzypen.engine.cases.paths import with_path
from fuzzypen.engine.program import Program, Settings
from fuzzypen.engine.reductions import cases as kinks
from fuzzypen.engine.reductions.domain_rows import DomainRows
from fuzzypen.errors import MethodError
from fuzzypen.numerics.assumptions import Assumptions, Values, holds
from fuzzypen.numerics.comparisons import Undecided
from fuzzypen.numerics.wording import listed, number_text
from fuzzypen.runtime.budget import Budget, OutOfTime

_MOST_REGIONS, _MOST_FAILURES, _PATH_SECONDS = 200, 8, 3.0
_RETRIES = 2
_NO_POINT = "A decision procedure for the reals finds no feasible point."
_RANKS = ("global", "infeasible", "unbounded", "stationary")
_LATE = CutShort("The time limit ran out before these values were reached; raise it to get them.")


def cases_of(
    program: Program,
    letters: Sequence[sp.Symbol],
    given: Sequence[Boolean],
    settings: Settings,
    budget: Budget,
) -> tuple[Case, ...]:
    """Cases that cover the values of the letters which meet `given`. Each is true where it holds.

    It never raises `OutOfTime`. Z3 can't always be interrupted, so the work has its own process.
    """
    stated = DomainRows.apply(program).target
    known = Assumptions(given, budget)
    smooth = stated if stated.is_smooth_in_x else _epigraph(stated, letters, known)
    budget.doing("finding the cases")
    share = budget.share(0.8)
    cases = share.isolated(_cases, smooth, tuple(letters), tuple(given), share.share(0.85))
    cases = cases or (Case(sp.true, "unknown", _LATE),)
    if smooth is stated and settings.answer_only and settings.penalty.is_power:
        return cases
    if smooth is stated:
        budget.doing("solving for x(μ) in each case")
        return tuple(
            with_path(
                case, stated, given, settings, budget.share(2 / (len(cases) - k + 1), _PATH_SECONDS)
            )
            for k, case in enumerate(cases)
        )
    names, size = {row.name for row in stated.rows}, len(stated.variables)
    return tuple(
        replace(c, x=c.x[:size], multipliers={k: u for k, u in c.multipliers.items() if k in names})
        for c in cases
    )


def _epigraph(program: Program, letters: Sequence[sp.Symbol], known: Assumptions) -> Program:
    signs = {a: known.signs(a) for a in letters}
    box = {a: (-math.inf if -1 in s else 0, math.inf if 1 in s else 0) for a, s in signs.items()}
    first, *others = kinks.cases_of(program, box)
    if others:
        raise MethodError(
            "with letters, abs, min, max and cbrt are taken only where they keep the program "
            "convex; give the letters values with --set"
        )
    return first.smooth


def _cases(
    program: Program, letters: tuple[sp.Symbol, ...], given: tuple[Boolean, ...], budget: Budget
) -> tuple[Case, ...]:
    search = budget.share(0.6)
    regions: list[Case] = []
    why: str | None = _LATE
    with contextlib.suppress(OutOfTime), search.guard():
        work = Generaliser(program, letters, Assumptions(given, search), search)
        if (faces := face_cases(program, work.known)) is not None:
            regions += (_with_sample(case, letters, work.known) for case in faces)
        why = _cover(work, regions) if faces is None else _cover_infeasible(work, regions)
    known = Assumptions(given, budget)
    left = ~sp.Or(*(region.when for region in regions))
    if why is not None and budget.share(0.2).attempt(known.rule_out, left, feasible(program)):
        regions.append(Case(left, "infeasible", _NO_POINT))
        why = None
    merged = _merged(regions)
    finished = budget.share(0.2).attempt(_in_order, merged, known) or merged
    cases: list[Case] = []
    for k, case in enumerate(finished):
        share, taken = budget.share(2 / (len(finished) - k + 2)), sp.Or(*(c.when for c in cases))
        cases.append(
            share.attempt(_polished, case, taken, program, known)
            or replace(case, when=cleared(case.when))
        )
    if why is not None:
        rest = Case(~sp.Or(*(case.when for case in cases)), "unknown", why)
        cases.append(budget.share(0.5).attempt(_polished, rest, sp.false, program, known) or rest)
    return tuple(case for case in cases if case.when is not sp.false)


def _cover(work: Generaliser, regions: list[Case]) -> str | None:
    """Add regions until they cover all that is given. If they don't, the sentence says why.

    A failure may be the sample's own, so the first few don't keep random ones from its signs. After
    one at which nothing is feasible, only values with a feasible point are `wanted`.
    """
    known, avoided, wanted, failure = work.known, list[Boolean](), list[Boolean](), ""
    points = feasible(work.program)

    def is_infeasible(sample: Values) -> bool:
        return known.rule_out(points, *(relation(a - v, "==") for a, v in sample.items()))

    drawn = (s for s in random_samples(work.letters, known) if not (wanted and is_infeasible(s)))
    while len(regions) < _MOST_REGIONS and len(avoided) < _MOST_FAILURES:
        taken = [*(region.when for region in regions), *avoided]
        shunned = taken if len(avoided) > _RETRIES else taken[: len(regions)]
        sample = next((s for s in drawn if not any(holds(when, s) for when in shunned)), None)
        try:
            outside = (~when for when in taken)
            sample = sample or known.example(work.letters, *outside, *wanted, seconds=10)
        except Undecided:
            return failure or "It wasn't decided whether any values are left, or what holds there."
        if sample is None:
            return failure or None
        try:
            regions.append(work.case_at(sample))
        except Undecided as error:
            if work.budget.remaining <= 0:
                return _LATE
            values = listed([f"{a} = {number_text(sample[a])}" for a in work.letters])
            said = error.args[0] if isinstance(error, NoFormula) else "a sign wasn't decided"
            failure = failure or f"No formula is proved here. At {values}, {said}."
            if not wanted and is_infeasible(sample):
                wanted.append(points)
                continue
            sides = sp.And(*taken, *(relation(a, "==") for a in work.letters), evaluate=False)
            avoided.append(condition_of(cell_at(polynomials_of(sides, known), sample)))
    return failure or "There are too many cases to list."


def _with_sample(case: Case, letters: Sequence[sp.Symbol], known: Assumptions) -> Case:
    sample = next((s for s in random_samples(letters, known) if holds(case.when, s)), None)
    with contextlib.suppress(Undecided):
        sample = sample or known.example(letters, case.when, seconds=0.5)
    return replace(case, sample=sample or {})


def _cover_infeasible(work: Generaliser, regions: list[Case]) -> str | None:
    """The regions hold every feasible program. The others are those of the rows alone."""
    rows = replace(work, program=replace(work.program, objective=sp.S.Zero))
    found: list[Case] = []
    if work.budget.share(0.5).attempt(lambda: _cover(rows, found) is None):
        regions += (case for case in found if case.status == "infeasible")
    else:
        rest = ~sp.Or(*(case.when for case in regions))
        regions.append(Case(rest, "infeasible", "No face has a feasible point here."))
    return None


def _merged(regions: Sequence[Case]) -> list[Case]:
    """One case for each answer."""
    groups: dict[object, list[Case]] = {}
    for region in regions:
        groups.setdefault((region.status, region.x, bool(region.multipliers)), []).append(region)
    cases = []
    for group in groups.values():
        multipliers = {
            name: sp.Piecewise(*((c.multipliers[name], c.when) for c in group[:-1]), (u, True))
            for name, u in group[-1].multipliers.items()
        }
        reason = " Elsewhere in it: ".join(dict.fromkeys(c.reason for c in group))
        when = sp.Or(*(c.when for c in group))
        cases.append(replace(group[0], when=when, reason=reason, multipliers=multipliers))
    return cases


def _in_order(cases: list[Case], known: Assumptions) -> list[Case]:
    """An earlier case keeps its boundary. The optima come first, the thin ones after the wide."""

    def rank(case: Case) -> tuple[int, bool, int, int]:
        formulas = polynomials_of(case.when, known)
        thin = known.rule_out(case.when, *(relation(p, "!=") for p in formulas), seconds=0.5)
        active = sum(u != 0 for u in case.multipliers.values())
        return _RANKS.index(case.status), thin, active, len(formulas)

    return _without_idle(sorted(cases, key=rank), known)


def _without_idle(cases: list[Case], known: Assumptions) -> list[Case]:
    """Less each case that the others cover, with a verdict that is as strong."""
    for case in cases[::-1]:
        others = [other for other in cases if other is not case]
        rivals = (o.when for o in others if o.status != "stationary" or case.status == o.status)
        if known.rule_out(case.when, *(~when for when in rivals), seconds=0.5):
            cases = others
    return cases


def _polished(case: Case, taken: Boolean, program: Program, known: Assumptions) -> Case:
    """With its condition and its formulas simplified, and less a boundary that is `taken`."""
    when = simplified(case.when, known, case.sample or None, taken)
    inside = known.where(when)
    equations = [c.args for c in sp.And.make_args(sp.And(when, *known.conditions)) if c.is_Equality]

    def formula(expr: sp.Expr) -> sp.Expr:
        if not isinstance(expr, sp.Piecewise):
            shorter = (expr.subs(a, b) for a, b in equations if a.is_Add and b.is_Atom)
            return min((tidy(form, inside) for form in (expr, *shorter)), key=sp.count_ops)
        return sp.Piecewise(*((tidy(u, inside), simplified(c, inside)) for u, c in expr.args))

    return replace(
        case,
        when=when,
        x=tuple(map(formula, case.x)),
        objective=case.objective and program.reported(formula(program.reported(case.objective))),
        multipliers={name: formula(u) for name, u in case.multipliers.items()},
    )
