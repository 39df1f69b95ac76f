"""The crisp programs whose least minimum is the best case, or whose greatest is the worst.

A monotone coefficient takes one end of its cut. For one that enters as a product p·φ(x):

- Best case. Each x may choose its own p, so the product ranges between its values at the two ends
  (Oettli and Prager's description, for an equality). There is one program for each sign of φ.
- Worst case, for a convex program with linear rows. By duality the worst p does the most harm at
  the optimum, so the product is its centre plus its radius times |φ|. Which way is harmful depends
  on a multiplier, and there is one program for each sign of that (Rohn's, for an equality).

Any other coefficient stays in the programs as an open symbol. So do the right sides in the worst
case of a linear program that is large, or has many: `worst_curve` seeks their corner directly.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import sympy as sp

from fuzzypen.core.deferred import changed
from fuzzypen.core.sums import expr_of
from fuzzypen.core.symbols import fresh
from fuzzypen.engine.parametric import TEXTBOOK_SIZE, as_box_program, is_convex
from fuzzypen.engine.program import Program, Row
from fuzzypen.expressions.coefficients import linear_terms
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.extension.monotonicity import Family, PlaceWeights
from fuzzypen.runtime.budget import Budget

K = TypeVar("K")
Cuts = Mapping[FuzzyNumber, tuple[sp.Expr, sp.Expr]]
ProductRange = tuple[sp.Expr | None, sp.Expr | None]
"""The least and the greatest value that a sum of products may take; None for no limit."""

MOST_SIGNS = 8


@dataclass(frozen=True)
class EndPrograms:
    """The end is the extreme minimum over `programs`, and over the cuts of the `open` numbers."""

    programs: tuple[Program, ...]
    open: Cuts
    worst: bool


def monotone_ends(family: Family, level: sp.Expr, worst: bool) -> tuple[Program, Cuts]:
    """The program with each monotone or crisp coefficient at its end, and the others' cuts."""
    chosen, cuts = {}, {}
    for number, role in family.roles.items():
        low, high = number.cut(level)
        if role.direction or low == high:
            chosen[number] = high if (role.direction > 0) == worst else low
        else:
            cuts[number] = low, high
    return family.program.substituted(chosen), cuts


def end_programs(family: Family, level: sp.Expr, worst: bool, budget: Budget) -> EndPrograms | None:
    """Reduce the best or the worst case to crisp programs, by the rules in the module's docstring.

    `level` is a number, or the symbol α. The result is None if there are too many signs to try,
    or if a coefficient can't be treated as a variable.
    """
    program, cuts = monotone_ends(family, level, worst)
    if not all(map(family.can_be_variable, cuts)):
        return None
    variables = set(program.variables)
    products = {
        number: cut
        for number, cut in cuts.items()
        if (factor := family.roles[number].factor) is not None
        and not (worst and linear_terms(factor, variables) is None)
    }
    sides = {n: cut for n, cut in products.items() if sp.S(family.roles[n].factor).is_number}
    many = len(variables) > TEXTBOOK_SIZE or len(_groups(family, sides)) > MOST_SIGNS
    if worst and sides and many and len(products) == len(cuts):
        others = {number: cut for number, cut in products.items() if number not in sides}
        found = _by_signs(family, program, cuts, others, worst, budget)
        if found and len(found.open) == len(sides) and as_box_program(found.programs[0], sides):
            return found
    return _by_signs(family, program, cuts, products, worst, budget)


def _by_signs(
    family: Family, program: Program, cuts: Cuts, products: Cuts, worst: bool, budget: Budget
) -> EndPrograms | None:
    """One program for each sign that the `products` need. The other `cuts` stay open."""
    rest = {number: cut for number, cut in cuts.items() if number not in products}
    if not products:
        return EndPrograms((program,), rest, worst)
    bare = program.substituted(dict.fromkeys(products, sp.S.Zero))
    if worst and not is_always_convex(bare, rest, budget):
        return EndPrograms((program,), cuts, worst)
    programs = (_worst_programs if worst else _best_programs)(family, bare, products, budget)
    return EndPrograms(programs, rest, worst) if programs else None


def corners(cuts: Cuts) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """Every way of putting each coefficient at one end of its cut."""
    return (dict(zip(cuts, ends, strict=True)) for ends in itertools.product(*cuts.values()))


def is_always_convex(program: Program, cuts: Cuts, budget: Budget) -> bool:
    """Whether the rows are linear and the objective convex, for all coefficients in these cuts."""
    variables = set(program.variables)
    curved = {p: cut for p, cut in cuts.items() if program.objective.has(p)}
    # A curvature that is affine in each coefficient is a mixture of those at the corners.
    linear = [row.expr for row in program.rows] + [program.objective.diff(p, 2) for p in curved]
    if len(curved) > MOST_SIGNS or any(linear_terms(expr, variables) is None for expr in linear):
        return False
    alone = replace(program, rows=tuple(r for r in program.rows if not r.expr.has(FuzzyNumber)))
    return all(is_convex(alone.substituted(corner), budget) for corner in corners(curved))


def lifted(program: Program, cuts: Cuts) -> Program:
    """The program in which these coefficients are variables, within their cuts."""
    taken = {program.name, *(s.name for s in (*program.variables, *program.parameters))}
    symbols, rows = {}, list[Row]()
    for number, (low, high) in cuts.items():
        taken.add(name := fresh(number.label or "p", taken))
        symbols[number] = p = sp.Symbol(name)
        pair = Row(f"{p} from below", low - p), Row(f"{p} from above", p - high)
        rows += (row for row in pair if not row.expr.has(-sp.oo))
    return program.substituted(symbols).adding(*rows, variables=(*symbols.values(),))


