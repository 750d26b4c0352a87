#!/usr/bin/env bash
# Makes the built-in English model again: training/english.sh [en_ewt-ud-train.conllu]
# With a corpus it trains lexicon/ and constraints/trained.votes anew. Either way it compiles them, with
# constraints/written.votes, into lexicon/english.vtm, which the next build embeds.
set -euo pipefail
corpus=${1:+$(realpath "$1")}
cd "$(dirname "$0")/.."
votetag() { cargo run --release --quiet -- "$@"; }
model=$(mktemp -d)
trap 'rm -rf "$model"' EXIT

if [ -n "$corpus" ]; then
    votetag train "$corpus" -r constraints/written.votes -o "$model"
    cp "$model"/trained.votes constraints/
    # Text that is tokenized as in the Penn Treebank spells quotes and brackets in ways that this corpus seldom does.
    awk -F '\t' 'NR == FNR { spelt[$1]; print; next } !($1 in spelt)' \
        training/penn-spellings.tsv "$model"/lexicon.tsv >lexicon/lexicon.tsv
    # The rarest guesses seldom win, and tagging is quicker without them.
    sed -e 's/^least_share = .*/least_share = 0.01/' -e 's/^most_readings = .*/most_readings = 6/' \
        -e '/^\[trained\]/,$d' "$model"/model.toml >lexicon/model.toml
fi
cp lexicon/*.{tsv,toml} constraints/*.{votes,rules} "$model"
votetag compile "$model" -o lexicon/english.vtm
