#!/usr/bin/env python3
"""The teacher: a small transformer tagger, too slow to ship, whose labels the built-in model learns from.

teacher.py train TREEBANK.conllu FOLDER
teacher.py label FOLDER < tokens.txt > labelled.conllu
"""

import argparse
import json
import random
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import torch
from transformers import AutoModel, AutoTokenizer

ENCODER = "FacebookAI/roberta-base"
# Three quarters of the encoder's layers, and two passes, are what one core with bfloat16 can train in half an hour.
LAYERS = 9
EPOCHS = 2
RATE = 1.2e-4
PIECES_A_BATCH = 400
MOST_PIECES = 500
# Where the processor has it, bfloat16 is three times as fast. Elsewhere it is slower than full precision.
HAS_BFLOAT16: bool = torch.ops.mkldnn._is_mkldnn_bf16_supported()


@dataclass
class Sentence:
    words: list[str]
    pieces: list[int]
    last_pieces: list[int]
    """Where each word's last piece is. It carries the word's labels, since it holds the ending."""


class Teacher:
    """An encoder with two heads: one for XPOS, and one for UPOS with its features."""

    def __init__(self, labels: list[list[str]]) -> None:
        self.labels = labels
        self.tokenizer: Any = AutoTokenizer.from_pretrained(ENCODER, add_prefix_space=True)
        self.encoder: Any = AutoModel.from_pretrained(
            ENCODER, num_hidden_layers=LAYERS, add_pooling_layer=False, attention_probs_dropout_prob=0.0
        )
        self.encoder.embeddings.requires_grad_(False)
        self.heads = torch.nn.ModuleList(torch.nn.Linear(self.encoder.config.hidden_size, len(own)) for own in labels)
        self.network = torch.nn.ModuleList([self.encoder, self.heads])

    def cut(self, words: list[str]) -> Sentence | None:
        """Cuts words into the encoder's pieces. None if there are too many."""
        encoded = self.tokenizer(words, is_split_into_words=True)
        last = {word: at for at, word in enumerate(encoded.word_ids()) if word is not None}
        if len(encoded["input_ids"]) > MOST_PIECES or len(last) != len(words):
            return None
        return Sentence(words, encoded["input_ids"], list(last.values()))

    def scores(self, batch: list[Sentence]) -> list[Any]:
        """For each head: a row of scores for each word of the batch."""
        width, pad = max(len(sentence.pieces) for sentence in batch), self.tokenizer.pad_token_id
        pieces = torch.tensor([sentence.pieces + [pad] * (width - len(sentence.pieces)) for sentence in batch])
        with torch.autocast("cpu", enabled=HAS_BFLOAT16 and self.network.training):
            states = self.encoder(input_ids=pieces, attention_mask=pieces != pad).last_hidden_state.flatten(0, 1)
        words = states[[row * width + at for row, sentence in enumerate(batch) for at in sentence.last_pieces]]
        return [head(words.float()) for head in self.heads]


def batches(sentences: list[Sentence]) -> Iterator[list[int]]:
    """The sentences' numbers, in batches of like length, so that little work goes to padding."""
    batch: list[int] = []
    for number in sorted(range(len(sentences)), key=lambda number: len(sentences[number].pieces)):
        if batch and (len(batch) + 1) * len(sentences[number].pieces) > PIECES_A_BATCH:
            yield batch
            batch = []
        batch.append(number)
    if batch:
        yield batch


def read_treebank(path: Path) -> list[list[tuple[str, str, str]]]:
    """Each word's form, its XPOS, and its UPOS with its features."""
    blocks = path.read_text(encoding="utf-8").split("\n\n")
    rows = ([line.split("\t") for line in block.split("\n")] for block in blocks if block.strip())
    return [[(row[1], row[4], f"{row[3]} {row[5]}") for row in block if row[0].isdigit()] for block in rows]


def train(treebank: Path, folder: Path) -> None:
    random.seed(1)
    torch.manual_seed(1)
    gold = read_treebank(treebank)
    random.shuffle(gold)
    teacher = Teacher([sorted({word[head] for words in gold for word in words}) for head in (1, 2)])
    numbers = [{label: number for number, label in enumerate(own)} for own in teacher.labels]
    cut = [(sentence, words) for words in gold if (sentence := teacher.cut([word[0] for word in words]))]
    once = list(batches([sentence for sentence, _ in cut]))
    steps = [batch for _ in range(EPOCHS) for batch in random.sample(once, len(once))]

    groups = [{"params": teacher.encoder.encoder.parameters()}, {"params": teacher.heads.parameters(), "lr": 8 * RATE}]
    optimizer = torch.optim.AdamW(groups, lr=RATE, fused=True)
    warm_up = len(steps) // 20 + 1
    schedule = torch.optim.lr_scheduler.LambdaLR(optimizer, lambda at: min((at + 1) / warm_up, 1 - at / len(steps)))
    teacher.network.train()
    for step, batch in enumerate(steps):
        words = [word for number in batch for word in cut[number][1]]
        right = [torch.tensor([own[word[head]] for word in words]) for head, own in enumerate(numbers, 1)]
        xpos, universal = map(torch.nn.functional.cross_entropy, teacher.scores([cut[at][0] for at in batch]), right)
        (xpos + universal / 2).backward()
        optimizer.step()
        optimizer.zero_grad()
        schedule.step()
        if step % 50 == 0:
            print(f"step {step} of {len(steps)}: loss {xpos.item():.3f}", file=sys.stderr)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "labels.json").write_text(json.dumps(teacher.labels), encoding="utf-8")
    torch.save(teacher.network.state_dict(), folder / "weights.pt")


def labelled(teacher: Teacher, sentences: list[Sentence]) -> list[str]:
    """Each sentence as a block of CoNLL-U."""
    blocks = [""] * len(sentences)
    for batch in batches(sentences):
        scores = teacher.scores([sentences[number] for number in batch])
        best = zip(*(head.argmax(1).tolist() for head in scores), strict=True)
        for number in batch:
            for at, word in enumerate(sentences[number].words, 1):
                xpos, universal = (own[label] for own, label in zip(teacher.labels, next(best), strict=True))
                upos, feats = universal.split(" ")
                blocks[number] += f"{at}\t{word}\t_\t{upos}\t{xpos}\t{feats}\t_\t_\t_\t_\n"
    return blocks


def label(folder: Path, lines: Iterable[str]) -> None:
    teacher = Teacher(json.loads((folder / "labels.json").read_text(encoding="utf-8")))
    teacher.network.load_state_dict(torch.load(folder / "weights.pt"))
    teacher.network.eval()
    if HAS_BFLOAT16:
        teacher.encoder.to(torch.bfloat16)
    sentences = (sentence for line in lines if line.strip() and (sentence := teacher.cut(line.split())))
    with torch.inference_mode():
        while some := list(islice(sentences, 4000)):
            print("\n".join(labelled(teacher, some)), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    training = commands.add_parser("train")
    training.add_argument("treebank", type=Path)
    for command in (training, commands.add_parser("label")):
        command.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    if arguments.command == "train":
        train(arguments.treebank, arguments.folder)
    else:
        label(arguments.folder, sys.stdin)


if __name__ == "__main__":
    main()
