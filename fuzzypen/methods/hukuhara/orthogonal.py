"""The two ends of a constraint as Σ qᵢ(α)·rᵢ(x), with as few and as simple qᵢ as can be.

Each term in x has a pair of functions of α for its coefficient. Row reduction picks a basis of
those pairs, and Gram–Schmidt makes it orthogonal under the integral of both ends over α.
"""

import contextlib
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import sympy as sp
from flint import arb_mat, fmpq, fmpq_mat

from fuzzypen.core.symbols import alpha
from fuzzypen.errors import ProblemError
from fuzzypen.fuzzy.integrals import integral
from fuzzypen.fuzzy.levels import samples
from fuzzypen.methods.hukuhara.ends import BothEnds
from fuzzypen.numerics.reals import ball, from_fmpq, to_fmpq


class Part(NamedTuple):
    """One qᵢ with its rᵢ."""

    factor: BothEnds
    row: sp.Expr


def basis_parts(both: BothEnds) -> list[Part]:
    """The parts whose factors are the first coefficients that are independent as written."""
    keys = [(k, f) for k, segment in enumerate(both.segments) for f in segment.terms]
    columns: dict[sp.Expr, list[fmpq]] = defaultdict(lambda: [fmpq(0)] * len(keys))
    for i, (k, function) in enumerate(keys):
        expanded = sp.expand(both.segments[k].terms[function])
        for term, number in expanded.as_coefficients_dict().items():
            columns[term][i] += to_fmpq(number)
    terms = sorted(columns, key=lambda t: (not t.free_symbols, sp.default_sort_key(t)))
    reduced, rank = fmpq_mat([columns[term] for term in terms]).transpose().rref()
    parts = []
    for shares in reduced.tolist()[:rank]:
        pivot = columns[next(term for term, share in zip(terms, shares, strict=True) if share)]
        exprs = [sp.S.Zero] * len(both.segments)
        for (k, function), number in zip(keys, pivot, strict=True):
            exprs[k] += from_fmpq(number) * function
        row = sp.Add(*(from_fmpq(c) * term for term, c in zip(terms, shares, strict=True) if c))
        parts.append(Part(_with_exprs(both, exprs), row))
    return parts


def orthogonal(parts: list[Part]) -> list[tuple[Part, sp.Rational]] | None:
    """The same sum with orthogonal factors, each with the integral of its ends' squares.

    A factor's ends have the mean 1 where that is simple, so that its row is the mean of the ends.
    The result is None unless the integrals are rational, as the engine's weights must be.
    """
    factors, rows, norms = list[BothEnds](), [part.row for part in parts], list[sp.Expr]()
    with contextlib.suppress(ProblemError):
        for rest, row in parts:
            for k, (factor, norm) in enumerate(zip(factors, norms, strict=True)):
                if not (share := _inner(rest, factor) / norm).is_Rational:
                    return None
                pairs = zip(rest.segments, factor.segments, strict=True)
                rest = _with_exprs(rest, [a.expr - share * b.expr for a, b in pairs])
                rows[k] += share * row
            factors.append(rest)
            norms.append(_inner(rest, rest))
            if not (norms[-1].is_Rational and norms[-1]):
                return None
        return [*map(_scaled, factors, rows, norms)]
    return None


def _scaled(factor: BothEnds, row: sp.Expr, norm: sp.Expr) -> tuple[Part, sp.Rational]:
    mean = sp.expand(sp.Add(*(integral(s.expr, s.start, s.stop) for s in factor.segments))) / 2
    scale = mean if mean.is_Rational and mean else sp.S(-1 if mean.is_negative else 1)
    scaled = _with_exprs(factor, [segment.expr / scale for segment in factor.segments])
    return Part(scaled, scale * row), norm / scale**2


def are_independent(parts: list[Part]) -> bool:
    """Whether the factors are proved linearly independent, by their values at some levels."""
    values = arb_mat(
        [
            [
                ball(segment.expr.xreplace({alpha: level}))
                for segment in part.factor.segments
                for level in samples(segment.start, segment.stop)[-31::3]
            ]
            for part in parts
        ]
    )
    return bool((values * values.transpose()).det() > 0)


def _inner(first: BothEnds, second: BothEnds) -> sp.Expr:
    pairs = zip(first.segments, second.segments, strict=True)
    return sp.expand(sp.Add(*(integral(a.expr * b.expr, a.start, a.stop) for a, b in pairs)))


def _with_exprs(both: BothEnds, exprs: list[sp.Expr]) -> BothEnds:
    return BothEnds(tuple(replace(s, expr=e) for s, e in zip(both.segments, exprs, strict=True)))
