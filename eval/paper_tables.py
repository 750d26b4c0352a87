#!/usr/bin/env python3
"""Tables 1 and 2 of Oflazer and Tür (1998) on the Penn Treebank sample."""

import itertools
import json
import sys
import tempfile
from pathlib import Path

from measure import CHECKOUT, arguments, output, print_table, shared

WRITTEN = CHECKOUT / "constraints/written.votes"
# Closed-vocabulary accuracy on dev, from an independent script.
EXPECTED = {
    "2:0,3:0": 96.63,
    "2:200,3:0": 96.85,
    "2:0,3:200": 97.23,
    "2:200,3:200": 97.05,
    "2:all": 97.60,
    "3:all": 97.05,
}
TOLERANCE = 0.3
COLUMNS = ["closed: train", "closed: dev", "open: train", "open: dev"]


def scores(votetag: Path, top: str, written: bool) -> tuple[int, list[float]]:
    """The number of k-grams, and the accuracies in the order of COLUMNS."""
    train, dev = shared("data/wsj/train.txt"), shared("data/wsj/dev.txt")
    accuracies = []
    for vocabulary in ["--lexicon-from", str(dev)], []:
        with tempfile.TemporaryDirectory() as folder:
            rules = ["-r", str(WRITTEN)] if written else []
            output([votetag, "train", train, "--method", "kgram", "--top", top, *vocabulary, *rules, "-o", folder])
            count = sum(line.startswith("(") for line in Path(folder, "trained.votes").read_text().splitlines())
            for gold in train, dev:
                accuracies.append(json.loads(output([votetag, "eval", gold, "-m", folder, "--json"]))["accuracy"])
    if not written and top in EXPECTED and abs(accuracies[1] - EXPECTED[top]) > TOLERANCE:
        sys.exit(f"--top {top} scores {accuracies[1]:.2f}, not {EXPECTED[top]}")
    return count, accuracies


def tables(votetag: Path) -> None:
    by_length = {length: scores(votetag, f"{length}:all", False) for length in range(2, 6)}
    print_table(["k", "k-grams", *COLUMNS], [(k, count, *row) for k, (count, row) in by_length.items()])
    sets = {}
    for written, trigrams, bigrams in itertools.product([False, True], repeat=3):
        name = "1" + "+2" * bigrams + "+3" * trigrams + "+4" * written
        sets[name] = scores(votetag, f"2:{200 * bigrams},3:{200 * trigrams}", written)[1]
    print("1: lexical votes, 2: 200 bigrams, 3: 200 trigrams, 4: the written rules")
    print_table(["constraints", *COLUMNS], [(name, *row) for name, row in sets.items()])
    for name, row in sets.items():
        if name.endswith("+4") and any(row[dev] <= sets[name[:-2]][dev] for dev in (1, 3)):
            sys.exit(f"the written rules add nothing to {name[:-2]}")


def main() -> None:
    for name, binary in arguments(__doc__).binaries.items():
        print(f"{name}\n")
        tables(binary)


if __name__ == "__main__":
    main()
