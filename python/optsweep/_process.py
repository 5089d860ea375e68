"""Runs the coordinator, and turns its failures into exceptions."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Union

PathLike = Union[str, "os.PathLike[str]"]


class Error(RuntimeError):
    """optsweep could not do what was asked."""


class SweepError(Error, ValueError):
    """A mistake in a sweep or in an argument."""


def program(name: str, search_path: bool = True) -> str:
    """Return the path of the coordinator or the worker: this package's own, or in a checkout that on the PATH."""
    path = shutil.which(name, path=Path(__file__).with_name("bin"))
    if path is None and not search_path:
        raise Error(f"the package in {Path(__file__).parent} lacks the program {name}: install the package with pip")
    path = path or shutil.which(name)
    if path is None:
        raise Error(f"the program {name} is neither in this package nor on the PATH: install the package with pip")
    return path


def flags(options: Mapping[str, Any]) -> list[str]:
    """Spell keywords as flags. A list repeats its flag, a mapping gives NAME=VALUE, and None and False give nothing."""
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, Mapping):
            value = [f"{key}={item}" for key, item in value.items()]
        if value is True:
            words.append(flag)
        elif isinstance(value, Iterable) and not isinstance(value, str):
            words += [f"{flag}={item}" for item in value]
        elif value is not None and value is not False:
            words.append(f"{flag}={value}")
    return words


def lines(
    arguments: Iterable[str], sweep: str = "", messages: Callable[[str], None] | None = None
) -> Generator[str, None, None]:
    """Yield the lines that a command prints, with sweep as its input, and then pass on its messages.

    However the caller leaves, by Ctrl-C too, the command has ended by then, and so have its workers.
    """
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as said:
        given.write(sweep.encode())
        given.seek(0)
        # In a session of its own it gets one signal, ours. A second would end it before it had written its results.
        process = subprocess.Popen(
            [program("coordinator"), *arguments], stdin=given, stdout=subprocess.PIPE, stderr=said,
            encoding="utf-8", start_new_session=True)
        assert process.stdout is not None
        try:
            while line := process.stdout.readline():
                yield line
            process.wait()
        finally:
            _end(process)
        said.seek(0)
        text = said.read().decode(errors="replace")
    if process.returncode != 0:
        raise _error(process.returncode, text)
    if messages is not None:
        messages(text)


def _end(process: subprocess.Popen[str]) -> None:
    try:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=60)
    finally:
        process.kill()
        process.wait()


def _error(status: int, text: str) -> Error:
    cause = re.split("(?m)^coordinator: ", text)[-1].strip()
    cause = re.sub(r"^standard input(:\d+)?: ", "", cause)  # the lines of a sweep made of keywords mean nothing
    return (SweepError if status == 2 else Error)(cause or f"the coordinator ended with status {status}")
