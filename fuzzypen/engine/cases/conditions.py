"""Conditions on letters, and the short equivalent form of one that a person would write.

A condition is rewritten as a union of sign cells of the polynomials in it, with radicals cleared.
Each cell is widened, by dropping or weakening one sign at a time, while it is proved to stay inside
the condition. So the result is proved equivalent, and is only as short as this search finds.
"""

import contextlib
import random
from collections.abc import Callable, Iterable, Iterator, Sequence

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from fuzzypen.expressions.domains import DomainCondition, domain_of
from fuzzypen.expressions.nonsmooth import Kink
from fuzzypen.numerics.assumptions import SIGNS, Assumptions, Values, holds
from fuzzypen.numerics.comparisons import Undecided, compare

_MOST_CELLS, _SECONDS, _DRAWS, _SAMPLES = 12, 0.5, 300, 30
_OPERATORS = {frozenset(signs): name for name, signs in SIGNS.items()}

T = sp.Dummy("t")
"""The parameter of a curve that runs off."""

Cell = dict[sp.Expr, frozenset[int]]
"""The signs that each of some formulas may have."""


def relation(expr: sp.Expr, operator: str) -> Boolean:
    """`expr operator 0`, which is evaluated only if `expr` is a number."""
    if expr.is_number:
        with contextlib.suppress(Undecided):
            return sp.S(expr.is_real is not False and compare(expr, sp.S.Zero) in SIGNS[operator])
        if not expr.is_finite:
            return sp.false
    return sp.Rel(expr, 0, operator, evaluate=False)


def stated(conditions: Iterable[DomainCondition]) -> Boolean:
    """All of these."""
    return sp.And(*(relation(inner, operator) for inner, operator in conditions))


def defined(*exprs: sp.Expr) -> Boolean:
    """That the expressions have real values."""
    return stated(condition for expr in exprs for condition in domain_of(expr))


def eventually(expr: sp.Expr, operator: str) -> Boolean:
    """That a ratio of polynomials in `T` stands so to 0 for all large `T`, or tends to -oo."""
    top, bottom = sp.together(expr).as_numer_denom()
    if not (top.is_polynomial(T) and bottom.is_polynomial(T)):
        return sp.false
    lead, degree = sp.Poly(bottom, T).LC(), sp.degree(bottom, T)
    terms = [sp.factor(c / lead) for c in reversed(sp.Poly(top, T).all_coeffs())]
    if operator == "-oo":
        terms, operator = terms[degree + 1 :], "<"
    found = relation(terms[0], operator) if terms else sp.false
    for c in terms[1:]:
        found = (relation(c, operator) & relation(c, "!=")) | (relation(c, "==") & found)
    return found & relation(lead, "!=")


def polynomials_of(condition: Boolean, known: Assumptions) -> list[sp.Expr]:
    """The factors whose signs decide it, less those whose sign is known; the simplest first."""
    found = {p for atom in condition.atoms(Relational) for p in _factors(atom.lhs - atom.rhs)}
    return sorted((p for p in found if len(known.signs(p)) > 1), key=_length)


def _length(expr: sp.Expr) -> tuple[int, object]:
    return sp.count_ops(expr), sp.default_sort_key(expr)


def _factors(expr: sp.Expr) -> Iterator[sp.Expr]:
    """The sign of A + B·ⁿ√C follows from those of A, B, C and Aⁿ ∓ BⁿC."""
    for part in sp.together(expr).as_numer_denom():
        for base, _ in map(sp.Expr.as_base_exp, sp.Mul.make_args(sp.factor(sp.expand(part)))):
            roots = {p for p in base.atoms(sp.Pow) if p.exp.is_Rational and p.exp.q > 1}
            if not base.free_symbols:
                continue
            if not (base.is_Add and any(root.free_symbols for root in roots)):
                if base.is_Mul:
                    yield from _factors(base)
                else:
                    yield -base if base.could_extract_minus_sign() else base
                continue
            groups: dict[sp.Expr, sp.Expr] = {}
            for term in base.args:
                root = sp.Mul(*(factor for factor in sp.Mul.make_args(term) if factor in roots))
                groups[root] = groups.get(root, 0) + term / root
            if len(groups) != 2 or any(c.atoms(sp.Pow) & roots for c in groups.values()):
                yield base
                continue
            (a, first), (b, second) = groups.items()
            degree = sp.ilcm(1, *(root.exp.q for root in roots))
            norm = (a * first) ** degree - (-b * second) ** degree
            for other in (first, second, norm, *(root.base for root in roots)):
                yield from _factors(other)


