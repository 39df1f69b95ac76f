"""What a method is."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import sympy as sp

from fuzzypen.methods.options import Options
from fuzzypen.methods.solution import Solution
from fuzzypen.model.problem import Problem
from fuzzypen.runtime.budget import Budget

Claim = Mapping[sp.Symbol, sp.Expr]
"""An exact or fuzzy number for every variable of the problem."""


@dataclass(frozen=True)
class Method:
    """A reduction of a problem to crisp programs. A method's file ends with `METHOD = Method(…)`.

    `why_inapplicable` is cheap. It returns None, or why the problem doesn't fit, as a clause that
    follows "doesn't fit this problem: ". `options` are the fields of `Options` that are its own.
    """

    name: str
    why_inapplicable: Callable[[Problem], str | None]
    solve: Callable[[Problem, Options, Budget], Solution]
    check: Callable[[Problem, Claim, Options, Budget], Solution]
    options: frozenset[str] = frozenset()
