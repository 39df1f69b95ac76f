"""The path x(μ) of a smooth program: its points, series, polynomials and closed forms."""
