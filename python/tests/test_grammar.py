import json
import os
import pickle
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
import votetag

WORDS = ["the", "can"]
# Against the model's votes, which make `can` a noun here.
NO_NOUN = "SECTION\nREMOVE (NN) IF (-1 (DT)) ;\n"


def tags(tagger):
    return [tag for _, tag in tagger.tag(WORDS)]


@pytest.fixture
def grammar(tmp_path):
    path = tmp_path / "grammar.cg3"
    path.write_text(NO_NOUN)
    return path


def test_a_grammar_gives_what_the_program_gives(command):
    folder = Path(os.environ["VOTETAG_SHARED"]).resolve() / "data/cg/eng"
    stream = "".join((folder / "input.apertium").read_text(encoding="utf-8").splitlines(keepends=True)[:100])
    expected = command("cg", "proc", folder / "grammar.cg3", text=stream)
    assert votetag.Grammar(folder / "grammar.cg3").apply(stream, "apertium") == expected != stream


def test_a_grammar_is_read_from_text_a_compiled_file_or_a_pickle(command, grammar, tmp_path):
    command("cg", "compile", grammar, "-o", tmp_path / "compiled")
    grammars = [votetag.Grammar.parse(NO_NOUN), votetag.Grammar(tmp_path / "compiled"), votetag.Grammar(grammar)]
    grammar.unlink()
    stream = '"<the>"\n\t"the" DT\n"<can>"\n\t"can" NN\n\t"can" MD\n'
    expected = stream.replace('\t"can" NN\n', "").strip()
    assert [each.apply(stream, "cg").strip() for each in grammars] == [expected] * 3
    with ProcessPoolExecutor(1) as pool:
        assert pool.submit(grammars[2].apply, stream, "cg").result().strip() == expected


def test_the_mode_decides_whether_votes_can_overrule_the_grammar(model, grammar):
    (model / "grammar.tsv").write_text("-5\t2\tREMOVE (NN) IF (-1 (DT)) ;\n")
    for given in [grammar, str(grammar), votetag.Grammar(grammar)]:
        assert tags(votetag.Tagger(model, grammar=given, hybrid="cg-first")) == ["DT", "MD"]
        assert tags(votetag.Tagger(model, grammar=given)) == ["DT", "NN"]
    chosen = votetag.Tagger(model, grammar=grammar).explain(WORDS)["tokens"][2]["readings"][0]
    assert chosen["votes"][0] == {"file": str(grammar), "line": 2, "rule": NO_NOUN.splitlines()[1], "vote": -5}


def test_a_pickle_keeps_the_grammar_and_the_mode_and_does_not_warn_again(model, grammar):
    with pytest.warns(UserWarning, match="no votes for this grammar"):
        taggers = [votetag.Tagger(model, grammar=grammar, hybrid=mode) for mode in ["soft", "cg-first", "votes-first"]]
    grammar.unlink()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for tagger in taggers:
            copy = pickle.loads(pickle.dumps(tagger))
            assert (copy.hybrid, tags(copy)) == (tagger.hybrid, ["DT", "MD"])
            assert copy.explain(WORDS)["score"] == tagger.explain(WORDS)["score"]


def test_a_model_trained_on_readings_and_a_grammar_is_the_programs_and_finds_its_grammar(command, grammar, tmp_path):
    gold, analysed, ours = tmp_path / "gold", tmp_path / "analysed", tmp_path / "ours"
    stream = "^the/the<DT>$ ^can/can<MD>/can<NN>$^./.<sent>$\n"
    gold.write_text(stream.replace("/can<MD>", "") * 20)
    analysed.write_text(stream * 20)
    tagger = votetag.train(gold, ours, readings=analysed, grammar=grammar)
    command("train", gold, "--readings", analysed, "-g", grammar, "-o", tmp_path / "theirs")
    for name in ["lexicon.tsv", "trained.votes", "grammar.tsv", "model.toml"]:
        assert (ours / name).read_text() == (tmp_path / "theirs" / name).read_text()
    assert tagger.tag_stream(stream, "apertium") == command("tag", "-m", ours, text=stream)
    assert tagger.explain(WORDS) == json.loads(command("explain", "-m", ours, "--json", text="the can"))

    rules = tmp_path / "mine.votes"
    rules.write_text("([TAG=NN]; 1)")
    assert [tagger.hybrid, votetag.Tagger(ours).hybrid, votetag.Tagger(ours, rules=rules).hybrid] == ["soft"] * 3
    assert "can<MD>" in votetag.Tagger(ours, hybrid="cg-first").tag_stream(stream, "apertium")
    grammar.write_text(NO_NOUN + "REMOVE (VB) ;\n")
    with pytest.warns(UserWarning, match="has changed"):
        votetag.Tagger(ours)
    grammar.unlink()
    with pytest.raises(votetag.Error, match="gone"):
        votetag.Tagger(ours)
    assert votetag.Tagger(ours, grammar=False).hybrid is None


def test_faults_are_exceptions(model, grammar):
    with pytest.raises(votetag.Error, match="<grammar>:2:"):
        votetag.Grammar.parse("SECTION\nREMOVE Nothing ;")
    with pytest.raises(FileNotFoundError, match="nowhere"):
        votetag.Tagger(model, grammar="nowhere")
    with pytest.raises(votetag.Error, match="not on slash"):
        votetag.Grammar(grammar).apply("the/DT", "slash")
    with pytest.raises(votetag.Error, match="unknown mode"):
        votetag.Tagger(model, grammar=grammar, hybrid="hard")
    with pytest.raises(votetag.Error, match="needs a grammar"):
        votetag.Tagger(model, hybrid="soft")
    with pytest.raises(votetag.Error, match="needs a grammar"):
        votetag.train([], model, hybrid="soft")
