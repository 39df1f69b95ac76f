"""What a reduction is."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import sympy as sp

from fuzzypen.engine.program import Program
from fuzzypen.engine.proofs import Proof, Reduced, name_of

P = TypeVar("P", bound=Proof)


@dataclass(frozen=True)
class Reduction:
    """Solving `target` tells something of `source`.

    A subclass says what, and has a class method `apply` that makes one. That leaves a program which
    it doesn't accept as it is, so that reductions can be chained.
    """

    source: Program
    target: Program

    @property
    def sentence(self) -> str:
        """What a reason about the target must say first, to be true of the source."""
        return ""

    def restore_point(self, values: Mapping[sp.Symbol, Any]) -> list[Any]:
        """A point of the source, from values of the target's variables."""
        return [values[x] for x in self.source.variables]

    def restore_proof(self, proof: P) -> P:
        """A proof about the target, marked as having come through this reduction."""
        if self.target is self.source or self.target == self.source:
            return proof
        return replace(proof, reductions=(Reduced(name_of(self), self.sentence), *proof.reductions))
