"""The script of a solver or a problem that was given as a function: _serve.py solver|problem FILE."""

import importlib
import json
import pickle
import sys


def main(role: str, path: str) -> None:
    serve = importlib.import_module(f"optsweep_{role}").serve
    with open(path, "rb") as file:
        sys.path[:1] = json.loads(file.readline())  # the caller's, in place of this script's folder
        arguments = pickle.load(file)
    serve(**arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
