"""The symbols of the theory.

A problem's variables are symbols with no assumptions, so a variable that is named `mu` or `alpha`
is never one of these.
"""

import sympy as sp

mu = sp.Symbol("mu", positive=True)
alpha = sp.Symbol("alpha", real=True)
beta = sp.Symbol("beta", real=True)

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip(_NAMES.split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", strict=True))
"""The Greek letters that look unlike Latin ones, by name. `SPELLED` is the inverse."""
SPELLED = {letter: name for name, letter in GREEK.items()}


def fresh(name: str, taken: set[str], mark: str = "'") -> str:
    """The name, with `mark` appended until it differs from every name in `taken`."""
    while name in taken:
        name += mark
    return name
