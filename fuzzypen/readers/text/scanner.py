"""Plain text as tokens.

Labels and keywords depend on their place in a line. A plain fuzzy literal is taken as one token,
which makes a dense problem three times quicker to parse.
"""

import re
import unicodedata

from fuzzypen.core import input_limits
from fuzzypen.model.assembly import check_counts, name_too_long
from fuzzypen.readers.text.source import SourceText, Token, brief
from fuzzypen.readers.text.words import OTHER_KINDS

FUNCTIONS = frozenset({"sqrt", "exp", "log", "ln", "sin", "cos", "tan"})
KEYWORDS = {
    **dict.fromkeys(("min", "minimize", "minimise", "max", "maximize", "maximise"), "SENSE"),
    **dict.fromkeys(("and", "with"), "AND"),
    "let": "LET",
    "goal": "GOAL",
    "tolerance": "TOLERANCE",
    "where": "WHERE",
    "in": "IN",
}

_POINT = r"-?(?:0|[1-9][0-9]{0,17})(?:\.[0-9]{1,18})?"
_QUOTED = '"[0-9]+"'
SUBJECT = (
    r"(?i:(?:subject(?:ed)?\s+to|such\s+that|sub\.?\ to)(?:\s+(?:the\s+)?constraints?)?\b"
    r"|s\.\ ?t\b\.?|s/t(?=\s*[:\n]))"
)
_TOKEN = re.compile(
    rf"""[ \t\f]*+(?:
      (?P<FUZZY>\({_POINT}(?P<comma>,\ ?){_POINT}(?:(?P=comma){_POINT}){{1,2}}\))
    | (?P<SIGN>[-+])
    | (?P<SUBJECT>{SUBJECT})
    | (?P<EVERY>all\ variables\b)
    | (?P<NAME>[^\W\d]\w*'*|~[0-9]+(?:\.[0-9]+)?|~[^\W\d]\w*)
    | (?P<NUMBER>(?:[0-9]+(?:\.[0-9]+|\.(?=[eE][-+]?[0-9]|[*/^),]))?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<RELATION>[<>]\ ?=|=<|=>|==?|:=|!=|<>|[<>])
    | (?P<POWER>\^|\*\*) | (?P<TIMES>\*) | (?P<OVER>/(?![/*]))
    | (?P<OPEN>[(\[{{]) | (?P<CLOSE>[)\]}}])
    | (?P<NEWLINE>\n\s*+|\Z)
    | (?P<COMMA>[,&]) | (?P<STOP>;|\.(?![.0-9])) | (?P<COLON>:)
    | (?P<QUOTED>{_QUOTED}) | (?P<FRACTION>\\frac|\\root)
    | (?P<DOTS>\.{{2,}}) | (?P<BAR>\|) | (?P<SUM>[∑∏]) | (?P<FORALL>∀)
    | (?P<OTHER>\\[A-Za-z]+|.)
    )""",
    re.VERBOSE,
)
_LABEL = re.compile(
    rf"[ \t]*+({_QUOTED}|\(\w{{1,9}}\)|\w[\w .'/&-]{{0,200}}+(?:\[[\w, ]++\])?)"
    r"(?:\([\w, ]++\))?[ \t]*:(?!=)"
)
# for i in I: x[i] >= 0
_LEADING_RANGE = re.compile(
    r"(?:for (?:all |each )?|(?=[i-t]))([a-z]) in [^:]++:\s*+[^\n]*?[\[,_] *\1\b"
)
_BEFORE_LABEL = frozenset({"NEWLINE", "STOP", "COMMA", "SUBJECT", "SENSE", "AND", "COLON"})
_SPELLINGS = {"=<": "<=", "=>": ">=", "< =": "<=", "> =": ">=", "==": "=", ":=": "=", "<>": "!="}
_ANGLED = re.compile(r"<(?:[-0-9. ]+,){2,3}[-0-9. ]+>|< *\([-0-9.,;() ]+>")
_ROUND = "< and > are relations; write corners as (1, 2, 3), or a core as spreads(m, l, r)"
_ADVICE = {
    "/": "a comment starts with #; write that in place of // or /*",
    "%": "% is not read; write 5% as 0.05, and start a comment with #",
    "±": "± is not read; write 5 ± 1 as (4, 5, 6) or [4, 6]",
    "~": "~ has no set meaning; write a fuzzy number such as (4, 5, 6), or <= 5 tolerance 1",
    '"': 'this quotation mark is not closed; write a quoted name as "unit cost"',
    "?": "unexpected '?': a sign such as ≤ may have been lost in saving; write it as <=",
}


