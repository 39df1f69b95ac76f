"""Sensitivity tables: a problem's answer at many values of its letters."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future, as_completed
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice, product
from typing import Any, NamedTuple

import sympy as sp

from fuzzypen.core import display, input_limits
from fuzzypen.core.derivation import Column, CutShort, Table
from fuzzypen.errors import FuzzypenError, LimitError, MethodError, OptionError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.options import Options
from fuzzypen.methods.registry import method_named, run
from fuzzypen.methods.shared.strict import strict_notes
from fuzzypen.methods.solution import ByVariable, titled
from fuzzypen.model.problem import Problem
from fuzzypen.numerics import reals
from fuzzypen.numerics.assumptions import holds
from fuzzypen.numerics.wording import listed, number_text
from fuzzypen.readers.loading import load
from fuzzypen.readers.substitution import Values, by_letter, value_of
from fuzzypen.runtime import worker
from fuzzypen.runtime.budget import Budget, OutOfTime, listening

# The formulas get this long for each point. Fewer points than these are quicker to solve.
_SECONDS_A_POINT, _FEW_POINTS = 0.2, 10
_GRACE_SECONDS = 2.0
_MOST = input_limits.SWEEP_POINTS
_LATE = CutShort("The time limit ran out at this point; raise it and try again.")


@dataclass(frozen=True, repr=False)
class Point(display.Record):
    """The answer at some `values` of the letters.

    `status` is a verdict, or "refused" where the values make no problem that can be solved.
    """

    values: ByVariable[sp.Expr]
    status: str
    reason: str
    x: ByVariable[sp.Expr] = field(default_factory=ByVariable)
    objective: sp.Expr | None = None
    fuzzy_objective: FuzzyNumber | None = None
    _caveat: str = ""  # What weakens the verdict global.


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(display.Tabulated):
    """The `points` of a sensitivity table, in the order of its rows."""

    problem: Problem
    method: str | None
    points: tuple[Point, ...]
    _varied: tuple[sp.Symbol, ...] = ()
    # In a table by percentages, the letter and the percentage of each row after the base row.
    _changes: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    _digits: int = 6

    def table(self) -> Table:
        """A row for each point: the letters that vary, x, the objective and the verdict."""
        points, changes, own = self.points, self._changes, self.problem.user_symbols
        cells: dict[Column, list[Any]] = {}
        if changes:
            cells[Column("varied", "varied")] = ["(base)", *(a.name for a, _ in changes)]
            cells[Column("percent", "by (%)")] = [sp.S.Zero, *(p for _, p in changes)]
        for a in self._varied:
            cells[Column(a.name, a, "letters")] = [p.values[own.get(a, a)] for p in points]
        results = {
            (Column(x.name, x, "x"), Column(x.name, f"{x.name} (%)", "change")): [
                p.x.get(own.get(x, x)) for p in points
            ]
            for x in self.problem.variables
        }
        total = Column("objective", "objective"), Column("objective_change", "objective (%)")
        results[total] = [p.objective for p in points]
        for (plain, change), column in results.items():
            cells[plain] = column
            if changes:
                cells[change] = [_change(column[0], value, self._digits) for value in column]
        fuzzy = [n if n and n.has_corners else None for n in (p.fuzzy_objective for p in points)]
        if any(fuzzy):
            cells[Column("fuzzy_objective", "fuzzy objective")] = fuzzy
        cells[Column("status", "verdict")] = [p.status for p in points]
        others = (a for a in self.problem.letters if a not in self._varied)
        fixed = [f"{a} = {number_text(points[0].values[own.get(a, a)])}" for a in others]
        caption = [f"In every row {', '.join(fixed)}."] * bool(fixed)
        caption += ["A column (%) has the change from the base row."] * bool(changes)
        remarks = (p._caveat if p.status == "global" else p.reason for p in points)
        return Table(
            titled("Sensitivity table", self.problem.fuzzy_numbers or any(fuzzy), self.method),
            tuple(cells),
            tuple(zip(*cells.values(), strict=True)),
            {k: remark for k, remark in enumerate(remarks) if remark},
            " ".join(caption),
            self._digits,
            " ".join(self._cut_short),
        )

    def to_pandas(self, exact: bool = False) -> Any:
        """The table as a data frame: of floats, or of the cells as they are."""
        return self.table().to_pandas(exact)

    @property
    def _cut_short(self) -> tuple[str, ...]:
        count = sum(isinstance(point.reason, CutShort) for point in self.points)
        said = f"{count} of the {len(self.points)} points went unfinished; the remarks say why."
        return (said,) * bool(count)

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.points)} points>"


def _change(base: sp.Expr | None, value: sp.Expr | None, digits: int) -> sp.Expr | None:
    """In percent of the base's size. A difference within a numeric value's error is none."""
    if base is None or value is None or not base.is_finite or not value.is_finite:
        return None
    if not reals.sign(base):
        return None
    change = 100 * (value - base) / (reals.sign(base) * base)
    if not change.has(sp.Float):
        return change
    return sp.S.Zero if abs(change) < sp.S(10) ** -digits else change


class _Outcome(NamedTuple):
    """`error` is one that may be the fault of the options, and not of the point."""

    point: Point
    method: str | None = None
    error: FuzzypenError | None = None


@dataclass(frozen=True)
class Task:
    """What all the points share. Each has `seconds` of its own."""

    problem: Problem
    method: str | None
    options: Options
    spread: Any
    seconds: float

    def solved(self, values: Values) -> _Outcome:
        """The answer at one point, whatever goes wrong."""
        budget = Budget(self.seconds)
        try:
            with listening(lambda _: None):
                with budget.extended(1).guard():
                    problem = load(self.problem, None, self.spread, values)
                solution = run(problem, self.method, self.options, budget)
        except OutOfTime:
            return self.failed(values, "unknown", _LATE)
        except FuzzypenError as error:
            shared = error if isinstance(error, OptionError | MethodError) else None
            return self.failed(values, "refused", str(error))._replace(error=shared)
        except Exception as fault:
            reason = f"It failed, by a fault in fuzzypen ({type(fault).__name__})."
            return self.failed(values, "unknown", CutShort(reason))
        late = solution._cut_short and solution.status in ("unknown", "stationary", "local")
        reason = CutShort(solution.reason) if late else str(solution.reason)
        gap = solution.proof.gap
        caveats = [f"It is global within a gap of {gap:.2g}."] if gap else []
        caveats += strict_notes(solution)
        answer = solution.x, solution.objective, solution.fuzzy_objective, " ".join(caveats)
        return _Outcome(Point(self._own(values), solution.status, reason, *answer), solution.method)

    def failed(self, values: Values, status: str, reason: str) -> _Outcome:
        """A point with no answer."""
        return _Outcome(Point(self._own(values), status, reason))

    def _own(self, values: Values) -> ByVariable[sp.Expr]:
        own = self.problem.user_symbols
        return ByVariable({own.get(a, a): values[a] for a in self.problem.letters})

    def by_formulas(self, fixed: Values, points: list[Values]) -> dict[int, _Outcome]:
        """The answers, by the points' indices, that the proved cases of the problem give."""
        budget = Budget(min(self.seconds, _SECONDS_A_POINT * len(points)))
        found: dict[int, _Outcome] = {}
        # Whatever goes wrong here, the points that are left can still be solved.
        with suppress(Exception, OutOfTime):
            budget.doing("finding the formulas")
            solution = run(self.problem.subs(fixed), self.method, self.options, budget)
            proved = ("global", "infeasible", "unbounded")
            # Under the other methods fuzzy constraints give a crisp objective a fuzzy value.
            plain = not self.problem.objective.expr.has(FuzzyNumber)
            plain &= solution.method == "ranking" or not self.problem.fuzzy_numbers
            whole = (c for c in solution.cases if plain or not c.x or c.fuzzy_objective is not None)
            cases = [case for case in whole if case.status in proved]
            for k, values in enumerate(points if cases else ()):
                budget.doing(f"{k} of {len(points)} points done")
                with suppress(Exception, OutOfTime), Budget(min(self.seconds, 1)).guard():
                    self.problem.subs(values)  # It refuses what solving would refuse.
                    case = next(
                        case for case in cases if holds(case.when, values | self._own(values))
                    )
                    found[k] = _Outcome(self._at(case, values), solution.method)
        return found

    def _at(self, case: Any, values: Values) -> Point:
        """Raises unless each formula of the case has a real value there."""
        own = self._own(values)

        def put(formula: sp.Expr) -> sp.Expr:
            value = formula.xreplace({**values, **own})
            if not (value.is_number and value.is_extended_real):
                raise ArithmeticError
            return value

        fuzzy = case.fuzzy_objective
        if fuzzy is not None:
            fuzzy = FuzzyNumber.of(replace(fuzzy.shape, points=(*map(put, fuzzy.shape.points),)))
        x = ByVariable({x: put(formula) for x, formula in case.x.items()})
        objective = None if case.objective is None else put(case.objective)
        return Point(own, case.status, case.reason, x, objective, fuzzy)


