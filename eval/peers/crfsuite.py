"""A linear-chain CRF with the usual features of a tagger, trained by L-BFGS (`pip install python-crfsuite`)."""

from __future__ import annotations

import itertools
from pathlib import Path

from corpora import forms, read_tagged
from measure import Job, call
from peers.cache import trained

PARAMETERS = {"c1": 0.05, "c2": 0.05, "max_iterations": 100}

# A feature joins one or two views of the words at these offsets.
TEMPLATES = [
    [("form", 0)],
    *([("lower", offset)] for offset in range(-2, 3)),
    *([("shape", offset)] for offset in range(-1, 2)),
    *([(f"prefix{length}", 0)] for length in range(1, 5)),
    *([(f"suffix{length}", 0)] for length in range(1, 6)),
    *([("suffix3", offset)] for offset in (-1, 1)),
    *([("lower", offset), ("lower", offset + 1)] for offset in (-1, 0)),
]


def _shape(word: str) -> str:
    """`Aaa-00` for `Covid-2019`: a run of one kind of character is cut to two."""
    kinds = ("0" if c.isdigit() else "A" if c.isupper() else "a" if c.islower() else c for c in word)
    return "".join(kind * min(2, len(list(run))) for kind, run in itertools.groupby(kinds))


def _views(word: str) -> dict[str, str]:
    lower = word.lower()
    views = {"form": word, "lower": lower, "shape": _shape(word)}
    for length in range(1, 6):
        views[f"prefix{length}"], views[f"suffix{length}"] = lower[:length], lower[-length:]
    return views


def _features(words: list[str]) -> list[list[str]]:
    views = dict(enumerate(map(_views, words)))

    def value(at: int, template: list[tuple[str, int]]) -> str:
        return " ".join(views[at + offset][view] if at + offset in views else "<edge>" for view, offset in template)

    return [["bias", *(f"{number}={value(at, each)}" for number, each in enumerate(TEMPLATES))] for at in views]


class Crfsuite:
    """The model of one corpus and column. With a thousand tags it would train for days; use UDPipe there."""

    NAME = "CRFsuite"

    def __init__(self, corpus: Path, column: str = "xpos") -> None:
        import pycrfsuite

        def train(model: Path) -> None:
            trainer, sentences = pycrfsuite.Trainer("lbfgs", PARAMETERS, verbose=False), read_tagged(corpus, column)
            for words, sentence in zip(forms(sentences), sentences, strict=True):
                trainer.append(_features(words), [tag for _, tag in sentence])
            trainer.train(str(model))

        model = trained("python-crfsuite", corpus, (column, PARAMETERS, TEMPLATES), train)
        self.train_seconds = model.seconds
        self._tagger = pycrfsuite.Tagger()
        self._tagger.open(str(model.path))

    def tag(self, sentences: list[list[str]]) -> list[list[str]]:
        return [self._tagger.tag(_features(words)) for words in sentences]

    def tagging(self, sentences: list[list[str]]) -> Job:
        """Times its tagging alone. The features are made beforehand, since it is Python that is slow at that."""
        import pycrfsuite

        items = [pycrfsuite.ItemSequence(_features(words)) for words in sentences]
        return call(lambda: [self._tagger.tag(item) for item in items])
