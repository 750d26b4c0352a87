"""VISL CG-3 (`apt-get install cg3`)."""

from pathlib import Path

from measure import Job, process

NAME = "CG-3"


def compiling(grammar: Path, binary: Path) -> Job:
    return process(["cg-comp", grammar, binary])


def applying(binary: Path, text: Path, out: Path | None = None, *flags: str) -> Job:
    """Runs a compiled grammar: by `vislcg3` on a `.cg` file, and by `cg-proc` on any other, an Apertium stream."""
    return process(
        ["vislcg3", *flags, "-g", binary] if text.suffix == ".cg" else ["cg-proc", *flags, binary], text, out
    )
