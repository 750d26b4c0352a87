#!/usr/bin/env python3
"""The grammar writer's tools beside VISL CG-3, CRFsuite and the papers.

Every grammar that is scored or compared here is run by VISL CG-3.
"""

import itertools
import json
import re
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import arguments, compare, output, print_table, process, run, shared
from peers import cg3
from peers.crfsuite import Crfsuite
from scorers import apertium_readings, stream_score

GRAMMARS = ["bre", "eng", "spa", "fin", "nob", "sme"]
LANGUAGES = ["eng", "spa"]
FOLDS = 5
MOST_LINT_RATIO = 200
LEAST_LEARNED_SPANISH = 96.5
# Hulden (2011), Table 1: the states of the left and the right transducer together, for n from 1 to 7.
PAPER_STATES = {
    "": [44, 77, 143, 275, 539, 1067, 2123],
    "-": [37, 61, 109, 205, 397, 781, 1549],
    "*": [32, 38, 44, 50, 56, 62, 68],
    "*-": [31, 37, 43, 49, 55, 61, 67],
}


def apply(grammar: Path, text: Path, scratch: Path) -> Path:
    """The file with CG-3's output. The next call overwrites it."""
    out, binary = scratch / "applied", scratch / "applied.bin"
    cg3.compiling(grammar, binary)()
    cg3.applying(binary, text, out)()
    return out


def lint(votetag: Path, scratch: Path, rounds: int) -> Iterator[str]:
    rows = []
    for name in GRAMMARS:
        folder = shutil.copytree(shared(f"data/cg/{name}"), scratch / name, copy_function=shutil.copyfile)
        folder.chmod(0o700)
        grammar, left, report = folder / "grammar.cg3", folder / "left.cg3", scratch / "findings.json"
        linting = process([votetag, "cg", "lint", grammar, "--json"], stdout=report)
        ours, peer = compare({"lint": linting, cg3.NAME: cg3.compiling(grammar, scratch / "peer.bin")}, rounds).values()
        findings = json.loads(report.read_text(encoding="utf-8"))
        lines = grammar.read_text(encoding="utf-8").split("\n")
        for finding in findings:
            if finding["kind"] in ("vacuous", "subsumed"):
                for line in range(finding["line"] - 1, finding["end_line"]):
                    lines[line] = ""
        left.write_text("\n".join(lines), encoding="utf-8")
        verdict = "no input"
        for text in folder.glob("input.*"):
            before, after = (apply(each, text, scratch).read_bytes() for each in (grammar, left))
            verdict = "the same" if before == after else "changed"
        kinds, ratio = Counter(finding["kind"] for finding in findings), ours.cpu / peer.cpu
        rows.append((name, kinds["vacuous"], kinds["subsumed"], kinds["equivalent"], verdict, ours.cpu, ratio))
        if verdict == "changed":
            yield f"{name}: deleting the dead rules changes the output"
        if ratio > MOST_LINT_RATIO:
            yield f"{name}: lint takes {ratio:.0f} times as long as cg-comp"
    header = ["vacuous", "subsumed", "equivalent", "output without the dead", "CPU seconds", "times cg-comp"]
    print_table(["cg lint", *header], rows)


def machine_sizes(votetag: Path, grammar: Path) -> list[tuple[int, int]]:
    """The states and the arcs of each exported rule's two transducers."""
    rows = (line.split("\t") for line in output([votetag, "cg", "export", grammar]).splitlines()[1:])
    return [(int(left) + int(right), int(arcs)) for *_, left, right, arcs in rows]


def export(votetag: Path, scratch: Path) -> Iterator[str]:
    grammar, columns = scratch / "scopes.cg3", []
    for scope, theirs in PAPER_STATES.items():
        grammar.write_text("".join(f"REMOVE (x) IF ({scope}{n} (y)) ;\n" for n in range(1, 8)))
        ours = [states for states, _ in machine_sizes(votetag, grammar)]
        columns += [ours, theirs]
        if any(own > its for own, its in zip(ours, theirs, strict=True)):
            yield f"the scope {scope}n needs more states than in the paper"
    header = [title for scope in PAPER_STATES for title in (f"`{scope}n`", "paper")]
    print_table(["n", *header], zip(range(1, 8), *columns, strict=True))
    sizes = machine_sizes(votetag, shared("data/cg/fin/grammar.cg3"))
    totals = ("cg export", len(sizes), *map(sum, zip(*sizes, strict=True)))
    print_table(["Finnish", "rules", "states", "arcs"], [totals, ("paper", 1_019, 102_913, 1_230_118)])


