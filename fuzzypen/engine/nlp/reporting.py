"""Verified points as verdicts on the program as it was stated, before the monotone transform."""

from collections.abc import Sequence

import sympy as sp

from fuzzypen.engine.nlp.local.multistart import TIES
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint, exact_or_float
from fuzzypen.engine.outcome import Candidate, Optimum, Status
from fuzzypen.engine.proofs import Proof
from fuzzypen.engine.reductions.monotone_transform import MonotoneTransform
from fuzzypen.numerics.wording import listed, point_text

_NAMED_TIES = 3


class Reporter:
    """Numbers that aren't exact are given to `digits` digits."""

    def __init__(self, transform: MonotoneTransform, digits: int) -> None:
        self.program, self.transform, self.digits = transform.source, transform, digits

    def candidate(self, verified: VerifiedPoint) -> Candidate:
        """The point, with the stated objective there."""
        value = self.transform.restore_value(verified.objective, verified.value)
        return Candidate(verified.point(self.digits), exact_or_float(*value, self.digits))

    def multipliers(self, verified: VerifiedPoint) -> dict[str, sp.Expr]:
        """Empty where none exist, or the objective has no gradient."""
        slope, enclosure = self.transform.restore_value(verified.objective, verified.value, 1)
        if not (verified.stationary or verified.u) or not enclosure.is_finite():
            return {}
        found = dict.fromkeys((row.name for row in self.program.rows), sp.S.Zero)
        for i, u in verified.u.items():
            exact = verified.exact_u.get(i)
            exact = None if exact is None or slope is None else exact * slope
            found[self.program.rows[i].name] = exact_or_float(exact, u * enclosure, self.digits)
        return found

    def optimum(
        self,
        status: Status,
        proof: Proof,
        verified: VerifiedPoint,
        ties: Sequence[VerifiedPoint] = (),
    ) -> Optimum:
        """A verdict on a point, with its multipliers and notes on its ties and its exactness."""
        point, proof = self.candidate(verified), self.transform.restore_proof(proof)
        others = tuple(tie.point(self.digits) for tie in ties[: TIES - 1])
        notes = []
        if not verified.is_exact:
            notes.append(
                "No closed form of the point was proved, so it is numeric; every digit shown is "
                "right."
            )
        if others:
            names = [point_text(tie) for tie in others[:_NAMED_TIES]]
            names += [f"{len(others) - _NAMED_TIES} more"] * (len(others) > _NAMED_TIES)
            exact = all(w.objective == verified.objective is not None for w in ties[: TIES - 1])
            notes.append(
                f"Equally good{'' if exact else ', to every digit computed'}: {listed(names)}."
            )
        multipliers = self.multipliers(verified)
        return Optimum(
            status, proof, point.x, point.objective, multipliers, ties=others, notes=tuple(notes)
        )
