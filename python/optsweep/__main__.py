"""The command optsweep: the coordinator's commands, and worker as one more."""

import os
import signal
import subprocess
import sys

from ._process import Error, program


def main() -> None:
    name, arguments = ("worker", sys.argv[2:]) if sys.argv[1:2] == ["worker"] else ("coordinator", sys.argv[1:])
    try:
        path = program(name)
    except Error as error:
        sys.exit(f"optsweep: {error}")
    if os.name == "nt":  # where exec does not wait; the console tells the program of Ctrl-C itself
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(subprocess.call([path, *arguments]))
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that
    os.execv(path, [path, *arguments])


if __name__ == "__main__":
    main()
