"""UDPipe 1's tagger and lemmatizer, without its tokenizer and parser (`pip install ufal.udpipe`)."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from corpora import Block, parse_conllu, to_conllu
from measure import Job, call
from peers.cache import trained

# Fewer passes than its default, so that our training is set against a quick one.
TAGGER_OPTIONS = "models=1;iterations=6"


def _check(error: Any) -> None:
    if error.occurred():
        sys.exit(f"UDPipe: {error.message}")


class Udpipe:
    """The model of one treebank."""

    NAME = "UDPipe 1"

    def __init__(self, corpus: Path) -> None:
        from ufal import udpipe

        def train(model: Path) -> None:
            reader, error = udpipe.InputFormat.newConlluInputFormat(), udpipe.ProcessingError()
            reader.setText(corpus.read_text(encoding="utf-8"))
            sentences, no_held_out = udpipe.Sentences(), udpipe.Sentences()
            while reader.nextSentence(sentence := udpipe.Sentence(), error):
                sentences.push_back(sentence)
            _check(error)
            made = udpipe.Trainer.train(
                "morphodita_parsito", sentences, no_held_out, "none", TAGGER_OPTIONS, "none", error
            )
            _check(error)
            model.write_bytes(made)

        model = trained("ufal.udpipe", corpus, TAGGER_OPTIONS, train)
        self.train_seconds = model.seconds
        # The pipeline only borrows the model.
        self._model = udpipe.Model.load(str(model.path))
        self._pipeline = udpipe.Pipeline(self._model, "conllu", udpipe.Pipeline.DEFAULT, udpipe.Pipeline.NONE, "conllu")

    def _process(self, conllu: str) -> str:
        from ufal import udpipe

        error = udpipe.ProcessingError()
        result: str = self._pipeline.process(conllu, error)
        _check(error)
        return result

    def analyse(self, sentences: list[list[str]]) -> list[Block]:
        return parse_conllu(self._process(to_conllu(sentences)))

    def tagging(self, sentences: list[list[str]]) -> Job:
        """Times it from tokens to full CoNLL-U, with the model loaded."""
        conllu = to_conllu(sentences)
        return call(lambda: self._process(conllu))
