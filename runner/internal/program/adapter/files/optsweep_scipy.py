"""Put the methods of scipy.optimize.minimize into a sweep.

    - name: scipy
      command: [python3, -m, optsweep_scipy]
      method: [L-BFGS-B, BFGS, CG, SLSQP, trust-constr]

Any other key, such as maxcor, is one of the method's options. SciPy's own tolerances and budgets are set out of the
way, so that the sweep's stop rule ends the run, as it does for every other solver.
"""

from __future__ import annotations

from typing import Any

from scipy import optimize

from optsweep_solver import Failure, Problem, Vector, serve

_NO_LIMIT = 2**31 - 1

_OPTIONS: dict[str, dict[str, Any]] = {
    "l-bfgs-b": {"gtol": 0, "ftol": 0, "maxfun": _NO_LIMIT},
    "bfgs": {"gtol": 0},
    "cg": {"gtol": 0},
    "slsqp": {"ftol": 0},
    "trust-constr": {"gtol": 0, "xtol": 1e-15},
    "newton-cg": {"xtol": 1e-300},  # at 0 it makes no iteration
    "trust-ncg": {"gtol": 0},
    "trust-krylov": {"gtol": 0},
    "trust-exact": {"gtol": 0},
    "nelder-mead": {"xatol": 0, "fatol": 0, "maxfev": _NO_LIMIT},
    "powell": {"xtol": 1e-12, "ftol": 0, "maxfev": _NO_LIMIT},
}


def solve(problem: Problem, x: Vector, method: str = "L-BFGS-B", hessian: str = "exact", **options: Any) -> Any:
    """Run one method. For trust-constr, hessian is exact or bfgs."""
    name = method.lower()
    if name not in _OPTIONS:
        raise ValueError(f"method = {method}: want one of {', '.join(_OPTIONS)}")
    if hessian not in ("exact", "bfgs"):
        raise ValueError(f"hessian = {hessian}: want exact or bfgs")
    if problem.m > 0 and name not in ("slsqp", "trust-constr"):
        raise Failure(f"{method} takes no constraints", "skipped")

    arguments: dict[str, Any] = {"callback": problem.iterate}
    if name not in ("nelder-mead", "powell"):
        arguments["jac"] = problem.gradient
    if name == "slsqp":
        arguments = _slsqp(problem)
    elif name == "trust-constr":
        arguments.update(_trust_constr(problem, hessian == "exact"))
    elif name == "trust-exact":
        arguments["hess"] = problem.hessian
    elif name in ("newton-cg", "trust-ncg", "trust-krylov"):
        arguments["hessp"] = problem.hessian_product
    options = {"maxiter": _NO_LIMIT, **_OPTIONS[name], **options}
    return optimize.minimize(problem.value, x, method=method, options=options, **arguments)


def _slsqp(problem: Problem) -> dict[str, Any]:
    # SLSQP's callback may get a trial point. It asks for the gradient at the accepted ones alone.
    def gradient(x: Vector) -> Vector:
        g = problem.gradient(x)
        problem.iterate(x)
        return g

    equalities = {"type": "eq", "fun": problem.constraints, "jac": problem.jacobian}
    return {"jac": gradient, "constraints": [equalities] if problem.m > 0 else []}


def _trust_constr(problem: Problem, exact: bool) -> dict[str, Any]:
    # The sparse factorisations pay only on larger problems.
    sparse = problem.n > 100
    arguments = {"hess": (lambda x: problem.hessian(x, sparse)) if exact else optimize.BFGS()}
    if problem.m > 0:
        # A problem has no second derivatives of its constraints: SciPy takes differences of the exact Jacobian.
        arguments["constraints"] = [optimize.NonlinearConstraint(
            problem.constraints, 0, 0, jac=lambda x: problem.jacobian(x, sparse),
            hess="2-point" if exact else optimize.BFGS(),
        )]
    return arguments


if __name__ == "__main__":
    import warnings

    # A misspelt option must not pass for a run with that option.
    warnings.filterwarnings("error", "Unknown solver options")
    serve(solve, constraints=True)
