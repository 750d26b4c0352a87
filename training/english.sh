#!/usr/bin/env bash
# Makes the built-in English model again. docs/models.md says what that needs.
#     training/english.sh en_ewt-ud-train.conllu     trains the sources in lexicon/ and constraints/, and compiles them
#     training/english.sh                            only compiles them, into the file that the next build embeds
set -euo pipefail
treebank=${1:+$(realpath "$1")}
cd "$(dirname "$0")/.."
[ -n "${VOTETAG:-}" ] || cargo build --release --quiet
export VOTETAG=${VOTETAG:-target/release/votetag}
model=$(mktemp -d)
trap 'rm -rf "$model"' EXIT

if [ -n "$treebank" ]; then
    training/knowledge.sh "$treebank"
    training/model.sh "$treebank" 39900 "$model" --column all
    cp "$model"/{lexicon.tsv,analyses.toml,lemmas.tsv} lexicon/
    python3 training/irregular.py "${NLTK_DATA:?the folder of NLTK corpora}" "$model" >lexicon/analyses.tsv
    cp "$model"/{trained.votes,analyses.rules} constraints/
    # Without `all_columns`, only XPOS changes in CoNLL-U unless more is asked for.
    sed -e '/^all_columns/d' -e '/^\[trained\]/,$d' "$model"/model.toml >lexicon/model.toml
    rm "$model"/*
fi
cp lexicon/*.{tsv,toml} constraints/{trained.votes,english.votes,analyses.rules} "$model"
"$VOTETAG" compile "$model" -o lexicon/english.vtm
