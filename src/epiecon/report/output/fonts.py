"""Which letters of a picture no installed font can draw."""

import html
import logging
import re
import unicodedata
from functools import cache

from epiecon.messages import Message
from epiecon.report.theme import FONT

_IN_NO_FONT = "\U0010fffd"
_LAST_LATIN = "\u017f"  # vl-convert brings a font that has these
_SHOWN = 8


def warn_of_missing_letters(svg: str) -> None:
    """Say so if a PNG or PDF of this drawing would have boxes in place of letters."""
    letters = dict.fromkeys(re.sub(r"<[^>]*>", "", svg))
    missing = [
        letter
        for letter in letters
        if letter > _LAST_LATIN
        and unicodedata.category(letter)[0] in "LNPS"
        and _drawn(letter) == _drawn(_IN_NO_FONT)
    ]
    if missing:
        warning = Message(
            f"No installed font has {' '.join(missing[:_SHOWN])}, so the picture shows boxes.",
            "Install a font for that script, such as Noto Sans, or export .svg or .html.",
            "missing_font",
        )
        logging.getLogger("epiecon").warning(warning)


@cache
def _drawn(letter: str) -> bytes:
    """Ask the renderer itself, which alone knows the fonts that it finds on each system."""
    import vl_convert

    return vl_convert.svg_to_png(
        '<svg xmlns="http://www.w3.org/2000/svg" width="32" height="32">'
        f'<text x="4" y="24" font-size="20" font-family="{FONT}">{html.escape(letter)}</text></svg>'
    )
