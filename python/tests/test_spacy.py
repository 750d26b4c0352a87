import pickle
import subprocess
import sys

import pytest
import spacy


def analyses(doc):
    return [(token.text, token.tag_, token.pos_, token.lemma_) for token in doc]


def test_spacy_finds_the_component_without_an_import():
    program = "import spacy; nlp = spacy.blank('en'); nlp.add_pipe('votetag'); print(nlp('Two dogs')[1].lemma_)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "dog\n"


def test_every_token_is_analysed_and_the_pipeline_can_be_saved(tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("votetag")
    text = "The children were sleeping.\n\nWe  left."
    doc = nlp(text)
    assert analyses(doc)[1:3] == [("children", "NNS", "NOUN", "child"), ("were", "VBD", "AUX", "be")]
    assert analyses(doc)[-3:-1] == [(" ", "_SP", "SPACE", " "), ("left", "VBD", "VERB", "leave")]
    assert doc[1].morph.to_dict() == {"Number": "Plur"}
    assert [len(doc) for doc in nlp.pipe(["", " "])] == [0, 1]
    nlp.to_disk(tmp_path)
    for again in [spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))]:
        assert analyses(again(text)) == analyses(doc)


def test_a_model_of_one_column_fills_only_the_tag_and_keeps_to_spacys_sentences(model):
    nlp = spacy.blank("de")
    with pytest.raises(ValueError, match="for English"):
        nlp.add_pipe("votetag")
    nlp.add_pipe("sentencizer", config={"punct_chars": ["the"]})
    nlp.add_pipe("votetag", config={"model": str(model)})
    assert analyses(nlp("the can")) == [("the", "DT", "", ""), ("can", "MD", "", "")]
