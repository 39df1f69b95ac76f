"""Several penalty functions side by side, under one method and inside one time limit."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import flint
import sympy as sp
from flint import arb, arb_mat

from fuzzypen.analysis.compare import Comparison, each_solved
from fuzzypen.core import input_limits
from fuzzypen.core.derivation import Column, CutShort, Table, late_table
from fuzzypen.core.symbols import mu
from fuzzypen.engine.iterative import SemiInfiniteTracer
from fuzzypen.engine.outcome import Outcome
from fuzzypen.errors import MethodError
from fuzzypen.expressions.compiled import Functions
from fuzzypen.methods.options import Options
from fuzzypen.methods.registry import method_named, run
from fuzzypen.methods.solution import Solution, titled
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.arithmetics import BALLS
from fuzzypen.numerics.reals import ball, decimal, to_fmpq
from fuzzypen.numerics.wording import listed
from fuzzypen.runtime.budget import Budget

_ROWS, _MOST_ROWS, _FLOAT_DIGITS = 6, 40, 17
_FUNCTION, _MU = Column("penalty_function", "function"), Column("mu", mu)
_NO_HESSIAN = "P has no Hessian at x(μ)"
_SINGULAR = "the Hessian is singular, or too nearly so to tell"


class Measure(NamedTuple):
    """The error and the condition number at one μ. `remark` says why one is None."""

    mu: sp.Expr | None = None
    error: sp.Expr | None = None
    condition: sp.Expr | None = None
    remark: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class PenaltyComparison(Comparison):
    """A comparison whose `solutions` and `skipped` go by penalty function."""

    _measures: Mapping[str, tuple[Measure, ...]] = field(default_factory=dict)

    def table(self) -> Table:
        """A row for each function and μ: the verdict, limit and rate, the error and condition."""
        summary, rows, remarks = self._summary(), list[tuple[Any, ...]](), dict[int, str]()
        for row in summary.rows:
            for *cells, remark in self._measures.get(row[0]) or [Measure()]:
                remarks |= {len(rows): str(remark)} if remark else {}
                rows.append((*row, *cells))
        added = _MU, Column("error", "error"), Column("condition", "condition number")
        return replace(summary, columns=summary.columns + added, rows=tuple(rows), remarks=remarks)

    def _summary(self) -> Table:
        variables, rows = max(map(_followed, self.solutions.values()), key=len), []
        for name, solution in self.solutions.items():
            rate = solution._outcome.trajectory.rate if solution._outcome else None
            rows.append((name, solution.status, *map(limit_of(solution).get, variables), rate))
        method = max(solution.method for solution in self.solutions.values())
        limit = (Column(x.name, x, "limit") for x in variables)
        return Table(
            titled("The penalty functions compared", self.problem.fuzzy_numbers, method),
            (_FUNCTION, Column("status", "verdict"), *limit, Column("rate", "rate")),
            tuple(rows),
            caption="The point is the limit x* of x(μ). The error falls as μ to the power −rate.",
            cut_short=" ".join(self._cut_short),
        )

    def _tables(self) -> Iterator[Table]:
        """The limits; then the errors and the condition numbers, with a column a function."""
        summary, terms = self._summary(), {name: self._term(name) for name in self.solutions}
        yield replace(summary, rows=tuple((terms[name], *rest) for name, *rest in summary.rows))
        found: dict[tuple[int, Any], dict[str, Measure]] = {}
        for name, measures in self._measures.items():
            for k, measure in enumerate(measures):
                found.setdefault((k, measure.mu), {})[name] = measure
        columns = _MU, *(Column(name, term) for name, term in terms.items())
        for key, title in (
            ("error", "The error ‖x(μ) − x*‖"),
            ("condition", "The condition number of the Hessian of P at x(μ), in the 2-norm"),
        ):
            rows = (
                (level, *(getattr(row.get(name), key, None) for name in self.solutions))
                for (_, level), row in sorted(found.items())
            )
            yield Table(title, columns, tuple(rows))

    def _term(self, name: str) -> sp.Expr | str:
        """A built-in function's name, and the formula of the user's own."""
        if name.isalpha() or (outcome := self.solutions[name]._outcome) is None:
            return name
        return outcome.penalty.rate() * outcome.penalty.printed(sp.Symbol("g"))

    def _ipython_display_(self) -> None:
        """A notebook shows one form of a value, so the tables and the plot go one after another."""
        from IPython.display import display

        display({"text/markdown": self.markdown(), "text/plain": str(self)}, raw=True)
        if any(self._measures.values()):
            display(self.plot())


def limit_of(solution: Solution) -> Mapping[sp.Symbol, sp.Expr]:
    """Where x(μ) ends; nothing if it has no end."""
    outcome = solution._outcome
    if outcome is None or isinstance(outcome.trajectory.tracer, SemiInfiniteTracer):
        return solution.x
    if outcome.limit is None or outcome.trajectory.tracer is None:
        return {}
    return dict(zip(outcome.program.variables, outcome.limit, strict=True))


def _followed(solution: Solution) -> tuple[sp.Symbol, ...]:
    """The problem's variables, or their corners if those are what the path is in."""
    own, outcome = solution.problem.variables, solution._outcome
    return (
        own if outcome is None or own[0] in outcome.program.variables else outcome.program.variables
    )


