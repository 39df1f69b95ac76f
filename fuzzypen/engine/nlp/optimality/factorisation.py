"""A global proof for optima that may form a curve, by factorising the objective's excess."""

import sympy as sp

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.engine.nlp.optimality.range_bounds import sublevel_ranges
from fuzzypen.engine.nlp.verification.verified_point import VerifiedPoint
from fuzzypen.engine.proofs import Factorisation
from fuzzypen.expressions.ranges import factored, range_of

_VARIABLES, _NODES = 6, 150


def by_factorisation(nlp: CompiledProgram, verified: VerifiedPoint) -> Factorisation | None:
    """A proof that L − f* has factors whose ranges show it is never negative, or None.

    L is the Lagrangian, which is at most f on the feasible set. x²y² − 2xy + 1 is (xy − 1)².
    """
    if nlp.size > _VARIABLES or len(nlp.nodes) > _NODES or not nlp.is_expandable:
        return None
    if verified.objective is None or verified.objective.has(sp.CRootOf):
        return None
    box = nlp.by_variable(sublevel_ranges(nlp, verified))
    pulls = [u * nlp.rows[i].expr for i, u in verified.exact_u.items() if verified.stationary]
    for terms in ([], pulls) if pulls else ([],):
        excess = factored(sp.Add(nlp.program.objective, *terms) - verified.objective)
        if range_of(excess, box)[0] >= 0:
            return Factorisation(excess, bool(terms), nlp.program.maximised)
    return None
