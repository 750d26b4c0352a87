#!/usr/bin/env bash
# Makes what the built-in model learns from beside its treebank: training/knowledge.sh en_ewt-ud-train.conllu
# That is word vectors, and text that the teacher has labelled. It takes long, so each step is kept
# in $KNOWLEDGE and is not done twice.
set -euo pipefail
recipe=$(dirname "$0")
work=${KNOWLEDGE:-$recipe/../target/english}
mkdir -p "$work"

step() {
    local result=$work/$1
    [ -e "$result" ] || { "${@:2}" >"$result.part" && mv "$result.part" "$result"; }
}
tokens() {
    python "$recipe/texts.py" "${NLTK_DATA:?the folder of NLTK corpora}" | "${VOTETAG:-votetag}" tag --from text --to tokens
}
vectors() { python "$recipe/vectors.py" "${NLTK_DATA:?the folder of NLTK corpora}"; }

step vectors.txt vectors
step tokens.txt tokens
[ -e "$work/teacher/weights.pt" ] || python "$recipe/teacher.py" train "$1" "$work/teacher"
step labelled.conllu python "$recipe/teacher.py" label "$work/teacher" <"$work/tokens.txt"
step silver.conllu python "$recipe/recase.py" <"$work/labelled.conllu"
