"""A Dask cluster as a place to run tasks."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

from epiecon.analysis.execution.checkpoint import code_digest
from epiecon.errors import InputError, refusal
from epiecon.progress import notify

_CONNECT_SECONDS = 4
_CHECK_SECONDS = 1.0


class Cluster:
    """A connection to a scheduler. Dask itself reruns the tasks of a worker that dies."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install epiecon with its cluster extra: "
                'pip install ".[cluster]" in a checkout.'
            ) from None
        self.address = address
        dask: Any = distributed
        self._lost = (CancelledError, dask.comm.CommClosedError)
        self._killed = dask.KilledWorker
        try:
            self._client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise refusal(
                f"No Dask scheduler answers at {address}.",
                "Check the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786, "
                "or leave out --scheduler to use threads.",
            ) from error
        if not self.threads():
            notify(f"Waiting for workers to join {address}.")

    def threads(self) -> int:
        """Count the threads that the workers offer now."""
        try:
            return int(sum(self._client.nthreads().values()))
        except Exception as error:  # a closed client fails in several ways
            raise self._gone() from error

    def submit(self, function: Callable[[Any], Any], task: Any) -> "Submitted":
        """Start a task. As a partial it is opaque to Dask, which would take tuples apart."""
        call = partial(_run_on_worker, code_digest(), function, task)
        try:
            return Submitted(self, self._client.submit(_call, call, pure=False))
        except Exception as error:
            if self._client.status != "running":
                raise self._gone() from error
            raise

    def wait_for(self, future: Any) -> Any:
        """Return a task's answer, without waiting for ever on a scheduler that has gone."""
        while self._client.status == "running":
            try:
                return future.result(timeout=_CHECK_SECONDS)
            except TimeoutError:
                continue
            except self._killed as error:
                raise ConnectionError(
                    "a task killed each worker that tried it; give the workers more memory"
                ) from error
            except self._lost:
                break
        raise self._gone()

    def _gone(self) -> ConnectionError:
        return ConnectionError(
            f"the Dask scheduler at {self.address} stopped answering; restart it and run again"
        )

    def close(self) -> None:
        """Disconnect, which also cancels what is left."""
        self._client.close(timeout=_CONNECT_SECONDS)


class Submitted:
    """A task on the cluster, with the two methods that a thread's future has too."""

    def __init__(self, cluster: Cluster, future: Any) -> None:
        self._cluster, self._future = cluster, future

    def result(self) -> Any:
        """Wait for the answer."""
        return self._cluster.wait_for(self._future)

    def cancel(self) -> None:
        """Give the task up."""
        self._future.release()


def _call(call: Callable[[], Any]) -> Any:
    return call()


def _run_on_worker(expected_digest: str, function: Callable[[Any], Any], task: Any) -> Any:
    if code_digest() != expected_digest:
        raise refusal(
            "A worker has another version of epiecon than this machine, and could give other "
            "numbers.",
            "Install the same version everywhere and restart the workers.",
        )
    return function(task)
