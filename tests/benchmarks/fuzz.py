"""Fuzz the parser with atheris: python tests/benchmarks/fuzz.py CORPUS -max_total_time=300.

Any input must be refused with one of our own errors, or print as text that reads back equal.
CORPUS is a scratch folder, best begun as a copy of examples/.
"""

import sys

import atheris

with atheris.instrument_imports(include=["fuzzypen"]):
    from fuzzypen.errors import FuzzypenError
    from fuzzypen.readers import loading
    from fuzzypen.readers.text import printing


def read(data):
    try:
        problem = loading.parse(loading.decode(data))
    except FuzzypenError:
        return
    text = printing.text_of(problem)
    assert loading.parse(text) == problem, text


if __name__ == "__main__":
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
