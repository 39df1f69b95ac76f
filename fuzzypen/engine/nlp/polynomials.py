"""A program's functions as FLINT polynomials, with a new unknown for each part that is not one."""

import flint
import sympy as sp
from flint import fmpq_mpoly

from fuzzypen.engine.nlp.compiled_program import CompiledProgram
from fuzzypen.numerics.reals import to_fmpq


class Polynomials:
    """`of[k]` is node k in the variables, then the `opaque` nodes, then irrational `constants`.

    The program must be expandable.
    """

    def __init__(self, nlp: CompiledProgram) -> None:
        nodes = {k: nlp.tape.nodes[k] for k in nlp.nodes if k >= nlp.size}
        plain = {k for k, n in nodes.items() if n.kind in ("sum", "product") or n.is_whole_power}
        self.opaque = [k for k in nodes if k not in plain]
        numbers = (number for k in plain for number in (nodes[k].number, *nodes[k].weights))
        self.constants = list(sp.ordered({n for n in numbers if not n.is_Rational}))
        count = nlp.size + len(self.opaque) + len(self.constants)
        self.ring = flint.fmpq_mpoly_ctx.get(("x", max(count, 1)), "lex")
        names = [*range(nlp.size), *self.opaque]
        self.of = dict(zip(names, self.ring.gens(), strict=False))
        named = dict(zip(self.constants, self.ring.gens()[len(names) :], strict=False))

        def number(value: sp.Expr) -> fmpq_mpoly:
            return self.ring.constant(to_fmpq(value)) if value.is_Rational else named[value]

        for k in sorted(plain):
            kind, operands, constant, weights = nodes[k]
            parts = [self.of[j] for j in operands]
            if kind == "sum":
                pairs = zip(weights, parts, strict=True)
                self.of[k] = sum((number(w) * part for w, part in pairs), number(constant))
            else:
                self.of[k] = parts[0] * parts[1] if kind == "product" else parts[0] ** int(constant)
        self.functions = [self.of[k] for k in nlp.outputs]

    @property
    def is_plain(self) -> bool:
        """Whether the program is polynomial over ℚ."""
        return not self.opaque and not self.constants
