"""Compare optimisation methods on your problems.

    study = optsweep.run(problems={"set": "andrei"}, dimensions=[100], solvers=["lbfgs", my_function])
    study.results

The work is done by the programs that come with this package. docs/reference/python.md is the manual.
"""

from pkgutil import extend_path

from ._client import Client, Submission, connect
from ._process import Error, SweepError
from ._study import Study, load, run

__all__ = ["Client", "Error", "Study", "Submission", "SweepError", "connect", "load", "run"]

# Modules that a user has generated from the .proto files are called optsweep.v1, and lie elsewhere.
__path__ = extend_path(__path__, __name__)
