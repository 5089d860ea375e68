"""Solve a control problem with SciPy's trust-constr, given a sparse Jacobian.

Usage: trust_constr.py control|steering N. Prints the seconds that the solve took, f, and the constraints' 1-norm.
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
        self.start = np.concatenate([np.zeros(m), np.ones(3)])
        self.hessian, self.constraint_hessian = optimize.BFGS(), optimize.BFGS()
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


class Steering:
    """Steer y' = u - y^3 from y = 1 towards 0, on k time steps. The variables are y and then u."""

    def __init__(self, k: int) -> None:
        self.k = k
        self.start = np.zeros(2 * k)
        self.weights = np.concatenate([np.ones(k), np.full(k, 0.1)]) / k

    def value(self, x: Vector) -> float:
        return float(self.weights @ x**2)

    def gradient(self, x: Vector) -> Vector:
        gradient: Vector = 2 * self.weights * x
        return gradient

    def hessian(self, x: Vector) -> object:
        return sparse.diags(2 * self.weights)

    def constraints(self, x: Vector) -> Vector:
        y, u = x[:self.k], x[self.k:]
        residual: Vector = np.concatenate([y[:1] - 1, np.diff(y) - (u[:-1] - y[:-1]**3) / self.k])
        return residual

    def jacobian(self, x: Vector) -> object:
        k = self.k
        by_state = sparse.diags([3 * x[:k - 1]**2 / k - 1, np.ones(k)], [-1, 0])
        return sparse.hstack([by_state, sparse.diags([-1 / k], [-1], shape=(k, k))], format="csr")

    def constraint_hessian(self, x: Vector, multipliers: Vector) -> object:
        diagonal = np.zeros(2 * self.k)
        diagonal[:self.k - 1] = 6 * x[:self.k - 1] * multipliers[1:] / self.k
        return sparse.diags(diagonal)


def main() -> None:
    warnings.simplefilter("ignore")  # BFGS warns whenever a gradient does not change
    n = int(sys.argv[2])
    problem: Control | Steering = Control(n - 3) if sys.argv[1] == "control" else Steering(n // 2)
    equalities = optimize.NonlinearConstraint(
        problem.constraints, 0, 0, jac=problem.jacobian, hess=problem.constraint_hessian)
    began = time.perf_counter()
    result = optimize.minimize(
        problem.value, problem.start, jac=problem.gradient, hess=problem.hessian, method="trust-constr",
        constraints=[equalities], options={"gtol": 1e-8, "xtol": 1e-12, "maxiter": 500},
    )
    print(time.perf_counter() - began, result.fun, np.abs(problem.constraints(result.x)).sum())


if __name__ == "__main__":
    main()
