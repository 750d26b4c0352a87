"""The CG engine beside VISL CG-3, on one thread and on text that does not repeat. Start-up is included.

cg_speed.py VOTETAG
"""

from __future__ import annotations

import re
import statistics
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from measure import Usage, print_table, run, shared, votetag_binary

GRAMMARS = ("bre", "eng", "spa", "sme", "nob")
TOKEN = re.compile(r"\^(?:\\.|[^$\\])*\$")


@dataclass(frozen=True)
class Engines:
    """One grammar, compiled by both."""

    name: str
    scratch: Path

    @property
    def text(self) -> Path:
        return next(shared(f"data/cg/{self.name}").glob("input.*"))

    def compile(self) -> tuple[Usage, Usage]:
        source = shared(f"data/cg/{self.name}/grammar.cg3")
        ours = run([votetag_binary(), "cg", "compile", source, "-o", self.scratch / f"{self.name}.ours"], repeat=3)
        return ours, run(["cg-comp", source, self.scratch / f"{self.name}.theirs"], repeat=3)

    def ours(self, text: Path) -> Usage:
        command = ["proc"] if text.suffix == ".apertium" else ["run", "-g"]
        grammar = self.scratch / f"{self.name}.ours"
        return run([votetag_binary(), "cg", *command, grammar, "--threads", "1"], text, repeat=5)

    def theirs(self, text: Path) -> Usage:
        command = ["cg-proc"] if text.suffix == ".apertium" else ["vislcg3", "-g"]
        return run([*command, self.scratch / f"{self.name}.theirs"], text)


def compare_grammars(scratch: Path) -> None:
    rows, speeds = [], []
    for engines in (Engines(name, scratch) for name in GRAMMARS):
        our_compile, their_compile = engines.compile()
        ours, theirs = engines.ours(engines.text), engines.theirs(engines.text)
        text = engines.text.read_text(encoding="utf-8")
        tokens = len(TOKEN.findall(text)) if engines.text.suffix == ".apertium" else text.count('\n"<')
        speeds.append(theirs.cpu / ours.cpu)
        costs = (our_compile.cpu / their_compile.cpu, ours.peak_mb / theirs.peak_mb)
        rows.append((engines.name, round(tokens / ours.cpu), round(tokens / theirs.cpu), speeds[-1], *costs))
    print_table(("grammar", "tokens/s", "CG-3's", "times as fast", "compile time / CG-3's", "memory / CG-3's"), rows)
    print(f"geometric mean {statistics.geometric_mean(speeds):.1f} times as fast\n")


def window_curve(engines: Engines) -> Iterator[tuple[object, ...]]:
    """The same words, with a full stop after every so many and no other punctuation."""
    words = [token for token in TOKEN.findall(engines.text.read_text(encoding="utf-8")) if token[1].isalpha()][:9000]
    path = engines.scratch / "windows.apertium"
    for length in (10, 30, 100, 300):
        windows = [words[at : at + length - 1] for at in range(0, len(words), length - 1)]
        path.write_text("".join(" ".join(window) + "^./.<sent>$\n" for window in windows), encoding="utf-8")
        tokens = len(words) + len(windows)
        yield engines.name, length, engines.ours(path).cpu / tokens * 1e6, engines.theirs(path).cpu / tokens * 1e6


def growth(engines: Engines) -> Iterator[tuple[object, ...]]:
    """Each copy of the text has forms of its own, so that no cache carries over and all must be emptied in turn."""
    text, path = engines.text.read_text(encoding="utf-8"), engines.scratch / "long.apertium"
    for copies in (1, 10, 30):
        with path.open("w", encoding="utf-8") as out:
            out.writelines(re.sub(r"\^(\w{4,})/", rf"^\1x{copy}/", text) for copy in range(copies))
        usage = engines.ours(path)
        yield engines.name, copies, usage.cpu / copies * 1e3, usage.peak_mb


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        compare_grammars(scratch)
        curve = [row for name in ("spa", "nob") for row in window_curve(Engines(name, scratch))]
        print_table(("grammar", "tokens a window", "µs a token", "CG-3's"), curve)
        print_table(("grammar", "copies of the text", "ms a copy", "peak MB"), growth(Engines("spa", scratch)))


if __name__ == "__main__":
    main()
