#!/usr/bin/env python3
"""Whether a job costs in line with its size: CPU time and peak memory on one thread, start-up included.

record    one long JSON record, beside the same words as raw text
patterns  thousands of rules with regular expressions, on one sentence
gaps      a rule with two gaps, on one sentence of ambiguous words
tokens    cutting raw text with `--to tokens`, beside tagging it
"""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import CHECKOUT, Command, arguments, compare, print_table, process, write

# What each job is called, and its arguments for `votetag tag`.
Jobs = Iterator[tuple[str, Command]]


def prose(size: int) -> str:
    """The example corpus's words, repeated to about so many bytes."""
    tokens = (CHECKOUT / "examples/sample.txt").read_text(encoding="utf-8").split()
    text = " ".join(token.rpartition("/")[0] for token in tokens).replace(" .", ".").replace(" ,", ",") + " "
    return text * (size // len(text))


def record(scratch: Path) -> Jobs:
    text = prose(900_000)
    yield "900 KB as raw text", [write(scratch / "text", text), "--to", "jsonl"]
    yield "900 KB as one JSON record", [write(scratch / "record", json.dumps({"text": text}) + "\n")]


def patterns(scratch: Path) -> Jobs:
    sentence = write(scratch / "sentence", "We go.\n")
    for count in (1000, 3000, 9000):
        rules = "".join(f"([LEX=/^a{number}.*b$/, TAG=NN]; 1)\n" for number in range(count))
        yield f"{count:,} regular expressions", [sentence, "-r", write(scratch / f"{count}.votes", rules)]


def gaps(scratch: Path) -> Jobs:
    rule = write(scratch / "gaps.votes", "([TAG=NN] []* [TAG=VB] []* [TAG=NN]; 1)\n")
    for count in (20, 40, 80):
        yield f"two gaps, {count} words", [write(scratch / f"{count}.txt", "book " * count + "\n"), "-r", rule]


def tokens(scratch: Path) -> Jobs:
    text = write(scratch / "long", prose(10_000_000))
    yield "10 MB, tagged", [text]
    yield "10 MB, `--to tokens`", [text, "--to", "tokens"]


def main() -> None:
    parts = {"record": record, "patterns": patterns, "gaps": gaps, "tokens": tokens}
    given = arguments(__doc__, parts, rounds=3)
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for part in given.parts:
            for job, options in parts[part](Path(scratch)):
                jobs = {name: process([it, "tag", "--threads", "1", *options]) for name, it in given.binaries.items()}
                usages = compare(jobs, given.rounds)
                rows += [(job, name, usage.cpu, round(usage.peak_mb)) for name, usage in usages.items()]
    print_table(("job", "binary", "CPU seconds", "peak MB"), rows)


if __name__ == "__main__":
    main()
