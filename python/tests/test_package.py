"""Tests of the package. TestPythonPackage in runner/internal/e2e runs them, beside a server and the manual's code."""

from __future__ import annotations

import contextlib
import html
import io
import math
import os
import re
import signal
import subprocess
import sys
import threading
import time
import types
import unittest
import zipfile
from collections.abc import Callable
from importlib.metadata import Distribution
from pathlib import Path
from typing import Any
from unittest import mock

import numpy
import pandas

import build_wheel
import optsweep

# A run whose second task never ends, and leaves a file with the id of the solver's process.
ENDLESS = """
import os, time, optsweep
def wait(problem, x):
    with open("pid.new", "w") as file:
        file.write(str(os.getpid()))
    os.rename("pid.new", "pid")
    time.sleep(1000)
optsweep.run(problems="wood", solvers=[wait], out="endless", workers=1)
"""


def run(**keys: Any) -> optsweep.Study:
    return optsweep.run(progress=False, workers=1, **keys)


def await_that(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.02)


def has_gone(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return True
    return False


class Package(unittest.TestCase):
    def test_the_manual(self) -> None:
        page: dict[str, Any] = {"__name__": "__main__"}
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(Path("page.py").read_text(), page)
        study = page["study"]
        self.assertEqual(list(study.results["status"]), ["converged"] * 9)
        numpy.testing.assert_allclose(study.details(3)["x"], [2, 2], atol=1e-6)
        self.assertIn("cg converged", printed.getvalue())
        self.assertEqual(list(page["sweep"].wait()["solver"]), ["lbfgs", "cg"])
        self.assertEqual(list(page["sweep"].results["solved"]), [True, True])
        waiting = page["client"].submit(problems="wood", solvers={"program": "absent"})
        self.assertEqual(list(waiting.results["solved"]), [])
        waiting.cancel()
        with self.assertRaisesRegex(optsweep.SweepError, "a server runs no code"):
            page["client"].submit(problems="wood", solvers=page["descent"])

    def test_a_study_keeps_to_its_own_sweep(self) -> None:
        data = pandas.DataFrame({"t": [1.0, 2.0], "y": [3.0, 5.0]})
        line = {"name": "007", "data": data, "minimize": "sum(i=1..2, (x[1] + x[2]*t[i] - y[i])^2)",
                "start": numpy.zeros(2), "upper": [math.inf, numpy.inf]}
        first = run(problems=[line, "wood"], solvers=["lbfgs", {"name": "NA", "method": "cg"}], out="shared")
        run(problems="beale", solvers="bfgs", out="shared")

        self.assertEqual(list(first.results["problem"]), ["007", "007", "wood", "wood"])
        self.assertEqual(sorted(first.ranking.index), ["NA", "lbfgs"])
        self.assertEqual(list(first.ranking["solved"]), [2, 2])
        for label, row in first.results.iterrows():
            self.assertEqual(first.details(label)["f"], row["f"])
            self.assertEqual(first.history(row)["f"].iloc[-1], row["f"])
        self.assertIn("By iterations", first.analyse(rank_by="iterations").verdict)
        self.assertIn(html.escape("<title>"), first._repr_html_())
        self.assertEqual(list(optsweep.load("shared").results["solver"]), ["bfgs"])
        self.assertTrue((first.report(out="paper") / "report.html").exists())

    def test_an_edited_function_is_run_again(self) -> None:
        def centre(source: str) -> tuple[float, bool]:
            cell: dict[str, Any] = {"__name__": "__main__"}
            exec(source, cell)
            study = run(problems={"minimize": cell["f"], "start": [0], "version": 1}, solvers="lbfgs", out="cell")
            return round(study.details(0)["x"][0]), study.details(0)["reused"]

        source = "a = 3\ndef f(x): return (x[0] - a) ** 2"
        self.assertEqual([centre(source), centre(source), centre(source.replace("3", "5"))],
                         [(3, False), (3, True), (5, False)])

    def test_the_best_point_of_a_large_function_is_computed_again(self) -> None:
        def both(x: Any) -> tuple[float, Any]:
            return (x - 2) @ (x - 2), 2 * (x - 2)

        bowl = {"minimize": both, "gradient": True, "variables": {"a": {}, "b": {"size": 150}}}
        best = run(problems=[bowl, "wood"], solvers="lbfgs", out="large").analyse(rank_by="iterations").best("both")
        self.assertEqual((len(best), best.solver[0], len(best.point[0])), (1, "lbfgs", 151))
        self.assertAlmostEqual(best.point[0]["b[150]"], 2)

    def test_mistakes_raise_our_messages(self) -> None:
        lock = threading.Lock()
        mistakes: tuple[tuple[dict[str, Any], str], ...] = (
            ({"solvers": "lbfsg"}, '^unknown method "lbfsg".*did you mean "lbfgs"'),
            ({"solvers": "cg", "dimension": 3}, 'did you mean "dimensions"'),
            ({"solvers": "cg", "seed": {1}}, "cannot hold"),
            ({"solvers": lambda problem, x: lock}, "cannot go to another process"),
        )
        for keys, message in mistakes:
            with self.assertRaisesRegex(optsweep.SweepError, message):
                run(problems="wood", **keys)
        with self.assertRaisesRegex(optsweep.SweepError, 'no function called "jac".*gradient'):
            run(problems={"minimize": sum, "jac": numpy.ones_like, "start": [1]}, solvers="cg")
        with self.assertRaisesRegex(optsweep.SweepError, "^absent.yaml: "):
            optsweep.run("absent.yaml")
        with self.assertRaisesRegex(optsweep.SweepError, "absent.access"):
            optsweep.connect("absent.access")

    def test_a_notebook_gets_one_bar(self) -> None:
        display = mock.Mock()
        ipython = types.SimpleNamespace(get_ipython=lambda: types.SimpleNamespace(kernel=None), display=display)
        with mock.patch.dict(sys.modules, IPython=ipython), contextlib.redirect_stderr(io.StringIO()) as said:
            optsweep.run(problems="wood", solvers=lambda problem, x: time.sleep(0.6), out="bar")
        display.display.assert_called_once()
        self.assertIn('<progress value="0" max="1">', display.display.call_args.args[0]["text/html"])
        self.assertIn("1 computed", said.getvalue())

    @unittest.skipIf(os.name == "nt", "needs signals")
    def test_nothing_outlives_an_interrupt_or_a_kill(self) -> None:
        for number in signal.SIGINT, signal.SIGKILL:
            Path("pid").unlink(missing_ok=True)
            script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + ENDLESS
            with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True) as python:
                await_that(lambda: Path("pid").exists() or python.poll() is not None)
                python.send_signal(number)
                said = python.communicate()[1]
            self.assertEqual("KeyboardInterrupt" in said, number == signal.SIGINT, said)
            await_that(lambda: has_gone(int(Path("pid").read_text())))
            self.assertTrue(Path("endless/results.csv").exists())

    def test_modules_generated_from_the_proto_files_still_import(self) -> None:
        Path("optsweep/v1").mkdir(parents=True)
        Path("optsweep/v1/sweep_pb2.py").touch()
        subprocess.run([sys.executable, "-c", "import optsweep.v1.sweep_pb2; optsweep.run"], check=True)

    def test_the_description_links_to_pages_that_exist(self) -> None:
        links = re.findall(r"\]\(([^)#]*)", build_wheel.description())
        self.assertGreater(len(links), 3)
        for link in links:
            site, _, path = link.partition("/blob/HEAD/")
            self.assertTrue(site.startswith("https://") and (build_wheel.ROOT / path).is_file(), link)

    def test_a_data_frame_may_have_gaps(self) -> None:
        data = pandas.DataFrame({"Height (m)": [1, math.nan, 3], "note": ["a", "b", None]})
        fit = {"name": "mean", "data": data, "missing": "skip", "start": 0,
               "residuals": "for i=1..rows: Height[i] - x[1]"}
        self.assertAlmostEqual(run(problems=fit, solvers="least-squares").best().point[0]["x[1]"], 2)

    @unittest.skipIf(os.name == "nt", "needs a shell")
    def test_the_wheel_has_the_commands_that_hints_name(self) -> None:
        Path("programs").mkdir()
        for name in "coordinator", "worker":
            Path("programs", name).write_text(f'#!/bin/sh\necho {name} "$@"\n')
        with zipfile.ZipFile(build_wheel.write(Path(), Path("programs"), "linux/amd64", "v1.0")) as wheel:
            wheel.extractall("site")
        for path in Path("site/optsweep/bin").iterdir():
            path.chmod(0o755)
        commands = {entry.name: entry for entry in Distribution.at("site/optsweep-1.0.dist-info").entry_points}

        def typed(line: str) -> subprocess.CompletedProcess[str]:
            name, *arguments = line.split()
            script = f"from {commands[name].module} import {commands[name].attr} as main; main()"
            command = [sys.executable, "-c", script, *arguments]
            return subprocess.run(command, cwd="site", capture_output=True, text=True)

        for line in "coordinator run a", "worker --slots 1":
            self.assertEqual(typed(line).stdout.strip(), line)
            self.assertEqual(typed("optsweep " + line.removeprefix("coordinator")).stdout.strip(), line)
        Path("site/optsweep/bin/worker").unlink()
        self.assertIn("lacks the program worker", typed("worker --version").stderr)

    def test_versions_are_spelt_as_pip_wants(self) -> None:
        described = ["v1.2.0", "v1.2.0-rc.1-3-gabc1234-dirty", "1234abc", "devel"]
        self.assertEqual([build_wheel.python_version(version) for version in described],
                         ["1.2.0", "1.2.0rc1+3.gabc1234.dirty", "0+1234abc", "0+devel"])


if __name__ == "__main__":
    unittest.main()
