#!/usr/bin/env python3
"""The hybrid beside `cg-proc | apertium-tagger`, on Apertium's tagged corpora.

accuracy  on dev, and on train: we are cross-validated there, and Apertium's taggers run as they are shipped
speed     CPU time on other text, with both sides' files compiled and the grammar's changes kept
"""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import OURS, Arguments, compare, output, print_table, process, run, run_checks, shared
from peers import apertium, cg3
from scorers import stream_score

# For `soft` on dev, of the tokens whose gold reading is offered.
GOALS = {"eng": 97.0, "spa": 97.8}
MODES = ["voting", "cg-first", "votes-first", "soft"]
FOLDS = 10
LEAST_SPEEDUP = 10


def corpus(language: str, split: str) -> tuple[Path, Path]:
    """The analyser's stream, and the gold one."""
    folder = shared(f"data/apertium-gold/{language}")
    return folder / f"{split}.input", folder / f"{split}.gold"


def grammar(language: str) -> Path:
    return shared(f"data/cg/{language}/grammar.cg3")


def train(binary: Path, language: str, mode: str, model: Path) -> Path:
    analysed, gold = corpus(language, "train")
    options = [] if mode == "voting" else ["-g", str(grammar(language)), "--hybrid", mode]
    output([binary, "train", gold, "--readings", analysed, *options, "-o", model])
    return model


def our_scores(binary: Path, language: str, scratch: Path) -> Iterator[tuple[str, float, float, float]]:
    analysed, gold = corpus(language, "train")
    folds = ["--readings", str(analysed), "-g", str(grammar(language)), "--folds", str(FOLDS), "--json"]
    folded = {system["name"]: system for system in json.loads(output([binary, "eval", gold, *folds]))["systems"]}
    for mode in MODES:
        with tempfile.TemporaryDirectory() as folder:
            model = train(binary, language, mode, Path(folder))
            run([binary, "tag", "-m", model, corpus(language, "dev")[0]], stdout=scratch / "out")
        on_dev = stream_score(*corpus(language, "dev"), scratch / "out")
        yield mode, folded[mode]["offered"]["accuracy"], folded[mode]["accuracy"], on_dev.offered


def their_scores(language: str, scratch: Path) -> Iterator[tuple[str, float, float, float]]:
    cg3.compiling(grammar(language), scratch / "rlx.bin")()
    for title, prunes in ("apertium-tagger", False), ("cg-proc, apertium-tagger", True):
        scores = []
        for analysed, gold in corpus(language, "train"), corpus(language, "dev"):
            if prunes:
                cg3.applying(scratch / "rlx.bin", analysed, scratch / "pruned")()
            apertium.tagging(language, scratch / "pruned" if prunes else analysed, scratch / "out", "-p")()
            scores.append(stream_score(analysed, gold, scratch / "out"))
        yield title, scores[0].offered, scores[0].all, scores[1].offered


def accuracy(given: Arguments, scratch: Path) -> Iterator[str]:
    for language, goal in GOALS.items():
        rows = []
        for name, binary in given.binaries.items():
            for mode, *scores in our_scores(binary, language, scratch):
                rows.append((mode if name == OURS else f"{mode}, {name}", *scores))
                if (name, mode) == (OURS, "soft") and scores[-1] < goal:
                    yield f"{language} is under {goal} on dev"
        # Any stream with the right tokens gives their numbers.
        on_train, on_dev = (stream_score(*files, files[1]) for files in (corpus(language, s) for s in ("train", "dev")))
        header = [
            f"train, {on_train.offered_tokens:,} offered",
            f"train, all {on_train.tokens:,}",
            f"dev, {on_dev.offered_tokens:,} offered",
        ]
        print_table([language, *header], [*rows, *their_scores(language, scratch)])


def speed(given: Arguments, scratch: Path) -> Iterator[str]:
    rows = []
    for language in GOALS:
        text, pruned = shared(f"data/cg/{language}/input.apertium"), scratch / "pruned"
        cg3.compiling(grammar(language), scratch / "rlx.bin")()
        jobs = {
            "cg-proc": cg3.applying(scratch / "rlx.bin", text, pruned, "-w"),
            "apertium-tagger": apertium.tagging(language, pruned),
        }
        for name, binary in given.binaries.items():
            folder, model, rules = (scratch / f"{name}-{language}{ending}" for ending in ("", ".vtm", ".vtg"))
            output([binary, "compile", train(binary, language, "soft", folder), "-o", model])
            output([binary, "cg", "compile", grammar(language), "-o", rules])
            # The first release could not keep a grammar's changes.
            flags = ["-w", "-n", "--threads", "1", *(["--keep-changes"] if name == OURS else [])]
            jobs[name] = process([binary, "tag", "-m", model, "-g", rules, *flags], text)
        usages = compare(jobs, given.rounds)
        theirs = usages.pop("cg-proc").cpu + usages.pop("apertium-tagger").cpu
        rows += [(language, name, ours.cpu, theirs, theirs / ours.cpu) for name, ours in usages.items()]
        if usages[OURS].cpu * LEAST_SPEEDUP > theirs:
            yield f"{language} takes more than 1/{LEAST_SPEEDUP} of Apertium's time"
    print_table(["CPU seconds", "system", "soft", "cg-proc and apertium-tagger", "times less"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (accuracy, speed)}
    run_checks(__doc__, parts, rounds=3)


if __name__ == "__main__":
    main()
