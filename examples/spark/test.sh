#!/bin/sh
# `npm run test:spark`. The first run installs Spark and Java from conda-forge into .cache/spark.
set -e
cd "$(dirname "$0")/../.."
prefix="$PWD/.cache/spark"
packages='pyspark=4.1 openjdk=21 pyarrow laspy lazrs-python'

if [ "$(cat "$prefix/packages" 2>/dev/null)" != "$packages" ]; then
  if ! command -v micromamba >/dev/null; then
    echo "Install micromamba and run this again. Or install $packages yourself," >&2
    echo "and run: python examples/spark/test_sort_shards.py" >&2
    exit 1
  fi
  rm -rf "$prefix"
  micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge $packages
  echo "$packages" >"$prefix/packages"
fi

JAVA_HOME="$prefix/lib/jvm" PATH="$prefix/bin:$PATH" python -B examples/spark/test_sort_shards.py "$@"
