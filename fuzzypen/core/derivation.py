"""A derivation as data: steps that hold SymPy objects and plain sentences. Renderers only print it.

Every `str` here is text, never markup. It may hold Greek letters, signs such as → ∞ ≤, and names
that the user chose; each renderer escapes it.
"""

from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from fuzzypen.core import display

Relation = Literal["=", "<=", ">=", "<", ">", "->", "~", "in", ""]


class CutShort(str):
    """A note or a reason which says that work was left undone, as for lack of time.

    The type carries that fact, so every format can repeat the sentence and none has to read it.
    """


class Group(sp.Expr):
    """A tuple in round brackets that can be a factor, such as (70, 1 − β, 3 − 3β) or a point."""

    is_commutative = True


class Cut(sp.Expr):
    """The closed interval [lower, upper]."""

    is_commutative = True


class AtLevel(sp.Expr):
    """`AtLevel(A, alpha)` is the α-cut of A, written with the level below it."""

    is_commutative = True


class Call(sp.Expr):
    """`Call(y1, mu)` is y1(μ), and `Call(Symbol("max"), 0, g)` is max(0, g), unevaluated."""

    is_commutative = True


class Partial(sp.Expr):
    """`Partial(P, x)` is ∂P/∂x."""

    is_commutative = True


class Said(sp.Expr):
    """`Said(Str(words))` is words in place of a formula; a second argument goes before them."""

    is_commutative = True


@dataclass(frozen=True)
class Line:
    """One displayed line: `left relation right`, then a remark such as 'for μ > 5/7'.

    "->" is a limit and "~" is approximate equality. `left` may be a word, such as 'minimize'.
    A line that `vanishes` ends in = 0. A `Piecewise` on the right is set as a brace.
    """

    left: sp.Expr | str
    relation: Relation
    right: sp.Expr
    remark: str = ""
    vanishes: bool = False


@dataclass(frozen=True)
class Column:
    """`key` names the column in JSON, CSV and data frames; `heading` is what a reader sees.

    Columns of one `group` nest in JSON: the column with key "y1" and group "x" is row["x"]["y1"].
    """

    key: str
    heading: sp.Expr | str
    group: str = ""


@dataclass(frozen=True, repr=False)
class Table(display.Tabulated):
    """Rows of cells under columns.

    A cell is an exact SymPy number, a `Float` that is right to more digits than were asked for, a
    fuzzy number, a formula, a word, or None where there is no value. `remarks` go by row index.
    `digits` is how many significant digits are shown unless others are asked for. `cut_short` says
    why rows are missing, and is empty if none is. `label` is the key for LaTeX's \\ref.
    """

    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Any, ...], ...]
    remarks: dict[int, str] = field(default_factory=dict)
    caption: str = ""
    digits: int = field(default=10, compare=False)
    cut_short: str = ""
    label: str = ""
    # Whether people, unlike programs, are shown only the main columns, and only six digits.
    _few_columns: bool = field(default=False, compare=False)
    _few_digits: bool = field(default=False, compare=False)
    # Sentences of the caption, each with the kinds of column that it is about.
    _legend: dict[str, tuple[str, ...]] = field(default_factory=dict, compare=False)
    # It only puts numbers into its step's formulas, so a solution's text leaves it out.
    _is_aside: bool = field(default=False, compare=False)

    def to_pandas(self, exact: bool = False) -> Any:
        """A data frame with the columns of the CSV: of floats, or of the cells as they are."""
        return display.frame(self, exact)


def late_table(rows: int, wanted: int | None = None) -> str:
    """The `cut_short` of a table that got so many rows before its time ran out.

    >>> late_table(12, 1000)
    'The time limit ran out after row 12 of 1000 in the table; raise it to get the rest.'
    """
    if not rows:
        return "The time limit ran out before the table's first row; raise it to get the table."
    total = f" of {wanted}" if wanted else ""
    return f"The time limit ran out after row {rows}{total} in the table; raise it to get the rest."


@dataclass(frozen=True, repr=False)
class Step(display.Shown):
    """One stage of a derivation: a title, a sentence or two, then formulas and tables.

    `_problem` lets a step that is shown alone have the names and the decimals that it was given.
    """

    title: str
    text: str = ""
    lines: tuple[Line, ...] = ()
    tables: tuple[Table, ...] = ()
    _digits: int = field(default=10, compare=False)
    _problem: Any = field(default=None, compare=False)


class Derivation(display.Shown, tuple[Step, ...]):
    """A tuple of steps that prints and exports as one document."""
