"""Proving that a numeric point is feasible, or stationary, by enclosing a true one around it.

Krawczyk's test needs a square, regular system. Where rows are dependent, or touch the point with no
multiplier, a regular part is enclosed, and each equation left over must be shown to follow: once
the rational coordinates are put in, it is a linear combination of the others.
"""

from collections.abc import Mapping, Sequence

import flint
import sympy as sp
from flint import arb, fmpq_mat

from fuzzypen.engine.nlp.verification.kkt_system import (
    KKTSystem,
    Subsystem,
    Vector,
    magnitude,
    newton,
)
from fuzzypen.engine.nlp.verification.krawczyk import krawczyk
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.numerics.arithmetics import BALLS, SYMBOLS
from fuzzypen.numerics.number_field import NumberField
from fuzzypen.numerics.reals import ball, to_fmpq

Pins = Mapping[int, sp.Expr]


def regular_part(system: KKTSystem, z: Vector, bits: float, held: Sequence[int] = ()) -> Subsystem:
    """A largest square part whose Jacobian is regular, if pivots below 2^−bits count as zero.

    The multipliers are taken first, so that what is left over is coordinates of x.
    """
    rows = dict(enumerate([entry.mid() for entry in row] for row in system.jacobian(z)))
    size, least = system.nlp.size, arb(2) ** -int(bits)
    equations, unknowns = [], []
    for j in [*range(size, len(z)), *range(size)]:
        if j in held or not rows:
            continue
        i = max(rows, key=lambda i: magnitude([rows[i][j]]))
        if not abs(rows[i][j]) > least:
            continue
        pivot = rows.pop(i)
        equations.append(i)
        unknowns.append(j)
        for k, row in rows.items():
            if not row[j].is_zero():
                factor = row[j] / pivot[j]
                rows[k] = [(a - factor * b).mid() for a, b in zip(row, pivot, strict=True)]
    return Subsystem(system, equations, unknowns)


def enclosed(system: KKTSystem, z: Vector) -> VerifiedPoint | None:
    """A verified point round a numeric root of the system, or None if the test fails."""
    nlp = system.nlp
    bounds = {nlp.bounds[i][0]: nlp.bounds[i][1] for i in system.rows if i in nlp.bounds}
    field = NumberField(bits=0.4 * flint.ctx.prec)
    found = {j: field.expression(field.find(z[j])) for j in range(nlp.size)}
    rational = {j: value for j, value in found.items() if value is not None} | bounds
    if len(rational) > len(bounds) and (verified := _pinned(system, z, rational)):
        return verified
    if system.kind == "kkt" and (box := krawczyk(Subsystem.whole(system, z), z)):
        return _verified(system, box, bounds, Subsystem.whole(system, z).equations)
    return _pinned(system, z, bounds)


def _pinned(system: KKTSystem, z: Vector, pins: Pins) -> VerifiedPoint | None:
    z = [ball(pins[j], flint.ctx.prec) if j in pins else value for j, value in enumerate(z)]
    part = regular_part(system, z, flint.ctx.prec / 4, list(pins))
    root = newton(part, z)
    box = None if root is None else krawczyk(part, root)
    return None if box is None else _verified(system, box, pins, part.equations)


def _verified(
    system: KKTSystem, z: Vector, pins: Pins, solved: Sequence[int]
) -> VerifiedPoint | None:
    nlp = system.nlp
    z = [ball(pins[j], flint.ctx.prec) if j in pins else value for j, value in enumerate(z)]
    x, values = z[: nlp.size], nlp.functions.values(z[: nlp.size], BALLS)
    if not all(value.is_finite() for value in values):
        return None
    active = [i for i, row in enumerate(nlp.rows) if row.equality or not values[i + 1] < 0]
    if not all(values[i + 1].contains(0) for i in active):
        return None
    known = {system.rows[k] for k in solved if k < len(system.rows)}
    known |= {i for i, (j, value, _) in nlp.bounds.items() if pins.get(j) == value}
    rows = [i for i in active if i not in known]
    slopes = [
        k for k in Subsystem.whole(system, z).equations[len(system.rows) :] if k not in solved
    ]
    if not known.union(rows) >= set(system.rows):
        return None
    if (rows or slopes) and not _follow(system, pins, solved, rows, slopes):
        return None
    u = dict(zip(system.rows, z[nlp.size :], strict=False))
    stationary = system.kind == "kkt" and all(nlp.rows[i].equality or u[i] > 0 for i in u)
    if stationary and magnitude(system.residual(z)) > 0:
        return None
    exact = [pins.get(j) for j in range(nlp.size)]
    if nlp.overflows(exact):
        exact = [None] * nlp.size
    return VerifiedPoint(x, values[0], exact, active, None, stationary, u if stationary else {})


def _follow(
    system: KKTSystem, pins: Pins, solved: Sequence[int], rows: list[int], slopes: list[int]
) -> bool:
    """Whether some rows, and some equations of the system, vanish wherever those solved do."""
    nlp = system.nlp
    if not nlp.is_expandable:
        return False
    x = [pins.get(j, symbol) for j, symbol in enumerate(nlp.variables)]
    if nlp.overflows(x):
        return False
    values = nlp.functions.values(x, SYMBOLS)
    equations = [values[i + 1] for i in system.rows]
    if slopes:
        equations = system.residual([*x, *(sp.Dummy() for _ in system.rows)], SYMBOLS)
    given = [equations[k] for k in solved if k < len(equations)]
    wanted = [values[i + 1] for i in rows] + [equations[k] for k in slopes]
    if any(expr.has(sp.nan, sp.zoo, sp.I) for expr in given + wanted):
        return False
    terms = [sp.expand(expr).as_coefficients_dict() for expr in given + wanted]
    keys = list({key for found in terms for key in found})
    matrix = [[to_fmpq(sp.S(found.get(key, 0))) for key in keys] for found in terms]
    return fmpq_mat(matrix).rank() == (fmpq_mat(matrix[: len(given)]).rank() if given else 0)
