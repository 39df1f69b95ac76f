"""Witnesses in the terms of the program as it was stated."""

from __future__ import annotations

from collections.abc import Sequence

import flint
import sympy as sp

from fuzzypen.engine.nlp.local.multistart import TIES
from fuzzypen.engine.nlp.verification.verified_point import Witness, shown
from fuzzypen.engine.outcome import Candidate, Optimum, Status
from fuzzypen.engine.reductions.monotone_transform import INNER, Peeled
from fuzzypen.expressions.compiled import Functions
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import ball
from fuzzypen.numerics.wording import listed, point_text

_NAMED_TIES = 3


class Statement:
    """Numbers that aren't exact are given to `digits` digits."""

    def __init__(self, peeled: Peeled, digits: int) -> None:
        self.program, self.outer, self.digits = peeled.program, peeled.outer, digits
        self._slope = peeled.outer.diff(INNER)
        self._functions = Functions([self.outer, self._slope], [INNER])

    def _through(self, index: int, witness: Witness) -> tuple[sp.Expr | None, flint.arb]:
        """The outer function or its slope at the witness: exactly if it can be, and as a ball."""
        expr = self._functions.exprs[index]
        if witness.objective is None and expr.has(INNER):
            return None, self._functions.values([witness.value], BALLS)[index]
        exact = expr.xreplace({INNER: witness.objective})
        return exact, ball(exact, flint.ctx.prec)

    def candidate(self, witness: Witness) -> Candidate:
        return Candidate(witness.point(self.digits), shown(*self._through(0, witness), self.digits))

    def multipliers(self, witness: Witness) -> dict[str, sp.Expr]:
        """Empty where none exist, or the objective has no gradient."""
        slope, enclosure = self._through(1, witness)
        if not (witness.stationary or witness.u) or not enclosure.is_finite():
            return {}
        found = dict.fromkeys((row.name for row in self.program.rows), sp.S.Zero)
        for i, u in witness.u.items():
            exact = witness.exact_u.get(i)
            exact = None if exact is None or slope is None else exact * slope
            found[self.program.rows[i].name] = shown(exact, u * enclosure, self.digits)
        return found

    def optimum(
        self, status: Status, reason: str, witness: Witness, ties: Sequence[Witness] = ()
    ) -> Optimum:
        point = self.candidate(witness)
        others = tuple(tie.point(self.digits) for tie in ties[: TIES - 1])
        notes = []
        if not witness.is_exact:
            notes.append(
                "No closed form of the point was proved, so it is numeric; every digit shown is "
                "right."
            )
        if others:
            names = [point_text(tie) for tie in others[:_NAMED_TIES]]
            names += [f"{len(others) - _NAMED_TIES} more"] * (len(others) > _NAMED_TIES)
            exact = all(w.objective == witness.objective is not None for w in ties[: TIES - 1])
            notes.append(
                f"Equally good{'' if exact else ', to every digit computed'}: {listed(names)}."
            )
        multipliers = self.multipliers(witness)
        return Optimum(
            status, reason, point.x, point.objective, multipliers, ties=others, notes=tuple(notes)
        )
