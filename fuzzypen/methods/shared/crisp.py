"""The two ends that most methods share: a problem to a crisp program, and an outcome back."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import sympy as sp

from fuzzypen.core.derivation import Step
from fuzzypen.core.sums import Linear, Side, less
from fuzzypen.engine import solve as engine
from fuzzypen.engine.explain import explain
from fuzzypen.engine.notes import in_own_sense
from fuzzypen.engine.outcome import Candidate, Optimum, Outcome
from fuzzypen.engine.program import Point, Program, Row, Settings
from fuzzypen.engine.proofs import Farkas, Proof, Ray
from fuzzypen.engine.table import iteration_table
from fuzzypen.errors import MethodError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.solution import Alternative, ByVariable, Claim, Formulas, Solution
from fuzzypen.model.problem import Problem
from fuzzypen.runtime.budget import Budget

V = TypeVar("V")


def program_of(problem: Problem, values: Mapping[FuzzyNumber, sp.Expr]) -> Program:
    """The first objective under the constraints, with a value for each fuzzy number."""

    def crisp(left: Side, right: Side, flipped: bool, name: str) -> Side:
        expr = less(right, left, values) if flipped else less(left, right, values)
        if isinstance(expr, Linear):
            return expr
        odd = (term for term in sp.Add.make_args(expr) if not _plain(term))
        if values and any(term.has(sp.zoo, sp.nan, sp.I) for term in odd):
            raise MethodError(
                f"{name} has no real value once this method puts numbers for its fuzzy "
                "coefficients; keep divisors away from 0, and roots and logarithms positive"
            )
        return expr

    maximised = problem.objective.sense == "maximize"
    objective = crisp(problem.objective._side, sp.S.Zero, maximised, "the objective")
    rows = (
        Row(
            c.name,
            crisp(*c._sides, c.relation == ">=", c.name),
            c.relation == "=",
            c.is_bound,
        )
        for c in problem.constraints
    )
    kept = tuple(restriction.substituted(values) for restriction in problem._restrictions)
    whole = frozenset(problem.integers)
    return Program(
        problem.variables,
        objective,
        tuple(rows),
        maximised,
        integers=whole,
        restrictions=kept,
        name=problem.objective.name,
    )


def modal_program(problem: Problem) -> Program:
    """The program with each fuzzy number at its modal value."""
    return program_of(problem, {number: number.location for number in problem.fuzzy_numbers})


def modal_point(claim: Claim, variables: Point) -> Point:
    """A claim's coordinates, with a fuzzy one standing for its modal value."""
    return tuple(getattr(claim[x], "location", claim[x]) for x in variables)


def _plain(term: sp.Expr) -> bool:
    return term.is_Mul and all(part.is_Rational or part.is_Symbol for part in term.args)


def by_variable(problem: Problem, values: Mapping[sp.Symbol, V]) -> ByVariable[V]:
    """The values of the problem's own variables, under the symbols that the user knows."""
    own = problem.user_symbols
    return ByVariable({own.get(x, x): values[x] for x in problem.variables if x in values})


def _placed(problem: Problem, program: Program, values: Any) -> ByVariable[Any]:
    return by_variable(problem, dict(zip(program.variables, values or (), strict=False)))


def proof_details(proof: Proof, variables: Point) -> dict[str, Any]:
    """The entries of `Solution.details` that hold a ray, or the weights that refute the rows."""
    if ray := proof.find(Ray):
        ends = {"from": ray.origin, "direction": ray.direction}
        return {"ray": {key: named(variables, point) for key, point in ends.items()}}
    farkas = proof.find(Farkas)
    return {"certificate": dict(farkas.weights)} if farkas and farkas.weights else {}


def _verdict_fields(problem: Problem, program: Program, optimum: Optimum) -> dict[str, Any]:
    def alternative(other: Candidate | None) -> Alternative | None:
        if other is None:
            return None
        return Alternative(_placed(problem, program, other.x), program.reported(other.objective))

    ended = optimum.status == "unbounded"
    details = proof_details(optimum.proof, program.variables)
    if optimum.ties:
        details["ties"] = [named(program.variables, tie) for tie in optimum.ties]
    if optimum.infimum is not None and program.label == Program.label:
        details["infimum"] = program.reported(optimum.infimum)
    value = None if ended else optimum.objective
    return {
        "status": optimum.status,
        "proof": optimum.proof,
        "notes": optimum.notes,
        "x": _placed(problem, program, None if ended else optimum.x),
        "objective": None if value is None else program.reported(value),
        "multipliers": dict(optimum.multipliers),
        "better": alternative(optimum.better),
        "rounds": alternative(optimum.rounds),
        "details": details,
    }


