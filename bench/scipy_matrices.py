"""Time NumPy and SciPy on models with a matrix of data.

Usage: scipy_matrices.py FILE ROWS COLUMNS, where FILE holds X by rows, then y, then a point, as float64. Each line of
the input, "repeats work order", is answered with the seconds, 1, and a value that the contestants must agree on.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, sparse

Vector = NDArray[np.float64]
PENALTY = 0.1
TOLERANCE = 1e-6


class Logistic:
    """Logistic regression with a ridge penalty. The intercept comes last, and is a column of ones."""

    def __init__(self, data: Vector, labels: Vector, order: str) -> None:
        signed = labels[:, None] * np.column_stack([data, np.ones(len(labels))])
        self.signed = np.asfortranarray(signed) if order == "columns" else signed
        self.ridge = np.append(np.full(data.shape[1], 2 * PENALTY), 0)

    def value_gradient(self, w: Vector) -> tuple[float, Vector]:
        margin = self.signed @ w
        small = np.exp(-np.abs(margin))  # shared, and faster than logaddexp and expit
        value = np.log1p(small).sum() - np.minimum(margin, 0).sum() + 0.5 * (self.ridge * w) @ w
        return float(value), self.ridge * w - (np.where(margin < 0, 1, small) / (1 + small)) @ self.signed

    def hessian(self, w: Vector) -> Vector:
        small = np.exp(-np.abs(self.signed @ w))
        scaled = self.signed * (np.sqrt(small) / (1 + small))[:, None]
        hessian: Vector = scaled.T @ scaled + np.diag(self.ridge)  # NumPy sees the symmetry, and calls dsyrk
        return hessian

    def scipy(self) -> float:
        result = optimize.minimize(self.value_gradient, np.zeros(len(self.ridge)), jac=True, hess=self.hessian,
                                   method="trust-exact", options={"gtol": TOLERANCE})
        return float(result.fun)

    def newton(self) -> float:
        """Take full steps, with no safeguard, which is enough here."""
        w = np.zeros(len(self.ridge))
        while True:
            value, gradient = self.value_gradient(w)
            if np.linalg.norm(gradient) <= TOLERANCE:
                return value
            w -= linalg.cho_solve(linalg.cho_factor(self.hessian(w), check_finite=False), gradient, check_finite=False)


def scattered(size: int, count: int) -> Callable[[], float]:
    """Return the work of |Ax - 1|^2 and its gradient, for the sparse matrix and the point of matrices.go."""
    i, k = np.divmod(np.arange(size * count), count)
    matrix = sparse.csr_matrix((np.cos(i + k), (i, (i * 7919 + k * k * 1009) % size)), shape=(size, size))
    transposed, x = matrix.T.tocsr(), np.sin(np.arange(size))

    def work() -> float:
        residual = matrix @ x - 1
        return float(residual @ residual + 2 * (transposed @ residual)[0])

    return work


def main() -> None:
    rows, columns = int(sys.argv[2]), int(sys.argv[3])
    data, labels, point = np.split(np.fromfile(sys.argv[1]), [rows * columns, rows * columns + rows])
    works = {("sparse", "rows"): scattered(100_000, 10)}
    for order in ("rows", "columns"):
        model = Logistic(data.reshape(rows, columns), labels, order)

        def gradient(model: Logistic = model) -> float:
            value, slopes = model.value_gradient(point)
            return value + float(slopes[0])

        works.update({("gradient", order): gradient, ("scipy", order): model.scipy, ("newton", order): model.newton})
    for line in sys.stdin:
        repeats, name, order = line.split()
        work, answer = works[name, order], 0.0
        began = time.perf_counter()
        for _ in range(int(repeats)):
            answer = work()
        print(time.perf_counter() - began, 1, answer, flush=True)


if __name__ == "__main__":
    main()
