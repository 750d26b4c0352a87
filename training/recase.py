#!/usr/bin/env python3
"""Puts some sentences of a CoNLL-U file in another case, with the tags that they had: recase.py < in > out

The model then learns that a name may lack its capital, and that a capital need not mark a name. A sentence is
replaced, not copied, since training holds parts of a corpus out from each other.
"""

import random
import sys

IN_LOWER_CASE = 0.03
IN_CAPITALS = 0.02
AS_HEADLINE = 0.03
LONGEST_HEADLINE = 14
SMALL_IN_HEADLINES = {"DT", "IN", "CC", "TO", "POS"}


def recased(rows: list[list[str]], draw: float) -> list[list[str]]:
    if draw < IN_LOWER_CASE + IN_CAPITALS:
        for row in rows:
            row[1] = row[1].lower() if draw < IN_LOWER_CASE else row[1].upper()
    elif draw > 1 - AS_HEADLINE and 2 < len(rows) <= LONGEST_HEADLINE:
        for row in rows:
            if row[4] not in SMALL_IN_HEADLINES and row[1].isalpha():
                row[1] = row[1][0].upper() + row[1][1:]
        return rows[:-1] if rows[-1][1] == "." else rows
    return rows


def main() -> None:
    draws = random.Random(1)
    for block in sys.stdin.read().split("\n\n"):
        if rows := [line.split("\t") for line in block.split("\n") if line]:
            print("\n".join("\t".join(row) for row in recased(rows, draws.random())), end="\n\n")


if __name__ == "__main__":
    main()
