"""Every method that fits a problem, side by side, inside one time limit."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy as sp

from fuzzypen.core import display
from fuzzypen.core.derivation import Column, CutShort, Table
from fuzzypen.engine.proofs import Unproved
from fuzzypen.errors import FuzzypenError, MethodError, OptionError
from fuzzypen.methods.arguments import ALPHA
from fuzzypen.methods.method import ObjectiveRange
from fuzzypen.methods.options import Options
from fuzzypen.methods.registry import NAMES, method_named, run, why_inapplicable
from fuzzypen.methods.solution import Claim, Solution
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.comparisons import is_well_below
from fuzzypen.numerics.reals import approximate
from fuzzypen.numerics.wording import listed, number_text
from fuzzypen.runtime.budget import Budget


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(display.Tabulated):
    """`solutions` and `skipped` go by method; the latter says why a method has no row.

    `remarks` say where a method's range for the objective isn't the true one.
    """

    problem: Problem
    solutions: Mapping[str, Solution]
    skipped: Mapping[str, str]
    remarks: tuple[str, ...] = ()
    _level: sp.Expr = sp.S.Zero

    def table(self) -> Table:
        """A row for each method, with its point, its objective and its range, and its verdict."""
        variables, solutions = self.problem.variables, self.solutions.values()
        cells: dict[Column, list[object]] = {Column("method", "method"): list(self.solutions)}
        for x in variables:
            cells[Column(x.name, x, "x")] = [solution.x.get(x) for solution in solutions]
        cells[Column("objective", "objective")] = [solution.objective for solution in solutions]
        ranges = [_range(solution, self._level) for solution in solutions]
        optional = {
            Column("lower", "from"): [low for low, _ in ranges],
            Column("upper", "to"): [high for _, high in ranges],
            Column("satisfaction", sp.Symbol("lambda")): [s.satisfaction for s in solutions],
        }
        cells |= {key: part for key, part in optional.items() if any(v is not None for v in part)}
        cells[Column("status", "verdict")] = [solution.status for solution in solutions]
        caption = ""
        if any(end is not None for ends in ranges for end in ends):
            level = number_text(self._level)
            usual, kinds = f"the ends of the objective's cut at α = {level}", dict[str, list[str]]()
            for name, ends in zip(self.solutions, ranges, strict=True):
                if ends != (None, None):
                    kinds.setdefault(method_named(name).range_caption or usual, []).append(name)
            first, *others = sorted(kinds, key=usual.__ne__)
            caption = f"From and to are {first}."
            caption += "".join(f" For {listed(kinds[kind])} they are {kind}." for kind in others)
        rows, late = tuple(zip(*cells.values(), strict=True)), " ".join(self._cut_short)
        return Table("The methods compared", tuple(cells), rows, caption=caption, cut_short=late)

    def plot(
        self, kind: str | None = None, output: Any = None, *, ax: Any = None, letters: Any = None
    ) -> Any:
        """A matplotlib figure, as `fuzzypen.plot` draws it."""
        return display.plot(self, kind, output, ax=ax, letters=letters)

    def _tables(self) -> Iterator[Table]:
        """The tables of its document."""
        yield self.table()

    @property
    def _cut_short(self) -> tuple[str, ...]:
        """What was left undone, after the names of the methods that it befell."""
        names: dict[str, list[str]] = {}
        for name, solution in self.solutions.items():
            for loss in solution._cut_short:
                names.setdefault(loss, []).append(name)
        return tuple(f"{', '.join(methods)}: {loss}" for loss, methods in names.items())

    def __repr__(self) -> str:
        return f"<Comparison of {listed(list(self.solutions))}>"


def compared(problem: Problem, options: Options, budget: Budget) -> Comparison:
    """Run each method that fits. The slow ones go last, and have the time that the others leave."""
    skipped = why_inapplicable(problem)
    fitting = [name for name in NAMES if name not in skipped]
    slow = [name for name in fitting if method_named(name).is_slow]
    waiting = sorted(fitting, key=lambda name: (name in slow, method_named(name).has_true_range))
    if not waiting:
        reasons = "; ".join(f"{name}: {why}" for name, why in skipped.items())
        raise MethodError(f"no method fits this problem ({reasons})")
    solved = partial(run_among_others, problem, replace(options, brief=len(slow) > 1))
    found = each_solved(problem, waiting, solved, skipped, budget)
    solutions = {name: found[name] for name in NAMES if name in found}
    level = options.get(ALPHA, sp.S.Zero)
    return Comparison(problem, solutions, skipped, tuple(_remarks(solutions, level)), level)


def each_solved(
    problem: Problem,
    names: Sequence[str],
    solved: Callable[[str, Budget], Solution],
    skipped: dict[str, str],
    budget: Budget,
    method: str | None = None,
) -> dict[str, Solution]:
    """Solve for each name within a share of the time. One that is refused joins `skipped`.

    The names are of methods, unless `method` is given.
    """
    found = {}
    for k, name in enumerate(names):
        share = budget.share(min(1, 1.5 / (len(names) - k + 0.5)))
        reason = "The time limit ran out before its turn."
        try:
            if share.remaining > 0:
                found[name] = solved(name, share)
                continue
        except FuzzypenError as error:
            skipped[name] = str(error)
            continue
        except Exception as fault:  # One's fault must not lose the others' results.
            reason = f"The method failed, by a fault in fuzzypen ({type(fault).__name__})."
        own = name if method is None else method
        found[name] = Solution(problem, own, "unknown", Unproved(CutShort(reason)))
    return found


def run_among_others(
    problem: Problem, options: Options, name: str, budget: Budget, claim: Claim | None = None
) -> Solution:
    """Run a method with only those of the methods' options that are its own.

    A rank that has no parameter refuses alpha, which is then meant for the other methods.
    """
    declared = {option.name for option in method_named(name).declared}
    own = {key: value for key, value in options.own.items() if key in declared}
    try:
        return run(problem, name, replace(options, own=own), budget, claim)
    except OptionError:
        if "rank" not in declared or own.pop(ALPHA.name, None) is None:
            raise
    return run(problem, name, replace(options, own=own), budget, claim)


def _range(solution: Solution, level: sp.Expr) -> ObjectiveRange:
    return method_named(solution.method).objective_range(solution, level)


def _text(ends: ObjectiveRange) -> str:
    def short(end: sp.Expr) -> str:
        if end.is_infinite:
            return "∞" if end == sp.oo else "−∞"
        return sp.sstr(sp.Float(approximate(end, 10), 6), full_prec=False).removesuffix(".0")

    return " to ".join(map(short, ends))


def _remarks(solutions: Mapping[str, Solution], level: sp.Expr) -> Iterator[str]:
    truth = next((s for name, s in solutions.items() if method_named(name).has_true_range), None)
    low, high = true = (None, None) if truth is None else _range(truth, level)
    if truth is not None and low is not None and high is not None:
        proved = truth.status == "global"
        allowed = f"the coefficients allow {'' if proved else 'at least '}{_text(true)}"
        groups: dict[str, list[str]] = {}
        for name, solution in solutions.items():
            start, stop = _range(solution, level)
            is_cut = solution is not truth and not method_named(name).range_caption
            if not is_cut or start is None or stop is None:
                continue
            missed = is_well_below(low, start), is_well_below(stop, high)
            beyond = is_well_below(start, low) or is_well_below(high, stop)
            if any(missed):
                how = "leaves out part of" if beyond else "is narrower than"
                groups.setdefault(how, []).append(name)
            elif beyond and proved:
                groups.setdefault("is wider than", []).append(name)
        for how, names in groups.items():
            whose = f"{names[0]}, {_text(_range(solutions[names[0]], level))},"
            whose = f"each of {listed(names)}" if names[1:] else whose
            yield f"The spread of {whose} {how} the true range: {allowed}."
    gaps: dict[str, list[str]] = {}
    for name, solution in solutions.items():
        if solution.status not in ("global", "local"):
            yield f"{name}: {solution.reason}"
        elif solution.status == "global" and solution.proof.gap:
            gaps.setdefault(f"{solution.proof.gap:.2g}", []).append(name)
    for gap, names in gaps.items():
        yield f"{listed(names)} {'are' if names[1:] else 'is'} global within a gap of {gap}."
