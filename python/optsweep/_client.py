"""Sweeps on a server."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from . import _sweep, _tables
from ._process import PathLike, SweepError, flags, lines

if TYPE_CHECKING:
    from pandas import DataFrame


def connect(access: PathLike) -> Client:
    """Return a client of the server that wrote the access file, once the server has answered."""
    client = Client(os.path.abspath(access))
    list(lines(["status", f"--access={client.access}"]))
    return client


@dataclass(frozen=True)
class Client:
    """A server, known by its access file."""

    access: str

    def submit(self, file: PathLike | None = None, *, fresh: bool = False, **keys: Any) -> Submission:
        """Send a sweep file, or a sweep made of keywords. The sweep goes on when Python ends."""
        with TemporaryDirectory() as folder:
            argument, text = _sweep.source(file, keys, Path(folder), for_server=True)
            printed = lines(["submit", argument, *flags({"access": self.access, "fresh": fresh})], text)
            return self.sweep("".join(printed).strip())

    def sweep(self, id: str | int) -> Submission:
        """Return a sweep that was submitted before."""
        return Submission(self, str(id))


@dataclass(frozen=True)
class Submission:
    """A sweep on a server. Keywords of its methods are flags of the commands of the same names."""

    client: Client
    id: str

    def watch(self, **options: Any) -> Iterator[dict[str, Any]]:
        """Yield each row once, as it arrives, until the sweep ends. It outlasts a restart of the server."""
        with closing(lines(self._command("watch", format="jsonl", **options))) as rows:
            for row in rows:
                yield _tables.from_json(row)

    def wait(self) -> DataFrame:
        """Return the results, once the sweep has ended."""
        for _ in lines(self._command("watch", format="csv")):
            pass
        return self.results

    @property
    def results(self) -> DataFrame:
        """The rows that the sweep has now, with the columns of results.csv."""
        try:
            judged = flags({"access": self.client.access, "sweep": self.id, "print": "csv"})
            return _tables.from_csv(lines(["report", *judged]))
        except SweepError:  # there is no report, as before every solver has finished some instance
            return _tables.from_csv(lines(self._command("results", format="csv"))).assign(solved=math.nan)

    def cancel(self) -> None:
        """Stop the sweep, and keep its rows."""
        list(lines(self._command("cancel")))

    def _command(self, name: str, **options: Any) -> list[str]:
        return [name, self.id, *flags({"access": self.client.access, **options})]
