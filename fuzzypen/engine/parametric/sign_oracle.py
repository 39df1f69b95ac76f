"""Signs of polynomials in α at an algebraic number, or on the stretch just after one."""

from __future__ import annotations

from flint import fmpq_poly

from fuzzypen.numerics.algebraic import STOP, AlgebraicNumber, roots_between


class SignOracle:
    """The number `root`, or with `after` all numbers just above it, up to `horizon`."""

    def __init__(self, root: AlgebraicNumber, after: bool = False) -> None:
        self.root, self.after, self.horizon = root, after, STOP

    def sign(self, poly: fmpq_poly) -> int:
        """The sign here, with no promise of how far it lasts."""
        return self.root.sign(poly, self.after)

    def rely(self, poly: fmpq_poly) -> int:
        """The sign here, which then lasts up to `horizon`."""
        if self.after:
            self.horizon = min([self.horizon, *roots_between(poly, self.root, self.horizon)[:1]])
        return self.sign(poly)
