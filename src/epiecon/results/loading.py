"""Opening a saved result as the class that it was."""

import pkgutil
from dataclasses import fields
from importlib import import_module

from epiecon import results
from epiecon.errors import refusal
from epiecon.files import PathLike
from epiecon.results.base import Result
from epiecon.results.storage import read_result


def load_result(path: PathLike) -> Result:
    """Open a file written by `result.save`, or by a command's `--out`.

    Args:
        path: The netCDF file, from this release or any earlier one.

    Example:
        >>> epiecon.compare(models="sir_solow").save("result.nc")
        >>> epiecon.load_result("result.nc").kind
        'compare'
    """
    kind, values = read_result(path)
    for module in pkgutil.iter_modules(results.__path__):
        import_module(f"{results.__name__}.{module.name}")
    for result_class in Result.__subclasses__():
        if result_class.kind == kind and set(values) <= {f.name for f in fields(result_class)}:
            try:
                return result_class(**values)
            except TypeError:
                raise refusal(f"{path} is incomplete.", "Rerun the command that made it.") from None
    raise refusal(
        f"{path} is a {kind} result from epiecon {values['version']}, and holds more than this "
        "release knows.",
        "Upgrade epiecon to open it.",
    )
