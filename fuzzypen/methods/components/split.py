"""A problem as one crisp program for each corner of its numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from fuzzypen.engine.outcome import Optimum, weakest
from fuzzypen.engine.program import Program
from fuzzypen.methods.shared.crisp import program_of
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import listed

T = TypeVar("T")


@dataclass(frozen=True)
class Component:
    """`corners` are the places, from 0 to 3, that it fills in a fuzzy answer."""

    name: str
    corners: tuple[int, ...]
    program: Program

    @property
    def in_core(self) -> bool:
        return 1 in self.corners or 2 in self.corners


def components_of(problem: Problem) -> tuple[Component, ...]:
    """From left to right. With a trapezoid in the data, a triangle's peak counts twice."""
    kinds = {number.kind for number in problem.fuzzy_numbers}
    places: dict[str, tuple[int, ...]]
    if kinds == {"triangular"}:
        places = {"lower": (0,), "modal": (1, 2), "upper": (3,)}
    elif kinds == {"interval"}:
        places = {"lower": (0, 1), "upper": (2, 3)}
    else:
        places = {"lower": (0,), "left core": (1,), "right core": (2,), "upper": (3,)}
    return tuple(
        Component(
            name, at, program_of(problem, {n: n.corners[at[0]] for n in problem.fuzzy_numbers})
        )
        for name, at in places.items()
    )


def by_corner(components: Sequence[Component], values: Sequence[T]) -> list[T]:
    """One value a component, as one a corner."""
    return [value for c, value in zip(components, values, strict=True) for _ in c.corners]


def deciding(components: Sequence[Component], optima: Sequence[Optimum]) -> tuple[int, str]:
    """The component whose verdict is the weakest, from the core if one there is, and the reason."""
    status = weakest(found.status for found in optima)
    alike = [i for i, found in enumerate(optima) if found.status == status]
    index = min(alike, key=lambda i: not components[i].in_core)
    reason = f"For the {components[index].name} component, {optima[index].proof.clause}."
    if others := [components[i].name for i in alike if i != index]:
        noun = "component has" if len(others) == 1 else "components have"
        reason += f" The {listed(others)} {noun} the same verdict."
    return index, reason
