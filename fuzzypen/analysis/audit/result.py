"""The result of `audit`."""

import functools
from dataclasses import dataclass, replace

import sympy as sp

from fuzzypen.analysis.audit.cell import AuditCell, Printed
from fuzzypen.core import display, input_limits
from fuzzypen.core.derivation import Column, Derivation, Step, Table
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Problem

_COLUMNS = tuple(
    Column(key, key) for key in ("row", "column", "printed", "computed", "agrees", "cause")
)


@dataclass(frozen=True, eq=False, repr=False)
class Audit(display.Tabulated):
    """A printed table, checked. `cells` has every number that was compared, row by row.

    `solution` has the verdict on the limit of the table: a table may be right, and lead to a point
    that is not the optimum.
    """

    solution: Solution
    cells: tuple[AuditCell, ...]
    notes: tuple[str, ...]
    _marked: Table
    _unchecked_rows: int = 0
    _cut_short: tuple[str, ...] = ()

    @property
    def problem(self) -> Problem:
        return self.solution.problem

    @property
    def differences(self) -> tuple[AuditCell, ...]:
        """The cells that differ."""
        return tuple(cell for cell in self.cells if not cell.agrees)

    @property
    def agrees(self) -> bool:
        """Whether every row was checked, and every cell agrees."""
        return not self.differences and not self._unchecked_rows

    @property
    def summary(self) -> str:
        """The counts, as a sentence."""
        total, wrong = len(self.cells), len(self.differences)
        rest = f", and {wrong} differ{'s' * (wrong == 1)}" if wrong else ""
        if missed := self._unchecked_rows:
            rest += f"; {missed} row{'s' * (missed > 1)} could not be checked"
        return f"To the printed precision, {total - wrong} of {total} cells agree{rest}."

    def table(self) -> Table:
        """A row for each cell."""
        return replace(self._listed("The cells", self.cells), cut_short=" ".join(self._cut_short))

    @functools.cached_property
    def derivation(self) -> Derivation:
        """The printed table with its marks, and then the cells that differ."""
        steps = [Step("The table as printed", tables=(self._marked,))]
        if self.differences:
            cells = self._listed("", self.differences)
            causes = list(dict.fromkeys(cell.cause for cell in self.differences if cell.cause))
            tags = {cause: str(number) for number, cause in enumerate(causes, 1)}
            short = replace(
                cells,
                columns=(*_COLUMNS[:4], _COLUMNS[5]),
                rows=tuple((*row[:4], tags.get(row[5], "")) for row in cells.rows),
                caption=" ".join(f"Cause {tag}: {cause}." for cause, tag in tags.items()),
            )
            text = "A cause is what would give the printed digits; the author's may be another."
            steps.append(Step("The cells that differ", text if causes else "", tables=(short,)))
        return Derivation(steps)

    @functools.cached_property
    def _digits(self) -> int:
        """Two more than any cell was printed with."""
        numbers = (c.printed for c in self.cells if isinstance(c.computed, sp.Expr))
        longest = max([6, *(Printed.read(text).digits for text in numbers)])
        return min(longest + 2, input_limits.DIGITS)

    def _listed(self, title: str, cells: tuple[AuditCell, ...]) -> Table:
        rows = tuple(
            (sp.S(c.row), c.column, c.printed, c.computed, "yes" if c.agrees else "no", c.cause)
            for c in cells
        )
        return Table(title, _COLUMNS, rows, digits=self._digits)
