"""Builds the wheel, for pip (PEP 517) and for scripts/release:

    python3 build_wheel.py OUT PROGRAMS OS/ARCH VERSION

The same programs and sources give the same bytes.
"""

from __future__ import annotations

import base64
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from urllib.parse import urljoin

ROOT = Path(__file__).resolve().parent.parent

# The programs use no C library, so one wheel serves every Linux.
PLATFORM_TAGS = {
    "linux/amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
}

METADATA = """\
Metadata-Version: 2.1
Name: optsweep
Version: {version}
Summary: Compare optimisation methods on your problems
License-File: LICENSE
Requires-Python: >=3.9
Requires-Dist: pandas
Requires-Dist: cloudpickle
Description-Content-Type: text/markdown

"""

# The programs' hints and the manual name coordinator and worker, so those are commands too.
ENTRY_POINTS = """\
[console_scripts]
optsweep = optsweep.__main__:main
coordinator = optsweep.__main__:coordinator
worker = optsweep.__main__:worker
"""


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    """Build the programs with Go, for this machine, and a wheel that carries them."""
    if shutil.which("go") is None:
        sys.exit("optsweep: installing from the source needs Go on the PATH; a release's wheel needs none")
    try:
        version = _output("git", "describe", "--tags", "--always", "--dirty")
    except (OSError, subprocess.CalledProcessError):
        version = "devel"
    system, architecture = _output("go", "env", "GOHOSTOS", "GOHOSTARCH").split()
    with tempfile.TemporaryDirectory() as programs:
        subprocess.run(
            ["go", "build", "-trimpath", "-buildvcs=false", "-o", programs + os.sep,
             f"-ldflags=-s -w -X github.com/optsweep/optsweep/internal/version.stamp={version}",
             "./cmd/coordinator", "./cmd/worker"],
            cwd=ROOT, env={**os.environ, "CGO_ENABLED": "0", "GOOS": system, "GOARCH": architecture}, check=True)
        return write(Path(wheel_directory), Path(programs), f"{system}/{architecture}", version).name


def _output(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout.strip()


def python_version(described: str) -> str:
    """Spell what git describe prints as PEP 440 wants: v1.2.0-rc.1-3-gabc1234 is 1.2.0rc1+3.gabc1234."""
    match = re.match(r"v?(\d+(?:\.\d+)+)(?:-?(a|b|rc)(?:lpha|eta)?\.?(\d+))?", described)
    public = "".join(part or "" for part in match.groups()) if match else "0"
    local = re.findall("[a-z0-9]+", described[match.end() if match else 0:].lower())
    return public + ("+" + ".".join(local) if local else "")


def description() -> str:
    """Return the package's page of the manual, with links that work outside the repository."""
    page = "docs/reference/python.md"
    address = f"https://github.com/optsweep/optsweep/blob/HEAD/{page}"
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.sub(r"(?<=\]\()[\w./-]+\.md[^)]*", lambda link: urljoin(address, link[0]), text)


def write(out: Path, programs: Path, platform: str, described: str) -> Path:
    version, tags = python_version(described), PLATFORM_TAGS.get(platform, "any")
    info = f"optsweep-{version}.dist-info"
    sources = {f"optsweep/{path.name}": path for path in (ROOT / "python/optsweep").glob("*.*")}
    # Workers bring their own copies of these. Here they are for a notebook's imports and an editor's hints.
    sources |= {path.name: path for path in (ROOT / "runner/internal/program/adapter/files").glob("*.py")}
    sources |= {f"optsweep/bin/{path.name}": path for path in programs.iterdir()}
    files = {name: path.read_bytes() for name, path in sorted(sources.items())}
    files[f"{info}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{info}/METADATA"] = (METADATA.format(version=version) + description()).encode()
    files[f"{info}/entry_points.txt"] = ENTRY_POINTS.encode()
    files[f"{info}/WHEEL"] = ("Wheel-Version: 1.0\nGenerator: optsweep\nRoot-Is-Purelib: false\n" + "".join(
        f"Tag: py3-none-{tag}\n" for tag in tags.split("."))).encode()
    record = "".join(f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    path = out / f"optsweep-{version}-py3-none-{tags}.whl"
    with zipfile.ZipFile(path, "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # with a fixed date
            entry.create_system = 3  # Unix, so that the mode counts
            entry.external_attr = (0o100755 if name.startswith("optsweep/bin/") else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return path


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    print(write(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:]))
