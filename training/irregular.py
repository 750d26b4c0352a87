#!/usr/bin/env python3
"""Prints a model's analyses.tsv with WordNet's irregular forms added: irregular.py NLTK_DATA MODEL

No rule leads from "swam" to "swim", and a treebank shows only the commonest such words. A form is added with each tag
that the lexicon gives it, as if the treebank had it once.
"""

import sys
from collections import Counter, defaultdict
from pathlib import Path
from statistics import median_low

TAGS = {"noun": ["NNS"], "verb": ["VBD", "VBN", "VBG", "VBZ"], "adj": ["JJR", "JJS"], "adv": ["RBR", "RBS"]}


def rows(path: Path, separator: str) -> list[list[str]]:
    return [line.split(separator) for line in path.read_text(encoding="utf-8").split("\n")[:-1]]


def main() -> None:
    wordnet, model = Path(sys.argv[1]) / "corpora/wordnet", Path(sys.argv[2])
    analyses = rows(model / "analyses.tsv", "\t")
    offered = {(form, tag) for form, tag, *_ in rows(model / "lexicon.tsv", "\t")}
    offered -= {(form, analysis.split()[0]) for form, analysis, *_ in analyses}

    # What the words that were seen once have: by tag their analyses, and by analysis their votes.
    usual: defaultdict[str, Counter[str]] = defaultdict(Counter)
    votes: defaultdict[str, list[int]] = defaultdict(list)
    for _, analysis, vote, count, _ in analyses:
        if count == "1":
            usual[analysis.split()[0]][analysis] += 1
            votes[analysis].append(int(vote))

    for part, tags in TAGS.items():
        for form, lemma, *_ in rows(wordnet / f"{part}.exc", " "):
            for tag in tags:
                # WordNet also lists words that only look inflected, as their own lemmas.
                if (form, tag) in offered and form != lemma and usual[tag]:
                    offered.remove((form, tag))
                    [(analysis, _)] = usual[tag].most_common(1)
                    analyses.append([form, analysis, str(median_low(votes[analysis])), "1", lemma])
    for row in sorted(analyses, key=lambda row: row[0]):
        print(*row, sep="\t")


if __name__ == "__main__":
    main()
