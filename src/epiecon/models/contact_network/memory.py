"""Sharing the machine's memory between runs on several threads."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition

from epiecon.limits import MEGABYTE, free_memory, require_memory

_NOT_WORTH_ASKING = 16 * MEGABYTE

_changed = Condition()
_claims: list[float] = []


@contextmanager
def claim(needed_bytes: float, agents: int) -> Iterator[None]:
    """Refuse a run that cannot fit, and hold back one that can only once others have finished.

    The system counts memory as free until it is touched, so runs under way are counted here.
    """
    if needed_bytes < _NOT_WORTH_ASKING:
        yield
        return
    with _changed:
        _changed.wait_for(lambda: not _claims or needed_bytes + sum(_claims) <= free_memory())
        require(needed_bytes, agents)
        _claims.append(needed_bytes)
    try:
        yield
    finally:
        with _changed:
            _claims.remove(needed_bytes)
            _changed.notify_all()


def require(needed_bytes: float, agents: int) -> None:
    """Refuse at once if so much more memory is not free."""
    require_memory(needed_bytes, f"A network of {agents:,} agents", "Use fewer agents.")
