"""The spaCy pipeline component `votetag`. spaCy finds it by itself, once this package is installed.

nlp = spacy.blank("en")
nlp.add_pipe("votetag")
"""

from collections.abc import Iterator

from spacy.language import Language
from spacy.parts_of_speech import IDS as SPACY_POS
from spacy.tokens import Doc, MorphAnalysis, Token

from ._native import Tagger, Word


class Component:
    """Sets `tag_`, `pos_`, `lemma_` and `morph` on spaCy's own tokens, as far as the model has them."""

    def __init__(self, tagger: Tagger, overwrite: bool = True) -> None:
        self.tagger = tagger
        self.overwrite = overwrite

    def __call__(self, doc: Doc) -> Doc:
        for tokens in self._sentences(doc):
            for token, word in zip(tokens, self.tagger.analyse([token.text for token in tokens]), strict=True):
                self._annotate(token, word)
        for token in doc:
            # As spaCy's own pipelines do.
            if token.is_space and (self.overwrite or not token.tag_):
                token.tag_, token.pos_, token.lemma_ = "_SP", "SPACE", token.text
        return doc

    def _sentences(self, doc: Doc) -> Iterator[list[Token]]:
        """The tokens of each sentence, without blanks. If no component has found the sentences, the model does."""
        if doc.has_annotation("SENT_START"):
            starts = {sentence.start_char for sentence in doc.sents}
        else:
            starts = {words[0].start or 0 for words in self.tagger.analyse_text(doc.text)}
        sentence: list[Token] = []
        for token in doc:
            if token.idx in starts and sentence:
                yield sentence
                sentence = []
            if not token.is_space:
                sentence.append(token)
        yield sentence

    def _annotate(self, token: Token, word: Word) -> None:
        if self.overwrite or not token.tag_:
            token.tag_ = word.xpos or word.tag
        # spaCy refuses a part of speech that is not a universal one.
        if word.upos and word.upos in SPACY_POS and (self.overwrite or not token.pos_):
            token.pos_ = word.upos
        if word.lemma is not None and (self.overwrite or not token.lemma_):
            token.lemma_ = word.lemma
        if word.feats is not None and (self.overwrite or not token.has_morph()):
            token.morph = MorphAnalysis(token.vocab, word.feats)


@Language.factory(
    "votetag",
    assigns=["token.tag", "token.pos", "token.lemma", "token.morph"],
    default_config={"model": None, "rules": [], "overwrite": True},
)
def make_component(nlp: Language, name: str, model: str | None, rules: list[str], overwrite: bool) -> Component:
    """`model` is a model folder or compiled file, and `rules` are further `.votes` files."""
    if model is None and nlp.lang not in ("en", "xx", "mul", None):
        raise ValueError(
            f"votetag's built-in model is for English; give one for `{nlp.lang}` in config={{'model': ...}}"
        )
    return Component(Tagger(model, rules=rules), overwrite)
