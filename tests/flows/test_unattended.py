"""A real Prefect server and a real Dask cluster, on loopback."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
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
from turnpoint import prefect_defaults
from turnpoint.errors import ConfigError
from turnpoint.flows import local_server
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


def eventually(check, seconds=900, pause=0.1):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if result := check():
                return result
        time.sleep(pause)
    pytest.fail("gave up waiting")


def stored(folder, config=MONITORS):
    made = workspace(folder, config)
    vintages = monthly_releases(cyclical(200), "2012-07-10", 60, noise=0.3)
    made.import_files(write_vintages(folder / "x.csv", vintages))
    return made


@pytest.mark.slow
def test_serve_fires_its_schedule_and_makes_up_a_run_that_fell_while_it_was_stopped(tmp_path):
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

    def serve_until(is_awaited):
        ended = {"flow_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED"]}}}}

        def awaited():
            runs = httpx.post(f"{api}/flow_runs/filter", json=ended).json()
            return list(filter(is_awaited, runs))

        with running([*TURNPOINT, "serve", "--port", port], cwd=made.folder, env=environment):
            assert eventually(awaited, pause=2)[0]["state_type"] == "COMPLETED"
            assert len(httpx.post(f"{api}/deployments/filter", timeout=60).json()) == 2
        with pytest.raises(httpx.ConnectError):
            httpx.get(f"{api}/health")

    serve_until(lambda run: run["auto_scheduled"])
    assert rows(made, "SELECT count(*) FROM readings") == [(60,)]

    # How long a start takes is not known, so the hour is set only now that it has stopped.
    later = monthly_releases(cyclical(201), "2012-08-10", 1)
    made.import_files(write_vintages(made.folder / "x.csv", later))
    hour = datetime.now(UTC)
    workspace(made.folder, f'[schedule]\ncron = "{hour:%M %H %d} * * {hour:%S}"\n' + MONITORS)
    serve_until(lambda run: run["name"] == f"missed on {hour:%Y-%m-%d at %H:%M:%S} UTC")
    assert rows(made, "SELECT count(*) FROM readings") == [(61,)]


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("exit('no disk')", r"code 1 before it answered: no disk \(more in .*server.log\)"),
        ("exit(3)", "code 3 before it answered, and printed nothing"),
    ],
)
def test_a_server_that_does_not_start_is_reported_with_what_it_printed(
    tmp_path, monkeypatch, script, cause
):
    monkeypatch.setattr(local_server, "COMMAND", (sys.executable, "-c", script))
    with (
        pytest.raises(ConfigError, match=cause),
        local_server.local_server(free_port(), tmp_path / "server.log"),
    ):
        pass


def test_the_work_pool_recipe_deploys_both_flows_on_the_configured_schedule(tmp_path, prefect):
    made = workspace(tmp_path, '[schedule]\ncron = "30 7 12 * *"\ntimezone = "Asia/Tokyo"')
    with httpx.Client(base_url=os.environ["PREFECT_API_URL"], timeout=60) as api:
        api.post("work_pools/", json={"name": "turnpoint", "type": "process"}).raise_for_status()
        recipe = Path(__file__).parents[2] / "deployments/prefect.yaml"
        deploy = ["-m", "prefect", "--no-prompt", "deploy", "--prefect-file", recipe, "--all"]
        environment = os.environ | {"TURNPOINT_WORKSPACE": str(made.folder)}
        subprocess.run([sys.executable, *deploy], cwd=tmp_path, env=environment, check=True)
        monthly, backfill = (
            api.get(f"deployments/name/turnpoint-{name}/{name}").json()
            for name in ("monthly", "backfill")
        )
    [schedule] = [each["schedule"] for each in monthly["schedules"]]
    assert (schedule["cron"], schedule["timezone"]) == ("30 7 12 * *", "Asia/Tokyo")
    assert backfill["schedules"] == []
    assert monthly["parameters"] == backfill["parameters"] == {"workspace": str(made.folder)}


@pytest.mark.parametrize("recipe", ["docs/operations.md", "deployments/prefect.yaml"])
def test_the_recipes_turn_telemetry_off_before_their_first_prefect_command(recipe):
    text = (Path(__file__).parents[2] / recipe).read_text()
    before, _ = re.split(r"prefect (?:work-pool|deploy) ", text, maxsplit=1)
    for name, value in prefect_defaults.NO_TELEMETRY.items():
        assert f"{name}={value}" in before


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
        client = stack.enter_context(Client(address, timeout=600, set_as_default=False))
        client.wait_for_workers(2, timeout=600)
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


@pytest.mark.slow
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
        assert backfill.wait(60) != 0
    eventually(lambda: not any(map(is_alive, children)), seconds=60)
    assert rows(made, "FROM readings") == []


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
