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
from time import perf_counter, process_time
from typing import Any, Callable

try:
    import numpy
    _HAVE_NUMPY = True
except ImportError:
    _HAVE_NUMPY = False

__all__ = ["Failure", "Problem", "Stop", "serve"]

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
    """Minimise f(x) in n variables, subject to m equalities c(x) = 0. The worker evaluates, counts and judges."""

    def __init__(self, link: _Link, n: int, m: int, settings: dict[str, Any]) -> None:
        self.n = n
        self.m = m
        self.seed: int = settings["seed"]
        """The number from which a random method should draw."""
        self.tolerance: float = settings["tolerance"]
        """The 2-norm of the gradient at which the run converges; 0 if no rule is on the gradient."""
        self.counters: dict[str, float] = {}
        """The solver's own counts, which go into the result."""
        self._link = link
        self._seconds = -perf_counter()  # each lacks the present reading of its clock
        self._cpu_seconds = -process_time()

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

    def hessian(self, x: Vector, sparse: bool = False) -> Matrix:
        """Return the Hessian of f: dense, or in SciPy's CSR form."""
        return self._matrix(self._ask("h", x), self.n, sparse)

    def hessian_product(self, x: Vector, v: Vector) -> Vector:
        """Return the Hessian of f times v."""
        return _decode(self._ask("p", x, v), "d", 0, self.n)

    def constraints(self, x: Vector) -> Vector:
        """Return c(x)."""
        return _decode(self._ask("c", x), "d", 0, self.m)

    def jacobian(self, x: Vector, sparse: bool = False) -> Matrix:
        """Return the m by n derivatives of c: dense, or in SciPy's CSR form."""
        return self._matrix(self._ask("j", x), self.m, sparse)

    def iterate(self, x: Vector, *_: object) -> None:
        """Report the point that an iteration has accepted. The stop rules apply to these points alone."""
        self._ask("i", x)

    def _ask(self, kind: str, x: Vector, v: Vector = None) -> bytearray:
        self._seconds += perf_counter()
        self._cpu_seconds += process_time()
        try:
            body = self._encode(x) if v is None else self._encode(x) + self._encode(v)
            self._link.send(_HEADER.pack(ord(kind), len(body)) + body)
            answer, reply = self._link.receive()
        finally:
            self._cpu_seconds -= process_time()
            self._seconds -= perf_counter()
        if answer == _STOP:
            raise Stop
        return reply

    def _encode(self, x: Vector) -> bytes:
        if _HAVE_NUMPY:
            array = numpy.asarray(x, "<d")
            if array.size != self.n:
                raise ValueError(f"a vector has the shape {array.shape}, and the problem has {self.n} variables")
            return array.tobytes()
        if len(x) != self.n:
            raise ValueError(f"a vector has {len(x)} elements, and the problem has {self.n} variables")
        return struct.pack(f"<{self.n}d", *x)

    def _matrix(self, reply: bytearray, height: int, sparse: bool) -> Matrix:
        count = len(reply) // 16
        values = _decode(reply, "d", 0, count)
        rows, columns = _decode(reply, "i", 8 * count, count), _decode(reply, "i", 12 * count, count)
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


def serve(solve: Callable[..., Vector], constraints: bool = False) -> None:
    """Call solve(problem, x, **options) for each task, until the worker has no more.

    x is the start, and the options are the other keys of the solver's entry in the sweep file. solve runs until Stop
    is raised in it, or returns its answer. Problems with constraints are skipped unless constraints is true.
    """
    if "OPTSWEEP_SOLVER" not in os.environ:
        sys.exit("This is a solver for optsweep to start. Try:\n"
                 f"  coordinator solve rosenbrock --solver '{{command: [python3, {sys.argv[0]}]}}'")
    link = _Link()
    link.greet("solver")
    while True:
        _, body = link.receive()
        n, m = struct.unpack_from("<QQ", body)
        settings = json.loads(body[16 + 8 * n:])
        start = _decode(body, "d", 16, n)
        problem = Problem(link, n, m, settings)
        if m > 0 and not constraints:
            report: dict[str, Any] = {"status": "skipped", "message": "the solver takes no constraints"}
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
