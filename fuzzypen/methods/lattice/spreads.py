"""The spreads of the solution, without solving in the fuzzy symbols.

Every lattice operation joins spreads, so xⱼ(μ) has the join of the coefficients in its formula.
Those can be read off the sparsity pattern of the equations ∇f + Σ uᵢ∇gᵢ = 0 and gᵢ = uᵢ/(2wμ): a
bipartite matching gives each unknown an equation, and a transitive closure gives all the equations
that it depends on.
"""

import functools
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from fuzzypen.core.sums import Side, terms_of
from fuzzypen.fuzzy.lattice import Lattice, join, lattice
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.assembly import symbols_in
from fuzzypen.model.problem import Problem


@dataclass(frozen=True)
class Spreads:
    """Of each variable, of each row's and the objective's own coefficients, and of the optimum."""

    x: Mapping[sp.Symbol, Lattice]
    rows: Mapping[str, Lattice]
    objective: Lattice
    value: Lattice


def spreads_of(problem: Problem, violated: Collection[str]) -> Spreads:
    """The spreads of x, of the rows and of f, when the rows in `violated` are penalised."""
    # Like literals share their shape, and few of the shapes differ in their spreads.
    shapes = {id(n.shape): n.shape for n in problem.fuzzy_numbers}
    places: dict[Lattice, int] = {}
    place = {
        key: places.setdefault(lattice(shape).at(sp.S.Zero), len(places))
        for key, shape in shapes.items()
    }
    forms = list(places)
    of_places = functools.cache(lambda found: join(forms[k] for k in found))

    def joined(symbols: Iterable[object]) -> Lattice:
        return of_places(frozenset(place[id(s.shape)] for s in symbols if type(s) is FuzzyNumber))

    rows = {c.name: joined(symbols_in(c._sides)) for c in problem.constraints if not c.is_bound}
    equations: dict[object, list[object]] = {x: [] for x in problem.variables}
    for x, symbols in _derivatives(problem.objective._side, problem):
        equations[x] += symbols
    for c in problem.constraints:
        if c.name in violated:
            equations[c.name] = [c.name, *symbols_in(c._sides)]
            for x, symbols in (d for side in c._sides for d in _derivatives(side, problem)):
                equations[x] += c.name, *symbols
    index = {unknown: k for k, unknown in enumerate(equations)}
    own = [joined(symbols) for symbols in equations.values()]
    reach = _dependencies([sorted({index[s] for s in e if s in index}) for e in equations.values()])
    by_reach = {
        mask: join({spread for k, spread in enumerate(own) if mask >> k & 1})
        for mask in set(reach[: len(problem.variables)])
    }
    x = {variable: by_reach[reach[index[variable]]] for variable in problem.variables}
    inside = problem.objective._side.free_symbols
    objective = joined(inside)
    return Spreads(x, rows, objective, join({objective, *(x[v] for v in x if v in inside)}))


def _derivatives(side: Side, problem: Problem) -> Iterator[tuple[sp.Symbol, Iterable[sp.Symbol]]]:
    """Each variable of each term, with the symbols in the term's derivative by it."""
    for factors, _ in terms_of(side):
        term = None if all(factor.is_Atom for factor in factors) else sp.Mul(*factors)
        for x in factors if term is None else term.free_symbols:
            if x.is_Symbol and not (type(x) is FuzzyNumber or x in problem.letters):
                others = [f for f in factors if f is not x]
                yield x, others if term is None else term.diff(x).free_symbols


def _dependencies(unknowns_of: Sequence[Sequence[int]]) -> list[int]:
    """For each unknown, the bit mask of the equations that go into its solution."""
    size = len(unknowns_of)
    equation_of: dict[int, int] = {}
    for equation in range(size):
        _augment(equation, unknowns_of, equation_of)
    reach = []
    for unknown in range(size):
        # An unknown that no equation fixes is left to all the equations that hold it.
        holders = (k for k in range(size) if unknown in unknowns_of[k])
        own = [equation_of[unknown]] if unknown in equation_of else holders
        reach.append(sum(1 << k for k in own))
    depends = [0] * size
    for equation, unknowns in enumerate(unknowns_of):
        for unknown in unknowns:
            depends[equation] |= reach[unknown]
    for k in range(size):
        depends = [mask | depends[k] if mask >> k & 1 else mask for mask in depends]
    for unknown, direct in enumerate(reach):
        while direct:
            reach[unknown] |= depends[direct.bit_length() - 1]
            direct ^= 1 << direct.bit_length() - 1
    return reach


def _augment(first: int, unknowns_of: Sequence[Sequence[int]], equation_of: dict[int, int]) -> None:
    """Match one more equation with an unknown, by a shortest augmenting path if there is one."""
    reached_from: dict[int, tuple[int, int | None]] = {}
    queue: list[tuple[int, int | None]] = [(first, None)]
    for equation, given_up in queue:
        for unknown in unknowns_of[equation]:
            if unknown in reached_from:
                continue
            reached_from[unknown] = equation, given_up
            if unknown not in equation_of:
                free: int | None = unknown
                while free is not None:
                    equation_of[free], free = reached_from[free]
                return
            queue.append((equation_of[unknown], unknown))
