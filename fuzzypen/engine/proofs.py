"""What a verdict rests on, as typed records. Each one renders its own `reason`.

Code decides by a record's type and fields, never by its sentence. Objective values in a record are
in the user's own sense, and a constraint is read as g ≤ 0 or g = 0.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

import sympy as sp

from fuzzypen.engine.program import Point
from fuzzypen.numerics.wording import formula_text, listed, number_text, point_text

P = TypeVar("P", bound="Proof")
Weights = Mapping[str, sp.Expr]
"""A number for each of some rows, by name."""


def name_of(record: object) -> str:
    """The name of a record's class as results give it, such as box-cover."""
    return re.sub("(?<=[a-z])(?=[A-Z])", "-", type(record).__name__).lower()


class Reduced(NamedTuple):
    """A reduction that a proof came through, and what must be said of it, if anything."""

    name: str
    sentence: str


@dataclass(frozen=True, kw_only=True)
class Proof:
    """`premise` is a proof that this one builds on.

    `reductions` are the transformations that the program went through first, outermost first. A
    subclass writes the `statement`, which is about the program that they leave.
    """

    premise: Proof | None = None
    reductions: tuple[Reduced, ...] = ()

    @property
    def statement(self) -> str:
        """The proof in a sentence or two."""
        raise NotImplementedError

    @property
    def reason(self) -> str:
        """The reductions and the statement, which together are true of the program as stated."""
        return " ".join(
            filter(None, [*(step.sentence for step in self.reductions), self.statement])
        )

    @property
    def kind(self) -> str:
        """A word for the kind of proof; docs/verdicts.md lists them."""
        return name_of(self)

    @property
    def subject(self) -> str:
        """How the statement names its program."""
        return f"The {'reduced ' * any(step.sentence for step in self.reductions)}program"

    @property
    def clause(self) -> str:
        """The reason as part of a longer sentence: in lower case, with no full stop."""
        return self.reason[0].lower() + self.reason[1:-1]

    def find(self, kind: type[P]) -> P | None:
        """This proof, or the nearest of its premises, if it is of that kind."""
        if isinstance(self, kind):
            return self
        return self.premise.find(kind) if self.premise else None

    @property
    def gap(self) -> float | None:
        """By how much another point may still be better; None where the proof leaves no gap."""
        return cover.width if (cover := self.find(BoxCover)) else None


@dataclass(frozen=True)
class Argument(Proof):
    """A method's own argument, in words. The engine's proof that it uses is its `premise`."""

    text: str

    @property
    def statement(self) -> str:
        return self.text


class Unproved(Argument):
    """No proof; the text says what stood in the way."""


def _shape(maximised: bool) -> str:
    return "concave" if maximised else "convex"


def _how(exact: bool) -> str:
    return "exactly" if exact else "at a point enclosed in ball arithmetic"


@dataclass(frozen=True)
class Multipliers(Proof):
    """Rational KKT multipliers of a linear or convex quadratic program, which prove an optimum."""

    multipliers: Weights
    linear: bool
    maximised: bool

    @property
    def statement(self) -> str:
        if self.linear:
            return f"{self.subject} is linear, and exact multipliers satisfy the optimality conditions."
        shape = _shape(self.maximised)
        return f"The objective is {shape}, and exact multipliers satisfy the KKT conditions."


class FaceEnumeration(Proof):
    """Every face of a quadratic program's polyhedron was searched."""

    statement = (
        "The optimum is attained, and no stationary point of any face of the feasible set is "
        "better, in exact arithmetic."
    )


