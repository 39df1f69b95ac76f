"""The stages of the penalty method, each as a function of SymPy expressions.

>>> x = sp.Symbol("x")
>>> function = penalize(x**2, [x >= 1])
>>> function
mu*Max(0, 1 - x)**2 + x**2
>>> differentiate(function)
{x: -2*mu*Max(0, 1 - x) + 2*x}
>>> minimizer(function)
{x: mu/(mu + 1)}
"""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from fuzzypen.core.symbols import alpha, beta, mu
from fuzzypen.engine import solve as engine
from fuzzypen.engine.explain import leading_error
from fuzzypen.engine.outcome import Path
from fuzzypen.engine.penalties.augmented import AugmentedLagrangian, multiplier_symbols
from fuzzypen.engine.penalties.piece import G
from fuzzypen.engine.program import Program, Row, Settings
from fuzzypen.errors import FuzzypenError, MethodError, ProblemError
from fuzzypen.expressions import nonsmooth
from fuzzypen.expressions.nonsmooth import AS_SYMPY, Kink
from fuzzypen.methods.arguments import options_of, seconds_of
from fuzzypen.methods.shared.crisp import program_of
from fuzzypen.methods.solution import ByVariable, Case
from fuzzypen.model.integers import require_continuous
from fuzzypen.model.problem import Problem
from fuzzypen.numerics import limits
from fuzzypen.readers.loading import load
from fuzzypen.readers.penalised_function import charged, unpenalised, variables_of
from fuzzypen.runtime.budget import Budget


class Max(sp.Max):
    """max(0, g) that ignores the assumptions on g's symbols, since x(μ) may break them."""

    def __new__(cls, *args: Any, **options: Any) -> Any:
        if all(sp.S(arg).is_number for arg in args):
            return sp.Max(*args)
        return super().__new__(cls, *args, evaluate=False)

    def _unknown(self) -> None:
        return None

    _eval_is_zero = _eval_is_positive = _eval_is_nonzero = _eval_is_nonpositive = _unknown


class Gradient(ByVariable[sp.Expr]):
    """The partial derivatives of `function`."""

    function: sp.Expr | None = None


class Minimizer(ByVariable[sp.Expr]):
    """Each x(μ): a closed form, or else a series with its O-term.

    `violated` are the g whose penalty is on for large μ. Closed forms hold for μ > `valid_from`,
    which is None where that isn't proved. `polynomial` has those that were found.
    """

    violated: tuple[sp.Expr, ...] = ()
    valid_from: sp.Expr | None = None
    polynomial: ByVariable[sp.Expr]
    notes: tuple[str, ...] = ()


def penalize(
    problem: Any,
    constraints: Any = (),
    *,
    penalty_function: Any = None,
    power: Any = None,
    weight: Any = 1,
    active: str = "auto",
    data: Any = None,
    spread: Any = None,
) -> sp.Expr:
    """f + weight·μ·(Σ max(0, g)^power + Σ |h|^power), which is to be minimised.

    With a `penalty_function`, as in `solve`, the terms are that function's.
    `problem` is text, a `Path` or a `Problem`, or an objective to minimise under `constraints`. A
    maximised objective is negated. Fuzzy coefficients and letters stay symbols. `data` and `spread`
    are as in `solve`.
    """
    if isinstance(problem, sp.Expr):
        problem = Problem.minimize(problem, constraints)
    elif constraints != ():
        raise ProblemError("a problem holds its own constraints; pass it alone")
    problem = load(problem, data, spread)
    require_continuous(problem, "penalize")
    if problem.is_soft:
        raise MethodError(
            "a tolerance, a goal or a second objective has no penalty until a method gives it a "
            "meaning; leave them out, or use fp.solve"
        )
    if any(c.chance for c in problem.constraints):
        raise MethodError("Pos, Nec and Cr have no penalty until they are made crisp; use fp.solve")
    given = {"penalty_function": penalty_function, "power": power, "weight": weight}
    settings = options_of(problem, {**given, "active": active}).settings
    own = {x: symbol for x, symbol in problem.user_symbols.items() if symbol != mu}
    penalty, terms = settings.penalty, []
    names = (x.name for x in problem.variables + problem.letters)
    lambdas = multiplier_symbols(len(problem.constraints), names)
    for constraint, u in zip(problem.constraints, lambdas, strict=True):
        g = constraint.excess.xreplace(own)
        equality = constraint.relation == "=" or (settings.force_all and not constraint.is_bound)
        term = (
            penalty.term(u, equality)
            if isinstance(penalty, AugmentedLagrangian)
            else penalty.measure(G, equality)
        )
        terms.append((_in_sympy(term, g), equality))
    objective = problem.objective.expr.xreplace(own)
    sense = -1 if problem.objective.sense == "maximize" else 1
    total = sp.Add(*(t for t, _ in terms)) if penalty.has_multipliers else penalty.total(terms)
    return sense * objective + total


def _is_signed(g: sp.Expr) -> bool:
    return not g.is_number and bool(g.is_nonnegative or g.is_nonpositive)


