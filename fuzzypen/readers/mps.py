"""Linear, integer and quadratic programs in MPS, fixed or free, with every number an exact decimal.

Where solvers read a file in different ways, CPLEX's way is taken, with a note.
"""

import functools
import re
import textwrap
from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp
from flint import fmpq

from fuzzypen.core.sums import Monomial, Side, polynomial, side_of
from fuzzypen.errors import LimitError, ProblemError
from fuzzypen.model.assembly import assemble, claim_name, with_notes
from fuzzypen.model.integers import with_integers
from fuzzypen.model.problem import Constraint, Objective, Problem, ReadingWarning, Sense
from fuzzypen.numerics.reals import from_fmpq
from fuzzypen.readers.checked_arithmetic import fraction
from fuzzypen.readers.decoding import check_size
from fuzzypen.readers.tables.cells import checked_label
from fuzzypen.readers.tables.numerals import DECIMAL
from fuzzypen.readers.text.source import brief

_RELATIONS: dict[str, Any] = {"L": "<=", "G": ">=", "E": "=", "N": None}
_INFINITE = 10**30
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 39), (39, 47), (49, 72))
_FIXED_GAPS = ((0, 1), (3, 4), (12, 14), (22, 24), (38, 39), (47, 49))
_INTEGER_BOUNDS = {"BV": "BV", "LI": "LO", "UI": "UP"}
_UNREAD_SECTIONS = {
    *("SOS", "SETS", "INDICATORS", "QCMATRIX", "QSECTION", "CSECTION", "GENCONS", "PWLOBJ"),
    *("LAZYCONS", "USERCUTS"),
}


def is_mps(text: str) -> bool:
    """Whether text has the two sections that every MPS file has, and no problem in the language."""
    sections = (
        rf"(?im)(?:^|\r)[ \t]*+{name}[ \t\r]*+(?:$|(?<=\r))" for name in ("ROWS", "COLUMNS")
    )
    return all(re.search(section, text) for section in sections)


def read_mps(text: str) -> Problem:
    """The problem in an MPS file.

    >>> print(read_mps("ROWS\\n N f\\n G r\\nCOLUMNS\\n x f .1 r 3\\nRHS\\n b r 2\\nENDATA"))
    minimize 0.1 x
    subject to
      r: 3 x >= 2
      x >= 0
    """
    check_size(len(text))
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    lines = (textwrap.dedent(text) if text[:1].isspace() else text).split("\n")
    errors = []
    for fixed in (False, True):  # Only a name with a space, or none, needs the fixed columns.
        try:
            return _Reader(fixed).problem(lines)
        except LimitError:
            raise
        except ProblemError as error:
            errors.append(error)
    raise max(errors, key=lambda error: error.line or len(lines) + 1)


def _number(text: str) -> fmpq:
    if not DECIMAL.fullmatch(decimal := text.lower().replace("d", "e")):
        raise ProblemError(f"'{brief(text)}' is not a number; write one such as 2.5 or -1e-3")
    return fraction(decimal)


def _bound(text: str) -> sp.Expr:
    if text.lower().lstrip("+-") in ("inf", "infinity") or abs(end := _number(text)) >= _INFINITE:
        return -sp.oo if text[0] == "-" else sp.oo
    return from_fmpq(end)


def _expect(fields: list[str], counts: tuple[int, ...], form: str) -> None:
    if len(fields) not in counts:
        raise ProblemError(f"'{brief(' '.join(fields))}' can't be read; write {form}")


def _put(table: dict[Any, Any], key: Any, value: Any, what: str) -> None:
    if key in table:
        raise ProblemError(f"{what} is given twice; give it once")
    table[key] = value


def _no_row(row: str) -> ProblemError:
    return ProblemError(f"there is no row '{brief(row)}'; add it to the section ROWS")


