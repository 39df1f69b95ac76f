"""From the answer at one value of the letters, to a region on which that answer is proved.

An optimum becomes formulas, which hold where they meet the KKT conditions of a convex program.
Without convexity Z3 seeks a better point, and each that it finds cuts a part off the region.
Infeasibility is shown by weak duality, and unboundedness by a curve.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from fuzzypen.engine.cases.case import Case
from fuzzypen.engine.cases.conditions import T, defined, eventually, relation, stated
from fuzzypen.engine.cases.formulas import signed_twins, tidy
from fuzzypen.engine.cases.optimality import (
    convexity_proofs,
    feasible,
    is_affine,
    is_quadratic,
    satisfied,
    transformed,
)
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.parametric.kkt_point import (
    KKTPoint,
    Sample,
    active_rows,
    guessed_points,
    linear_point,
)
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.engine.proofs import Curve, Ray
from fuzzypen.engine.reductions.least_violation import LeastViolation
from fuzzypen.engine.solve import optimum
from fuzzypen.expressions.domains import Restriction, domain_of
from fuzzypen.numerics.assumptions import Assumptions, holds
from fuzzypen.numerics.comparisons import Undecided, is_near
from fuzzypen.numerics.reals import sign
from fuzzypen.numerics.symbolic_matrices import has_full_rank, solved_linear
from fuzzypen.runtime.budget import Budget

_MOST_RIVALS, _SECONDS = 12, 3.0


class NoFormula(Undecided):
    """The answer at a sample couldn't be carried to a region. The argument says why."""


