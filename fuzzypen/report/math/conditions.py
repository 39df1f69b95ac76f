"""Conditions as a person writes them: two bounds on one quantity are a chain."""

from collections.abc import Callable, Iterator
from itertools import combinations

import sympy as sp

from fuzzypen.report.math import notation as n
from fuzzypen.report.math.notation import Node

_Math = Callable[[sp.Basic], Node]


def joined(condition: sp.And | sp.Or, math: _Math) -> Node:
    """The parts with "and" or "or" between them, in brackets where the two words meet."""
    is_and = isinstance(condition, sp.And)
    parts = sorted(
        condition.args, key=lambda p: (len(p.free_symbols), sorted(map(str, p.free_symbols)))
    )
    shown = {part: math(part) for part in parts}
    for pair in combinations(parts, 2) if is_and else ():
        if all(part in shown for part in pair) and (chain := next(_chains(pair, math), None)):
            shown[sp.And(*pair)] = chain
            parts[parts.index(pair[0])] = sp.And(*pair)
            del shown[pair[0]], shown[pair[1]]
    items: list[Node] = []
    for node in (shown[part] for part in parts if part in shown):
        mixed = isinstance(node, n.MathRow) and (n.AND in node.items or n.OR in node.items)
        items += [n.AND if is_and else n.OR, n.Fence(node) if mixed else node]
    return n.row(*items[1:])


def _chains(pair: tuple[sp.Basic, sp.Basic], math: _Math) -> Iterator[Node]:
    """Each way of writing two inequalities as low ≤ middle ≤ high, where a side is the middle."""
    if not all(isinstance(part, sp.Lt | sp.Le | sp.Gt | sp.Ge) for part in pair):
        return
    for middle in (side.as_coeff_Mul()[1] for part in pair for side in part.args):
        ends = {}
        for part in pair if middle.free_symbols else ():
            rest, slope = (part.lts - part.gts).as_independent(*middle.free_symbols, as_Add=True)
            if (slope := slope / middle).is_Rational and slope:
                ends[slope.p > 0] = math(-rest / slope), n.Sign("≤" if "=" in part.rel_op else "<")
        if len(ends) == 2:
            yield n.row(*ends[False], math(middle), *ends[True][::-1])
