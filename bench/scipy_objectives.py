"""The ten problems of by_hand.go in NumPy. Each returns its start, and a function that gives f and its gradient.

They are vectorised, compute their weights once, and multiply in place of calling a power.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Evaluation = tuple[float, Vector]
Problem = tuple[Vector, Callable[[Vector], Evaluation]]


def repeated(n: int, *values: float) -> Vector:
    return np.resize(np.array(values, dtype=np.float64), n)


def tridia(n: int) -> Problem:
    weights = np.arange(2.0, n + 1)

    def evaluate(x: Vector) -> Evaluation:
        r = 2 * x[1:] - x[:-1]
        w = weights * r
        g = np.empty(n)
        g[0] = 2 * (x[0] - 1)
        np.multiply(w, 4, out=g[1:])
        g[:-1] -= 2 * w
        return (x[0] - 1) ** 2 + w @ r, g

    return repeated(n, 1), evaluate


def extended_rosenbrock(n: int) -> Problem:
    def evaluate(x: Vector) -> Evaluation:
        u = x[::2]
        r, s = x[1::2] - u * u, 1 - u
        g = np.empty(n)
        g[::2], g[1::2] = -400 * r * u - 2 * s, 200 * r
        return float(100 * (r @ r) + s @ s), g

    return repeated(n, -1.2, 1), evaluate


def extended_powell(n: int) -> Problem:
    def evaluate(x: Vector) -> Evaluation:
        x1, x2, x3, x4 = x[::4], x[1::4], x[2::4], x[3::4]
        a, b, c, d = x1 + 10 * x2, x3 - x4, x2 - 2 * x3, x1 - x4
        b10, c3, d3 = 10 * b, 4 * c * c * c, 40 * d * d * d
        g = np.empty(n)
        g[::4], g[1::4], g[2::4], g[3::4] = 2 * a + d3, 20 * a + c3, b10 - 2 * c3, -b10 - d3
        return float(a @ a + 5 * (b @ b) + (c3 @ c + d3 @ d) / 4), g

    return repeated(n, 3, -1, 0, 1), evaluate


def raydan_1(n: int) -> Problem:
    weights = np.arange(1.0, n + 1) / 10

    def evaluate(x: Vector) -> Evaluation:
        e = np.exp(x)
        return float(weights @ (e - x)), weights * (e - 1)

    return repeated(n, 1), evaluate


def bdqrtic(n: int) -> Problem:
    def evaluate(x: Vector) -> Evaluation:
        s, r = x * x, 3 - 4 * x[:-4]
        q = s[:-4] + 2 * s[1:-3] + 3 * s[2:-2] + 4 * s[3:-1] + 5 * s[-1]
        g = np.zeros(n)
        for k in range(4):
            g[k:n - 4 + k] += 4 * (k + 1) * q
        g[-1] = 20 * q.sum()
        g *= x
        g[:-4] -= 8 * r
        return float(r @ r + q @ q), g

    return repeated(n, 1), evaluate


def dixmaanf(n: int) -> Problem:
    c, m, weights = 0.0625, n // 3, np.arange(1.0, n + 1) / n
    far_weights = c * weights[:m]

    def evaluate(x: Vector) -> Evaluation:
        s, g = x * x, weights * x
        f = 1 + g @ x
        p = x[1:] + s[1:]
        up = x[:-1] * p
        g[:-1] += c * up * p
        g[1:] += c * up * x[:-1] * (1 + 2 * x[1:])
        us = x[:2 * m] * s[m:]
        g[:2 * m] += c * us * s[m:]
        g[m:] += 2 * c * us * x[:2 * m] * x[m:]
        g *= 2
        wv = far_weights * x[2 * m:]
        g[:m] += wv
        g[2 * m:] += far_weights * x[:m]
        return float(f + c * (up @ up + us @ us) + wv @ x[:m]), g

    return repeated(n, 2), evaluate


def perturbed_quadratic(n: int) -> Problem:
    weights = 2 * np.arange(1.0, n + 1)

    def evaluate(x: Vector) -> Evaluation:
        total, w = x.sum(), weights * x
        return w @ x / 2 + total**2 / 100, w + total / 50

    return repeated(n, 0.5), evaluate


def extended_psc1(n: int) -> Problem:
    def evaluate(x: Vector) -> Evaluation:
        u, v, sin, cos = x[::2], x[1::2], np.sin(x), np.cos(x)
        both = u + v
        q = u * both + v * v
        g = sin * cos
        g[::2] += q * (both + u)
        g[1::2] = q * (both + v) - g[1::2]
        return float(q @ q + sin[::2] @ sin[::2] + cos[1::2] @ cos[1::2]), 2 * g

    return repeated(n, 3, 0.1), evaluate


def discrete_integral_equation(n: int) -> Problem:
    h = 1 / (n + 1)
    t: Vector = np.arange(1, n + 1, dtype=np.float64) * h
    rest: Vector = 1 - t
    shift: Vector = 1 + t

    def green(v: Vector) -> Vector:
        above = np.cumsum(rest * v)
        product: Vector = rest * np.cumsum(t * v) + t * (above[-1] - above)
        return product

    def evaluate(x: Vector) -> Evaluation:
        u: Vector = x + shift
        square = u * u
        r = x + h / 2 * green(square * u)
        return float(r @ r), 2 * r + 3 * h * square * green(r)

    return t * (t - 1), evaluate


def edensch(n: int) -> Problem:
    def evaluate(x: Vector) -> Evaluation:
        a, v = x[:-1] - 2, x[1:]
        square, b, c = a * a, a * v, v + 1
        g = np.empty(n)
        g[-1], g[:-1] = 0, 4 * square * a + 2 * b * v
        g[1:] += 2 * (b * a + c)
        return float(16 + square @ square + b @ b + c @ c), g

    return repeated(n, 0), evaluate
