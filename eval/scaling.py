#!/usr/bin/env python3
"""Time and memory at ten times the usual input, on one thread.

Each copy of the input has longer words of its own, so that the vocabulary grows with the text.
"""

import tempfile
from pathlib import Path

from corpora import lengthened
from measure import OURS, Command, arguments, compare, print_table, process, shared, write

COPIES = 10


def main() -> None:
    given, rows = arguments(__doc__, ["tag", "cg", "train"], rounds=3), []
    with tempfile.TemporaryDirectory() as scratch:
        tasks: dict[str, tuple[Command, str]] = {
            "tag": (["tag", "--from", "tokens", "--threads", "1"], "data/conll2000/tokens.txt"),
            "cg": (["cg", "proc", "--threads", "1", shared("data/cg/spa/grammar.cg3")], "data/cg/spa/input.apertium"),
            "train": (["train", "-o", f"{scratch}/model"], "data/wsj/train.txt"),
        }
        for task in given.parts:
            command, data = tasks[task]
            large = write(Path(scratch, Path(data).name), lengthened(shared(data).read_text(encoding="utf-8"), COPIES))
            for name, binary in given.binaries.items():
                jobs = {str(path): process([binary, *command, path]) for path in (shared(data), large)}
                usual, tenfold = compare(jobs, 1 if task == "train" else given.rounds).values()
                times = (usual.cpu, tenfold.cpu, tenfold.cpu / usual.cpu)
                peaks = (round(usual.peak_mb), round(tenfold.peak_mb), tenfold.peak_mb / usual.peak_mb)
                rows.append((task if name == OURS else f"{task}, {name}", data, *times, *peaks))
    print_table(["", "input", "CPU s", "at 10 times", "growth", "peak MB", "at 10 times", "growth"], rows)


if __name__ == "__main__":
    main()
