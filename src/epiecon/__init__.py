"""Which epidemic policy costs the fewest lives and the least money, in six models.

The names in `__init__.pyi` are the public API. Everything in the modules beneath may change.
"""

import lazy_loader

from epiecon.version import __version__ as __version__

# Nothing heavy is loaded until it is used, so that `epiecon --help` is quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
