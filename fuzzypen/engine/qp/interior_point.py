"""A floating-point guess of the rows that hold a convex program's minimiser. It isn't trusted.

Mehrotra's predictor–corrector method (Nocedal and Wright, *Numerical Optimization*, section 16.6)
is run on Qx + c + Aᵀu = 0, Ax + s = b + u/ρ, with s·u = 0. That is the program itself for ρ = ∞,
and else its penalised function. It ends inside the optimal face, where each row has a multiplier
or a slack. Tapia's indicator tells which, by the one that a Newton step would keep.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from fuzzypen.engine.qp.quadratic_program import QuadraticProgram
from fuzzypen.numerics.matrices import ONE, Vector
from fuzzypen.numerics.sparse import SparseMatrix
from fuzzypen.runtime.budget import Budget

_RUNS, _STEPS, _PATIENCE, _DENSE_ORDER = 3, 80, 5, 500
_RIDGE, _SMALL_ERROR, _SMALL_GAP, _LEAST_GAP = 1e-12, 1e-8, 1e-9, 1e-17


class Guess(NamedTuple):
    """The `rows` that seem to carry a multiplier, and a point near the answer."""

    rows: list[int]
    x: Vector


def guess(qp: QuadraticProgram, rho: Any, centre: Vector, budget: Budget) -> Guess | None:
    """For the penalised function at ρ, or with None for the program, whose answer is near `centre`.

    The unknown is ρ·(x − centre), so that a large ρ costs no accuracy. A run that doesn't settle,
    as when the answer is far away, is made again from where it ended.
    """
    zoom, found = rho or ONE, None
    for _ in range(_RUNS):
        try:
            with np.errstate(all="ignore"):
                step, kept, settled = _System(qp, zoom, centre, rho is not None).run(budget)
                moves = [fmpq(*value.as_integer_ratio()) for value in step.tolist()]
        except (OverflowError, ValueError, RuntimeError):  # a huge number, or a singular matrix
            break
        centre = [at + move / zoom for at, move in zip(centre, moves, strict=True)]
        found = Guess(np.flatnonzero(kept > 0.25).tolist(), centre)
        if settled:
            break
    return found


class _Triplets:
    """A sparse matrix in floats."""

    def __init__(self, matrix: SparseMatrix) -> None:
        self.shape = len(matrix), matrix.width
        self.i = np.repeat(np.arange(len(matrix)), [*map(len, matrix.rows)]).astype(int)
        self.j = np.array([j for row in matrix.rows for j in row], int)
        self.v = np.array([float(entry) for row in matrix.rows for entry in row.values()])

    def times(self, x: Any) -> Any:
        return np.bincount(self.i, self.v * x[self.j], self.shape[0])

    def transposed_times(self, u: Any) -> Any:
        return np.bincount(self.j, self.v * u[self.i], self.shape[1])


class _System:
    """The conditions with each row scaled to length 1, and the gradient to about 1."""

    def __init__(self, qp: QuadraticProgram, zoom: Any, centre: Vector, soft: bool) -> None:
        self.q, self.a = _Triplets(qp.q), _Triplets(qp.a)
        count, a = len(qp.a), self.a
        self.c = np.array([*map(float, qp.gradient(centre))])
        self.b = np.array([-float(g * zoom) if g else 0.0 for g in qp.excesses(centre)])
        self.unit = np.abs(self.c).max() or 1.0
        lengths = np.sqrt(np.bincount(a.i, a.v**2, count))
        lengths[lengths == 0] = 1
        a.v, self.q.v = a.v / lengths[a.i], self.q.v / float(zoom)
        self.c, self.b = self.c / self.unit, self.b / lengths / self.unit
        weights = np.array([float(qp.weight(i)) for i in range(count)])
        self.give = soft / weights / lengths**2
        self.unequal = ~np.array(qp.equal, bool)
        self.is_bound = (np.bincount(a.i, minlength=count) == 1) & (self.unequal | soft)
        self._places: Any = None

    def run(self, budget: Budget) -> tuple[Any, Any, bool]:
        """The point, the share of each multiplier that a Newton step would keep, and if it settled.

        Rounding spoils the last iterates, so the one that leaves the least doubt is taken.
        """
        on, count = self.unequal, max(self.unequal.sum(), 1)
        x, s = np.zeros(len(self.c)), np.maximum(np.abs(self.b), 1) * on
        u = on * 1.0
        best: tuple[Any, ...] = (np.inf,)
        for step in range(_STEPS):
            budget.check()
            dual = -self.c - self.a.transposed_times(u)
            dual -= self.q.times(x) if self.q.shape[0] else 0
            primal = self.b - self.a.times(x) - s + self.give * u
            newton = self._factorised(np.where(on, s / u, 0), _RIDGE / (1 + np.abs(x).max()) ** 0.5)
            dx, du = newton(dual, primal + s)
            ds = np.where(on, -s - s * du / u, 0)
            kept = np.where(on, 1 + du / u, 2)
            sizes = 1 + np.abs(self.b) + np.abs(x).max()
            error = max(np.abs(dual).max() / (1 + np.abs(u).max()), np.abs(primal / sizes).max())
            gap = s @ u / count
            # A row with neither a multiplier nor a slack at the end keeps half of each.
            doubt = np.abs(kept * (1 - kept) * (1 if gap > _SMALL_GAP else 1 - 2 * kept))[on]
            unsure = (doubt > 0.02).sum()
            settled = error < _SMALL_ERROR and (gap < _SMALL_GAP or not unsure)
            if (score := unsure if settled else count + 1) <= best[0]:
                best = score, step, x + dx * (not on.any()), kept
            if not score or not gap > _LEAST_GAP or step > best[1] + _PATIENCE:
                break
            length = _longest(s, u, ds, du, on)
            target = gap * ((s + length * ds) @ (u + length * du) / count / gap) ** 3
            centring = np.where(on, (target - length * ds * du) / u - s, 0)
            dx, du = newton(dual, primal - centring)
            ds = np.where(on, centring - s * du / u, 0)
            length = 0.995 * _longest(s, u, ds, du, on)
            x, u, s = x + length * dx, u + length * du, s + length * ds
        return best[2] * self.unit, best[3], best[0] <= count

    def _factorised(self, ratios: Any, ridge: float) -> Any:
        """What solves Q·dx + Aᵀ·du = dual and A·dx − (give + ratios)·du = primal.

        The rows of one variable are eliminated, and only add to the diagonal.
        """
        q, a, size, bound = self.q, self.a, len(self.c), self.is_bound
        give = self.give + ratios + _RIDGE * ~bound * (self.give == 0)
        stiffness = np.where(bound, 1 / give, 0)
        rest = ~bound[a.i]
        places, order = (size + np.cumsum(~bound) - 1)[a.i[rest]], size + (~bound).sum()
        diagonal = np.r_[np.bincount(a.j, a.v**2 * stiffness[a.i], size) + ridge, -give[~bound]]
        i = np.r_[np.arange(order), q.i, places, a.j[rest]]
        j = np.r_[np.arange(order), q.j, a.j[rest], places]
        solve = self._solver(i, j, np.r_[diagonal, q.v, a.v[rest], a.v[rest]], order)

        def newton(dual: Any, primal: Any) -> tuple[Any, Any]:
            both = solve(np.r_[dual + a.transposed_times(stiffness * primal), primal[~bound]])
            du = stiffness * (a.times(both[:size]) - primal)
            du[~bound] = both[size:]
            return both[:size], du

        return newton

    def _solver(self, i: Any, j: Any, entries: Any, order: int) -> Any:
        """A small matrix is solved densely in less time than it takes to import SciPy.

        A large one keeps the order of elimination that was found at the first step.
        """
        if order <= _DENSE_ORDER:
            matrix = np.bincount(i * order + j, entries, order**2).reshape(order, order)
            return lambda right: np.linalg.solve(matrix, right)
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        factorise = partial(splu, diag_pivot_thresh=0, options={"SymmetricMode": True})
        if (places := self._places) is None:
            lu = factorise(csc_array((entries, (i, j))), "MMD_AT_PLUS_A")
            self._places = lu.perm_c
            return lu.solve
        lu = factorise(csc_array((entries, (places[i], places[j]))), "NATURAL")
        inverse = np.argsort(places)
        return lambda right: lu.solve(right[inverse])[places]


def _longest(s: Any, u: Any, ds: Any, du: Any, on: Any) -> float:
    """The step, at most 1, that keeps the inequalities' slacks and multipliers from passing 0."""
    return 1 / max(1, (-ds / s)[on].max(initial=0), (-du / u)[on].max(initial=0))
