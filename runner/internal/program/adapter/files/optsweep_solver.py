"""Make a Python function a solver for optsweep.

    from optsweep_solver import serve

    def solve(problem, x, step=0.001):
        while True:
            x = x - step * problem.gradient(x)
            problem.iterate(x)

    serve(solve)

A sweep file names the script: {name: mine, command: [python3, my_solver.py], step: [0.001, 0.01]}. The worker that
starts it puts this module on its path. Vectors are NumPy arrays if NumPy is installed, and lists otherwise.
"""

from __future__ import annotations

import hashlib
import io
import json
import os
import struct
import sys
import sysconfig
import traceback
from functools import cached_property
from time import perf_counter, process_time
from typing import Any, Callable, Iterable, NamedTuple

try:
    import numpy
    _HAVE_NUMPY = True
except ImportError:
    _HAVE_NUMPY = False

__all__ = ["Failure", "Problem", "Step", "Stop", "serve"]

Vector = Any
Matrix = Any

_HEADER = struct.Struct("<II")
_NUMBER = struct.Struct("<d")
_STOP = ord("X")


class Stop(BaseException):
    """Raised by a Problem's methods once the run has converged or spent a budget. Let it pass."""


class Failure(Exception):
    """Raise it to give up, with the status breakdown, line_search_failed, stalled or skipped."""

    def __init__(self, message: str, status: str = "breakdown") -> None:
        super().__init__(message)
        self.status = status


class Step(NamedTuple):
    """Where a line search has led: the point, the value and gradient there, and the multiple of the direction."""

    x: Vector
    f: float
    gradient: Vector
    length: float


class _Link:
    """The pipes to the worker. It takes them over, so that print() goes to standard error."""

    def __init__(self) -> None:
        self._input = io.BufferedReader(io.FileIO(os.dup(0)), 1 << 16)
        self._output = open(os.dup(1), "wb")
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        sys.stdout.flush()
        sys.stdout = sys.stderr

    def greet(self, role: str, versions: dict[str, str] | None = None, handles: str = "") -> None:
        """Say what the program runs on and what it takes, and that it is ready."""
        uses = " ".join(f"{name}={version}" for name, version in {**_versions(), **(versions or {})}.items())
        self.send(f"optsweep uses {uses}\noptsweep handles {handles}\noptsweep {role} 1\n".encode())

    def send(self, data: bytes) -> None:
        self._output.write(data)
        self._output.flush()

    def receive(self) -> tuple[int, bytearray]:
        header = self._input.read(8)
        if len(header) < 8:
            sys.exit()  # the worker has no more for us
        kind, length = _HEADER.unpack(header)
        body = bytearray(length)
        self._input.readinto(body)
        return kind, body


def _versions() -> dict[str, str]:
    """Return the versions of Python, NumPy and SciPy, and a hash of the loaded modules that were not installed."""
    versions = {"python": sys.version.split()[0]}
    for name in "numpy", "scipy":
        try:
            versions[name] = __import__(name).__version__
        except ImportError:
            pass
    standard = sysconfig.get_path("stdlib") + os.sep
    modules = hashlib.sha256()
    for _, module in sorted(sys.modules.items()):
        path = getattr(module, "__dict__", {}).get("__file__")  # a lazy module would load for any other attribute
        if isinstance(path, str) and not path.startswith(standard) and "-packages" not in path and os.path.isfile(path):
            with open(path, "rb") as file:
                modules.update(file.read())
    return {**versions, "modules": modules.hexdigest()[:16]}


def _decode(data: bytearray, code: str, offset: int, count: int) -> Vector:
    if _HAVE_NUMPY:
        return numpy.frombuffer(data, "<" + code, count, offset)
    return list(struct.unpack_from(f"<{count}{code}", data, offset))