def random_samples(letters: Sequence[sp.Symbol], known: Assumptions) -> Iterator[Values]:
    """Fractions of several sizes, which are unlikely to lie on a boundary between cases."""
    chance, count = random.Random(0), 0
    sides = {a: sorted(known.signs(a) - {0}) or [0] for a in letters}
    for _ in range(_DRAWS):
        sizes = (
            sp.Rational(chance.randint(2, 40), chance.choice((1, 3, 7, 11, 41))) for _ in letters
        )
        sample = {a: chance.choice(sides[a]) * size for a, size in zip(letters, sizes, strict=True)}
        if all(holds(condition, sample) for condition in known.conditions):
            yield sample
            if (count := count + 1) == _SAMPLES:
                return


def cell_at(formulas: Iterable[sp.Expr], values: Values) -> Cell:
    """The signs at these values, of the formulas that have one there."""
    cell = {}
    for formula in formulas:
        with contextlib.suppress(Undecided):
            cell[formula] = frozenset({compare(formula.xreplace(values), sp.S.Zero)})
    return cell


def condition_of(cell: Cell) -> Boolean:
    """The cell as a condition."""
    return sp.And(*(relation(formula, _OPERATORS[signs]) for formula, signs in cell.items()))


def simplified(
    condition: Boolean, known: Assumptions, sample: Values | None = None, taken: Boolean = sp.false
) -> Boolean:
    """An equivalent condition under the assumptions, in polynomials where it can be.

    It may leave out parts on which `taken` holds.

    >>> a, b = sp.symbols("a b")
    >>> simplified((sp.sqrt(a / b) <= 3) & (a * b >= 0), Assumptions([a > 0, b > 0]))
    a <= 9*b
    """
    condition = cleared(condition.xreplace({a: _by_pieces(a) for a in condition.atoms(Relational)}))
    letters, cells = sorted(condition.free_symbols, key=str), list[Cell]()
    formulas = polynomials_of(condition, known)
    whole = sorted({atom.lhs - atom.rhs for atom in condition.atoms(Relational)}, key=_length)

    apart = sp.And(*(relation(formula, "!=") for formula in formulas))
    sample = sample if sample and holds(apart, sample) else None

    def is_inside(cell: Cell) -> bool:
        return known.rule_out(condition_of(cell), ~condition, seconds=_SECONDS)

    with contextlib.suppress(Undecided):
        while len(cells) <= _MOST_CELLS:
            rest = (~condition_of(cell) for cell in cells)
            values = sample or _example(known.where(condition, *rest), letters, apart)
            if values is None:
                return _written(_apart(_needed(cells, known), known, taken), known)
            cell, sample = cell_at(formulas, values), None
            if not is_inside(cell) and not is_inside(cell := cell | cell_at(whole, values)):
                break
            wide = _weakened(_shortened(cell, is_inside), is_inside, known)
            if not known.rule_out(condition, ~condition_of(wide), seconds=_SECONDS):
                # A sign that the strict ones imply may be needed before they can be weakened.
                other = _shortened(_weakened(cell, is_inside, known), is_inside)
                if known.rule_out(condition_of(wide), ~condition_of(other), seconds=_SECONDS):
                    wide = other if len(other) <= len(wide) + 1 else wide
            cells.append(wide)
    return condition


def _by_pieces(atom: Relational) -> Boolean:
    """A comparison of an abs, min or max with its own piece, in pieces: a = |a| is a ≥ −a."""
    gap = atom.lhs - atom.rhs
    for kink in sorted(gap.atoms(Kink), key=_length):
        for piece in kink.pieces:
            if (factor := sp.cancel(gap / (kink - piece))).is_Rational:
                leads = [kink.direction * (piece - other) for other in kink.pieces]
                chosen = sp.And(*(relation(lead, ">=") for lead in leads))
                beaten = sp.Or(*(relation(lead, "<") for lead in leads))
                equal, apart = (
                    relation(v, atom.rel_op) for v in (sp.S.Zero, factor * kink.direction)
                )
                return (chosen & equal) | (beaten & apart)
    return atom


