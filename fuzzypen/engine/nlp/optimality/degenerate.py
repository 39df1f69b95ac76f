"""Global proofs for an optimum that isn't isolated, where the optima form a curve or a surface."""

from collections.abc import Iterator

import sympy as sp

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.optimality.range_bounds import sublevel_ranges
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.engine.proofs import Factorisation
from fuzzypen.expressions.ranges import range_of

_VARIABLES, _NODES = 8, 150


def by_factorisation(nlp: CompiledProgram, verified: VerifiedPoint) -> Factorisation | None:
    """A proof that L − f* has factors whose ranges show it is never negative, or None.

    L is the Lagrangian, which is at most f on the feasible set. x²y² − 2xy + 1 is (xy − 1)².
    """
    if nlp.size > _VARIABLES or len(nlp.nodes) > _NODES or not nlp.is_expandable:
        return None
    if verified.objective is None or verified.objective.has(sp.CRootOf):
        return None
    box = dict(zip(nlp.variables, _ends(nlp, verified), strict=True))
    pulls = [u * nlp.rows[i].expr for i, u in verified.exact_u.items() if verified.stationary]
    for terms in ([], pulls) if pulls else ([],):
        factored = sp.factor(
            sp.together(sp.Add(nlp.program.objective, *terms) - verified.objective)
        )
        if range_of(factored, box)[0] >= 0:
            return Factorisation(factored, bool(terms), nlp.program.maximised)
    return None


def _ends(nlp: CompiledProgram, verified: VerifiedPoint) -> Iterator[tuple]:
    low, high = sublevel_ranges(nlp, verified).box
    return zip(low[:, 0], high[:, 0], strict=True)
