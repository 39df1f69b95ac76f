"""Which of our columns a printed heading means.

A heading is tried as it stands, and then with more and more set aside: its markup, its argument
such as (x), and its mark of the iteration such as ^k. So a variable named k or f always wins.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fuzzypen.analysis.audit.sheet import Sheet
from fuzzypen.core.derivation import Column
from fuzzypen.errors import ProblemError
from fuzzypen.model.problem import Problem
from fuzzypen.numerics.wording import listed
from fuzzypen.readers.text.names import GREEK
from fuzzypen.readers.text.source import brief

Key = tuple[str, str]
"""A column's group and its key."""

MU, COUNTER, REMARK, POINT = ("", "mu"), ("", "k"), ("", "remark"), ("", "x")
OBJECTIVE, PENALISED = ("", "objective"), ("", "penalized")
PENALTY, MU_PENALTY = ("", "penalty"), ("", "mu_penalty")

_MUS = ("mu", "delta", "rho", "r", "c", "sigma", "M")
_ITERATIONS = ("iteration", "iterations", "iter", "itr", "it")
# Words that a heading may have beside the name of its column, as in Iteration No. or Value of f.
_FILLERS = re.compile(r"(?i)\b(?:no|nr|num|number|count|index|of|the|values?|optimal|optimum)\b|#")
_MULTIPLIERS = ("lambda", "u", "v", "multiplier")
_PENALTIES = ("p", "alpha", "penalty", "B", "barrier")
_SYNONYMS = {
    COUNTER: (
        "k",
        "kappa",
        "i",
        "j",
        "n",
        "no",
        "nr",
        "#",
        "step",
        "row",
        "stage",
        "sno",
        "slno",
        *_ITERATIONS,
    ),
    REMARK: ("remark", "remarks", "note", "notes", "comment", "comments", "cut_short"),
    MU: (*_MUS, "penaltyparameter", "parameter"),
    OBJECTIVE: ("f", "z", "objectivevalue", "objectivefunction", "function", "obj", "value"),
    PENALISED: (
        *("P", "Q", "F", "theta", "psi", "phi", "varphi", "Phi", "Psi", "penalised", "auxiliary"),
        *("penalisedvalue", "penalizedvalue", "penalisedobjective", "penalizedobjective"),
        *(f"{f}{mu}" for f in ("f", "P", "p", "Q", "B", "psi", "phi", "theta") for mu in _MUS),
        *(f"f{x}+{mu}{p}{x}" for x in ("", "x") for mu in _MUS for p in _PENALTIES),
    ),
    PENALTY: _PENALTIES,
    MU_PENALTY: tuple(mu + p for mu in _MUS for p in (*_PENALTIES, "P")),
}


@dataclass(frozen=True)
class ColumnMeaning:
    """`sign` is −1 under a heading such as −f. `name` is how we write the column."""

    key: Key
    name: str
    sign: int = 1


def name_of(key: Key) -> str:
    """A column's name in messages, such as mu*p(g1)."""
    group, name = key
    own = {MU: "mu", OBJECTIVE: "f", PENALISED: "P", PENALTY: "p", MU_PENALTY: "mu*p"}
    forms = {"": "{}", "x": "{}", "g": "{}", "penalty": "p({})", "mu_penalty": "mu*p({})"}
    return own.get(key) or forms.get(group, group + "/{}").format(name)


def placed(
    sheet: Sheet, problem: Problem, keys: Sequence[Key], columns: Sequence[Column], letter: str = ""
) -> list[ColumnMeaning]:
    """A place for each heading. `keys` are all that can be computed, and `columns` our table's.

    `letter` is one more name for the penalty parameter.
    """
    known = _known(problem, [*keys, COUNTER, REMARK], columns)
    folded: dict[str, Key] = {}
    for name, meaning in known.items():
        folded.setdefault(name.casefold(), meaning)

    def meaning_of(heading: str) -> Key | None:
        spellings = list(_spellings(heading.removeprefix("-")))
        if letter:
            renamed = re.sub(rf"(?<![a-z]){_letters(letter)}(?![a-z])", "mu", _letters(heading))
            spellings = [*_spellings(renamed.removeprefix("-")), *spellings]
        matches = [known.get(s) for s in spellings] + [folded.get(s.casefold()) for s in spellings]
        return next(filter(None, matches), None)

    meanings = [meaning_of(h if h or j else "k") for j, h in enumerate(sheet.headings)]
    if any(h not in known and h.lower() in known and len(h) < 4 for h in sheet.headings):
        # Beside MU or X, a capital says nothing: F is f, and F(X, MU) is f(x, mu).
        for j, heading in enumerate(sheet.headings):
            small = meaning_of(heading.lower())
            if meanings[j] == PENALISED and small == OBJECTIVE and small not in meanings:
                meanings[j] = small
    places: list[ColumnMeaning] = []
    for index, (heading, key) in enumerate(zip(sheet.headings, meanings, strict=True)):
        if key is None and len(named := set(map(meaning_of, heading.rsplit(" ", 1)))) == 1:
            key = named.pop()  # A name and then its symbol, as in Penalty parameter μ.
        if key is None:
            names = ", ".join(dict.fromkeys(map(name_of, [COUNTER, *keys][:60])))
            raise ProblemError(
                f"the table's column '{brief(heading)}' is not known; remove it, or head it with "
                f"one of {names}{', …' if len(keys) >= 60 else ''}",
                sheet.line,
                index + 1,
            )
        if key not in (COUNTER, REMARK) and key in (taken := [place.key for place in places]):
            both = listed([f"'{brief(sheet.headings[taken.index(key)])}'", f"'{brief(heading)}'"])
            raise ProblemError(
                f"the table's columns {both} both mean {name_of(key)}; rename or remove one",
                sheet.line,
                index + 1,
            )
        places.append(ColumnMeaning(key, name_of(key), -1 if heading.startswith("-") else 1))
    return places


