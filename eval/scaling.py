#!/usr/bin/env python3
"""Time and memory at ten times the usual input: scaling.py VOTETAG

The larger input is ten copies of the usual one, and all but the first have the letters of their longer words shifted,
so that the vocabulary grows with the text and no cache has seen it.
"""

import re
import string
import tempfile
from pathlib import Path

from measure import Command, print_table, run, shared, votetag_binary

COPIES = 10
# Five lower-case letters or more, unless they are a tag of an Apertium stream.
LONG_WORD = re.compile(r"<[^<>\s]*>|([a-z]{5,})")


def shifted(text: str, by: int) -> str:
    """Shifts the first letter alone, which leaves the word's suffixes and its tags in step."""
    letters = string.ascii_lowercase
    table = str.maketrans(letters, letters[by:] + letters[:by])
    return LONG_WORD.sub(lambda found: found[1][0].translate(table) + found[1][1:] if found[1] else found[0], text)


def main() -> None:
    votetag, rows = votetag_binary(), []
    with tempfile.TemporaryDirectory() as scratch:
        grammar = shared("data/cg/spa/grammar.cg3")
        jobs: dict[str, tuple[Command, str, int]] = {
            "tag": ([votetag, "tag", "--from", "tokens", "--threads", "1"], "data/conll2000/tokens.txt", 3),
            "cg proc": ([votetag, "cg", "proc", "--threads", "1", grammar], "data/cg/spa/input.apertium", 3),
            "train": ([votetag, "train", "-o", f"{scratch}/model"], "data/wsj/train.txt", 1),
        }
        for name, (command, data, repeat) in jobs.items():
            text, large = shared(data).read_text(encoding="utf-8"), Path(scratch, Path(data).name)
            large.write_text("".join(shifted(text, by) for by in range(COPIES)), encoding="utf-8")
            usual, tenfold = (run([*command, path], repeat=repeat) for path in (shared(data), large))
            times, peaks = (usual.cpu, tenfold.cpu), (round(usual.peak_mb), round(tenfold.peak_mb))
            rows.append((name, data, *times, tenfold.cpu / usual.cpu, *peaks, tenfold.peak_mb / usual.peak_mb))
    print_table(["", "input", "CPU s", "at 10 times", "growth", "peak MB", "at 10 times", "growth"], rows)


if __name__ == "__main__":
    main()
