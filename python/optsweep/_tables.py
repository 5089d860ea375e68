"""Reads what the coordinator prints. pandas is loaded only here, and only when needed."""

from __future__ import annotations

import io
import json
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame

# These stay text even when they read as "007" or "NA".
_LABELS = (
    "problem", "start", "solver", "status", "message", "worker", "parameters", "family", "problem_id", "stop", "noise",
    "names")
_NOT_FINITE = ("NaN", "Infinity", "-Infinity")


def frame(data: Any, index: str | None = None) -> DataFrame:
    import pandas

    table = pandas.DataFrame(data)
    return table.set_index(index) if index in table else table


def from_csv(lines: Iterable[str]) -> DataFrame:
    import pandas

    text = "".join(lines)
    if not text:
        return pandas.DataFrame()
    # By default the last digit of a number may come out wrong.
    return pandas.read_csv(io.StringIO(text), converters=dict.fromkeys(_LABELS, str), float_precision="round_trip")


def from_json(line: str) -> dict[str, Any]:
    """Read an object in which the numbers that JSON lacks are strings."""
    return dict(_numbers(json.loads(line)))


def _numbers(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: item if key in _LABELS else _numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_numbers(item) for item in value]
    return float(value) if value in _NOT_FINITE else value