def is_headed(heading: str, letter: str) -> bool:
    """Whether the heading of the penalty parameter names this letter, as r_k and Value of r do."""
    return any(_letters(letter) in _spellings(part) for part in (heading, *heading.split()))


def _known(problem: Problem, keys: Sequence[Key], columns: Sequence[Column]) -> dict[str, Key]:
    """Each name with its column. The first to claim a name keeps it."""
    names = [(key[1], key) for key in keys if key[0] == "x"]
    names += [(name_of(key), key) for key in keys]
    names += [(problem.objective.name, OBJECTIVE)]
    names += [(str(column.heading), (column.group, column.key)) for column in columns]
    symbols = [(str(column.heading), column.key) for column in columns if column.group == "g"]
    for stem, row in (*_numbered(problem, keys), *symbols):
        names += [(stem, ("g", row))]
        tags = (stem, stem[1:]) if stem[0] == "g" and stem[1:] else (stem,)
        names += [(p + tag, ("penalty", row)) for p in _PENALTIES for tag in tags]
        names += [(p + tag, ("mu_penalty", row)) for p in _SYNONYMS[MU_PENALTY] for tag in tags]
        names += [(u + tag, ("multiplier", row)) for u in _MULTIPLIERS for tag in (*tags, stem[1:])]
    names += [(name, key) for key, synonyms in _SYNONYMS.items() for name in synonyms]
    stems = {"x", *(re.sub("_?[0-9]+$", "", variable.name) for variable in problem.variables)}
    stems -= {variable.name for variable in problem.variables}
    names += [(stem + end, POINT) for stem in sorted(stems) for end in ("", "mu", "T")]
    point = f"({', '.join(variable.name for variable in problem.variables)})"
    names += [(start + point, POINT) for start in ("", *(f"{stem}=" for stem in stems))]
    names += [("/".join(filter(None, key)), key) for key in keys]
    present, known = set(keys), dict[str, Key]()
    for name, key in names:
        if key in present:
            known.setdefault(name, key)
            known.setdefault(_squeezed(_letters(name)), key)
    return known


def _numbered(problem: Problem, keys: Sequence[Key]) -> Iterator[tuple[str, str]]:
    """The constraints as g1, g2, … with the bounds last, and the equalities also as h1, h2, …."""
    present = set(keys)
    rows = [c for c in problem.constraints if ("g", c.name) in present]
    main = [c for c in rows if not c.is_bound]
    yield from ((c.name, c.name) for c in main)
    ordered = main + [c for c in rows if c.is_bound]
    for letter, group in (("g", ordered), ("h", [c for c in main if c.relation == "="])):
        yield from ((f"{letter}{i}", c.name) for i, c in enumerate(group, 1))
        if group and len([c for c in group if not c.is_bound] or group) == 1:
            yield letter, group[0].name


def _letters(heading: str) -> str:
    """A heading without its markup and accents, and with Greek letters by name."""
    text = re.sub(
        r"\\(?:(?:wide)?tilde|bar|hat|text\w*|math\w+|cdot|times|left|right)\b", "", heading
    )
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(GREEK.get(c, c) for c in text if c not in "\\{}~")


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_^*·×.,;()\[\]/]", "", text)


def _spellings(heading: str) -> Iterator[str]:
    yield heading
    text = _letters(heading[:200])
    unmarked = re.sub(r"[_^](?:\(k\)|kappa|k|n|i)(?=$|[\W_]|alpha|p|B)", "", text)
    # A row's term is its penalty with a rate, as in p(g1)/μ and (1/(2r)) p(g1).
    term = re.fullmatch(r"(.*)p ?\(([^()]+)\)(.*)", unmarked)
    if term and re.sub(r"frac|sqrt|thinspace|[\W\d]", "", term[1] + term[3]) in _MUS:
        yield "mup" + _squeezed(term[2])
    # f(x, μ) is the penalised function, though f(x(μ)) is not.
    with_mu = re.sub(rf"\([^()]*[,;] *({'|'.join(_MUS)})\)$", r"\1", unmarked)
    bare = re.sub(r" *[(\[].*[)\]]", "", with_mu)
    yield from map(_squeezed, (text, unmarked, with_mu, bare))
    yield re.sub("(?<=.)(?:kappa|k)$", "", _squeezed(bare))
    if (fewer := _FILLERS.sub("", heading[:200]).strip(" .")) != heading[:200].strip(" ."):
        yield from _spellings(fewer)