def named(variables: Point, point: Point | None) -> dict[str, sp.Expr]:
    """A point's coordinates by the names of the variables, as `details` holds them."""
    return {x.name: value for x, value in zip(variables, point or (), strict=False)}


def update_details(outcome: Outcome) -> dict[str, Any]:
    """The entries of `Solution.details` for the method of multipliers, by constraint."""
    if (update := outcome.trajectory.update) is None:
        return {}
    names = [row.name for row in outcome.program.rows]
    return {
        "multiplier_symbols": dict(zip(names, update.symbols, strict=True)),
        "update": dict(zip(names, update.formulas, strict=True)),
        "fixed_point": dict(zip(names, update.fixed_point, strict=False)),
        "contraction": update.contraction,
        "minimiser_from": update.minimiser_from,
    }


def _formulas(problem: Problem, outcome: Outcome) -> Formulas:
    paths, place = outcome.trajectory.paths, partial(_placed, problem, outcome.program)
    forms = ([getattr(path, form) for path in paths] for form in ("expr", "polynomial", "series"))
    path, polynomial, series = map(place, forms)
    return Formulas(path, polynomial, series, outcome.trajectory.valid_from)


def solution_of(problem: Problem, outcome: Outcome, **overrides: Any) -> Solution:
    """An outcome in the problem's terms. `details` are added to; other overrides replace fields."""
    program, trajectory = outcome.program, outcome.trajectory
    fields = _verdict_fields(problem, program, outcome.optimum)
    fields.update(
        notes=(*outcome.optimum.notes, *(in_own_sense(program, n) for n in trajectory.notes)),
        _formulate=partial(_formulas, problem, outcome),
        _explain=partial(explain, outcome),
        _tabulate=partial(iteration_table, outcome),
        _outcome=outcome,
    )
    if trajectory.interior:
        fields["details"]["interior_point"] = named(program.variables, trajectory.interior)
    if trajectory.gap is not None:
        fields["details"]["duality_gap"] = trajectory.gap
    details = {**fields["details"], **update_details(outcome), **overrides.get("details", {})}
    return Solution(problem, "", **{**fields, **overrides, "details": details})


def checked(
    problem: Problem, program: Program, claim: Claim, settings: Settings, budget: Budget
) -> Solution:
    """The verdict on a claim, with a fuzzy coordinate standing for its modal value."""
    optimum = engine.check(program, modal_point(claim, program.variables), settings, budget)
    fields = _verdict_fields(problem, program, optimum)
    if any(isinstance(value, FuzzyNumber) for value in claim.values()):
        fields["notes"] += ("Only the modal values of the claim are judged.",)
    fields["_outcome"] = Outcome(program, settings.penalty, optimum)
    return Solution(problem, "", **fields)


def preceded(solution: Solution, steps: Callable[[], tuple[Step, ...]]) -> Solution:
    """The solution with a method's own steps, made on demand, at the head of its derivation."""
    return replace(solution, _explain=partial(_joined, steps, solution._explain or tuple))


def _joined(*parts: Callable[[], tuple[Step, ...]]) -> tuple[Step, ...]:
    return tuple(step for part in parts for step in part())


def noted(solution: Solution, *notes: str, **fields: Any) -> Solution:
    """The solution with these notes before its own, and with these fields replaced."""
    return replace(solution, notes=(*notes, *solution.notes), **fields)


def amended(solution: Solution, *notes: str, **fields: Any) -> Solution:
    """The solution with these notes after its own. `details` are added to; other fields replace."""
    fields["details"] = {**solution.details, **fields.get("details", {})}
    return replace(solution, notes=(*solution.notes, *notes), **fields)


def revalued(solution: Solution, objective: Callable[[Point], sp.Expr]) -> Solution:
    """The solution with the user's objective at each of its points, in place of the program's."""
    others = solution.better, solution.rounds
    better, rounds = (o and Alternative(o.x, objective((*o.x.values(),))) for o in others)
    value = objective((*solution.x.values(),)) if solution.x else None
    return replace(solution, objective=value, better=better, rounds=rounds)
