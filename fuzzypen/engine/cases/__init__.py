"""Programs with letters in them, solved for all their values at once, case by case."""

from fuzzypen.engine.cases.case import Case
from fuzzypen.engine.cases.conditions import simplified
from fuzzypen.engine.cases.covering import cases_of
from fuzzypen.engine.cases.formulas import tidy
from fuzzypen.engine.cases.steps import steps_of

__all__ = ["Case", "cases_of", "simplified", "steps_of", "tidy"]
