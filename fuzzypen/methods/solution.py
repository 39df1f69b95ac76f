"""The result of `solve` and `check`."""

import functools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import sympy as sp
from sympy.logic.boolalg import Boolean

from fuzzypen.core import display
from fuzzypen.core.columns import chosen
from fuzzypen.core.derivation import CutShort, Derivation, Step, Table
from fuzzypen.engine.outcome import Outcome, Status
from fuzzypen.engine.program import Schedule
from fuzzypen.engine.proofs import Proof
from fuzzypen.errors import OptionError, ProblemError
from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.methods.arguments import schedule_of, seconds_of, with_mu_values
from fuzzypen.model.problem import Problem
from fuzzypen.runtime.budget import Budget, noting_losses

V = TypeVar("V")
Claim = Mapping[sp.Symbol, sp.Expr]
"""An exact or fuzzy number for every variable of the problem."""

_LABEL = "[A-Za-z0-9:._-]+"
NO_TABLE_IN_LETTERS = (
    "A problem with letters has no iteration table, so a table's options have nothing to act on. "
    "Give the letters values with --set, or with subs in Python."
)


def titled(title: str, is_fuzzy: object, method: str | None) -> str:
    """A heading with the method's name, unless that is the default and has nothing fuzzy to do."""
    is_crisp = method == "lattice" and not is_fuzzy
    return f"{title} (method {method})" if method and not is_crisp else title


class ByVariable(display.Numbers[sp.Symbol, V]):
    """A dict from the problem's symbols, which also answers to their names."""

    def _own(self, key: Any) -> Any:
        if super().__contains__(key):
            return key
        name = getattr(key, "name", key)
        if isinstance(name, str) and super().__contains__(plain := sp.Symbol(name)):
            return plain
        return next((symbol for symbol in self if symbol.name == name), key)

    def __getitem__(self, key: Any) -> V:
        return super().__getitem__(self._own(key))

    def __contains__(self, key: object) -> bool:
        return super().__contains__(self._own(key))

    def get(self, key: Any, default: Any = None) -> Any:
        return super().get(self._own(key), default)

    def to_pandas(self, family: str | None = None, exact: bool = False) -> Any:
        """A family as a series, or with two indices a data frame: of floats, unless `exact`.

        Without `family` it is the only one, or else a series of all the variables by name.
        """
        return display.renderer.by_labels(self, family, exact)

    def _repr_markdown_(self) -> str | None:
        return display.render(self, "markdown") if self else None


class Truncated(ByVariable[sp.Expr | None]):
    """Series with no O-term, which are shown with ≈ and not with =."""


@dataclass(frozen=True, repr=False)
class Alternative(display.Record):
    """Another point, with its objective in the user's own sense."""

    x: ByVariable[sp.Expr]
    objective: sp.Expr


@dataclass(frozen=True, repr=False)
class Level(display.Record):
    """The α-cut of the optimal value. An end is ±∞ or None where it has no finite value."""

    alpha: sp.Expr
    lower: sp.Expr | None
    upper: sp.Expr | None


@dataclass(frozen=True, repr=False)
class Piece(display.Record):
    """One end of the optimal value on start ≤ α ≤ stop, with the optimiser of that end's program.

    `objective` and `x` are formulas in α, and `path` in μ and α. They are None and empty where
    `status` is infeasible or unbounded. An open end is left out of the range.
    """

    start: sp.Expr
    stop: sp.Expr
    objective: sp.Expr | None
    x: ByVariable[sp.Expr] = field(default_factory=ByVariable)
    path: ByVariable[sp.Expr | None] = field(default_factory=ByVariable)
    status: Status = "global"
    open_start: bool = False
    open_stop: bool = False


