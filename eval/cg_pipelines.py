#!/usr/bin/env python3
"""Holds the CG engine against VISL CG-3 on the pipelines that people run. Exits 1 if anything differs.

compile    every grammar under data/cg-public compiles
giella     GiellaLT's chain for North Sami, stage by stage; tests with `0t` are respelt for both, see `steadied`
installed  each cg-proc stage of four of Debian's Apertium modes, from its binary grammar

Each stage gets CG-3's output of the stage before, so one difference does not spread.
"""

from __future__ import annotations

import re
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from measure import Command, arguments, output, print_table, run, shared, write

MODES = Path("/usr/share/apertium/modes")
# A stage's name, its grammar, and the stage that it reads.
CHAIN = (
    ("valency", "lang-sme/src/cg3/valency.cg3", "analysed"),
    ("mwe-dis", "lang-sme/tools/tokenisers/mwe-dis.cg3", "valency"),
    ("disambiguator", "lang-sme/src/cg3/disambiguator.cg3", "split"),
    ("functions", "shared-smi/src/cg3/functions.cg3", "disambiguator"),
    ("dependency", "shared-smi/src/cg3/dependency.cg3", "functions"),
    ("konteaksta", "shared-smi/src/cg3/konteaksta.cg3", "functions"),
    ("grc-disambiguator", "lang-sme/tools/grammarcheckers/grc-disambiguator.cg3", "split"),
    ("spellchecker", "lang-sme/tools/grammarcheckers/spellchecker.cg3", "grc-disambiguator"),
    ("grammarchecker", "lang-sme/tools/grammarcheckers/grammarchecker.cg3", "spellchecker"),
    # Komi's grammar on North Sami text: the tags are largely the same.
    ("kpv", "lang-kpv/src/cg3/disambiguator.cg3", "split"),
)


@dataclass(frozen=True)
class Stage:
    """One grammar of a pipeline, which CG-3 has just run on `text` to give `expected`."""

    name: str
    text: Path
    expected: Path
    theirs: Command
    # Without one, votetag takes CG-3's arguments and its binary grammar.
    source: Path | None = None

    def ours(self, votetag: Path, compiled: Path) -> Command:
        """The command that stands in for CG-3's. It may need the file `compiled`, which is made here."""
        if self.source is None:
            return [votetag, "cg", "proc", "--threads", "1", *self.theirs[1:]]
        run([votetag, "cg", "compile", self.source, "-o", compiled])
        return [votetag, "cg", "run", "--threads", "1", "-g", compiled]

    def agrees(self, got: str) -> bool:
        """Whether an output is CG-3's, but for the differences that docs/cg.md lists."""
        expected = self.expected.read_text(encoding="utf-8")
        if self.source is not None:
            return list(filter(str.strip, got.split("\n"))) == list(filter(str.strip, expected.split("\n")))
        ours, theirs = ((text.lower() if "-w" in self.theirs else text).split("$") for text in (got, expected))
        different = [token for token, other in zip(ours, theirs, strict=False) if token != other]
        # A test on a sub-reading can fail in CG-3 because of an earlier test.
        are_excused = all("+" in token for token in different) and len(different) <= len(ours) // 1000
        return len(ours) == len(theirs) and are_excused


def steadied(source: Path, scratch: Path) -> Path:
    """The grammar, with its tests on the other readings written so that CG-3 1.3.9's answers depend on no earlier test.

    `NOT` keeps CG-3 from remembering a set as absent, and KEEPORDER from moving the test; see docs/cg.md.
    """
    text = source.read_text(encoding="utf-8")
    if "0t " not in text:
        return source
    text = text.replace("(NEGATE 0t ", "(NOT 0t ").replace("(0t ", "(NEGATE NOT 0t ")
    rule = r'^[ \t]*("\S+\s+)?(SELECT|REMOVE|IFF|ADD|MAP)(:[^\s(]+)?\s(?=[^;]*\b0t )'
    return write(scratch / source.name, re.sub(rule, r"\g<0>KEEPORDER ", text, flags=re.M))


def giella(scratch: Path, is_steadied: bool = False) -> Iterator[Stage]:
    texts, binary = {"analysed": shared("data/cg/sme/input.cg")}, scratch / "theirs.bin"
    for name, grammar, before in CHAIN:
        source, texts[name] = shared(f"data/cg-public/{grammar}"), scratch / name
        source = steadied(source, scratch) if is_steadied else source
        run(["cg-comp", source, binary])
        stage = Stage(name, texts[before], texts[name], ["vislcg3", "-g", binary], source)
        run(stage.theirs, stage.text, stage.expected)
        if name == "mwe-dis":
            texts["split"] = scratch / "split"
            run(["cg-mwesplit"], texts[name], texts["split"])
        yield stage


def installed(scratch: Path) -> Iterator[Stage]:
    for text in sorted(shared("data/cg-public/text").glob("*.txt")):
        mode = MODES / f"{text.stem}.mode"
        if not mode.exists():
            sys.exit(f"{mode} is missing: apt-get install apertium-{{spa-cat,eng-cat,cat-ita,nno-nob}}")
        steps = [shlex.split(step) for step in mode.read_text().replace("$1", "-g").replace("$2", "").split("|")]
        last = max(at for at, step in enumerate(steps) if step[0] == "cg-proc")
        before = text
        for at, step in enumerate([["apertium-destxt"], *steps[: last + 1]]):
            after = scratch / f"step{at}"
            run(step, before, after)
            if step[0] == "cg-proc":
                yield Stage(Path(step[-1]).name.removesuffix(".rlx.bin"), before, after, step)
            before = after


def compile_all(votetag: Path, scratch: Path) -> None:
    """Exits at the first grammar that is refused."""
    grammars = sorted(path for path in shared("data/cg-public").rglob("*") if path.suffix in (".cg3", ".rlx"))
    for grammar in grammars:
        run([votetag, "cg", "compile", grammar, "-o", scratch / "ours.bin"])
    print(f"{len(grammars)} grammars compile\n")


def main() -> None:
    pipelines: dict[str, Callable[[Path], Iterator[Stage]]]
    pipelines = {"giella": lambda scratch: giella(scratch, is_steadied=True), "installed": installed}
    given, rows = arguments(__doc__, ["compile", *pipelines]), []
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for part in given.parts:
            if part == "compile":
                compile_all(given.votetag, scratch)
                continue
            for stage in pipelines[part](scratch):
                is_same = stage.agrees(output(stage.ours(given.votetag, scratch / "ours.bin"), stage.text))
                rows.append((stage.name, "same" if is_same else "DIFFERENT"))
    if rows:
        print_table(("stage", "output"), rows)
    sys.exit(any(verdict != "same" for _, verdict in rows))


if __name__ == "__main__":
    main()
