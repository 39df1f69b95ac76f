"""Parsed statements as a Problem."""

from __future__ import annotations

from dataclasses import replace

from fuzzypen.fuzzy.number import FuzzyNumber
from fuzzypen.model.assembly import assemble
from fuzzypen.model.expressions import Builder
from fuzzypen.model.grammar import parse
from fuzzypen.model.problem import Constraint, Objective


def problem_of(source, statements):
    builder, objectives, constraints = Builder(source), [], []
    for tokens in statements:
        if tokens[0].type == "SENSE" and len(tokens) > 3 and tokens[2] == "=":
            del tokens[1:3]
        tree = parse(source, tokens)
        items, tolerance, label = list(tree.children), None, ""
        if getattr(items[-1], "data", "") == "tolerance":
            tolerance = builder.build(items.pop().children[1])
        if tree.data == "definition":
            value = builder.build(items[3])
            if isinstance(value, FuzzyNumber):
                value = FuzzyNumber(value.kind, value.points, items[1].value)
            builder.defined[items[1].value] = value
        elif tree.data == "objective":
            sense = "minimize" if items[0].startswith("min") else "maximize"
            objectives.append(Objective(sense, builder.build(items[-1]), ""))
        elif tree.data == "goal":
            objectives[-1] = replace(
                objectives[-1], goal=builder.build(items[1]), tolerance=tolerance
            )
        else:
            if getattr(items[0], "type", "") == "LABEL":
                label = items.pop(0).value
            sides = [[builder.build(n) for n in side.children[::2]] for side in items[::2]]
            for i, relation in enumerate(items[1::2]):
                for a in sides[i]:
                    for b in sides[i + 1]:
                        constraints.append(Constraint(label, a, relation.value, b, tolerance))
                        label = ""
    return assemble(objectives, constraints)