def compared_penalties(
    problem: Problem, method: str | None, functions: Mapping[str, Options], budget: Budget
) -> PenaltyComparison:
    """Solve under each function's options, and measure the rows of each one's table."""
    method = problem.method if method is None else method
    method = method if method is None else method_named(method).name
    measures: dict[str, tuple[Measure, ...]] = {}

    def solved(name: str, share: Budget) -> Solution:
        options = functions[name]
        schedule = options.schedule
        if "tolerance" not in options.given:
            schedule = replace(schedule, steps=schedule.steps or _ROWS)
        # The error, and the g in the Hessian, lose a digit or more to each of μ's.
        last = schedule.mu_start * schedule.growth ** ((schedule.steps or _MOST_ROWS) - 1)
        shown = max(schedule.digits, _FLOAT_DIGITS)
        digits = min(shown + 10 + 3 * len(str(int(last))), input_limits.DIGITS)
        options = replace(
            options, schedule=schedule, settings=replace(options.settings, digits=digits)
        )
        solution = run(problem, method, options, share.share(0.6))
        table = solution._table(replace(solution._schedule, digits=digits), 0.7 * share.remaining)
        found: list[Measure] = []
        share.attempt(found.extend, _measured(solution, table, digits, shown))
        measures[name] = tuple(found)
        late = late_table(len(found), len(table.rows)) if share.remaining <= 0 else ""
        loss = table.cut_short or late * (len(found) < len(table.rows))
        return replace(solution, notes=(*solution.notes, CutShort(loss))) if loss else solution

    skipped: dict[str, str] = {}
    solutions = each_solved(problem, list(functions), solved, skipped, budget, method or "")
    if not solutions:
        reasons = (f"{name}: {why}" for name, why in skipped.items())
        raise MethodError(f"no penalty function could be used ({'; '.join(reasons)})")
    remarks = tuple(_remarks(solutions, measures))
    return PenaltyComparison(problem, solutions, skipped, remarks, _measures=measures)


def _remarks(
    solutions: Mapping[str, Solution], measures: Mapping[str, tuple[Measure, ...]]
) -> Iterator[str]:
    """Each sentence once, after the functions of which it is true."""
    names: dict[str, list[str]] = {}
    for name, solution in solutions.items():
        rows = measures.get(name, ())
        said = [solution.reason] * (solution.status != "global" or bool(solution.proof.gap))
        said += [
            *solution.notes,
            *["There is no path to measure."] * (not rows and not solution._cut_short),
        ]
        for remark in dict.fromkeys(row.remark for row in rows if row.remark):
            where = [f"μ = {row.mu}" for row in rows if row.remark == remark]
            said.append(f"At {listed(where) if len(where) < len(rows) else 'each μ'}, {remark}.")
        for sentence in dict.fromkeys(s for s in said if not isinstance(s, CutShort)):
            names.setdefault(sentence, []).append(name)
    return (f"{', '.join(functions)}: {sentence}" for sentence, functions in names.items())


