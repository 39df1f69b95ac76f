"""Names of indexed variables. `x[A,B]` is the member of the family x with the labels A and B."""

import re

Label = int | str
"""An `int` where it is written as a whole number with no leading zero, else text."""
Labels = tuple[Label, ...]

_LABEL = r'"(?:[^"]|"")++"|[^",\[\]]++'
_WHOLE, _MARKS = re.compile("0|-?[1-9][0-9]{0,17}"), re.compile(r'[",\[\]]')
_MEMBER = re.compile(rf"([^\W\d]\w*+'*+)\[((?:{_LABEL})(?:,(?:{_LABEL}))*+)\]")


def label_of(text: str) -> Label:
    """The label that is written so."""
    return int(text) if _WHOLE.fullmatch(text) else text


def quoted(name: str) -> str:
    """The name in quotation marks, with its own doubled."""
    return '"' + name.replace('"', '""') + '"'


def member_name(family: str, labels: Labels) -> str:
    """The variable's name. A label is quoted only if it holds a comma, a bracket or a quote.

    >>> print(member_name("x", ("New York", 2)), member_name("x", ("Paris, TX",)))
    x[New York,2] x["Paris, TX"]
    """
    parts = (quoted(s) if type(s) is str and _MARKS.search(s) else str(s) for s in labels)
    return f"{family}[{','.join(parts)}]"


def member_parts(name: str) -> tuple[str, Labels] | None:
    """The inverse of `member_name`; None for any other name."""
    if name[-1] != "]" or not (match := _MEMBER.fullmatch(name)):
        return None
    parts = re.findall(_LABEL, match[2])
    labels = tuple(label_of(s[1:-1].replace('""', '"') if s[0] == '"' else s) for s in parts)
    return (match[1], labels) if member_name(match[1], labels) == name else None
