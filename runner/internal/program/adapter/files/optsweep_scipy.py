"""Put the methods of scipy.optimize.minimize and least_squares into a sweep.

    - name: scipy
      command: [python3, -m, optsweep_scipy]
      method: [L-BFGS-B, BFGS, CG, SLSQP, trust-constr]

Any other key, such as maxcor, is one of the method's options. SciPy's own tolerances and budgets are set out of the
way, so that the sweep's stop rule ends the run, as it does for every other solver.
"""

from __future__ import annotations

import os
import sys
import warnings
from typing import Any, Callable, NamedTuple

import numpy
import scipy
from scipy import optimize, sparse

sys.path.insert(0, os.path.dirname(__file__))  # ahead of any older copy of the next module
from optsweep_solver import Failure, Matrix, Problem, Vector, serve  # noqa: E402

_VERSION = tuple(int(part) for part in scipy.__version__.split(".")[:2])
_NO_LIMIT = 2**31 - 1
_PRECISION = float(numpy.finfo(float).eps)
_RESTRICTIONS = ("bounds", "equalities", "inequalities")


class _Method(NamedTuple):
    takes: str  # the derivatives among minimize's arguments, or residuals
    options: dict[str, Any]
    handles: tuple[str, ...] = ()


_ITERATIONS = {"maxiter": _NO_LIMIT}
_SQUARES = {"ftol": _PRECISION, "xtol": _PRECISION, "gtol": _PRECISION, "max_nfev": _NO_LIMIT}
_METHODS = {
    "l-bfgs-b": _Method("jac", {**_ITERATIONS, "gtol": 0, "ftol": 0, "maxfun": _NO_LIMIT}, ("bounds",)),
    "bfgs": _Method("jac", {**_ITERATIONS, "gtol": 0}),
    "cg": _Method("jac", {**_ITERATIONS, "gtol": 0}),
    "tnc": _Method("jac", {"gtol": 0, "ftol": 0, "xtol": 0, "maxfun": _NO_LIMIT}, ("bounds",)),
    "slsqp": _Method("jac", {**_ITERATIONS, "ftol": 0}, _RESTRICTIONS),
    "trust-constr": _Method("jac hess", {**_ITERATIONS, "gtol": 0, "xtol": 1e-15, "barrier_tol": 1e-15}, _RESTRICTIONS),
    "newton-cg": _Method("jac hessp", {**_ITERATIONS, "xtol": 1e-300}),  # at 0 it makes no iteration
    "dogleg": _Method("jac hess", {**_ITERATIONS, "gtol": 0}),
    "trust-ncg": _Method("jac hessp", {**_ITERATIONS, "gtol": 0}),
    "trust-krylov": _Method("jac hessp", {**_ITERATIONS, "gtol": 0}),
    "trust-exact": _Method("jac hess", {**_ITERATIONS, "gtol": 0}),
    "nelder-mead": _Method("", {**_ITERATIONS, "xatol": 0, "fatol": 0, "maxfev": _NO_LIMIT}, ("bounds",)),
    "powell": _Method("", {**_ITERATIONS, "xtol": 1e-12, "ftol": 0, "maxfev": _NO_LIMIT}, ("bounds",)),
    # The budgets of these two are finite, since they may set aside memory in proportion.
    "cobyla": _Method("", {"maxiter": 1_000_000, "tol": 1e-12}, _RESTRICTIONS),
    "cobyqa": _Method("", {"maxiter": 1_000_000, "maxfev": 1_000_000, "final_tr_radius": 1e-12}, _RESTRICTIONS),
    "trf": _Method("residuals", _SQUARES, ("bounds",)),
    "dogbox": _Method("residuals", _SQUARES, ("bounds",)),
    "lm": _Method("residuals", _SQUARES),
}


def solve(problem: Problem, x: Vector, method: str = "L-BFGS-B", hessian: str = "exact", **options: Any) -> Any:
    """Run one method. For trust-constr, hessian is exact or bfgs."""
    name = method.lower()
    if name not in _METHODS:
        raise ValueError(f"method = {method}: want one of {', '.join(_METHODS)}")
    if hessian not in ("exact", "bfgs"):
        raise ValueError(f"hessian = {hessian}: want exact or bfgs")
    takes, defaults, handles = _METHODS[name]
    for feature in problem.features.intersection(_RESTRICTIONS).difference(handles):
        raise Failure(f"{method} takes no {'constraints' if problem.m > 0 else feature}", "skipped")
    if name == "cobyqa" and _VERSION < (1, 14):
        raise Failure(f"{method} needs SciPy 1.14, and this is {scipy.__version__}", "skipped")
    if takes == "residuals":
        return _least_squares(problem, x, name, {**defaults, **options})

    derivatives = {"jac": problem.gradient, "hess": problem.hessian, "hessp": problem.hessian_product}
    arguments: dict[str, Any] = {key: derivatives[key] for key in takes.split()}
    arguments["callback"] = problem.iterate
    if "bounds" in problem.features:
        arguments["bounds"] = optimize.Bounds(*problem.bounds)
    if name == "slsqp":
        # Its callback may get a trial point. It asks for the gradient at the accepted ones alone.
        arguments.update(jac=_reporting(problem, problem.gradient), callback=None, constraints=_one_sided(problem))
    elif name == "trust-constr":
        arguments.update(_trust_constr(problem, hessian == "exact"))
    elif name == "cobyla" and _VERSION < (1, 16):
        arguments.update(bounds=None, constraints=_old_cobyla(problem))
    elif problem.m > 0:
        arguments["constraints"] = optimize.NonlinearConstraint(problem.constraints, *problem.ranges)
    return optimize.minimize(problem.value, x, method=method, options={**defaults, **options}, **arguments)


