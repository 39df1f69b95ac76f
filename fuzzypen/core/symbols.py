"""The symbols of the theory.

A problem's variables are symbols with no assumptions, so a variable that is named `mu` or `alpha`
is never one of these.
"""

import sympy as sp

mu = sp.Symbol("mu", positive=True)
alpha = sp.Symbol("alpha", real=True)
beta = sp.Symbol("beta", real=True)


def fresh(name: str, taken: set[str]) -> str:
    """A name for something of a method's own, which none of the user's has."""
    while name in taken:
        name += "'"
    return name