def swept(task: Task, over: Any, base: Any, executor: Executor | None, digits: int) -> Sweep:
    """The table of the values `over`, with `base` for the other letters and for percentages."""
    problem = task.problem
    if (named := task.problem.method if task.method is None else task.method) is not None:
        method_named(named)
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise OptionError("executor is one of concurrent.futures, such as ProcessPoolExecutor()")
    start = {a: value_of(a, v) for a, v in by_letter(problem, {} if base is None else base).items()}
    axes, relative = _axes(problem, over)
    if missing := [
        a.name for a in problem.letters if a not in start and (relative or a not in axes)
    ]:
        raise OptionError(
            f"the sweep needs a base value for {listed(missing)}; give them as in --set "
            f'{missing[0]}=1, or in Python base={{"{missing[0]}": 1}}'
        )
    sizes = [len(values) for values in axes.values()]
    _check_count(1 + sum(sizes) if relative else math.prod(sizes))
    changes = tuple((a, percent) for a in axes for percent in axes[a]) if relative else ()
    for a in (a for a in axes if relative and start[a] == 0):
        raise OptionError(f"a percentage of {a} = 0 changes nothing; list its values instead")
    if relative:
        points = [start, *(start | {a: start[a] * (1 + p / 100)} for a, p in changes)]
    else:
        points = [start | dict(zip(axes, one, strict=True)) for one in product(*axes.values())]
    fixed = {a: value for a, value in start.items() if a not in axes}
    with suppress(OutOfTime), Budget(task.seconds).guard():
        problem.subs(fixed)  # A value that every row shares is bad input, and no bad point.
    strict = any(c.strict for c in problem.constraints)  # Only solving says if one is touched.
    each = len(points) < _FEW_POINTS or task.spread is not None or strict
    found = {} if each else task.by_formulas(fixed, points)
    waiting = {k: values for k, values in enumerate(points) if k not in found}
    Budget().doing(f"{len(found)} of {len(points)} points done")
    for k, outcome in _each_solved(task, waiting, executor):
        found[k] = outcome
        Budget().doing(f"{len(found)} of {len(points)} points done")
    outcomes = [found[k] for k in range(len(points))]
    if all(o.point.status == "refused" for o in outcomes):
        for error in filter(None, (o.error for o in outcomes)):
            raise error
    method = next(filter(None, (o.method for o in outcomes)), task.method)
    return Sweep(problem, method, tuple(o.point for o in outcomes), tuple(axes), changes, digits)


