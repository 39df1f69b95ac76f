"""Finding `for` clauses, ranges such as `j = 1, …, n`, and the limits of a ∑.

Each becomes one `Quantifier`. That of a constraint stands after it, and a ∑ with its term becomes
`sum(term for …)`. `for` is a keyword only before an index and its range, so it can still be a name.
"""

import re
from collections.abc import Set

from fuzzypen.readers.text.source import SourceText, Token, token_at
from fuzzypen.readers.text.tokens import (
    NAMES,
    OPERAND_ENDS,
    OPERAND_STARTS,
    USUAL_INDICES,
    Condition,
    Indexed,
    Loop,
    Quantifier,
    bracketed,
    closing,
    comma_parts,
    kind_at,
    outermost,
    touches,
)

_SEPARATORS = frozenset({"COMMA", "STOP", "NEWLINE", "AND", "WHERE"})
_IN_A_TERM = OPERAND_STARTS | {"TIMES", "OVER", "POWER"}
_CONDITIONS = "write a condition as if i < j, if cost[i,j] > 2*b or if (i,j) in cost"
_EXAMPLES = "write it as for i in supply, for j in 1..n or for k in {A, B}"


def with_quantifiers(source: SourceText, tokens: list[Token]) -> list[Token]:
    """The tokens, with a `Quantifier` for each clause that says what an index runs over."""
    letters = subscript_letters(tokens)
    if not (letters or re.search("(?i)for|[∀∑∏]", source.text)):
        return tokens
    found: list[Token] = []
    leading: list[tuple[int, Quantifier]] = []
    quantifier: Quantifier | None
    index = 0
    while index < len(tokens):
        if leading and index >= leading[-1][0]:
            found.append(leading.pop()[1])
        before = tokens[index - 1] if index else None
        reader = _ClauseReader(source, tokens, letters, index)
        if before is not None and before.type == "SUM":
            quantifier = reader.limits()
        elif (quantifier := reader.quantifier()) is None:
            found.append(tokens[index])
            index += 1
            continue
        elif end := _end_of_governed(tokens, index, reader.position):
            leading.append((end, quantifier))
            index = reader.position + (tokens[reader.position].type in ("COLON", "COMMA"))
            continue
        else:
            while found and found[-1].type in _SEPARATORS:
                quantifier.apart |= found.pop().type == "NEWLINE"
        found.append(quantifier)
        index = reader.position
    return _with_sums(source, found + [quantifier for _, quantifier in leading])


def subscript_letters(tokens: list[Token]) -> set[str]:
    """The letters that may be an index of some name, and that also stand by themselves."""
    names = {token.value for token in tokens if token.type == "NAME"}
    ends = (re.search(r"(?:_[^\W_]{1,2}|(?<=\w)[ijk0-9])++$", name) for name in names)
    letters = {letter for end in ends if end for letter in end[0]}
    letters.update(t.value for token in tokens if type(token) is Indexed for t in token.letters)
    return (letters | USUAL_INDICES if letters & USUAL_INDICES else letters) & names


def _end_of_governed(tokens: list[Token], start: int, stop: int) -> int:
    """Where the constraint ends that follows a clause such as `for i in I:`; 0 if none does."""
    if kind_at(tokens, start - 1) not in ("NEWLINE", "SUBJECT", "COLON", "LABEL"):
        return 0
    related = False
    for index, token in outermost(tokens, stop):
        if token.type in ("NEWLINE", "STOP") and (related or kind_at(tokens, index - 1) != "COLON"):
            return index * related
        related |= token.type in ("RELATION", "IN")
    return len(tokens) * related