class _Reader:
    def __init__(self, fixed: bool) -> None:
        self.fixed = fixed
        self.sense: Sense = "minimize"
        self.objective = ""
        self.kinds: dict[str, str] = {}
        self.terms: dict[str, dict[Monomial, fmpq]] = {}
        self.columns: dict[str, sp.Symbol] = {}
        self.number = functools.cache(_number)
        self.values: dict[str, dict[str, fmpq]] = {"RHS": {}, "RANGES": {}}
        self.lower: dict[str, sp.Expr] = {}
        self.upper: dict[str, sp.Expr] = {}
        self.quadratic: dict[tuple[str, ...], fmpq] = {}
        self.section = self.column = ""
        self.monomial: Monomial = ()
        self.marked = False
        self.integers: dict[str, None] = {}
        self.sets: dict[str, str] = {}
        self.notes: dict[str, None] = {}
        self.sections: dict[str, Callable[[list[str]], None]] = {
            "OBJSENSE": self._sense,
            "OBJSENS": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "COLUMNS": self._entries,
            "RHS": self._row_values,
            "RANGES": self._row_values,
            "BOUNDS": self._bounds,
            "QUADOBJ": self._product,
            "QMATRIX": self._product,
        }

    def problem(self, lines: list[str]) -> Problem:
        for number, line in enumerate(lines, 1):
            try:
                if not (words := line.split()):
                    continue
                if line[0] == " " and (read := self.sections.get(self.section)):
                    read(self._fields(line, words) if self.fixed or "$" in line else words)
                else:
                    self._line(line, words)
            except ProblemError as error:
                raise type(error)(error.message, number) from None
        if self.section != "ENDATA":
            raise ProblemError("the MPS file has no line ENDATA; add it, if nothing was cut off")
        objective = self._objective()
        problem = assemble([objective], [*self._rows(), *self._bound_rows()], ())
        if unused := sorted(self.columns.keys() - {x.name for x in problem.variables}):
            self._note(f"These free columns are in no row, and were left out: {_few(unused)}.")
        problem = with_integers(problem, {self.columns[name] for name in self.integers})
        return with_notes(problem, self.notes)

    def _note(self, sentence: str) -> None:
        self.notes[sentence] = None

    def _line(self, line: str, words: list[str]) -> None:
        if line[0] == "*":
            if re.match(r"(?i)\* ?(?:obj)?sense:? ?max", line):  # All that PuLP writes of it.
                self.sense = "maximize"
                self._note(f"The objective is maximised, as the comment {brief(line)} says.")
            return
        if self.section == "ENDATA":
            raise ProblemError("this stands after ENDATA; move it above that line, or remove it")
        word, heads = words[0].upper(), not line[0].isspace()
        if heads and word in _UNREAD_SECTIONS:
            raise ProblemError(
                f"the section {word} is not read; remove it to solve without it, or write the "
                "problem in the problem language"
            )
        if heads and (word == "ENDATA" or (word == "NAME" and not self.kinds)):
            self.section = word
        elif heads and word in self.sections and (len(words) == 1 or word.startswith("OBJ")):
            self.section = word
            if words[1:]:
                self.sections[word](words[1:])
        elif heads and word in self.sections and len(words) == 2 and self.section != word:
            self.section = word  # The name of a set may follow.
        elif self.section not in self.sections or (heads and not words[1:] and self.kinds):
            raise ProblemError(
                f"'{brief(line)}' is no section of an MPS file; write NAME, OBJSENSE, ROWS, "
                "COLUMNS, RHS, RANGES, BOUNDS, QUADOBJ or ENDATA, or start a comment with *"
            )
        else:
            self.sections[self.section](self._fields(line, words))

    def _fields(self, line: str, words: list[str]) -> list[str]:
        if self.fixed and not self.section.startswith("OBJ") and "'MARKER'" not in line:
            if any(line[start:stop].strip() for start, stop in _FIXED_GAPS):
                raise ProblemError(
                    "this line is neither free nor fixed MPS; write names without spaces, or "
                    "start the fields in columns 2, 5, 15, 25, 40 and 50"
                )
            words = [line[start:stop].strip() for start, stop in _FIXED_FIELDS]
            if self.section == "COLUMNS":
                words[1] = words[1] or self.column
            words = list(filter(None, words))
        for i, word in enumerate(words[2:], 2):
            if word[0] == "$" and word not in self.kinds and word not in self.columns:
                return words[:i]  # The rest is a comment.
        return words

    def _sense(self, fields: list[str]) -> None:
        if not re.fullmatch("(?i)(?:max|min)(?:imi[sz]e)?", " ".join(fields)):
            raise ProblemError(f"'{brief(' '.join(fields))}' is no sense; write MAX or MIN")
        self.sense = "maximize" if fields[0].lower().startswith("max") else "minimize"

    def _objective_name(self, fields: list[str]) -> None:
        self.objective = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        _expect(fields, (2,), "the kind N, L, G or E, and the row's name")
        kind, name = fields[0].upper(), str(checked_label(fields[1]))
        if kind not in _RELATIONS:
            raise ProblemError(f"'{brief(fields[0])}' is no kind of row; write N, L, G or E")
        _put(self.kinds, name, kind, f"the row {name}")
        self.terms[name] = {}

    def _pairs(self, fields: list[str]) -> Iterator[tuple[str, fmpq]]:
        for row, value in zip(fields[::2], fields[1::2], strict=True):
            if row not in self.kinds:
                raise _no_row(row)
            yield row, self.number(value)

    def _entries(self, fields: list[str]) -> None:
        if (mark := fields[-2:][0]) not in self.kinds and mark.strip("'\"").upper() == "MARKER":
            if (kind := fields[-1].strip("'\"").upper()) not in ("INTORG", "INTEND"):
                raise ProblemError(f"the marker {brief(fields[-1])} is not read; remove it")
            self.marked = kind == "INTORG"
            return
        _expect(fields, (3, 5), "a column, and one or two pairs of a row and a number")
        if (name := fields[0]) != self.column:
            if name not in self.columns:
                self.columns[name] = sp.Symbol(str(checked_label(name)))
            self.column, self.monomial = name, (self.columns[name],)
        if self.marked:
            self.integers[name] = None
        for k in (1, 3) if fields[3:] else (1,):
            if (terms := self.terms.get(fields[k])) is None:
                raise _no_row(fields[k])
            count = len(terms)
            terms[self.monomial] = self.number(fields[k + 1])
            if len(terms) == count:
                raise ProblemError(
                    f"the entry of {name} in {fields[k]} is given twice; give it once"
                )

    def _is_first_set(self, name: str) -> bool:
        """A file may hold several right-hand sides, ranges or bounds, as alternatives."""
        first = (self.sets.setdefault(self.section, name) if name else name) == name
        if not first:
            used = brief(self.sets[self.section])
            self._note(f"Of the sets in {self.section} only the first, {used}, was read.")
        return first

    def _row_values(self, fields: list[str]) -> None:
        _expect(fields, (2, 3, 4, 5), "a set's name, and one or two pairs of a row and a number")
        named = len(fields) % 2
        pairs = list(self._pairs(fields[named:]))
        for row, value in pairs if self._is_first_set(fields[0] * named) else ():
            if self.section == "RANGES" and self.kinds[row] == "N":
                raise ProblemError(f"the row {row} is of the kind N, and has no range; remove it")
            _put(self.values[self.section], row, value, f"the {self.section} value of {row}")

    def _known(self, column: str) -> str:
        if column not in self.columns:
            raise ProblemError(f"there is no column '{brief(column)}'; add it to COLUMNS")
        return column

    def _bounds(self, fields: list[str]) -> None:
        kind, *rest = fields[0].upper(), *fields[1:]
        if kind in ("SC", "SI"):
            name = next((field for field in rest[1::-1] if field in self.columns), "of this line")
            raise ProblemError(
                f"the column {name} is semi-continuous, which is not read; switch it on and off "
                "with a binary column"
            )
        whole, kind = kind in _INTEGER_BOUNDS, _INTEGER_BOUNDS.get(kind, kind)
        if kind not in ("UP", "LO", "FX", "FR", "MI", "PL", "BV"):
            raise ProblemError(
                f"'{brief(kind)}' is no bound; write UP, LO, FX, FR, MI, PL, BV, LI or UI"
            )
        valued = kind in ("UP", "LO", "FX")
        _expect(fields, (3, 4) if valued else (2, 3, 4), "a kind, a set, a column and its bound")
        value = _bound(rest.pop()) if valued or len(rest) == 3 else None
        name = self._known(rest.pop())
        if not self._is_first_set("".join(rest)):
            return
        if whole:
            self.integers[name] = None
        if kind == "BV":
            self.lower[name], self.upper[name] = sp.S.Zero, sp.S.One
        if kind in ("LO", "FX", "FR", "MI"):
            self.lower[name] = value if valued else -sp.oo
        if kind in ("UP", "FX", "FR", "PL"):
            self.upper[name] = value if valued else sp.oo
        if self.lower.get(name) is sp.oo or self.upper.get(name) is sp.S.NegativeInfinity:
            raise ProblemError(f"no number meets this bound on {name}; write a finite one")

    def _product(self, fields: list[str]) -> None:
        """The objective gains ½ xᵀQx. QMATRIX has all of Q, and QUADOBJ one triangle of it."""
        _expect(fields, (3,), "two columns and a number")
        pair, value = tuple(map(self._known, fields[:2])), _number(fields[2])
        for key in {pair, pair[::-1]} if self.section == "QUADOBJ" else {pair}:
            _put(self.quadratic, key, value, f"the {self.section} entry of {' and '.join(pair)}")

    def _objective(self) -> Objective:
        free = [name for name, kind in self.kinds.items() if kind == "N"]
        if self.objective and self.objective not in free:
            raise ProblemError(f"OBJNAME names {brief(self.objective)}; name a row of the kind N")
        name = self.objective or "".join(free[:1])
        if not name:
            self._note("No row is of the kind N, so the objective is 0.")
        if others := [other for other in free if other != name]:
            self._note(f"The objective is {name}; the other N rows were left out: {_few(others)}.")
        terms, products = self.terms.get(name, {}), dict[sp.Expr, fmpq]()
        if constant := self.values["RHS"].get(name):
            terms[()] = -constant
            self._note(f"The right-hand side of {name} was read as minus the objective's constant.")
        for (one, other), value in self.quadratic.items():
            if self.quadratic.get((other, one), 0) != value:
                raise ProblemError(
                    f"QMATRIX isn't symmetric in {one} and {other}; give both triangles, or call "
                    "the section QUADOBJ"
                )
            monomial = self.columns[one] * self.columns[other]
            products[monomial] = value / 2 + products.get(monomial, 0)
        side = _sum(terms)
        if products:
            products |= {sp.Mul(*monomial): value for monomial, value in terms.items()}
            side = polynomial((from_fmpq(value), monomial) for monomial, value in products.items())
        return Objective(self.sense, side, "" if name in self.columns else name)

    def _rows(self) -> Iterator[Constraint]:
        taken = set(self.kinds)
        for name, kind in self.kinds.items():
            if kind == "N":
                continue
            left, right = _sum(self.terms[name]), self.values["RHS"].get(name, fmpq())
            width = self.values["RANGES"].get(name)
            if not width:
                yield Constraint(
                    name, left, _RELATIONS[kind if width is None else "E"], from_fmpq(right)
                )
                continue
            far = right + {"E": width, "G": abs(width), "L": -abs(width)}[kind]
            low, high = map(from_fmpq, sorted((right, far)))
            yield Constraint(claim_name(f"{name[:90]}_lower", taken), left, ">=", low)
            yield Constraint(claim_name(f"{name[:90]}_upper", taken), left, "<=", high)

    def _bound_rows(self) -> Iterator[Constraint]:
        negative = [
            name for name, top in self.upper.items() if name not in self.lower and top.is_negative
        ]
        if negative:
            warning = ReadingWarning.of(
                "A negative upper bound with no lower one was read as lifting the bound 0, where "
                f"some solvers find no feasible point: {_few(negative)}."
            )
            self._note(warning)
        if bare := [n for n in self.integers if n not in self.lower and n not in self.upper]:
            self.upper |= dict.fromkeys(bare, sp.S.One)
            warning = ReadingWarning.of(
                "An integer column with no bound was read as binary, where some solvers give it "
                f"no upper bound; the bound PL lifts it: {_few(bare)}."
            )
            self._note(warning)
        lower = dict.fromkeys(self.columns, sp.S.Zero) | dict.fromkeys(negative, -sp.oo)
        for ends, relation in ((lower | self.lower, "G"), (self.upper, "L")):
            for name, end in ends.items():
                if end.is_Rational:
                    yield Constraint("", self.columns[name], _RELATIONS[relation], end)


def _sum(terms: dict[Monomial, fmpq]) -> Side:
    return side_of(terms if all(terms.values()) else {m: c for m, c in terms.items() if c})


def _few(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
