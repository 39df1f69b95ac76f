"""The time to find the cases of textbook problems with letters, and to read an indexed model.

    python tests/benchmarks/letters.py

A time is that of `fp.solve` in this process, with the paths, after one problem has loaded Z3.
"""

import time
from collections import Counter
from pathlib import Path

import numpy as np

import fuzzypen as fp

EXAMPLES = Path(__file__).parents[2] / "examples"
PROBLEMS = {
    "order quantity": (EXAMPLES / "letters" / "order-quantity.txt").read_text(),
    "with backorders": "given K, D, h, p > 0\n"
    "min K D/Q + h (Q-B)^2/(2Q) + p B^2/(2Q) s.t. Q, B >= 0",
    "Cobb-Douglas": "given a, b, p, q, m > 0\nmax x^a y^b s.t. p x + q y <= m, x, y >= 0",
    "logarithmic utility": "given a, b, p, q, m > 0\nmax a log(x) + b log(y) s.t. p x + q y <= m",
    "least can": "given V > 0\nmin 2 pi r^2 + 2 pi r h s.t. pi r^2 h = V, r, h >= 0",
    "least box": "given V > 0\nmin 2 (x y + y z + x z) s.t. x y z = V, x, y, z >= 0",
    "disc": "given a, b, r > 0\nmin (x-a)^2 + (y-b)^2 s.t. x^2 + y^2 <= r^2",
    "two assets": "given s, t > 0, -1 < rho < 1\n"
    "min s^2 x^2 + 2 rho s t x y + t^2 y^2 s.t. x + y = 1, x, y >= 0",
    "2 x 2 linear, 8 positive letters": "given a, b, c, d, k, m, p, q > 0\n"
    "max p x + q y s.t. a x + b y <= k, c x + d y <= m, x, y >= 0",
    "2 x 2 linear, 8 free letters": "given a, b, c, d, k, m, p, q\n"
    "max p x + q y s.t. a x + b y <= k, c x + d y <= m, x, y >= 0",
    "4 x 4 linear, 8 letters": "given a, b, c, d\ngiven k, m, p, q > 0\nmax a x + b y + c z + d w "
    "s.t. x + y + z + w <= k, x + 2y <= m, z + 3w <= p, x + z <= q, x, y, z, w >= 0",
}


def timed(work, *arguments):
    begun = time.perf_counter()
    return work(*arguments), time.perf_counter() - begun


def main():
    fp.solve("given a\nmin exp(x) s.t. x >= a")
    for name, text in PROBLEMS.items():
        solution, seconds = timed(fp.solve, text, "ranking")
        print(f"{name:34} {seconds:5.1f} s", dict(Counter(case.status for case in solution.cases)))
    model = (EXAMPLES / "transportation" / "model.txt").read_text()
    for size in (32, 100):
        cost = np.random.default_rng(0).integers(1, 99, (size, size))
        data = {"cost": cost, "supply": [12] * size, "demand": [10] * size}
        print(
            f"reading {size**2} indexed variables {timed(fp.Problem.parse, model, data)[1]:.2f} s"
        )


if __name__ == "__main__":
    main()
