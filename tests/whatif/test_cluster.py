import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

import planner
from planner.whatif import cluster
from tests.whatif.scenarios import STREET

distributed = pytest.importorskip("distributed")


@pytest.fixture
def scheduler():
    options = {
        "host": "127.0.0.1",
        "protocol": "tcp",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(n_workers=0, **options) as started:
        yield started


def start_worker(stack, scheduler, name, folder):
    flags = ["--name", name, "--nthreads=1", "--no-nanny", "--no-dashboard", "--local-directory", folder]
    flags += ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"]
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address, *flags]
    worker = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
    stack.callback(worker.kill)
    return worker


def test_no_point_is_lost_with_a_worker(scheduler, tmp_path):
    with ExitStack() as stack:
        workers = {name: start_worker(stack, scheduler, name, tmp_path) for name in ("one", "two")}
        scheduler.wait_for_workers(2, timeout=120)
        ended = []

        def end_a_busy_worker(_):
            busy = [state.name for state in list(scheduler.scheduler.workers.values()) if state.processing]
            if busy and not ended:
                workers[busy[0]].kill()
                ended.append(busy[0])

        vary = {"transport_rate": "1..30"}
        points = planner.sweep(
            STREET, vary, method="mip", scheduler=scheduler.scheduler_address, on_point=end_a_busy_worker
        )
    assert ended
    assert [point.plan.cost for point in points] == [20 + 9 * rate for rate in range(1, 31)]


def test_a_scheduler_that_goes_away_is_reported(scheduler, tmp_path):
    with ExitStack() as stack:
        start_worker(stack, scheduler, "one", tmp_path)
        scheduler.wait_for_workers(1, timeout=120)
        with pytest.raises(planner.PlannerError, match="was lost"):
            planner.sweep(
                STREET,
                {"transport_rate": "1..30"},
                method="mip",
                scheduler=scheduler.scheduler_address,
                on_point=lambda _: scheduler.close(),
            )


def test_a_scheduler_without_workers_is_reported(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    with pytest.raises(planner.InputError, match="has no workers"):
        planner.sweep(STREET, {"max_sites": "1"}, scheduler=scheduler.scheduler_address)


def test_an_unreachable_scheduler_is_reported(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and never listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(planner.InputError, match=f"No Dask scheduler answers at {address}"):
            planner.sweep(STREET, {"max_sites": "1"}, scheduler=address)


@pytest.mark.parametrize(
    "address", ["", "tcp://127.0.0.1:port", "tcp://127.0.0.1", "carrier://127.0.0.1:99999"]
)
def test_a_malformed_address_is_refused(address):
    with pytest.raises(planner.InputError, match="Enter it as tcp://HOST:PORT"):
        planner.sweep(STREET, {"max_sites": "1"}, scheduler=address)
