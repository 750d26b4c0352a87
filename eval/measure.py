"""What the benchmarks share: running a process under measurement, finding the data, printing a table."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Usage:
    """What one process cost: seconds of wall and of CPU time, and megabytes of peak resident memory."""

    wall: float
    cpu: float
    peak_mb: float


def shared(relative: str) -> Path:
    """The path of something under the folder that VOTETAG_SHARED names, such as `data/wsj/dev.txt`."""
    path = Path(os.environ.get("VOTETAG_SHARED", Path(__file__).resolve().parents[2] / "shared")) / relative
    if not path.exists():
        sys.exit(f"{path} is missing; set VOTETAG_SHARED to the folder that holds data/ and tools/")
    return path.resolve()


def votetag_binary() -> Path:
    """The program under measurement: the script's first argument."""
    found = shutil.which(sys.argv[1]) if len(sys.argv) > 1 else None
    if found is None:
        sys.exit(f"usage: {sys.argv[0]} VOTETAG_BINARY")
    return Path(found).resolve()


def _timed(command: Command, stdin: Path | None, stdout: Path | None) -> tuple[float, float]:
    with open(stdin or os.devnull, "rb") as source, open(stdout or os.devnull, "wb") as sink:
        with tempfile.TemporaryFile() as errors:
            started = time.perf_counter()
            process = subprocess.Popen(command, stdin=source, stdout=sink, stderr=errors)
            _, status, usage = os.wait4(process.pid, 0)
            wall = time.perf_counter() - started
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode != 0:
                errors.seek(0)
                sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read().decode(errors='replace')}")
    return wall, usage.ru_utime + usage.ru_stime


def run(command: Command, stdin: Path | None = None, stdout: Path | None = None, repeat: int = 1) -> Usage:
    """Runs a command, which must succeed, `repeat` times and gives its least times.

    A child starts with its parent's peak memory, so the first run is made under GNU time, which is small. That costs
    it about a millisecond: repeat a short command.
    """
    gnu_time = shutil.which("time") or sys.exit("GNU time is missing: apt-get install time")
    with tempfile.NamedTemporaryFile("r") as report:
        times = [_timed([gnu_time, "-f", "%M", "-o", report.name, *command], stdin, stdout)]
        peak_mb = int(report.read()) / 1024
    times += [_timed(command, stdin, stdout) for _ in range(repeat - 1)]
    return Usage(min(wall for wall, _ in times), min(cpu for _, cpu in times), peak_mb)


def output(command: Command, stdin: Path | None = None) -> str:
    """The standard output of a command, which must succeed."""
    with tempfile.NamedTemporaryFile("r", encoding="utf-8") as captured:
        _timed(command, stdin, Path(captured.name))
        return captured.read()


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a Markdown table. Floats get two decimals, and integers separators."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:,.2f}"
        return f"{value:,}" if isinstance(value, int) else str(value)

    table = [list(header), *([cell(value) for value in row] for row in rows)]
    widths = [max(3, *(len(row[column]) for row in table)) for column in range(len(header))]
    table.insert(1, ["-" * width for width in widths])
    for row in table:
        print("| " + " | ".join(text.ljust(width) for text, width in zip(row, widths, strict=True)) + " |")
    print(flush=True)
