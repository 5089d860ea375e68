"""Writes keywords as a sweep file. A function among them becomes the command that serves it."""

from __future__ import annotations

import json
import math
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._process import PathLike, SweepError

# What optsweep_problem.serve takes, by the key that holds it in a problem's entry.
_PROBLEM_KEYS = {"minimize": "f", **{key: key for key in (
    "gradient", "residuals", "residual_jacobian", "constraints", "constraint_jacobian", "constraint_lower",
    "constraint_upper")}}


def source(file: PathLike | None, keys: Mapping[str, Any], folder: Path, *, for_server: bool) -> tuple[str, str]:
    """Return the coordinator's argument for a sweep, and its standard input. Functions and tables go to the folder."""
    if file is not None and keys:
        raise SweepError(f"give a sweep file or its keys, not both: {', '.join(keys)}")
    if file is not None:
        return os.path.join(os.curdir, file) if os.fspath(file).startswith("-") else os.fspath(file), ""
    sweep = dict(keys)
    functions = _Functions(None if for_server else folder)
    for key, convert in ("problems", functions.problem), ("solvers", functions.solver):
        if key in sweep:
            entries = sweep[key] if isinstance(sweep[key], (list, tuple)) else [sweep[key]]
            sweep[key] = [convert(entry) for entry in entries]
    if "problems" in sweep:
        sweep["problems"] = [_with_table_file(entry, folder / "data" / f"problem-{k}.csv")
                             for k, entry in enumerate(sweep["problems"], 1)]
    return "-", "".join(f"{key}: {_flow(value)}\n" for key, value in sweep.items() if value is not None)


def _with_table_file(entry: Any, path: Path) -> Any:
    """Save a problem's DataFrame, so that its headings, gaps and unused columns are read as those of any table."""
    if not isinstance(entry, Mapping) or not hasattr(entry.get("data"), "to_csv"):
        return entry
    path.parent.mkdir(parents=True, exist_ok=True)
    entry["data"].to_csv(path, index=False, na_rep="NA")
    return {**entry, "data": path.resolve()}


def _flow(value: Any) -> str:
    """Write a value on one line of YAML. That is JSON, but for infinity."""
    if hasattr(value, "to_numpy"):  # a DataFrame or a Series
        value = value.to_numpy()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(str(key))}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, (list, tuple, range)):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, float) and not math.isfinite(value):
        return repr(value)
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if value is None or isinstance(value, (str, int, float)):
        return json.dumps(value, ensure_ascii=False)
    raise SweepError(f"a sweep cannot hold {value!r}: want numbers, text, lists and dictionaries")


class _Functions:
    """Saves each entry's functions in a file, which is part of its command and so of the hash of its script."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._taken: set[str] = set()

    def solver(self, entry: Any) -> Any:
        if callable(entry):
            entry = {"method": entry}
        if not isinstance(entry, Mapping) or not callable(entry.get("method")):
            return entry
        rest = dict(entry)
        arguments = {"solve": rest.pop("method"), "handles": rest.pop("handles", ())}
        return self._entry("solver", arguments["solve"], arguments, rest)

    def problem(self, entry: Any) -> Any:
        if callable(entry):
            entry = {"minimize": entry, "start": 0}
        if not isinstance(entry, Mapping):
            return entry
        function = entry.get("minimize", entry.get("residuals"))
        if not callable(function):
            return entry
        arguments = {_PROBLEM_KEYS[key]: value for key, value in entry.items() if key in _PROBLEM_KEYS}
        rest = {key: value for key, value in entry.items() if key not in _PROBLEM_KEYS}
        for key, value in rest.items():
            if callable(value):
                raise SweepError(f'a problem has no function called "{key}" (it takes {", ".join(_PROBLEM_KEYS)})')
        return self._entry("problem", function, arguments, rest)

    def _entry(self, role: str, function: Any, arguments: dict[str, Any], rest: dict[str, Any]) -> dict[str, Any]:
        name = str(rest.get("name") or getattr(function, "__name__", type(function).__name__).strip("<>"))
        if self._folder is None:
            raise SweepError(f"{role} {name} is a function, and a server runs no code that it is sent: put it in a "
                             "script, start the workers with --program NAME=COMMAND, and write {'program': NAME}")
        import cloudpickle  # unlike pickle, it can save a function that has no module, as in a notebook

        try:
            saved = cloudpickle.dumps(arguments)
        except Exception as error:
            raise SweepError(f"{role} {name} uses something that cannot go to another process: {error}") from error
        stem = f"{role}-" + re.sub(r"[^a-z0-9_]", "-", name.lower())[:60]
        while stem in self._taken:
            stem += "+"
        self._taken.add(stem)
        path = self._folder / "functions" / f"{stem}.pickle"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(json.dumps([os.path.abspath(place) for place in sys.path]).encode() + b"\n" + saved)
        serve = Path(__file__).with_name("_serve.py")
        return {**rest, "name": name, "command": [sys.executable, serve, role, path.resolve()]}