@dataclass(frozen=True)
class Generaliser:
    """`points` gathers the formulas that have served, which may serve again on a boundary."""

    program: Program
    letters: tuple[sp.Symbol, ...]
    known: Assumptions
    budget: Budget
    points: list[dict[sp.Symbol, sp.Expr]] = field(default_factory=list)

    def case_at(self, sample: Sample) -> Case:
        """A case that holds the sample. Raises `Undecided`."""
        found = self.solved(self.program, sample)
        if found.status == "infeasible":
            case = self._infeasible(sample)
        elif found.status == "unbounded":
            case = self._unbounded(sample, found)
        else:
            case = self._optimal(self._formulas(self.program, sample, found))
        if not holds(case.when, sample):
            raise NoFormula("the formulas that were found don't hold there")
        return replace(case, sample=sample)

    def solved(self, program: Program, sample: Sample) -> Optimum:
        """The engine's optimum at the sample."""
        return optimum(at_sample(program, sample), Settings(), self.budget.share(0.3, _SECONDS))

    def _tidy(self, expr: sp.Expr) -> sp.Expr:
        return tidy(expr, self.known)

    def _formulas(self, program: Program, sample: Sample, found: Optimum) -> KKTPoint:
        if found.x is None or found.status not in ("global", "local", "stationary"):
            raise NoFormula(found.proof.clause)
        if is_quadratic(program):
            points: Iterator[KKTPoint] = filter(
                None, [linear_point(program, sample, found, self._tidy)]
            )
        else:
            points = self._nonlinear(program, sample, found)
        if (kkt := next(points, None)) is None:
            raise NoFormula("the KKT equations have no solution in closed form that was found")
        return kkt

    def _nonlinear(self, program: Program, sample: Sample, found: Optimum) -> Iterator[KKTPoint]:
        """SymPy does far better with the signs of the symbols, and with products as logarithms."""
        at = dict(zip(program.variables, found.x or (), strict=True))
        twins = signed_twins(set(self.letters), self.known)
        twins |= {x: sp.Dummy(positive=True) for x in at if sign(at[x]) == 1}
        plain = {twin: a for a, twin in twins.items()}
        other = transformed(program, sample)
        guide = replace(program, objective=other.objective if other else program.objective)
        guide = replace(guide.substituted(twins), variables=tuple(twins.get(x, x) for x in at))
        guide = replace(guide, rows=tuple(map(_in_logarithms, guide.rows)))
        own = {twins.get(a, a): value for a, value in sample.items()}
        for guess in guessed_points(guide, own, found, sp.S):
            x = (self._tidy(value.xreplace(plain)) for value in guess.x)
            if kkt := self._with_multipliers(program, sample, found, dict(zip(at, x, strict=True))):
                yield kkt
        for point in (*self.points, at):  # With no multipliers, only Z3 can prove such a point.
            same = point.keys() == at.keys() and not sp.Tuple(*point.values()).has(sp.Float)
            same = same and (point is not at or not any(found.multipliers.values()))
            if same and all(is_near(point[x].xreplace(sample), at[x]) for x in at):
                yield KKTPoint(program, sample, point, {}, self._tidy)

    def _with_multipliers(
        self, program: Program, sample: Sample, found: Optimum, point: dict[sp.Symbol, sp.Expr]
    ) -> KKTPoint | None:
        """They are solved for from as many of the gradient's equations as there are active rows."""
        kkt, rows = KKTPoint(program, sample, point, {}, self._tidy), active_rows(program, found)
        lines, right = list[list[sp.Expr]](), []
        for x in program.variables if rows else ():
            line = [kkt.along(row.expr.diff(x)) for row in rows]
            if len(lines) < len(rows) and has_full_rank([*lines, line], sample):
                lines.append(line)
                right.append(-kkt.along(program.objective.diff(x)))
        values = solved_linear(lines, right) if lines else []
        if values is None or len(values) < len(rows):
            return None
        return replace(kkt, multipliers=dict(zip(rows, map(self._tidy, values), strict=True)))

    def _is_feasible(self, kkt: KKTPoint) -> Boolean:
        """That the formulas have values, and are a feasible point."""
        program = kkt.program
        rows = [replace(row, expr=self._reduced(kkt, row.expr)) for row in program.rows]
        domain = (c._replace(expr=kkt.along(c.expr)) for c in program.domain)
        return defined(*kkt.x) & stated(domain) & satisfied(rows)

    def _is_stationary(self, kkt: KKTPoint) -> Boolean:
        """That the Lagrangian's gradient vanishes, with multipliers of the right signs."""
        slopes = [kkt.lagrangian.diff(x) for x in kkt.program.variables]
        domain = (c._replace(expr=kkt.along(c.expr)) for e in slopes for c in domain_of(e))
        return sp.And(
            defined(*kkt.x, *kkt.multipliers.values()),
            stated(domain),
            *(relation(self._reduced(kkt, slope), "==") for slope in slopes),
            *(relation(u, ">=") for row, u in kkt.multipliers.items() if not row.equality),
        )

    def _reduced(self, kkt: KKTPoint, expr: sp.Expr) -> sp.Expr:
        """An expression at the point. Z3 knows no laws of powers, so SymPy must find such a 0."""
        value = kkt.along(expr)
        if value.has(sp.log, sp.exp) or any(p.exp.free_symbols for p in value.atoms(sp.Pow)):
            twins = signed_twins(value.free_symbols, self.known)
            if is_near(value.xreplace(kkt.sample) + 1, sp.S.One):
                signs = {s.xreplace(twins): self.known.signs(s) for s in value.atoms(sp.Add)}
                sums = {s: min(found) for s, found in signs.items() if found in ({1}, {-1})}
                return sp.S.Zero if _vanishes(value.xreplace(twins), sums) else value
        return value

    def _optimal(self, kkt: KKTPoint) -> Case:
        region = self._is_feasible(kkt)
        binding = (relation(self._reduced(kkt, row.expr), "==") for row in kkt.multipliers)
        stationary = sp.And(self._is_stationary(kkt), *binding)
        multipliers = {row.name: kkt.multipliers.get(row, sp.S.Zero) for row in kkt.program.rows}
        case = Case(region, "global", "", kkt.x, kkt.value)
        self.points.append(kkt.point)
        if holds(stationary, kkt.sample):
            region, case = region & stationary, replace(case, multipliers=multipliers)
            for condition, reason in convexity_proofs(kkt, self.known.where(region)):
                if holds(condition, kkt.sample):
                    return replace(case, when=region & condition, reason=reason)
        try:
            for _ in range(_MOST_RIVALS):
                if (beaten := self._beaten(kkt, region)) is None:
                    reason = (
                        "A decision procedure for the reals shows that no feasible point is better."
                    )
                    return replace(case, when=region, reason=reason)
                region &= ~beaten
        except Undecided:
            if not case.multipliers and kkt.program.rows:
                raise NoFormula("the optimum has no multipliers, and wasn't proved") from None
        if not holds(stationary, kkt.sample):
            raise NoFormula("the optimum isn't stationary, and wasn't proved")
        reason = "The KKT conditions hold here, but the point isn't proved to be an optimum."
        return replace(case, when=region, status="stationary", reason=reason)

    def _beaten(self, kkt: KKTPoint, region: Boolean) -> Boolean | None:
        """A part of the region on which another point is better; None if there is proved none."""
        program = self.program
        better = relation(program.objective - kkt.value, "<")
        sample = self.known.example(
            self.letters, region, feasible(program), better, seconds=_SECONDS
        )
        if sample is None:
            return None
        found = self.solved(program, sample)
        if found.status == "unbounded":
            beaten = self._unbounded(sample, found).when
        else:
            rival = self._formulas(program, sample, found)
            beaten = self._is_feasible(rival) & relation(self._tidy(rival.value - kkt.value), "<")
        if not holds(beaten, sample):
            raise Undecided
        return beaten

    def _infeasible(self, sample: Sample) -> Case:
        """A convex weighted sum of the rows is stationary at a point, and positive there."""
        program = LeastViolation.apply(self.program).target
        kkt = self._formulas(program, sample, self.solved(program, sample))
        *xs, t = program.variables
        unit = next((u for u in kkt.multipliers.values() if kkt.sign(u)), sp.S.One)
        pairs = (
            (replace(r, expr=r.expr.xreplace({t: sp.S.Zero})), u)
            for r, u in kkt.multipliers.items()
        )
        weights = {row: self._tidy(u / unit) for row, u in pairs}
        kkt = replace(kkt, program=Program(tuple(xs), sp.S.Zero), multipliers=weights)
        region = self._is_stationary(kkt) & relation(kkt.along(kkt.lagrangian), ">")
        region &= next(convexity_proofs(kkt, self.known.where(region)))[0]
        return Case(region, "infeasible", "A weighted sum of the constraints can never hold here.")

    def _unbounded(self, sample: Sample, found: Optimum) -> Case:
        program = self.program
        for curve in self._curves(sample, found):
            at = dict(zip(program.variables, curve, strict=True))
            region = sp.And(
                stated(c for value in curve for c in domain_of(value) if not c.expr.has(T)),
                *(
                    eventually(row.expr.xreplace(at), "==" if row.equality else "<=")
                    for row in program.rows
                ),
                *(eventually(inner.xreplace(at), operator) for inner, operator in program.domain),
                eventually(program.objective.xreplace(at), "-oo"),
            )
            if holds(region, sample):
                way = "rises" if program.maximised else "falls"
                return Case(
                    region, "unbounded", f"The objective {way} without end along a feasible curve."
                )
        raise NoFormula("the program is unbounded there, but no region was proved to be")

    def _curves(self, sample: Sample, found: Optimum) -> Iterator[Point]:
        """Rays along the directions that are steepest in a box, and then the engine's own curve."""
        program, xs = self.program, self.program.variables
        if ray := found.proof.find(Ray):
            zero = dict.fromkeys(xs, sp.S.Zero)
            level = replace(program, objective=sp.S.Zero)
            origin = ray.origin
            if all(is_affine(row.expr, xs) for row in program.rows):
                start = replace(found, x=origin, multipliers={})
                origin = (
                    kkt.x if (kkt := linear_point(level, sample, start, self._tidy)) else origin
                )
                cone = [replace(r, expr=r.expr - r.expr.xreplace(zero)) for r in program.rows]
                cone += [Row(f"{x} {side}", side * x - 1) for x in xs for side in (1, -1)]
                slopes = [program.objective.diff(x) for x in xs]
                bends = [slope - slope.xreplace(zero) for slope in slopes]
                flat = [Row(f"flat {k}", bend, True) for k, bend in enumerate(bends) if bend != 0]
                for terms, rows in (
                    (bends, cone),
                    ([s.xreplace(zero) for s in slopes], cone + flat),
                ):
                    steepest = Program(xs, sp.Add(*map(sp.Mul, terms, xs)), tuple(rows))
                    if all(is_affine(slope, xs) for slope in slopes) and steepest.objective != 0:
                        way = self._formulas(steepest, sample, self.solved(steepest, sample)).x
                        yield tuple(a + T * d for a, d in zip(origin, way, strict=True))
            yield tuple(a + T * d for a, d in zip(origin, ray.direction, strict=True))
        elif (curve := found.proof.find(Curve)) and not curve.whole:
            yield tuple(value.xreplace({curve.t: T}) for value in curve.point)


