import functools
from pathlib import Path

import pytest

import fuzzypen as fp

EXAMPLES = Path(__file__).parents[2] / "examples"

# Names and labels that are commands, markup or formulas somewhere.
AWKWARD = r"""
let "c\input{x}$" = (1,2,3)
minimize "cost <b>&%#": "c\input{x}$" * "\evil{$}"^2 + mu^2 + lambda^2 + "=cmd|x"^2 + 数量^2
subject to
  "=SUM(A1)": "\evil{$}" + mu + lambda >= (1,2,3)
  "<script>alert(1)</script> *b* [a](http://x) $$ `c` | \end{document} ~^": "=cmd|x" + 数量 = 3
"""


@pytest.fixture(scope="session")
def solved():
    """Solves a file of examples/, once for each choice of options."""

    @functools.cache
    def solve(name, method=None, **options):
        return fp.solve(EXAMPLES / f"{name}.txt", method, time_limit=300, **options)

    return solve


@pytest.fixture(scope="session")
def vanaja(solved):
    return solved("vanaja-12")


@pytest.fixture(scope="session")
def awkward():
    return fp.solve(AWKWARD, steps=2, time_limit=300)


@pytest.fixture(scope="session")
def large():
    """Thirty variables, of which x1 = 15 and the others 0 by inspection."""
    names = [f"x{k}" for k in range(1, 31)]
    costs = " + ".join(f"({k},{k + 1},{k + 2}) {name}" for k, name in enumerate(names))
    rows = f"{' + '.join(names)} >= 15\n{', '.join(names)} >= 0"
    return fp.solve(f"minimize {costs}\nsubject to\n{rows}", steps=2, time_limit=300)
