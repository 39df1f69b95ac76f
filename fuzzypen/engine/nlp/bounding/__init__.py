"""Lower bounds on the objective by branch and bound in interval arithmetic."""