class Problem:
    """Minimise f(x) in n variables, subject to bounds and to m constraints. The worker evaluates, counts and judges.

    Unless the solver has declared that it handles them, there are no bounds, and the constraints are c(x) = 0.
    """

    def __init__(self, link: _Link, n: int, m: int, settings: dict[str, Any]) -> None:
        self.n = n
        self.m = m
        self.seed: int = settings["seed"]
        """The number from which a random method should draw."""
        self.tolerance: float = settings["tolerance"]
        """The 2-norm of the gradient at which the run converges; 0 if no rule is on the gradient."""
        self.features = frozenset(settings.get("features", ()))
        """What the problem has, of bounds, equalities, inequalities, residuals and hessian (of the Lagrangian)."""
        self.counters: dict[str, float] = {}
        """The solver's own counts, which go into the result."""
        self._link = link
        self._seconds = -perf_counter()  # each lacks the present reading of its clock
        self._cpu_seconds = -process_time()

    @property
    def bounds(self) -> tuple[Vector, Vector]:
        """The least and the greatest value of each variable, infinite where it is free. The start is within them."""
        return _decode(self._limits[:], "d", 0, self.n), _decode(self._limits[:], "d", 8 * self.n, self.n)

    @property
    def ranges(self) -> tuple[Vector, Vector]:
        """The least and the greatest value of each constraint, which are equal for an equality."""
        limits = self._limits[16 * self.n:]
        return _decode(limits, "d", 0, self.m), _decode(limits, "d", 8 * self.m, self.m)

    @cached_property
    def num_residuals(self) -> int:
        """The number of residuals, the sum of whose squares is f; 0 if the problem has none."""
        return int.from_bytes(self._ask("n"), "little")

    def value(self, x: Vector) -> float:
        """Return f(x)."""
        f: float = _NUMBER.unpack(self._ask("f", x))[0]
        return f

    def gradient(self, x: Vector) -> Vector:
        """Return the gradient of f."""
        return _decode(self._ask("g", x), "d", 0, self.n)

    def value_gradient(self, x: Vector) -> tuple[float, Vector]:
        """Return both, which counts as one evaluation of each."""
        reply = self._ask("b", x)
        return _NUMBER.unpack_from(reply)[0], _decode(reply, "d", 8, self.n)

    def hessian(self, x: Vector, sparse: bool | str = False) -> Matrix:
        """Return the Hessian of f: dense, in SciPy's CSR form, or with sparse="entries" as (values, rows, columns)."""
        return self._matrix(self._ask("h", x), self.n, sparse)

    def hessian_product(self, x: Vector, v: Vector) -> Vector:
        """Return the Hessian of f times v."""
        return _decode(self._ask("p", x, self._encode(v)), "d", 0, self.n)

    def constraints(self, x: Vector) -> Vector:
        """Return c(x)."""
        return _decode(self._ask("c", x), "d", 0, self.m)

    def jacobian(self, x: Vector, sparse: bool | str = False) -> Matrix:
        """Return the m by n derivatives of c."""
        return self._matrix(self._ask("j", x), self.m, sparse)

    def lagrangian_hessian(self, x: Vector, multipliers: Vector, sigma: float = 1,
                           sparse: bool | str = False) -> Matrix:
        """Return the Hessian of sigma * f + multipliers @ c."""
        weights = _NUMBER.pack(sigma) + self._encode(multipliers, "constraints")
        return self._matrix(self._ask("l", x, weights), self.n, sparse)

    def residuals(self, x: Vector) -> Vector:
        """Return the residuals, which counts as an evaluation of f. A problem that has none is skipped."""
        return _decode(self._ask("r", x), "d", 0, self.num_residuals)

    def residual_jacobian(self, x: Vector, sparse: bool | str = False) -> Matrix:
        """Return the derivatives of the residuals, which counts as an evaluation of the gradient."""
        return self._matrix(self._ask("k", x), self.num_residuals, sparse)

    def line_search(self, x: Vector, d: Vector, rule: Any = "hager-zhang", first: float = 0, **options: Any) -> Step:
        """Search from x along d by one of the built-in rules, or raise Failure. The defaults are those of cg.

        rule is a name, or a dictionary as in a sweep file, and options are the rule's own, such as c2. first is the
        first trial, as 1 is for a Newton-like direction; with 0 it is chosen for the price of one gradient.
        """
        text = json.dumps({**(rule if isinstance(rule, dict) else {"rule": rule}), **options}, default=float)
        reply = self._ask("s", x, self._encode(d) + _NUMBER.pack(first) + text.encode())
        end = 16 + 16 * self.n
        if len(reply) > end:
            failure = json.loads(reply[end:])
            raise ValueError(failure["message"]) if failure["status"] == "error" else Failure(**failure)
        length, f = struct.unpack_from("<2d", reply)
        return Step(_decode(reply, "d", 16, self.n), f, _decode(reply, "d", 16 + 8 * self.n, self.n), length)

    def iterate(self, x: Vector, *_: object, multipliers: Vector = None) -> None:
        """Report the point that an iteration has accepted. The stop rules apply to these points alone.

        multipliers are those of the Lagrangian f + multipliers @ c. Without them the worker finds its own.
        """
        if multipliers is None:
            self._ask("i", x)
        else:
            self._ask("m", x, self._encode(multipliers, "constraints"))

    @cached_property
    def _limits(self) -> bytearray:
        return self._ask("u")

    def _ask(self, kind: str, x: Vector = (), more: bytes = b"") -> bytearray:
        self._seconds += perf_counter()
        self._cpu_seconds += process_time()
        try:
            body = b"" if kind in "un" else self._encode(x) + more
            self._link.send(_HEADER.pack(ord(kind), len(body)) + body)
            answer, reply = self._link.receive()
        finally:
            self._cpu_seconds -= process_time()
            self._seconds -= perf_counter()
        if answer == _STOP:
            raise Stop
        return reply

    def _encode(self, x: Vector, of: str = "variables") -> bytes:
        count = self.n if of == "variables" else self.m
        if _HAVE_NUMPY:
            array = numpy.asarray(x, "<d")
            if array.size != count:
                raise ValueError(f"a vector has the shape {array.shape}, and the problem has {count} {of}")
            return array.tobytes()
        if len(x) != count:
            raise ValueError(f"a vector has {len(x)} elements, and the problem has {count} {of}")
        return struct.pack(f"<{count}d", *x)

    def _matrix(self, reply: bytearray, height: int, sparse: bool | str) -> Matrix:
        count = len(reply) // 16
        values = _decode(reply, "d", 0, count)
        rows, columns = _decode(reply, "i", 8 * count, count), _decode(reply, "i", 12 * count, count)
        if sparse == "entries":
            return values, rows, columns
        if sparse:
            return __import__("scipy.sparse").sparse.csr_matrix((values, (rows, columns)), shape=(height, self.n))
        if _HAVE_NUMPY:
            array = numpy.zeros((height, self.n))
            array[rows, columns] = values
            return array
        lists = [[0.0] * self.n for _ in range(height)]
        for row, column, value in zip(rows, columns, values):
            lists[row][column] = value
        return lists


