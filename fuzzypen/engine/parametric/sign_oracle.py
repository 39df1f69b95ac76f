"""Signs of polynomials in α, at an algebraic number or on the interval just after one.

There every polynomial has a definite sign, so any algorithm that only adds, multiplies and compares
can run. It declares the signs that its answer relies on, and the answer then stands up to the first
root of one of them. That is what proves a whole interval.
"""

from __future__ import annotations

from typing import Any

from flint import fmpq, fmpq_poly

from fuzzypen.numerics.algebraic import STOP, AlgebraicNumber, roots_between


class SignOracle:
    """Answers for α = `root`, or with `after` for all α just above it, up to `horizon`."""

    def __init__(self, root: AlgebraicNumber, after: bool = False) -> None:
        self.root, self.after, self.horizon = root, after, STOP

    def sign(self, poly: Any) -> int:
        """The sign here, with no promise of how far it lasts."""
        return self.root.sign(poly, self.after)

    def rely(self, poly: Any) -> int:
        """The sign here, which then lasts up to `horizon`."""
        self.hold(poly)
        return self.sign(poly)

    def afresh(self) -> SignOracle:
        """An oracle for the same place, which has relied on nothing yet."""
        return SignOracle(self.root, self.after)

    def covers(self, later: SignOracle) -> bool:
        """Whether what was proved on this stretch holds where a later oracle stands."""
        inside = self.root < later.root or (later.after and self.root == later.root)
        return self.after and inside and later.root < self.horizon

    def ends_at(self, later: SignOracle) -> bool:
        """Whether a later oracle stands on the point at which this stretch ends."""
        return self.after and not later.after and later.root == self.horizon

    def within(self, other: SignOracle) -> None:
        """Rely on all that another oracle, which `covers` this one, has relied on."""
        self.horizon = min(self.horizon, other.horizon)

    def hold(self, poly: fmpq_poly | fmpq) -> None:
        """Bring `horizon` in to the next root, if that is nearer."""
        if self.after and isinstance(poly, fmpq_poly) and poly.degree() > 0:
            self.horizon = next(iter(roots_between(poly, self.root, self.horizon)), self.horizon)
