"""Finding and running the ``sweep`` command. Arguments go to it as a list, never through a shell."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from ._errors import StudyError, SweepError, warn

BAD_INPUT = 2
INTERRUPTED = 130

# The engine promises to save its work and end within two seconds.
SECONDS_TO_STOP = 10

HOW_TO_GET = (
    "With the .NET 10 SDK, in a checkout of SweepEngine, run `dotnet pack src/SweepEngine.Cli` and then "
    "`dotnet tool install --global SweepEngine.Cli --source artifacts`; docs/install.md has other ways. "
    "Put the command on the path, or its full path in the environment variable SWEEP."
)


def find() -> str:
    named = os.environ.get("SWEEP")
    found = shutil.which(os.path.expanduser(named) if named else "sweep")
    if found is None:
        fault = f"SWEEP is {named!r}, which is not a program." if named else "The sweep command was not found."
        raise SweepError(f"{fault} {HOW_TO_GET}")
    return os.path.abspath(found)


def call(arguments: Sequence[str], folder: Path | None = None, *, warnings: bool = True) -> str:
    """Runs the command and returns what it printed. Its progress, warnings and errors become Python's."""
    with tempfile.TemporaryFile() as printed, subprocess.Popen(
        [find(), *arguments], cwd=folder, env={**os.environ, "SWEEP_PROGRESS": "lines"},
        stdin=subprocess.DEVNULL, stdout=printed, stderr=subprocess.PIPE, encoding="utf-8", errors="replace",
    ) as process:
        try:
            complaints = _follow(process.stderr or [], warnings)
        except BaseException:
            _stop(process)
            raise
        status = process.wait()
        printed.seek(0)
        output = printed.read().decode("utf-8")
    if status == INTERRUPTED:
        raise KeyboardInterrupt
    if status != 0:
        message = complaints or output.strip() or f"sweep ended with the code {status}."
        raise StudyError(message) if status == BAD_INPUT else SweepError(message)
    if complaints and warnings:
        warn(complaints)
    return output


def _follow(lines: Iterable[str], warnings: bool) -> str:
    """Passes on progress and warnings as they come, and returns the other lines."""
    others: list[str] = []
    shown = 0
    try:
        for line in lines:
            kind, _, text = line.rstrip("\n").partition(": ")
            if kind == "progress":
                print("\r" + text.ljust(shown), end="", file=sys.stderr, flush=True)
                shown = len(text)
            elif kind != "warning":
                others.append(line)
            elif warnings:
                shown = _erase(shown)
                warn(text)
    finally:
        _erase(shown)
    return "".join(others).strip()


def _erase(width: int) -> int:
    if width:
        print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)
    return 0


def _stop(process: "subprocess.Popen[str]") -> None:
    # On Windows terminate() kills, but there the console has already passed Ctrl-C to the engine.
    if os.name != "nt":
        process.terminate()
    try:
        process.wait(SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        process.kill()
