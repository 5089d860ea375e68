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

# Within a frame, a link to a section of the report would lead to the notebook's own address.
_KEEP_LINKS_INSIDE = (
    "const page = this.contentDocument; page.addEventListener('click', event => {"
    " const link = event.target.closest('a[href^=\"#\"]'); if (!link) return;"
    " event.preventDefault(); page.getElementById(link.getAttribute('href').slice(1))?.scrollIntoView(); })"
)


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
    argument, text = _sweep.source(file, keys, folder, for_server=False)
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
    commands = flags({"commands": argument if text else os.path.abspath(argument), "program": programs})
    return Study(folder, {"sweep": sweep, "rank_by": rank_by}, (commands, text))


def load(source: PathLike, **options: Any) -> Study:
    """Open a run's folder or a table of results. The keywords are flags of the command report, such as sweep=2."""
    return Study(Path(source).absolute(), {}).analyse(**options)


class Study:
    """The results of a sweep, judged and ranked. In a notebook it shows as its report."""

    def __init__(self, source: Path, options: Mapping[str, Any], commands: tuple[list[str], str] = ([], "")) -> None:
        self.source = source
        self._options = dict(options)
        self._commands = commands  # the flags and input with which a row that involves a program can be run again

    def analyse(self, **options: Any) -> Study:
        """Return the same results under other flags of the command report, such as rank_by or solved_by."""
        study = Study(self.source, {**self._options, **options}, self._commands)
        study.verdict  # so that a mistake shows here
        return study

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

    def best(self, problem: str | None = None, **options: Any) -> DataFrame:
        """Return one row for each problem: its best f, the point by name, who found it, and the distinct minima.

        Keywords are the flags of the command best.
        """
        chosen = {key: self._options.get(key) for key in ("sweep", "problem", "set", "n", "parameter")}
        chosen.update(options, format="jsonl", problem=problem or chosen["problem"])
        commands, text = self._commands
        answers = map(_tables.from_json, lines(["best", str(self.source), *commands, *flags(chosen)], text))
        return _tables.frame([
            {**answer, "point": dict(zip(answer.get("names", []), answer.get("x", [])))} for answer in answers])

    def report(self, out: PathLike | None = None, **options: Any) -> Path:
        """Write the page, the figures and the tables, and return their folder. Keywords are the command's flags."""
        default = self.source / "report" if self.source.is_dir() else Path("optsweep-report")
        folder = Path(out if out is not None else default).absolute()
        self._report(out=f"{folder}{os.sep}", **options)
        return folder

    def __repr__(self) -> str:
        return "\n".join([self.ranking.to_string(), "", *self.warnings, self.verdict])

    def _repr_html_(self) -> str:
        page, script = html.escape("".join(self._print("html"))), html.escape(_KEEP_LINKS_INSIDE)
        return f'<iframe srcdoc="{page}" onload="{script}" style="width: 100%; height: 80vh; border: 0"></iframe>'

    @cached_property
    def _standings(self) -> dict[str, Any]:
        return dict(json.loads(self._print("ranking")[0]))

    def _print(self, part: str, **options: Any) -> list[str]:
        return self._report(print=part, **options)

    def _report(self, **options: Any) -> list[str]:
        return list(lines(["report", str(self.source), *flags({**self._options, **options})]))
