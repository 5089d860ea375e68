"""Run a sweep with SciPy's L-BFGS-B and CG on a pool of two processes.

Usage: scipy_sweep.py RESULTS.CSV GRADIENT ITERATIONS PROBLEM:N...
A run ends when the gradient's 2-norm is at most GRADIENT, after ITERATIONS, or when its line search fails.
"""

import contextlib
import csv
import multiprocessing
import sys
import time
import warnings

import numpy as np
from scipy import optimize

import scipy_objectives
from scipy_objectives import Evaluation, Vector

COLUMNS = ["problem", "n", "solver", "f", "gradient_norm", "iterations", "f_evals", "wall_seconds"]


class Converged(Exception):
    """Ends L-BFGS-B, whose own tests are on the gradient's largest component and on the change of f."""


def solve(name: str, n: int, solver: str, gradient: float, iterations: int) -> list[object]:
    start, evaluate = getattr(scipy_objectives, name.replace("-", "_"))(n)
    f, g, steps, evaluations = 0.0, start, 0, 0

    def remember(x: Vector) -> Evaluation:
        nonlocal f, g, evaluations
        f, g = evaluate(x)
        evaluations += 1
        return f, g

    def judge(x: Vector) -> None:
        nonlocal steps
        steps += 1
        if g @ g <= gradient**2:
            raise Converged

    options: dict[str, float] = {"maxiter": iterations}
    began = time.perf_counter()
    with contextlib.suppress(Converged):
        if solver == "lbfgs":
            options |= {"maxcor": 10, "gtol": 0, "ftol": 0, "maxfun": 10**9}
            result = optimize.minimize(remember, start, jac=True, method="L-BFGS-B", callback=judge, options=options)
        else:
            options |= {"gtol": gradient, "norm": 2}
            result = optimize.minimize(remember, start, jac=True, method="CG", options=options)
        f, g, steps = result.fun, result.jac, result.nit
    return [name, n, solver, f, np.linalg.norm(g), steps, evaluations, time.perf_counter() - began]


def main() -> None:
    warnings.simplefilter("ignore")  # a trial step may overflow
    path, gradient, iterations, *instances = sys.argv[1:]
    tasks = [
        (name, int(n), solver, float(gradient), int(iterations))
        for solver in ("lbfgs", "cg") for name, n in (instance.split(":") for instance in instances)
    ]
    tasks.sort(key=lambda task: -task[1])  # the largest first, so that no core idles at the end
    # A forked process need not import SciPy again.
    with multiprocessing.get_context("fork").Pool(2) as pool, open(path, "w", newline="") as results:
        csv.writer(results).writerows([COLUMNS, *pool.starmap(solve, tasks, chunksize=1)])


if __name__ == "__main__":
    main()
