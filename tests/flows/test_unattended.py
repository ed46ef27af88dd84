"""A real Prefect server and a real Dask cluster, on loopback."""

import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import pytest

from support.workspaces import (
    TURNPOINT,
    clone,
    contents,
    cyclical,
    monthly_releases,
    rows,
    update,
    workspace,
    write_vintages,
)
from turnpoint.errors import ConfigError
from turnpoint.pipeline import plan

MONITORS = '[monitors]\nsahm = { detector = "sahm", inputs = ["X"] }\n'


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def running(arguments, **options):
    with subprocess.Popen(list(map(str, arguments)), **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def eventually(check, seconds=300):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if result := check():
                return result
        time.sleep(0.1)
    pytest.fail("gave up waiting")


def stored(folder, config=MONITORS):
    made = workspace(folder, config)
    vintages = monthly_releases(cyclical(200), "2012-07-10", 60, noise=0.3)
    made.import_files(write_vintages(folder / "x.csv", vintages))
    return made


def test_serve_starts_a_server_that_fires_the_schedule_and_stops_with_it(tmp_path):
    # The sixth field is seconds.
    made = stored(tmp_path / "w", '[schedule]\ncron = "* * * * * */20"\n' + MONITORS)
    environment = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    environment |= {
        "PREFECT_HOME": str(tmp_path / "prefect"),
        "PREFECT_RUNNER_POLL_FREQUENCY": "2",
        "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "2",
    }
    port = free_port()
    api = f"http://127.0.0.1:{port}/api"
    done = {"flow_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}}
    with running([*TURNPOINT, "serve", "--port", port], cwd=made.folder, env=environment):
        first, *_ = eventually(lambda: httpx.post(f"{api}/flow_runs/filter", json=done).json())
        assert (first["state_type"], first["auto_scheduled"]) == ("COMPLETED", True)
        assert len(httpx.post(f"{api}/deployments/filter").json()) == 2
    assert rows(made, "SELECT count(*) FROM readings") == [(60,)]
    with pytest.raises(httpx.ConnectError):
        httpx.get(f"{api}/health")


def test_the_work_pool_deployments_name_real_flows_and_parameters():
    import yaml
    from prefect.flows import load_flow_from_entrypoint

    path = Path(__file__).parents[2] / "deployments/prefect.yaml"
    for deployment in yaml.safe_load(path.read_text())["deployments"]:
        flow = load_flow_from_entrypoint(deployment["entrypoint"])
        assert flow.name == f"turnpoint-{deployment['name']}"
        assert list(deployment["parameters"]) == flow.parameters.required


def test_a_dask_cluster_gives_the_serial_rows_even_if_a_worker_is_killed(
    tmp_path, prefect, monkeypatch
):
    from distributed import Client

    serial = stored(tmp_path / "serial")
    whole, interrupted = (clone(serial, tmp_path / name) for name in ("whole", "interrupted"))
    update(serial)
    monkeypatch.setattr(plan, "DATES_PER_BLOCK", 10)
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    dask = [sys.executable, "-m", "dask"]
    with ExitStack() as stack:
        stack.enter_context(running([*dask, "scheduler", "--port", port, *local]))
        workers = {
            name: stack.enter_context(
                running(
                    [
                        *dask,
                        "worker",
                        address,
                        "--name",
                        name,
                        "--nthreads",
                        1,
                        "--no-nanny",
                        *local,
                    ]
                )
            )
            for name in "ab"
        }
        client = stack.enter_context(Client(address, timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        whole.backfill(offline=True, dask=address)
        assert contents(whole) == contents(serial)

        with ThreadPoolExecutor(1) as pool:
            backfill = pool.submit(interrupted.backfill, offline=True, dask=address)
            busy = eventually(lambda: [at for at, tasks in client.processing().items() if tasks])
            workers[client.scheduler_info()["workers"][busy[0]]["name"]].send_signal(signal.SIGKILL)
            assert backfill.result().failures == []
        assert len(client.nthreads()) == 1
    assert contents(interrupted) == contents(serial)


def test_an_absent_scheduler_is_named(tmp_path, prefect, monkeypatch):
    monkeypatch.setattr("turnpoint.tasks.workers.CONNECT_SECONDS", 0.2)
    with pytest.raises(ConfigError, match="no scheduler answers"):
        stored(tmp_path).backfill(offline=True, dask=f"tcp://127.0.0.1:{free_port()}")


def test_sigterm_to_the_process_group_ends_a_backfill_and_all_that_it_started(tmp_path):
    made = stored(tmp_path / "w")
    own_server = {k: v for k, v in os.environ.items() if k != "PREFECT_API_URL"}
    own_server["PREFECT_HOME"] = str(tmp_path / "prefect")
    arguments = [*TURNPOINT, "backfill", "--offline", "--workers", 2]
    options = {"cwd": made.folder, "env": own_server, "start_new_session": True}
    with running(arguments, **options) as backfill:

        def at_work():
            children = psutil.Process(backfill.pid).children(recursive=True)
            return any("spawn_main" in " ".join(child.cmdline()) for child in children) and children

        children = eventually(at_work)
        os.killpg(backfill.pid, signal.SIGTERM)
        assert backfill.wait(10) != 0
    eventually(lambda: not any(map(is_alive, children)), seconds=5)
    assert rows(made, "FROM readings") == []


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
