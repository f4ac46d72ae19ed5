"""The job on two executor processes, against `hilbert-gpu sort` of the joined shards. See test.sh."""

import contextlib
import csv
import io
import os
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import laspy
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pyspark
from sort_shards import check_group_rows

HERE = Path(__file__).resolve().parent
COMMAND = ["node", str(HERE.parent.parent / "dist" / "cli.js")]
SPARK_HOME = Path(pyspark.__file__).parent


def write_las(path, records):
    header = laspy.LasHeader(point_format=3, version="1.2")
    header.scales, header.offsets = [0.01] * 3, [-500, 4_000_000, 0]
    laspy.LasData(header, laspy.PackedPointRecord(records, header.point_format)).write(path)


def random_records(random, count, east):
    """Random bytes on a coarse grid, so that equal keys are in several shards."""
    dtype = laspy.PointFormat(3).dtype()
    records = np.frombuffer(random.bytes(count * dtype.itemsize), dtype).copy()
    records["X"] = random.integers(0, east, count) * 500
    records["Y"] = random.integers(0, 200, count) * 500
    records["Z"] = random.integers(0, 2, count) * 100
    records["gps_time"] = random.random(count)
    return records


class SortShards(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.shards = self.folder / "shards"
        self.shards.mkdir()
        self.random = np.random.default_rng(1)

    def run_job(self, *flags):
        """The output's files, in order."""
        output = self.folder / "sorted.parquet"
        submit = [SPARK_HOME / "bin" / "spark-submit", "--master", "local-cluster[2,1,1024]"]
        # Or so few rows would be one file.
        settings = ["spark.sql.adaptive.enabled=false", "spark.sql.shuffle.partitions=3", "spark.ui.enabled=false"]
        job = [HERE / "sort_shards.py", self.shards, output, "--command", shlex.join(COMMAND), *flags]
        environment = {
            "SPARK_HOME": str(SPARK_HOME),
            "SPARK_SCALA_VERSION": "2.13",
            "SPARK_LOCAL_IP": "127.0.0.1",
            "PYSPARK_PYTHON": sys.executable,
        }
        done = subprocess.run(
            [*submit, *(word for setting in settings for word in ["--conf", setting]), *job],
            env=os.environ | environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
        )
        self.assertEqual(done.returncode, 0, done.stderr[-4000:] + done.stdout[-4000:])
        files = [pq.ParquetFile(path) for path in sorted(output.glob("*.parquet"))]
        self.assertEqual(len(files), 3)
        return files

    def sort_joined(self, path, *flags):
        subprocess.run([*COMMAND, "sort", path, "-o", path, "-q", *flags], check=True)

    def test_las_and_laz(self):
        # Each shard has bounds of its own, and one is empty.
        sizes = {"a.las": (20_000, 100), "b.laz": (30_000, 200), "c.las": (0, 1), "d.las": (10_000, 150)}
        parts = [random_records(self.random, *size) for size in sizes.values()]
        for name, records in zip(sizes, parts):
            write_las(self.shards / name, records)
        joined = self.folder / "joined.las"
        write_las(joined, np.concatenate(parts))
        self.sort_joined(joined)
        expected = laspy.read(joined)

        files = self.run_job("--group-rows", "1000")
        table = pa.concat_tables(file.read() for file in files)
        names = [name.lower() for name in expected.point_format.dimension_names]
        self.assertEqual(table.column_names, [*names, "key"])
        for name in names:
            np.testing.assert_array_equal(table[name], np.array(getattr(expected, name)), name)

        # A box of 1% of the area: only the row groups whose statistics meet it are read.
        box = {"x": (-200, -100), "y": (4_000_450, 4_000_550)}
        is_inside = pc.scalar(True)
        for name, (low, high) in box.items():
            is_inside &= (pc.field(name) >= low) & (pc.field(name) <= high)

        def meets_box(group):
            found = {name: group.column(names.index(name)).statistics for name in box}
            return all(found[name].max >= low and found[name].min <= high for name, (low, high) in box.items())

        groups = [(file, i) for file in files for i in range(file.num_row_groups)]
        read = [file.read_row_group(i) for file, i in groups if meets_box(file.metadata.row_group(i))]
        print(f"a box query reads {len(read)} of {len(groups)} row groups")
        self.assertLess(len(read), len(groups) / 5)
        self.assertGreater(len(table.filter(is_inside)), 500)
        self.assertEqual(pa.concat_tables(read).filter(is_inside), table.filter(is_inside))

    def test_text_as_a_spreadsheet_saves_it(self):
        header = "id;Name;X (m);Y (m)\r\n"
        points = enumerate(self.random.integers(0, 40, (3000, 2)))
        rows = [f'{i:05};"Café; ""{i}""\nupstairs";{x - 9},25;{y * 7},5\r\n' for i, (x, y) in points]
        for start in range(0, len(rows), 1000):
            (self.shards / f"{start:04}.csv").write_bytes((header + "".join(rows[start : start + 1000])).encode())
        joined = self.folder / "joined.csv"
        joined.write_bytes((header + "".join(rows)).encode())
        curve = ["--variant", "continuous", "--bits", "9,12"]
        self.sort_joined(joined, *curve, "--key-column", "key", "--key-format", "hex")
        with joined.open(encoding="utf-8", newline="") as file:
            expected = list(csv.DictReader(file, delimiter=";"))
        for row in expected:
            row |= {axis: float(row[axis].replace(",", ".")) for axis in ["X (m)", "Y (m)"]}

        actual = [row for file in self.run_job(*curve) for row in file.read().to_pylist()]
        self.assertEqual(len(actual), len(rows))
        for row, expected_row in zip(actual, expected):
            self.assertEqual(row, expected_row)

    def test_an_older_spark_does_not_ignore_the_size_of_groups_in_silence(self):
        with self.assertRaisesRegex(SystemExit, "needs Spark 4.1, and this is 4.0.1"):
            check_group_rows("4.0.1", 1000)
        for version, has_note in {"3.5.6-amzn-0": True, "4.1.0": False, "4.10.0": False, "5.0.0": False}.items():
            with contextlib.redirect_stderr(io.StringIO()) as printed:
                check_group_rows(version, None)
            self.assertEqual("note:" in printed.getvalue(), has_note, version)


if __name__ == "__main__":
    unittest.main()
