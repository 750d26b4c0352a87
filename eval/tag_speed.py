#!/usr/bin/env python3
"""The speed and memory of `votetag tag` with the built-in model: tag_speed.py VOTETAG

Our times are the whole process's. CRFsuite's is its tagging alone, of the same text, with the smaller and so quicker
model that it learns from the Penn Treebank sample.
"""

import sys
import tempfile
from pathlib import Path

from crfsuite import crfsuite
from measure import Usage, print_table, run, shared, votetag_binary

REPEAT = 7
COPIES = 50


def main() -> None:
    votetag, source = votetag_binary(), shared("data/conll2000/tokens.txt")
    text = source.read_text(encoding="utf-8")
    tokens = len(text.split())
    with tempfile.TemporaryDirectory() as scratch:

        def file(name: str, content: str) -> Path:
            Path(scratch, name).write_text(content, encoding="utf-8")
            return Path(scratch, name)

        def tag(path: Path, threads: int, repeat: int = REPEAT) -> Usage:
            return run([votetag, "tag", "--from", "tokens", "--threads", str(threads), path], repeat=repeat)

        # The peer reads only tagged text.
        tagged = "\n".join(" ".join(f"{word}/_" for word in line.split()) for line in text.splitlines())
        peer = crfsuite(shared("data/wsj/train.txt"), file("tagged.txt", tagged)).tokens_per_second
        once, tenfold = tag(source, 1), tag(file("tenfold.txt", text * 10), 1, 1)
        large = file("large.txt", text * COPIES)
        one, two = tag(large, 1, 3), tag(large, 2, 3)
        sentence = run([votetag, "tag"], stdin=file("sentence.txt", "I can can the can.\n"), repeat=REPEAT)
        nltk = run([sys.executable, "-c", "import nltk"], repeat=REPEAT)

    speeds = {
        "CRFsuite": float(peer),
        "votetag, the text once": tokens / once.wall,
        f"votetag, the text {COPIES} times": COPIES * tokens / one.wall,
        "the same on two threads": COPIES * tokens / two.wall,
    }
    print_table(["", "tokens a second", "times CRFsuite"], [(n, round(v), v / peer) for n, v in speeds.items()])
    print_table(
        ["", "measured", "goal"],
        [
            ("two threads against one", one.wall / two.wall, "1.7"),
            ("peak MB, the text once", once.peak_mb, "under 100"),
            ("peak MB, the text 10 times", tenfold.peak_mb, "no more"),
            ("one sentence, ms", sentence.wall * 1000, ""),
            ("`import nltk` against one sentence", nltk.wall / sentence.wall, "10"),
        ],
    )


if __name__ == "__main__":
    main()
