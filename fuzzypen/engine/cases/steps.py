"""The derivation in letters: the penalised function, then in each case x(μ) and its limit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from fuzzypen.core.derivation import Line, Step
from fuzzypen.engine.cases.case import Case
from fuzzypen.engine.explain import explain
from fuzzypen.engine.outcome import Optimum, Outcome, Trajectory
from fuzzypen.engine.penalties.penalty import Penalty
from fuzzypen.engine.program import Program
from fuzzypen.engine.proofs import Argument
from fuzzypen.engine.table import row_symbol

_DERIVED = 8


def steps_of(program: Program, cases: Sequence[Case], penalty: Penalty) -> tuple[Step, ...]:
    """Past the first few cases, only the results are given."""
    bare = Outcome(program, penalty, Optimum("unknown", Argument("")))
    steps = list(explain(bare))
    for k, case in enumerate(cases[:_DERIVED], 1):
        where = () if case.when == sp.true else (Line("where", "", case.when),)
        own = [*_of_case(bare, case, len(explain(bare)))]
        own[0] = replace(own[0], lines=(*where, *own[0].lines))
        prefix = f"Case {k}: " if cases[1:] else ""
        steps += [
            replace(s, title=prefix + s.title[0].lower() + s.title[1:]) if prefix else s
            for s in own
        ]
    return tuple(steps)


def _of_case(bare: Outcome, case: Case, shared: int) -> Iterator[Step]:
    program = bare.program
    if case.paths:
        weights = {row.name: row.weight for row in program.rows}
        slopes = {name: slope / weights[name] for name, slope in case.slopes.items()}
        trajectory = Trajectory(case.paths, (*slopes,), multipliers=case.multipliers, slopes=slopes)
        found = Optimum(case.status, Argument(case.reason), case.x, case.objective)
        yield from explain(replace(bare, optimum=found, trajectory=trajectory))[shared:]
    elif case.status in ("infeasible", "unbounded"):
        yield Step("No optimum", case.reason)
    else:
        said = "No x(μ) was found in the letters." if case.x else case.reason
        yield Step("The KKT conditions", said, tuple(kkt_system(program)))


def kkt_system(program: Program) -> Iterator[Line]:
    """What a regular optimum satisfies, with a multiplier for each row."""
    us = [program.fresh_symbol(f"u{k + 1}") for k in range(len(program.rows))]
    lagrangian = program.objective + sp.Add(*map(sp.Mul, us, program.exprs[1:]))
    for x in program.variables:
        yield Line(lagrangian.diff(x), "=", sp.S.Zero, f"by {x}")
    for k, (row, u) in enumerate(zip(program.rows, us, strict=True)):
        yield Line(row.expr, "=" if row.equality else "<=", sp.S.Zero, row_symbol(program, k).name)
        if not row.equality:
            yield Line(u, ">=", sp.S.Zero)
            yield Line(sp.Mul(u, row.expr), "=", sp.S.Zero)