def _with_sums(source: SourceText, tokens: list[Token]) -> list[Token]:
    """Each ∑ takes the product that follows it. The innermost is the last, so they go backwards."""
    if not any(token.type == "SUM" for token in tokens):
        return tokens
    after: list[Token] = []  # in reverse order
    for token in reversed(tokens):
        if token.type != "SUM":
            after.append(token)
            continue
        if not after or after[-1].type != "FOR":
            raise source.error(token, f"nothing follows '{token}'; add its limits and its term")
        limits, term, depth = after.pop(), list[Token](), 0
        while after and after[-1].type == "NEWLINE":
            after.pop()
        while after and (depth or _continues_term(term, after)):
            depth += (after[-1].type == "OPEN") - (after[-1].type == "CLOSE")
            term.append(after.pop())
            if not depth and _ends_at_number(source, term[-1], after[:-4:-1]):
                break
        if not term:
            raise source.error(token, f"no term follows '{token}'; write one, or remove it")
        call = token_at(token, "FUNCTION", "sum" if token == "∑" else "prod")
        after += reversed(
            [call, *bracketed([*term, limits])[:-1], token_at(term[-1], "CLOSE", ")")]
        )
    return after[::-1]


def _continues_term(term: list[Token], after: list[Token]) -> bool:
    kind = after[-1].type
    unary = kind == "SIGN" and not (term and term[-1].type in OPERAND_ENDS)
    extremum = kind == "SENSE" and kind_at(after, len(after) - 2) == "OPEN"
    return unary or extremum or kind in _IN_A_TERM


def _ends_at_number(source: SourceText, last: Token, rest: list[Token]) -> bool:
    """A bracket that is set well apart, or holds one number, may number the equation."""
    if not rest or rest[0].type != "OPEN" or last.type not in OPERAND_ENDS:
        return False
    lone = [token.type for token in rest[1:]] == ["NUMBER", "CLOSE"]
    return len(source.gap(last, rest[0])) > (0 if lone else 2)


