"""Steepest descent with backtracking, as a solver for optsweep."""

from optsweep_solver import Problem, Vector, serve


def solve(problem: Problem, x: Vector, shrink: float = 0.5) -> None:
    f, step = problem.value(x), 1.0
    while True:
        g = problem.gradient(x)
        while not (lower := problem.value(x - step * g)) <= f - 1e-4 * step * (g @ g):
            step *= shrink
        x, f, step = x - step * g, lower, step / shrink
        problem.iterate(x)


serve(solve)
