"""Zadeh's extension principle: the α-cut of the optimal value is its range over the cuts.

The engine minimises, so the least minimum is called the best case, and the greatest the worst case.
`monotonicity` finds how each coefficient acts, and `end_programs` reduces each case to crisp
programs. `one_level` solves those at one α, and `all_levels` and `regions` as formulas in α. An end
that isn't proved is reported as an inner estimate. docs/extension.md has the theory.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import sympy as sp

from fuzzypen.core.symbols import alpha
from fuzzypen.engine import solve as engine
from fuzzypen.engine.outcome import Optimum, Status, weakest
from fuzzypen.engine.parametric import exceeds, geometric_region
from fuzzypen.engine.program import Settings
from fuzzypen.engine.proofs import Argument
from fuzzypen.errors import OptionError
from fuzzypen.methods.arguments import ALPHA
from fuzzypen.methods.by_level import pieces
from fuzzypen.methods.by_level.minima import GRID, NOT_FOUND, Minima, in_turn
from fuzzypen.methods.extension import feasible_data, ratios
from fuzzypen.methods.extension.end_programs import monotone_ends
from fuzzypen.methods.extension.fuzzy_value import fuzzy_value
from fuzzypen.methods.extension.monotonicity import Family, family_of
from fuzzypen.methods.extension.regions import end_at_level, end_regions
from fuzzypen.methods.extension.steps import CASES, steps
from fuzzypen.methods.method import Method
from fuzzypen.methods.options import Option
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared import applicability
from fuzzypen.methods.shared.crisp import modal_program, noted, program_of, solution_of
from fuzzypen.methods.solution import Claim, Level, Solution
from fuzzypen.model.letters import require_values
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.comparisons import is_well_below
from fuzzypen.runtime.budget import Budget

_MODAL = "With every coefficient at its modal value"


def _switch(name: str, given: object) -> bool:
    if not isinstance(given, bool):
        raise OptionError(f"over-feasible is True or False, not {given!r:.40}")
    return given


OVER_FEASIBLE = Option("over_feasible", "", "take the worst case over feasible data only", _switch)


@register
class Extension(Method):
    """The result is in `cuts` and `pieces`; the point and its path are those of the modal data."""

    name, declared = "extension", (ALPHA, OVER_FEASIBLE)
    is_slow = has_true_range = True
    why_inapplicable = staticmethod(applicability.hard_and_two_sided)

    def solve(self) -> Solution:
        problem, settings, budget = self.problem, self.settings, self.budget
        only = self.options.get(ALPHA)
        modal = engine.solve(modal_program(problem), settings, budget.share(0.3))
        feasible = self.options.get(OVER_FEASIBLE, False)
        levels = GRID if only is None else (only,)
        family = budget.attempt(family_of, program_of(problem, {}), problem.fuzzy_numbers, budget)
        sides, linear = [Minima(dict.fromkeys(levels, NOT_FOUND))] * 2, None
        if family is not None and feasible:
            if why := feasible_data.why_unfit(family):
                raise OptionError(f"over-feasible needs {why}; change that, or leave it out")
            best = _sides(family, levels, (False,), settings, budget.share(0.4))[0]
            sides = [best, feasible_data.worst_case(family, levels, settings, budget.share(0.9))]
        elif family is not None and (closed := _geometric(family, levels, budget)):
            sides = closed
        elif family is not None:
            linear = budget.attempt(ratios.linearised, family, levels[0], settings, budget)
            sides = _consistent(*_sides(linear or family, levels, (False, True), settings, budget))
            sides = [ratios.restored(side, family) for side in sides] if linear else sides
        lower, upper = sides[::-1] if modal.program.maximised else sides
        status, reason = _verdict(modal.optimum, sides)
        proof = Argument(reason, lower.gaps + upper.gaps, premise=modal.optimum.proof)
        last = budget.extended(0.2)
        value = last.attempt(fuzzy_value, problem, lower, upper) if modal.optimum.x else None
        return noted(
            solution_of(problem, modal, status=status, proof=proof),
            *_notes(problem, family, feasible, *sides),
            fuzzy_objective=value,
            cuts=tuple(_cut(problem, level, *sides) for level in levels),
            pieces={
                "lower": pieces.pieces_of(problem, lower),
                "upper": pieces.pieces_of(problem, upper),
            },
            _explain=partial(steps, problem, family, linear, sides, only, modal, feasible),
        )

    def in_letters(self) -> Solution:
        from fuzzypen.methods.extension.in_letters import in_letters

        if self.options.get(OVER_FEASIBLE):
            require_values(self.problem, "the option over-feasible")
        return in_letters(self.problem, self.options.get(ALPHA), self.settings, self.budget)

    def check(self, claim: Claim) -> Solution:
        note = "The claim is judged with every coefficient at its modal value."
        return noted(self.checked(modal_program(self.problem), claim), note)


def _geometric(family: Family, levels: Sequence[sp.Expr], budget: Budget) -> list[Minima]:
    """Both cases, if they are geometric programs whose closed forms leave nothing to search for."""
    roles, sides = family.roles.items(), []
    if not family.program.domain or not all(n.has_corners and r.direction for n, r in roles):
        return []
    for worst in (False, True):
        if not (region := budget.attempt(geometric_region, monotone_ends(family, alpha, worst)[0])):
            return []
        side = Minima(dict.fromkeys(levels, NOT_FOUND)).with_regions([region])
        sides.append(side if levels[1:] else Minima(side.ends))
    return sides


def _sides(
    family: Family,
    levels: Sequence[sp.Expr],
    cases: Sequence[bool],
    settings: Settings,
    budget: Budget,
) -> list[Minima]:
    """The best case for False and the worst for True: at the levels, and then as formulas.

    Formulas that come as quickly as the levels would are sought first, and give the levels too.
    """
    sides = dict.fromkeys(cases, Minima(dict.fromkeys(levels, NOT_FOUND)))

    def add_formulas(chosen: Sequence[bool], part: float) -> None:
        for k, worst in enumerate(chosen):
            budget.doing(f"solving the {CASES[worst]} case for every α")
            side, share = sides[worst], budget.share(part / (len(chosen) - k))
            regions = end_regions(family, worst, side.ends[GRID[0]], settings, share)
            sides[worst] = side.with_regions(regions)

    early = [worst for worst in cases if levels[1:] and family.is_one_sweep(worst)]
    late = [worst for worst in cases if levels[1:] and worst not in early]
    add_formulas(early, 0.4 if late else 0.7)
    budget.doing("solving the best and the worst case at each level")
    # The widest cut and the narrowest say the most, should time run out.
    order = sorted(levels, key=lambda level: sp.denom(level))
    left = [(a, w) for a in order for w in cases if sides[w].ends[a] is NOT_FOUND]
    tasks = [partial(end_at_level, family, level, worst, settings) for level, worst in left]
    ends = in_turn(tasks, budget.share(0.7 if late else 0.95))
    for (level, worst), end in zip(left, ends, strict=True):
        sides[worst] = replace(sides[worst], ends={**sides[worst].ends, level: end})
    add_formulas(late, 0.9)
    return [_nested(side, worst) for worst, side in sides.items()]


def _nested(side: Minima, worst: bool) -> Minima:
    """Improve unproved ends by nesting: a value reached at one level is reached at all below it."""
    ends, above = dict(side.ends), NOT_FOUND
    for level in sorted(ends, reverse=True):
        end = ends[level]
        # An unproved minimum may be too high, and so beyond the true worst case.
        reached = not worst or above.status == "global" or above.inner
        if end.status != "global" and above.value is not None:
            if above.status == "global" and above.value == (sp.oo if worst else -sp.oo):
                end = above
            elif reached and end.value is not None and exceeds(above.value, end.value, worst):
                end = replace(above, status=weakest([end.status, above.status]), inner=True)
        ends[level], above = end, above if end.value is None else end
    return replace(side, ends=ends)


def _consistent(best: Minima, worst: Minima) -> list[Minima]:
    """The sides without the unproved minima that the other ends show to be too high.

    The cuts are nested, so the best case rises with α, up to the worst case, which falls with α.
    """
    levels, ends = sorted(best.ends), [dict(best.ends), dict(worst.ends)]
    ceiling = sp.oo
    for side, level in [*((1, a) for a in levels), *((0, a) for a in reversed(levels))]:
        end = ends[side][level]
        if end.value is not None and is_well_below(ceiling, end.value):
            ends[side][level] = NOT_FOUND
        elif end.value is not None:
            ceiling = end.value
    return [replace(best, ends=ends[0]), replace(worst, ends=ends[1])]


def _cut(problem: Problem, level: sp.Expr, best: Minima, worst: Minima) -> Level:
    ends = [pieces.reported(problem, side.ends[level].value) for side in (best, worst)]
    if best.ends[level].value == sp.oo:
        return Level(level, None, None)
    return Level(level, *(ends[::-1] if problem.objective.sense == "maximize" else ends))


def _verdict(modal: Optimum, sides: Sequence[Minima]) -> tuple[Status, str]:
    status = weakest([modal.status, *(side.status for side in sides)])
    if status == modal.status != "global":
        return status, f"{_MODAL}, {modal.proof.clause}."
    ends = [end for side in sides for end in side.ends.values()]
    levels = pieces.levels_text(list(sides[0].ends))
    doubts = []
    if any(end.value is None for end in ends):
        doubts.append("Some ends of the cuts weren't found: they may not exist, or need more time.")
    if any(end.inner for end in ends):
        doubts.append(
            "The cuts are an inner estimate: the most extreme coefficients weren't proved, so the "
            "true cuts may be wider."
        )
    if doubts:
        return status, " ".join(doubts)
    if any(end.status != "global" for end in ends):
        return status, "Some ends of the cuts rest on optima that aren't proved to be global."
    if status != "global":
        return status, (
            f"The cuts at {levels} are proved; between them, some formulas are only proved to be "
            "local optima of their programs."
        )
    finite = "finite " * any(end.value in (sp.oo, -sp.oo) for end in ends)
    scope = "on its whole range of α" if all(map(pieces.is_covered, sides)) else f"at {levels}"
    if any(end.is_limit and end.value.is_finite for end in ends if end.value is not None):
        scope += ", or at α = 0 the limit of such optima"
    return status, (
        f"The best and the worst coefficients are chosen by proof, and each {finite}end is a "
        f"proved global optimum {scope}."
    )


def _notes(
    problem: Problem, family: Family | None, feasible: bool, best: Minima, worst: Minima
) -> Iterator[str]:
    names = ("upper", "lower") if problem.objective.sense == "maximize" else ("lower", "upper")
    yield (
        "The point and its objective are those of the modal coefficients. The optimisers of the "
        "two end programs are not the α-cut of x."
    )
    if 0 in best.ends and not all(number.is_bounded for number in problem.fuzzy_numbers):
        yield (
            "At α = 0 a coefficient's cut is unbounded. The ends there are the infimum and the "
            "supremum of the optimal value, which no coefficients need attain."
        )
    if feasible:
        yield f"The {names[1]} end is over only those coefficients that leave the program feasible."
    for side, value, words in (
        (best, sp.oo, "no coefficients in the cuts make the program feasible, so the cut is empty"),
        (worst, sp.oo, f"some coefficients make the program infeasible, so the {names[1]} end is "
                       "infinite"),
        (best, -sp.oo, "some coefficients make the program unbounded, or its optimum pass "
                       f"any bound, so the {names[0]} end is infinite"),
        (worst, -sp.oo, f"all {'feasible ' * feasible}coefficients in the cuts make the program "
                        "unbounded"),
    ):  # fmt: skip
        infeasible = side is worst and value == sp.oo
        if (levels := pieces.where(side, value)) and not (feasible and infeasible):
            if infeasible and family and not feasible_data.why_unfit(family):
                words += "; the option over-feasible leaves those out"
            yield f"For {levels}, {words}."
    for name, side in zip(names, (best, worst), strict=True):
        if estimated := [level for level, end in side.ends.items() if end.inner]:
            yield f"The {name} end is an inner estimate at {pieces.levels_text(estimated)}."
        if len(side.ends) > 1 and not pieces.is_covered(side):
            yield (
                f"No formula was found for {'part of ' * bool(side.regions)}the {name} end, so it "
                "is given on a grid of α; the option alpha gives any other level."
            )
