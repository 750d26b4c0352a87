"""spaCy's smallest English pipeline (`pip install spacy`, then `python -m spacy download en_core_web_sm`).

It comes trained, on OntoNotes, whose tags and tokens are nearly those of EWT and GUM.
"""

from __future__ import annotations

from measure import Job, call


class Spacy:
    """Without its entities. The parser, which also finds the sentences, is left out unless it is asked for."""

    NAME = "spaCy en_core_web_sm"

    def __init__(self, parser: bool = False) -> None:
        import spacy

        self._nlp = spacy.load("en_core_web_sm", exclude=["ner"] if parser else ["ner", "parser"])

    def tag(self, sentences: list[list[str]]) -> list[list[str]]:
        """Penn tags for gold tokens."""
        from spacy.tokens import Doc

        docs = self._nlp.pipe(Doc(self._nlp.vocab, words) for words in sentences)
        return [[token.tag_ for token in doc] for doc in docs]

    def conllu(self, text: str) -> str:
        """The analysis of raw text, a paragraph at a time. It needs the parser."""
        lines = []
        for sentence in (sentence for doc in self._nlp.pipe(text.split("\n\n")) for sentence in doc.sents):
            words = [token for token in sentence if not token.is_space]
            for at, word in enumerate(words, 1):
                fields = [str(at), word.text, word.lemma_, word.pos_, word.tag_, str(word.morph) or "_"]
                lines.append("\t".join(fields + ["_"] * 4))
            lines += [""] if words else []
        return "\n".join(lines) + "\n"

    def tagging(self, text: str) -> Job:
        """Times it from raw text to tags and lemmas, with the model loaded and nothing printed."""
        paragraphs = text.split("\n\n")
        return call(lambda: sum(map(len, self._nlp.pipe(paragraphs))))