def _measured(solution: Solution, table: Table, digits: int, shown: int) -> Iterator[Measure]:
    if _MU not in table.columns:
        return
    limit, outcome, bits = limit_of(solution), solution._outcome, 8 * digits
    used: dict[str, Any] = {}
    for k, cells in enumerate(table.rows):
        row = {c: getattr(v, "location", v) for c, v in zip(table.columns, cells, strict=True)}
        x = {c.key: v for c, v in row.items() if c.group == "x" and getattr(v, "is_number", False)}
        pairs = [(x.get(v.name), limit.get(v)) for v in _followed(solution)]
        said, error, condition = [table.remarks.get(k, "")], None, None
        with flint.ctx.workprec(bits):
            if not any(None in pair for pair in pairs):
                error = _error(pairs, shown)
                said.append("the error is too small to tell" * (error is None))
            if outcome and all(v.name in x for v in outcome.program.variables):
                point = [_enclosed(x[v.name]) for v in outcome.program.variables]
                condition = _condition(outcome, point, _enclosed(row[_MU]), used, shown)
        if outcome and outcome.penalty.has_multipliers:
            used = {c.key: v for c, v in row.items() if c.group == "multiplier" and v}
        if isinstance(condition, str):
            said, condition = [*said, condition], None
        yield Measure(row[_MU], error, condition, "; ".join(filter(None, said)))


def _enclosed(value: sp.Expr) -> arb:
    """A ball round a number, as wide as its last digits if it is numeric."""
    bits = min([flint.ctx.prec // 2, *(part._prec for part in value.atoms(sp.Float))])
    middle = ball(value, flint.ctx.prec)
    return middle + arb(0, arb(2) ** (12 - bits) * (1 + abs(middle)))


def _error(pairs: list[tuple[Any, Any]], shown: int) -> sp.Expr | None:
    if all(a == b and not a.has(sp.Float) for a, b in pairs):
        return sp.S.Zero
    gaps = [_enclosed(a) - _enclosed(b) for a, b in pairs]
    size = sum((gap * gap for gap in gaps), arb(0)).sqrt()
    return decimal(size, shown + 3) if size.rad() * 10**shown < size else None


def _condition(
    outcome: Outcome, x: list[arb], level: arb, used: Mapping[str, sp.Expr], shown: int
) -> sp.Expr | str:
    """The 2-norm condition number of the Hessian, or why there is none.

    `used` are the multipliers of an augmented Lagrangian, whose term is the square of a shifted g.
    """
    program, penalty = outcome.program, outcome.penalty
    if not program.is_smooth:
        return "P has corners, so no Hessian is taken"
    functions, rows = Functions(program.exprs, program.variables), program.rows
    slopes, curvatures = [arb(1)], [arb(0)]
    for row, g in zip(rows, functions.values(x, BALLS)[1:], strict=True):
        if row.name in used:
            g += _enclosed(used[row.name]) / (2 * level * to_fmpq(penalty.weight * row.weight))
        has_seam = penalty.pieces(row.equality)[1:] and (penalty.order == 2 or penalty.is_exact)
        if has_seam and g.contains(0):
            return _NO_HESSIAN
        piece = penalty.piece_at(g, level, row.equality)
        slope, curvature = piece.derivatives((1, 2), g, level, BALLS)
        slopes.append(slope * to_fmpq(row.weight))
        curvatures.append(curvature * to_fmpq(row.weight))
    jacobian = functions.jacobian(x, BALLS)
    bent = arb_mat([[c * a for a in line] for c, line in zip(curvatures, jacobian, strict=True)])
    hessian = arb_mat(functions.hessian(x, slopes, BALLS)) + arb_mat(jacobian).transpose() * bent
    if not all(entry.is_finite() for entry in hessian.entries()):
        return _NO_HESSIAN
    if not all(slope.contains(0) for slope in (arb_mat([slopes]) * arb_mat(jacobian)).entries()):
        return "the Hessian isn't known"  # The row minimises another function.
    middle = hessian.mid()
    try:
        least = 1 / _norm(middle.inv(), shown)
    except ZeroDivisionError:
        return _SINGULAR
    # By Weyl's inequality, no eigenvalue is further than this from one of the middle's.
    doubt = sum(entry.rad() for entry in hessian.entries())
    return (
        decimal(_norm(middle, shown) / least, shown + 3) if doubt * 10**shown < least else _SINGULAR
    )


def _norm(matrix: arb_mat, digits: int) -> arb:
    """The 2-norm of a symmetric matrix, as the 2ᵏ-th root of the trace of its 2ᵏ-th power."""
    logarithm = arb(0)
    for k in range(1, math.ceil(digits * math.log2(10)) + 20):
        matrix = matrix.mid() * matrix.mid()
        trace = matrix.trace().mid()
        matrix, logarithm = matrix / trace, logarithm + trace.log() / 2**k
    return logarithm.exp()
