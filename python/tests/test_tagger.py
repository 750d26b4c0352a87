import doctest
import json
import pickle
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
import votetag

WORDS = ["the", "can"]
TAGGED = [("the", "DT"), ("can", "NN")]


def test_the_documented_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = Path(__file__).parents[2] / "docs/python.md"
    for failed, attempted in [doctest.testmod(votetag), doctest.testfile(str(page), module_relative=False)]:
        assert attempted and not failed


def test_tag_and_tag_sents_take_and_return_what_nltks_do(model):
    from nltk.tag import UnigramTagger

    ours, theirs = votetag.Tagger(model), UnigramTagger([TAGGED])
    for tokens in [WORDS, tuple(WORDS), []]:
        assert ours.tag(tokens) == theirs.tag(tokens)
    assert ours.tag_sents(iter([WORDS, []] * 1500)) == theirs.tag_sents(iter([WORDS, []] * 1500))


def test_any_string_is_a_token():
    tokens = ["", " ", "a b", "\0", "\n", "cafe\u0301", "<BS>", "😀"]
    assert [word for word, _ in votetag.Tagger().tag(tokens)] == tokens


def test_the_results_are_the_programs(command, corpus):
    tagger, text = votetag.Tagger(), "It's late. Go home!"
    records = map(json.loads, command("tag", "--to", "jsonl", corpus).splitlines())
    expected = [[token["tag"] for token in record["tokens"]] for record in records]
    # The program takes `\/` as a slash, as in the Penn Treebank.
    lines = corpus.read_text().replace("\\/", "/").replace("\\*", "*").splitlines()
    assert [[tag for _, tag in sentence] for sentence in tagger.tag_sents(map(str.split, lines))] == expected
    assert [" ".join(map("/".join, words)) for words in tagger.tag_text(text)] == command("tag", text=text).splitlines()
    assert tagger.explain(WORDS) == json.loads(command("explain", "--json", text="the can"))


def test_a_pickled_or_saved_tagger_needs_none_of_its_files(model, tmp_path):
    rules = tmp_path / "mine.votes"
    rules.write_text("([TAG=MD]; 500)")
    tagger = votetag.Tagger(model, rules=rules)
    for file in [rules, *model.iterdir()]:
        file.unlink()
    tagger.save(tmp_path / "saved")
    expected = [("the", "DT"), ("can", "MD")]
    assert pickle.loads(pickle.dumps(tagger)).tag(WORDS) == votetag.Tagger(tmp_path / "saved").tag(WORDS) == expected
    with ProcessPoolExecutor(2) as pool:
        assert list(pool.map(tagger.tag, [WORDS] * 3)) == [expected] * 3


def test_threads_share_a_tagger(corpus):
    tagger, sentences = votetag.Tagger(), [line.split() for line in corpus.read_text().splitlines()[:2000]]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(tagger.tag, sentences)) == tagger.tag_sents(sentences)


def test_the_gil_is_released():
    tagger, words, state = votetag.Tagger(), WORDS * 100_000, ["before"]

    def work():
        state[0] = "tagging"
        tagger.tag(words)
        state[0] = "after"

    interval = sys.getswitchinterval()
    # Now the interpreter never takes the GIL from a thread, so this one runs only if the other gives it up.
    sys.setswitchinterval(1000)
    try:
        thread = threading.Thread(target=work)
        thread.start()
        seen = state[0]
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert seen == "tagging"


def test_training_takes_vectors_silver_and_a_number_of_rules(tmp_path):
    corpus, silver, vectors = (tmp_path / name for name in ("corpus.txt", "silver.txt", "vectors.txt"))
    corpus.write_text("the/DT can/NN rusts/VBZ\nwe/PRP can/MD go/VB\n" * 20)
    silver.write_text("the/DT tin/NN rusts/VBZ\n")
    vectors.write_text("can 1 0\ngo 0 1\njar 1 0\n")
    votetag.train(corpus, tmp_path / "m", silver=silver, vectors=vectors, max_rules=2)
    assert {"tin", "jar"} <= set((tmp_path / "m/lexicon.tsv").read_text().split())
    assert 0 < (tmp_path / "m/trained.votes").read_text().count("\n(") <= 2


