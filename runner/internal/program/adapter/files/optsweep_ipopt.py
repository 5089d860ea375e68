"""Put Ipopt into a sweep.

    - {name: ipopt, command: [python3, -m, optsweep_ipopt], mu_strategy: [monotone, adaptive]}

It needs NumPy and Ipopt's shared library (on Debian, coinor-libipopt-dev). IPOPT_LIBRARY may give its path.
Any other key is one of Ipopt's options. Its own tolerances and budgets are set out of the way, so that the sweep's stop
rule ends the run, as it does for every other solver.
"""

from __future__ import annotations

import ctypes
import ctypes.util
import os
import sys
from ctypes import CFUNCTYPE, POINTER, c_bool, c_char_p, c_double, c_int, c_void_p
from typing import Any, Callable

import numpy
from numpy.ctypeslib import as_array

sys.path.insert(0, os.path.dirname(__file__))  # ahead of any older copy of the next module
from optsweep_solver import Failure, Problem, Vector, serve  # noqa: E402

_OPTIONS = {
    "acceptable_iter": 0, "max_iter": 2**31 - 1, "print_level": 0, "sb": "yes",
    "bound_relax_factor": 0.0,  # the stop rule holds it to the problem's own bounds
    # Restoration keeps Ipopt's usual tolerances, or it would never find a problem infeasible.
    "resto.dual_inf_tol": 1.0, "resto.constr_viol_tol": 1e-4, "resto.compl_inf_tol": 1e-4,
}

# Ipopt's return codes, other than success.
_ENDINGS = {
    2: ("breakdown", "Ipopt found the constraints locally infeasible"),
    3: ("stalled", "Ipopt's direction became too small"),
    4: ("breakdown", "Ipopt's iterates diverged"),
    -1: ("stalled", "Ipopt reached its max_iter"),
    -2: ("line_search_failed", "Ipopt's restoration failed"),
    -3: ("breakdown", "Ipopt could not compute a step"),
    -4: ("stalled", "Ipopt reached its max_cpu_time"),
    -10: ("skipped", "Ipopt takes no more equalities than free variables"),
    -13: ("breakdown", "Ipopt met a value that is not finite"),
}

# Bool was an int before Ipopt 3.14 and is a bool since. An int of 0 or 1 passes for both, and both read as a bool.
_NUMBERS, _INDICES = POINTER(c_double), POINTER(c_int)
_OBJECTIVE = CFUNCTYPE(c_int, c_int, _NUMBERS, c_bool, _NUMBERS, c_void_p)
_CONSTRAINTS = CFUNCTYPE(c_int, c_int, _NUMBERS, c_bool, c_int, _NUMBERS, c_void_p)
_JACOBIAN = CFUNCTYPE(c_int, c_int, _NUMBERS, c_bool, c_int, c_int, _INDICES, _INDICES, _NUMBERS, c_void_p)
_HESSIAN = CFUNCTYPE(c_int, c_int, _NUMBERS, c_bool, c_double, c_int, _NUMBERS, c_bool, c_int, _INDICES, _INDICES,
                     _NUMBERS, c_void_p)
_INTERMEDIATE = CFUNCTYPE(c_int, c_int, c_int, *[c_double] * 8, c_int, c_void_p)


def _load() -> tuple[Any, str]:
    """Return the library, and its version as far as it or its file tells."""
    path = os.environ.get("IPOPT_LIBRARY") or ctypes.util.find_library("ipopt")
    if path is None:
        sys.exit("Ipopt's library was not found: install it, or set IPOPT_LIBRARY to its path")
    library = ctypes.CDLL(path)
    library.CreateIpoptProblem.restype = c_void_p
    for kind, value in ("Str", c_char_p), ("Int", c_int), ("Num", c_double):
        setter = getattr(library, f"AddIpopt{kind}Option")
        setter.argtypes, setter.restype = (c_void_p, c_char_p, value), c_bool
    if not hasattr(library, "GetIpoptVersion"):
        return library, os.path.basename(os.path.realpath(path))
    parts = c_int(), c_int(), c_int()
    library.GetIpoptVersion(*map(ctypes.byref, parts))
    return library, ".".join(str(part.value) for part in parts)


def _numbers(array: Vector) -> Any:
    return array.ctypes.data_as(_NUMBERS)


def _view(pointer: Any, count: int) -> Vector:
    return as_array(pointer, (count,)) if count > 0 else numpy.empty(0)


