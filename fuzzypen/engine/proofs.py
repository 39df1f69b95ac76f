"""What a verdict rests on, as typed records. Each one renders its own `reason`.

Code decides by a record's type and fields, never by its sentence. Objective values in a record are
in the user's own sense, and a constraint is read as g ≤ 0 or g = 0.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar

import sympy as sp

from fuzzypen.engine.program import Point, Program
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
        said = [step.sentence for step in self.reductions if step.sentence]
        return " ".join([*said, self.statement]) if said else self.statement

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
        return self.premise.gap if self.premise else None


@dataclass(frozen=True)
class Argument(Proof):
    """A method's own argument, in words. It builds on its `premise`, or on several `parts`."""

    text: str
    parts: tuple[Proof, ...] = ()

    @property
    def statement(self) -> str:
        return self.text

    @property
    def gap(self) -> float | None:
        return (
            max((proof.gap or 0 for proof in (self.premise, *self.parts) if proof), default=0)
            or None
        )


class Unproved(Argument):
    """No proof; the text says what stood in the way."""


def _shape(maximised: bool) -> str:
    return "concave" if maximised else "convex"


def _where(bounded: bool) -> str:
    return f"Wherever the functions have values{' and the bounds hold' * bounded},"


def _bracketed(point: Point) -> str:
    return f"({', '.join(map(formula_text, point))})"


def _how(exact: bool) -> str:
    return "exactly" if exact else "at a point enclosed in ball arithmetic"