class _ClauseReader:
    """Reads clauses by recursive descent, from `position` on. `letters` may be indices."""

    def __init__(
        self, source: SourceText, tokens: list[Token], letters: Set[str], position: int
    ) -> None:
        self.source, self.tokens, self.letters, self.position = source, tokens, letters, position

    def quantifier(self) -> Quantifier | None:
        """The clause that starts here, perhaps in brackets, if there is one."""
        first = self.tokens[self.position]
        after = kind_at(self.tokens, self.position - 1)
        if after not in OPERAND_ENDS | _SEPARATORS | {"SUBJECT", "LABEL", "COLON"}:
            return None
        enclosed = self._take("OPEN")
        start = self.position
        keyword = self._keyword()
        if not keyword and not {t.value for t in self.tokens[start : start + 3]} & self.letters:
            return None
        usual = bool(keyword) and self._next(1) in _SEPARATORS and self._value(0) in USUAL_INDICES
        clauses = self._clauses(keyword == "all" or usual, bool(keyword))
        if not clauses or (enclosed and not self._take("CLOSE")):
            if first.type == "FORALL":
                raise self.source.error(first, f"this names no index; {_EXAMPLES}")
            return None
        return Quantifier.of(clauses, first, self.tokens[self.position - 1])

    def limits(self) -> Quantifier:
        """The braces after a ∑, which hold its indices, their ranges and any conditions."""
        first = self.tokens[self.position - 1]
        clauses = self._clauses(True, True) if self._take("OPEN") else []
        if not (clauses and self._take("CLOSE")):
            raise self.source.error(
                first,
                f"the limits of this {first} are not understood; write \\sum_{{j=1}}^{{n}} c_j x_j "
                "or sum(c[j] x[j] for j in 1..n)",
            )
        return Quantifier.of(clauses, first, self.tokens[self.position - 1])

    def _keyword(self) -> str:
        """ "all" for ∀ and `for all`, after which an index needs no range; else "for" or ""."""
        if self._take("FORALL"):
            return "all"
        if not self._word("for"):
            return ""
        return "all" if self._word("all", "each", "every", "any") or self._take("FORALL") else "for"

    def _clauses(self, bare: bool, sure: bool) -> list[Loop | Condition]:
        """With `bare`, an index needs no range. Unless it is `sure`, only `letters` are indices."""
        clauses: list[Loop | Condition] = []
        declared: set[str] = set()
        while True:
            start, guarded = self.position, False
            if clauses:
                self._take("COMMA", "STOP", "AND", "COLON", "WHERE")
                guarded = self._word("if")
                bare = self._keyword() == "all" or bare
            found = self._member(declared) or self._loop(declared, bare, sure)
            if not (found := found or self._condition(clauses, guarded)):
                if guarded:
                    raise self.source.error(
                        self.tokens[start], f"this is not understood; {_CONDITIONS}"
                    )
                self.position = start
                return clauses
            clauses += found
            declared.update(i.value for c in found if isinstance(c, Loop) for i in c.indices)

    def _member(self, declared: Set[str]) -> list[Loop | Condition]:
        """The condition (i, j) in cost, on an index that has its range already."""
        start = self.position
        indices = self._indices()
        if declared & {*indices} and self._take("IN") and (table := self._take("NAME")):
            return [Condition(list(indices), "in", [table])]
        self.position = start
        return []

    def _loop(self, declared: Set[str], bare: bool, sure: bool) -> list[Loop | Condition]:
        start = self.position
        loop = self._between() or self._ranged(sure)
        if loop is None and bare:
            self.position = start
            return self._unranged(declared)
        names = {index.value for index in loop.indices} if loop else declared
        if loop is None or names & declared or not (sure or names <= self.letters):
            self.position = start
            return []
        return [loop]

    def _indices(self) -> tuple[Token, ...]:
        enclosed = self._take("OPEN")
        indices = [self._take("NAME")]
        while self._next(0) == "COMMA" and self._next(1) == "NAME":
            self.position += 1
            indices.append(self._take("NAME"))
        complete = all(indices) and (not enclosed or self._take("CLOSE"))
        return tuple(filter(None, indices)) if complete else ()

    def _ranged(self, sure: bool) -> Loop | None:
        """`i in …` or `i = …`. Unless it is `sure`, it must not be an ordinary constraint."""
        indices = self._indices()
        sign = self._take("IN", "RELATION")
        if not indices or sign is None or sign not in ("in", "="):
            return None
        if self._value(0) == "{":
            end = closing(self.tokens, self.position)
            inside, self.position = self.tokens[self.position + 1 : end], end + 1
            items = items_in(inside)
            return Loop(indices, items) if len(items) > (sign == "=" and not sure) else None
        items = self._listed(commas=sign == "=")
        if len(items) != 1:
            return Loop(indices, items) if items else None
        only = items[0]
        if sign == "in":
            named = len(only) == 1 and only[0].type in NAMES and (sure or only[0] != "R")
            return Loop(indices, items, named=True) if named else None
        return Loop(indices, items) if all(map(self._is_only_bounded, indices)) else None

    def _between(self) -> Loop | None:
        """1 <= i <= m."""
        start = self.position
        low, first = self._take("NUMBER"), self._take("RELATION")
        index, second = self._take("NAME"), self._take("RELATION")
        high = self._expression() if first == second == "<=" else []
        if low and index and high and self._is_only_bounded(index):
            return Loop((index,), ([low], [token_at(index, "DOTS", "...")], high))
        self.position = start
        return None

    def _is_only_bounded(self, index: Token) -> bool:
        """Whether it is a usual index and no variable, so that `j = 1` is no constraint on it."""
        before = self.source.text[max(index.start_pos - 200, 0) : index.start_pos]
        if index not in USUAL_INDICES or not re.search(rf"[\w\[,]{index}|∑\{{$", before):
            return False
        return "∑" in self.source.text or all(
            "RELATION" in (kind_at(self.tokens, k - 1), kind_at(self.tokens, k + 1))
            and kind_at(self.tokens, k - 1) not in ("NUMBER", "SIGN", "TIMES", "SENSE")
            for k, token in enumerate(self.tokens)
            if token.type == "NAME" and token.value == index.value
        )

    def _unranged(self, declared: Set[str]) -> list[Loop | Condition]:
        """The i of ∀ i, or the j of ∑_{j ≠ i} with its condition."""
        start, enclosed = self.position, self._next(0) == "OPEN"
        indices = self._indices() if enclosed else tuple(filter(None, [self._take("NAME")]))
        fresh = all(len(index) == 1 and index.value not in declared for index in indices)
        if indices and fresh and (not declared or indices[0] in self.letters):
            if self._next(0) not in ("RELATION", "IN", "SIGN", "TIMES", "POWER", "OVER"):
                return [Loop(indices)]
            self.position = start
            if not declared and (found := self._condition([Loop(indices)], False)):
                return [Loop(indices), *found]
        self.position = start
        return []

    def _condition(self, before: list[Loop | Condition], guarded: bool) -> list[Loop | Condition]:
        """Any comparison after `if` and its `and`s; else one whose left side is an index."""
        guarded |= bool(before) and isinstance(before[-1], Condition) and self._next(-1) == "AND"
        left, relation, right = self._expression(), self._take("RELATION"), self._expression()
        indices = [
            index for clause in before if isinstance(clause, Loop) for index in clause.indices
        ]
        if left and relation and right and (guarded or left[0] in indices):
            return [Condition(left, relation.value, right)]
        return []

    def _listed(self, commas: bool) -> tuple[list[Token], ...]:
        """1..n, or with `commas` also 1, 2, …, n."""
        items = [self._expression()]
        while items[-1]:
            comma = self._next(0) == "COMMA"
            following = self._next(comma)
            if following == "DOTS" or self._value(0) == "to":
                self.position += comma + 1
                items.append([token_at(self.tokens[self.position - 1], "DOTS", "...")])
                self.position += self._next(0) == "COMMA" and self._next(1) in ("NAME", "NUMBER")
                return (*items, last) if (last := self._expression()) else tuple(items)
            if not (commas and comma and following == "NUMBER" and self._ends_item(2)):
                return tuple(items)
            self.position += 2
            items.append([self.tokens[self.position - 1]])
        return ()

    def _ends_item(self, offset: int) -> bool:
        """In `j = 1, 2, 3 x + y <= 4` the 3 starts the next constraint."""
        if self._next(offset) == "NAME":
            return self._value(offset) in ("for", "if") or self._value(offset + 1) == "="
        return self._next(offset) not in ("RELATION", "SIGN", "TIMES", "OVER", "POWER", "INDEXED")

    def _expression(self) -> list[Token]:
        """Operands joined by signs, such as 2n - 1. Nothing here is multiplied across a space."""
        start = end = self.position
        self._take("SIGN")
        while self._next(0) in NAMES | {"NUMBER", "OPEN"}:
            operand = self.tokens[self.position]
            end = self.position = 1 + closing(self.tokens, self.position)
            factor = operand.type == "NUMBER" and self._next(0) == "NAME"
            if not (factor and touches(operand, self.tokens[end])) and not self._take(
                "SIGN", "TIMES", "OVER", "POWER"
            ):
                break
        self.position = end
        return self.tokens[start:end]

    def _next(self, offset: int) -> str:
        return kind_at(self.tokens, self.position + offset)

    def _value(self, offset: int) -> str:
        return "" if self._next(offset) == "NEWLINE" else self.tokens[self.position + offset].value

    def _take(self, *kinds: str) -> Token | None:
        if self.position >= len(self.tokens) or self._next(0) not in kinds:
            return None
        self.position += 1
        return self.tokens[self.position - 1]

    def _word(self, *words: str) -> bool:
        found = self._next(0) == "NAME" and self._value(0).lower() in words
        self.position += found
        return found


def items_in(tokens: list[Token]) -> tuple[list[Token], ...]:
    """The labels between the braces of a set, with any dots as an item of their own."""
    spaced = (
        [comma := token_at(token, "COMMA", ","), token, comma] if token.type == "DOTS" else [token]
        for token in tokens
    )
    return tuple(comma_parts([token for part in spaced for token in part]))
