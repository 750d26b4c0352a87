"""Apertium's taggers, as Debian ships them (`apt-get install apertium apertium-eng-cat apertium-spa-cat`)."""

from pathlib import Path

from measure import Job, process

PAIRS = Path("/usr/share/apertium")
# English has a perceptron, and Spanish an HMM.
MODELS = {
    "eng": ("-gx", PAIRS / "apertium-eng-cat/eng-cat.prob"),
    "spa": ("-g", PAIRS / "apertium-spa-cat/spa-cat.prob"),
}


def tagging(language: str, text: Path, out: Path | None = None, *flags: str) -> Job:
    """Runs `apertium-tagger`. With the flag `-p` it keeps the forms, which the scorer needs."""
    return process(["apertium-tagger", *flags, *MODELS[language]], text, out)