def _in_sympy(measure: sp.Expr, g: sp.Expr) -> sp.Expr:
    """A measure at g, with SymPy's abs and max, kept from heeding the assumptions on g."""
    if not measure.args:
        return g if measure == G else measure
    parts = [_in_sympy(part, g) for part in measure.args]
    if isinstance(measure, Kink):
        guarded = any(map(_is_signed, parts))
        if guarded and isinstance(measure, nonsmooth.Abs):
            return Max(0, parts[0]) + Max(0, -parts[0])
        kind = Max if guarded and isinstance(measure, nonsmooth.Max) else AS_SYMPY[measure.func]
        return kind(*parts, evaluate=all(part.is_number for part in parts))
    return measure.func(*parts, evaluate=not isinstance(parts[0], sp.Abs))


def differentiate(
    function: Any, variables: Sequence[sp.Symbol] | None = None, *, data: Any = None
) -> Gradient:
    """The partial derivatives, by every symbol but μ, α, β and the fuzzy numbers unless told.

    A problem is penalised first, and its letters are constants. At power 1 the derivative holds
    away from the corners.
    """
    letters = []
    if isinstance(function, str | Problem) or hasattr(function, "__fspath__"):
        function, data = load(function, data), None
        letters = [function.user_symbols.get(a, a) for a in function.letters]
        letters += function.letters
    function = _function(function, data)
    if variables is None:
        variables = [x for x in variables_of(function) if x not in letters]
    variables = [variables] if isinstance(variables, sp.Symbol) else variables
    if not isinstance(variables, list | tuple) or not all(
        isinstance(x, sp.Symbol | sp.Indexed) for x in variables
    ):
        raise FuzzypenError("variables are SymPy symbols; write differentiate(function, [x, y])")
    gradient = Gradient({x: _derivative(function, x) for x in variables})
    gradient.function = function
    return gradient


def _function(given: Any, data: Any) -> sp.Expr:
    if isinstance(given, str | Problem) or hasattr(given, "__fspath__"):
        return penalize(given, data=data)
    if data is not None:
        raise FuzzypenError("data belongs to a problem's text; pass it to fp.penalize instead")
    if isinstance(given, Gradient) and given.function is not None:
        return given.function
    function = limits.expression(given)
    named = [s for s in function.free_symbols if type(s) is sp.Symbol and s.name == mu.name]
    return function.xreplace({named[0]: mu}) if len(named) == 1 else function


