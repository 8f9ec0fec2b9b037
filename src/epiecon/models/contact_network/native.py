"""How this model's kernels are compiled, and the one processor hint that they use."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from epiecon.models._shared.compiling import Function, kernel

# No kernel here allocates, so none needs reference counts: they would cost more than the model.
_LEAN = {"_nrt": False, "no_cfunc_wrapper": True}


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls."""
    return kernel(**_LEAN)(function)


def step(function: Function) -> Function:
    """Compile a kernel that only other kernels may call, which is much quicker to do."""
    return kernel(no_cpython_wrapper=True, **_LEAN)(function)


def inlined(function: Function) -> Function:
    """Compile a step that runs once a person or contact, and so must cost no call."""
    return kernel(no_cpython_wrapper=True, forceinline=True, **_LEAN)(function)


def _prefetch(_: Any, record: Any) -> Any:
    """Start loading a record into the cache, so that many loads from memory overlap."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, flag = builder.bitcast(arguments[0], cgutils.voidptr_t), ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], shape)
        for_reading, keep_close, is_data = flag(0), flag(3), flag(1)
        builder.call(hint, [address, for_reading, keep_close, is_data])
        return context.get_dummy_value()

    return types.void(record), generate


prefetch: Any = intrinsic(_prefetch)
