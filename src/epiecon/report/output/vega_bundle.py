"""Vega's JavaScript, to put inside a page. Making it takes seconds, so it is kept on disk."""

import hashlib
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import version

from platformdirs import user_cache_path

from epiecon.errors import InputError
from epiecon.files import write_file

_CREDIT = (
    "/*! Vega, Vega-Lite and Vega-Embed: copyright University of Washington Interactive Data Lab, "
    "BSD 3-Clause licence. */"
)


@cache
def vega_script() -> str:
    """Return a script that defines `vegaEmbed` and is safe between script tags."""
    path = user_cache_path("epiecon") / f"vega-{version('vl-convert-python')}.js"
    with suppress(OSError, UnicodeDecodeError):
        checksum, _, script = path.read_bytes().decode().partition("\n")
        if checksum == _checksum(script):
            return script
    script = _built()
    with suppress(OSError, InputError):  # with a read-only home it is made each time
        write_file(path, f"{_checksum(script)}\n{script}")
    return script


def _checksum(script: str) -> str:
    return f"// {hashlib.sha256(script.encode()).hexdigest()}"


def _built() -> str:
    import vl_convert

    bundle = vl_convert.javascript_bundle()  # type: ignore[call-arg]  # its stub wants a snippet
    script = re.sub(r"<(?=/script|!--)", r"\\x3C", bundle, flags=re.IGNORECASE)
    # The bundle is a module: outside a function, its short names would become globals.
    return f'{_CREDIT}\n(function () {{"use strict";\n{script}\n}})();'
