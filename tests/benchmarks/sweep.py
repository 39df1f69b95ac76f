"""Random programs against SciPy: python -m tests.benchmarks.sweep [COUNT [SMOOTH_COUNT]].

Of COUNT, a third are linear, a third convex and a third indefinite. In every other one each row is
scaled by a power of ten from 10⁻¹² to 10¹². The smooth ones are nonconvex, with 10 s each.
"""

import sys
import traceback
from collections import Counter

from tests.engine.nlp.polynomials import assert_no_rival_is_better
from tests.engine.qp.programs import KINDS, assert_agrees_with_scipy, random_case


def checked(seed, kind):
    if kind == "smooth":
        return assert_no_rival_is_better(seed, 10)
    return assert_agrees_with_scipy(random_case(seed, kind, seed % 2), kind)


def main(count=4500, smooth=300):
    tally = Counter()
    cases = [(seed, KINDS[seed % 3]) for seed in range(count)]
    for seed, kind in cases + [(seed, "smooth") for seed in range(smooth)]:
        try:
            status = checked(seed, kind).status
        except AssertionError as error:
            status = "disagrees"
            print(f"seed {seed}, {kind}: {traceback.extract_tb(error.__traceback__)[-1].line}")
        tally[kind, status] += 1
    for (kind, status), times in sorted(tally.items()):
        print(f"{kind:12}{status:12}{times:6}")
    return any(status == "disagrees" for _, status in tally)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
