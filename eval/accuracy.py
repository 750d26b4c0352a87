#!/usr/bin/env python3
"""Accuracy on the development sets, with gold tokens. Every system gets bare words, and one scorer marks them all.

built-in  the English model, beside spaCy and CRFsuite; also on text in one case
trained   `votetag train` with default options, beside a peer that learned from the same corpus
"""

import json
from collections.abc import Callable, Iterator
from pathlib import Path

from corpora import forms, label, parse_conllu, read_tagged, to_conllu
from measure import OURS, Arguments, output, print_table, run, run_checks, shared, write
from peers.crfsuite import Crfsuite
from peers.spacy import Spacy
from peers.udpipe import Udpipe
from scorers import accuracy

Tagger = Callable[[list[list[str]]], list[list[str]]]

# The corpus, what is done to its words, and the goal.
ENGLISH: dict[str, tuple[str, Callable[[str], str], float]] = {
    "EWT": ("ewt", str, 96.0),
    "GUM": ("gum", str, 96.2),
    "GUM, lower case": ("gum", str.lower, 94.0),
    "GUM, capitals": ("gum", str.upper, 93.5),
}
# The files' extension, the column, and the goal.
CORPORA = {
    "wsj": ("txt", "xpos", 96.6),
    "ewt": ("conllu", "xpos", 94.8),
    "imst": ("conllu", "upos+feats", 84.0),
    "twittirish": ("conllu", "misc:Lang", 92.6),
}


def votetag_tagger(binary: Path, scratch: Path, column: str = "xpos", *options: str | Path) -> Tagger:
    def tag(sentences: list[list[str]]) -> list[list[str]]:
        words = write(scratch / "words.conllu", to_conllu(sentences))
        tagged = parse_conllu(output([binary, "tag", "--column", column, *options, words]))
        return [[label(word, column) for word in block.words] for block in tagged]

    return tag


def built_in(given: Arguments, scratch: Path) -> Iterator[str]:
    taggers = {name: votetag_tagger(binary, scratch) for name, binary in given.binaries.items()}
    taggers[Spacy.NAME] = Spacy().tag
    taggers[f"{Crfsuite.NAME}, trained on EWT"] = Crfsuite(shared("data/ewt/train.conllu")).tag
    scores: dict[str, list[float]] = {name: [] for name in taggers}
    for title, (corpus, recase, goal) in ENGLISH.items():
        gold = read_tagged(shared(f"data/{corpus}/dev.conllu"))
        words = [list(map(recase, sentence)) for sentence in forms(gold)]
        for name, tag in taggers.items():
            scores[name].append(accuracy(gold, tag(words)))
        if scores[OURS][-1] < goal:
            yield f"the built-in model is under {goal} on {title}"
    print_table(["XPOS", *ENGLISH], [(name, *row) for name, row in scores.items()])


def peer(train: Path, column: str) -> tuple[str, Tagger, float]:
    """Its name, its tagger, and the CPU seconds of its training. A CRF is too slow to train on whole analyses."""
    if column != "upos+feats":
        crf = Crfsuite(train, column)
        return crf.NAME, crf.tag, crf.train_seconds
    udpipe = Udpipe(train)

    def tag(sentences: list[list[str]]) -> list[list[str]]:
        return [[label(word, column) for word in block.words] for block in udpipe.analyse(sentences)]

    return udpipe.NAME, tag, udpipe.train_seconds


def trained(given: Arguments, scratch: Path) -> Iterator[str]:
    rows = []
    for corpus, (extension, column, goal) in CORPORA.items():
        train, dev = (shared(f"data/{corpus}/{split}.{extension}") for split in ("train", "dev"))
        gold = read_tagged(dev, column)
        peer_name, peer_tag, peer_seconds = peer(train, column)
        for name, binary in given.binaries.items():
            model = scratch / f"{name}-{corpus}"
            usage = run([binary, "train", train, "--column", column, "-o", model])
            score = accuracy(gold, votetag_tagger(binary, scratch, column, "-m", model)(forms(gold)))
            rows.append((corpus, column, name, score, usage.cpu, peer_seconds / usage.cpu, str(round(usage.peak_mb))))
            if name == OURS and score < goal:
                yield f"{corpus} is under {goal}"
            own_score = json.loads(output([binary, "eval", dev, "-m", model, "--json"]))["accuracy"]
            if abs(own_score - score) > 0.02:
                yield f"{name} eval gives {own_score:.2f} on {corpus}, and this scorer {score:.2f}"
        rows.append((corpus, column, peer_name, accuracy(gold, peer_tag(forms(gold))), peer_seconds, 1.0, ""))
    print_table(["corpus", "column", "system", "accuracy", "training, CPU s", "times as fast", "peak MB"], rows)


def main() -> None:
    parts = {"built-in": built_in, "trained": trained}
    run_checks(__doc__, parts)


if __name__ == "__main__":
    main()
