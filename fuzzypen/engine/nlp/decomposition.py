"""The optimum of a smooth program: the search on the whole, and on the forms that it reduces to."""

from collections.abc import Sequence
from dataclasses import replace

import flint
import numpy as np
import sympy as sp

from fuzzypen.engine.nlp.global_search import GlobalSolver
from fuzzypen.engine.nlp.reporting import LATE, UNPROVED
from fuzzypen.engine.nlp.verification.refinement import precision
from fuzzypen.engine.notes import annotated
from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.program import Program, Settings
from fuzzypen.engine.proofs import (
    Unproved,
)
from fuzzypen.engine.reductions.blocks import independent_blocks, joined
from fuzzypen.engine.reductions.root_variables import RootVariables
from fuzzypen.numerics.comparisons import less
from fuzzypen.runtime.budget import Budget


def optimum(program: Program, settings: Settings, budget: Budget) -> Optimum:
    """The best point that is found, and the strongest verdict that is proved in the time.

    Where the quick proofs fail, independent blocks are solved one by one, so that each has a gap of
    its own size; or a root that is 0 at the best point becomes a variable. Branch and bound comes
    last. It never raises `OutOfTime`.
    """
    with flint.ctx.workprec(precision(program, settings.digits)), np.errstate(all="ignore"):
        solver = budget.attempt(GlobalSolver, program, settings, budget)
        if solver is None:
            return Optimum("unknown", Unproved(LATE))
        settled, other = budget.attempt(solver.search), None
        if settled is False:
            blocks = independent_blocks(program)
            if len(blocks) > 1:
                other = _by_blocks(program, blocks, settings, budget.share(0.9))
            elif budget.attempt(solver.is_at_root):
                other = _by_roots(program, settings, budget.share(0.7))
            if other is not None:
                other = annotated(other, exact_ties=not sp.Tuple(other.objective).has(sp.Float))
                if other.status != "local":
                    return other
            settled = budget.attempt(solver.finish, len(blocks) == 1)
        found = solver.verdict(late=settled is None)
    if other is None or found.status in ("global", "unbounded") or found.infimum is not None:
        return found
    worse = found.x is not None and less(found.objective, other.objective)
    return found if worse else replace(other, notes=(*other.notes, UNPROVED))


def _by_blocks(
    program: Program, blocks: Sequence[Program], settings: Settings, budget: Budget
) -> Optimum | None:
    shares = (min(1, 2 / (len(blocks) - k)) for k in range(len(blocks)))
    parts = [optimum(b, settings, budget.share(s)) for b, s in zip(blocks, shares, strict=True)]
    return joined(program, blocks, parts)


def _by_roots(program: Program, settings: Settings, budget: Budget) -> Optimum | None:
    reduction, size = RootVariables.apply(program), len(program.variables)
    found = optimum(reduction.target, settings, budget) if reduction.roots else None
    if found is None or found.x is None or found.status not in ("global", "local"):
        return None
    proof, ties = reduction.restore_proof(found.proof), tuple(tie[:size] for tie in found.ties)
    return Optimum(found.status, proof, found.x[:size], found.objective, ties=ties)
