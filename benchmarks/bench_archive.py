"""Importing all of FRED-MD, and asking what stood on one day."""

import json
import sys
import tarfile
from collections.abc import Iterator

from benchmarks.harness import Result, real_data, slow_down
from benchmarks.processes import TURNPOINT, fastest, run, scratch
from turnpoint import Workspace

PANDAS = """
import pathlib, pandas
files = pathlib.Path("files").rglob("*.csv")
print(sum(pandas.read_csv(f, skiprows=[1], index_col=0).count().sum() for f in files))
"""
PANDAS_READING = """
import pathlib, pandas
for file in pathlib.Path("files").rglob("*.csv"):
    pandas.read_csv(file)
"""
QUERY = """SELECT period::VARCHAR AS period, value FROM as_of('2008-10-31')
    WHERE series_id = 'PAYEMS' ORDER BY period"""
DUCKDB = """
import duckdb, json, sys
rows = duckdb.connect("archive.duckdb", read_only=True).execute(sys.argv[1]).fetchall()
print(json.dumps([{"period": period, "value": value} for period, value in rows]))
"""


def measure() -> Iterator[Result]:
    with scratch() as folder, tarfile.open(real_data("us/fred-md-vintages.tar.xz")) as bundle:
        bundle.extractall(folder / "files", filter="data")
        workspace, archive = Workspace.init("us", folder), folder / "archive.duckdb"
        imports, readings = [], []
        for _ in range(3):
            archive.unlink(missing_ok=True)
            imports.append(run(*TURNPOINT, "import", "files", folder=folder))
            readings.append(run(sys.executable, "-c", PANDAS_READING, folder=folder))
        stored = workspace.sql("SELECT sum(periods) FROM vintages").iloc[0, 0]
        assert stored == int(run(sys.executable, "-c", PANDAS, folder=folder).output)
        ours, theirs = fastest(imports), fastest(readings)
        work = "Import of the 320 FRED-MD vintages"
        yield slow_down(work, ours.seconds, "pandas", theirs.seconds, 1.5)
        megabytes = archive.stat().st_size / 1e6
        measured = f"{ours.gigabytes:.2f} GB of memory, an archive of {megabytes:.1f} MB"
        yield Result(work, measured, "1.5 GB and 15 MB", ours.gigabytes < 1.5 and megabytes < 15)

        commands = [
            (*TURNPOINT, "sql", QUERY, "--format", "json"),
            (sys.executable, "-c", DUCKDB, QUERY),
        ]
        ours, theirs = (fastest([run(*c, folder=folder) for _ in range(10)]) for c in commands)
        assert json.loads(ours.output) == json.loads(theirs.output) != []
        yield slow_down("turnpoint sql with as_of", ours.seconds, "duckdb", theirs.seconds, 2)
