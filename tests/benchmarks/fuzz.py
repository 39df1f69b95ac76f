"""Fuzz the parser with atheris: python tests/benchmarks/fuzz.py CORPUS -max_total_time=300.

Any input must be refused with one of our own errors, or print as text that reads back equal.
CORPUS is a scratch folder, best begun as a copy of examples/.
"""

import sys

import atheris

with atheris.instrument_imports(include=["fuzzypen"]):
    from fuzzypen.errors import FuzzypenError
    from fuzzypen.model import printing, reading


def read(data):
    try:
        problem = reading.parse(reading.decode(data))
    except FuzzypenError:
        return
    text = printing.text_of(problem)
    assert reading.parse(text) == problem, text


if __name__ == "__main__":
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