def scan(source: SourceText) -> list[Token]:
    """The tokens of the text. It stops early at input that is plainly past a limit."""
    text, position, kind = source.text, 0, "NEWLINE"
    tokens: list[Token] = []
    has_labels, depth, relations, objectives, members = ":" in text, 0, 0, 0, 0
    names: set[str] = set()
    while position < len(text):
        may_be_label = has_labels and kind in _BEFORE_LABEL and not depth
        token = _label(source, position) if may_be_label else None
        token = token or _next_token(source, position)
        kind, position = token.type, token.end_pos or len(text)
        tokens.append(token)
        if kind in ("SIGN", "FUZZY", "NUMBER") or (kind == "NAME" and token.value in names):
            continue
        depth += (kind == "OPEN") - (kind == "CLOSE")
        if depth > input_limits.NESTING:
            raise source.past_limit(
                token,
                f"brackets are past the limit on nesting, {input_limits.NESTING} deep; use fewer",
            )
        if kind == "NAME":
            names.add(token.value)
        relations += kind == "RELATION"
        members += kind == "OPEN"
        objectives += kind == "SENSE" and text[position : position + 1] not in "({"
        # The exact counts come later. Half as many again is past them, definitions and all.
        if kind in ("NAME", "RELATION", "SENSE"):
            with source.at(token):
                check_counts(len(names) / 1.5, relations / 1.5 - 2 * members, objectives / 1.5)
    return tokens


def _next_token(source: SourceText, position: int) -> Token:
    match = _TOKEN.match(source.text, position)
    assert match is not None and match.lastgroup is not None  # OTHER takes any character
    kind = match.lastgroup
    value, start = match[kind], match.start(kind)
    if kind == "NAME":
        word = value.lower()
        kind = "FUNCTION" if word in FUNCTIONS else KEYWORDS.get(word, kind)
        value = _checked_name(source, start, value) if kind == "NAME" else word
    elif kind == "QUOTED":
        value = _checked_name(source, start, source.quoted[int(value[1:-1])])
    elif kind == "RELATION":
        value = _SPELLINGS.get(value, value)
        if value == "<" and (angled := _ANGLED.match(source.text[start : start + 80])):
            raise source.error(start, OTHER_KINDS if "(" in angled[0] else _ROUND)
    elif kind == "OTHER":
        raise source.error(start, _unexpected(value))
    return Token(kind, value, start, match.end())


def _label(source: SourceText, position: int) -> Token | None:
    match = _LABEL.match(source.text, position)
    if match is None:
        return None
    name = match[1].strip()
    if name[0] == '"':
        name = source.quoted[int(name[1:-1])]
    elif (
        re.search(rf"\b{SUBJECT}", match[0])
        or name.lower() in ("st", "where")
        or _LEADING_RANGE.match(source.text, match.start(1), match.end() + 200)
    ):
        return None
    elif KEYWORDS.get(re.split(r"[ .]", name)[0].lower()) == "SENSE":
        # 'max profit: 3x' is an objective, and 'max hours: x <= 8' a constraint.
        rest = re.split(rf"[\n#;]|\b{SUBJECT}", source.text[match.end() : match.end() + 2000])[0]
        if not re.search("[<>]", rest):
            return None
    name = _checked_name(source, match.start(1), name.strip("()") if match[1][0] == "(" else name)
    return Token("LABEL", name, match.start(1), match.end())


def _checked_name(source: SourceText, start: int, name: str) -> str:
    if len(name) > input_limits.NAME_LENGTH:
        raise source.located(name_too_long(), start)
    if not name.isprintable():
        raise source.error(start, f"the name {brief(name)} has an invisible character; remove it")
    return name


def _unexpected(text: str) -> str:
    if text in _ADVICE:
        return _ADVICE[text]
    if text[0] == "\\" and len(text) > 1:
        return f"the LaTeX command {brief(text)} is not read; write that part in plain signs"
    if text[0] == ".":
        return "a number has one decimal point and no separators; write it as 1234.5"
    name = unicodedata.name(text, "").lower() or f"U+{ord(text):04X}"
    shown = f"'{text}' ({name})" if text.isprintable() else f"character {name}"
    return f"unexpected {shown}; remove it, or start a comment with #"
