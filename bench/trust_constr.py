"""Solve the control problem with SciPy's trust-constr, given a sparse Jacobian.

Usage: trust_constr.py M. Prints the seconds that the solve took, f, and the constraints' 1-norm.
"""

import sys
import time
import warnings

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse

Vector = NDArray[np.float64]


class Control:
    """Fit q in -v'' + exp(q3) v^3 = 10 (q1 + q2 t), on m inner grid points."""

    def __init__(self, m: int) -> None:
        self.m = m
        self.h = 1 / (m + 1)
        self.grid = self.h * np.arange(1, m + 1)
        self.target = 4 * self.grid * (1 - self.grid**2)
        self.stiffness = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(m, m), format="csr") / self.h

    def value(self, x: Vector) -> float:
        v, q = x[:self.m], x[self.m:]
        return float(50 * self.h * np.sum((v - self.target) ** 2) + 0.05 * np.sum(q**2))

    def gradient(self, x: Vector) -> Vector:
        v, q = x[:self.m], x[self.m:]
        gradient: Vector = np.concatenate([100 * self.h * (v - self.target), 0.1 * q])
        return gradient

    def constraints(self, x: Vector) -> Vector:
        v, q = x[:self.m], x[self.m:]
        residual: Vector = self.stiffness @ v + self.h * (np.exp(q[2]) * v**3 - 10 * (q[0] + q[1] * self.grid))
        return residual

    def jacobian(self, x: Vector) -> object:
        v, weight = x[:self.m], self.h * np.exp(x[-1])
        by_state = self.stiffness + sparse.diags(3 * weight * v**2)
        by_parameter = np.column_stack([np.full(self.m, -10 * self.h), -10 * self.h * self.grid, weight * v**3])
        return sparse.hstack([by_state, sparse.csr_matrix(by_parameter)], format="csr")


def main() -> None:
    warnings.simplefilter("ignore")  # BFGS warns whenever a gradient does not change
    problem = Control(int(sys.argv[1]))
    start = np.concatenate([np.zeros(problem.m), np.ones(3)])
    equalities = optimize.NonlinearConstraint(problem.constraints, 0, 0, jac=problem.jacobian, hess=optimize.BFGS())
    began = time.perf_counter()
    result = optimize.minimize(
        problem.value, start, jac=problem.gradient, hess=optimize.BFGS(), method="trust-constr",
        constraints=[equalities], options={"gtol": 1e-8, "xtol": 1e-12, "maxiter": 500},
    )
    print(time.perf_counter() - began, result.fun, np.abs(problem.constraints(result.x)).sum())


if __name__ == "__main__":
    main()
