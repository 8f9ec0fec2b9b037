"""Reading users' files as they were saved, and writing ours so that nothing is lost."""

import codecs
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from epiecon.errors import refusal

PathLike = str | os.PathLike[str]

_LONGEST_NAME = 255  # bytes, on the usual file systems

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_path(path: PathLike) -> Path:
    """Return a path with ~ as the home folder, as a shell would have it."""
    if not isinstance(path, str | os.PathLike):
        raise refusal(f"A {type(path).__name__} is not a path.", "Give the name of a file.")
    if not os.fspath(path) or "\0" in os.fspath(path):
        raise refusal(f"{os.fspath(path)!r} is not a path.", "Give the name of a file.")
    return Path(os.path.expanduser(path))  # noqa: PTH111  # pathlib raises on "~$book.xlsx"


def read_bytes(path: PathLike, max_bytes: int) -> bytes:
    """Return a file's content, or say why it cannot be had."""
    too_large = refusal(
        f"{path} is larger than the limit of {max_bytes / 1e6:,.0f} MB.",
        "Check that it is the right file, or keep only the part you need.",
    )
    try:
        with as_path(path).open("rb") as file:
            if os.fstat(file.fileno()).st_size > max_bytes:
                raise too_large
            blocks, size = [], 0
            while block := file.read(1 << 24):  # a pipe or a device has no size to ask for
                size += len(block)
                if size > max_bytes:
                    raise too_large
                blocks.append(block)
    except FileNotFoundError:
        fix = "Download it first" if "://" in str(path) else "Check its name and folder"
        raise refusal(f"{path}: there is no such file.", f"{fix}.") from None
    except IsADirectoryError:
        raise refusal(f"{path} is a folder.", "Name a file inside it.") from None
    except OSError as error:
        raise refusal(f"{path} cannot be read: {error.strerror}.", "Check the file.") from None
    return b"".join(blocks)


def decode(content: bytes, source: str) -> tuple[str, str]:
    """Return text and its encoding: by byte-order mark, else UTF-16, UTF-8, then Windows-1252."""
    marked = [encoding for mark, encoding in _BYTE_ORDER_MARKS if content.startswith(mark)]
    for encoding in marked[:1] or _unmarked_encodings(content[:4096]):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text, encoding
    raise refusal(f"{source} is not text in a known encoding.", "Save it as UTF-8.")


def _unmarked_encodings(head: bytes) -> list[str]:
    # Latin letters and digits in UTF-16 have a zero in every other byte.
    even_zeros, odd_zeros = head[::2].count(0), head[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(head) / 8:
        return ["utf-16-be" if even_zeros > odd_zeros else "utf-16-le"]
    return ["utf-8", "cp1252"]


def require_writable(folder: PathLike) -> None:
    """Find out, before any computing and without leaving a trace, that a folder can be written."""
    existing = as_path(folder).absolute()
    try:
        while not existing.exists():
            existing = existing.parent
        with tempfile.TemporaryFile(dir=existing):
            pass
    except OSError as error:
        raise refusal(
            f"Cannot write to {folder}: {error.strerror}.", "Choose another folder."
        ) from None


def require_new(path: PathLike, *, force: bool) -> None:
    """Refuse to replace a file that the user may have edited, unless told to."""
    file = as_path(path)
    require_writable(file.parent)
    if len(os.fsencode(file.name)) > _LONGEST_NAME:
        raise refusal(f"The name {file.name[:40]}… is too long for a file.", "Shorten it.")
    if file.is_dir():
        raise refusal(f"{path} is a folder.", "Name a file.")
    if file.exists() and not force:
        raise refusal(f"{path} exists.", "Choose another name, or add --force to replace it.")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` only once it is whole."""
    require_new(path, force=True)
    target = as_path(path).resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_file(path: PathLike, content: str | bytes) -> None:
    """Write a whole file, or leave the earlier one as it was."""
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