def _signs(keys: Iterable[K]) -> Iterator[dict[K, int]]:
    distinct = list(dict.fromkeys(keys))
    if len(distinct) <= MOST_SIGNS:
        for signs in itertools.product((1, -1), repeat=len(distinct)):
            yield dict(zip(distinct, signs, strict=True))


def _primitive(factor: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """A rational scale and the rest, such that multiples of one factor have the same rest."""
    scale, rest = factor.as_content_primitive()
    return (-scale, -rest) if rest.could_extract_minus_sign() else (scale, rest)


def _groups(family: Family, products: Cuts) -> dict[PlaceWeights, list[FuzzyNumber]]:
    groups: dict[PlaceWeights, list[FuzzyNumber]] = {}
    for number in products:
        groups.setdefault(family.roles[number].weights, []).append(number)
    return groups


def _best_programs(
    family: Family, bare: Program, products: Cuts, budget: Budget
) -> tuple[Program, ...]:
    roles = family.roles
    unsigned = {p: _primitive(roles[p].factor) for p in products if not roles[p].factor_sign}
    programs = []
    for signs in _signs(rest for _, rest in unsigned.values()):
        budget.check()
        sums: dict[PlaceWeights, ProductRange] = {}
        for weights, numbers in _groups(family, products).items():
            terms = []
            for p in numbers:
                sign = roles[p].factor_sign or signs[unsigned[p][1]] * int(sp.sign(unsigned[p][0]))
                terms.append([end * roles[p].factor for end in products[p][::sign]])
            low, high = (sp.Add(*column) for column in zip(*terms, strict=True))
            sums[weights] = low, low if roles[numbers[0]].one_sided else high
        programs.append(_with_products(bare, sums))
    return tuple(programs)


def _worst_programs(
    family: Family, bare: Program, products: Cuts, budget: Budget
) -> tuple[Program, ...]:
    roles, groups = family.roles, _groups(family, products)
    signed = {w for w, numbers in groups.items() if all(roles[p].factor_sign for p in numbers)}
    factors = [roles[p].factor for w, numbers in groups.items() if w not in signed for p in numbers]
    bare, sizes = _with_absolute_values(bare, factors)
    programs = []
    for signs in _signs(w for w, numbers in groups.items() if not roles[numbers[0]].one_sided):
        budget.check()
        sums: dict[PlaceWeights, ProductRange] = {}
        for weights, numbers in groups.items():
            harm, terms = signs.get(weights, 1), []
            for p in numbers:
                (low, high), factor = products[p], roles[p].factor
                if weights in signed:
                    terms.append((high if harm == roles[p].factor_sign else low) * factor)
                else:
                    terms.append(
                        (low + high) / 2 * factor + harm * (high - low) / 2 * sizes[factor]
                    )
            total = sp.Add(*terms)
            pinned = weights in signed or weights not in signs
            sums[weights] = (
                total if pinned or harm > 0 else None,
                total if pinned or harm < 0 else None,
            )
        programs.append(_with_products(bare, sums))
    return tuple(programs)


def _with_absolute_values(
    program: Program, factors: Sequence[sp.Expr]
) -> tuple[Program, dict[sp.Expr, sp.Expr]]:
    """Adds a variable t ≥ |φ| for each factor, and gives what stands for each one's size."""
    added: dict[sp.Expr, sp.Expr] = {}
    sizes = {}
    for factor in factors:
        scale, rest = _primitive(factor)
        if rest.is_number:
            added[rest] = abs(rest)
        elif rest not in added:
            added[rest] = t = program.fresh_symbol(f"t{len(added) + 1}")
            rows = tuple(Row(f"{t} >= {side}", side - t) for side in (rest, -rest))
            program = program.adding(*rows, variables=(t,))
        sizes[factor] = abs(scale) * added[rest]
    return program, sizes


def _with_products(program: Program, sums: Mapping[PlaceWeights, ProductRange]) -> Program:
    """Puts each sum of products back, as a value, as two sides of an equality, or as a variable."""
    exprs, split = program.sides, {}
    added: list[Row] = []
    for weights, (low, high) in sums.items():
        value = low
        if low != high and len(weights) == 1:
            split[weights[0][0]] = low, high
            continue
        if low != high:
            value = z = program.fresh_symbol(f"z{len(added) // 2 + 1}")
            program = program.adding(variables=(z,))
            added += _limits(str(z), -z, low, high)
        for place, weight in weights:
            exprs[place] = expr_of(exprs[place]) + weight * value
    rows: list[Row] = []
    for place, row in enumerate(program.rows, 1):
        if place in split:
            rows += _limits(row.name, expr_of(exprs[place]), *split[place])
        else:
            rows.append(changed(row, expr=exprs[place]))
    return changed(program, objective=exprs[0], rows=(*rows, *added))


def _limits(name: str, rest: sp.Expr, low: sp.Expr | None, high: sp.Expr | None) -> list[Row]:
    """The rows which say that rest + z = 0 for some z from `low` to `high`."""
    sides = ((" from above", 1, low), (" from below", -1, high))
    return [Row(name + words, s * (rest + end)) for words, s, end in sides if end is not None]
