"""CRFsuite, as tools/peer_taggers.py trains and times it."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

from measure import output, shared


@dataclass(frozen=True)
class Peer:
    """Its accuracy, CPU seconds of training, and speed without the making of features."""

    accuracy: float
    train_seconds: float
    tokens_per_second: int


def crfsuite(train: Path, test: Path, column: str = "xpos") -> Peer:
    result = json.loads(output([sys.executable, shared("tools/peer_taggers.py"), "crfsuite", train, test, column]))
    return Peer(result["accuracy"], result["train_s"], result["tokens_per_s"])