def _derivative(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """SymPy's own has a Heaviside step beside each max(0, g), and takes |h| to be complex."""
    if not expr.has(sp.Max, sp.Min, sp.Abs):
        return expr.diff(x)
    if expr.is_Add:
        return sp.Add(*(_derivative(term, x) for term in expr.args))
    if expr.is_Mul:
        factors = expr.args
        return sp.Add(
            *(
                sp.Mul(*factors[:i], _derivative(factor, x), *factors[i + 1 :])
                for i, factor in enumerate(factors)
            )
        )
    base, p = expr.as_base_exp()
    if p.is_Integer and p > 0 and isinstance(base, sp.Abs):
        (h,) = base.args
        slope = sp.sign(h, evaluate=False) if p == 1 else p * h * base ** (p - 2)
        return slope * _derivative(h, x)
    if p.is_Integer and p > 0 and (g := charged(base)) is not None:
        step = sp.Heaviside(g, evaluate=False) * (1 if isinstance(base, sp.Max) else -1)
        slope = step if p == 1 else p * base ** (p - 1) * (1 if isinstance(base, sp.Max) else -1)
        return slope * _derivative(g, x)
    return _in_reals(expr).diff(x)


def _in_reals(expr: sp.Expr) -> sp.Expr:
    """With our own abs, min and max for SymPy's."""
    for ours, theirs in AS_SYMPY.items():
        expr = expr.replace(theirs, ours)
    return expr


def minimizer(
    function: Any, *, order: Any = 3, time_limit: Any = 30, data: Any = None, given: Any = ()
) -> Minimizer:
    """x(μ) for large μ, from a penalised or barrier function, its `differentiate`, or a problem.

    Fuzzy coefficients stay symbols, and their modal values decide which constraints are violated.
    `order` is the last power of 1/μ in a series. `given` lists letters and conditions on them, as
    in `Problem.minimize`; x(μ) is then a `Piecewise` if it has several cases.
    """
    budget = Budget(seconds_of(time_limit))
    found = budget.extended(1).attempt(_minimizer, function, data, given, order, budget)
    if found is None:
        raise FuzzypenError(f"x(μ) wasn't found in {time_limit} s; raise time_limit")
    return found


def _minimizer(source: Any, data: Any, given: Any, order: Any, budget: Budget) -> Minimizer:
    given = list(given) if isinstance(given, list | tuple | set) else [given]
    if isinstance(source, str | Problem | os.PathLike):
        source, data = load(source, data), None
        stated = (*source.letters, *source.given)
        given += [part.xreplace(source.user_symbols) for part in stated]
    function = _function(source, data)
    if function.has(alpha, beta):
        raise FuzzypenError("substitute a number for α and β first, or use the method extension")
    problem, weights, penalty, own = unpenalised(function, given)
    settings = options_of(problem, {"order": order, **penalty}).settings
    values = {number: number.location for number in problem.fuzzy_numbers}
    if values and settings.penalty.is_exact:
        raise FuzzypenError("at power 1 x(μ) is the optimum itself; use fp.solve to get it")

    if values and not program_of(problem, {}).is_smooth:
        raise MethodError(
            "with abs, min or max, x(μ) has no one formula in the fuzzy coefficients; substitute "
            "numbers for them, such as each one's location, or use fp.solve"
        )

    def weighted(program: Program) -> Program:
        pairs = zip(program.rows, weights, strict=True)
        return replace(program, rows=tuple(replace(row, weight=w) for row, w in pairs))

    if problem.letters:
        return _in_letters(problem, weighted(program_of(problem, values)), own, settings, budget)
    settings = replace(settings, order=settings.order + 1)
    outcome = engine.solve(weighted(program_of(problem, values)), settings, budget.share(0.7))
    trajectory, paths = outcome.trajectory, list(outcome.trajectory.paths)
    if not paths or Path() in paths:
        raise MethodError(" ".join(trajectory.notes) or outcome.optimum.reason)
    rows = tuple(Row(c.name, c.excess, c.relation == "=") for c in problem.constraints)
    notes = trajectory.notes
    if values:
        from fuzzypen.engine.paths.symbolic_coefficients import in_symbols

        program = weighted(Program(problem.variables, problem.objective.expr, rows))
        paths = in_symbols(program, values, outcome, budget)
        if any(path.expr is None for path in paths):
            raise MethodError(
                "x(μ) has no short closed form in the fuzzy coefficients; substitute numbers for "
                "them, such as each one's location, or use fp.solve"
            )
        notes += ("The violated constraints and valid_from are those of the modal values.",)
    names = [own[x] for x in problem.variables]
    result = Minimizer(zip(names, _written(paths, trajectory.rate), strict=True))
    result.violated = tuple(r.expr.xreplace(own) for r in rows if r.name in trajectory.violated)
    result.valid_from, result.notes = trajectory.valid_from, notes
    pairs = zip(names, paths, strict=True)
    result.polynomial = ByVariable(
        {x: p.polynomial.xreplace(own) for x, p in pairs if p.polynomial}
    )
    return result


def _in_letters(
    problem: Problem, program: Program, own: dict[Any, Any], settings: Settings, budget: Budget
) -> Minimizer:
    """A series has its leading error term, and the O-term is the square of that power of μ."""
    from fuzzypen.methods.shared import letters

    if problem.fuzzy_numbers:
        raise MethodError("with letters, x(μ) takes no fuzzy numbers; use fp.solve")
    found = letters.summed_up(letters.cases_in(problem, program, settings, budget.share(0.9)))
    if not any(case.path for case in found.cases):
        raise MethodError(f"x(μ) wasn't found in the letters. {found.reason}")

    def written(x: sp.Symbol, case: Case) -> sp.Expr | None:
        if case.path.get(x) is not None or x not in case.series:
            return case.path.get(x)
        errors = (leading_error(series) for series in case.series.values())
        power = max((e.as_coeff_exponent(mu)[1] for e in errors if e is not None), default=-1)
        return case.series[x] + sp.Order(mu ** (2 * power), (mu, sp.oo))

    result = Minimizer(
        {own[x]: letters.piecewise(found.cases, partial(written, x)) for x in found.x}
    )
    result.notes, result.polynomial = found.notes, ByVariable()
    return result


def limit(expr: Any, variable: sp.Symbol = mu, *, time_limit: float = 30) -> Any:
    """The limit of `expr` as `variable` → +∞. A mapping or a sequence gives one of limits.

    A limit equals its `value`. It also has the leading `error` term, and the `exceptions`: the
    values of the parameters at which the generic limit fails, each with the limit there.

    >>> limit(2 * mu * (35 * mu - 8) / (49 * mu**2 - 40 * mu + 6))
    10/7, with error ~ 288/(343*mu)
    >>> limit((1 + (2 * alpha - 1) * mu) / (2 + (2 * alpha - 1) * mu))
    1, with error ~ -1/(mu*(2*alpha - 1)); but 1/2 where alpha = 1/2
    """
    for ours, theirs in AS_SYMPY.items() if isinstance(expr, sp.Expr) else ():
        expr = expr.replace(ours, theirs)
    found = limits.limit(expr, variable, time_limit=time_limit)
    return ByVariable(found) if isinstance(expr, ByVariable) else found


def _written(paths: Sequence[Path], rate: sp.Rational | None) -> Iterator[sp.Expr]:
    """A series is cut before the last power that any of them has, which gives the O-term."""
    split = [
        [(term, term.as_coeff_exponent(mu)[1]) for term in sp.Add.make_args(path.series)]
        for path in paths
        if path.expr is None
    ]
    last = min((power for terms in split for _, power in terms), default=0) or -(rate or 1)
    series = iter(split)
    for path in paths:
        if path.expr is not None:
            yield path.expr
        else:
            kept = (term for term, power in next(series) if power > last)
            yield sp.Add(*kept) + sp.Order(mu**last, (mu, sp.oo))
