"""A printed table laid over ours: rows are matched, cells compared, and differences explained."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, islice, pairwise, takewhile
from typing import Any

import sympy as sp

from fuzzypen.analysis.audit import causes, computed
from fuzzypen.analysis.audit.causes import Finding, Reading
from fuzzypen.analysis.audit.cell import AuditCell, Printed, not_a_number
from fuzzypen.analysis.audit.computed import ComputedRow
from fuzzypen.analysis.audit.headings import (
    COUNTER,
    MU,
    OBJECTIVE,
    PENALISED,
    POINT,
    REMARK,
    ColumnMeaning,
    Key,
    is_headed,
    placed,
)
from fuzzypen.analysis.audit.result import Audit
from fuzzypen.analysis.audit.sheet import Entry, Sheet
from fuzzypen.core import input_limits
from fuzzypen.core.derivation import Column, Group, Table
from fuzzypen.core.symbols import beta
from fuzzypen.engine.table import row_symbols
from fuzzypen.errors import FuzzypenError, MethodError, ProblemError, blaming
from fuzzypen.fuzzy.number import FuzzyNumber, least_height
from fuzzypen.methods.arguments import schedule_of
from fuzzypen.methods.options import Options
from fuzzypen.methods.registry import method_named, run
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Problem
from fuzzypen.runtime.budget import Budget, note_loss, noting_losses

# Reading the files may have spent the limit, and the first rows are checked all the same.
_LEAST_SECONDS = 0.4
# The cells under k and μ in the row of a starting point.
_START = re.compile(r"(?i)(?:0|start|initial) 0?|0? (?:start|initial)")
_SKIPPED = "The rows that are left out were taken at the μ that mu-start and growth give."
_USED = "The first multipliers are 0, so a row's were read as those that gave its x."
_CORNERS = {
    2: ("lower", "upper"),
    3: ("lower", "modal", "upper"),
    4: ("corner 1", "corner 2", "corner 3", "corner 4"),
}


def audited(
    problem: Problem,
    sheet: Sheet,
    method: str | None,
    options: Options,
    budget: Budget,
    letter: str = "",
) -> Audit:
    """Solve the problem, and compare each cell of a printed table with our own.

    `letter` stands for 1/μ, if the reader has said that one does.
    """
    texts = (part for row in sheet.rows for entry in row if entry for part in entry.parts)
    longest = max(len(re.sub(r"^[-+0.]*|\D", "", text.lower().split("e")[0])) for text in texts)
    digits = min(max(longest + 5, options.schedule.digits), input_limits.DIGITS)
    options = replace(
        options,
        settings=replace(options.settings, digits=digits),
        schedule=replace(options.schedule, digits=digits),
    )
    solution = run(problem, method, options, budget.share(0.5))
    budget = Budget(max(budget.remaining, _LEAST_SECONDS))
    with blaming(sheet.source), noting_losses() as losses:
        losses += solution._cut_short
        found = _Auditor(solution, sheet, options, budget, letter).audit()
    return replace(found, _cut_short=tuple(losses))


class _Auditor:
    """Rows are checked from the top while there is time, and causes are sought in what is left."""

    def __init__(
        self, solution: Solution, sheet: Sheet, options: Options, budget: Budget, letter: str
    ) -> None:
        self.letter, self.reciprocal = letter, False
        self.solution, self.sheet, self.options, self.budget = solution, sheet, options, budget
        self.notes = list(sheet.notes)
        self.places: list[ColumnMeaning] = []
        self.leading = MU
        # The printed row of the starting point, which is taken off the sheet.
        self.start: tuple[tuple[Entry | None, ...], ...] = ()
        self.levels: list[sp.Rational] = []
        # Ours for each printed row that was reached, or None where our table has no such row.
        self.rows: list[ComputedRow | None] = []
        self.findings: list[Finding] = []

    def audit(self) -> Audit:
        self.budget.doing("checking the table")
        self.budget.attempt(self._check)
        if (reached := len(self.rows)) < len(self.sheet.rows):
            note_loss(
                f"The time limit ran out with {reached} of the table's {len(self.sheet.rows)} rows "
                "checked; raise it to check the rest."
            )
        elif not self.findings and None not in self.rows:
            raise ProblemError("the table has no values to check; add a column such as x1 or f")
        self.budget.doing("looking for the causes of the differences")
        differs = not all(finding.cell.agrees for finding in self.findings)
        self.budget = self.budget.share(0.6)  # The rest is for writing the result.
        if differs and not self.budget.attempt(self._explain):
            note_loss("The time limit ran out before a cause was sought for every difference.")
        self._note_headings()
        cells = tuple(finding.cell for finding in self.findings)
        unchecked = len(self.sheet.rows) - reached + self.rows.count(None)
        return Audit(self.solution, cells, tuple(self.notes), self._marked(), unchecked)

    def _check(self) -> None:
        solution, own = self.solution, self._table(1)
        if not own.rows and own.cut_short:
            return
        if not own.rows:
            raise MethodError(
                f"{solution.method} has no table for this problem, so there is nothing to compare; "
                f"its verdict is {solution.status}: {solution.reason}"
            )
        keys = list(computed.rows_of(solution, own)[0].cells)
        columns = list(own.columns)
        if solution._outcome:  # A bound may have no columns in the first row, and have them later.
            program = solution._outcome.program
            named = zip(program.rows, row_symbols(program), strict=True)
            columns += [Column(r.name, g, "g") for r, g in named if r.bound]
            bounds = enumerate((r for r in program.rows if r.bound), 1)
            columns += [Column(r.name, f"bound{k}", "g") for k, r in bounds]
        self.places = placed(self.sheet, solution.problem, keys, columns, self.letter)
        if self.letter == "μ":  # The author's μ isn't ours. A micro sign is never reworded.
            quoted = (heading.replace("μ", "\N{MICRO SIGN}") for heading in self.sheet.headings)
            self.sheet = replace(self.sheet, headings=tuple(quoted))
        self.leading = own.columns[0].group, own.columns[0].key
        rows = self._rows_by_mu() if computed.goes_by_mu(own) else self._rows_in_order()
        self.budget.share(0.6).attempt(self._compare, rows)
        # Until this is settled a difference may be none, so none is on record.
        rows, findings = self.rows, self.findings
        self.rows, self.findings = [], []
        if self._turns_objective(findings, rows):
            self.budget.share(0.8).attempt(self._compare, rows)
        else:
            self.rows, self.findings = rows, findings

    def _table(self, steps: int) -> Table:
        schedule = replace(self.solution._schedule, steps=min(steps, input_limits.TABLE_ROWS))
        return self.solution._table(schedule, 0.5 * self.budget.remaining)

    def _column(self, key: Key) -> list[sp.Rational] | None:
        """The numbers that say which row is which, if the sheet has this column."""
        index = next((j for j, place in enumerate(self.places) if place.key == key), None)
        if index is None:
            return None
        numbers = []
        for row in self.sheet.rows:
            entry = row[index] or replace(next(filter(None, row)), parts=("",), column=index + 1)
            try:
                value = Printed.read(", ".join(entry.parts)).value if entry.parts[0] else None
                if value is None or not value.is_Rational or value < 0 or (key == MU and not value):
                    raise ProblemError(
                        f"each row needs a positive number under '{self.sheet.headings[index]}'; "
                        "write one, or remove the row"
                    )
            except ProblemError as error:
                raise entry.error(error) from None
            numbers.append(value)
        return numbers

    def _set_start_aside(self) -> None:
        """A first row with k = 0 and no μ has the author's starting point, which may be any."""
        first, *rest = self.sheet.rows
        cells = {p.key: e.parts[0] if e else "" for p, e in zip(self.places, first, strict=True)}
        level, count = cells.get(MU), cells.get(COUNTER, "")
        if rest and level is not None and _START.fullmatch(f"{count} {level}"):
            self.start, self.sheet = (first,), replace(self.sheet, rows=tuple(rest))
            self.notes.append("The first row has no μ, so it is a start, and was not checked.")

    def _rows_by_mu(self) -> Iterable[ComputedRow | None]:
        self._set_start_aside()
        levels, schedule = self._column(MU), self.options.schedule
        if levels is None:
            counts = self._counts()
            schedule_of({"steps": max(counts) + 1}, schedule)
            levels = [schedule.level(k) for k in counts]
            self.notes.append(
                f"The table has no column for μ, so it was taken to start at {schedule.mu_start} "
                f"and grow by the factor {schedule.growth}; the options mu-start and growth say so."
            )
        else:
            self.reciprocal = self._is_reciprocal(levels)
            levels = [1 / level for level in levels] if self.reciprocal else levels
            if self.options.given & {"mu_start", "growth"}:
                levels = list(self._unrounded(levels))
        self.levels = levels
        return self._rows_at(self.solution, sp.S.One)

    def _unrounded(self, levels: Sequence[sp.Rational]) -> Iterator[sp.Rational]:
        """The μ that the options give, as long as the printed ones are those rounded."""
        index, schedule = [place.key for place in self.places].index(MU), self.options.schedule
        own = schedule.mu_start
        for level, row in zip(levels, self.sheet.rows, strict=True):
            entry = row[index]
            assert entry is not None
            fits = (printed := Printed.read(entry.parts[0])).rounds(
                1 / own if self.reciprocal else own
            )
            yield own if fits and printed.digits > 2 else level
            own *= schedule.growth if fits else 1

    def _is_reciprocal(self, levels: Sequence[sp.Rational]) -> bool:
        """Books that weigh the penalty by 1/r let r fall, and a barrier's r is its weight."""
        heading = self.sheet.headings[[place.key for place in self.places].index(MU)]
        if self.letter and is_headed(heading, self.letter):
            return True
        penalty, is_r = self.options.settings.penalty, is_headed(heading.lower(), "r")
        falls = bool(levels[1:]) and all(a > b for a, b in pairwise(levels))
        if falls and (heading[0] == "r" or (is_r and not penalty.is_power)):
            self.notes.append(f"The column {heading} falls, so it was read as 1/μ.")
            return True
        return is_r and (penalty.is_barrier or penalty.is_fading)

    def _rows_at(self, solution: Solution, factor: sp.Rational) -> Iterator[ComputedRow]:
        if self.options.schedule.sequential:
            return self._rows_in_sequence(solution, factor)
        digits = self.options.schedule.digits
        return (computed.row_at(solution, factor * mu, digits, self.budget) for mu in self.levels)

    def _rows_in_sequence(self, solution: Solution, factor: sp.Rational) -> Iterator[ComputedRow]:
        """One run of the method of multipliers, through any rows that the table leaves out."""
        counts = self._counts()
        printed, schedule = dict(zip(counts, self.levels, strict=True)), self.options.schedule
        if len(printed) < len(counts):
            raise ProblemError("two rows have one number; number each iteration once")
        if len(counts) > 1 and len(set(self.levels)) == 1:
            schedule = replace(schedule, mu_start=self.levels[0], growth=sp.S.One)
        schedule_of({"steps": max(counts) + 1}, schedule)
        levels = [factor * printed.get(k, schedule.level(k)) for k in range(max(counts) + 1)]
        rows = computed.rows_in_sequence(solution, levels, self.budget.share(0.5))
        said = [_SKIPPED] * (len(levels) > len(counts) and len(set(levels)) > 1)
        pairs = zip(self.places, self.sheet.rows[counts.index(min(counts))], strict=True)
        first = [e.parts[0] for place, e in pairs if e and place.key[0] == "multiplier"]
        if first and 0 in counts and all(re.fullmatch(r"[-+0.]+", text) for text in first):
            rows, said = computed.with_used_multipliers(rows), [*said, _USED]
        self.notes += [note for note in said if note not in self.notes]
        return (rows[k] for k in takewhile(lambda k: k < len(rows), counts))

    def _counts(self) -> list[int]:
        """Each row's place among the iterations, from 0."""
        counts = self._column(COUNTER) or list(range(len(self.sheet.rows)))
        if max(counts) > input_limits.TABLE_ROWS or any(k % 1 for k in counts):
            raise ProblemError("the table's rows don't count iterations; add a column mu")
        return [int(k - min(*counts, 1)) for k in counts]

    def _rows_in_order(self) -> Iterable[ComputedRow | None]:
        marks = self._column(self.leading)
        counted = self.leading == COUNTER
        steps = int(max(marks)) if marks and counted else len(self.sheet.rows)
        table = self._table(max(steps, 1))
        own = computed.rows_of(self.solution, table)
        if marks is None:
            self.notes.append("The rows have no numbers, and were matched with ours in order.")
            rows = [own[k] if k < len(own) else None for k in range(len(self.sheet.rows))]
        else:
            by_mark = {row.cells[self.leading]: row for row in own}
            rows = [by_mark.get(mark) for mark in marks]
        return takewhile(bool, rows) if table.cut_short else rows

    def _compare(self, rows: Iterable[ComputedRow | None]) -> None:
        """Put each row on record with its findings, so that an interruption loses only the rest."""
        for i, (entries, row) in enumerate(zip(self.sheet.rows, rows, strict=False)):
            found: list[Finding] = []
            for j, (entry, place) in enumerate(zip(entries, self.places, strict=True)):
                if row and entry and place.key not in (self.leading, COUNTER, REMARK):
                    try:
                        found += self._compared(entry, place, row, (i, j))
                    except ProblemError as error:
                        raise entry.error(error) from None
            self.findings += found
            self.rows += [row]

    def _compared(
        self, entry: Entry, place: ColumnMeaning, row: ComputedRow, at: tuple[int, int]
    ) -> Iterator[Finding]:
        heading, number = self.sheet.headings[at[1]], len(self.start) + at[0] + 1
        points = entry.parts[:-1] if entry.has_height else entry.parts
        pairs = [*self._paired(points, place.key, row.cells.get(place.key))]
        if entry.has_height:
            pairs.append(("height", None, least_height(self.solution.problem.fuzzy_numbers)))
        for text, (part, key, value) in zip(entry.parts, pairs, strict=True):
            if isinstance(value, sp.Expr):
                value = value if part.endswith(("spread", "height")) else place.sign * value
                strangers = {s.name for s in Printed.read(text).value.free_symbols} - {"β", "beta"}
                if strangers and not value.free_symbols:
                    raise not_a_number(text)
            cell = AuditCell.of(text, value, number, f"{heading}, {part}" if part else heading)
            if "spread" in part and place.key == OBJECTIVE and not cell.agrees:
                wider = self.solution.details["spreads"]["objective"][part.split()[0]]
                if AuditCell.of(text, wider).agrees:
                    cell = replace(cell, cause="joined with the spreads of the variables")
            if value is None:
                cell = replace(cell, cause=row.remark or "there is no value here")
            yield Finding(cell, at, key if isinstance(value, sp.Expr) else None, place.sign)

    def _paired(
        self, parts: Sequence[str], key: Key, value: Any
    ) -> Sequence[tuple[str, Key | None, Any]]:
        """For each printed part its name, our crisp column if it shows one, and our value."""
        corners = value.points if isinstance(value, FuzzyNumber) else ()
        corners = value.args if isinstance(value, Group) else corners
        spreads = computed.spreads_of(self.solution, key)
        if value is None:
            return [("", None, None)] * len(parts)
        if key == POINT and len(parts) == len(value):
            names = (x.name for x in self.solution.problem.variables)
            located = (getattr(v, "location", v) for v in value)
            return [(name, ("x", name), v) for name, v in zip(names, located, strict=True)]
        if len(parts) == 1 and key != POINT and not isinstance(value, Group):
            return [("", None, value.location) if corners else ("", key, value)]
        if len(parts) == len(corners) and len(parts) in _CORNERS:
            named = [(n, None, v) for n, v in zip(_CORNERS[len(parts)], corners, strict=True)]
            # Components that come out in falling order may be printed so, where ours are sorted.
            first, last = (Printed.read(text).value for text in (parts[0], parts[-1]))
            falling = first.is_Rational and last.is_Rational and first > last
            return (
                named[::-1]
                if falling and method_named(self.solution.method).sorts_corners
                else named
            )
        if len(parts) == 3 and spreads and re.search("β|beta", "".join(parts[1:])):
            sides = zip(("left spread", "right spread"), spreads, strict=True)
            return [("", key, value), *((name, None, spread) for name, spread in sides)]
        if len(parts) == 3 and spreads:
            left, right = (spread.subs(beta, 0) for spread in spreads)
            return [
                ("lower", None, value - left),
                ("modal", key, value),
                ("upper", None, value + right),
            ]
        count = len(value) if key == POINT else len(corners) or 1
        raise ProblemError(
            f"this cell has the length {len(parts)}, and {self.solution.method} gives {count}; "
            "name the method that the table follows, or write the modal value alone"
        )

    def _turns_objective(
        self, findings: Sequence[Finding], rows: Sequence[ComputedRow | None]
    ) -> bool:
        """A paper may turn a maximisation into a minimisation, and print −f under the heading f."""
        flipped = causes.flipped_columns(findings, rows)
        shown = {place.key for place in self.places} & {OBJECTIVE, PENALISED}
        turned = flipped & shown
        if not turned or self.solution.problem.objective.sense != "maximize":
            return False
        self.places = [replace(p, sign=-p.sign) if p.key in turned else p for p in self.places]
        self.notes.append(
            "The table has the objective with the other sign throughout, as in the equivalent "
            "minimisation, and was compared as that."
        )
        return True

    def _readings(self) -> Iterator[Reading]:
        """The table under another μ or weight, and then with every constraint forced as well."""
        if not self.levels:
            return
        settings = self.options.settings
        step = self.levels[1] / self.levels[0] if self.levels[1:] else self.options.schedule.growth
        changes = [
            (step, "the value at the next μ", f"with each μ multiplied by {step}"),
            (1 / step, "the value at the previous μ", f"with each μ divided by {step}"),
        ]
        # Only under the power penalty is another weight the same as another μ.
        for factor in (sp.S.Half, sp.S(2)) if settings.penalty.is_power else ():
            weight = factor * settings.penalty.weight
            changes.append((factor, f"the weight {weight}", f"with the option weight {weight}"))
        for factor, cause, advice in changes:
            yield Reading(cause, advice, self._reached(self.solution, factor))
        if settings.force_all:
            return
        options = replace(self.options, settings=replace(settings, force_all=True))
        with contextlib.suppress(FuzzypenError):
            forced = run(self.solution.problem, self.solution.method, options, self.budget)
            has_rows = forced.table(steps=1).rows
            for factor, cause, advice in [(sp.S.One, "", ""), *changes] if has_rows else ():
                yield Reading(
                    "every constraint forced" + (cause and f"; {cause}"),
                    "with the option active all, which penalises every constraint as an equality"
                    + (advice and f", and {advice}"),
                    self._reached(forced, factor),
                )

    def _reached(self, solution: Solution, factor: sp.Rational) -> list[ComputedRow]:
        return list(islice(self._rows_at(solution, factor), len(self.rows)))

    def _explain(self) -> bool:
        """Give the findings their causes, row by row."""
        reading = causes.best_reading(self.findings, self._readings())
        if reading:
            self.notes.append(f"Most of the printed iterates come out {reading.advice}.")
        basis = reading.rows if reading else self.rows
        flipped, done = causes.flipped_columns(self.findings, basis), 0
        for i, row in groupby(list(self.findings), key=lambda finding: finding.place[0]):
            found = causes.explained(
                list(row), basis[i], reading, flipped, self.solution, self.budget
            )
            self.budget.check()  # A test that was given up may have let a weaker cause through.
            self.findings[done : done + len(found)] = found
            done += len(found)
        return True

    def _note_headings(self) -> None:
        def name(place: ColumnMeaning) -> str:
            if place.key == MU and self.reciprocal:
                return "1/mu"
            is_power = self.options.settings.penalty.is_power
            return place.name if is_power else place.name.replace("mu*p", "the term of p")

        pairs = zip(self.sheet.headings, self.places, strict=False)
        read = [
            f"{heading} as {name(place)}"
            for heading, place in pairs
            if heading.removeprefix("-").replace("λ", "lambda")
            not in (place.name, "μ", "/".join(filter(None, place.key)))
            and place.key not in (COUNTER, REMARK)
            and not (place.key == MU and self.reciprocal and self.letter)
        ]
        if read:
            self.notes.append(f"The headings were read so: {'; '.join(read)}.")

    def _marked(self) -> Table:
        findings, rows = self.findings, self.rows
        marks: dict[tuple[int, int], list[str]] = {}
        for f in findings:
            marks.setdefault(f.place, []).append(f.cell.printed + "*" * (not f.cell.agrees))

        def shown(entry: Entry | None, at: tuple[int, int]) -> str:
            *parts, last = marks.get(at, entry.parts if entry else ("",))
            joint = ";" if entry and entry.has_height else ","
            return f"({', '.join(parts)}{joint} {last})" if parts else last

        unchecked = {i: "our table has no such row" for i, row in enumerate(rows) if row is None}
        unchecked |= dict.fromkeys(range(len(rows), len(self.sheet.rows)), "the time ran out")
        remarks = dict.fromkeys(range(-len(self.start), 0), "it is the start") | unchecked
        return Table(
            "",
            tuple(Column(f"column{j}", text) for j, text in enumerate(self.sheet.headings, 1)),
            tuple(
                tuple(shown(entry, (i, j)) for j, entry in enumerate(entries))
                for i, entries in enumerate(self.start + self.sheet.rows, -len(self.start))
            ),
            {i + len(self.start): f"not checked, as {why}" for i, why in remarks.items()},
            "" if all(f.cell.agrees for f in findings) else "A star marks a number that differs.",
        )
