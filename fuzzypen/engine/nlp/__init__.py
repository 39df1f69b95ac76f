"""The optimum of a smooth program: floating point finds it, and rigorous arithmetic judges it."""
