#!/usr/bin/env python3
"""The Python package beside NLTK's perceptron tagger, in one process and on one thread: python_speed.py

Both have been trained on the same treebank, and tag the same text once through the same calls. Ours starts cold.
"""

import random
import sys
import time
from collections.abc import Callable

import votetag
from nltk.tag import PerceptronTagger

from corpora import read_tagged, read_tokens
from measure import print_table, shared

LEAST_RATIO = 50

Sentences = list[list[str]]


def speed(tag: Callable[[Sentences], list[list[tuple[str, str]]]], sentences: Sentences) -> int:
    started = time.process_time()
    tagged = tag(sentences)
    seconds = time.process_time() - started
    assert [[word for word, _ in sentence] for sentence in tagged] == sentences
    return round(sum(map(len, sentences)) / seconds)


def main() -> None:
    sentences = read_tokens(shared("data/conll2000/tokens.txt"))
    random.seed(0)
    peer = PerceptronTagger(load=False)
    # Only its speed matters here, so it gets one pass of training and not five.
    peer.train(read_tagged(shared("data/ewt/train.conllu")), nr_iter=1)
    theirs = speed(peer.tag_sents, sentences)
    del peer
    tagger = votetag.Tagger()
    ours = {
        "votetag, tag_sents": speed(votetag.Tagger().tag_sents, sentences),
        "votetag, tag": speed(lambda sentences: list(map(tagger.tag, sentences)), sentences),
    }
    rows = [(name, value, value / theirs) for name, value in {"NLTK perceptron": theirs, **ours}.items()]
    print_table(["tagger", "tokens per CPU second", "times NLTK"], rows)
    if min(ours.values()) < LEAST_RATIO * theirs:
        sys.exit(f"the goal is {LEAST_RATIO} times NLTK")


if __name__ == "__main__":
    main()
