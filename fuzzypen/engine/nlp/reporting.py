"""Verified points as verdicts on the program as it was stated."""

from collections.abc import Sequence
from decimal import ROUND_FLOOR, Context

import flint
import sympy as sp

from fuzzypen.engine.nlp.local.local_search import Guess
from fuzzypen.engine.nlp.local.multistart import TIES
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint, exact_or_float
from fuzzypen.engine.notes import annotated
from fuzzypen.engine.outcome import Candidate, Optimum, Status
from fuzzypen.engine.program import Program
from fuzzypen.engine.proofs import Proof, Unproved
from fuzzypen.engine.reductions.domain_rows import DomainRows
from fuzzypen.engine.reductions.monotone_transform import MonotoneTransform
from fuzzypen.numerics.intervals import float_ends
from fuzzypen.numerics.wording import point_text

LATE = "The time limit ran out before any feasible point was found."
UNPROVED = "No better point was found, but that none exists is not proved."


class Reporter:
    """It holds the two reductions that come before a search: `edges`, and then `transform`.

    Numbers that aren't exact are given to `digits` digits.
    """

    def __init__(self, program: Program, digits: int) -> None:
        self.edges, self.digits = DomainRows.at_edges(program), digits
        self.program = self.edges.target
        self.transform = MonotoneTransform.apply(self.program)

    def restored(self, proof: Proof | None, verified: VerifiedPoint) -> Proof | None:
        """A proof about the reduced program, as one about the stated program."""
        proof = proof and self.transform.restore_proof(proof)
        on_edge = any(i >= len(self.edges.source.rows) for i in verified.active)
        return self.edges.restore_proof(proof) if proof and on_edge else proof

    def candidate(self, verified: VerifiedPoint) -> Candidate:
        """The point, with the stated objective there."""
        value = self.transform.restore_value(verified.objective, verified.value)
        return Candidate(verified.point(self.digits), exact_or_float(*value, self.digits))

    def multipliers(self, verified: VerifiedPoint) -> dict[str, sp.Expr]:
        """Empty where none exist, or the objective has no gradient."""
        slope, enclosure = self.transform.restore_value(verified.objective, verified.value, 1)
        if not (verified.stationary or verified.u) or not enclosure.is_finite():
            return {}
        found = dict.fromkeys((row.name for row in self.edges.source.rows), sp.S.Zero)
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
        point = self.candidate(verified)
        others = tuple(tie.point(self.digits) for tie in ties[: TIES - 1])
        u = self.multipliers(verified)
        exact = all(w.objective == verified.objective is not None for w in ties[: TIES - 1])
        return annotated(Optimum(status, proof, point.x, point.objective, u, ties=others), exact)


def on_floor(program: Program, floor: flint.arb) -> str:
    """The note on a proved bound, which is rounded to the safe side."""
    least = Context(7, ROUND_FLOOR).create_decimal(float_ends(floor)[0]).normalize()
    side, bound = ("above", 0 - least) if program.maximised else ("below", least + 0)
    return f"Branch and bound shows that {program.quantity} is nowhere {side} {bound:g}."


def without_point(guesses: Sequence[Guess], late: bool) -> Optimum:
    """The verdict where no point was proved feasible. `late` says that time ran out."""
    guesses = [guess for guess in guesses if guess.feasible]
    if not guesses:
        reason = "No feasible point was found, and no proof that there is none."
        return Optimum("unknown", Unproved(LATE if late else reason))
    guess = min(guesses, key=lambda g: g.value)
    which = "the time limit ran out before any" if late else "no"
    reason = (
        f"A search in floating point ended near {point_text([sp.Float(v) for v in guess.x])}, "
        f"but {which} point there was proved feasible."
    )
    return Optimum("unknown", Unproved(reason))
