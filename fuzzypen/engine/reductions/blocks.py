"""Splitting a program into blocks that share no variable, and joining their answers."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from fuzzypen.engine.outcome import Optimum, weakest
from fuzzypen.engine.program import Point, Program
from fuzzypen.engine.proofs import Blocks
from fuzzypen.numerics.reals import ball, decimal


def independent_blocks(program: Program) -> list[Program]:
    """The connected components of the graph in which a term or a row joins its variables.

    Their objectives add up to the program's, and its feasible set is the product of theirs.
    """
    terms = sp.Add.make_args(program.objective)
    groups = {x: frozenset([x]) for x in program.variables}
    for expr in (*terms, *(row.expr for row in program.rows)):
        joined = frozenset().union(*(groups[x] for x in expr.free_symbols))
        groups |= dict.fromkeys(joined, joined)
    distinct = list(dict.fromkeys(groups.values()))

    def group_of(expr: sp.Expr) -> frozenset[sp.Symbol]:
        return next((groups[x] for x in expr.free_symbols), distinct[0])

    return [
        replace(
            program,
            variables=tuple(x for x in program.variables if x in group),
            objective=sp.Add(*(term for term in terms if group_of(term) == group)),
            rows=tuple(row for row in program.rows if group_of(row.expr) == group),
        )
        for group in distinct
    ]


def joined(program: Program, blocks: Sequence[Program], parts: Sequence[Optimum]) -> Optimum | None:
    """The verdict on the whole, if each block has a local optimum or one is infeasible."""
    status = weakest(part.status for part in parts)
    if status not in ("global", "local"):
        return next((part for part in parts if part.status == "infeasible"), None)

    def point(pieces: Sequence[Point | None]) -> Point:
        pairs = zip(blocks, pieces, strict=True)
        at = {x: v for block, own in pairs for x, v in zip(block.variables, own or (), strict=True)}
        return tuple(at[x] for x in program.variables)

    xs, u = [part.x for part in parts], {k: v for p in parts for k, v in p.multipliers.items()}
    complete = all(part.multipliers or not b.rows for b, part in zip(blocks, parts, strict=True))
    return Optimum(
        status,
        Blocks(tuple(block.variables for block in blocks), tuple(part.proof for part in parts)),
        point(xs),
        _total([part.objective for part in parts]),
        {row.name: u[row.name] for row in program.rows} | u if complete else {},
        ties=tuple(point([*xs[:k], t, *xs[k + 1 :]]) for k, p in enumerate(parts) for t in p.ties),
    )


def _total(values: Sequence[sp.Expr]) -> sp.Expr:
    """The exact sum, or a `Float` as long as the shortest among the values."""
    bits = min((f._prec for value in values for f in value.atoms(sp.Float)), default=None)
    total = sp.Add(*values)
    return total if bits is None else sp.Float(decimal(ball(total, 2 * bits), bits), precision=bits)
