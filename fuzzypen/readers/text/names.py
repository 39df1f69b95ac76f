"""What each name means, judged beside the other names of the problem.

`x1x2` is a product, `x_1` beside `x1` is one variable, and `xy` beside x and y is refused. This is
settled on the tokens, so that in `x1x2^2` the power belongs to x2 alone.
"""

import re
from collections import Counter
from collections.abc import Container, Iterable

from fuzzypen.core.symbols import SPELLED
from fuzzypen.readers.text.scanner import FUNCTIONS, KEYWORDS
from fuzzypen.readers.text.source import SourceText, Token, token_at

GREEK = {letter: name for letter, name in SPELLED.items() if letter not in "πΠΥ"}
"""The Greek letters that may be part of a name, each with its spelling."""
UNSUPPORTED = {
    *("abs", "sign", "sgn", "floor", "ceil", "round", "mod", "sum", "prod", "norm", "cbrt", "pow"),
    *("log2", "log10", "cot", "sec", "csc", "sinh", "cosh", "tanh", "erf"),
    *("asin", "acos", "atan", "arcsin", "arccos", "arctan"),
}
DISCRETE = frozenset({"integer", "integers", "int", "binary"})
DECLARING = "write a line such as integer x, y or binary z below the objective"
_USE_KNOWN = "write it with sqrt, exp, log, sin, cos, tan, abs and powers"
_INFINITE = frozenset({"inf", "infinity", "oo", "nan"})
_VARYING = ("NAME", "INDEXED", "INDEX")
_WORDS = frozenset({"cost", "costs", "sink", "tank", "logs", "expr"})
_LOOKALIKES = str.maketrans(
    "аеорсухАВСЕНКМРТХУοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "aeopcyxABCEHKMPTXYoABEZHIKMNOPTYX"
)
_RESERVED = {
    *KEYWORDS,
    *FUNCTIONS,
    *UNSUPPORTED,
    *DISCRETE,
    *_INFINITE,
    *("pi", "st", "subject", "subjected", "such", "sub", "end", "bounds", "constraints"),
    *("objective", "lr", "nonnegative"),
}


def skeleton(name: str) -> str:
    """A name's canonical spelling: λ_1 and lambda1 have the same."""
    if re.match("~[0-9]", name):
        return name
    plain = re.sub(r"(?<=[^\W\d])_(?=[0-9])", "", name.lstrip("~"))
    return plain if plain.isascii() else "".join(GREEK.get(c, c) for c in plain)


def is_plain(name: str, known: Container[str]) -> bool:
    """Whether the name reads as itself without quotation marks, beside these other names."""
    return bool(
        re.fullmatch(r"[A-Za-zα-ορ-ωΓΔΘΛΞΣΦΨΩ][A-Za-z0-9_]*+'*", name)
        and skeleton(name).lower() not in _RESERVED
        and not _factors(name, known)
        and not _may_be_product(name, known)
        and not _function_prefix(name, known)
    )


def resolve(
    source: SourceText, statements: list[list[Token]], data: Iterable[str]
) -> list[list[Token]]:
    """The statements with each name in one spelling, and each product such as x1x2 split."""
    first: dict[str, Token] = {}
    for tokens in statements:
        for token in tokens:
            if token.type == "NAME":
                first.setdefault(token.value, token)
    spelled = {name: name if re.match("~[0-9]", name) else name.lstrip("~") for name in first}
    defined = {spelled.get(s[1].value, "") for s in statements if s[0].type == "LET" and s[1:]}
    defined.update(data)
    known = {*spelled.values()}
    parts = {
        name: [plain] if plain in defined else _factors(plain, known) or [plain]
        for name, plain in spelled.items()
    }
    for name in _times_e(statements, known - defined):
        parts[name] = [*(_factors(name[:-1], known) or [name[:-1]]), "e"]
    usual = _usual_spellings(source, [part for split in parts.values() for part in split])
    parts = {name: [usual[part] for part in split] for name, split in parts.items()}
    known = {*usual.values()}
    for name, split in parts.items():
        if len(split) > 1:
            source.note(f"{name} was read as the product {'·'.join(split)}.")
        elif split[0] not in defined:
            _check(source, first[name], split[0], known)
    marked = (p[0] for n, p in parts.items() if n != spelled[n] and p[0] not in defined)
    source.tilded = list(dict.fromkeys(marked))
    for name, plain in spelled.items():
        if name != plain and plain in first:
            source.note(f"{plain} with and without a tilde or a bar was read as one name.")
    changed = {name: split for name, split in parts.items() if split != [name]}
    if changed:
        statements = [[new for t in s for new in _respelled(t, changed)] for s in statements]
    if "e" in known - defined:
        _resolve_e(source, statements)
    _check_calls(source, statements, defined)
    _check_exponent_marks(source, statements, known)
    return statements


