"""The choices that a reader has: digits, exact or decimal values, and the theory's letters."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fuzzypen.core import input_limits
from fuzzypen.core.symbols import GREEK, SPELLED
from fuzzypen.errors import OptionError
from fuzzypen.report.reciprocal import sentence_in

THEORY = ("mu", "alpha", "beta")
PLOTS = ("path", "convergence", "membership", "cuts", "cases")
PICTURES = ("png", "svg", "pdf")


@dataclass(frozen=True)
class Style:
    """How results are shown. With no `values`, formulas are exact and tables are decimal.

    `letters` maps μ, α or β to the letter that stands for it, or μ to such as "1/r". `fragment`
    leaves out what surrounds the body of a LaTeX or HTML document. `ascii` is for a terminal that
    has no Greek. `width` and `label_prefix` are LaTeX's, and `names` are the user's own phrases,
    which it leaves as text.
    """

    digits: int = 10
    values: str | None = None
    letters: Mapping[str, str] = field(default_factory=dict)
    fragment: bool = False
    ascii: bool = False
    width: str | None = None
    label_prefix: str | None = None
    names: tuple[str, ...] = ()

    def require_fit(self, form: str) -> None:
        """Raise `OptionError` if a choice was made that this format would ignore."""
        if form != "latex" and (self.width or self.label_prefix):
            name = "a width" if self.width else "a label prefix"
            raise OptionError(f"{name} is for LaTeX, not {form}; ask for latex, or leave it out")

    @property
    def is_reciprocal(self) -> bool:
        """Whether everything is in terms of 1/μ, which tends to 0."""
        return self.letters.get("μ", "").startswith("1/")

    @property
    def parameter(self) -> str:
        """The letter of the penalty parameter that is shown: of μ, or of its reciprocal."""
        return self.letters.get("μ", "μ")[-1]

    def level(self, value: Any) -> Any:
        """The value of that parameter at this μ."""
        return 1 / value if self.is_reciprocal and value else value

    def worded(self, sentence: str) -> str:
        """The sentence with μ, α and β replaced by the letters that the reader chose."""
        if not self.letters:
            return sentence
        alone = r"(?<![A-Za-z_]{2})[μαβ](?![A-Za-z_]{2})"
        letters = {**self.letters, "μ": "μ"} if self.is_reciprocal else self.letters
        sentence = re.sub(alone, lambda m: letters.get(m[0], m[0]), sentence)
        return sentence_in(self.parameter, sentence) if self.is_reciprocal else sentence


def style_of(default_digits: int = 10, /, **given: Any) -> Style:
    """A `Style` from keyword arguments, or from the strings of a command line."""
    given = {name: value for name, value in given.items() if value is not None}
    if unknown := given.keys() - (Style.__dataclass_fields__.keys() - {"names"}):
        raise OptionError(f"there is no style {min(unknown)!r}; use digits, values or letters")
    if given.get("values", "exact") not in ("exact", "decimal"):
        raise OptionError(f"values is 'exact' or 'decimal', not {given['values']!r:.40}")
    if given.get("width", "page") not in ("column", "page"):
        raise OptionError(f"width is 'column' or 'page', not {given['width']!r:.40}")
    prefix = given.get("label_prefix", "")
    if not (isinstance(prefix, str) and re.fullmatch("[A-Za-z0-9:._-]*", prefix)):
        raise OptionError(
            f"a label prefix is of letters, digits and : . _ -, such as ex1, not {prefix!r:.40}"
        )
    digits = str(given.get("digits", default_digits)).strip()
    if not (re.fullmatch("[0-9]{1,6}", digits) and 1 <= int(digits) <= input_limits.DIGITS):
        raise OptionError(
            f"digits is a whole number from 1 to {input_limits.DIGITS}, not {digits:.40}"
        )
    given.update(digits=int(digits), letters=_letters(given.get("letters", {})))
    return Style(**given)


def _letters(given: Any) -> dict[str, str]:
    if isinstance(given, str):
        given = dict(pair.partition("=")[::2] for pair in given.split(","))
    if not isinstance(given, Mapping):
        raise OptionError("letters maps mu, alpha or beta to a letter, as in {'mu': 'delta'}")
    letters = {}
    for pair in given.items():
        old, new = (str(name).strip() for name in pair)
        old = GREEK.get(old, old)
        over = "1/" * (old == "μ" and bool(re.match("1 */", new)))
        new = new.partition("/")[2].strip() if over else new
        new = GREEK.get(new, new)
        if SPELLED.get(old) not in THEORY or not (new in SPELLED or re.fullmatch("[A-Za-z]", new)):
            raise OptionError(
                "letters gives mu, alpha or beta one Latin or Greek letter, as in mu=delta, "
                "or gives mu the reciprocal of one, as in mu=1/r"
            )
        letters[old] = over + new
    if letters.get("μ", "").startswith("1/") and "μ" in (letters.get("α"), letters.get("β")):
        raise OptionError("beside mu=1/r, mu can't stand for alpha or beta; choose another letter")
    if len({letters.get(letter, letter)[-1] for letter in "μαβ"}) < 3:
        raise OptionError("mu, alpha and beta need three different letters; choose another")
    return letters
