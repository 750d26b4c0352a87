#!/usr/bin/env python3
"""How well raw text is cut into words and sentences, by UD's own scorer and validator.

accuracy  F1 on dev: the built-in rules on English, and what is learned from each other treebank's train
speed     the cost of cutting: CPU time on raw text, against the same words as tokens
"""

import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

from corpora import raw_text
from measure import (
    OURS,
    Arguments,
    Command,
    compare,
    output,
    print_table,
    process,
    run,
    run_checks,
    shared,
    write,
)
from scorers import official_ud

# The treebank, whether a model is trained on it, and the goals for words and sentences.
CORPORA = [("ewt", False, 99.1, 86.7), ("gum", False, 99.7, 93.7), ("sequoia", True, 99.0, 88), ("imst", True, 97, 94)]
MEASURES = ["Tokens", "Words", "Sentences"]


def model_options(binary: Path, corpus: str, is_trained: bool, scratch: Path) -> Command:
    """The tagger does not bear on the cutting, so it is trained the quickest way."""
    if not is_trained:
        return []
    train, model = shared(f"data/{corpus}/train.conllu"), scratch / "model.vtm"
    with tempfile.TemporaryDirectory() as folder:
        output([binary, "train", train, "--column", "upos", "--method", "kgram", "-o", folder])
        output([binary, "compile", folder, "-o", model])
    return ["-m", model]


def faults(conllu: str, scratch: Path) -> str:
    """What UD's validator says at level 2, if anything, once each sentence has some tree and each word a UPOS."""
    lines = []
    for fields in (line.split("\t") for line in conllu.split("\n")):
        if fields[0].isdigit():
            fields[3] = fields[3].replace("_", "X")
            fields[6:8] = ["0", "root"] if fields[0] == "1" else ["1", "dep"]
        lines.append("\t".join(fields))
    command = ["udvalidate", "--lang", "ud", "--level", "2", str(write(scratch / "out.conllu", "\n".join(lines)))]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done.stdout + done.stderr if done.returncode else ""


def accuracy(given: Arguments, scratch: Path) -> Iterable[str]:
    rows = []
    for corpus, is_trained, words, sentences in CORPORA:
        gold = shared(f"data/{corpus}/dev.conllu")
        text = write(scratch / "dev.txt", raw_text(gold))
        for name, binary in given.binaries.items():
            model = model_options(binary, corpus, is_trained, scratch)
            conllu = output([binary, "tag", *model, "--from", "text", "--to", "conllu", text])
            scores = official_ud(gold, conllu)
            rows.append((corpus, name, *(scores[measure] for measure in MEASURES)))
            if name == OURS and (scores["Words"] < words or scores["Sentences"] < sentences):
                yield f"{corpus} is under {words} for words or {sentences} for sentences"
            if name == OURS and (found := faults(conllu, scratch)):
                yield f"{corpus}: {found}"
    print_table(["dev", "system", *MEASURES], rows)


def speed(given: Arguments, scratch: Path) -> Iterable[str]:
    rows = []
    for corpus, is_trained in ("ewt", False), ("sequoia", True):
        text = write(scratch / "train.txt", raw_text(shared(f"data/{corpus}/train.conllu")))
        for name, binary in given.binaries.items():
            tag = [binary, "tag", *model_options(binary, corpus, is_trained, scratch), "--threads", "1"]
            run([*tag, "--from", "text", "--to", "tokens", text], stdout=(tokens := scratch / "tokens.txt"))
            jobs = {
                "text": process([*tag, "--from", "text", text]),
                "tokens": process([*tag, "--from", "tokens", tokens]),
            }
            count, usages = len(tokens.read_text(encoding="utf-8").split()), compare(jobs, given.rounds)
            rows.append((corpus, name, *(usage.cpu / count * 1e6 for usage in usages.values())))
    print_table(["µs a word", "system", "from raw text", "from tokens"], rows)
    return []


def main() -> None:
    parts = {part.__name__: part for part in (accuracy, speed)}
    run_checks(__doc__, parts, rounds=7)


if __name__ == "__main__":
    main()
