"""The faces of a polyhedron, from its vertices and rays by Motzkin's double description method.

A face is the bit mask of the rows that are active on it. Only real faces are visited, which are far
fewer than the subsets of rows.
"""

import functools
import time
from collections import defaultdict
from collections.abc import Callable
from operator import and_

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
    masks = {mask for _, mask in generators(qp, budget)}
    at_infinity = 1 << count
    waiting = sorted(mask for mask in masks if not mask & at_infinity)
    seen = set(waiting)
    start = time.monotonic()
    for done, face in enumerate(waiting):
        _stop_if_hopeless(start, done, len(waiting), budget)
        if not visit(_members(face)):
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


def generators(qp: QuadraticProgram, budget: Budget) -> list[_Generator]:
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
    """Cut the cone by normal·v ≤ 0. Adjacent rays have at least `shared` active rows in common.

    Two rays are adjacent if no third is active on all the rows that they share. Sets of rays are
    bit masks too, so that test is a few ANDs.
    """
    rates, everyone = [dot(normal, v) for v, _ in rays], (1 << len(rays)) - 1
    inside = sum(1 << k for k, rate in enumerate(rates) if rate < 0)
    kept = [(v, m if r else m | bit) for r, (v, m) in zip(rates, rays, strict=True) if r <= 0]
    outside, start = [k for k, rate in enumerate(rates) if rate > 0], time.monotonic()
    active: dict[int, int] = defaultdict(int)
    for k, (_, mask) in enumerate(rays if outside else ()):
        for row in _members(mask):
            active[row] |= 1 << k
    for done, k in enumerate(outside):
        _stop_if_hopeless(start, done, len(outside), budget)
        out, rows = rays[k][0], _members(rays[k][1])
        # near[j] are the rays inside that miss at most j of these rows.
        near = [inside] * (len(rows) - max(shared, 0) + 1)
        for row in rows:
            near = [
                held & active[row] | spare for held, spare in zip(near, [0, *near], strict=False)
            ]
        for j in _members(near[-1] if near else 0):
            edge = rays[j][1] & rays[k][1]
            if (
                functools.reduce(and_, (active[i] for i in _members(edge)), everyone).bit_count()
                == 2
            ):
                kept.append((_normalised(along(rays[j][0], -rates[j] / rates[k], out)), edge | bit))
    return kept


def _members(mask: int) -> list[int]:
    found = []
    while mask:
        found.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return found


def _normalised(v: Vector) -> Vector:
    size = fmpq(max(map(abs, v)))
    return [entry / size for entry in v]
