#!/usr/bin/env python3
"""Lemmas, tags and features together, beside UDPipe 1 and spaCy.

english   the built-in model, from raw text, by UD's official scorer
trained   `train --column all`: Sequoia from raw text, both treebanks with gold tokens, and the time to train
speed     raw text to full CoNLL-U on one thread, on text that does not repeat
"""

import json
from collections.abc import Iterator
from pathlib import Path

from corpora import forms, parse_conllu, raw_text, read_conllu, read_tagged, to_conllu
from measure import OURS, Arguments, compare, output, print_table, process, run, run_checks, shared, write
from peers.spacy import Spacy
from peers.udpipe import Udpipe
from scorers import column_accuracy, official_ud

MEASURES = ("Words", "Sentences", "UPOS", "XPOS", "UFeats", "Lemmas")
COLUMNS = ("upos", "upos+feats", "lemma")
RAW_GOALS = {
    "ewt": {"Words": 99.1, "Sentences": 86.7, "UPOS": 95.3, "XPOS": 95.1, "UFeats": 95.4, "Lemmas": 96.6},
    "gum": {"Words": 99.7, "Sentences": 93.7, "UPOS": 95.6, "XPOS": 95.9, "Lemmas": 97.2},
    "sequoia": {"Words": 99.0, "Sentences": 88.0, "UPOS": 96.6, "UFeats": 95.4, "Lemmas": 96.8},
}
IMST_GOALS = {"upos": 91.0, "upos+feats": 84.29, "lemma": 88.0}
TAGGING_GOAL, TRAINING_GOAL, MOST_MB = 50, 5, 150


def from_raw(given: Arguments, scratch: Path, corpus: str, *options: str | Path) -> Iterator[str]:
    """Prints the official figures, and checks that `eval --raw` gives the same."""
    gold = shared(f"data/{corpus}/dev.conllu")
    text = write(scratch / "text.txt", raw_text(gold))
    tagged = output([given.votetag, "tag", "--from", "text", "--to", "conllu", *options, text])
    scores = {OURS: official_ud(gold, tagged)}
    if not options:
        scores[Spacy.NAME] = official_ud(gold, Spacy(parser=True).conllu(raw_text(gold)))
    rows = [(name, *(own[measure] for measure in MEASURES)) for name, own in scores.items()]
    print_table([f"{corpus}, raw text", *MEASURES], rows)
    for measure, goal in RAW_GOALS[corpus].items():
        if scores[OURS][measure] < goal:
            yield f"{corpus}: {measure} is under {goal}"
    for score in json.loads(output([given.votetag, "eval", gold, "--raw", "--json", *options]))["columns"]:
        if abs(score["f"] - scores[OURS][score["column"]]) > 0.005:
            yield f"{corpus}: eval --raw gives {score['f']:.2f} for {score['column']}, unlike the official scorer"


def english(given: Arguments, scratch: Path) -> Iterator[str]:
    for corpus in ("ewt", "gum"):
        yield from from_raw(given, scratch, corpus)


def trained(given: Arguments, scratch: Path) -> Iterator[str]:
    rows = []
    for corpus in ("sequoia", "imst"):
        train, dev = (shared(f"data/{corpus}/{split}.conllu") for split in ("train", "dev"))
        gold, words, model = read_conllu(dev), forms(read_tagged(dev)), scratch / corpus
        seconds, udpipe = run([given.votetag, "train", train, "--column", "all", "-o", model]).cpu, Udpipe(train)
        bare = write(scratch / "words.conllu", to_conllu(words))
        tagged = parse_conllu(output([given.votetag, "tag", "-m", model, "--column", "all", bare]))
        ours = {column: column_accuracy(gold, tagged, column) for column in COLUMNS}
        analysed = udpipe.analyse(words)
        theirs = [column_accuracy(gold, analysed, column) for column in COLUMNS]
        rows.append((corpus, OURS, *ours.values(), seconds, udpipe.train_seconds / seconds))
        rows.append((corpus, udpipe.NAME, *theirs, udpipe.train_seconds, 1.0))
        if udpipe.train_seconds < TRAINING_GOAL * seconds:
            yield f"{corpus}: training is under {TRAINING_GOAL} times as fast as {udpipe.NAME}"
        if corpus == "imst":
            yield from (f"imst: {column} is under {goal}" for column, goal in IMST_GOALS.items() if ours[column] < goal)
        else:
            yield from from_raw(given, scratch, corpus, "-m", model)
    print_table(["gold tokens", "system", *COLUMNS, "training, CPU s", "times as fast"], rows)


def speed(given: Arguments, scratch: Path) -> Iterator[str]:
    """Our time is the whole process's. The peers have their models loaded, and UDPipe is given the tokens too."""
    french = shared("data/sequoia/train.conllu")
    run([given.votetag, "train", french, "--column", "all", "-o", scratch / "french"])
    run([given.votetag, "compile", scratch / "french", "-o", scratch / "french.vtm"])
    news = shared("data/conll2000/tokens.txt").read_text(encoding="utf-8").replace("\n", "\n\n")
    treebank = [french, shared("data/sequoia/dev.conllu")]
    french_words = [words for part in treebank for words in forms(read_tagged(part))]
    rows = []
    for corpus, text, options, peer, job in [
        ("conll2000", news, [], Spacy.NAME, Spacy().tagging(news)),
        (
            "sequoia",
            "\n".join(map(raw_text, treebank)),
            ["-m", str(scratch / "french.vtm")],
            Udpipe.NAME,
            Udpipe(french).tagging(french_words),
        ),
    ]:
        flags = ["tag", "--threads", "1", "--from", "text", "--to", "conllu", *options]
        command: list[str | Path] = [given.votetag, *flags, write(scratch / "text.txt", text)]
        words = sum(len(block.words) for block in parse_conllu(output(command)))
        ours, theirs = compare({OURS: process(command), peer: job}, given.rounds).values()
        rows.append((corpus, words, round(words / ours.cpu), round(ours.peak_mb), peer, theirs.cpu / ours.cpu))
        if theirs.cpu < TAGGING_GOAL * ours.cpu or ours.peak_mb > MOST_MB:
            yield f"{corpus}: under {TAGGING_GOAL} times as fast as {peer}, or over {MOST_MB} MB"
    print_table(["text", "words", "words a CPU second", "peak MB", "peer", "times as fast"], rows)


def main() -> None:
    parts = {"english": english, "trained": trained, "speed": speed}
    run_checks(__doc__, parts, rounds=2)


if __name__ == "__main__":
    main()
