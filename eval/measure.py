"""What the benchmarks share: their arguments, the data, measuring both sides alike, and printing a table."""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]

CHECKOUT = Path(__file__).resolve().parents[1]
OURS, BASELINE = "votetag", "baseline"


@dataclass(frozen=True)
class Arguments:
    """A script's command line."""

    votetag: Path
    # By name: OURS, and BASELINE if a second binary was given.
    binaries: dict[str, Path]
    parts: list[str]
    rounds: int


def _program(name: str) -> Path:
    found = shutil.which(name)
    if found is None:
        raise argparse.ArgumentTypeError(f"{name} is not a program")
    return Path(found).resolve()


def arguments(description: str | None, parts: Iterable[str] = (), rounds: int = 5) -> Arguments:
    """Parses `VOTETAG [PART...] [--baseline VOTETAG] [--rounds N]`. Without a PART, all of `parts` are chosen."""
    known = list(parts)
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("votetag", type=_program, help="the binary to measure")
    if known:
        parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(known)} (default: all)")
    parser.add_argument("--baseline", type=_program, help="another votetag binary, to measure as one more system")
    parser.add_argument("--rounds", type=int, default=rounds, help="how often each system is timed (%(default)s)")
    given = parser.parse_intermixed_args()
    chosen = getattr(given, "parts", None) or known
    if unknown := set(chosen) - set(known):
        parser.error(f"{', '.join(sorted(unknown))} is none of {', '.join(known)}")
    if given.rounds < 1:
        parser.error("--rounds must be 1 or more")
    binaries = {OURS: given.votetag} | ({BASELINE: given.baseline} if given.baseline else {})
    return Arguments(given.votetag, binaries, chosen, given.rounds)


def run_checks(
    description: str | None, parts: Mapping[str, Callable[[Arguments, Path], Iterable[str]]], rounds: int = 5
) -> None:
    """Runs the parts that the command line chooses, in a scratch folder. Exits with the goals that they have missed."""
    given = arguments(description, parts, rounds)
    with tempfile.TemporaryDirectory() as scratch:
        misses = [miss for name in given.parts for miss in parts[name](given, Path(scratch))]
    sys.exit("\n".join(misses) or 0)


def shared(relative: str) -> Path:
    """The path of something under the folder that VOTETAG_SHARED names, such as `data/wsj/dev.txt`."""
    path = Path(os.environ.get("VOTETAG_SHARED", CHECKOUT.parent / "shared")) / relative
    if not path.exists():
        sys.exit(f"{path} is missing; docs/data.md says where to get it, and how to set VOTETAG_SHARED")
    return path.resolve()


@dataclass(frozen=True)
class Usage:
    """What one run cost: seconds of wall and of CPU time, and megabytes of peak resident memory (0 if not known)."""

    wall: float
    cpu: float
    peak_mb: float = 0


# Does its work once each time that it is called.
Job = Callable[[], Usage]


def _timed(command: Command, stdin: Path | None, stdout: Path | None) -> Usage:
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
    return Usage(wall, usage.ru_utime + usage.ru_stime)


def process(command: Command, stdin: Path | None = None, stdout: Path | None = None) -> Job:
    """A command, which must succeed, from its start to its exit.

    A child starts with its parent's peak memory, so the first run is made under GNU time, which is small. That costs
    it about a millisecond: give a short command several rounds.
    """
    is_first = True

    def job() -> Usage:
        nonlocal is_first
        if not is_first:
            return _timed(command, stdin, stdout)
        is_first = False
        gnu_time = shutil.which("time") or sys.exit("GNU time is missing: apt-get install time")
        with tempfile.NamedTemporaryFile("r") as report:
            usage = _timed([gnu_time, "-f", "%M", "-o", report.name, *command], stdin, stdout)
            return Usage(usage.wall, usage.cpu, int(report.read()) / 1024)

    return job


def call(work: Callable[[], object]) -> Job:
    """A function of this process. A peer that is timed so does not pay for starting up or for loading its model."""

    def job() -> Usage:
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        return Usage(time.perf_counter() - wall, time.process_time() - cpu)

    return job


def compare(jobs: Mapping[str, Job], rounds: int) -> dict[str, Usage]:
    """The least times of each job. The jobs take turns, so that a slow spell of the machine falls on all of them."""
    runs: dict[str, list[Usage]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            runs[name].append(job())
    return {
        name: Usage(min(run.wall for run in own), min(run.cpu for run in own), max(run.peak_mb for run in own))
        for name, own in runs.items()
    }


def run(command: Command, stdin: Path | None = None, stdout: Path | None = None, repeat: int = 1) -> Usage:
    """The least times of a command that stands alone. Use `compare` for any figure that stands beside another."""
    return compare({"": process(command, stdin, stdout)}, repeat)[""]


def output(command: Command, stdin: Path | None = None) -> str:
    """The standard output of a command, which must succeed."""
    with tempfile.NamedTemporaryFile("r", encoding="utf-8") as captured:
        _timed(command, stdin, Path(captured.name))
        return captured.read()


def write(path: Path, text: str) -> Path:
    path.write_text(text, encoding="utf-8")
    return path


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
