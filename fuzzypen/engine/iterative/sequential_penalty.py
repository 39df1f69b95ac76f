"""The penalty method as it is run by hand: Newton's method at each μ, and an adaptive choice of μ.

This is framework 4.1.1 of Akrami and Hosseini, *A quadratic fuzzy penalty method for solving a
class of nonlinear fuzzy optimization problems*. They leave the tolerances τₖ and the meaning of
"expensive" open; here τₖ falls in proportion to 1/μₖ, and more than ten Newton steps is expensive.
"""

import itertools
from collections.abc import Iterator

import sympy as sp

from fuzzypen.core.derivation import Column
from fuzzypen.core.symbols import mu as mu_symbol
from fuzzypen.engine.iterative.multiprecision import real, separation
from fuzzypen.engine.iterative.run import Algorithm, Controls, Iteration, Run, Stuck, record
from fuzzypen.engine.iterative.semi_infinite import IntegralPenalty
from fuzzypen.engine.program import Program
from fuzzypen.runtime.budget import Budget

_EXPENSIVE = 10
_MODEST = sp.Rational(3, 2)
_MOST_RUNAWAYS = 12

_ALGORITHM = Algorithm(
    "Newton's method with adaptive μ",
    "At each μ, Newton's method descends from the last iterate until no entry of the gradient "
    "exceeds τ. Then μ grows by the full factor if that took at most ten steps, and by 1.5 if it "
    "took more. The run stops when no constraint fails by more than the tolerance.",
)

_COLUMNS = (
    Column("mu", mu_symbol),
    Column("objective", sp.Symbol("f")),
    Column("penalized", "penalised"),
    Column("violation", "violation"),
    Column("gradient", "gradient"),
    Column("tau", sp.Symbol("tau")),
    Column("newton_steps", "Newton steps"),
)


def adaptive_newton(
    program: Program, penalised: IntegralPenalty, controls: Controls, budget: Budget
) -> Run:
    """Follow the minimisers of `penalised`, whose power is at least 2."""
    iterations = _iterations(program, penalised, controls, budget)
    return record(_ALGORITHM, program, _COLUMNS, iterations, controls, budget)


def _iterations(
    program: Program, penalised: IntegralPenalty, controls: Controls, budget: Budget
) -> Iterator[Iteration]:
    x, mu, runaways = controls.first_point(program), controls.mu_start, 0
    tolerance = real(controls.tolerance)
    for k in itertools.count(1):
        tau = controls.tolerance * controls.mu_start / mu
        end = penalised.minimise(real(mu), x, real(tau), budget)
        if end.runaway:
            remark = "Newton's method runs away at this μ, so x stays where it was"
            yield Iteration(k, x, (mu, None, None, None, None, tau, end.steps), remark=remark)
            mu, runaways = mu * controls.growth, runaways + 1
            if runaways == _MOST_RUNAWAYS:
                raise Stuck("the penalised function falls without bound at every μ that was tried")
            continue
        violation, moved = penalised.violation(end.x), separation(x, end.x)
        values = map(program.reported, (penalised.objective(end.x), end.value))
        cells = mu, *values, violation, end.gradient, tau, end.steps
        reached = end.gradient <= real(tau)
        yield Iteration(k, end.x, cells, converged=reached and violation <= tolerance)
        if not reached:
            raise Stuck("Newton's method could not bring the gradient below τ")
        if k > 1 and violation > tolerance and moved < min(violation, 1) * tolerance**2:
            raise Stuck("the iterates are drawn to a point that breaks the constraints")
        x = end.x
        mu *= min(_MODEST, controls.growth) if end.steps > _EXPENSIVE else controls.growth
