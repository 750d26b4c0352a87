#!/usr/bin/env python3
"""The hybrid beside `cg-proc | apertium-tagger`: hybrid.py VOTETAG

Accuracy is `offered` of tools/score_apertium.py: on dev, and by cross-validation on train.
"""

import json
import sys
import tempfile
from pathlib import Path

from measure import output, print_table, run, shared, votetag_binary

PAIRS = Path("/usr/share/apertium")
# Debian's tagger for each language, with its flags, and the goal on dev.
LANGUAGES = {
    "eng": (["-gx", f"{PAIRS}/apertium-eng-cat/eng-cat.prob"], 97.0),
    "spa": (["-g", f"{PAIRS}/apertium-spa-cat/spa-cat.prob"], 97.8),
}
MODES = ["voting", "cg-first", "votes-first", "soft"]
FOLDS = 10


def accuracies(language: str, scratch: Path) -> dict[str, tuple[float, float]]:
    """For each mode: on dev, and cross-validated. It leaves each model in `scratch`, under the mode's name."""
    votetag, data = votetag_binary(), shared(f"data/apertium-gold/{language}")
    corpus = [str(data / "train.gold"), "--readings", str(data / "train.input")]
    grammar = ["-g", str(shared(f"data/cg/{language}/grammar.cg3"))]

    def on_dev(mode: str) -> float:
        options = [] if mode == "voting" else [*grammar, "--hybrid", mode]
        output([votetag, "train", *corpus, *options, "-o", scratch / mode])
        run([votetag, "tag", "-m", scratch / mode, data / "dev.input"], stdout=scratch / "out")
        scorer = shared("tools/score_apertium.py")
        scores = json.loads(output([sys.executable, scorer, data / "dev.input", data / "dev.gold", scratch / "out"]))
        return float(scores["offered"])

    report = json.loads(output([votetag, "eval", *corpus, *grammar, "--folds", str(FOLDS), "--json"]))
    folded = {system["name"]: system["offered"]["accuracy"] for system in report["systems"]}
    return {mode: (on_dev(mode), folded[mode]) for mode in MODES}


def cpu_times(language: str, scratch: Path) -> tuple[float, float]:
    """Of Apertium's two programs, and of the soft model. Both sides have their files compiled."""
    votetag, data = votetag_binary(), shared(f"data/cg/{language}")
    text, theirs, ours, model = data / "input.apertium", scratch / "rlx.bin", scratch / "g.vtg", scratch / "soft.vtm"
    output(["cg-comp", data / "grammar.cg3", theirs])
    output([votetag, "cg", "compile", data / "grammar.cg3", "-o", ours])
    output([votetag, "compile", scratch / "soft", "-o", model])
    pruning = run(["cg-proc", "-w", theirs], stdin=text, stdout=scratch / "pruned", repeat=3)
    tagging = run(["apertium-tagger", *LANGUAGES[language][0]], stdin=scratch / "pruned", repeat=3)
    hybrid = run([votetag, "tag", "-m", model, "-g", ours, "-w", "-n", "--threads", "1"], stdin=text, repeat=5)
    return pruning.cpu + tagging.cpu, hybrid.cpu


def main() -> None:
    scores, times = {}, {}
    for language in LANGUAGES:
        with tempfile.TemporaryDirectory() as scratch:
            scores[language] = accuracies(language, Path(scratch))
            times[language] = cpu_times(language, Path(scratch))
    header = [f"{language}: {part}" for language in LANGUAGES for part in ("dev", f"{FOLDS} folds")]
    rows = [(mode, *(score for language in LANGUAGES for score in scores[language][mode])) for mode in MODES]
    print_table(["", *header], rows)
    costs = [(language, theirs, ours, theirs / ours) for language, (theirs, ours) in times.items()]
    print_table(["CPU seconds", "cg-proc and apertium-tagger", "votetag, soft", "times less"], costs)
    for language, (_, goal) in LANGUAGES.items():
        if scores[language]["soft"][0] < goal:
            sys.exit(f"{language} is under {goal}")


if __name__ == "__main__":
    main()
