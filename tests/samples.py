"""Random expressions, boxes and points, and their values by mpmath alone."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import sympy as sp

# A context of its own leaves the precision of the process alone.
mp = mpmath.mp.clone()
mp.dps = 120

x, y = XY = sp.symbols("x y", real=True)
R = sp.Rational
EXPONENTS = [*map(sp.S, (2, 3, 4, -1, -2, -3)), R(1, 2), R(1, 3), R(3, 2), R(-1, 2), sp.sqrt(2)]
FUNCTIONS = [sp.exp, sp.log, sp.sin, sp.cos, sp.atan, sp.tan, sp.cot]
FUNCTIONS += [sp.sinh, sp.cosh, sp.tanh, sp.Abs]
EVERY_OPERATION = [
    *(function(x * y - x / 3) for function in FUNCTIONS),
    *((x - y / 3) ** exponent for exponent in EXPONENTS),
    *(x**y, 2**x * y, x * sp.log(x), x / y, sp.pi * x * y - sp.sqrt(2)),
]


def fraction(rng):
    """A small rational that isn't zero."""
    return R(rng.choice([-1, 1]) * rng.randint(1, 5), rng.randint(1, 3))


def expression(rng, depth=3):
    """A real expression in x and y, which may have poles and a restricted domain."""
    while True:
        expr = _grown(rng, depth)
        calls = {type(call) for call in expr.atoms(sp.Function)}
        real = all(reference(part) is not None for part in _constants(expr))
        if expr.free_symbols and calls <= set(FUNCTIONS) and real:
            return expr


def _constants(expr):
    return (part for part in sp.preorder_traversal(expr) if not part.free_symbols)


def _grown(rng, depth):
    if not depth:
        return rng.choice([x, y, x + fraction(rng), fraction(rng) * y])
    first, kind = _grown(rng, depth - 1), rng.randrange(4)
    if kind == 0:
        return first + fraction(rng) * _grown(rng, rng.randrange(depth))
    if kind == 1:
        return first * _grown(rng, rng.randrange(depth))
    return first ** rng.choice(EXPONENTS) if kind == 2 else rng.choice(FUNCTIONS)(first)


def expressions(rng, count):
    """Each supported operation once, and then some random expressions."""
    return EVERY_OPERATION + [expression(rng) for _ in range(count)]


def interval(rng, endless=True):
    """Ends that are often whole, zero or equal."""
    low = rng.choice([0.0, float(rng.randint(-3, 2)), rng.uniform(-3, 3), rng.uniform(0, 2)])
    high = low + rng.choice([0, 1e-6, 0.1, 1, 1, 2, 5])
    if endless and rng.random() < 0.2:
        return rng.choice([(low, math.inf), (-math.inf, high), (-math.inf, math.inf)])
    return low, high


def inside(rng, ends):
    """A finite point of an interval: often an end, or zero."""
    low, high = ends
    low = min(high, 0) - 9 if low == -math.inf else low
    high = max(low, 0) + 9 if high == math.inf else high
    point = rng.choice([low, high, 0.0, *(rng.uniform(low, high) for _ in range(3))])
    return min(max(point, low), high)


def columns(boxes, exact=False):
    """The lower and the upper ends of boxes, with one column a box."""
    ends = np.array(boxes, float).T
    if exact:
        ends = np.frompyfunc(lambda v: Fraction(v) if math.isfinite(v) else v, 1, 1)(ends)
    return ends[0], ends[1]


def number(value):
    """A float, a fraction of any library or the midpoint of a ball, as an mpmath number."""
    if hasattr(value, "mid"):
        return mp.mpf(tuple(map(int, value.mid().man_exp())))
    if hasattr(value, "denominator"):
        return mp.mpf(int(value.numerator)) / int(value.denominator)
    return mp.mpf(value)


def within(value, low, high, noise=1e-90):
    """Whether a value lies between two ends, but for the rounding of the reference itself."""
    slack = abs(value) * 1e-90 + noise
    return number(low) <= value + slack and value - slack <= number(high)


def holds(ball, value, noise=1e-90):
    radius = number(ball.rad())
    return ball.is_finite() and within(value, number(ball) - radius, number(ball) + radius, noise)


def is_close(found, value, tolerance=1e-40):
    return abs(number(found) - value) <= tolerance * (1 + abs(value))


def reference(expr, point=()):
    """The value at (x, y); None if a part of the expression is undefined or vast."""
    try:
        return _value(sp.S(expr), dict(zip(XY, map(number, point), strict=False)))
    except ArithmeticError:
        return None


def _value(expr, place):
    if expr in place:
        return place[expr]
    if expr.is_Rational:
        return number(expr)
    if expr in (sp.pi, sp.E):
        return +mp.pi if expr is sp.pi else +mp.e
    if isinstance(expr, sp.CRootOf):
        roots = mp.polyroots([int(c) for c in expr.poly.all_coeffs()], 200, extraprec=200)
        return sorted(root.real for root in roots if abs(root.imag) < 1e-90)[expr.index]
    if not expr.args:
        raise ArithmeticError
    parts = [_value(part, place) for part in expr.args]
    if expr.is_Add or expr.is_Mul:
        value = mp.fsum(parts) if expr.is_Add else mp.fprod(parts)
    elif expr.is_Pow:
        if (expr.exp.free_symbols and parts[0] <= 0) or (parts[0] < 0 and not expr.exp.is_Integer):
            raise ArithmeticError
        value = parts[0] ** parts[1]
    else:
        value = getattr(mp, "fabs" if isinstance(expr, sp.Abs) else type(expr).__name__)(*parts)
    if not isinstance(value, mp.mpf) or not abs(value) < 1e12:
        raise ArithmeticError
    return value


def derivatives(expr, point):
    """The value, gradient and Hessian by central differences, to some 40 digits; or None."""
    h, (a, b), steps = mp.mpf(2) ** -100, map(number, point), (-1, 0, 1)
    f = {(i, j): reference(expr, (a + i * h, b + j * h)) for i in steps for j in steps}
    if any(value is None for value in f.values()):
        return None
    gradient = [(f[1, 0] - f[-1, 0]) / (2 * h), (f[0, 1] - f[0, -1]) / (2 * h)]
    xx, yy = ((f[i, j] - 2 * f[0, 0] + f[-i, -j]) / h**2 for i, j in ((1, 0), (0, 1)))
    xy = (f[1, 1] - f[1, -1] - f[-1, 1] + f[-1, -1]) / (4 * h**2)
    return f[0, 0], gradient, [[xx, xy], [xy, yy]]


def smooth_cases(rng, expr, count):
    """Random points of the domain, each with the value, the gradient and the Hessian there."""
    points = ((rng.uniform(-2, 3), rng.uniform(-2, 3)) for _ in range(5 * count))
    cases = ((point, *found) for point in points if (found := derivatives(expr, point)))
    return [case for _, case in zip(range(count), cases, strict=False)]