@dataclass(frozen=True)
class KKT(Proof):
    """A KKT point of a smooth program, and the `condition` that makes it a minimiser.

    The first three conditions prove a global minimiser, and the other three a local one. The point
    is `exact`, or else enclosed by Krawczyk's test.
    """

    condition: Literal[
        "convex", "lagrangian", "geometric", "second-order", "binding", "local-lagrangian"
    ]
    exact: bool
    maximised: bool

    @property
    def statement(self) -> str:
        how, shape = _how(self.exact), _shape(self.maximised)
        hold = f"The KKT conditions hold {how}, and"
        return {
            "convex": f"{self.subject} is convex, and the KKT conditions hold {how}.",
            "lagrangian": f"{hold} the Lagrangian is {shape} on a convex set that holds every "
            "feasible point that is as good.",
            "geometric": f"{hold} the objective and the binding constraints form a geometric "
            "program, which is convex in the logarithms.",
            "second-order": "The KKT conditions and the second-order sufficient condition hold "
            f"{how}.",
            "binding": f"{hold} so does the second-order sufficient condition in the variables of "
            "the objective and the binding constraints.",
            "local-lagrangian": f"{hold} nearby the Lagrangian is {shape}.",
        }[self.condition]


@dataclass(frozen=True)
class RangeBound(Proof):
    """Exact interval arithmetic leaves no better point: anywhere, or for the last two, nearby."""

    argument: Literal["attained", "monotone", "single-point", "nearby", "lowest-order"]

    @property
    def statement(self) -> str:
        attains = "give it a bound, and the point attains that bound exactly."
        return {
            "attained": f"The ranges of the objective's terms over the feasible set {attains}",
            "monotone": "The objective is monotone in each variable over the range that the "
            "constraints allow, and the point is at the best end of each.",
            "single-point": "The ranges that the constraints allow leave no other point that is as "
            "good.",
            "nearby": f"Near the point the ranges of the objective's terms {attains}",
            "lowest-order": "The terms of lowest order about the point leave no other near it that "
            "is as good.",
        }[self.argument]


@dataclass(frozen=True)
class BoxCover(Proof):
    """Boxes cover the feasible set, and none holds a point that is better by more than `width`.

    The `premise`, if any, proves that the point is a local minimiser.
    """

    width: float

    @property
    def bound(self) -> str:
        """The bound alone, as a clause."""
        return (
            "branch and bound in interval arithmetic shows that no feasible point is better by "
            f"more than {self.width:.0e}"
        )

    @property
    def statement(self) -> str:
        start = f"{self.premise.reason[:-1]}, and b" if self.premise else "B"
        return f"{start}{self.bound[1:]}."


@dataclass(frozen=True)
class Inconclusive(Proof):
    """The point is feasible and perhaps `stationary`. The `premise` may be a `BoxCover`."""

    stationary: bool
    exact: bool

    @property
    def statement(self) -> str:
        known = "The point is feasible, and the best that was found"
        if self.stationary:
            known = f"The KKT conditions hold {_how(self.exact)}"
        if self.premise is None:
            return f"{known}; no more is proved."
        return f"{known}; it is not proved an optimum, though {self.premise.clause}."


@dataclass(frozen=True)
class EqualValue(Proof):
    """A claim is as good as the `optimum` that the `premise` proves.

    Without `local` the values are exactly equal. With it they agree as far as balls can tell, and
    it proves that the claim is a local minimiser.
    """

    optimum: Point
    local: Proof | None = None

    @property
    def statement(self) -> str:
        point = point_text(self.optimum)
        if self.local is None:
            return f"The point is as good as the proved optimum {point}."
        bound = f"; {cover.bound}" if (cover := self.find(BoxCover)) else ""
        return f"{self.local.reason[:-1]}, and it is as good as the optimum {point}{bound}."


@dataclass(frozen=True)
class Farkas(Proof):
    """The rows with these `weights` add up to something positive, so no point meets them all.

    For linear rows the sum is a constant. For convex ones it is everywhere at least `least`.
    """

    weights: Weights
    least: sp.Expr | None = None

    @property
    def statement(self) -> str:
        if self.least is not None:
            return (
                f"The constraints are convex, and a weighted sum of {listed(list(self.weights))}, "
                "each written as g ≤ 0 or g = 0, is everywhere at least "
                f"{number_text(self.least)}, so they can't all hold."
            )
        terms = listed([f"{number_text(w)} × ({name})" for name, w in self.weights.items()])
        return (
            f"With each constraint written as g ≤ 0 or g = 0, the sum of {terms} is a positive "
            "constant, so they can't all hold."
        )


