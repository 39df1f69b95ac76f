"""The derivation of the max–min method."""

from collections.abc import Callable, Iterator

import sympy as sp

from fuzzypen.core.derivation import Call, Column, Group, Line, Step, Table
from fuzzypen.engine.explain import is_small
from fuzzypen.engine.program import Program
from fuzzypen.methods.maxmin.goal_bounds import MaxMinModel
from fuzzypen.methods.maxmin.highest_degree import Degree
from fuzzypen.methods.maxmin.ramps import evaluated

_LONGEST_FORMULA = 60


def steps(
    model: MaxMinModel,
    best: Degree,
    phase_one: Table | None = None,
    run: Callable[[], tuple[Step, ...]] | None = None,
) -> tuple[Step, ...]:
    """The goal's bounds, the memberships, the program, an algorithm's run if any, and the proof."""
    found = [*_bounds(model), _memberships(model), _program(model)]
    if phase_one is not None:
        text = "λ is halved from 1 until some point meets the rows, and that is the start."
        found.append(Step(phase_one.title, text, tables=(phase_one,)))
    found += run() if run else ()
    return (*found, *_proof(model, best))


def _lines(program: Program) -> tuple[Line, ...]:
    if not is_small(program):
        return ()
    general = (row for row in program.rows if not row.bound)
    rows = (Line(r.expr, "=" if r.equality else "<=", sp.S.Zero, f"({r.name})") for r in general)
    sense = "maximize" if program.maximised else "minimize"
    return (Line(sense, "", program.reported(program.objective)), *rows)


def _bounds(model: MaxMinModel) -> Iterator[Step]:
    low, high = sp.symbols("z_l z_u")
    if not model.bounding:
        given = Line(low, "=", model.low), Line(high, "=", model.high)
        yield Step("The goal's bounds", "They were given.", given)
    texts = {
        "hardest": "Each coefficient L(a, d) is at a + d, and each right side L(b, p) at b.",
        "easiest": "Each coefficient is at a, and each right side at b + p.",
    }
    for name, (program, found) in model.bounding.items():
        symbol = low if (name == "hardest") == program.maximised else high
        lines = [Line(symbol, "=", program.reported(found.objective))]
        if is_small(program):
            at = Line(Group(*program.variables), "=", Group(*found.x or ()), "at the optimum")
            lines = [*_lines(program), at, *lines]
        yield Step(f"The optimum with the {name} data", texts[name], tuple(lines))


def _memberships(model: MaxMinModel) -> Step:
    x = model.problem.variables
    text = (
        "The goal and each fuzzy constraint hold to the degree given by these ratios, cut off "
        "below at 0 and above at 1. The decision is the x at which the least of them is greatest."
    )
    lines = []
    for ramp in (r for r in model.ramps if r.fuzzy and is_small(model.program)):
        room, spread = -evaluated(ramp.base, x), evaluated(ramp.spread, x)
        ratio = sp.Mul(room, sp.Pow(spread, -1), evaluate=False)
        lines.append(Line(Call(sp.Symbol("m"), sp.Symbol(ramp.name)), "=", ratio))
    return Step("The membership functions", text, tuple(lines))


def _program(model: MaxMinModel) -> Step:
    text = "Every membership is at least λ, with 0 ≤ λ ≤ 1 and the problem's own bounds."
    if any(any(ramp.spread[:-1]) for ramp in model.ramps):
        text += (
            " The products of λ and x make the program nonconvex, but at a fixed λ it is linear."
        )
    return Step("The program in x and λ", text, _lines(model.program))


def _proof(model: MaxMinModel, best: Degree) -> Iterator[Step]:
    if best.margin is None or best.polynomial is None or best.x is None:
        return
    *x, degree = model.program.variables
    text = (
        "At a fixed λ, maximise the margin t by which the fuzzy rows hold. Near the answer the "
        "same rows bind, so x and t are rational in λ. The highest degree is where t falls to 0."
    )
    formulas = [*zip(x, best.formulas, strict=True), (sp.Symbol("t"), best.margin)]
    small = is_small(model.program) and sp.count_ops(best.margin) <= _LONGEST_FORMULA
    lines = [Line(Call(v, degree), "=", formula) for v, formula in formulas if small]
    lines += [Line(best.polynomial, "=", sp.S.Zero)] * small + [Line(degree, "=", best.value)]
    yield Step("The highest degree", text, tuple(lines))
    if small:
        text = (
            "Just above that λ, the rows with these weights add up to −t, which is positive there, "
            "whatever x is. So they can't all hold, and a higher λ only tightens them."
        )
        weights = (Line(sp.Symbol("w"), "=", w, f"for {name}") for name, w in best.weights.items())
        yield Step("No higher degree is feasible", text, tuple(weights))


def trials_table(model: MaxMinModel, best: Degree, *_: object) -> Table:
    """The degrees that the bisection tried, each with its margin. It takes no table options."""
    columns = (
        Column("k", sp.Symbol("k")),
        Column("lambda", model.program.variables[-1]),
        Column("margin", "margin t"),
        Column("feasible", "feasible"),
    )
    rows = tuple(
        (sp.Integer(k), degree, margin, "yes" if margin is not None and margin >= 0 else "no")
        for k, (degree, margin) in enumerate(best.trials, start=1)
    )
    caption = "These linear programs were enough to show which rows bind at the highest degree."
    return Table("Trials of λ", columns, rows, caption=caption * (best.margin is not None))
