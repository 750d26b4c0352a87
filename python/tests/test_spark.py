import os
import subprocess
import sys
from pathlib import Path


def test_spark_gives_what_one_process_does(command, corpus, tmp_path):
    settings = ["spark.driver.bindAddress=127.0.0.1", "spark.driver.host=127.0.0.1", "spark.ui.enabled=false"]
    options = " ".join(["--master local[2]", *(f"--conf {setting}" for setting in settings), "pyspark-shell"])
    local = {"PYSPARK_SUBMIT_ARGS": options, "PYSPARK_PYTHON": sys.executable, "SPARK_LOCAL_IP": "127.0.0.1"}
    example = Path(__file__).parents[2] / "examples/spark_tag.py"
    subprocess.run([sys.executable, example, corpus, "out"], cwd=tmp_path, env=os.environ | local, check=True)
    parts = sorted(tmp_path.glob("out/part-*"))
    assert len(parts) > 1
    tagged = "".join(part.read_text(encoding="utf-8") for part in parts)
    assert tagged.splitlines() == command("tag", "--from", "tokens", corpus).splitlines()