def _each_solved(
    task: Task, points: Mapping[int, Values], executor: Executor | None
) -> Iterator[tuple[int, _Outcome]]:
    """One crash breaks a whole pool of processes. Its other points then get a process each."""
    if executor is None:
        yield from ((k, task.solved(values)) for k, values in points.items())
        return
    futures: dict[Future[_Outcome], int] = {}
    left = dict(points)
    try:
        with suppress(BrokenExecutor):
            for k, values in points.items():
                futures[executor.submit(task.solved, values)] = k
        for future in as_completed(futures):
            if future.cancelled() or not isinstance(future.exception(), BrokenExecutor):
                k = futures[future]
                yield k, _received(task, left.pop(k), future.result)
    finally:
        for future in futures:
            future.cancel()
    for k, values in left.items():
        alone = partial(worker.call, task.solved, (values,), task.seconds + _GRACE_SECONDS)
        yield k, _received(task, values, alone)


def _received(task: Task, values: Values, result: Callable[[], _Outcome | None]) -> _Outcome:
    try:
        return result() or task.failed(values, "unknown", _LATE)
    except worker.Lost as why:
        return task.failed(values, "unknown", CutShort(f"Its process {why}."))
    except Exception as error:
        reason = f"Its worker gave no answer ({type(error).__name__}: {error!s:.200})."
        return task.failed(values, "unknown", CutShort(reason))


def _axes(problem: Problem, over: Any) -> tuple[dict[sp.Symbol, list[sp.Expr]], bool]:
    """Each varied letter's values, and whether they are percentages."""
    if not isinstance(over, Mapping) or not over:
        raise OptionError('a sweep takes values by letter, such as {"a": [1, 2, 3]}')
    axes: dict[sp.Symbol, list[sp.Expr]] = {}
    kinds = set()
    for letter, given in by_letter(problem, over).items():
        items = given.split(",") if isinstance(given, str) else given
        values = axes[letter] = []
        for item in islice(items if isinstance(items, Iterable) else [items], _MOST + 1):
            if isinstance(item, str):
                kinds.add("%" in item)
                values += _written(letter, item.replace("%", ""))
            else:
                kinds.add(False)
                values.append(value_of(letter, item))
            _check_count(len(values))
        if not values:
            raise OptionError(f"there is no value to try for {letter}; list one or more")
    if len(kinds) > 1:
        raise OptionError("a sweep is by values or by percentages; write % after all or none")
    return axes, kinds.pop()


def _written(letter: sp.Symbol, text: str) -> list[sp.Expr]:
    """One number, or those of first..last or first..last:step."""
    first, dots, rest = text.partition("..")
    if not dots:
        return [value_of(letter, text)]
    last, colon, stride = rest.partition(":")
    start, stop, step = (value_of(letter, part) for part in (first, last, stride if colon else "1"))
    step = step if colon or start <= stop else -step
    if rest.startswith(".") or step == 0 or (stop - start) / step < 0:
        raise OptionError(
            f"the range {text.strip():.40} doesn't reach its end; write such as 1..3 or 0..1:0.25"
        )
    _check_count(count := int(sp.floor((stop - start) / step)) + 1)
    return [start + k * step for k in range(count)]


def _check_count(points: int) -> None:
    if points > _MOST:
        raise LimitError(f"the sweep is past the limit of {_MOST:,} points; use fewer")
