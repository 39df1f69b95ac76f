"""Awkward nonlinear fuzzy problems: python -m tests.benchmarks.awkward [COUNT [FIRST_SEED]].

tests/methods/awkward.py makes and judges them. Each has 3 seconds, and all the cores are used.
"""

import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.methods.awkward import Case, assert_nothing_false


def trial(seed):
    try:
        return assert_nothing_false(seed, 3)
    except Exception as error:
        case, place = Case(seed), traceback.extract_tb(error.__traceback__)[-1]
        print(f"seed {seed}, {case.method}: {case.text()!r}\n  {error!r:.200} {place}", flush=True)
        return "refuted" if isinstance(error, AssertionError) else "crashed"


def main(count=5000, first=0):
    tally = Counter()
    with ProcessPoolExecutor() as pool:
        for status in pool.map(trial, range(first, first + count)):
            tally[status] += 1
            if tally.total() % 250 == 0 or tally.total() == count:
                print(tally.total(), dict(tally.most_common()), flush=True)
    return bool(tally["refuted"] or tally["crashed"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
