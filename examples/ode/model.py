"""Hares and lynxes: the misfit of the Lotka-Volterra equations to the counts in counts.csv."""

import numpy as np
from scipy.integrate import odeint

from optsweep_problem import Vector, serve

table = np.loadtxt("counts.csv", delimiter=",", skiprows=1)
years, counts = table[:, 0], table[:, 1:]


def rates(y: Vector, t: float, birth: float, predation: float, death: float, growth: float) -> list[float]:
    hares, lynxes = y
    return [hares * (birth - predation * lynxes), lynxes * (growth * hares - death)]


def residuals(x: Vector) -> Vector:
    # The derivatives come from differences, so the integration must be far more exact than the fit.
    solution = odeint(rates, counts[0], years, args=tuple(x), rtol=1e-12, atol=1e-12, mxstep=100_000)
    return (solution - counts)[1:].ravel()


serve(residuals=residuals)
