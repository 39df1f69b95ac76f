"""The symbols of the theory.

A problem's variables are symbols with no assumptions, so a variable that is named `mu` or `alpha`
is never one of these.
"""

import sympy as sp

mu = sp.Symbol("mu", positive=True)
alpha = sp.Symbol("alpha", real=True)
beta = sp.Symbol("beta", real=True)
