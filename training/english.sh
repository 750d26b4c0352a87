#!/usr/bin/env bash
# Makes the built-in English model again: training/english.sh [en_ewt-ud-train.conllu]
# With a corpus it trains lexicon/ and constraints/trained.votes anew. Either way it compiles them, with
# constraints/written.votes, into src/model/english.vtm, which the next build embeds.
set -euo pipefail
corpus=${1:+$(realpath "$1")}
cd "$(dirname "$0")/.."
votetag() { cargo run --release --quiet -- "$@"; }
model=$(mktemp -d)
trap 'rm -rf "$model"' EXIT

if [ -n "$corpus" ]; then
    votetag train "$corpus" -r constraints/written.votes -o "$model"
    mkdir -p lexicon
    cp "$model"/{lexicon.tsv,model.toml} lexicon/
    cp "$model"/trained.votes constraints/
else
    cp lexicon/{lexicon.tsv,model.toml} constraints/*.votes "$model"
fi
votetag compile "$model" -o src/model/english.vtm
