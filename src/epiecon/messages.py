"""What users are told: strings that keep their parts, composed in the terms of whoever is reading.

Code that must tell messages apart asks for `kind_of`. A front end that has other names for things
sets the `Voice` before any message is made. Nothing edits or searches a finished sentence.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self

Key = tuple[str | int, ...]


class Message(str):
    """A warning or an error. As a string it is the cause, then the fix."""

    cause: str
    fix: str
    kind: str
    key: Key  # the setting that it is about, if any

    def __new__(cls, cause: str, fix: str = "", kind: str = "", key: Key = ()) -> Self:
        message = super().__new__(cls, f"{cause} {fix}" if fix else cause)
        message.cause, message.fix, message.kind, message.key = str(cause), fix, kind, tuple(key)
        return message


def kind_of(text: str) -> str:
    """Return a message's kind. A plain string, as a user's model may give, has none."""
    return text.kind if isinstance(text, Message) else ""


def packed(text: str) -> Any:
    """Return a message as JSON, for `unpacked`."""
    return [text.cause, text.fix, text.kind, text.key] if isinstance(text, Message) else text


def unpacked(stored: Any) -> str:
    """Undo `packed`."""
    return stored if isinstance(stored, str) else Message(*stored)


class Voice:
    """How messages refer to things. This one speaks of files and flags."""

    def flag(self, name: str) -> str:
        """Name an argument of a command."""
        return "--" + name.replace("_", "-")

    def key(self, name: str) -> str:
        """Name a key of the scenario."""
        return name

    def share(self, value: float) -> str:
        """Write a share as it is typed."""
        return f"{value:.10g}"

    def either(self, in_a_file: str, in_a_form: str = "") -> str:
        """Choose the advice that applies."""
        return in_a_file


_voice = ContextVar("voice", default=Voice())  # noqa: B039 (it has no state)


def voice() -> Voice:
    """Return the voice in which to compose a message."""
    return _voice.get()


@contextmanager
def speaking(chosen: Voice) -> Iterator[None]:
    """Compose this thread's messages in another voice."""
    token = _voice.set(chosen)
    try:
        yield
    finally:
        _voice.reset(token)


class _Flags:
    def __getattr__(self, name: str) -> str:
        return voice().flag(name)


FLAG = _Flags()  # FLAG.date_column is "--date-column", or that field's label in the explorer
