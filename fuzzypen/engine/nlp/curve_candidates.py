"""Guessing curves x(t) along which the objective keeps falling. `no_optimum` proves them.

Equalities are solved for some variables, and so are the rows that were active along a diverging
search, and the approach to a pole. The other variables go as powers of t, read off where the search
ended.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
import sympy as sp

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.large_t import T
from fuzzypen.engine.nlp.local.multistart import Multistart
from fuzzypen.engine.nlp.verification.recognition import isolated
from fuzzypen.engine.program import Point
from fuzzypen.expressions.coefficients import is_linear, polynomial_zeros
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import FLOATS
from fuzzypen.numerics.intervals import Array
from fuzzypen.numerics.number_field import simplest
from fuzzypen.numerics.reals import ball

WHOLE = sp.Symbol("t", positive=True, integer=True)

Term = tuple[sp.Expr, sp.Expr, int]
"""(a, c, k) is a + c·tᵏ."""

_PATTERNS = 400
# Exponentials overflow at the first of these.
_TIMES = ((1e2, 1e4, 1e6), (3.0, 9.0, 27.0), (40.0, 120.0, 360.0))


def candidate_curves(multistart: Multistart, ceiling: float | None = None) -> Iterator[Point]:
    """Curves that look feasible in floating point, and look unbounded or to end below `ceiling`.

    One in the symbol `WHOLE` is feasible at whole numbers only.
    """
    nlp = multistart.nlp
    guesses = sorted(multistart.guesses, key=lambda g: (g.violation > 1e-3, g.value))
    points = [g.x for g in guesses[:3] + guesses[-1:] if np.isfinite(g.x).all()]
    patterns = list(itertools.islice(_patterns(nlp, points), _PATTERNS))
    times = _times(nlp)
    for equations in dict.fromkeys(_equations(multistart, points)):
        for solved in _solutions(equations, nlp.variables):
            images = [solved.get(v, v) for v in nlp.variables]
            functions = Functions(images, [*nlp.variables, T])
            free = [j for j, v in enumerate(nlp.variables) if v not in solved]
            for pattern in {tuple(p[j] for j in free): p for p in patterns}.values():
                multistart.budget.check()
                moves = any(image.has(T) for image in images) or any(c and k for _, c, k in pattern)
                pole = nlp.size == 1 and images[0].has(T)  # Floats may not resolve the approach.
                if pole or (
                    moves
                    and any(_looks_falling(nlp, functions, pattern, t, ceiling) for t in times)
                ):
                    t = WHOLE if any(c.has(sp.pi) for _, c, _ in pattern) else T
                    values = {
                        v: a + c * t**k for v, (a, c, k) in zip(nlp.variables, pattern, strict=True)
                    }
                    yield tuple(image.xreplace({**values, T: t}) for image in images)


def _equations(multistart: Multistart, points: Sequence[Array]) -> Iterator[tuple[sp.Expr, ...]]:
    nlp = multistart.nlp
    equalities = tuple(nlp.rows[i].expr for i in nlp.equalities)
    yield equalities
    for x in points:
        values, slopes = nlp.functions.values(x.tolist()), nlp.functions.jacobian(x.tolist())
        reach = np.abs(np.array(slopes)) @ multistart.search.scale(x)
        rows = [
            r for i, r in enumerate(nlp.rows, 1) if not r.equality and values[i] > -1e-4 * reach[i]
        ]
        yield (*equalities, *(row.expr for row in rows))
    for row in [row for row in nlp.rows if not row.equality and not row.bound][:4]:
        yield (*equalities, row.expr)
    for expr, relation in nlp.program.domain[:6]:
        for side in {">": (1,), "!=": (1, -1), ">=": ()}[relation]:
            yield (expr - side / T, *equalities)
        for x, root in _zeros(nlp, expr) if relation != ">=" else ():
            yield from ((x - root - side / T, *equalities) for side in (1, -1))


def _zeros(nlp: CompiledProgram, expr: sp.Expr) -> list[tuple[sp.Symbol, sp.Expr]]:
    """A few exact zeros, within the bounds, of a polynomial or a plain wave in one variable."""
    x, *others = expr.free_symbols
    (low,), (high,) = nlp.region[nlp.variables.index(x)]
    roots = [] if others else polynomial_zeros(expr, x) or []
    if isinstance(expr, sp.sin | sp.cos) and not others and is_linear(angle := expr.args[0]):
        turn = round(float(angle.subs(x, np.clip(0, low, high)) / sp.pi))
        places = ((turn + k + sp.S.Half * int(expr.func is sp.cos)) * sp.pi for k in range(-2, 2))
        roots = [isolated(angle - place, x) for place in places]
    return [(x, root) for root in roots if low - 1e-9 <= float(ball(root)) <= high + 1e-9][:4]


def _solutions(
    equations: Sequence[sp.Expr], variables: Sequence[sp.Symbol]
) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """Up to two ways of solving equations, one after another, each for one variable."""
    seen = []
    for order in (variables[::-1], variables):
        solved: dict[sp.Symbol, sp.Expr] = {}
        for equation in equations:
            equation = equation.xreplace(solved)
            present = [v for v in order if equation.has(v)]
            linear = (
                (v, -equation.xreplace({v: sp.S.Zero}) / slope)
                for v in present
                if not (slope := equation.diff(v)).has(v)
            )
            for v, value in itertools.chain(linear, ((v, isolated(equation, v)) for v in present)):
                if value is not None and not value.has(sp.zoo, sp.nan, sp.I, sp.Abs, sp.sign):
                    solved = {k: old.xreplace({v: value}) for k, old in solved.items()} | {v: value}
                    break
        if solved not in seen:
            seen.append(solved)
            yield solved


def _patterns(nlp: CompiledProgram, points: Sequence[Array]) -> Iterator[tuple[Term, ...]]:
    zero, one = sp.S.Zero, sp.S.One
    low, high = (end[:, 0] for end in nlp.region.box)
    ways = [
        [s for s, end in ((one, b), (-one, a)) if np.isinf(end)]
        for a, b in zip(low, high, strict=True)
    ]
    bases = [np.clip(value, low, high) for value in (0, 1)]
    bases += [np.where(np.abs(x) < 1e4, x, bases[0]) for x in points[:2]]
    rests = [
        tuple((simplest(value, tolerance * max(abs(value), 1)), zero, 0) for value in base.tolist())
        for base, tolerance in itertools.product(bases, (1e-1, 1e-7))
    ]
    yield from (rests := list(dict.fromkeys(rests)))
    singles = [(j, way) for j in range(nlp.size) for way in ways[j]]
    for rest, (j, way) in itertools.product(rests[:4], singles[:24]):
        yield (*rest[:j], (rest[j][0], way, 1), *rest[j + 1 :])
    for x in points:
        yield from _read_off(x)
    if any(nlp.tape.nodes[k].kind in ("sin", "cos") for k in nlp.nodes):
        for (j, way), quarter in itertools.product(singles[:8], range(4)):
            yield (*rests[0][:j], (quarter * sp.pi / 2, 2 * sp.pi * way, 1), *rests[0][j + 1 :])
    for powers in itertools.product((1, 2, 0, -1), repeat=min(nlp.size, 3)):
        for signs in itertools.product(*(ways[j] or [zero] for j in range(len(powers)))):
            head = [(rests[0][j][0], signs[j], k) for j, k in enumerate(powers)]
            yield (*head, *rests[0][len(head) :])


def _read_off(x: Array) -> Iterator[tuple[Term, ...]]:
    """Each large coordinate of a runaway in turn is t, and the others are powers of it."""
    for t in sorted({abs(value) for value in x.tolist() if abs(value) > 300}, reverse=True)[:4]:
        powers = [
            round(math.log(abs(v)) / math.log(t)) if abs(v) > t**-3 else 0 for v in x.tolist()
        ]
        for tolerance in (0.3, 0.02, 1e-5) if max(powers) <= 8 else ():
            ratios = [v / t**k for v, k in zip(x.tolist(), powers, strict=True)]
            sizes = [simplest(r, tolerance * abs(r) + 1e-12) for r in ratios]
            yield tuple((sp.S.Zero, c, k) for c, k in zip(sizes, powers, strict=True))


def _times(nlp: CompiledProgram) -> list[tuple[float, ...]]:
    """Values of t at which to look. A term with a tiny coefficient takes over only far out."""
    weights = (w for k in nlp.nodes for w in nlp.tape.nodes[k].weights)
    sizes = [1.0, *(size for w in weights if 1e-100 < (size := abs(float(ball(w)))) < 1e100)]
    spread = max(sizes) / min(sizes)
    scales = (1, spread**0.5, spread) if spread > 100 else (1,)
    return [tuple(float(round(scale * t)) for t in times) for scale in scales for times in _TIMES]


def _looks_falling(
    nlp: CompiledProgram,
    images: Functions,
    pattern: Sequence[Term],
    times: Sequence[float],
    ceiling: float | None,
) -> bool:
    terms, heights = [(float(a), float(c), k) for a, c, k in pattern], []
    for t in times:
        x = images.values([*(a + c * FLOATS.power(t, k) for a, c, k in terms), t])
        height, *rows = nlp.functions.values(x)
        if not all(map(math.isfinite, [height, *rows])):
            return False
        heights.append(height)
    early, late = heights[0] - heights[1], heights[1] - heights[2]
    low = ceiling is not None and height - late < ceiling + 1e-3 * (1 + abs(ceiling))
    if not (late > 0.3 * early > 0 or (low and min(early, late) > -1e-9)):
        return False
    reach = np.abs(np.array(nlp.functions.jacobian(x)))[1:] @ np.abs(x)
    excess = [abs(v) if row.equality else v for row, v in zip(nlp.rows, rows, strict=True)]
    return not (np.array(excess) > 1e-13 * reach + 1e-13).any()
