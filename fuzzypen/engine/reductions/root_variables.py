"""Each root as a variable of its own: √u becomes s, with s² = u and s ≥ 0.

A root has an infinite slope where u = 0, so an optimum there has no multipliers. In s it has.
"""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.reductions.reduction import Reduction
from fuzzypen.numerics.wording import formula_text, listed


def steep_roots(program: Program) -> dict[sp.Expr, sp.Rational]:
    """Each base that has a power between 0 and 1, with the least such power."""
    least: dict[sp.Expr, sp.Rational] = {}
    for p in sp.ordered(sp.Tuple(*program.exprs).atoms(sp.Pow)):
        if p.exp.is_Rational and 0 < p.exp < least.get(p.base, 1) and p.free_symbols:
            least[p.base] = p.exp
    return least


@dataclass(frozen=True)
class RootVariables(Reduction):
    """s is a continuous function of x, so the two programs have the same local and global optima.

    `roots` has what each new variable stands for. Those variables come last.
    """

    roots: dict[sp.Symbol, sp.Expr]

    @classmethod
    def apply(cls, program: Program) -> RootVariables:
        """Accepts the `steep_roots`, but not one inside another."""
        target, roots, steep = program, dict[sp.Symbol, sp.Expr](), steep_roots(program)
        for u, power in steep.items():
            if any(p.base in steep for p in u.atoms(sp.Pow) if not p.exp.is_Integer):
                continue
            s = target.fresh_symbol(f"s{len(roots) + 1}")
            powers = (p for p in sp.Tuple(*target.exprs).atoms(sp.Pow) if p.base == u)
            values = {p: s ** (p.exp / power) for p in powers if p.exp.is_Rational and p.exp.q > 1}
            rows = Row(f"{s} defined", s ** (1 / power) - u, True), Row(f"{s} >= 0", -s, bound=True)
            target = target.substituted(values).adding(*rows, variables=(s,))
            roots[s] = sp.Pow(u, power, evaluate=False)
        return cls(program, target, roots)

    @property
    def sentence(self) -> str:
        named = listed([f"{s} = {formula_text(root)}" for s, root in self.roots.items()])
        return f"The substitution {named} makes the program smooth on the edge of its domain."
