"""Bring text in any encoding to UTF-8."""

import codecs
import re
from contextlib import suppress

from epiecon.data.tables.read_log import Reading
from epiecon.data.tables.vocabulary import is_known_heading
from epiecon.errors import InputError
from epiecon.files import decode
from epiecon.messages import FLAG

_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp850", "mac_roman")


def to_utf8(content: bytes, reading: Reading) -> bytes:
    """Return a file's text as UTF-8 without a byte-order mark."""
    if content.isascii() and 0 not in content and not reading.options.encoding:
        return content
    encoding = _find_encoding(content, reading)
    if encoding not in ("utf-8", "utf-8-sig"):
        content = content.decode(encoding).encode(errors="replace")
    return content.removeprefix(codecs.BOM_UTF8)


def _find_encoding(content: bytes, reading: Reading) -> str:
    found, given = None, reading.options.encoding
    with suppress(InputError):
        found = decode(content, reading.source)[1]
    if found not in (None, "cp1252") and (not given or reading.secondary or found != "utf-8"):
        return str(found)
    if given:
        try:
            content.decode(given)
        except LookupError:
            raise reading.error(
                f"{FLAG.encoding} {given} is unknown.", "Try utf-8 or cp1250."
            ) from None
        except ValueError:
            raise reading.error(
                f"the text is not {given}.", f"Change or drop {FLAG.encoding}."
            ) from None
        return given
    _refuse_damaged_text(content, reading)
    merits = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            words = re.findall(r"\w+", content.decode(page)[:2000])
            known = sum(is_known_heading(word) for word in words if not word.isascii())
            merits[page] = (known, any(re.fullmatch("[А-я]{4,}", word) for word in words))
    page = max(merits, key=lambda page: merits[page])
    reading.guesses.append(f"The text is not UTF-8, and is read as {page} ({FLAG.encoding}).")
    return page


def _refuse_damaged_text(content: bytes, reading: Reading) -> None:
    """A code page makes letters of any bytes, so first rule out what cannot be in one."""
    if content[:4096].count(0) > 8:
        raise reading.error(
            "this is not a workbook, nor whole text.",
            f"Save it as CSV or xlsx, or give {FLAG.encoding}.",
        )
    if (zero := content.find(0)) >= 0:
        raise reading.error(
            "there is a zero byte, so the file is damaged.",
            "Delete it, or save the file again.",
            content.count(b"\n", 0, zero) + 1,
        )
    text = content.decode(errors="replace")
    stray = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * stray > 0:
        raise reading.error(
            "the text is UTF-8 but for a character here.",
            f"Type it again, or give {FLAG.encoding}.",
            text.count("\n", 0, text.index("\ufffd")) + 1,
        )
