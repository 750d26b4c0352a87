import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest


@pytest.fixture
def model(tmp_path: Path) -> Path:
    folder = tmp_path / "model"
    folder.mkdir()
    (folder / "lexicon.tsv").write_text("the\tDT\t100\ncan\tMD\t97\ncan\tNN\t1\n")
    (folder / "rules.votes").write_text("([TAG=DT] [TAG=NN]; 88)\n")
    return folder


@pytest.fixture
def corpus() -> Path:
    """A sentence a line, with spaces between the tokens."""
    if "VOTETAG_SHARED" not in os.environ:
        pytest.skip("needs the corpora of docs/data.md")
    return Path(os.environ["VOTETAG_SHARED"]).resolve() / "data/conll2000/tokens.txt"


@pytest.fixture
def command() -> Callable[..., str]:
    """Runs the `votetag` program that is on the PATH."""

    def run(*arguments: str | Path, text: str = "") -> str:
        return subprocess.check_output(["votetag", *arguments], input=text, encoding="utf-8")

    return run
