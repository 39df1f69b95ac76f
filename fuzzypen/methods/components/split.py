"""A problem as one crisp program for each corner of its numbers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from fuzzypen.engine.outcome import Outcome, weakest
from fuzzypen.engine.program import Program
from fuzzypen.methods.shared.crisp import program_of
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import listed

T = TypeVar("T")


@dataclass(frozen=True)
class Component:
    """One crisp program. `corners` are those of a fuzzy answer, from 0 to 3, that it gives."""

    name: str
    corners: tuple[int, ...]
    program: Program


Outcomes = Mapping[Component, Outcome]
"""Each component's outcome, from left to right."""


def components_of(problem: Problem) -> tuple[Component, ...]:
    """The lower, modal and upper programs for triangles; two for intervals, and otherwise four.

    They go from left to right. With a trapezoid in the data, a triangle's peak counts twice.
    """
    kinds = {number.kind for number in problem.fuzzy_numbers}
    places: dict[str, tuple[int, ...]]
    if kinds == {"triangular"}:
        places = {"lower": (0,), "modal": (1, 2), "upper": (3,)}
    elif kinds == {"interval"}:
        places = {"lower": (0, 1), "upper": (2, 3)}
    else:
        places = {"lower": (0,), "left core": (1,), "right core": (2,), "upper": (3,)}
    data = [{n: n.corners[k] for n in problem.fuzzy_numbers} for k in range(4)]
    return tuple(
        Component(name, at, program_of(problem, data[at[0]])) for name, at in places.items()
    )


def by_corner(components: Iterable[Component], values: Iterable[T]) -> list[T]:
    """Four values, one for each corner, from one value for each component."""
    return [value for c, value in zip(components, values, strict=True) for _ in c.corners]


def deciding(outcomes: Outcomes) -> tuple[Component, str]:
    """The component whose verdict is the weakest, one of the core if possible, and the reason."""
    status = weakest(outcome.optimum.status for outcome in outcomes.values())
    alike = [c for c, outcome in outcomes.items() if outcome.optimum.status == status]
    chosen = next((c for c in alike if {1, 2} & {*c.corners}), alike[0])
    reason = f"For the {chosen.name} component, {outcomes[chosen].optimum.proof.clause}."
    if others := [c.name for c in alike if c is not chosen]:
        noun = "component has" if len(others) == 1 else "components have"
        reason += f" The {listed(others)} {noun} the same verdict."
    return chosen, reason
