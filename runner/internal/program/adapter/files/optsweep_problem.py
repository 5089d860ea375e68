"""Make a Python function a problem for optsweep.

    from optsweep_problem import serve

    def f(x):
        return (x[0] - 3) ** 2 + abs(x[1]) ** 3

    serve(f)

A sweep file names the script: {name: mine, command: [python3, model.py], start: [1, 1]}. The worker that starts it
puts this module on its path. Vectors are NumPy arrays if NumPy is installed, and lists otherwise.
"""

from __future__ import annotations

import json
import os
import struct
import sys
import traceback
from time import process_time
from typing import Any, Callable

sys.path.insert(0, os.path.dirname(__file__))  # ahead of any older copy of the next module
from optsweep_solver import _HAVE_NUMPY, _HEADER, Vector, _decode, _Link  # noqa: E402

sys.path.pop(0)
if _HAVE_NUMPY:
    import numpy

__all__ = ["Vector", "serve"]

Function = Callable[..., Any]


def serve(
    f: Function | None = None,
    gradient: Function | bool | None = None,
    *,
    residuals: Function | None = None,
    residual_jacobian: Function | None = None,
    constraints: Function | None = None,
    constraint_jacobian: Function | None = None,
    constraint_lower: Vector = 0.0,
    constraint_upper: Vector = 0.0,
) -> None:
    """Evaluate the functions for a worker, until it has no more tasks.

    Each is called with x, and with the parameters of the problem's entry as keywords. f may be left out if there are
    residuals, the sum of whose squares it is. gradient=True says that f returns its value and its gradient. The
    constraints are constraint_lower <= constraints(x) <= constraint_upper, where each side is a number or a vector and
    may be infinite. The worker takes differences for a derivative that is not given.
    """
    if gradient is True and f is not None:
        f, gradient = _apart(f)
    given = {
        "f": f, "gradient": gradient or None, "residuals": residuals, "residual_jacobian": residual_jacobian,
        "constraints": constraints, "constraint_jacobian": constraint_jacobian,
    }
    server = _Server({name: function for name, function in given.items() if function is not None},
                     constraint_lower, constraint_upper)
    if "OPTSWEEP_SOLVER" not in os.environ:
        sys.exit("This is a problem for optsweep to start. In a sweep file, write:\n"
                 f"  problems: [{{name: mine, command: [python3, {sys.argv[0]}], start: [1, 1]}}]")
    link = _Link()
    link.greet("problem")
    while True:
        request, body = link.receive()
        try:
            kind, reply = "R", server.answer(chr(request), body)
        except Exception as error:
            kind, reply = "E", _explain(error).encode(errors="replace")
        link.send(_HEADER.pack(ord(kind), len(reply)) + reply)


_REQUESTS = {
    "f": "f", "g": "gradient", "r": "residuals", "k": "residual_jacobian", "c": "constraints",
    "j": "constraint_jacobian",
}
_OFFERS = {"gradient": 1, "residual_jacobian": 2, "constraint_jacobian": 4}