def at_sample(program: Program, sample: Sample) -> Program:
    """The program in numbers. The base of a power with a letter for its exponent stays positive."""
    powers = (p for expr in program.exprs for p in expr.atoms(sp.Pow) if p.exp.free_symbols)
    kept = (Restriction(p.base, None) for p in sp.ordered(powers) if p.base.has(*program.variables))
    return replace(program, restrictions=(*program.restrictions, *kept)).substituted(sample)


def _in_logarithms(row: Row) -> Row:
    """u − xᵃyᵇ as log u − a·log x − b·log y."""
    terms = sp.Add.make_args(row.expr)
    if len(terms) != 2 or not any(p.exp.free_symbols for p in row.expr.atoms(sp.Pow)):
        return row
    above, below = sorted(terms, key=sp.Expr.could_extract_minus_sign)
    return replace(row, expr=sp.expand_log(sp.log(above) - sp.log(-below)))


def _vanishes(expr: sp.Expr, sums: dict[sp.Expr, int]) -> bool:
    """Two products of powers cancel if the logarithm of minus their ratio expands to 0.

    `sums` has proved signs, by which the logarithm of a product such as w·(1 − a) is parted too.
    """
    sizes = {side * s: sp.Dummy(positive=True) for s, side in sums.items()}
    hidden = {side * s: side * size for s, size in sizes.items() for side in (1, -1)}
    shown = {size: s for s, size in sizes.items()}
    terms = sp.Add.make_args(sp.expand_mul(sp.numer(sp.together(expr.xreplace(hidden)))))
    if terms == (0,):
        return True
    if len(terms) == 2:
        factors = (factor.as_base_exp() for factor in sp.Mul.make_args(-terms[0] / terms[1]))
        logs = (k * sp.expand_log(sp.log(b)) if b.is_positive else sp.nan for b, k in factors)
        if sp.cancel(sp.Add(*logs).xreplace(shown)) == 0:
            return True
    return sp.simplify(sp.expand(sp.expand_power_base(expr))) == 0 or sp.simplify(expr) == 0
