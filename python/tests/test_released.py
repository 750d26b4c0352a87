"""Calls everything that release 0.1.0 had, as its users may have. Add to this file, and change nothing in it."""

import inspect

import pytest
import votetag

WORDS, TAGGED = ["the", "can"], [("the", "DT"), ("can", "NN")]
STREAM = "^the/the<DT>$ ^can/can<MD>/can<NN>$"
GRAMMAR = "SECTION\nREMOVE (NN) IF (-1 (DT)) ;"


def test_names_and_defaults():
    assert {"Error", "Grammar", "Tagger", "__version__", "train"} <= set(votetag.__all__)
    assert issubclass(votetag.Error, ValueError)
    common = {"rules": None, "grammar": None, "hybrid": None}
    for function, defaults in [
        (votetag.Tagger, {"model": None, **common}),
        (votetag.train, {"method": "learned", "column": "xpos", "readings": None, **common}),
    ]:
        parameters = inspect.signature(function).parameters
        assert {name: parameters[name].default for name in defaults} == defaults


def test_a_tagger(model, tmp_path):
    tagger = votetag.Tagger(model=model, rules=[], grammar=False, hybrid=None)
    assert tagger.hybrid is None
    assert tagger.tag(tokens=WORDS) == TAGGED
    assert tagger.tag_sents(sentences=[WORDS]) == tagger.tag_text(text="the can") == [TAGGED]
    assert tagger.tag_stream(stream=STREAM, format="apertium") == "^the/the<DT>$ ^can/can<NN>$"
    explanation = tagger.explain(tokens=WORDS)
    token = explanation["tokens"][2]
    assert (explanation["score"], token["form"], token["margin"]) == (477, "can", 80)
    reading = token["readings"][0]
    assert [reading[key] for key in ["reading", "behind", "lexical", "total"]] == ["NN", 0, 1, 89]
    assert {"file", "line", "rule", "vote"} <= set(reading["votes"][0])
    tagger.save(path=tmp_path / "saved")
    # This is the call that a pickle of that release makes.
    assert votetag.Tagger._unpickle((tmp_path / "saved").read_bytes(), None, None).tag(WORDS) == TAGGED


def test_a_grammar_and_training(model, tmp_path):
    path, corpus = tmp_path / "grammar.cg3", tmp_path / "corpus.txt"
    path.write_text(GRAMMAR)
    corpus.write_text("the/DT can/NN\nwe/PRP can/MD\n" * 10)
    for grammar in [votetag.Grammar(path=path), votetag.Grammar.parse(source=GRAMMAR)]:
        assert grammar.apply(stream=STREAM, format="apertium") == "^the/the<DT>$ ^can/can<MD>$"
        assert votetag.Tagger(model, grammar=grammar, hybrid="cg-first").tag(WORDS)[1] == ("can", "MD")
    options = {"method": "kgram", "column": "xpos", "rules": None, "readings": None, "hybrid": "votes-first"}
    trained = votetag.train(corpora=[corpus], folder=tmp_path / "trained", grammar=path, **options)
    assert trained.hybrid == votetag.Tagger(tmp_path / "trained").hybrid == "votes-first"
    with pytest.raises(votetag.Error):
        votetag.Tagger(model, hybrid="soft")
