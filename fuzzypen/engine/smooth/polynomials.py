"""A program's functions as FLINT polynomials, with a new unknown for each part that is not one."""

from __future__ import annotations

import flint
import sympy as sp
from flint import fmpq_mpoly

from fuzzypen.engine.reals import from_fmpq, to_fmpq
from fuzzypen.engine.smooth.task import Task


def ring(size: int) -> flint.fmpq_mpoly_ctx:
    return flint.fmpq_mpoly_ctx.get(("x", max(size, 1)), "lex")


def expression(poly: fmpq_mpoly, symbols: list[sp.Expr] | tuple[sp.Expr, ...]) -> sp.Expr:
    terms = (
        sp.Mul(from_fmpq(c), *(s ** int(e) for s, e in zip(symbols, powers, strict=False) if e))
        for powers, c in poly.terms()
    )
    return sp.Add(*terms)


class Polynomials:
    """`of[k]` is node k in the variables, then the `opaque` nodes, then the irrational `constants`.

    The task must be expandable.
    """

    def __init__(self, task: Task) -> None:
        nodes = {k: task.tape.nodes[k] for k in task.nodes if k >= task.size}
        plain = {k for k, node in nodes.items() if node.kind in ("sum", "product")}
        plain |= {
            k
            for k, n in nodes.items()
            if n.kind == "power" and n.number.is_Integer and n.number > 0
        }
        self.opaque = [k for k in nodes if k not in plain]
        numbers = (number for k in plain for number in (nodes[k].number, *nodes[k].weights))
        self.constants = list(sp.ordered({n for n in numbers if not n.is_Rational}))
        self.ring = ring(task.size + len(self.opaque) + len(self.constants))
        names = [*range(task.size), *self.opaque]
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
        self.functions = [self.of[k] for k in task.outputs]

    @property
    def is_plain(self) -> bool:
        """Whether the program is polynomial over ℚ."""
        return not self.opaque and not self.constants