def folds(data: Path, scratch: Path) -> Iterator[tuple[Path, Path]]:
    """Splits train into a part to learn from and a part to score on. Each is a path without its ending."""
    for fold in range(FOLDS):
        for ending in ("gold", "input"):
            lines = (data / f"train.{ending}").read_text(encoding="utf-8").splitlines(keepends=True)
            start, end = (len(lines) * at // FOLDS for at in (fold, fold + 1))
            (scratch / f"seen.{ending}").write_text("".join(lines[:start] + lines[end:]), encoding="utf-8")
            (scratch / f"held.{ending}").write_text("".join(lines[start:end]), encoding="utf-8")
        yield scratch / "seen", scratch / "held"


def from_gold(votetag: Path, command: str, split: Path, made: Path, *options: str | Path) -> float:
    """Has `cg learn` or `cg tune` write a grammar, and gives the CPU seconds."""
    corpus = [split.with_suffix(".gold"), "--readings", split.with_suffix(".input")]
    return run([votetag, "cg", command, *map(str, corpus), "-o", made, *options]).cpu


def offered(grammar: Path, split: Path, scratch: Path) -> float:
    text = split.with_suffix(".input")
    return stream_score(text, split.with_suffix(".gold"), apply(grammar, text, scratch)).offered


def learn(votetag: Path, scratch: Path) -> Iterator[str]:
    grammar, rows = scratch / "learned.cg3", []
    peer = Crfsuite(shared("data/wsj/train.txt")).train_seconds
    for language in LANGUAGES:
        data, held_out = shared(f"data/apertium-gold/{language}"), 0.0
        for seen, held in folds(data, scratch):
            from_gold(votetag, "learn", seen, grammar)
            held_out += offered(grammar, held, scratch) / FOLDS
        seconds = from_gold(votetag, "learn", data / "train", grammar)
        rules = len(re.findall(r"^(SELECT|REMOVE)", grammar.read_text(encoding="utf-8"), re.MULTILINE))
        written = offered(shared(f"data/cg/{language}/grammar.cg3"), data / "dev", scratch)
        learned = offered(grammar, data / "dev", scratch)
        rows.append((language, rules, held_out, learned, written, seconds, seconds / peer))
        ours = output([votetag, "cg", "proc", grammar], stdin=data / "dev.input")
        if ours.split() != apply(grammar, data / "dev.input", scratch).read_text(encoding="utf-8").split():
            yield f"{language}: the two engines differ on the learned grammar"
        if language == "spa" and (learned < LEAST_LEARNED_SPANISH or seconds > peer):
            yield f"the Spanish grammar is under {LEAST_LEARNED_SPANISH}, or slower to learn than CRFsuite's model"
    header = ["rules", f"{FOLDS} folds", "dev", "written grammar on dev", "CPU seconds", "share of CRFsuite's on wsj"]
    print_table(["cg learn", *header], rows)


def retrieval(grammar: Path, split: Path, scratch: Path) -> tuple[float, float, float]:
    """Recall, precision and F-score."""
    gold = apertium_readings(split.with_suffix(".gold"))
    left = apertium_readings(apply(grammar, split.with_suffix(".input"), scratch))
    right = sum(truth[0] in readings for truth, readings in zip(gold, left, strict=True))
    count = sum(map(len, left))
    return 100 * right / len(gold), 100 * right / count, 200 * right / (len(gold) + count)


def tune(votetag: Path, scratch: Path) -> Iterator[str]:
    tuned, rows = scratch / "tuned.cg3", []
    for language in LANGUAGES:
        data, written = shared(f"data/apertium-gold/{language}"), shared(f"data/cg/{language}/grammar.cg3")
        from_gold(votetag, "tune", data / "train", tuned, "-g", written)
        before, after = (retrieval(grammar, data / "dev", scratch) for grammar in (written, tuned))
        changed = tuned.read_text(encoding="utf-8").count("# tune: ")
        rows += [(f"{language}, as written", "", *before), (f"{language}, tuned", changed, *after)]
        if after[2] <= before[2]:
            yield f"{language}: tuning does not raise the F-score"
    print_table(["cg tune, on dev", "rules changed", "recall", "precision", "F"], rows)


def main() -> None:
    given = arguments(__doc__, ["lint", "export", "learn", "tune"], rounds=3)
    parts: dict[str, Callable[[Path, Path], Iterator[str]]] = {
        "lint": lambda votetag, scratch: lint(votetag, scratch, given.rounds),
        "export": export,
        "learn": learn,
        "tune": tune,
    }
    misses: list[str] = []
    for part, (name, binary) in itertools.product(given.parts, given.binaries.items()):
        print(f"{name}\n")
        with tempfile.TemporaryDirectory() as scratch:
            misses += (f"{name}: {miss}" for miss in parts[part](binary, Path(scratch)))
    sys.exit("\n".join(misses) or 0)


if __name__ == "__main__":
    main()
