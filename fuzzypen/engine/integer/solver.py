"""The solver of linear programs with integer variables, and of those that an epigraph makes so."""

import math
from dataclasses import replace

import sympy as sp

from fuzzypen.core.deferred import changed
from fuzzypen.engine import notes
from fuzzypen.engine.outcome import Candidate, Optimum, Outcome
from fuzzypen.engine.program import Point, Program, Settings
from fuzzypen.engine.proofs import BetterPoint, BranchAndBound, Ray, Unproved, Violation
from fuzzypen.engine.qp.solver import QuadraticSolver
from fuzzypen.engine.qp.verdicts import point_of
from fuzzypen.engine.reductions.epigraph import Epigraph
from fuzzypen.engine.solver import Solver
from fuzzypen.numerics.reals import from_fmpq, sign, to_fmpq
from fuzzypen.runtime.budget import Budget


def _lifted(program: Program) -> Epigraph:
    if program.is_smooth:
        return Epigraph(program, program, {}, strict=True)
    return Epigraph.apply(program, program.box)


class IntegerSolver(Solver):
    """It gives no multipliers, which would prove nothing, and no penalty path."""

    @staticmethod
    def accepts(program: Program) -> bool:
        terms = _lifted(program).target.terms if program.integers else None
        return terms is not None and all(len(key) < 2 for key in terms[0])

    def optimum(self, budget: Budget) -> Optimum:
        epigraph, size = _lifted(self.program), len(self.program.variables)
        found = _optimum(epigraph.target, budget)
        proof, x = found.proof, found.x and found.x[:size]
        if isinstance(proof, Ray):
            proof = Ray(proof.origin[:size], proof.direction[:size], self.program)
        value = self._value(self.program.objective, x) if x else None
        return replace(found, proof=epigraph.restore_proof(proof), x=x, objective=value)

    def follow(self, best: Optimum, budget: Budget) -> Outcome:
        return Outcome(self.program, self.settings.penalty, best)

    def judge(self, point: Point, best: Optimum, budget: Budget) -> Optimum:
        program, value = self.program, self._value(self.program.objective, point)
        excesses = {row.name: self._value(row.expr, point) for row in program.rows}
        excesses |= {row.name: abs(excesses[row.name]) for row in program.rows if row.equality}
        excesses |= {f"the integrality of {x}": d for x, d in program.fractions(point).items()}
        signs = {name: sign(excess) for name, excess in excesses.items()}
        if broken := {name: excesses[name] for name, side in signs.items() if side == 1}:
            return Optimum("violated", Violation(broken), point, value)
        if None in signs.values():
            return Optimum("unknown", Unproved(notes.NEAR_BOUNDARY), point, value)
        rival, step = best.x, 1
        while (ray := best.proof.find(Ray)) and self._gain(rival, value) != 1:
            rival = tuple(a + step * d for a, d in zip(ray.origin, ray.direction, strict=True))
            step *= 2
        if rival and self._gain(rival, value) == 1:
            better = Candidate(rival, self._value(program.objective, rival))
            values = program.reported(better.objective), program.reported(value)
            proof = BetterPoint(rival, *values, program.label)
            said = (notes.UNBOUNDED_PROGRAM,) * bool(ray)
            return Optimum("not-optimal", proof, point, value, better=better, notes=said)
        if best.status == "global" and self._gain(rival, value) == 0:
            return replace(best, x=point)
        why = "The point is feasible; no better one was found, but it isn't proved optimal."
        return Optimum("unknown", Unproved(why, premise=best.proof), point, value, notes=best.notes)

    def _value(self, expr: sp.Expr, point: Point) -> sp.Expr:
        return sp.expand(expr.xreplace(dict(zip(self.program.variables, point, strict=True))))

    def _gain(self, rival: Point | None, value: sp.Expr) -> int | None:
        return sign(value - self._value(self.program.objective, rival)) if rival else None


def _optimum(program: Program, budget: Budget) -> Optimum:
    """If the relaxation is unbounded, so is the program, unless it has no point at all.

    That is Meyer's theorem for rational data: "On the existence of optimal solutions to integer and
    mixed-integer programming problems".
    """
    from fuzzypen.engine.integer.branch_and_bound import Tree
    from fuzzypen.engine.integer.integer_program import IntegerProgram

    root = QuadraticSolver(changed(program, integers=frozenset()), Settings()).optimum(budget)
    if root is None:
        return Optimum("unknown", Unproved(notes.LATE_RELAXATION))
    if root.x is None:
        return root
    budget.doing("branching on the integer variables")
    ray = root.proof.find(Ray)
    linear = IntegerProgram(program.minimising(sp.S.Zero) if ray else program)
    tree = Tree(linear, budget)
    tree.plant([*map(to_fmpq, root.x)])
    budget.attempt(tree.search)
    x, bound = None if tree.best is None else point_of(tree.best), tree.bound
    if ray and x:
        pairs = zip(program.variables, ray.direction, strict=True)
        stride = math.lcm(*(d.q for variable, d in pairs if variable in program.integers))
        return Optimum("unbounded", Ray(x, tuple(stride * d for d in ray.direction), program), x)
    relaxed, value, least = (
        None if ray or v is None else program.reported(from_fmpq(v + linear.constant))
        for v in (to_fmpq(root.objective or sp.S.Zero) - linear.constant, tree.value, bound)
    )
    proof = BranchAndBound(tree.nodes, bound is None, relaxed, value, least, program.quantity)
    if bound is None:
        return Optimum("global" if x else "infeasible", proof, x)
    return Optimum("unknown", proof, x, notes=(notes.LATE_VERDICT,))