def _reporting(problem: Problem, derivative: Callable[[Vector], Any]) -> Callable[[Vector], Any]:
    def evaluate(x: Vector) -> Any:
        result = derivative(x)
        problem.iterate(x)
        return result

    return evaluate


def _remembering(function: Callable[[Vector], Any]) -> Callable[[Vector], Any]:
    """Let the parts into which SciPy wants the constraints split share one evaluation."""
    last: list[Any] = [None, None]

    def evaluate(x: Vector) -> Any:
        if last[0] != x.tobytes():
            last[:] = x.tobytes(), function(x)
        return last[1]

    return evaluate


def _one_sided(problem: Problem) -> list[dict[str, Any]]:
    """Return the constraints as functions that must be zero, and functions that must not be negative."""
    lower, upper = problem.ranges
    values, jacobian = _remembering(problem.constraints), _remembering(problem.jacobian)

    def part(kind: str, rows: Vector, sign: int, limit: Vector) -> dict[str, Any]:
        return {
            "type": kind, "fun": lambda x: sign * (values(x) - limit)[rows], "jac": lambda x: sign * jacobian(x)[rows],
        }

    equal = lower == upper
    parts = ("eq", equal, 1, lower), ("ineq", ~equal & (lower > -numpy.inf), 1, lower), \
        ("ineq", ~equal & (upper < numpy.inf), -1, upper)
    return [part(*arguments) for arguments in parts if arguments[1].any()]


def _old_cobyla(problem: Problem) -> list[dict[str, Any]]:
    """Return everything as inequalities, which were all that COBYLA took."""
    (lower, upper), (least, most) = problem.bounds, problem.ranges
    lower, upper = numpy.concatenate([lower, least]), numpy.concatenate([upper, most])
    values = _remembering(problem.constraints)

    def slacks(x: Vector) -> Vector:
        both = numpy.concatenate([x, values(x) if problem.m > 0 else []])
        return numpy.concatenate([(both - lower)[lower > -numpy.inf], (upper - both)[upper < numpy.inf]])

    return [{"type": "ineq", "fun": slacks}] if problem.features.intersection(_RESTRICTIONS) else []


def _matrices(function: Callable[..., Matrix], shape: tuple[int, int], dense: bool) -> Callable[..., Matrix]:
    """Make a function return dense matrices, or the kind of sparse one that this SciPy prefers."""
    def evaluate(*arguments: Any) -> Matrix:
        values, rows, columns = function(*arguments, sparse="entries")
        return (sparse.csr_array if _VERSION >= (1, 16) else sparse.csr_matrix)((values, (rows, columns)), shape=shape)

    if dense:
        return function
    return evaluate


def _trust_constr(problem: Problem, exact: bool) -> dict[str, Any]:
    n, dense = problem.n, problem.n <= 100  # the sparse factorisations pay only on larger problems
    arguments = {"hess": _matrices(problem.hessian, (n, n), dense) if exact else optimize.BFGS()}
    if problem.m > 0:
        curvature = _matrices(problem.lagrangian_hessian, (n, n), dense)
        arguments["constraints"] = [optimize.NonlinearConstraint(
            problem.constraints, *problem.ranges, jac=_matrices(problem.jacobian, (problem.m, n), dense),
            hess=(lambda x, multipliers: curvature(x, multipliers, 0.0)) if exact else optimize.BFGS(),
        )]
    return arguments


def _least_squares(problem: Problem, x: Vector, method: str, options: dict[str, Any]) -> Any:
    shape = problem.num_residuals, problem.n
    lower, upper = problem.bounds
    if shape[0] == 0:
        raise Failure(f"{method} needs residuals, which this problem does not give", "skipped")
    if method == "lm" and shape[0] < shape[1]:
        raise Failure("lm needs as many residuals as variables", "skipped")
    if (lower == upper).any():
        raise Failure(f"{method} takes no fixed variables", "skipped")
    jacobian = _matrices(problem.residual_jacobian, shape, method == "lm" or problem.n <= 1000)
    # Each method asks for the Jacobian at its accepted points alone.
    jacobian = _reporting(problem, jacobian)
    return optimize.least_squares(problem.residuals, x, jacobian, (lower, upper), method, **options)


if __name__ == "__main__":
    # A misspelt option must not pass for a run with that option.
    warnings.filterwarnings("error", "Unknown solver options")
    serve(solve, handles=_RESTRICTIONS)
