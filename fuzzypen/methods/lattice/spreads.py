"""The spreads of the solution, without solving in the fuzzy symbols.

Every lattice operation joins spreads, so xⱼ(μ) has the join of the coefficients in its formula.
Those can be read off the sparsity pattern of the equations ∇f + Σ uᵢ∇gᵢ = 0 and gᵢ = uᵢ/(2wμ): a
bipartite matching gives each unknown an equation, and it depends on all the equations that can be
reached from there. The spreads are joined one strongly connected component at a time.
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
    leads = _dependencies([sorted({index[s] for s in e if s in index}) for e in equations.values()])
    own = {len(index) + k: joined(symbols) for k, symbols in enumerate(equations.values())}
    reached: dict[int, Lattice] = {}
    of_forms = functools.cache(join)
    for nodes in _components(leads):
        beyond = {reached[k] for node in nodes for k in leads[node] if k in reached}
        beyond.update(own[node] for node in nodes if node in own)
        reached |= dict.fromkeys(nodes, of_forms(frozenset(beyond)))
    x = {variable: reached[index[variable]] for variable in problem.variables}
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


def _dependencies(unknowns_of: Sequence[Sequence[int]]) -> list[Sequence[int]]:
    """A graph of the unknowns and then the equations: the nodes that each rests on directly."""
    size = len(unknowns_of)
    equation_of: dict[int, int] = {}
    stuck: set[int] = set()
    for equation in range(size):
        _augment(equation, unknowns_of, equation_of, stuck)
    fixing: list[list[int]] = [[] for _ in range(size)]
    for equation, unknowns in enumerate(unknowns_of):
        for unknown in unknowns:
            # An unknown that no equation fixes is left to all the equations that hold it.
            if equation_of.get(unknown, equation) == equation:
                fixing[unknown].append(size + equation)
    return [*fixing, *unknowns_of]


def _augment(
    first: int, unknowns_of: Sequence[Sequence[int]], equation_of: dict[int, int], stuck: set[int]
) -> None:
    """Match one more equation with an unknown, by a shortest augmenting path if there is one.

    What a search meets in vain is `stuck`: no later path can go through it.
    """
    reached_from: dict[int, tuple[int, int | None]] = {}
    queue: list[tuple[int, int | None]] = [(first, None)]
    for equation, given_up in queue:
        for unknown in unknowns_of[equation]:
            if unknown in reached_from or unknown in stuck:
                continue
            reached_from[unknown] = equation, given_up
            if unknown not in equation_of:
                free: int | None = unknown
                while free is not None:
                    equation_of[free], free = reached_from[free]
                return
            queue.append((equation_of[unknown], unknown))
    stuck.update(reached_from)


def _components(leads: Sequence[Sequence[int]]) -> Iterator[list[int]]:
    """A graph's strongly connected components, each after those that it leads to (Gabow's method).

    >>> list(_components([[1], [0, 2], []]))
    [[2], [0, 1]]
    """
    place: dict[int, int] = {}
    stack, starts, done = list[int](), list[int](), len(leads)
    path = [(-1, iter(range(len(leads))))]
    while path:
        node, rest = path[-1]
        for k in rest:
            if k not in place:
                place[k] = len(stack)
                starts.append(len(stack))
                stack.append(k)
                path.append((k, iter(leads[k])))
                break
            while starts and starts[-1] > place[k]:
                starts.pop()
        else:
            path.pop()
            if path and starts[-1] == place[node]:
                nodes = stack[starts.pop() :]
                del stack[place[node] :]
                place |= dict.fromkeys(nodes, done)
                yield nodes
