#!/usr/bin/env python3
"""The hybrid's accuracy by the number of tagged sentences. It draws docs/learning-curve.png.

Each of five draws is scored on another fifth of Apertium's corpus, and trains on the sentences that follow that fifth.
Accuracy is on the tokens whose gold reading the analyser offers.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

from hybrid import corpus, grammar
from measure import OURS, arguments, output, print_table, run, write
from scorers import stream_score

LANGUAGES = {"spa": "Spanish", "eng": "English"}
# None is all the sentences that are not scored.
SIZES = [20, 100, 500, None]
DRAWS = 5
MODES = ["voting", "cg-first", "soft"]
# How far `soft` may be behind the better of the other two.
TOLERANCE = 0.1
PICTURE = Path(__file__).resolve().parent.parent / "docs" / "learning-curve.png"

Curve = dict[str, list[float]]


def scores(binary: Path, language: str, size: int | None, draw: int, scratch: Path) -> dict[str, float]:
    tested, trained = [], []
    for path in corpus(language, "train"):
        lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
        start, end = (len(lines) * at // DRAWS for at in (draw, draw + 1))
        tested.append(write(scratch / f"test{path.suffix}", "".join(lines[start:end])))
        trained.append(write(scratch / f"train{path.suffix}", "".join((lines[end:] + lines[:start])[:size])))
    found = {}
    for mode in MODES:
        model = scratch / mode
        options = [] if mode == "voting" else ["-g", str(scratch / f"{language}.vtg"), "--hybrid", mode]
        output([binary, "train", trained[1], "--readings", trained[0], *options, "-o", model])
        run([binary, "tag", "-m", model, "--threads", "1", tested[0]], stdout=scratch / "out")
        found[mode] = stream_score(tested[0], tested[1], scratch / "out").offered
    return found


def curve(binary: Path, language: str, scratch: Path) -> Curve:
    output([binary, "cg", "compile", grammar(language), "-o", scratch / f"{language}.vtg"])
    by_size = [[scores(binary, language, size, draw, scratch) for draw in range(DRAWS)] for size in SIZES]
    return {mode: [statistics.mean(draw[mode] for draw in draws) for draws in by_size] for mode in MODES}


def draw_picture(curves: dict[str, Curve], labels: list[str]) -> None:
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    for at, (language, found) in enumerate(curves.items(), 1):
        axes = figure.add_subplot(1, len(curves), at)
        for mode, marker in zip(MODES, "s^o", strict=True):
            axes.plot(labels, found[mode], marker=marker, label=mode)
        axes.set(title=LANGUAGES[language], xlabel="tagged sentences", ylabel="accuracy (%)")
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(PICTURE, dpi=100)


def main() -> None:
    binary = arguments(__doc__).binaries[OURS]
    with tempfile.TemporaryDirectory() as scratch:
        curves = {language: curve(binary, language, Path(scratch)) for language in LANGUAGES}
    labels = [str(size or "all") for size in SIZES]
    columns = {f"{language}: {mode}": curves[language][mode] for language in LANGUAGES for mode in MODES}
    print_table(["sentences", *columns], zip(labels, *columns.values(), strict=True))
    draw_picture(curves, labels)
    misses = [
        f"{language}: soft is behind with {label} sentences"
        for language, found in curves.items()
        for label, *others, soft in zip(labels, *found.values(), strict=True)
        if soft < max(others) - TOLERANCE
    ]
    sys.exit("\n".join(misses) or 0)


if __name__ == "__main__":
    main()
