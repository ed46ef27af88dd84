"""The two flows and the demo, as whole processes."""

import shutil
import socket
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Result, duration, real_data, slow_down, speed_up
from benchmarks.processes import TURNPOINT, Cost, fastest, run, scratch
from turnpoint import Workspace
from turnpoint.flows.serving import local_server

EMPTY_FLOW = "from prefect import flow\n@flow\ndef empty(): pass\nempty()"
DIGEST = """SELECT (SELECT sum(hash(t)) FROM store.signal_changes t)::VARCHAR,
    (SELECT sum(hash(t)) FROM calls t)::VARCHAR,
    (SELECT sum(hash(t)) FROM alarm_revisions t)::VARCHAR"""


def measure() -> Iterator[Result]:
    with scratch() as folder:
        stored = Workspace.init("us", folder / "stored")
        stored.import_files(real_data("us/coincident-vintages.csv.gz"))
        yield _cold_demo(folder)
        run(
            *TURNPOINT, "demo", "--dir", "warm", folder=folder
        )  # Compiles, and starts Prefect once.

        one, two = (_on_copy(stored, f"w{n}", "backfill", "--workers", n) for n in (1, 2))
        digests = [Workspace(folder / name).sql(DIGEST) for name in ("w1", "w2")]
        assert digests[0].equals(digests[1])
        work = "Full us backfill, 1976 to 2026"
        yield speed_up(f"{work}, two workers", two.seconds, "one", one.seconds, 1.6)
        measured = f"{duration(one.seconds)}; {one.gigabytes:.2f} GB, or {two.gigabytes:.2f} on two"
        met = one.seconds <= 300 and max(one.gigabytes, two.gigabytes) < 2
        yield Result(work, measured, "five minutes and 2 GB", met)

        with local_server(_free_port()) as url:
            one, two = (
                _on_copy(stored, f"s{n}", "backfill", "--workers", n, PREFECT_API_URL=url)
                for n in (1, 2)
            )
        yield speed_up(
            f"{work}, two workers, with a server running", two.seconds, "one", one.seconds, 1.6
        )

        _on_copy(stored, "before", "backfill", "--end", "2026-02-28", "--workers", 2)
        runs, empties = [], []
        for attempt in range(3):
            runs.append(_on_copy(Workspace(folder / "before"), f"m{attempt}", "run"))
            empties.append(
                run(sys.executable, "-c", EMPTY_FLOW, folder=folder, PREFECT_LOGGING_LEVEL="ERROR")
            )
        assert Workspace(folder / "m0").sql(DIGEST).equals(digests[0])
        ours, theirs = fastest(runs).seconds, fastest(empties).seconds
        yield slow_down("A monthly run with one new vintage", ours, "an empty flow", theirs, 1.5)


def _cold_demo(folder: Path) -> Result:
    empty = {"NUMBA_CACHE_DIR": str(folder / "numba"), "PREFECT_HOME": str(folder / "prefect")}
    seconds = run(*TURNPOINT, "demo", folder=folder, **empty).seconds
    work = "The demo, with no compiled kernel and no Prefect database"
    return Result(work, duration(seconds), "two minutes", seconds <= 120)


def _on_copy(original: Workspace, name: str, *arguments: object, **environment: str) -> Cost:
    copy = shutil.copytree(original.folder, original.folder.with_name(name))
    return run(*TURNPOINT, *arguments, "--offline", folder=copy, **environment)


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
