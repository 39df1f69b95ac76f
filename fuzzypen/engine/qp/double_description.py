"""The faces of a polyhedron, from its vertices and rays by Motzkin's double description method.

A face is the bit mask of the rows that are active on it. Only real faces are visited, which are far
fewer than the subsets of rows.
"""

import time
from collections.abc import Callable

from flint import fmpq

from fuzzypen.engine.qp.quadratic_program import QuadraticProgram
from fuzzypen.numerics.matrices import ONE, Vector, along, dot, negated, unit
from fuzzypen.runtime.budget import Budget, OutOfTime

_Generator = tuple[Vector, int]
_PACING_SECONDS = 0.5


def visit_faces(qp: QuadraticProgram, visit: Callable[[list[int]], bool], budget: Budget) -> None:
    """Call `visit` with the active rows of each face, from the smallest faces upwards.

    The faces that contain one are visited only if `visit` returned True for it. Raises `OutOfTime`
    as soon as the pace shows that the budget won't suffice.
    """
    count = len(qp.a)
    masks = {mask for _, mask in _generators(qp, budget)}
    at_infinity = 1 << count
    waiting = sorted(mask for mask in masks if not mask & at_infinity)
    seen = set(waiting)
    start = time.monotonic()
    for done, face in enumerate(waiting):
        _stop_if_hopeless(start, done, len(waiting), budget)
        if not visit([i for i in range(count) if face >> i & 1]):
            continue
        covers: list[int] = []
        for above in sorted({face & mask for mask in masks} - {face}, key=int.bit_count)[::-1]:
            if not any(above & cover == above for cover in covers):
                covers.append(above)
        waiting.extend(cover for cover in covers if cover not in seen)
        seen.update(covers)


def _stop_if_hopeless(start: float, done: int, total: int, budget: Budget) -> None:
    """Give up once the work in sight, at the pace so far, won't fit: the time has other uses."""
    budget.check()
    spent = time.monotonic() - start
    if spent > _PACING_SECONDS and spent * (total - done) > budget.remaining * max(done, 1):
        raise OutOfTime


def _generators(qp: QuadraticProgram, budget: Budget) -> list[_Generator]:
    """The extreme rays of the cone a·x ≤ b·t, t ≥ 0, leaving aside the lines that it holds."""
    size, count = qp.size, len(qp.a)
    normals = [[*row, -b] for row, b in zip(qp.a, qp.b, strict=True)]
    normals.append(unit(size + 1, size, -ONE))
    order = [count, *sorted(range(count), key=lambda i: (not qp.equal[i], _width(qp.a[i])))]
    lines = [unit(size + 1, j) for j in range(size + 1)]
    rays: list[_Generator] = []
    done = 0
    for i in order:
        normal, bit = normals[i], 1 << i
        crossing = next((line for line in lines if dot(normal, line)), None)
        if crossing is None:
            rays = _cut(rays, normal, bit, size - 1 - len(lines), budget)
        else:
            lines.remove(crossing)
            rate = dot(normal, crossing)
            lines = [along(v, -dot(normal, v) / rate, crossing) for v in lines]
            rays = [(along(v, -dot(normal, v) / rate, crossing), m | bit) for v, m in rays]
            rays.append((crossing if rate < 0 else negated(crossing), done))
        if i < count and qp.equal[i]:
            rays = [(v, mask) for v, mask in rays if mask & bit]
        done |= bit
    return rays


def _width(row: Vector) -> int:
    return sum(map(bool, row))


def _cut(
    rays: list[_Generator], normal: Vector, bit: int, shared: int, budget: Budget
) -> list[_Generator]:
    """Cut the cone by normal·v ≤ 0. Adjacent rays have at least `shared` active rows in common."""
    rated = [(dot(normal, v), v, mask) for v, mask in rays]
    masks = [mask for _, mask in rays]
    inside = [entry for entry in rated if entry[0] < 0]
    kept = [(v, mask if rate else mask | bit) for rate, v, mask in rated if rate <= 0]
    outside, start = [entry for entry in rated if entry[0] > 0], time.monotonic()
    for done, (out_rate, out, out_mask) in enumerate(outside):
        _stop_if_hopeless(start, done, len(outside), budget)
        near = [mask for mask in masks if (mask & out_mask).bit_count() >= shared]
        for in_rate, v, mask in inside:
            edge = mask & out_mask
            if edge.bit_count() >= shared and sum(edge & m == edge for m in near) == 2:
                kept.append((_normalised(along(v, -in_rate / out_rate, out)), edge | bit))
    return kept


def _normalised(v: Vector) -> Vector:
    size = fmpq(max(map(abs, v)))
    return [entry / size for entry in v]
