"""Put NLopt's algorithms into a sweep.

    - {name: nlopt, command: [python3, -m, optsweep_nlopt], method: [LD_LBFGS, LD_SLSQP, LN_BOBYQA]}

It needs the module nlopt (on Debian, python3-nlopt). local is the algorithm within AUGLAG and MLSL. Any other key is
one of NLopt's settings, as vector_storage is for set_vector_storage, or one of the parameters of MMA and CCSAQ.
"""

from __future__ import annotations

import math
import os
import sys
from typing import Any, Callable

import nlopt
import numpy

sys.path.insert(0, os.path.dirname(__file__))  # ahead of any older copy of the next module
from optsweep_solver import Failure, Problem, Vector, serve  # noqa: E402

_PARAMETERS = ("inner_maxeval", "dual_algorithm", "dual_ftol_rel", "dual_ftol_abs", "dual_xtol_rel", "dual_xtol_abs",
               "dual_maxeval", "rho_init")
# NLopt takes a point as feasible within this, and so does the choice of the points to report.
_FEASIBLE = 1e-8


class _Run:
    """The callbacks of one solve. NLopt shows no iterates, so each point that is the best so far is reported as one."""

    def __init__(self, problem: Problem, optimiser: Any) -> None:
        self.raised: BaseException | None = None
        self._problem, self._optimiser = problem, optimiser
        self._lower, self._upper = problem.ranges
        self._best = (math.inf, math.inf)
        # What is known at the last point. The equalities and the inequalities share their evaluations.
        self._key, self._known = b"", dict[str, Any]()

    def _at(self, x: Vector) -> dict[str, Any]:
        if self._key != x.tobytes():
            self._key, self._known = x.tobytes(), {}
        return self._known

    def guard(self, callback: Callable[..., Any]) -> Callable[..., Any]:
        def guarded(*arguments: Any) -> Any:
            if self.raised is None:
                try:
                    return callback(*arguments)
                except BaseException as error:
                    self.raised = error
            self._optimiser.force_stop()
            return 0.0

        return guarded

    def objective(self, x: Vector, gradient: Vector) -> float:
        if gradient.size > 0:
            f, gradient[:] = self._problem.value_gradient(x)
        else:
            f = self._problem.value(x)
        self._at(x)["f"] = f
        self._report(x)
        return f

    def add_constraints(self) -> None:
        """State them as NLopt wants: functions that must be zero, and functions that must not be positive."""
        equal = self._lower == self._upper
        for add, rows, sign, limit in (
            (self._optimiser.add_equality_mconstraint, equal, 1, self._lower),
            (self._optimiser.add_inequality_mconstraint, ~equal & (self._lower > -math.inf), -1, self._lower),
            (self._optimiser.add_inequality_mconstraint, ~equal & (self._upper < math.inf), 1, self._upper),
        ):
            if rows.any():
                add(self.guard(self._part(rows, sign, limit)), numpy.full(rows.sum(), _FEASIBLE))

    def _part(self, rows: Vector, sign: int, limit: Vector) -> Callable[[Vector, Vector, Vector], None]:
        def evaluate(out: Vector, x: Vector, jacobian: Vector) -> None:
            known = self._at(x)
            if "c" not in known:
                known["c"] = self._problem.constraints(x)
            out[:] = sign * (known["c"] - limit)[rows]
            if jacobian.size > 0:
                if "jacobian" not in known:
                    known["jacobian"] = self._problem.jacobian(x)
                jacobian[:] = sign * known["jacobian"][rows]
            self._report(x)

        return evaluate

    def _report(self, x: Vector) -> None:
        known = self._at(x)
        if "f" not in known or self._problem.m > 0 and "c" not in known:
            return
        c = known.get("c", self._lower)
        violation = float(numpy.max(numpy.maximum(self._lower - c, c - self._upper), initial=_FEASIBLE))
        if math.isfinite(known["f"]) and (violation, known["f"]) < self._best:
            self._best = violation, known["f"]
            self._problem.iterate(x)


def _optimiser(method: str, n: int) -> Any:
    name = method.upper()
    if not name.startswith(("LD_", "LN_", "GD_", "GN_", "G_MLSL", "AUGLAG")) or not hasattr(nlopt, name):
        raise ValueError(f"{method} is none of NLopt's algorithms, which have names such as LD_LBFGS")
    return nlopt.opt(getattr(nlopt, name), n)


def solve(problem: Problem, x: Vector, method: str = "LD_LBFGS", local: str = "", **options: Any) -> Vector:
    """Run one algorithm, with no tolerance of its own but the one that an inner algorithm needs."""
    nlopt.srand(problem.seed)
    optimiser = _optimiser(method, problem.n)
    lower, upper = problem.bounds
    if method.upper().startswith("G") and not numpy.isfinite(upper - lower).all():
        raise Failure(f"{method} needs both bounds on every variable", "skipped")
    if method.upper() == "LN_NEWUOA" and "bounds" in problem.features:
        raise Failure(f"{method} takes no bounds", "skipped")
    optimiser.set_lower_bounds(lower)
    optimiser.set_upper_bounds(upper)
    if local or "AUGLAG" in method.upper() or "MLSL" in method.upper():
        inner = _optimiser(local or ("LN_COBYLA" if method.upper()[1:3] == "N_" else "LD_LBFGS"), problem.n)
        inner.set_xtol_rel(1e-12)
        optimiser.set_local_optimizer(inner)
    for name, value in options.items():
        if name in _PARAMETERS:
            optimiser.set_param(name, value)
        elif hasattr(optimiser, f"set_{name}"):
            getattr(optimiser, f"set_{name}")(value)
        else:
            raise ValueError(f"NLopt has no setting {name}")

    run = _Run(problem, optimiser)
    optimiser.set_min_objective(run.guard(run.objective))
    try:
        run.add_constraints()
    except Exception:  # its type differs between releases
        raise Failure(f"{method} does not take these constraints", "skipped") from None
    try:
        answer = optimiser.optimize(x)
    except Exception as error:
        if run.raised is not None:
            raise run.raised from None
        status = "stalled" if isinstance(error, nlopt.RoundoffLimited) else "breakdown"
        raise Failure(f"NLopt: {optimiser.get_errmsg() or error or type(error).__name__}", status) from None
    if run.raised is not None:
        raise run.raised
    return answer


if __name__ == "__main__":
    serve(solve, handles=("bounds", "equalities", "inequalities"),
          versions={"nlopt": f"{nlopt.version_major()}.{nlopt.version_minor()}.{nlopt.version_bugfix()}"})
