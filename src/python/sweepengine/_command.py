"""Finding and running the ``sweep`` command. Arguments go to it as a list, never through a shell."""

import contextlib
import os
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ._errors import StudyError, SweepError, warn

BAD_INPUT = 2
INTERRUPTED = 130

# The engine promises to save its work and end within two seconds.
SECONDS_TO_STOP = 10

# On Windows terminate() kills, and a notebook has no console that would pass Ctrl-C to the engine.
CAN_SIGNAL = os.name != "nt"

# On Windows an interrupt does not end a wait, so waits are this short.
SECONDS_TO_WAIT = 0.1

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


def call(
    arguments: Sequence[str], folder: Path | None = None, *, warnings: bool = True, already_said: Sequence[str] = ()
) -> str:
    """Runs the command and returns what it printed. Its progress, warnings and errors become Python's."""
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as printed, subprocess.Popen(
        [find(), *arguments], cwd=folder,
        env={**os.environ, "SWEEP_PROGRESS": "lines", "SWEEP_STOP_FILE": str(stop_file := Path(scratch, "stop"))},
        stdin=subprocess.DEVNULL, stdout=printed, stderr=subprocess.PIPE, encoding="utf-8", errors="replace",
    ) as process:
        try:
            complaints = _follow(_interruptibly(process.stderr or []), warnings, already_said)
        except BaseException:
            _stop(process, stop_file)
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


def _interruptibly(lines: Iterable[str]) -> Iterator[str]:
    """The same lines, read by another thread."""
    waiting: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def read() -> None:
        try:
            # The pipe is closed once the engine has been stopped.
            with contextlib.suppress(ValueError):
                for line in lines:
                    waiting.put(line)
        finally:
            waiting.put(None)

    threading.Thread(target=read, daemon=True).start()
    while True:
        try:
            line = waiting.get(timeout=SECONDS_TO_WAIT)
        except queue.Empty:
            continue
        if line is None:
            return
        yield line


def _follow(lines: Iterable[str], warnings: bool, already_said: Sequence[str]) -> str:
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
            elif warnings and not any(part in text for part in already_said):
                shown = _erase(shown)
                warn(text)
    finally:
        _erase(shown)
    return "".join(others).strip()


def _erase(width: int) -> int:
    if width:
        print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)
    return 0


def _stop(process: "subprocess.Popen[str]", stop_file: Path) -> None:
    if CAN_SIGNAL:
        process.terminate()
    else:
        stop_file.touch()
    try:
        process.wait(SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        process.kill()
