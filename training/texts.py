#!/usr/bin/env python3
"""Prints the open text that the teacher labels, a paragraph for each passage: texts.py NLTK_DATA

LICENSE-MODEL credits these sources. A shipped model may not learn from most of NLTK's other corpora.
"""

import html
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# Gutenberg's books whose English is nearest to today's. Of the older ones only the questions are taken.
NEWER_BOOKS = ["bryant-stories", "carroll-alice", "chesterton-brown"]
OLDER_BOOKS = ["austen-emma", "austen-sense", "chesterton-ball", "chesterton-thursday", "edgeworth-parents"]
FIRST_ADDRESS = "1982"
# Definitions are all alike, and so are lists of pros and cons, so a few teach as much as all.
ONE_DEFINITION_IN = 10
ONE_VERDICT_IN = 5


def read(path: Path) -> str:
    raw = path.read_bytes()
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def masc(corpora: Path) -> Iterator[str]:
    """MASC's words, without its tags. Its Wall Street Journal files are left out: they are the Penn Treebank's."""
    for path in sorted(corpora.glob("masc_tagged/*/*.txt")):
        if not path.name.startswith("wsj_"):
            for line in read(path).splitlines():
                words = " ".join(token.rpartition("_")[0] for token in line.split())
                yield re.sub(r" (n['’]t|['’](?:s|m|d|re|ve|ll))\b", r"\1", words, flags=re.IGNORECASE)


def wordnet(corpora: Path) -> Iterator[str]:
    """WordNet's examples, which show rare words in use and hold many imperatives, and some of its definitions."""
    for part in ("noun", "verb", "adj", "adv"):
        glosses = [line.partition("| ")[2] for line in read(corpora / f"wordnet/data.{part}").splitlines()]
        for number, gloss in enumerate(filter(None, glosses)):
            for example in re.findall(r'"([^"]{4,})"', gloss):
                is_sentence = part in ("verb", "adv") or len(example.split()) > 5
                stop = "." if example[-1].isalnum() else ""
                yield example[0].upper() + example[1:] + stop if is_sentence else example
            if number % ONE_DEFINITION_IN == 0 and part == "noun":
                yield gloss.partition('"')[0].strip("; ")


def addresses(corpora: Path) -> Iterator[str]:
    for path in sorted([*corpora.glob("state_union/*.txt"), *corpora.glob("inaugural/*.txt")]):
        if path.name >= FIRST_ADDRESS:
            yield from read(path).replace("(Applause.)", "").splitlines()


def books(corpora: Path) -> Iterator[str]:
    def text(name: str) -> str:
        return read(corpora / f"gutenberg/{name}.txt").replace("_", "").replace("\r", "")

    for name in NEWER_BOOKS:
        yield from text(name).split("\n\n")
    for name in OLDER_BOOKS:
        yield from re.findall(r'(?:(?<=")|(?<=[.?!]\s))[A-Z][^.?!";]{8,120}\?', text(name))


def reviews(corpora: Path) -> Iterator[str]:
    """Reviews and forum posts, which are as informal as much of the treebank."""
    for path in sorted(corpora.glob("product_reviews_2/*.txt")):
        yield from (line.partition("##")[2] for line in read(path).splitlines() if path.stem != "README")
    for line in read(corpora / "comparative_sentences/labeledSentences.txt").splitlines():
        # The other lines are headings and labels.
        if not re.match(r"\*|</?cs-|\d_|\(", line.strip()):
            yield line
    for side in ("Pros", "Cons"):
        lines = read(corpora / f"pros_cons/Integrated{side}.txt").splitlines()[::ONE_VERDICT_IN]
        yield from (html.unescape(html.unescape(re.sub(rf"</?{side}>", "", line))) for line in lines)


def main() -> None:
    corpora, seen = Path(sys.argv[1]) / "corpora", set()
    for source in (masc, wordnet, addresses, books, reviews):
        for passage in source(corpora):
            passage = " ".join(passage.split())
            if passage and passage not in seen and "\ufffd" not in passage:
                seen.add(passage)
                print(passage, end="\n\n")


if __name__ == "__main__":
    main()
