"""Programs in one parameter α on [0, 1], solved for every α at once.

Methods use these names, and none of the modules behind them.
"""

from fuzzypen.engine.parametric.bound_tightening import is_convex, tightened_bounds
from fuzzypen.engine.parametric.critical_regions import CriticalRegion, regions_of
from fuzzypen.engine.parametric.decision_rules import BoundProver
from fuzzypen.engine.parametric.dual_vertices import TightSet, tight_sets
from fuzzypen.engine.parametric.extremes import exceeds, extreme_curve, held_until, turning_points
from fuzzypen.engine.parametric.geometric import geometric_region, is_hard_geometric
from fuzzypen.engine.parametric.kkt_formulas import smooth_regions
from fuzzypen.engine.parametric.parametric_qp import as_parametric_qp
from fuzzypen.engine.parametric.solver import (
    INFINITE,
    TEXTBOOK_SIZE,
    critical_values,
    highest_level,
    is_piecewise_quadratic,
    solve_parametric,
)
from fuzzypen.engine.parametric.value_function import ValueFunction, ValuePiece, envelope
from fuzzypen.engine.parametric.worst_corner import as_box_program, worst_curve

__all__ = [
    "INFINITE",
    "TEXTBOOK_SIZE",
    "BoundProver",
    "CriticalRegion",
    "TightSet",
    "ValueFunction",
    "ValuePiece",
    "as_box_program",
    "as_parametric_qp",
    "critical_values",
    "envelope",
    "exceeds",
    "extreme_curve",
    "geometric_region",
    "held_until",
    "highest_level",
    "is_convex",
    "is_hard_geometric",
    "is_piecewise_quadratic",
    "regions_of",
    "smooth_regions",
    "solve_parametric",
    "tight_sets",
    "tightened_bounds",
    "turning_points",
    "worst_curve",
]
