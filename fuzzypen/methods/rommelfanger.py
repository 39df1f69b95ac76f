"""The method `rommelfanger`: a compromise between the two ends of the objective's cut at α.

Each end is optimised alone. It is met in full at its own optimum, and not at all at its value at
the other's optimiser; the lesser of the two degrees is then maximised. Where an end has several
optimisers, the one that is best for the other end counts.

Source: Rommelfanger, Hanuscheck and Wolf, "Linear programming with fuzzy objectives".
"""

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from fuzzypen.errors import OptionError
from fuzzypen.methods.arguments import ALPHA
from fuzzypen.methods.registry import register
from fuzzypen.methods.shared.monotone import Monotone
from fuzzypen.methods.soft.compromise import CompromiseMethod
from fuzzypen.methods.soft.goals import Aims, aims_of
from fuzzypen.methods.soft.relaxation import Relaxation
from fuzzypen.model.problem import Sense
from fuzzypen.numerics.wording import number_text
from fuzzypen.runtime.budget import Budget

_ORIGIN = (
    "Each end is optimised alone. It is met in full at its own optimum, and not at all at its "
    "value at the other's optimiser."
)


@register
class Rommelfanger(CompromiseMethod):
    """The crisp objectives are `lower` and `upper`. The level is 0 unless it is given."""

    name, declared = "rommelfanger", (ALPHA,)

    def prepare(self) -> None:
        self.level = self.options.get(ALPHA, sp.S.Zero)
        for number in self.problem.fuzzy_numbers:
            if self.level == 0 and not number.is_bounded:
                raise OptionError(f"{number} has no bound at the level 0; give an alpha above 0")
        self.meaning = (
            f"These are the two ends of the objective's cut at α = {number_text(self.level)}; the "
            "option alpha sets the level."
        )
        super().prepare()

    def objectives(self, f: Monotone, sense: Sense) -> Mapping[str, tuple[Sense, sp.Expr]]:
        lower = f.at(lambda number, way: number.cut(self.level)[way < 0])
        upper = f.at(lambda number, way: number.cut(self.level)[way > 0])
        return {"lower": (sense, lower), "upper": (sense, upper)}

    def scales(self, relaxed: Relaxation, budget: Budget) -> Aims:
        return replace(aims_of(relaxed, self.settings, budget), origin=_ORIGIN)
