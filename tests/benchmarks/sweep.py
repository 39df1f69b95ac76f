"""Random programs against SciPy: python -m tests.benchmarks.sweep [COUNT].

A third are linear, a third convex and a third indefinite. In every other one each row is scaled by
a power of ten from 10⁻¹² to 10¹².
"""

import sys
import traceback
from collections import Counter

from tests.quadratic.programs import KINDS, assert_agrees_with_scipy, random_case


def main(count):
    tally = Counter()
    for seed in range(count):
        kind = KINDS[seed % 3]
        try:
            status = assert_agrees_with_scipy(random_case(seed, kind, seed % 2), kind).status
        except AssertionError as error:
            status = "disagrees"
            print(f"seed {seed}, {kind}: {traceback.extract_tb(error.__traceback__)[-1].line}")
        tally[kind, status] += 1
    for (kind, status), times in sorted(tally.items()):
        print(f"{kind:12}{status:12}{times:6}")
    return any(status == "disagrees" for _, status in tally)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 3000))
