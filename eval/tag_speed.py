#!/usr/bin/env python3
"""The speed and memory of the built-in model. Our times are the whole process's, start-up included.

text      CoNLL-2000 once, beside CRFsuite's tagging alone, with the smaller and so quicker of its English models
long      ten times as much, with other words in each copy: two threads against one, and memory
sentence  one sentence: plainly, with a file of rules, and explained
"""

import sys
import tempfile
from pathlib import Path

from corpora import lengthened, read_tokens
from measure import Arguments, Command, Job, arguments, compare, print_table, process, shared, write
from peers.crfsuite import Crfsuite

TOKENS = "data/conll2000/tokens.txt"
COPIES = 10


def tagging(binary: Path, path: Path, threads: int = 1) -> Job:
    return process([binary, "tag", "--from", "tokens", "--threads", str(threads), path])


def text(given: Arguments, _: Path) -> None:
    sentences = read_tokens(shared(TOKENS))
    jobs = {name: tagging(binary, shared(TOKENS)) for name, binary in given.binaries.items()}
    jobs[Crfsuite.NAME] = Crfsuite(shared("data/wsj/train.txt")).tagging(sentences)
    usages, tokens = compare(jobs, given.rounds), sum(map(len, sentences))
    rows = [
        (name, round(tokens / usage.cpu), usages[Crfsuite.NAME].cpu / usage.cpu, usage.peak_mb or "")
        for name, usage in usages.items()
    ]
    print_table(["one thread", "tokens a CPU second", "times CRFsuite", "peak MB"], rows)


def long(given: Arguments, scratch: Path) -> None:
    path = write(scratch / "long.txt", lengthened(shared(TOKENS).read_text(encoding="utf-8"), COPIES))
    jobs = {f"{name} {n}": tagging(binary, path, n) for name, binary in given.binaries.items() for n in (1, 2)}
    usages = compare(jobs, given.rounds)
    pairs = {name: (usages[f"{name} 1"], usages[f"{name} 2"]) for name in given.binaries}
    rows = [(name, one.wall, one.wall / two.wall, one.peak_mb, two.peak_mb) for name, (one, two) in pairs.items()]
    print_table([f"{COPIES} times the text", "seconds", "times as fast on two threads", "peak MB", "on two"], rows)


def sentence(given: Arguments, scratch: Path) -> None:
    path = write(scratch / "sentence.txt", "I can can the can.\n")
    rules = write(scratch / "fix.votes", "([TAG=DT] [TAG=MD]; -500)\n({LOWER=the} [TAG=NN]; 50)\n")
    commands: dict[str, Command] = {"tag": ["tag"], "tag -r": ["tag", "-r", rules], "explain": ["explain"]}
    rows = []
    for title, command in commands.items():
        jobs = {name: process([binary, *command], path) for name, binary in given.binaries.items()}
        rows.append((f"`{title}`", *(usage.wall * 1000 for usage in compare(jobs, given.rounds).values())))
    print_table(["one sentence, ms", *given.binaries], rows)
    nltk = compare({"nltk": process([sys.executable, "-c", "import nltk"])}, given.rounds)["nltk"]
    print(f"`import nltk` takes {nltk.wall * 1000:.0f} ms\n")


def main() -> None:
    parts = {part.__name__: part for part in (text, long, sentence)}
    given = arguments(__doc__, parts, rounds=7)
    with tempfile.TemporaryDirectory() as scratch:
        for name in given.parts:
            parts[name](given, Path(scratch))


if __name__ == "__main__":
    main()
