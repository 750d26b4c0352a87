#!/usr/bin/env python3
"""Prints word vectors for `votetag train --vectors`, most frequent word first: vectors.py NLTK_DATA

They are those of spaCy's en_core_web_lg, followed by what WordNet knows of the word's parts of speech. A vector tells
mostly of a word's usual use; WordNet also knows that "bark" can be a noun. The vector is the same in any case, so last
comes how frequent each case is, which tells a name from a noun.
"""

import math
import sys
from collections import Counter, defaultdict
from itertools import islice
from pathlib import Path

import spacy

# As many as `votetag train` lists.
WORDS = 150_000
PARTS = ("noun", "verb", "adj", "adv")
# The digit that stands for each part in a sense's key.
PART_OF_DIGIT = {"1": "noun", "2": "verb", "3": "adj", "4": "adv", "5": "adj"}
ENDINGS = {
    "noun": [("s", ""), ("es", ""), ("ies", "y"), ("men", "man")],
    "verb": [("s", ""), ("es", ""), ("ies", "y"), ("ed", ""), ("ed", "e"), ("ied", "y"), ("ing", ""), ("ing", "e")],
    "adj": [("er", ""), ("er", "e"), ("est", ""), ("est", "e")],
    "adv": [],
}


class WordNet:
    def __init__(self, folder: Path) -> None:
        def rows(name: str) -> list[list[str]]:
            lines = (folder / name).read_text(encoding="utf-8").splitlines()
            return [line.split() for line in lines if not line.startswith(" ")]

        self.senses: Counter[tuple[str, str]] = Counter()
        self.uses: Counter[tuple[str, str]] = Counter()
        self.irregular: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
        for part in PARTS:
            for row in rows(f"data.{part}"):
                for word in row[4 : 4 + 2 * int(row[3], 16) : 2]:
                    is_name = part == "noun" and word[0].isupper()
                    self.senses[word.partition("(")[0].lower(), "name" if is_name else part] += 1
            for form, *lemmas in rows(f"{part}.exc"):
                self.irregular[form, part] += lemmas
        for key, _, count in rows("cntlist.rev"):
            lemma, _, sense = key.partition("%")
            self.uses[lemma, PART_OF_DIGIT[sense[0]]] += int(count)

    def knowledge(self, word: str) -> list[float]:
        """For each part of speech, as a lemma and as an inflected form: how many senses and how many known uses."""
        groups = [([word], "name"), ([word.removesuffix("s")] if word.endswith("s") else [], "name")]
        for part in PARTS:
            stems = [word.removesuffix(ending) + stem for ending, stem in ENDINGS[part] if word.endswith(ending)]
            groups += [([word], part), (stems + self.irregular.get((word, part), []), part)]
        numbers: list[float] = []
        for lemmas, part in groups:
            senses, uses = (sum(counts[lemma, part] for lemma in set(lemmas)) for counts in (self.senses, self.uses))
            numbers += [senses > 0, math.log1p(senses), math.log1p(uses)]
        return numbers


def main() -> None:
    wordnet = WordNet(Path(sys.argv[1]) / "corpora/wordnet")
    vocabulary = spacy.load("en_core_web_lg", enable=[]).vocab
    # The keys are in order of frequency; the rows are not.
    rows = {vocabulary.strings[key]: row for key, row in vocabulary.vectors.key2row.items()}
    ranks = {word: rank for rank, word in enumerate(rows, 100)}
    for word in islice((word for word in rows if any(map(str.isalpha, word)) and word.split() == [word]), WORDS):
        cases = (word.lower(), word.capitalize(), word.upper())
        rarity = [math.log(ranks.get(case, 2 * len(ranks))) for case in cases]
        numbers = vocabulary.vectors.data[rows[word]].tolist() + wordnet.knowledge(word.lower())
        numbers += [*rarity, rarity[0] - rarity[1], min(rarity[:2]) - rarity[2]]
        print(word + " %.3g" * len(numbers) % tuple(numbers))


if __name__ == "__main__":
    main()
