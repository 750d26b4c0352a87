#!/usr/bin/env bash
# Makes the built-in model's second layer again, for lemmas, UPOS and features:
#     training/english-analyses.sh en_ewt-ud-train.conllu && training/english.sh
# The layer needs only the corpus's tag set from the first one, so the two are trained apart.
set -euo pipefail
corpus=$(realpath "$1")
cd "$(dirname "$0")/.."
model=$(mktemp -d)
trap 'rm -rf "$model"' EXIT

# This first layer is thrown away, so it is made the quickest way.
cargo run --release --quiet -- train "$corpus" --column all --method kgram -o "$model"
cp "$model"/{analyses.toml,analyses.tsv,lemmas.tsv} lexicon/
cp "$model"/analyses.rules constraints/