def _times_e(statements: list[list[Token]], names: set[str]) -> set[str]:
    """Names such as the xe of xe^x: another name and an e, only ever raised to a variable power."""
    found = {n for n in names if n[-1] == "e" and (n[:-1] in names or _factors(n[:-1], names))}
    for tokens in statements if found else ():
        for index, token in enumerate(tokens):
            if token.value in found and not any(
                t.type in _VARYING for t in _exponent(tokens, index)
            ):
                found.remove(token.value)
    return found


def check_family(source: SourceText, token: Token, known: Container[str]) -> None:
    """Refuse cx[j] beside c and x."""
    if factors := _may_be_product(token.value, known):
        raise source.error(
            token, f"{token}[…] is ambiguous; write {'*'.join(factors)}[…], or rename one of them"
        )


def _factors(name: str, known: Container[str]) -> list[str]:
    """The factors of x1x2, x1y or λx where they are beyond doubt, else nothing."""
    parts = re.findall(r"(?:[A-Za-z]+|[^\W\d_])(?:_?[0-9]+)?", name)
    if len(parts) < 2 or "".join(parts) != name:
        return []
    if all(part in known for part in parts):
        return parts
    indexed = all(re.fullmatch(r"[^\W\d_]_?[0-9]+", part) for part in parts)
    same_letter = len({part[0] for part in parts}) == 1
    return parts if indexed and (same_letter or any(part in known for part in parts)) else []


def _may_be_product(name: str, known: Container[str]) -> list[str]:
    """Other names of the problem that spell this one, as x and y do xy."""
    spellings: dict[int, list[str]] = {0: []}
    for stop in range(1, len(name) + 1):
        for start in list(spellings):
            part = name[start:stop]
            if part != name and (part in known or part == "pi"):
                spellings.setdefault(stop, [*spellings[start], part])
    return spellings.get(len(name), [])


def _function_prefix(name: str, known: Container[str]) -> str:
    """The sin of sinx and of sqrt2."""
    for function in FUNCTIONS:
        rest = name.removeprefix(function)
        if rest != name and name not in _WORDS and (rest in known or rest.isdigit()):
            return function
    return ""


def _usual_spellings(source: SourceText, names: list[str]) -> dict[str, str]:
    first: dict[str, str] = {}
    usual = {name: first.setdefault(skeleton(name), name) for name in names}
    for name, other in usual.items():
        if name != other:
            source.note(f"{name} was read as {other}.")
    alike: dict[str, str] = {}
    for name in first.values():
        other = alike.setdefault(name.translate(_LOOKALIKES).lower(), name)
        if other != name:
            source.note(f"{other} and {name} look alike, but were read as two different names.")
    return usual


def _check(source: SourceText, token: Token, name: str, known: set[str]) -> None:
    keep = f'or "{name}" in quotation marks for one variable'
    if name[0] == "~":
        if name != "~0":
            raise source.error(
                token,
                f"the fuzzy number \\tilde{{{name[1:]}}} has no definition; write its points in "
                f"its place, or add a line let \\tilde{{{name[1:]}}} = (a, b, c)",
            )
        source.note("The fuzzy zero was read as the crisp number 0.")
    elif name.strip("_") == "LR":
        raise source.error(
            token, "the sides of an LR number are not known; write spreads(m, l, r) if straight"
        )
    elif name == "_":
        raise source.error(token, "this subscript follows no name; remove it")
    elif name.lower() in ("sum", "prod"):
        raise source.error(
            token, f"{name} needs brackets; write {name}(x[j] for j in 1..n), {keep}"
        )
    elif name.lower() in ("abs", "cbrt"):
        raise source.error(token, f"{name} needs brackets; write {name}(x), {keep}")
    elif skeleton(name).lower() in UNSUPPORTED:
        raise source.error(token, f"{name} is not supported; {_USE_KNOWN}, {keep}")
    elif name.lower() in DISCRETE:
        raise source.error(token, f"'{name}' declares no variable here; {DECLARING}")
    elif name.lower() in _INFINITE:
        raise source.error(token, "∞ is not a number here; leave out a bound that is infinite")
    elif factors := _may_be_product(name, known):
        raise source.error(
            token,
            f"{name} is ambiguous beside {' and '.join(dict.fromkeys(factors))}; "
            f"write {'*'.join(factors)} for the product, {keep}",
        )
    elif function := _function_prefix(name, known):
        argument = name.removeprefix(function)
        raise source.error(token, f"{name} is ambiguous; write {function}({argument}), {keep}")


