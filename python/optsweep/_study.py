"""Sweeps on this machine, and their results."""

from __future__ import annotations

import html
import json
import os
import re
import sys
from collections.abc import Mapping
from contextlib import closing
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _sweep, _tables
from ._process import PathLike, flags, lines
from ._progress import Progress

if TYPE_CHECKING:
    from pandas import DataFrame


def run(
    file: PathLike | None = None,
    *,
    out: PathLike | None = None,
    workers: int | None = None,
    fresh: bool = False,
    rank_by: str | None = None,
    memory_limit: str | None = None,
    programs: Mapping[str, str] | None = None,
    progress: bool = True,
    **keys: Any,
) -> Study:
    """Run a sweep file, or a sweep whose keys are the keywords, on this machine.

    A solver may be a function solve(problem, x, **options), alone or as the "method" of an entry. A problem may be a
    function of x, as the "minimize" or "residuals" of an entry. The results go to the folder out, by default
    optsweep-results/NAME, and a later run there computes only what the folder lacks. A mistake raises SweepError.
    """
    name = Path(file).stem if file is not None else re.sub(r"[^\w-]+", "-", str(keys.get("name") or "sweep"))
    folder = Path(out if out is not None else Path("optsweep-results", name)).absolute()
    argument, text = _sweep.source(file, keys, folder)
    command = ["run", argument, "--json", *flags({
        "out": f"{folder}{os.sep}", "workers": workers, "fresh": fresh, "rank_by": rank_by,
        "memory_limit": memory_limit, "program": programs,
    })]
    said: list[str] = []
    sweep = None
    with closing(Progress(progress)) as bar, closing(lines(command, text, said.append)) as events:
        for event in map(json.loads, events):
            if "sweep" in event:
                sweep = event["sweep"]
            else:
                bar.show(event["done"], event["total"], event["text"])
    if progress:
        print("".join(said).rstrip(), file=sys.stderr)
    return Study(folder, {"sweep": sweep, "rank_by": rank_by})


def load(source: PathLike, **options: Any) -> Study:
    """Open a run's folder or a table of results. The keywords are flags of the command report, such as sweep=2."""
    study = Study(Path(source).absolute(), options)
    study.verdict  # so that a mistake shows here
    return study


class Study:
    """The results of a sweep, judged and ranked. In a notebook it shows as its report."""

    def __init__(self, source: Path, options: Mapping[str, Any]) -> None:
        self.source = source
        self._options = dict(options)

    def analyse(self, **options: Any) -> Study:
        """Return the same results under other flags of the command report, such as rank_by or solved_by."""
        return load(self.source, **{**self._options, **options})

    @cached_property
    def results(self) -> DataFrame:
        """One row for each run, with the columns of results.csv."""
        return _tables.from_csv(self._print("csv"))

    @property
    def ranking(self) -> DataFrame:
        """One row for each solver, best first."""
        return _tables.frame(self._standings["ranking"], index="solver")

    @property
    def verdict(self) -> str:
        """What the data can tell, in a sentence."""
        return str(self._standings["verdict"])

    @property
    def warnings(self) -> list[str]:
        """What weakens the verdict."""
        return list(self._standings["warnings"])

    def details(self, row: Any) -> dict[str, Any]:
        """Return all that is stored of a run, such as its point x. row is a row of results, or its label there."""
        table = self.results
        label = getattr(row, "name", row)
        problem, solver = table.at[label, "problem"], table.at[label, "solver"]
        alike = table.index[(table["problem"] == problem) & (table["solver"] == solver)]
        return _tables.from_json(self._print("jsonl", problem=problem, solver=solver)[alike.get_loc(label)])

    def history(self, row: Any) -> DataFrame:
        """Return the best f of a run against its evaluations."""
        stored = self.details(row)
        return _tables.frame({"evaluations": stored.get("history_evaluations", []), "f": stored.get("history_f", [])})

    def report(self, out: PathLike | None = None, **options: Any) -> Path:
        """Write the page, the figures and the tables, and return their folder. Keywords are the command's flags."""
        default = self.source / "report" if self.source.is_dir() else Path("optsweep-report")
        folder = Path(out if out is not None else default).absolute()
        self._report(out=f"{folder}{os.sep}", **options)
        return folder

    def __repr__(self) -> str:
        return "\n".join([self.ranking.to_string(), "", *self.warnings, self.verdict])

    def _repr_html_(self) -> str:
        page = html.escape("".join(self._print("html")))
        return f'<iframe srcdoc="{page}" style="width: 100%; height: 80vh; border: 0"></iframe>'

    @cached_property
    def _standings(self) -> dict[str, Any]:
        return dict(json.loads(self._print("ranking")[0]))

    def _print(self, part: str, **options: Any) -> list[str]:
        return self._report(print=part, **options)

    def _report(self, **options: Any) -> list[str]:
        return list(lines(["report", str(self.source), *flags({**self._options, **options})]))