@pytest.mark.parametrize("method", ["learned", "kgram"])
def test_training_writes_what_the_program_writes(method, command, tmp_path):
    corpus = tmp_path / "corpus.txt"
    corpus.write_text("the/DT can/NN rusts/VBZ\nwe/PRP can/MD go/VB\n" * 20)
    assert votetag.train(corpus, tmp_path / "ours", method=method).tag(WORDS) == TAGGED
    command("train", corpus, "-o", tmp_path / "theirs", "--method", method)
    for name in ["lexicon.tsv", "trained.votes", "model.toml"]:
        assert (tmp_path / "ours" / name).read_text() == (tmp_path / "theirs" / name).read_text()


def test_faults_are_exceptions_and_doubts_are_warnings(model):
    with pytest.raises(FileNotFoundError, match="nowhere"):
        votetag.Tagger("nowhere")
    with pytest.raises(votetag.Error, match="not a compiled model"):
        votetag.Tagger(model / "lexicon.tsv")
    with pytest.raises(votetag.Error, match="unknown column"):
        votetag.train([], model, column="lemma")
    with pytest.raises(votetag.Error, match="no corpus"):
        votetag.train([], model)
    for tokens in ["the can", ["the", 1], None]:
        with pytest.raises(TypeError):
            votetag.Tagger(model).tag(tokens)
    (model / "rules.votes").write_text("([TAG=NOUN]; 1)")
    with pytest.warns(UserWarning, match="NOUN"):
        votetag.Tagger(model)
    (model / "rules.votes").write_text("\n([TAG=NN; 1)")
    with pytest.raises(votetag.Error, match=r"rules\.votes:2:") as caught:
        votetag.Tagger(model)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_accuracy_is_nltks(model):
    from nltk.tag import UnigramTagger

    gold = [TAGGED, [("the", "DT"), ("can", "MD")], []]
    assert votetag.Tagger(model).accuracy(gold) == UnigramTagger([TAGGED]).accuracy(gold) == 0.75
    with pytest.raises(votetag.Error, match="no tokens"):
        votetag.Tagger(model).accuracy([])


def test_margins_and_near_ties_survive_a_pickle(model):
    assert votetag.Tagger(model).analyse(WORDS)[1].margin is None
    tagger = pickle.loads(pickle.dumps(votetag.Tagger(model, margins=True, within=80)))
    the, can = tagger.analyse(WORDS)
    assert (the.margin, can.tag, can.margin, can.others) == (None, "NN", 1 + 2 * 88 - 97, [("MD", -80)])
    assert (can.xpos, can.upos, can.lemma, can.feats, can.start) == ("NN", None, None, None, None)
    assert pickle.loads(pickle.dumps(can)) == can


def test_words_have_all_columns_and_offsets_in_characters():
    text = "\ufeffCafé 😀\r\n\r\nThe children slept."
    words = [word for sentence in votetag.Tagger().analyse_text(text) for word in sentence]
    assert [text[word.start : word.end] for word in words] == [word.form for word in words]
    noun = words[3]
    assert (noun.lemma, noun.upos, noun.xpos, noun.feats) == ("child", "NOUN", "NNS", {"Number": "Plur"})
    assert votetag.Tagger(column="upos").tag(["The", "dog"]) == [("The", "DET"), ("dog", "NOUN")]


def test_evaluation_is_the_programs(command, model, tmp_path):
    def without_speeds(report):
        return [{**system, "tokens_per_second": None} for system in report["systems"]]

    gold = tmp_path / "gold.txt"
    gold.write_text("the/DT can/NN\nthe/DT can/MD\n" * 3)
    report = votetag.Tagger(model).evaluate(gold)
    assert report["accuracy"] == 75
    assert without_speeds(report) == without_speeds(json.loads(command("eval", gold, "-m", model, "--json")))
    printed = command("eval", gold, "--folds", "3", "--method", "kgram", "--json")
    assert without_speeds(votetag.cross_validate(gold, 3, method="kgram")) == without_speeds(json.loads(printed))


def test_training_warns_and_refuses_unknown_options(model, tmp_path):
    corpus = tmp_path / "corpus.txt"
    corpus.write_text("the/DT can/NN\n")
    with pytest.warns(UserWarning, match="lexicon.tsv.saved-1"):
        votetag.train(corpus, model)
    with pytest.raises(TypeError, match="methd"):
        votetag.train(corpus, model, methd="kgram")
    with pytest.raises(votetag.Error, match="cannot fill the column upos"):
        votetag.Tagger(model, column="upos")
