"""From a floating-point guess to a point that is proved feasible, and often stationary."""
