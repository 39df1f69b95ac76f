"""A program with abs, min and max as a few smooth ones.

One whose piece the bounds decide is written out, and one in a monotone position goes to the
`Epigraph`. Any other splits the program, with a case for each piece and rows which say that this
piece is the one. The outermost is split first, since that may leave those inside it monotone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from fuzzypen.core import input_limits
from fuzzypen.core.symbols import fresh
from fuzzypen.engine.program import Program, Row
from fuzzypen.engine.reductions.domain_rows import DomainRows
from fuzzypen.engine.reductions.epigraph import Epigraph
from fuzzypen.engine.reductions.reduction import P, Reduction
from fuzzypen.errors import LimitError
from fuzzypen.expressions.domains import restrictions_of
from fuzzypen.expressions.nonsmooth import Abs, Kink
from fuzzypen.expressions.ranges import Box, range_of


@dataclass(frozen=True)
class Case(Reduction):
    """The target is the source where the `conditions` hold, and `epigraph` makes that smooth."""

    conditions: tuple[Row, ...]
    epigraph: Epigraph

    @property
    def smooth(self) -> Program:
        """The program to solve. Its first variables are the source's."""
        return self.epigraph.target

    @property
    def sentence(self) -> str:
        if self.conditions:
            return ""
        return "An abs, min or max that has one formula on the whole feasible set is written out."

    def restore_proof(self, proof: P) -> P:
        """A proof about the `smooth` program, marked as having come through both steps."""
        return super().restore_proof(self.epigraph.restore_proof(proof))


def cases_of(program: Program, parameters: Box | None = None) -> list[Case]:
    """Cases whose feasible sets together are the program's, for all parameters in their box.

    Raises `LimitError` if there are too many.
    """
    found: list[Case] = []
    pending: list[tuple[Program, tuple[Row, ...]]] = [(program, ())]
    while pending:
        part, conditions = pending.pop()
        part, box = _simplified(part, parameters or {})
        epigraph = Epigraph.apply(part, box)
        kinks = _independent(epigraph.target)
        if not kinks:
            found.append(Case(program, part, conditions, epigraph))
            continue
        kink, ahead = kinks[0], math.prod(len(kink.pieces) for kink in kinks)
        if len(found) + len(pending) + ahead > input_limits.CASES:
            raise LimitError(
                f"abs, min and max are past the limit on cases, {input_limits.CASES}; use fewer "
                "where a greater abs or max, or a smaller min, may be an advantage, or fix their "
                "signs by bounds"
            )
        for piece in reversed(kink.pieces):
            rows = tuple(_conditions(part, kink, piece, len(conditions)))
            pending.append((_written(part, {kink: piece}).adding(*rows), conditions + rows))
    return found


def _independent(program: Program) -> list[Kink]:
    """Some outermost abs, min and max that share no symbol, and whose cases therefore multiply."""
    found, taken = [], set[sp.Symbol]()
    for node in sp.preorder_traversal(program.exprs):
        if isinstance(node, Kink) and taken.isdisjoint(node.free_symbols):
            found.append(node)
            taken |= node.free_symbols
    return found


def _conditions(program: Program, kink: Kink, piece: sp.Expr, count: int) -> Iterator[Row]:
    names = {row.name for row in program.rows}
    for k, other in enumerate((p for p in kink.pieces if p != piece), count + 1):
        excess = other if isinstance(kink, Abs) else kink.direction * (other - piece)
        yield Row(fresh(f"condition {k}", names), excess)


def _written(program: Program, values: dict[sp.Expr, sp.Expr]) -> Program:
    """The program with these formulas put in, and the domain that it had: x/|x| excludes 0."""
    shown = (restriction for expr in program.exprs for restriction in restrictions_of(expr))
    restrictions = tuple(dict.fromkeys((*program.restrictions, *shown)))
    return replace(program, restrictions=restrictions).substituted(values)


def _simplified(program: Program, parameters: Box) -> tuple[Program, Box]:
    """The program with u² for |u|² and without the pieces that can't count; and its box."""
    while True:
        program = DomainRows.apply(program).target
        box = {x: ends for x, ends in program.box.items() if ends[0] <= ends[1]} | {**parameters}
        values = {}
        for part in sp.Tuple(*program.exprs).atoms(Kink, sp.Pow):
            if part.is_Pow and isinstance(part.base, Abs) and part.exp.is_even:
                values[part] = part.base.args[0] ** part.exp
            elif isinstance(part, Kink) and len(kept := _rivals(part, box)) < len(part.pieces):
                values[part] = part.func(*kept) if kept[1:] else kept[0]
        if not values:
            return program, box
        program = _written(program, values)


def _rivals(kink: Kink, box: Box) -> list[sp.Expr]:
    """The pieces that may be the extreme one somewhere in the box."""
    ends = {piece: range_of(kink.direction * piece, box) for piece in kink.pieces}
    leader = max(ends, key=lambda piece: ends[piece])
    return [piece for piece in ends if piece == leader or ends[piece][1] > ends[leader][0]]