def _respelled(token: Token, changed: dict[str, list[str]]) -> list[Token]:
    if token.type == "NAME" and token.value in changed:
        return [token_at(token, "NAME", part) for part in changed[token.value]]
    return [token]


def _resolve_e(source: SourceText, statements: list[list[Token]]) -> None:
    """e is a variable, unless it is only ever raised to a power, and once to a variable one."""
    uses = [
        (s, i) for s in statements for i, t in enumerate(s) if (t.type, t.value) == ("NAME", "e")
    ]
    exponents = [_exponent(tokens, index) for tokens, index in uses]
    if not any(token.type in _VARYING for exponent in exponents for token in exponent):
        if len(uses) == 1:
            source.note("e was read as a variable; Euler's number is exp(1).")
        return
    for (tokens, index), exponent in zip(uses, exponents, strict=True):
        if not exponent:
            raise source.error(
                tokens[index],
                "e may be a variable or Euler's number; write exp(x) and exp(1), or rename it",
            )
        if exponent[-1].type == "NAME" and exponent[-2:-1] and exponent[-2].type == "NUMBER":
            power = source.between(exponent[0], exponent[-1])
            raise source.error(tokens[index], f"e^{power} is ambiguous; write exp({power})")
        tokens[index] = token_at(tokens[index], "NAME", "~e")
    source.note("e was read as Euler's number.")


def _exponent(tokens: list[Token], index: int) -> list[Token]:
    """The tokens after the ^ that follows this one, with a name that touches them."""
    if [token.type for token in tokens[index + 1 : index + 2]] != ["POWER"]:
        return []
    exponent: list[Token] = []
    depth = 0
    for token in tokens[index + 2 : index + 200]:
        last = exponent[-1] if exponent else None
        if last is not None and not depth and last.type != "SIGN":
            touches = last.type == "NUMBER" and last.end_pos == token.start_pos
            if not (touches and token.type == "NAME"):
                break
        depth += (token.type == "OPEN") - (token.type == "CLOSE")
        exponent.append(token)
    return exponent


def _check_calls(source: SourceText, statements: list[list[Token]], defined: set[str]) -> None:
    """A name that only ever touches a bracket is a function, and one that we don't know."""
    uses: Counter[str] = Counter()
    calls: dict[str, list[Token]] = {}
    for tokens in statements:
        for index, token in enumerate(tokens):
            if token.type != "NAME":
                continue
            uses[token.value] += 1
            after = tokens[index + 1 : index + 4]
            if after and after[0].type == "OPEN" and token.end_pos == after[0].start_pos:
                if [t.type for t in after] == ["OPEN", "NUMBER", "CLOSE"]:
                    raise source.error(
                        token,
                        f"{source.between(token, after[2])} may be an index or a product; "
                        f"write {token}{after[1]} or {after[1]}*{token}",
                    )
                calls.setdefault(token.value, []).append(token)
    for name, places in calls.items():
        if len(places) == uses[name] and name not in defined and name != "L":
            raise source.error(
                places[0],
                f"{name}(…) is not a known function; {_USE_KNOWN}, or {name}*(…) for a product",
            )


def _check_exponent_marks(
    source: SourceText, statements: list[list[Token]], known: set[str]
) -> None:
    """Beside a variable e1, 2e1 may be 20 or 2·e1."""
    if not any(re.fullmatch("[eE][0-9]*", name) for name in known):
        return
    for token in (t for tokens in statements for t in tokens if t.type == "NUMBER"):
        mark = re.search("[eE][0-9]*", token.value)
        if mark and mark[0] in known:
            raise source.error(
                token,
                f"{token} is ambiguous beside the name {mark[0]}; write the number with 10^n, "
                f"or put * before {mark[0]}",
            )