def cleared(condition: Boolean) -> Boolean:
    """With no divisions. It is the same condition if it says that its divisors aren't 0."""

    def whole(atom: Relational) -> Boolean:
        top, bottom = sp.together(atom.lhs - atom.rhs).as_numer_denom()
        return relation(top if atom.rel_op in ("==", "!=") else top * bottom, atom.rel_op)

    return condition.xreplace({atom: whole(atom) for atom in condition.atoms(Relational)})


def _example(known: Assumptions, letters: Sequence[sp.Symbol], wish: Boolean) -> Values | None:
    """A value off the boundaries if there is one, since its cell widens the furthest."""
    with contextlib.suppress(Undecided):
        if found := known.example(letters, wish, seconds=_SECONDS):
            return found
    return known.example(letters)


def _shortened(cell: Cell, is_inside: Callable[[Cell], bool]) -> Cell:
    """Drop the longest formulas first, in runs that double while they can be spared."""
    waiting, run = list(cell), 1
    while waiting:
        tried = waiting[-run:]
        if is_inside(wider := {p: signs for p, signs in cell.items() if p not in tried}):
            cell, waiting, run = wider, waiting[:-run], 2 * run
        else:
            waiting, run = waiting[: -1 if run == 1 else None], 1
    return cell


def _weakened(cell: Cell, is_inside: Callable[[Cell], bool], known: Assumptions) -> Cell:
    """Allow each formula a second sign, where that adds points: the longest first, and 0 first."""
    for formula in reversed(list(cell)):
        for side in sorted({-1, 0, 1} - cell[formula], key=abs):
            added = {**cell, formula: frozenset({side})}
            if is_inside(added) and not known.rule_out(condition_of(added), seconds=_SECONDS):
                cell = {**cell, formula: cell[formula] | {side}}
                break
    return cell


def _needed(cells: list[Cell], known: Assumptions) -> list[Cell]:
    for cell in cells[:-1]:
        others = [other for other in cells if other is not cell]
        if known.rule_out(
            condition_of(cell), *(~condition_of(o) for o in others), seconds=_SECONDS
        ):
            cells = others
    return cells


def _apart(cells: list[Cell], known: Assumptions, taken: Boolean) -> Iterator[Cell]:
    """Each cell, the shortest first, less the signs at which it only repeats what went before."""
    for cell in sorted(cells, key=len):
        yield (cell := _trimmed(cell, known, taken))
        taken |= condition_of(cell)


def _trimmed(cell: Cell, known: Assumptions, taken: Boolean) -> Cell:
    for formula, signs in cell.items() if taken != sp.false else ():
        for side in sorted(signs, key=abs) if len(signs) > 1 else ():
            part = condition_of({**cell, formula: frozenset({side})})
            if known.rule_out(part, ~taken, seconds=_SECONDS):
                cell = {**cell, formula: signs - {side}}
                break
    return cell


def _written(cells: Iterable[Cell], known: Assumptions) -> Boolean:
    return sp.Or(*(sp.And(*(_balanced(p, s, known) for p, s in cell.items())) for cell in cells))


def _balanced(formula: sp.Expr, signs: frozenset[int], known: Assumptions) -> Boolean:
    """The relation with its terms on the two sides that read the shortest, and no leading minus."""
    terms = sp.Add.make_args(formula)
    splits = [[t for t in terms if not t.could_extract_minus_sign()]]
    splits += [[t for t in terms if t.has(a)] for a in sorted(formula.free_symbols, key=str)]
    written = []
    for left in (sp.Add(*split) for split in splits):
        for side in (1, -1):
            a, b = (sp.factor_terms(side * part) for part in (left, left - formula))
            own = frozenset(side * s for s in signs)
            if a.is_number or (b.is_Symbol and not a.is_Symbol):
                a, b, own = b, a, frozenset(-s for s in own)
            size, rest = a.as_coeff_Mul()
            if b.is_number and size > 0:
                a, b = rest, b / size
            minus = sum(part.could_extract_minus_sign() and not part.is_number for part in (a, b))
            negative = sum(known.signs(part) == {-1} for part in (a, b) if not part.is_number)
            cost = sp.count_ops(a) + sp.count_ops(b) * (not b.is_number) + 2 * (minus + negative)
            cost -= 3 * (a.is_Symbol and not b.has(a))
            written.append((cost, sp.Rel(a, b, _OPERATORS[own], evaluate=False)))
    return min(written, key=lambda pair: pair[0])[1]
