#!/usr/bin/env python3
"""The CG engine beside VISL CG-3, in CPU time on one thread, start-up included. Each runs its own compiled grammar.

grammars     five production grammars on text that does not repeat
giella       GiellaLT's chain for North Sami, stage by stage
installed    the cg-proc stages of Debian's modes; here both run CG-3's binary grammar
translation  the whole of `apertium nob-nno`, as installed and through the links of `votetag cg links`
windows      time per token by the length of the window
growth       long input
"""

from __future__ import annotations

import re
import statistics
import tempfile
from collections.abc import Iterable
from pathlib import Path

import cg_pipelines
from measure import BASELINE, OURS, Arguments, Job, Usage, arguments, compare, print_table, process, run, shared, write
from peers import cg3

GRAMMARS = ("bre", "eng", "spa", "sme", "nob")
TOKEN = re.compile(r"\^(?:\\.|[^$\\])*\$")


class Engines:
    """One grammar, compiled by each system."""

    def __init__(self, language: str, given: Arguments, scratch: Path) -> None:
        self.given, self.text = given, next(shared(f"data/cg/{language}").glob("input.*"))
        self.compiled = {name: scratch / f"{language}.{name}" for name in (*given.binaries, cg3.NAME)}
        source = shared(f"data/cg/{language}/grammar.cg3")
        jobs = {
            name: process([binary, "cg", "compile", source, "-o", self.compiled[name]])
            for name, binary in given.binaries.items()
        }
        self.compiling = compare(jobs | {cg3.NAME: cg3.compiling(source, self.compiled[cg3.NAME])}, given.rounds)

    def our_jobs(self, text: Path) -> dict[str, Job]:
        command = ["proc"] if text.suffix == ".apertium" else ["run", "-g"]
        return {
            name: process([binary, "cg", *command, self.compiled[name], "--threads", "1"], text)
            for name, binary in self.given.binaries.items()
        }

    def run(self, text: Path) -> dict[str, Usage]:
        return compare(self.our_jobs(text) | {cg3.NAME: cg3.applying(self.compiled[cg3.NAME], text)}, self.given.rounds)


def grammars(given: Arguments, scratch: Path) -> None:
    rows = []
    speeds: dict[str, list[float]] = {name: [] for name in given.binaries}
    for language in GRAMMARS:
        engines = Engines(language, given, scratch)
        usages, text = engines.run(engines.text), engines.text.read_text(encoding="utf-8")
        tokens = len(TOKEN.findall(text)) if engines.text.suffix == ".apertium" else ("\n" + text).count('\n"<')
        theirs = usages.pop(cg3.NAME)
        for name, ours in usages.items():
            speeds[name].append(theirs.cpu / ours.cpu)
            title = language if name == OURS else f"{language}, {BASELINE}"
            costs = (engines.compiling[name].cpu / engines.compiling[cg3.NAME].cpu, ours.peak_mb / theirs.peak_mb)
            rows.append((title, round(tokens / ours.cpu), round(tokens / theirs.cpu), speeds[name][-1], *costs))
    print_table(("grammar", "tokens/s", "CG-3's", "times as fast", "compile time / CG-3's", "memory / CG-3's"), rows)
    for name, ratios in speeds.items():
        print(f"{name}: {statistics.geometric_mean(ratios):.1f} times as fast, in the geometric mean\n")


def stages(given: Arguments, pipeline: Iterable[cg_pipelines.Stage], scratch: Path) -> None:
    times = {}
    for stage in pipeline:
        commands = {name: stage.ours(binary, scratch / f"{name}.bin") for name, binary in given.binaries.items()}
        jobs = {name: process(command, stage.text) for name, command in (commands | {cg3.NAME: stage.theirs}).items()}
        times[stage.name] = [usage.cpu * 1e3 for usage in compare(jobs, given.rounds).values()]
    times["together"] = [sum(column) for column in zip(*times.values(), strict=True)]
    rows = [(name, *row, row[-1] / row[0]) for name, row in times.items()]
    print_table(("ms", *given.binaries, cg3.NAME, "times as fast"), rows)


def giella(given: Arguments, scratch: Path) -> None:
    stages(given, cg_pipelines.giella(scratch), scratch)


def installed(given: Arguments, scratch: Path) -> None:
    stages(given, cg_pipelines.installed(scratch), scratch)


def translation(given: Arguments, scratch: Path) -> None:
    """The time is that of all the pipeline's programs, and votetag uses as many threads as it does by default."""
    text, folders = shared("data/cg-public/text/nob-nno.txt"), {name: scratch / name for name in given.binaries}
    for name, folder in folders.items():
        run([given.binaries[name], "cg", "links", folder])
    jobs = {
        name: process(["env", f"APERTIUM_PATH={folder}", "apertium", "nob-nno"], text, scratch / f"{name}.txt")
        for name, folder in (folders | {cg3.NAME: Path("/usr/bin")}).items()
    }
    usages = compare(jobs, given.rounds)
    lines = {name: (scratch / f"{name}.txt").read_text(encoding="utf-8").splitlines() for name in jobs}
    rows = [
        (name, usage.cpu, len(lines[name]), sum(a != b for a, b in zip(lines[name], lines[cg3.NAME], strict=True)))
        for name, usage in usages.items()
    ]
    print_table(("nob-nno with", "CPU seconds", "lines", "that differ from CG-3's"), rows)


def windows(given: Arguments, scratch: Path) -> None:
    """The same words, with a full stop after every so many and no other punctuation."""
    rows = []
    for language in ("spa", "nob"):
        engines = Engines(language, given, scratch)
        words = [word for word in TOKEN.findall(engines.text.read_text(encoding="utf-8")) if word[1].isalpha()][:9000]
        for length in (10, 30, 100, 300):
            lines = [" ".join(words[at : at + length - 1]) + "^./.<sent>$\n" for at in range(0, len(words), length - 1)]
            usages = engines.run(write(scratch / "windows.apertium", "".join(lines)))
            rows.append((language, length, *(u.cpu / (len(words) + len(lines)) * 1e6 for u in usages.values())))
    print_table(("µs a token", "tokens a window", *given.binaries, cg3.NAME), rows)


def growth(given: Arguments, scratch: Path) -> None:
    """Each copy of the text has forms of its own, so that no cache carries over and all must be emptied in turn."""
    engines, rows = Engines("spa", given, scratch), []
    text = engines.text.read_text(encoding="utf-8")
    for copies in (1, 10, 30):
        varied = "".join(re.sub(r"\^(\w{4,})/", rf"^\1x{copy}/", text) for copy in range(copies))
        usages = compare(engines.our_jobs(write(scratch / "long.apertium", varied)), given.rounds)
        rows += [(name, copies, usage.cpu / copies * 1e3, usage.peak_mb) for name, usage in usages.items()]
    print_table(("spa", "copies of the text", "ms a copy", "peak MB"), rows)


def main() -> None:
    parts = {part.__name__: part for part in (grammars, giella, installed, translation, windows, growth)}
    given = arguments(__doc__, parts, rounds=3)
    with tempfile.TemporaryDirectory() as scratch:
        for name in given.parts:
            parts[name](given, Path(scratch))


if __name__ == "__main__":
    main()
