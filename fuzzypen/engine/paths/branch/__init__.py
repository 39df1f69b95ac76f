"""Minimisers of the penalised function in ball arithmetic, at one μ and as μ moves."""
