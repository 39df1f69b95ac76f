"""Linear programs with integer variables, by branch and bound on exact bounds."""
