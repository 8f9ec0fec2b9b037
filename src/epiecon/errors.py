"""The failures that epiecon explains rather than crashes on."""

from collections.abc import Iterable
from difflib import get_close_matches

from epiecon.messages import Key, Message


class InputError(ValueError):
    """Something wrong with what was asked. The message gives the fix, and a command exits 2.

    `message` is the same text with its parts: `cause`, `fix`, `kind` and `key`.
    """

    @property
    def message(self) -> Message:
        """The text, with its parts."""
        told = self.args[0] if self.args else ""
        return told if isinstance(told, Message) else Message(str(self), kind="input")


def refusal(cause: str, fix: str, kind: str = "input", key: Key = ()) -> InputError:
    """Return the error that says what is wrong, and what to do about it."""
    return InputError(Message(cause, fix, kind, key))


class Unavailable(Exception):
    """A model cannot express this disease or policy; the message is the reason."""


class SolverError(RuntimeError):
    """A solver did not converge, so there is no number to give."""


def suggest(given: str, valid: Iterable[str]) -> str:
    """Return the fix for an unknown name: the nearest valid one, or all of them if none is near."""
    by_folded = {name.casefold(): name for name in valid}
    folded = given.casefold()
    near = get_close_matches(folded, by_folded, n=1) or [
        name for name in by_folded if len(folded) > 1 and folded in name
    ]
    if near:
        return f"Did you mean {by_folded[near[0]]}?"
    return f"Use one of: {', '.join(by_folded.values())}." if by_folded else "Delete it."
