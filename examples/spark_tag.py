"""Tags a corpus, a sentence a line with spaces between the tokens, on Spark.

    spark-submit examples/spark_tag.py CORPUS OUTPUT_FOLDER [MODEL]

The part files, in the order of their names, hold what `votetag tag --from tokens` prints for the corpus. Each worker
needs the votetag wheel installed. The model is read on the driver alone, and reaches the workers by broadcast.
"""

import re
import sys
from collections.abc import Iterable, Iterator

import votetag
from pyspark import RDD, SparkContext

TOKEN = re.compile(r"[^\0- ]+")


def tag_lines(lines: RDD[str], tagger: votetag.Tagger) -> RDD[str]:
    """Each line that has tokens, as word/TAG."""
    shared = lines.context.broadcast(tagger)

    def tag_partition(partition: Iterable[str]) -> Iterator[str]:
        for words in filter(None, map(TOKEN.findall, partition)):
            # As in the Penn Treebank, a slash or a star may be escaped.
            tagged = shared.value.tag(word.replace("\\/", "/").replace("\\*", "*") for word in words)
            yield " ".join(f"{word}/{tag}" for word, (_, tag) in zip(words, tagged, strict=True))

    return lines.mapPartitions(tag_partition)


def main(corpus: str, output: str, model: str | None = None) -> None:
    with SparkContext(appName="votetag") as spark:
        tag_lines(spark.textFile(corpus), votetag.Tagger(model)).saveAsTextFile(output)


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    main(*sys.argv[1:])
