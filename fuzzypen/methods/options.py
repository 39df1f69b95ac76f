"""The options of `solve` and `check`: those that all methods share, and a method's own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from fuzzypen.engine.program import Schedule, Settings


@dataclass(frozen=True)
class Option:
    """An option that a method declares. It becomes a keyword of `solve` and a flag of the command.

    `read` takes the name and the value as the user gave it, and returns the value checked and made
    exact, or raises `OptionError`. `arguments.py` has readers for numbers. With no
    `placeholder` the flag takes no value, and gives True.
    """

    name: str
    placeholder: str
    meaning: str
    read: Callable[[str, Any], Any] = lambda name, given: given


@dataclass(frozen=True)
class Options:
    """`settings` and `schedule` serve every method. `given` names the options that the user set.

    `own` holds the values of the declared options that were given, by name. `brief` lets a
    method leave out slow work that a row of a comparison doesn't show.
    """

    settings: Settings = field(default_factory=Settings)
    schedule: Schedule = field(default_factory=Schedule)
    given: frozenset[str] = frozenset()
    start: Mapping[str, sp.Expr] = field(default_factory=dict)
    own: Mapping[str, Any] = field(default_factory=dict)
    brief: bool = False

    def get(self, option: Option, default: Any = None) -> Any:
        """The value of a declared option."""
        return self.own.get(option.name, default)
