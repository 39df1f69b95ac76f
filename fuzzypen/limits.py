"""The largest input that is accepted. docs/limits.md lists these."""

TABLE_ROWS = 1000
DIGITS = 1000
SERIES_ORDER = 50
POWER = 100
