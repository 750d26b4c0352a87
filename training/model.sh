#!/usr/bin/env bash
# Trains an English model of so many rules, from a treebank and from what knowledge.sh has made:
#     training/model.sh en_ewt-ud-train.conllu RULES FOLDER [OPTION...]
set -euo pipefail
recipe=$(dirname "$0")
work=${KNOWLEDGE:-$recipe/../target/english}
model=$3

"${VOTETAG:-votetag}" train "$1" --silver "$work/silver.conllu" --vectors "$work/vectors.txt" \
    --templates "$recipe/templates.txt" --max-rules "$2" -o "$model" "${@:4}"
cp "$recipe/../constraints/english.votes" "$model"
# The written tokenizer cuts English of other kinds better than one that is learned from the treebank.
rm "$model/tokenizer.tsv"
python3 "$recipe/readings.py" "${NLTK_DATA:?the folder of NLTK corpora}" <"$model/lexicon.tsv" >"$model/lexicon.new"
mv "$model"/lexicon.{new,tsv}
