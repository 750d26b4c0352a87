#!/usr/bin/env python3
"""Accuracy on dev by the number of learned rules.

paper    970 rules for `wsj`, as many as the 1998 paper's tagger had, with no vectors or silver
english  the built-in model's recipe, for which training/knowledge.sh must have run. It draws docs/rule-curve.png
"""

import json
import os
from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure

from measure import CHECKOUT, Arguments, output, print_table, run_checks, shared

PAPERS_RULES = 970
PAPER_GOALS = {"closed": 97.8, "open": 96.9}
SIZES = [500, 2000, 10_000]
GOAL_SIZE, GOAL = 2000, 94.8
CORPORA = ["ewt", "gum"]


def score(binary: Path, gold: Path, *options: str | Path) -> float:
    return float(json.loads(output([binary, "eval", gold, "--json", *options]))["accuracy"])


def rule_count(path: Path) -> int:
    return path.read_text(encoding="utf-8").count("\n(")


def paper(given: Arguments, scratch: Path) -> Iterator[str]:
    train, dev = (shared(f"data/wsj/{split}.txt") for split in ("train", "dev"))
    rows = []
    for vocabulary, goal in PAPER_GOALS.items():
        model, closing = scratch / vocabulary, ["--lexicon-from", str(dev)] if vocabulary == "closed" else []
        output([given.votetag, "train", train, "--max-rules", str(PAPERS_RULES), *closing, "-o", model])
        rows.append((vocabulary, rule_count(model / "trained.votes"), score(given.votetag, dev, "-m", model)))
        if rows[-1][2] < goal:
            yield f"wsj, {vocabulary}: under {goal}"
    print_table(["vocabulary", "rules", "wsj"], rows)


def english(given: Arguments, scratch: Path) -> Iterator[str]:
    def scores(*options: str | Path) -> list[float]:
        return [score(given.votetag, shared(f"data/{corpus}/dev.conllu"), *options) for corpus in CORPORA]

    os.environ["VOTETAG"] = str(given.votetag)
    curve = {}
    for size in SIZES:
        model = scratch / str(size)
        output([CHECKOUT / "training/model.sh", shared("data/ewt/train.conllu"), str(size), model])
        curve[rule_count(model / "trained.votes")] = found = scores("-m", model)
        if size == GOAL_SIZE and found[0] < GOAL:
            yield f"{size} rules: under {GOAL}"
    curve[rule_count(CHECKOUT / "constraints/trained.votes")] = scores()
    print_table(["rules", *map(str.upper, CORPORA)], [(size, *found) for size, found in curve.items()])

    figure = Figure(figsize=(6, 3.2), layout="constrained")
    axes = figure.add_subplot()
    for at, corpus in enumerate(CORPORA):
        axes.plot(list(curve), [found[at] for found in curve.values()], marker="os"[at], label=corpus.upper())
    axes.set(xscale="log", xlabel="learned rules", ylabel="XPOS accuracy on dev (%)")
    axes.set_xticks(list(curve), [f"{size:,}" for size in curve])
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(CHECKOUT / "docs/rule-curve.png", dpi=100)


def main() -> None:
    parts = {part.__name__: part for part in (paper, english)}
    run_checks(__doc__, parts)


if __name__ == "__main__":
    main()