class _Server:
    """The user's functions, and the problem that they stand for in the present task."""

    def __init__(self, functions: dict[str, Any], lower: Vector, upper: Vector) -> None:
        if "f" not in functions and "residuals" not in functions:
            raise TypeError("serve needs f or residuals")
        for name, function in functions.items():
            if not callable(function):
                raise TypeError(f"{name} must be a function, not {type(function).__name__}")
        for derivative, of in ("residual_jacobian", "residuals"), ("constraint_jacobian", "constraints"):
            if derivative in functions and of not in functions:
                raise TypeError(f"{derivative} needs {of}")
        self._functions, self._lower, self._upper = functions, lower, upper
        self._rows: dict[tuple[int, bytes], tuple[int, int]] = {}  # by size and parameters
        self._parameters: dict[str, float] = {}
        self._shapes: dict[str, tuple[int, ...]] = {}

    def answer(self, request: str, body: bytearray) -> bytes:
        if request == "P":
            return self._describe(body)
        if request == "t":
            spent = os.times()
            return struct.pack("<d", process_time() + spent.children_user + spent.children_system)
        name = _REQUESTS[request]
        return _encode(name, self._call(name, body), self._shapes[name])

    def _call(self, name: str, x: bytearray) -> Any:
        value = self._functions[name](_decode(x, "d", 0, len(x) // 8), **self._parameters)
        if value is None:
            raise TypeError(f"{name} returned None")
        return value

    def _describe(self, body: bytearray) -> bytes:
        n, = struct.unpack_from("<Q", body)
        start, settings = body[8:8 + 8 * n], bytes(body[8 + 8 * n:])
        self._parameters = json.loads(settings)["parameters"]
        if (n, settings) not in self._rows:
            residuals = self._numbers("residuals", start)
            if residuals and "f" in self._functions:
                _check_squares(self._numbers("f", start)[0], residuals)
            self._rows[n, settings] = len(residuals), len(self._numbers("constraints", start))
        k, m = self._rows[n, settings]
        self._shapes = {
            "f": (), "gradient": (n,), "residuals": (k,), "residual_jacobian": (k, n), "constraints": (m,),
            "constraint_jacobian": (m, n),
        }
        offers = sum(bit for name, bit in _OFFERS.items() if name in self._functions)
        sides = {"constraint_lower": self._lower, "constraint_upper": self._upper}
        ranges = (_encode(name, side if _is_sequence(side) else [side] * m, (m,)) for name, side in sides.items())
        return struct.pack("<3Q", offers, k, m) + b"".join(ranges)

    def _numbers(self, name: str, x: bytearray) -> list[float]:
        if name not in self._functions:
            return []
        values = self._call(name, x[:])
        numbers: list[float] = numpy.ravel(values).tolist() if _HAVE_NUMPY else _flatten(values)
        if not numbers and name != "constraints":
            raise ValueError(f"{name} returned no numbers")
        return numbers


def _check_squares(f: float, residuals: list[float]) -> None:
    squares = sum(r * r for r in residuals)
    if abs(f - squares) > 1e-6 * squares:
        raise ValueError(f"f is {f} at the start, and the sum of the squares of the residuals is {squares}")


def _apart(both: Function) -> tuple[Function, Function]:
    """Split a function that returns f and its gradient, so that the two at one point cost one call."""
    last: list[Any] = [None, None]

    def at(x: Vector, parameters: dict[str, float]) -> Any:
        key = x.tobytes() if _HAVE_NUMPY else list(x), parameters
        if key != last[0]:
            last[:] = key, both(x, **parameters)
        return last[1]

    return lambda x, **parameters: at(x, parameters)[0], lambda x, **parameters: at(x, parameters)[1]


def _is_sequence(value: Any) -> bool:
    return hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0


def _flatten(values: Any) -> list[float]:
    return [number for item in values for number in _flatten(item)] if _is_sequence(values) else [values]


def _encode(name: str, values: Any, shape: tuple[int, ...]) -> bytes:
    """Return the numbers row by row. A matrix must have the very shape, lest its transpose pass for it."""
    count = 1
    for length in shape:
        count *= length
    if not _HAVE_NUMPY:
        numbers = _flatten(values)
        if len(numbers) != count or len(shape) == 2 and min(shape) > 1 and len(values) != shape[0]:
            raise ValueError(f"{name} has {len(numbers)} numbers: want the shape {shape}")
        return struct.pack(f"<{count}d", *numbers)
    array = numpy.asarray(values.toarray() if hasattr(values, "toarray") else values)
    if array.dtype.kind == "c":
        raise ValueError(f"{name} has complex numbers")
    if array.size != count or len(shape) == 2 and min(shape) > 1 and array.shape != shape:
        raise ValueError(f"{name} has the shape {array.shape}: want {shape or 'one number'}")
    return array.astype("<d", copy=False).tobytes()


def _explain(error: Exception) -> str:
    """Name the error and the last line of the user's own code on the way to it."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
    text = f"{type(error).__name__}: {error}"[:800]
    if not frames:
        return text
    traceback.print_exception(type(error), error, error.__traceback__)
    frame = ([frame for frame in frames if "-packages" not in frame.filename] or frames)[-1]
    return f"{text} ({os.path.basename(frame.filename)}, line {frame.lineno}, in {frame.name})"
