"""Reads the corpora, and makes benchmark inputs of them."""

from __future__ import annotations

import re
import string
from dataclasses import dataclass
from pathlib import Path

# Each word with its tag.
Tagged = list[tuple[str, str]]

FIELDS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")


@dataclass(frozen=True)
class Block:
    """A sentence of CoNLL-U: its comments without the `#`, and its words without ranges and empty nodes."""

    comments: list[str]
    words: list[dict[str, str]]


def parse_conllu(text: str) -> list[Block]:
    blocks = [Block([], [])]
    for line in text.split("\n"):
        if line.startswith("#"):
            blocks[-1].comments.append(line[1:].strip())
        elif line.partition("\t")[0].isdigit():
            blocks[-1].words.append(dict(zip(FIELDS, line.split("\t"), strict=True)))
        elif not line:
            blocks.append(Block([], []))
    return [block for block in blocks if block.words]


def read_conllu(path: Path) -> list[Block]:
    return parse_conllu(path.read_text(encoding="utf-8"))


def label(word: dict[str, str], column: str) -> str:
    """A word's value in a column that is named as for `--column`: `xpos`, `lemma`, `upos+feats`, `misc:Lang`."""
    if key := column.partition("misc:")[2]:
        entries = (entry.partition("=") for entry in word["misc"].split("|"))
        return next((value for name, _, value in entries if name == key), "_")
    return "|".join(word[field] for field in column.split("+"))


def read_tagged(path: Path, column: str = "xpos") -> list[Tagged]:
    """The sentences of a `.conllu` file, or of any other as lines of word/TAG."""
    if path.suffix == ".conllu":
        return [[(word["form"], label(word, column)) for word in block.words] for block in read_conllu(path)]
    lines = (line.split() for line in path.read_text(encoding="utf-8").splitlines())
    return [[(word, tag) for word, _, tag in (token.rpartition("/") for token in line)] for line in lines if line]


def read_tokens(path: Path) -> list[list[str]]:
    return [line.split() for line in path.read_text(encoding="utf-8").splitlines() if line.strip()]


def forms(sentences: list[Tagged]) -> list[list[str]]:
    return [[word for word, _ in sentence] for sentence in sentences]


def to_conllu(sentences: list[list[str]]) -> str:
    """Bare words as CoNLL-U, so that no system can see a gold tag."""
    rows = ("".join(f"{at}\t{word}" + "\t_" * 8 + "\n" for at, word in enumerate(words, 1)) for words in sentences)
    return "".join(block + "\n" for block in rows)


def raw_text(path: Path) -> str:
    """The running text of a treebank. Only its documents and paragraphs are set apart, by blank lines."""
    paragraphs: list[list[str]] = [[]]
    for block in read_conllu(path):
        if any(comment.startswith(("newdoc", "newpar")) for comment in block.comments):
            paragraphs.append([])
        paragraphs[-1] += [comment[7:] for comment in block.comments if comment.startswith("text = ")]
    return "\n\n".join(" ".join(sentences) for sentences in paragraphs if sentences) + "\n"


# Five lower-case letters or more, unless they are a tag of an Apertium stream.
_LONG_WORD = re.compile(r"<[^<>\s]*>|([a-z]{5,})")


def lengthened(text: str, copies: int) -> str:
    """Up to 26 copies of a text, each with longer words of its own, so that a cache of words does not carry over.

    Only a word's first letter is changed, which leaves its suffixes and its tags in step. Short words recur, as they
    do in any long text. This is for showing how costs grow; no headline figure comes from it.
    """
    letters = string.ascii_lowercase
    if copies > len(letters):
        raise ValueError(f"{copies} copies would repeat")

    def shifted(by: int) -> str:
        table = str.maketrans(letters, letters[by:] + letters[:by])
        return _LONG_WORD.sub(lambda found: found[1][0].translate(table) + found[1][1:] if found[1] else found[0], text)

    return "".join(map(shifted, range(copies)))