class _Run:
    """The callbacks of one solve. An exception cannot pass through Ipopt, so it is kept until Ipopt has returned."""

    def __init__(self, problem: Problem, start: Vector, exact: bool) -> None:
        self.problem, self.exact = problem, exact
        self.raised: BaseException | None = None
        self._bounds = problem.bounds
        self._gradient_at = start
        self._restoring = False
        # Ipopt wants the patterns first, which costs one evaluation of each.
        none = numpy.empty(0, numpy.intc)
        self.jacobian_pattern = problem.jacobian(start, "entries")[1:] if problem.m > 0 else (none, none)
        rows, columns = self._whole_hessian(start, numpy.ones(problem.m), 1)[1:] if exact else (none, none)
        self._lower = rows >= columns
        self.hessian_pattern = rows[self._lower], columns[self._lower]

    def guard(self, prototype: Any, callback: Callable[..., bool]) -> Any:
        def guarded(*arguments: Any) -> bool:
            if self.raised is None:
                try:
                    return callback(*arguments)
                except BaseException as error:
                    self.raised = error
            return False

        return prototype(guarded)

    def value(self, n: int, x: Any, _new: bool, out: Any, _data: Any) -> bool:
        return _store(out, numpy.array([self.problem.value(_view(x, n))]))

    def gradient(self, n: int, x: Any, _new: bool, out: Any, _data: Any) -> bool:
        self._gradient_at = _view(x, n).copy()
        return _store(out, self.problem.gradient(self._gradient_at))

    def constraints(self, n: int, x: Any, _new: bool, m: int, out: Any, _data: Any) -> bool:
        return m == 0 or _store(out, self.problem.constraints(_view(x, n)))

    def jacobian(self, n: int, x: Any, _new: bool, m: int, _count: int, rows: Any, columns: Any, out: Any,
                 _data: Any) -> bool:
        if not out:
            return _store(rows, self.jacobian_pattern[0]) and _store(columns, self.jacobian_pattern[1])
        return m == 0 or _store(out, self.problem.jacobian(_view(x, n), "entries")[0])

    def hessian(self, n: int, x: Any, _new: bool, sigma: float, m: int, multipliers: Any, _new_multipliers: bool,
                _count: int, rows: Any, columns: Any, out: Any, _data: Any) -> bool:
        if not out:
            return _store(rows, self.hessian_pattern[0]) and _store(columns, self.hessian_pattern[1])
        if sigma > 0 and not self._restoring:  # this is where Ipopt shows its multipliers
            self.report(_view(x, n), _view(multipliers, m) / sigma)
        return _store(out, self._whole_hessian(_view(x, n), _view(multipliers, m), sigma)[0][self._lower])

    def intermediate(self, restoring: int, *_: Any) -> bool:
        self._restoring = restoring != 0
        if not self.exact and not self._restoring:  # Ipopt has just tested the iterate, for which it took the gradient
            self.report(self._gradient_at, None)
        return True

    def report(self, x: Vector, multipliers: Vector) -> None:
        # An option or rounding may take Ipopt past a bound. It moves its own answer back too.
        self.problem.iterate(numpy.clip(x, *self._bounds), multipliers=multipliers)

    def _whole_hessian(self, x: Vector, multipliers: Vector, sigma: float) -> Any:
        return self.problem.lagrangian_hessian(x, multipliers, sigma, "entries")


def _store(pointer: Any, values: Vector) -> bool:
    _view(pointer, len(values))[:] = values
    return bool(numpy.isfinite(values).all())


def _set_option(library: Any, handle: c_void_p, name: str, value: Any) -> None:
    if isinstance(value, bool):
        value = "yes" if value else "no"
    key = name.encode()
    if isinstance(value, str):
        accepted = library.AddIpoptStrOption(handle, key, value.encode())
    else:  # a whole number may be meant for either kind
        accepted = isinstance(value, int) and abs(value) < 2**31 and library.AddIpoptIntOption(handle, key, value)
        accepted = accepted or library.AddIpoptNumOption(handle, key, value)
    if not accepted:
        raise ValueError(f"Ipopt refuses the option {name} = {value}")


def solve(library: Any, problem: Problem, x: Vector, options: dict[str, Any]) -> None:
    """Run Ipopt, with exact second derivatives if the problem has them."""
    approximation = "exact" if "hessian" in problem.features else "limited-memory"
    # Ipopt bounds the largest of the terms that the stop rule sums.
    tight = max(problem.tolerance / (10 * (problem.n + problem.m)), 1e-20)
    tolerances = dict.fromkeys(("dual_inf_tol", "constr_viol_tol", "compl_inf_tol"), tight)
    if problem.m == 0:
        # At a bound with no force on it, the projected gradient is the square root of the complementarity.
        tolerances["compl_inf_tol"] = max(tight * min(problem.tolerance, 1.0), 1e-20)
    options = {**_OPTIONS, **tolerances, "hessian_approximation": approximation, **options}
    run = _Run(problem, x.copy(), options["hessian_approximation"] == "exact")
    callbacks = [
        run.guard(_OBJECTIVE, run.value), run.guard(_CONSTRAINTS, run.constraints), run.guard(_OBJECTIVE, run.gradient),
        run.guard(_JACOBIAN, run.jacobian), run.guard(_HESSIAN, run.hessian),
    ]
    intermediate = run.guard(_INTERMEDIATE, run.intermediate)
    bounds, ranges = problem.bounds, problem.ranges if problem.m > 0 else None
    handle = c_void_p(library.CreateIpoptProblem(
        problem.n, *map(_numbers, bounds), problem.m, *(map(_numbers, ranges) if ranges else (None, None)),
        len(run.jacobian_pattern[0]), len(run.hessian_pattern[0]), 0, *callbacks))
    if not handle:
        raise Failure("Ipopt refuses the problem", "skipped")
    multipliers = numpy.zeros(problem.m)
    try:
        library.SetIntermediateCallback(handle, intermediate)
        for name, value in options.items():
            _set_option(library, handle, name, value)
        code = library.IpoptSolve(handle, _numbers(x), None, None, _numbers(multipliers), None, None, None)
    finally:
        library.FreeIpoptProblem(handle)
    if run.raised is not None:
        raise run.raised
    if code < 0 and code not in _ENDINGS:
        raise RuntimeError(f"Ipopt returned the code {code}")
    if code != -10:
        run.report(x, multipliers)
    status, message = _ENDINGS.get(code, ("stalled", "Ipopt reports success"))
    raise Failure(message, status)


if __name__ == "__main__":
    ipopt, version = _load()
    serve(lambda problem, x, **options: solve(ipopt, problem, x, options),
          handles=("bounds", "equalities", "inequalities"), versions={"ipopt": version})
