"""The options of `solve` and `check`, checked and made exact."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from fuzzypen.engine.program import Schedule, Settings


@dataclass(frozen=True)
class Options:
    """`settings` and `schedule` serve every method. `given` names the options that the user set.

    The rest belong to the methods that list them, and are None where they weren't given.
    """

    settings: Settings = field(default_factory=Settings)
    schedule: Schedule = field(default_factory=Schedule)
    given: frozenset[str] = frozenset()
    start: Mapping[str, sp.Expr] = field(default_factory=dict)
    algorithm: str | None = None
    rank: str | Callable[..., Any] | None = None
    alpha: sp.Expr | None = None
    goal_bounds: tuple[sp.Expr, ...] | None = None
    weights: tuple[sp.Expr, ...] | None = None
    penalty: sp.Expr | None = None
    violation: str | None = None


METHOD_OPTIONS = frozenset(
    ("algorithm", "rank", "alpha", "goal_bounds", "weights", "penalty", "violation")
)
