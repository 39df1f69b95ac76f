"""A search among the coefficients, for an end that no reduction gives.

Each trial is a true minimum for coefficients in their cuts, so the result lies inside the true
range. The slope of the Lagrangian says which way to move each coefficient. A worst case is proved
after all if its coefficients are the most harmful ones at its own minimiser: that point then
serves every other choice at no greater cost.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from fuzzypen.engine.outcome import Optimum
from fuzzypen.engine.parametric import INFINITE, exceeds
from fuzzypen.engine.program import Program, Row, Settings
from fuzzypen.engine.solve import optimum
from fuzzypen.expressions.coefficients import linear_terms
from fuzzypen.expressions.ranges import is_continuous, range_of, sign_over
from fuzzypen.methods.by_level.minima import NOT_FOUND, LevelMinimum, minimum_from
from fuzzypen.methods.extension.corner_proof import MOST_NUMBERS, is_extreme
from fuzzypen.methods.extension.end_programs import corners, monotone_ends
from fuzzypen.methods.extension.monotonicity import Family, supports
from fuzzypen.numerics.reals import sign
from fuzzypen.runtime.budget import Budget, OutOfTime

Choice = dict[sp.Symbol, sp.Expr]

_DRAWN_CORNERS, _STEPS, _REPLIES, _FINEST = 8, 24, 4, 10**12
_DOUBT = Fraction(1, 10**15)


@dataclass(frozen=True)
class _Trial:
    choice: Choice
    found: Optimum
    value: sp.Expr


def searched(
    family: Family, level: sp.Expr, worst: bool, settings: Settings, budget: Budget
) -> LevelMinimum:
    """The best or worst minimum that a local search among the coefficients finds at one level.

    It tries the centre and the corners of the cuts, then takes projected sign-gradient steps. The
    result is marked as an inner estimate unless it is proved to be the end.
    """
    search = _CoefficientSearch(family, level, worst, settings, budget)
    try:
        proved = search.run()
    except OutOfTime:
        proved = False
    if search.best is None:
        return NOT_FOUND
    end = minimum_from(search.best.found, search.program.substituted(search.best.choice))
    proved = proved and (search.is_infinite() or family.hidden.isdisjoint(search.cuts))
    return end if proved else replace(end, status="unknown", inner=True)


class _CoefficientSearch:
    def __init__(
        self, family: Family, level: sp.Expr, worst: bool, settings: Settings, budget: Budget
    ) -> None:
        self.family, self.worst, self.settings, self.budget = family, worst, settings, budget
        self.program, self.cuts = monotone_ends(family, level, worst)
        self.level = level
        self.best: _Trial | None = None
        self.trials: list[_Trial] = []

    def run(self) -> bool:
        """Whether the best trial is proved to be the end."""
        centre = self.attempt({p: (low + high) / 2 for p, (low, high) in self.cuts.items()})
        if self.worst and self.reaches_saddle(centre):
            return True
        for choice in self.starts():
            self.attempt(choice)
        if self.is_infinite() or self.is_settled() or (self.worst and self.cuts_off()):
            return True
        step = sp.S.One
        for _ in range(_STEPS):
            best = self.best
            if best is None or best.value.is_infinite or (moved := self.moved(best, step)) is None:
                break
            self.attempt(moved)
            step = step / 2 if self.best is best else step
        return self.is_infinite()

    def is_infinite(self) -> bool:
        """Whether the best trial is the infinity that no other could pass."""
        return self.best is not None and self.best.value == (sp.oo if self.worst else -sp.oo)

    def is_settled(self) -> bool:
        """Whether it is proved that no other coefficients pass the best trial."""
        if self.best is None or self.best.found.status != "global":
            return False
        share = self.budget.share(0.5)
        arguments = self.program, self.cuts, self.best.value, self.worst, share
        return bool(share.attempt(is_extreme, *arguments))

    def cuts_off(self) -> bool:
        """Kelley's cutting planes, where only the objective moves, and linearly.

        Each minimiser's objective is a plane above the minimum, and the planes' lowest ceiling is
        highest at the next choice to try. It ends when a trial reaches the ceiling.
        """
        numbers, objective = tuple(self.cuts), self.program.objective
        if any(row.expr.has(*numbers) for row in self.program.rows):
            return False
        if linear_terms(objective, set(numbers)) is None:
            return False
        height = sp.Dummy()
        limits = [side for p, (low, high) in self.cuts.items() for side in (low - p, p - high)]
        for _ in range(_STEPS):
            points = {t.found.x for t in self.trials if t.found.x and t.value.is_Rational}
            places = (dict(zip(self.program.variables, x, strict=True)) for x in points)
            planes = [height - objective.xreplace(place) for place in places]
            rows = tuple(Row(f"g{i}", expr) for i, expr in enumerate(limits + planes))
            model = Program((*numbers, height), -height, rows)
            top = optimum(model, Settings(), self.budget).x if points and model.terms else None
            if top is None or self.best is None or any(v.q > _FINEST for v in top[:-1]):
                return False
            if top[-1] == self.best.value:
                return self.best.found.status == "global"
            if self.attempt(dict(zip(numbers, top, strict=False))) is None:
                return False
        return False

    def attempt(self, choice: Choice) -> _Trial | None:
        """Solve the program at these coefficients, and record the trial if its value is usable."""
        self.budget.check()
        found = optimum(self.program.substituted(choice), self.settings, self.budget.share(0.3))
        value = INFINITE.get(found.status, found.objective)
        # A feasible point bounds a minimum above, so only a proved one bounds the worst case below.
        proved = found.status == "global" or found.status in INFINITE
        if value is None or found.status == "unknown" or (self.worst and not proved):
            return None
        self.trials.append(trial := _Trial(choice, found, value))
        if self.best is None or exceeds(value, self.best.value, self.worst):
            self.best = trial
        return trial

    def starts(self) -> Iterator[Choice]:
        """Every corner of the cuts, or a seeded sample of them if there are many."""
        if len(self.cuts) <= MOST_NUMBERS:
            return corners(self.cuts)
        draw = random.Random(0).choice
        return ({p: draw(cut) for p, cut in self.cuts.items()} for _ in range(_DRAWN_CORNERS))

    def moved(self, trial: _Trial, step: sp.Expr) -> Choice | None:
        """The coefficients moved by this part of their cuts' widths; None if none can move."""
        roles = self.family.roles
        at = {p: p.cut(self.level)[(role.direction > 0) == self.worst] for p, role in roles.items()}
        at |= trial.choice | dict(zip(self.program.variables, trial.found.x or (), strict=True))
        weights = [1, *(trial.found.multipliers.get(row.name, 0) for row in self.program.rows)]
        choice = {}
        for p, (low, high) in self.cuts.items():
            slopes = roles[p].slopes.items()
            pull = sign(sp.Add(*(weights[i] * slope.xreplace(at) for i, slope in slopes))) or 0
            value = trial.choice[p] + (pull if self.worst else -pull) * step * (high - low)
            choice[p] = min(max(value, low), high)
        return None if choice == trial.choice else choice

    def reaches_saddle(self, trial: _Trial | None) -> bool:
        """Whether best-response iteration reaches a saddle point, which proves the worst case."""
        if any(map(self.family.moves_equality, self.cuts)):
            return False
        for _ in range(_REPLIES):
            if trial is None or trial.found.status != "global":
                return False
            reply = self.most_harmful(trial)
            if reply is None:
                return False
            if reply == trial.choice:
                self.best = trial
                return True
            trial = self.attempt(reply)
        return False

    def most_harmful(self, trial: _Trial) -> Choice | None:
        """The corner that raises the objective and every row most at the trial's minimiser."""
        box = supports(list(self.family.roles))
        for variable, value in zip(self.program.variables, trial.found.x or (), strict=True):
            low, high = range_of(value, {})
            doubt = _DOUBT * (1 + abs(Fraction(low))) if value.has(sp.Float) else 0
            box[variable] = low - doubt, high + doubt
        reply = {}
        for p, cut in self.cuts.items():
            slopes = self.family.roles[p].slopes
            signs = {sign_over(slope, box) for slope in slopes.values()}
            exprs = self.family.program.exprs
            if signs not in ({1}, {-1}) or not all(is_continuous(exprs[i], box, p) for i in slopes):
                return None
            reply[p] = cut[signs == {1}]
        return reply
