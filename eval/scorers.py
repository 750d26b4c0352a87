"""Scores any system's output against gold. Nothing here calls votetag, so it is also a check on `votetag eval`.

As a program it scores an Apertium stream, and prints JSON: scorers.py ANALYSED GOLD OUTPUT
"""

from __future__ import annotations

import io
import json
import re
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from corpora import Block, Tagged, label


def accuracy(gold: list[Tagged], tags: list[list[str]]) -> float:
    """The percentage of tokens with the gold tag. Output of another length is an error."""
    pairs = [pair for sentence, own in zip(gold, tags, strict=True) for pair in zip(sentence, own, strict=True)]
    return 100 * sum(truth == tag for (_, truth), tag in pairs) / len(pairs)


def column_accuracy(gold: list[Block], system: list[Block], column: str) -> float:
    """The same for one column of CoNLL-U with gold tokens."""
    truth = [[(word["form"], label(word, column)) for word in block.words] for block in gold]
    return accuracy(truth, [[label(word, column) for word in block.words] for block in system])


def official_ud(gold: Path, conllu: str) -> dict[str, float]:
    """F1 in percent by UD's own scorer, under its names: Tokens, Sentences, Words, UPOS, XPOS, UFeats, Lemmas."""
    from udtools import udeval

    # The scorer refuses a sentence without a tree, so the first word is made the head of the others.
    lines = []
    for fields in (line.split("\t") for line in conllu.split("\n")):
        if fields[0].isdigit():
            fields[6:8] = ["0", "root"] if fields[0] == "1" else ["1", "dep"]
        lines.append("\t".join(fields))
    texts = gold.read_text(encoding="utf-8"), "\n".join(lines)
    scores = udeval.evaluate(*(udeval.load_conllu(io.StringIO(text), str(gold), {}) for text in texts))
    return {name: 100 * score.f1 for name, score in scores.items()}


_ESCAPE_OR_UNIT = re.compile(r"\\.|\^((?:[^\\$]|\\.)*)\$", re.DOTALL)
_PIECE = re.compile(r"(?:[^\\/]|\\.)+", re.DOTALL)
_MAPPING_TAG = re.compile(r"<@[^>]*>")


def apertium_readings(path: Path) -> list[list[str]]:
    """The readings of each `^form/reading/...$`, without what a grammar may change: their case and mapping tags."""
    units = filter(None, _ESCAPE_OR_UNIT.findall(path.read_text(encoding="utf-8")))
    return [_PIECE.findall(_MAPPING_TAG.sub("", unit).lower())[1:] for unit in units]


@dataclass(frozen=True)
class StreamScore:
    """Accuracy in percent: on all tokens, and on those whose gold reading the analyser offers."""

    all: float
    offered: float
    tokens: int
    offered_tokens: int


def stream_score(analysed: Path, gold: Path, system: Path) -> StreamScore:
    """Scores an Apertium stream with the tokens of `analysed`. Where several readings are left, the first counts."""
    tokens = list(zip(*map(apertium_readings, (analysed, gold, system)), strict=True))
    marks = [(truth[0] in offers, chosen[:1] == truth[:1]) for offers, truth, chosen in tokens]
    on_offered = [is_right for is_offered, is_right in marks if is_offered]
    on_all = 100 * sum(is_right for _, is_right in marks) / len(marks)
    return StreamScore(on_all, 100 * sum(on_offered) / len(on_offered), len(marks), len(on_offered))


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    print(json.dumps(asdict(stream_score(*map(Path, sys.argv[1:])))))