@dataclass(frozen=True, repr=False)
class Case(display.Shown):
    """The answer for the values of the letters at which `when` holds, as formulas in them.

    The fields mean what a `Solution`'s do. `path`, `polynomial` and `series` hold for large μ, away
    from the case's boundary.
    """

    when: Boolean
    status: Status
    reason: str
    x: ByVariable[sp.Expr] = field(default_factory=ByVariable)
    objective: sp.Expr | None = None
    multipliers: Mapping[str, sp.Expr] = field(default_factory=dict)
    path: ByVariable[sp.Expr | None] = field(default_factory=ByVariable)
    polynomial: ByVariable[sp.Expr | None] = field(default_factory=ByVariable)
    series: ByVariable[sp.Expr | None] = field(default_factory=ByVariable)
    fuzzy_x: ByVariable[FuzzyNumber] = field(default_factory=ByVariable)
    fuzzy_objective: FuzzyNumber | None = None


class Cases(display.Shown, tuple[Case, ...]):
    """A tuple of cases that prints and exports as one document."""


class Formulas:
    """x(μ) in each of its forms, and the μ above which they hold."""

    def __init__(
        self, path: Any = (), polynomial: Any = (), series: Any = (), valid_from: Any = None
    ) -> None:
        self.path: ByVariable[sp.Expr | None] = ByVariable(path)
        self.polynomial: ByVariable[sp.Expr | None] = ByVariable(polynomial)
        self.series, self.valid_from = Truncated(series), valid_from


