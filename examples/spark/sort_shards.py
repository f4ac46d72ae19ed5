"""Writes a folder of LAS, LAZ or text shards as Parquet in curve order.

    spark-submit sort_shards.py SHARDS OUTPUT [flags of hilbert-gpu, such as --variant continuous]

The driver and every executor need the `hilbert-gpu` command, and the shards under one path.
"""

import argparse
import csv
import json
import shlex
import subprocess
import sys
from pathlib import Path

import pyarrow as pa
from pyarrow import csv as arrow_csv
from pyspark import StorageLevel
from pyspark.sql import SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

EXTENSIONS = {".las", ".laz", ".csv", ".tsv", ".xyz", ".pts", ".txt"}
# With the key, these put points with equal keys in the order of the joined shards.
PLACE = [("_shard", pa.int32()), ("_row", pa.int64())]
GROUP_ROWS = 100_000


def check_group_rows(version, asked):
    """Before Spark 4.1, Parquet's writer has no limit on a row group's rows, and ignores the option."""
    if tuple(map(int, version.split(".")[:2])) >= (4, 1):
        return
    advice = "set a size in bytes with --conf spark.hadoop.parquet.block.size=4194304"
    if asked is not None:
        sys.exit(f"--group-rows needs Spark 4.1, and this is {version}; leave it out, and {advice}")
    print(f"note: Spark {version} cannot limit the rows of a row group; for small groups, {advice}", file=sys.stderr)


def describe(command, shard):
    done = subprocess.run([*command, "info", shard, "--json"], capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        return {"error": done.stderr.strip()}
    return json.loads(done.stdout)


def common_bounds(infos):
    filled = [info for info in infos if info["count"] > info["invalid"]]
    if not filled:
        sys.exit("the shards hold no points")
    lows = map(min, zip(*(info["min"] for info in filled)))
    highs = map(max, zip(*(info["max"] for info in filled)))
    return ",".join(map(repr, [*lows, *highs]))


def start_rows(encode, shard):
    """The process that streams a shard's keyed rows, and the names of their columns."""
    process = subprocess.Popen([*encode, shard], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    header = process.stdout.readline().decode()
    if not header:
        raise RuntimeError(process.communicate()[1].decode())
    return process, next(csv.reader([header]))


def column_types(encode, shard, info):
    """The other columns of text stay text, which keeps their leading zeros."""
    process, names = start_rows(encode, shard)
    with process:
        process.kill()
    is_text = info["format"] == "text"
    types = dict.fromkeys(names, pa.string() if is_text else pa.int32())
    types |= dict.fromkeys(info["axes"] if is_text else {"x", "y", "z", "gps_time"} & set(names), pa.float64())
    return types | dict.fromkeys({names[-1], "extra_bytes"} & set(names), pa.string())


def keyed_batches(encode, shard, number, types):
    process, names = start_rows(encode, shard)
    with process:
        if names != list(types):
            raise ValueError(f"{shard} has the columns {names}, but the first shard has {list(types)}")
        done = 0
        if process.stdout.peek(1):
            for batch in arrow_csv.open_csv(
                process.stdout,
                arrow_csv.ReadOptions(column_names=names, use_threads=False),
                arrow_csv.ParseOptions(newlines_in_values=True),
                arrow_csv.ConvertOptions(column_types=types, null_values=[]),
            ):
                places = [[number] * len(batch), range(done, done + len(batch))]
                yield pa.record_batch([*batch.columns, *places], pa.schema([*types.items(), *PLACE]))
                done += len(batch)
        message = process.stderr.read().decode()
    if process.returncode != 0:
        raise RuntimeError(message)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0], allow_abbrev=False)
    parser.add_argument("shards", type=Path, help="a folder; its files are taken in the order of their names")
    parser.add_argument("output", help="a new folder, in any file system that Spark writes to")
    parser.add_argument("--command", type=shlex.split, default="hilbert-gpu", help="how to start hilbert-gpu")
    parser.add_argument("--bounds", help="default: those of all points")
    parser.add_argument("--key-column", default="key")
    parser.add_argument("--group-rows", type=int, help=f"the most rows in a row group; default {GROUP_ROWS}")
    args, flags = parser.parse_known_args()
    shards = sorted(str(path.absolute()) for path in args.shards.glob("*") if path.suffix.lower() in EXTENSIONS)
    if not shards:
        sys.exit(f"found no {', '.join(sorted(EXTENSIONS))} files in {args.shards}")
    command = [*args.command, *flags]
    spark = SparkSession.builder.appName("hilbert-gpu").getOrCreate()
    check_group_rows(spark.version, args.group_rows)

    # The notes are about the order that these flags give.
    survey = [*command, f"--bounds={args.bounds}"] if args.bounds else command
    infos = spark.sparkContext.parallelize(shards, len(shards)).map(lambda s: describe(survey, s)).collect()
    for shard, info in zip(shards, infos):
        if "error" in info:
            sys.exit(info["error"])
        for note in info["notes"]:
            print(f"note: {shard}: {note}", file=sys.stderr)
    bounds = args.bounds or common_bounds(infos)

    # Hex keys sort as text at any width. Spark has no unsigned 64-bit integer.
    key_flags = [f"--bounds={bounds}", "--key-format", "hex"]
    encode = [*command, "encode", "--rows", "--key-column", args.key_column, *key_flags, "--threads", "1", "-q"]
    types = column_types(encode, shards[0], infos[0])

    def key_shards(numbers):
        for batch in numbers:
            for number in batch["id"].to_pylist():
                yield from keyed_batches(encode, shards[number], number, types)

    schema = from_arrow_schema(pa.schema([*types.items(), *PLACE]))
    rows = spark.range(len(shards), numPartitions=len(shards)).mapInArrow(key_shards, schema)
    # A sort reads its input twice, first for a sample.
    rows.persist(StorageLevel.DISK_ONLY)
    ordered = rows.orderBy(args.key_column, "_shard", "_row").drop("_shard", "_row")
    ordered.write.option("parquet.block.row.count.limit", args.group_rows or GROUP_ROWS).parquet(args.output)
    print(f"sorted {sum(info['count'] for info in infos):,} points into {args.output}")
    print(f"same keys: {shlex.join([*flags, *key_flags])}")


if __name__ == "__main__":
    main()
