"""Running simulations on a Dask cluster. A lost worker's blocks are run again, with the same numbers."""

import inspect
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from sdfxl.engines.jit import fingerprint
from sdfxl.engines.simulation import settings
from sdfxl.engines.simulation.runner import run_blocks
from sdfxl.engines.simulation.settings import AnyJob
from sdfxl.engines.simulation.simulator import Stalled
from sdfxl.errors import InputError

_PLACE = "--scheduler"


@contextmanager
def on_cluster(address: str, connect_seconds: float = 5.0, worker_seconds: float = 30.0) -> Iterator[None]:
    """Run every simulation inside on that scheduler's workers, waiting `worker_seconds` while it has none."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            'needs Dask, which is not installed; install the extra with: pip install "sdfxl[cluster]"', _PLACE
        ) from None
    if not address.strip():
        raise InputError("is blank; give the scheduler's address, such as tcp://host:8786", _PLACE)
    try:
        client = distributed.Client(address.strip(), timeout=connect_seconds, set_as_default=False)
    except Exception as error:
        raise InputError(
            "no Dask scheduler answers at '{address}' ({error}); check the address, such as "
            "tcp://host:8786, and that `dask scheduler` is running there",
            _PLACE,
            address=address,
            error=str(error),
        ) from None
    try:
        with settings.running_on(_Cluster(client, address, worker_seconds)):
            yield
    finally:
        with suppress(Exception):
            client.close(timeout=2)


class _Cluster:
    def __init__(self, client: Any, address: str, worker_seconds: float) -> None:
        self._client, self._address, self._worker_seconds = client, address, worker_seconds
        self._threads, self._counted_at, self._staffed_at = 0, -1e9, time.monotonic()

    @property
    def count(self) -> int:
        """Follows workers as they join and leave."""
        if time.monotonic() > self._counted_at + 1:
            with self._refusing():
                self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return max(self._threads, 1)

    @contextmanager
    def working_on(self, job: AnyJob) -> Iterator[Callable[[Sequence[range]], settings.Poll]]:
        unfinished: set[Any] = set()
        version, self._staffed_at = _version_of(job), time.monotonic()
        # A task rather than scattered data, so that the scheduler can make it again for a new worker.
        with self._refusing():
            shared = self._client.submit(_checked, job, version, key=f"sdfxl-model-{uuid.uuid4().hex}")

        def start(task: Sequence[range]) -> settings.Poll:
            with self._refusing():
                future = self._client.submit(_run_task, shared, version, tuple(task), pure=False)
            unfinished.add(future)
            return lambda seconds: self._collect(future, seconds, unfinished)

        try:
            yield start
        finally:
            for future in (*unfinished, shared):
                future.release()

    def _collect(self, future: Any, seconds: float, unfinished: set[Any]) -> list[Any] | None:
        # The time-out is for a result whose worker has just been lost, and which is being made again.
        with self._refusing(), suppress(TimeoutError):
            if future.done():
                tallies = future.result(timeout=10)
                unfinished.discard(future)
                return tallies
        time.sleep(min(seconds, 0.005))
        if self.count and self._threads:
            self._staffed_at = time.monotonic()
        elif time.monotonic() > self._staffed_at + self._worker_seconds:
            raise InputError(
                "the scheduler at '{address}' has had no worker for {seconds:g} s; start some with "
                "`dask worker {address}`",
                _PLACE,
                address=self._address,
                seconds=self._worker_seconds,
            )
        return None

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except (InputError, Stalled):
            raise
        except Exception as error:
            raise InputError(
                "the cluster at '{address}' failed ({name}: {error}); check that it is still running, and "
                "install this version of sdfxl on the scheduler and on every worker",
                _PLACE,
                address=self._address,
                name=type(error).__name__,
                error=str(error),
            ) from None


def _version_of(job: AnyJob) -> str:
    return fingerprint(type(job).__module__, inspect.getfile(type(job)))


def _checked(job: AnyJob, version: str) -> AnyJob:
    if version != _version_of(job):
        raise InputError(
            "a worker has another version of the simulation; install this version of sdfxl on the scheduler "
            "and on every worker",
            _PLACE,
        )
    return job


def _run_task(job: AnyJob, version: str, task: Sequence[range]) -> list[Any]:
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def leave_if_unwanted() -> None:
        # Dask cannot stop a running task; it only marks it.
        if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
            raise CancelledError

    return run_blocks(_checked(job, version), task, leave_if_unwanted)
