"""A Dask cluster as a place to run tasks.

Tasks and answers travel as bytes. So Dask cannot take a named tuple apart, the scheduler needs no
epiecon, and a worker that lacks it fails one task, with a reason, rather than dying.
"""

import pickle
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass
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
        self._waiting = not self.threads()
        if self._waiting:
            notify(f"Waiting for workers to join {address}.")

    def threads(self) -> int:
        """Count the threads that the workers offer now."""
        try:
            return int(sum(self._client.nthreads().values()))
        except Exception as error:  # a closed client fails in several ways
            raise self._gone() from error

    def submit(self, function: Callable[[Any], Any], task: Any) -> "Submitted":
        """Start a task."""
        call = pickle.dumps(_Call(code_digest(), _packed((function, task))))
        try:
            return Submitted(self, self._client.submit(pickle.loads, call, pure=False))
        except Exception as error:
            if self._client.status != "running":
                raise self._gone() from error
            raise

    def wait_for(self, future: Any) -> Any:
        """Return a task's answer, without waiting for ever on a scheduler that has gone."""
        while self._client.status == "running":
            try:
                return pickle.loads(future.result(timeout=_CHECK_SECONDS))
            except TimeoutError:
                if future.status == "error" and isinstance(future.exception(), TimeoutError):
                    raise  # the task's own
                self._watch_workers()
            except ImportError as error:
                raise refusal(
                    f"A worker of {self.address} lacks code that the job needs: {error}.",
                    "Install the same version of epiecon, and any model of your own, on every "
                    "worker, and restart them.",
                ) from error
            except self._killed as error:
                raise ConnectionError(
                    "a task killed each worker that tried it; give the workers more memory"
                ) from error
            except self._lost:
                break
        raise self._gone()

    def _watch_workers(self) -> None:
        """Go on waiting, since a queue may start more, but never in silence."""
        was_waiting, self._waiting = self._waiting, not self.threads()
        if self._waiting and not was_waiting:
            notify(f"No worker is left at {self.address}. Start one, or stop with Ctrl-C.")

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


@dataclass(frozen=True)
class _Call:
    """Unpickling this runs the task, so that all Dask is asked to call is `pickle.loads`."""

    digest: str
    work: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _run_on_worker, (self.digest, self.work)


def _packed(value: Any) -> bytes:
    from distributed.protocol.pickle import dumps  # it can send a class defined in a notebook

    return bytes(dumps(value))  # type: ignore[no-untyped-call]


def _run_on_worker(expected_digest: str, work: bytes) -> bytes:
    if code_digest() != expected_digest:
        raise refusal(
            "A worker has another version of epiecon than this machine, and could give other "
            "numbers.",
            "Install the same version everywhere and restart the workers.",
        )
    function, task = pickle.loads(work)
    return _packed(function(task))