def serve(
    solve: Callable[..., Vector],
    constraints: bool = False,
    *,
    handles: str | Iterable[str] = (),
    versions: dict[str, str] | None = None,
) -> None:
    """Call solve(problem, x, **options) for each task, until the worker has no more.

    x is the start, and the options are the other keys of the solver's entry in the sweep file. solve runs until Stop
    is raised in it, or returns its answer. handles lists what it takes of "bounds", "equalities" and "inequalities",
    and other problems are skipped; constraints=True stands for "equalities". versions names further libraries, as
    in {"jax": jax.__version__}, for the results to record.
    """
    handled = {*([handles] if isinstance(handles, str) else handles), *(["equalities"] if constraints else [])}
    if not handled <= {"bounds", "equalities", "inequalities"}:
        raise ValueError(f"handles = {handles}: want any of bounds, equalities and inequalities")
    if "OPTSWEEP_SOLVER" not in os.environ:
        sys.exit("This is a solver for optsweep to start. Try:\n"
                 f"  coordinator solve rosenbrock --solver '{{command: [python3, {sys.argv[0]}]}}'")
    link = _Link()
    link.greet("solver", versions, " ".join(sorted(handled)))
    while True:
        _, body = link.receive()
        n, m = struct.unpack_from("<QQ", body)
        settings = json.loads(body[16 + 8 * n:])
        start = _decode(body, "d", 16, n)
        problem = Problem(link, n, m, settings)
        if "equalities" not in handled and ("equalities" in problem.features or m > 0 and not problem.features):
            what = "equalities" if "inequalities" in handled else "constraints"
            report: dict[str, Any] = {"status": "skipped", "message": f"the solver takes no {what}"}
        else:
            report = _run(solve, problem, start, settings["options"])
        report["seconds"] = max(0.0, problem._seconds + perf_counter())
        report["cpu_seconds"] = max(0.0, problem._cpu_seconds + process_time())
        report["counters"] = {name: float(count) for name, count in problem.counters.items()}
        text = json.dumps(report, allow_nan=False).encode()
        link.send(_HEADER.pack(ord("d"), len(text)) + text)


def _run(solve: Callable[..., Vector], problem: Problem, start: Vector, options: dict[str, Any]) -> dict[str, Any]:
    longest = 1000
    try:
        answer = solve(problem, start, **options)
        if answer is not None:
            problem.iterate(getattr(answer, "x", answer))  # SciPy's results have the point in x
        return {"message": str(getattr(answer, "message", ""))[:longest]}
    except Stop:
        return {}
    except Failure as failure:
        return {"status": failure.status, "message": str(failure)[:longest]}
    except Exception as error:
        traceback.print_exception(type(error), error, error.__traceback__ and error.__traceback__.tb_next)
        message = f"{type(error).__name__}: {error}"
        if isinstance(error, TypeError) and not _HAVE_NUMPY and ("list" in message or "sequence" in message):
            message += f" (vectors are lists, since {sys.executable} has no NumPy)"
        return {"status": "error", "message": message[:longest]}
