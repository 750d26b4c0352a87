#!/usr/bin/env python3
"""Adds to a trained lexicon.tsv the readings that English has and the corpora lack: readings.py NLTK_DATA < in > out

A rule can only choose a reading that is offered. Most of those here have low votes, and win where a rule insists.
"""

import sys
from collections import defaultdict
from pathlib import Path

# A verb that is so unlikely is not worth more readings.
LEAST_VOTE = -300
# How much less likely an added reading is than the one that it follows from.
PENALTY = 100
# For a verb that only WordNet knows.
UNSEEN_VERB = ["-400", "0"]


def main() -> None:
    lexicon: defaultdict[str, dict[str, list[str]]] = defaultdict(dict)
    written = Path(__file__).with_suffix(".tsv").read_text(encoding="utf-8")
    for line in (sys.stdin.read() + written).split("\n")[:-1]:
        form, tag, *numbers = line.split("\t")
        lexicon[form][tag] = numbers

    index = (Path(sys.argv[1]) / "corpora/wordnet/index.verb").read_text(encoding="utf-8")
    verbs = {line.partition(" ")[0] for line in index.splitlines()}

    def follow(readings: dict[str, list[str]], tag: str, source: list[str] | None) -> None:
        if source and int(source[0]) >= LEAST_VOTE:
            readings.setdefault(tag, [str(int(source[0]) - PENALTY), "0"])

    for form, readings in lexicon.items():
        # Any verb can start an imperative or stand in a headline, and so have a capital.
        if form.istitle() and "NN" in readings:
            follow(readings, "VB", lexicon.get(form.lower(), {}).get("VB"))
            if form.lower() in verbs:
                readings.setdefault("VB", UNSEEN_VERB)
        # Every verb but "be" has its bare form as its present tense.
        if form.lower() != "be":
            follow(readings, "VBP", readings.get("VB"))
    for form, readings in sorted(lexicon.items()):
        for tag, numbers in sorted(readings.items(), key=lambda reading: -int(reading[1][0])):
            print(form, tag, *numbers, sep="\t")


if __name__ == "__main__":
    main()
