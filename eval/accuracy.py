#!/usr/bin/env python3
"""Learned votes beside CRFsuite, with default options: accuracy.py VOTETAG [CORPUS...]"""

import json
import sys
import tempfile

from crfsuite import crfsuite
from measure import output, print_table, run, shared, votetag_binary

# The files' extension, our column, the peer's column, and the goal.
CORPORA = {
    "wsj": ("txt", "xpos", "xpos", 96.6),
    "ewt": ("conllu", "xpos", "xpos", 94.8),
    "imst": ("conllu", "upos+feats", "upos+feats", 80.5),
    "twittirish": ("conllu", "misc:Lang", "lang", 92.6),
}


def main() -> None:
    votetag, rows, missed = votetag_binary(), [], []
    for name in sys.argv[2:] or CORPORA:
        extension, column, peer_column, goal = CORPORA[name]
        train, dev = (shared(f"data/{name}/{split}.{extension}") for split in ("train", "dev"))
        with tempfile.TemporaryDirectory() as model:
            usage = run([votetag, "train", train, "--column", column, "-o", model])
            accuracy = json.loads(output([votetag, "eval", dev, "-m", model, "--json"]))["accuracy"]
        peer = crfsuite(train, dev, peer_column)
        ratio = peer.train_seconds / usage.cpu
        rows.append((name, column, accuracy, peer.accuracy, usage.cpu, peer.train_seconds, ratio, round(usage.peak_mb)))
        if accuracy < goal:
            missed.append(f"{name} is under {goal}")
    header = ["corpus", "column", "accuracy", "CRFsuite", "training, CPU s", "CRFsuite", "times faster", "peak MB"]
    print_table(header, rows)
    if missed:
        sys.exit("; ".join(missed))


if __name__ == "__main__":
    main()
