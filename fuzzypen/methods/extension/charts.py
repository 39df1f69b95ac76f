"""A change of level, under which the cuts of one stretch are simple formulas on [0, 1].

The parametric engine runs over [0, 1], and is exact only for rational functions. So a stretch
between two kinks is drawn out to that interval, through a quantity in which its cuts are rational:
α itself, √α, √(1 − α), or a gaussian's radius √(−2 ln α). The radius is infinite at α = 0, which
leaves a pole at the engine's level 0.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine.parametric import CriticalRegion
from fuzzypen.engine.program import Program
from fuzzypen.fuzzy.levels import RADIUS, value_at
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.fuzzy.shapes import Ends, common_stretches

_S = sp.Dummy("s", positive=True)
_SCALES = (
    (alpha, _S),
    (RADIUS, sp.exp(-(_S**2) / 2)),
    (sp.sqrt(alpha), _S**2),
    (sp.sqrt(1 - alpha), 1 - _S**2),
)
"""Each quantity s as a formula in α, and α as a formula in s."""


@dataclass(frozen=True)
class Chart:
    """`cuts` are formulas in the engine's level, along which s runs from `first` to `last`.

    `scale` is s as a formula in the true α, and `level` its inverse.
    """

    cuts: Mapping[FuzzyNumber, Ends]
    scale: sp.Expr
    level: sp.Expr
    first: sp.Expr
    last: sp.Expr

    def restored(self, regions: Sequence[CriticalRegion]) -> list[CriticalRegion]:
        """Regions that the engine found, in terms of the true α."""
        if self.first is sp.oo:
            inverse = {alpha: 1 / (_S - self.last + 1)}
        else:
            inverse = {alpha: (_S - self.first) / (self.last - self.first)}

        @cache
        def formula(expr: sp.Expr) -> sp.Expr:
            return _factored(expr.xreplace(inverse)).xreplace({_S: self.scale})

        def true_level(level: sp.Expr) -> sp.Expr:
            s = value_at(_sweep(self.first, self.last), level)
            return self.level.xreplace({_S: sp.expand(s if s.has(sp.CRootOf) else sp.radsimp(s))})

        @cache
        def true_program(program: Program) -> Program:
            parts = {part for e in program.exprs for part in _coefficients(e)}
            return program.substituted({p: sp.expand(formula(p)) for p in (alpha, *parts)})

        return [
            replace(
                region,
                start=true_level(region.start),
                stop=true_level(region.stop),
                value=formula(region.value),
                x=tuple(map(formula, region.x)),
                path=tuple(map(formula, region.path)),
                program=region.program and true_program(region.program),
            )
            for region in regions
        ]


def _factored(expr: sp.Expr) -> sp.Expr:
    if not expr.has(_S):
        return expr
    return (
        sp.factor(expr) if expr.is_rational_function(_S) else expr.func(*map(_factored, expr.args))
    )


def _coefficients(expr: sp.Expr) -> Iterator[sp.Expr]:
    """The largest parts that depend on α alone."""
    if expr.free_symbols == {alpha}:
        yield expr
    else:
        yield from (part for arg in expr.args for part in _coefficients(arg))


def _sweep(first: sp.Expr, last: sp.Expr) -> sp.Expr:
    return last - 1 + 1 / alpha if first is sp.oo else first + (last - first) * alpha


def charts(numbers: Sequence[FuzzyNumber]) -> Iterator[Chart]:
    """One for each stretch in which no number has a kink, from α = 0 upwards."""
    for start, stop, cuts in common_stretches([number.shape for number in numbers]):
        ends = [end for cut in cuts for end in cut]
        fitting = (
            (scale, level)
            for scale, level in _SCALES
            if all(end.xreplace({alpha: level}).is_rational_function(_S) for end in ends)
        )
        scale, level = next(fitting, _SCALES[0])
        first, last = value_at(scale, start), value_at(scale, stop)
        swept = {
            end: sp.expand(end.xreplace({alpha: level}).xreplace({_S: _sweep(first, last)}))
            for end in ends
        }
        local = {n: (swept[low], swept[high]) for n, (low, high) in zip(numbers, cuts, strict=True)}
        yield Chart(local, scale, level, first, last)


def joined(regions: Sequence[CriticalRegion]) -> tuple[CriticalRegion, ...]:
    """Regions in rising order, with neighbours made one where the same formulas serve both."""
    found: list[CriticalRegion] = []
    for region in regions:
        last = found[-1] if found else None
        if last is None or last.stop != region.start or (last.open_stop and region.open_start):
            found.append(region)
        elif (last.status, last.value, last.x) == (region.status, region.value, region.x):
            path = last.path if last.path == region.path else ()
            # Where the programs differ, no single one can be named.
            same = last.program == region.program or last.start == last.stop
            if same or not last.x:
                found[-1] = replace(region, start=last.start, open_start=last.open_start, path=path)
            else:
                found.append(region)
        elif last.start == last.stop and not region.open_start:
            found[-1] = region
        elif region.start != region.stop or last.open_stop:
            found.append(region)
    return tuple(found)
