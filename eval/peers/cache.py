"""Keeps the peers' trained models, which take minutes each, in VOTETAG_CACHE or else `target/peers`."""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from measure import CHECKOUT, call


@dataclass(frozen=True)
class Trained:
    """A model's file, and the CPU seconds that its training took when it was made."""

    path: Path
    seconds: float


def trained(package: str, corpus: Path, settings: object, train: Callable[[Path], None]) -> Trained:
    """Has `train` write a model, unless this version of the package has made one of this corpus with these settings."""
    key = hashlib.sha256(f"{version(package)} {settings}".encode() + corpus.read_bytes()).hexdigest()[:12]
    cache = Path(os.environ.get("VOTETAG_CACHE", CHECKOUT / "target/peers"))
    folder = cache / f"{package}-{corpus.parent.name}-{key}"
    if not folder.exists():
        print(f"training {folder}", file=sys.stderr, flush=True)
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as scratch:
            draft = Path(scratch, "draft")
            draft.mkdir()
            usage = call(lambda: train(draft / "model"))()
            (draft / "seconds").write_text(f"{usage.cpu:.2f}\n")
            if not folder.exists():
                draft.rename(folder)
    return Trained(folder / "model", float((folder / "seconds").read_text()))
