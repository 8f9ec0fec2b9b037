"""Serving the explorer on this machine only."""

import errno
import os
import socket
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import closing, contextmanager

import uvicorn

from epiecon.analysis.scenarios import ScenarioSource, resolve
from epiecon.errors import InputError, refusal
from epiecon.explorer.app import Explorer
from epiecon.limits import require_count

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8765


def explore(
    scenario: ScenarioSource = None, *, port: int | None = None, open_browser: bool = True
) -> None:
    """Serve a page in which to change a scenario and see the answer, until interrupted.

    It never writes to the scenario's file: the page downloads the edited scenario and its report.

    Args:
        scenario: A `Scenario`, or the path of a scenario file. By default, the bundled example.
        port: The port on this machine. By default 8765, or any free one if that is busy.
        open_browser: Open the page once it is served.

    Example:
        >>> epiecon.explore(port=8000, open_browser=False)  # doctest: +SKIP
    """
    with serving(scenario, port) as address:
        print(f"The explorer is at {address}\nPress Ctrl-C to stop it.", flush=True)
        if open_browser:  # on its own thread, since a text browser would not return
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        never = threading.Event()
        while not never.wait(0.5):  # on Windows, a wait without end is deaf to Ctrl-C
            pass


@contextmanager
def serving(scenario: ScenarioSource = None, port: int | None = 0) -> Iterator[str]:
    """Serve in the background, and yield the page's address. Port 0 is any that is free."""
    with _listening(port) as listener, closing(Explorer(resolve(scenario, None)[0])) as explorer:
        config = uvicorn.Config(
            explorer.app,
            log_config=None,  # the caller's logging stays as it is
            log_level="warning",
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
        server = uvicorn.Server(config)
        # A thread of its own also lets it run in a notebook, which already has an event loop.
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/"
        thread.start()
        try:
            yield address
        finally:
            explorer.jobs.abandon_all()
            server.should_exit = True
            thread.join()


def _listening(port: int | None) -> socket.socket:
    if port is None:
        try:
            return _listening(DEFAULT_PORT)
        except InputError:
            return _listening(0)
    require_count("port", port, 65_535, least=0)
    # asyncio sends small packets without delay only if the protocol is named.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if os.name == "posix":  # allows a quick restart; on Windows it would share a busy port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((LOOPBACK, port))
        listener.listen()
    except OSError as error:
        listener.close()
        busy = error.errno == errno.EADDRINUSE
        cause = "is in use by another program" if busy else f"cannot be used: {error.strerror}"
        raise refusal(
            f"Port {port} {cause}.",
            "Choose another with --port, or leave that out to get a free one.",
        ) from None
    return listener