@dataclass(frozen=True)
class ViolationBound(Proof):
    """The `premise` proves that the largest violation has the positive minimum `least`."""

    least: sp.Expr

    @property
    def statement(self) -> str:
        least = number_text(self.least)
        return f"The largest violation of a constraint is proved to be at least {least} everywhere."


@dataclass(frozen=True)
class EmptyRanges(Proof):
    """Propagating these `rows` leaves an empty range, perhaps only with the functions' `domain`."""

    rows: tuple[str, ...]
    domain: bool

    @property
    def statement(self) -> str:
        if not self.rows:
            return "There is no point at which every function has a real value."
        place = " where every function has a real value" if self.domain else ""
        verb = "can't hold" if len(self.rows) == 1 else "can't hold together"
        return f"Interval arithmetic shows that {listed(self.rows)} {verb} at any point{place}."


class EmptyCover(Proof):
    """Boxes cover the whole space, and none holds a feasible point."""

    statement = "Branch and bound in interval arithmetic shows that no point is feasible."


@dataclass(frozen=True)
class Ray(Proof):
    """`origin` + t·`direction` is feasible for all t ≥ 0, and its objective has no bound."""

    origin: Point
    direction: Point
    maximised: bool

    @property
    def statement(self) -> str:
        return (
            f"Every point of the ray from {point_text(self.origin)} in the direction "
            f"{point_text(self.direction)} is feasible, and along it the objective "
            f"{'rises' if self.maximised else 'falls'} without end."
        )


@dataclass(frozen=True)
class Curve(Proof):
    """`point` is feasible for large `t`, which may have to be `whole`, and has no bound."""

    point: Point
    t: sp.Symbol
    whole: bool
    maximised: bool

    @property
    def statement(self) -> str:
        text = ", ".join(map(formula_text, self.point))
        return (
            f"The point ({text}) is feasible for every large enough {'whole number ' * self.whole}"
            f"{self.t}, and as {self.t} → ∞ its objective {'rises' if self.maximised else 'falls'} "
            "without end."
        )


@dataclass(frozen=True)
class Violation(Proof):
    """A claim breaks rows by these `amounts`; or the functions in `undefined` have no value."""

    amounts: Weights
    undefined: tuple[str, ...] = ()

    @property
    def listing(self) -> str:
        """The amounts in words, as in 'g1 by 2 and g2 by 1/3'."""
        return listed([f"{name} by {number_text(size)}" for name, size in self.amounts.items()])

    @property
    def statement(self) -> str:
        if self.undefined:
            return f"The point is outside the domain of {listed(self.undefined)}."
        return f"The point breaks {self.listing}."


@dataclass(frozen=True)
class BetterPoint(Proof):
    """A feasible `point` has a better `value` than the claim's `own`. `label` names the objective.

    `margin` is given where the two values print alike, and is 0 if it is too small to state.
    """

    point: Point
    value: sp.Expr
    own: sp.Expr
    label: str
    margin: sp.Expr | None = None

    @property
    def statement(self) -> str:
        better = f"better than {number_text(self.own)}"
        if self.margin is not None:
            better = f"better by {number_text(self.margin)}" if self.margin else "slightly better"
        return (
            f"The feasible point {point_text(self.point)} has {self.label} "
            f"{number_text(self.value)}, which is {better}."
        )


@dataclass(frozen=True)
class Rounding(Proof):
    """A claim rounds an `optimum` of this `status`. The `premise` judges the claim as typed."""

    optimum: Point
    value: sp.Expr
    status: str
    label: str

    @property
    def statement(self) -> str:
        assert self.premise is not None
        return (
            f"The claim is a rounding of the {self.status} optimum {point_text(self.optimum)}, "
            f"with {self.label} {number_text(self.value)}; taken digit for digit, "
            f"{self.premise.clause}."
        )
