"""How this model's kernels are compiled. None allocates, so none needs to count references."""

from epiecon.models._shared.compiling import kernel

_LEAN = {"_nrt": False, "no_cfunc_wrapper": True}
_ANY_ORDER = {"contract", "reassoc", "nsz"}

entry = kernel(**_LEAN)  # Python may call it
# Only kernels may call these. Leaving out the wrapper for Python halves the time to compile.
inner = kernel(no_cpython_wrapper=True, **_LEAN)
vectorised = kernel(no_cpython_wrapper=True, fastmath=_ANY_ORDER, **_LEAN)
merged = kernel(no_cpython_wrapper=True, fastmath=_ANY_ORDER, forceinline=True, **_LEAN)