@dataclass(frozen=True)
class Multipliers(Proof):
    """Rational KKT multipliers, which prove an optimum of a linear or convex quadratic program."""

    program: Program = field(repr=False)
    point: Point
    multipliers: Weights

    @property
    def statement(self) -> str:
        if all(len(key) < 2 for key in (self.program.terms or [{}])[0]):
            return (
                f"{self.subject} is linear, and exact multipliers satisfy the optimality "
                "conditions."
            )
        shape = _shape(self.program.maximised)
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

    The first three conditions prove a global minimiser, and the others a local one. The point
    is `exact`, or else enclosed by Krawczyk's test.
    """

    condition: Literal[
        "convex",
        "lagrangian",
        "geometric",
        "second-order",
        "binding",
        "first-order",
        "local-lagrangian",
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
            "program, which is convex in the logarithms of the variables' sizes.",
            "second-order": "The KKT conditions and the second-order sufficient condition hold "
            f"{how}.",
            "binding": f"{hold} so does the second-order sufficient condition in the variables of "
            "the objective and the binding constraints.",
            "first-order": f"{hold} the constraints with a multiplier leave no direction free.",
            "local-lagrangian": f"{hold} nearby the Lagrangian is {shape}.",
        }[self.condition]


@dataclass(frozen=True)
class RangeBound(Proof):
    """Exact interval arithmetic leaves no better point: anywhere, or for the last three, nearby."""

    argument: Literal[
        "attained", "monotone", "single-point", "nearby", "monotone-nearby", "lowest-order"
    ]

    @property
    def statement(self) -> str:
        attains = "give it a bound, and the point attains that bound exactly."
        return {
            "attained": f"Wherever a rival could be, the ranges of the objective's terms {attains}",
            "monotone": "Any point that is as good is confined to a box on which the objective is "
            "monotone in each variable, and this point is at its best corner.",
            "single-point": "The ranges that the constraints allow leave no other point that is as "
            "good.",
            "nearby": f"Near the point the ranges of the objective's terms {attains}",
            "monotone-nearby": "Near the point the objective is monotone in each variable, and the "
            "point is at the best end of each.",
            "lowest-order": "The terms of lowest order about the point leave no other near it that "
            "is as good.",
        }[self.argument]


class FirstDerivative(Proof):
    """The first-derivative test in one variable, on the whole line."""

    statement = (
        "The sign of the derivative, with the objective's ranges and limits, shows that no point "
        "of the whole feasible range is better."
    )


@dataclass(frozen=True)
class Factorisation(Proof):
    """`factors` is the objective, or the `lagrangian`, less the optimal value, and is ≥ 0."""

    factors: sp.Expr
    lagrangian: bool
    maximised: bool

    @property
    def statement(self) -> str:
        return (
            f"The {'Lagrangian' if self.lagrangian else 'objective'} is "
            f"{'below' if self.maximised else 'above'} its value at the point by "
            f"{formula_text(self.factors)}, which is never negative where a rival could be."
        )


@dataclass(frozen=True)
class Blocks(Proof):
    """The program falls into blocks in these `variables`, and `parts` prove their optima."""

    variables: tuple[tuple[sp.Symbol, ...], ...]
    parts: tuple[Proof, ...]

    @property
    def statement(self) -> str:
        alike: dict[str, list[str]] = {}
        for variables, part in zip(self.variables, self.parts, strict=True):
            alike.setdefault(part.clause, []).append(_bracketed(variables))
        said = (f"In {listed(names)}, {clause}." for clause, names in alike.items())
        return " ".join(["The program falls into independent blocks.", *said])

    @property
    def gap(self) -> float | None:
        return sum(part.gap or 0 for part in self.parts) or None


@dataclass(frozen=True)
class Cases(Proof):
    """The pieces of abs, min and max make `count` cases, whose verdicts the `parts` prove.

    The `premise` is that of the case that decides. Numeric optima within `width` weren't ordered.
    """

    count: int
    finding: Literal[
        "global", "local", "stationary", "best", "empty-handed", "infeasible", "unbounded"
    ]
    parts: tuple[Proof, ...] = ()
    width: float = 0.0

    @property
    def statement(self) -> str:
        own = self.premise.reason if self.premise else ""
        found = {
            "global": f"none has a better point. In the best case: {own}",
            "local": "the point is a local optimum of each one that holds it.",
            "stationary": "the point is stationary in each one that holds it.",
            "best": "this feasible point is the best that was found in them; no more is proved.",
            "empty-handed": "no point was proved feasible in any, nor each one infeasible.",
            "infeasible": "each one is proved infeasible.",
            "unbounded": f"one is unbounded. In that case: {own}",
        }[self.finding]
        return f"The pieces of abs, min and max make {self.count} cases, and {found}"

    @property
    def gap(self) -> float | None:
        gaps = [part.gap or 0 for part in self.parts if self.finding == "global"]
        return max(gaps, default=0) + self.width or None


@dataclass(frozen=True)
class BoxCover(Proof):
    """Compact boxes hold every point that is as good, and none that is better by over `width`.

    So an optimum exists. The `premise`, if any, proves that the point is a local minimiser.
    """

    width: float

    @property
    def gap(self) -> float | None:
        return self.width or None

    @property
    def bound(self) -> str:
        """The bound alone, as a clause."""
        return (
            "branch and bound in interval arithmetic shows that an optimum exists, and that no "
            f"feasible point is better by more than {self.width:.0e}"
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
        bound = f"; no feasible point is better by more than {self.gap:.2g}" if self.gap else ""
        if self.local is None:
            return f"The point is as good as the proved optimum {point}{bound}."
        return f"{self.local.reason[:-1]}, and it is as good as the optimum {point}{bound}."


@dataclass(frozen=True)
class Farkas(Proof):
    """The rows with these `weights` add up to something positive, so no point meets them all.

    For linear rows the sum is a constant. For convex ones it is at least `least` at every point of
    the domain, or only at those within the bounds if the program is `bounded`.
    """

    weights: Weights
    least: sp.Expr | None = None
    bounded: bool = False
    program: Program | None = field(default=None, repr=False)

    @property
    def statement(self) -> str:
        if self.least is not None:
            return (
                f"{_where(self.bounded)} the constraints are convex, and a weighted sum of "
                f"{listed(list(self.weights))}, each written as g ≤ 0 or g = 0, is at least "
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
    bounded: bool

    @property
    def statement(self) -> str:
        least = number_text(self.least)
        return f"{_where(self.bounded)} some constraint is violated by at least {least}."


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


@dataclass(frozen=True)
class BranchAndBound(Proof):
    """An integer program was split into `nodes` linear ones, each with an exact bound.

    `value` is the best point's, and `relaxed` the optimum with no integrality; either may be
    missing. Unless the search is `complete`, a point may still be as good as `bound`.
    """

    nodes: int
    complete: bool
    relaxed: sp.Expr | None
    value: sp.Expr | None
    bound: sp.Expr | None
    label: str

    @property
    def gap(self) -> float | None:
        if self.value is None or self.bound is None:
            return None
        return math.nextafter(float(abs(self.value - self.bound)), math.inf)

    @property
    def statement(self) -> str:
        if self.complete:
            finding = "feasible" if self.value is None else "better"
            return (
                "Branch and bound on exact bounds shows that no point with whole values of the "
                f"integer variables is {finding}."
            )
        said = "Branch and bound was stopped before it found a feasible point"
        if self.value is not None:
            said = "The point is feasible, and the best that branch and bound found in the time"
        if self.bound is not None:
            said += f"; at no point is {self.label} better than {number_text(self.bound)}"
        return f"{said}, which leaves a gap of {self.gap:.3g}." if self.gap else f"{said}."


class EmptyCover(Proof):
    """Boxes cover the whole space, and none holds a feasible point."""

    statement = "Branch and bound in interval arithmetic shows that no point is feasible."


@dataclass(frozen=True)
class Ray(Proof):
    """`origin` + t·`direction` is feasible for t ≥ 0, whole if need be, and f has no bound."""

    origin: Point
    direction: Point
    program: Program = field(repr=False)

    @property
    def statement(self) -> str:
        return (
            f"Every {'whole step along' if self.program.integers else 'point of'} the ray from "
            f"{point_text(self.origin)} in the direction "
            f"{point_text(self.direction)} is feasible, and along it the objective "
            f"{'rises' if self.program.maximised else 'falls'} without end."
        )


@dataclass(frozen=True)
class Curve(Proof):
    """`point` is feasible for large `t`, which may have to be `whole`. f has a `limit` along it."""

    point: Point
    t: sp.Symbol
    whole: bool
    limit: sp.Expr
    label: str

    @property
    def statement(self) -> str:
        ends = {sp.oo: "rises without end", -sp.oo: "falls without end"}
        end = ends.get(self.limit) or f"tends to {number_text(self.limit)}"
        return (
            f"The point {_bracketed(self.point)} is feasible for every large "
            f"enough {'whole number ' * self.whole}{self.t}, and as {self.t} → ∞ {self.label} "
            f"{end}."
        )


class Unattained(Proof):
    """The `premise` is a `Curve` with a finite limit, and every feasible point is worse."""

    @property
    def statement(self) -> str:
        assert self.premise is not None
        return (
            f"No optimum exists. {self.premise.reason} Every feasible point is proved to be worse "
            "than that."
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
