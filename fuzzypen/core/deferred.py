"""Fields that hold a `Linear` as it is, and make its SymPy expression only when they are read."""

from typing import Any, TypeVar

import sympy as sp

from fuzzypen.core.sums import Side, expr_of

T = TypeVar("T")


class Deferred:
    """A field of a frozen dataclass that is given a `Side`, and is read as an expression.

    `vars` shows what it holds. `dataclasses.replace` reads it, and `changed` doesn't.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, holder: object, owner: type | None = None) -> sp.Expr:
        if holder is None:
            raise AttributeError(self._name)  # So the field has no default.
        return expr_of(holder.__dict__[self._name])

    def __set__(self, holder: object, side: Side) -> None:
        holder.__dict__[self._name] = side


def changed(holder: T, **fields: Any) -> T:
    """`dataclasses.replace`, with no expression built."""
    copy, held = object.__new__(type(holder)), vars(holder)
    if len(held) > len(names := type(holder).__dataclass_fields__):  # type: ignore[attr-defined]
        held = {name: held[name] for name in names}  # What is cached must not be copied.
    vars(copy).update(held, **fields)
    return copy
