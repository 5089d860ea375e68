"""Time SciPy's L-BFGS-B on boundedTridia of lbfgsb.go, answering requests as the drivers in native/ do.

Only the calls of its Fortran routine are timed, so the objective and all that Python does come free.
"""

import sys
import time

import numpy as np
from numpy.typing import NDArray
from scipy import optimize
from scipy.optimize import _lbfgsb

Vector = NDArray[np.float64]


def tridia(x: Vector) -> tuple[float, Vector]:
    links = 2 * x[1:] - x[:-1]
    weighted = np.arange(2, x.size + 1) * links
    gradient = np.zeros_like(x)
    gradient[0] = 2 * (x[0] - 1)
    gradient[1:] += 4 * weighted
    gradient[:-1] -= 2 * weighted
    return float((x[0] - 1) ** 2 + weighted @ links), gradient


class Stopwatch:
    """Stands in for the routine, and adds up the time spent in it."""

    def __init__(self) -> None:
        self.routine = _lbfgsb.setulb
        self.seconds = 0.0

    def __call__(self, *arguments: object) -> None:
        began = time.perf_counter()
        self.routine(*arguments)
        self.seconds += time.perf_counter() - began


def main() -> None:
    watch = _lbfgsb.setulb = Stopwatch()
    for line in sys.stdin:
        repeats, _, n, iterations, _ = line.split()
        lower = np.where(np.arange(int(n)) % 3 == 2, 0.1, -np.inf)
        watch.seconds = 0
        for _ in range(int(repeats)):
            result = optimize.minimize(
                tridia, np.ones(int(n)), jac=True, method="L-BFGS-B", bounds=optimize.Bounds(lower, np.inf),
                options={"maxcor": 10, "maxiter": int(iterations), "ftol": 0, "gtol": 0},
            )
            if result.nit != int(iterations):
                sys.exit(f"L-BFGS-B stopped after {result.nit} iterations: {result.message}")
        print(watch.seconds, iterations, 0, flush=True)


if __name__ == "__main__":
    main()
