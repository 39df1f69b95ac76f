"""The method of multipliers, with a penalty parameter for each row.

It follows section 3.1 of Effati and Abbasiyan, *Solving fuzzy linear programming problems with
piecewise linear membership function*, and adds equalities. They stop when the violation is small.
A feasible iterate need not be optimal, so here the multipliers of slack rows must have died too.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import mpmath
import sympy as sp

from fuzzypen.core.derivation import Call, Column
from fuzzypen.core.symbols import mu
from fuzzypen.engine.iterative import run
from fuzzypen.engine.iterative.damped_newton import damped_newton
from fuzzypen.engine.iterative.multiprecision import Real, Vector, largest, real
from fuzzypen.engine.iterative.run import Algorithm, Controls, Iteration, Run, Stuck
from fuzzypen.engine.program import Program
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import MPMATH
from fuzzypen.runtime.budget import Budget

_MOST_INNER = 20

_ALGORITHM = Algorithm(
    "The method of multipliers",
    "The augmented Lagrangian is f + Σ μᵢ·max(0, gᵢ + uᵢ/(2μᵢ))² − Σ uᵢ²/(4μᵢ), with no max for an "
    "equality. The inner loop minimises it. If the violation has not fallen to a quarter, μᵢ grows "
    "on each row that is to blame and the inner loop is repeated. Otherwise the outer loop "
    "replaces uᵢ by max(0, uᵢ + 2μᵢgᵢ). Each row shows u and μ as they are after that step.",
)


@dataclass
class _Lagrangian:
    equalities: list[bool]
    u: Vector
    mus: list[sp.Rational]

    def updated(self, g: Vector) -> Vector:
        """The next multipliers, which are also the derivatives by the rows."""
        raw = [u + 2 * real(m) * value for u, m, value in zip(self.u, self.mus, g, strict=True)]
        return self.violations(raw)

    def violations(self, g: Vector) -> Vector:
        zero = mpmath.mpf(0)
        return [v if equal else max(v, zero) for v, equal in zip(g, self.equalities, strict=True)]

    def residual(self, g: Vector) -> Real:
        """Zero just when the rows hold and each multiplier of a slack row is zero."""
        changes = zip(self.updated(g), self.u, self.mus, strict=True)
        return largest((new - old) / (2 * real(m)) for new, old, m in changes)

    def __call__(self, values: Vector) -> tuple[Real, Vector, dict[tuple[int, int], Real]]:
        new, total, second = self.updated(values[1:]), values[0], {}
        for i, m in enumerate(map(real, self.mus)):
            total += (new[i] ** 2 - self.u[i] ** 2) / (4 * m)
            if self.equalities[i] or new[i] > 0:
                second[i + 1, i + 1] = 2 * m
        return total, [mpmath.mpf(1), *new], second


def method_of_multipliers(program: Program, controls: Controls, budget: Budget) -> Run:
    """Run the method from u = 0, with every μᵢ = `mu_start`."""
    numbered = [(row.name, sp.Integer(i)) for i, row in enumerate(program.rows, start=1)]
    columns = (
        Column("loop", "next loop"),
        Column("violation", "violation"),
        run.objective_column(program),
        Column("penalized", "Lagrangian"),
        Column("mu", Call(sp.Symbol("max"), mu)),
        *(Column(name, sp.Symbol(f"u{i}"), "u") for name, i in numbered),
        *(Column(name, sp.Symbol(f"mu{i}"), "mu_row") for name, i in numbered),
    )
    iterations = _iterations(program, controls, budget)
    return run.record(_ALGORITHM, program, columns, iterations, controls, budget)


def _iterations(program: Program, controls: Controls, budget: Budget) -> Iterator[Iteration]:
    rows, tolerance = program.rows, real(controls.tolerance)
    functions = Functions(program.exprs, program.variables)
    state = _Lagrangian(
        [row.equality for row in rows], [mpmath.mpf(0)] * len(rows), [controls.mu_start] * len(rows)
    )

    def cells(loop: str, x: Vector, value: Real | None) -> tuple[object, ...]:
        f, *g = functions.values(x, MPMATH)
        shown = None if value is None else program.reported(value)
        summary = (largest(state.violations(g)), program.reported(f), shown)
        return (loop, *summary, max(state.mus, default=controls.mu_start), *state.u, *state.mus)

    x, accuracy = controls.first_point(program), mpmath.sqrt(mpmath.eps)
    yield Iteration(0, x, cells("inner", x, None))
    previous = largest(state.violations(functions.values(x, MPMATH)[1:])) or mpmath.inf
    repeats = 0
    for k in itertools.count(1):
        if repeats == _MOST_INNER:
            raise Stuck("raising μ no longer gives a minimiser with a smaller violation")
        end = damped_newton(functions, state, x, accuracy, budget)
        if end.runaway:
            state.mus, repeats = [m * controls.growth for m in state.mus], repeats + 1
            remark = "the Lagrangian has no minimiser here, so every μᵢ grows and x stays"
            yield Iteration(k, x, cells("inner", x, None), remark=remark)
            continue
        x, g = end.x, functions.values(end.x, MPMATH)[1:]
        failures = state.violations(g)
        converged = state.residual(g) <= tolerance and end.gradient <= tolerance
        if largest(failures) <= max(previous / 4, tolerance):
            state.u, previous, repeats = state.updated(g), largest(failures) or previous, 0
        else:
            pairs = zip(state.mus, failures, strict=True)
            state.mus = [m * controls.growth if abs(v) > previous / 4 else m for m, v in pairs]
            repeats += 1
        yield Iteration(k, x, cells("inner" if repeats else "outer", x, end.value), converged)
