"""The commands that pip installs: coordinator, worker, and optsweep, which is both."""

import os
import signal
import subprocess
import sys

from ._process import Error, program


def main() -> None:
    name, arguments = ("worker", sys.argv[2:]) if sys.argv[1:2] == ["worker"] else ("coordinator", sys.argv[1:])
    _become(name, arguments, search_path=True)


# These two are on the PATH under the programs' names, so a search there could start them again without end.
def coordinator() -> None:
    _become("coordinator", sys.argv[1:], search_path=False)


def worker() -> None:
    _become("worker", sys.argv[1:], search_path=False)


def _become(name: str, arguments: list[str], search_path: bool) -> None:
    try:
        path = program(name, search_path)
    except Error as error:
        sys.exit(f"optsweep: {error}")
    if os.name == "nt":  # where exec does not wait; the console tells the program of Ctrl-C itself
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(subprocess.call([path, *arguments]))
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that
    os.execv(path, [path, *arguments])


if __name__ == "__main__":
    main()