@dataclass(frozen=True, eq=False, repr=False)
class Solution(display.Tabulated):
    """An answer, the verdict on it, and its derivation.

    `x` and `objective` are the crisp or modal values: exact SymPy numbers, or `Float`s where they
    are only numeric. `fuzzy_x` and `fuzzy_objective` hold the fuzzy ones. `details` holds a
    method's own results, as numbers, words, and lists and dicts of them; docs/json.md names the
    keys that are taken. `proof` has a `kind` and a `gap`. A problem with letters has `cases`, and
    its numbers are formulas, or a `Piecewise` of them.
    """

    problem: Problem
    method: str
    status: Status
    proof: Proof
    notes: tuple[str, ...] = ()
    x: ByVariable[sp.Expr] = field(default_factory=ByVariable)
    objective: sp.Expr | None = None
    fuzzy_x: ByVariable[FuzzyNumber] = field(default_factory=ByVariable)
    fuzzy_objective: FuzzyNumber | None = None
    multipliers: Mapping[str, sp.Expr] = field(default_factory=dict)
    better: Alternative | None = None
    rounds: Alternative | None = None
    satisfaction: sp.Expr | None = None
    cuts: tuple[Level, ...] = ()
    pieces: Mapping[str, tuple[Piece, ...]] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    cases: tuple[Case, ...] = ()

    # The formulas, the derivation and the table are made when they are asked for. The callables are
    # `functools.partial`s of module-level functions, so that a solution pickles.
    _formulate: Callable[[], Formulas] = Formulas
    _explain: Callable[[], tuple[Step, ...]] | None = None
    _tabulate: Callable[[Schedule, Budget], Table] | None = None
    _schedule: Schedule = field(default_factory=Schedule)
    _title: str = "Answer"
    _few_digits: bool = True
    _spare_seconds: float = 30.0
    _outcome: Outcome | None = None
    _rerun: Callable[..., "Solution"] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "cases", Cases(self.cases) if self.cases else ())
        for name in ("multipliers", "details"):
            object.__setattr__(self, name, display.Numbers(getattr(self, name)))

    @property
    def _cut_short(self) -> tuple[str, ...]:
        """The sentences that say what the method left undone."""
        said = self.reason, *self.notes, *(self._outcome.trajectory.notes if self._outcome else ())
        return tuple(text for text in dict.fromkeys(said) if isinstance(text, CutShort))

    @functools.cached_property
    def _formulas(self) -> Formulas:
        return self._formulate()

    @property
    def path(self) -> ByVariable[sp.Expr | None]:
        """Each x(μ) in closed form, or None where only `polynomial` or `series` has it."""
        return self._formulas.path

    @property
    def polynomial(self) -> ByVariable[sp.Expr | None]:
        """For each variable, a polynomial in it and μ that vanishes along x(μ), or None."""
        return self._formulas.polynomial

    @property
    def series(self) -> ByVariable[sp.Expr | None]:
        """The first terms of each x(μ) as μ → ∞."""
        return self._formulas.series

    @property
    def valid_from(self) -> sp.Expr | None:
        """The μ above which `path` holds, or None if that isn't proved."""
        return self._formulas.valid_from

    @property
    def reason(self) -> str:
        """What proved the verdict, in words."""
        return self.proof.reason

    @functools.cached_property
    def derivation(self) -> Derivation:
        """The steps from the problem to the answer."""
        steps = self._explain() if self._explain else ()
        digits, few = self._schedule.digits, self._few_digits
        tables = (tuple(replace(t, _few_digits=few) for t in step.tables) for step in steps)
        return Derivation(
            replace(step, tables=own, _digits=digits, _problem=self.problem)
            for step, own in zip(steps, tables, strict=True)
        )

    def subs(self, values: Any, *, time_limit: Any = None) -> "Solution":
        """The problem solved as this one was, with values for some or all of its letters."""
        if self._rerun is None:
            raise ProblemError("the problem has no letters; list them after given")
        return self._rerun(self.problem.subs(values), budget=Budget(seconds_of(time_limit)))

    def table(
        self,
        *,
        mu_start: Any = None,
        growth: Any = None,
        tolerance: Any = None,
        steps: Any = None,
        digits: Any = None,
        time_limit: Any = None,
        mu_values: Any = None,
        columns: Any = None,
        caption: str | None = None,
        label: str | None = None,
    ) -> Table:
        """The iteration table, with the options of `solve` unless others are given here.

        It has no rows where the method has no iterates. `mu_values` lists the rows' μ. People are
        shown μ, x, f and P to 6 digits, and CSV, JSON and `rows` have every column; `columns`, such
        as "mu,x,f" or "all", and `digits` choose for both. `caption` becomes the table's title, and
        `label` its key in LaTeX.

        >>> from fuzzypen import solve
        >>> solve("minimize x^2 subject to x >= 1").table(mu_values=[1, 4], columns="mu,x").rows
        ((1, 1/2), (4, 4/5))
        """
        given = {key: v for key, v in locals().items() if key != "self" and v is not None}
        if not isinstance(caption, str | None):
            raise OptionError('caption is text, such as "The iterates of Example 1"')
        if label is not None and not (isinstance(label, str) and re.fullmatch(_LABEL, label)):
            raise OptionError('label has letters, digits and : . _ - only, such as "tab:iterates"')
        if given.keys() <= {"columns", "caption", "label"}:
            table = self._own_table
        else:
            schedule = schedule_of(given, self._schedule)
            if mu_values is not None:
                schedule = with_mu_values(mu_values, given, schedule)
            table = self._table(schedule, seconds_of(time_limit))
            table = replace(
                table, _few_columns=True, _few_digits=self._few_digits and digits is None
            )
        table = table if columns is None else chosen(table, columns)
        if caption or label:
            table = replace(table, title=caption or table.title, label=label or table.label)
        return table

    @functools.cached_property
    def _own_table(self) -> Table:
        table = self._table(self._schedule, self._spare_seconds)
        return replace(table, _few_columns=True, _few_digits=self._few_digits)

    def _table(self, schedule: Schedule, seconds: float) -> Table:
        table = Table(
            "Iterations", (), (), caption=NO_TABLE_IN_LETTERS * bool(self.problem.letters)
        )
        with noting_losses() as losses:
            if self._tabulate is not None:
                table = self._tabulate(schedule, Budget(seconds))
        if losses:
            table = replace(table, cut_short=f"Rows of the table are missing. {' '.join(losses)}")
        elif not (table.rows or table.cut_short) and self._cut_short:
            table = replace(table, cut_short=self._cut_short[-1])
        return replace(table, digits=schedule.digits)

    def plot(
        self, kind: str | None = None, output: Any = None, *, ax: Any = None, letters: Any = None
    ) -> Any:
        """A matplotlib figure, as `fuzzypen.plot` draws it."""
        return display.plot(self, kind, output, ax=ax, letters=letters)

    def sliders(self) -> Any:
        """Notebook sliders for μ and α. They need ipywidgets, from the `notebook` extra."""
        return display.sliders(self)
