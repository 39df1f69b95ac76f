"""Programs with linear rows and an objective of degree two at most, in exact rationals."""
