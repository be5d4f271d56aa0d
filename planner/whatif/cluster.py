"""Workers on a Dask cluster, for studies that outgrow one machine."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from planner.domain.errors import InputError, PlannerError
from planner.whatif.batch import Workers

CONNECT_SECONDS = 3
WORKER_SECONDS = 10
"""How long to wait for the scheduler, and then for its first worker."""


@contextmanager
def cluster_workers(scheduler: str | None) -> Iterator[Workers | None]:
    """The workers of the scheduler at this address; without one None, which stands for the local cores.

    Each task carries all of its input, so the scheduler can give a lost worker's tasks to another.
    """
    if scheduler is None:
        yield None
        return
    with _quiet(), _connect(scheduler) as client:
        from distributed import KilledWorker

        def explain(fault: Exception) -> Exception:
            text = f"Several workers of {scheduler} died on the same point. They may be short of memory."
            return PlannerError(text) if isinstance(fault, KilledWorker) else fault

        _require_workers(client, scheduler)
        try:
            # Without waiting on the way out: a stopped sweep leaves its last tasks behind.
            executor = client.get_executor(pure=False)
            yield Workers(executor, lambda: _threads(client), (CancelledError, OSError), explain)
        except (CancelledError, OSError) as fault:
            if isinstance(fault, OSError) and client.status == "running":
                raise
            raise PlannerError(f"The connection to the Dask scheduler at {scheduler} was lost.") from None


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "A cluster needs Dask. Install it: pip install 'logistics-planner[cluster]'"
        ) from None
    try:  # first, since a Client that fails on a malformed address takes seconds to go away
        host, port = get_address_host_port(scheduler)
    except (ValueError, TypeError, NotImplementedError):
        host, port = "", 0
    if not host or not 0 < port < 2**16:
        raise InputError(f"'{scheduler}' is not the address of a scheduler. Enter it as tcp://HOST:PORT.")
    try:
        return Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}. Check the address, or run 'dask scheduler'."
        ) from None


def _require_workers(client: Any, scheduler: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputError(
            f"The Dask scheduler at {scheduler} has no workers. Start some with 'dask worker {scheduler}'."
        ) from None
    # A lambda travels by value, so it also runs where the planner is missing.
    installed = client.run(
        lambda: __import__("importlib.util").util.find_spec("planner") is not None, on_error="ignore"
    )
    for worker in (address for address, found in installed.items() if not found):
        raise InputError(
            f"The planner is not installed on the worker at {worker}. Install the same version there."
        )


def _threads(client: Any) -> int:
    """At least one, so that the sweep waits for a worker to come back."""
    if client.status != "running":
        raise CancelledError
    return max(1, sum(client.nthreads().values()))


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for faults that reach the user here as plain messages."""
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled
