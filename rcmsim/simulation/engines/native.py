"""What compiled code needs in another form: the scrambler in machine integers, the agenda without branches, and
SciPy's special functions. Those are called in SciPy's own binary, so both engines get the same bits from them.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic, lower_builtin, overload, type_callable
from scipy.special import cython_special

from rcmsim.common.compiling import rarely
from rcmsim.simulation import agenda, random_numbers

_GOLDEN, _FIRST, _SECOND = (
    np.uint64(word) for word in (random_numbers.GOLDEN, random_numbers.FIRST, random_numbers.SECOND)
)


@overload(random_numbers.scramble, jit_options={"forceinline": True})
def _scramble(key, index):  # type: ignore[no-untyped-def]  # numba compares the two signatures, annotations too
    def scramble(key, index):  # type: ignore[no-untyped-def]
        z = np.uint64(key) + np.uint64(index) * _GOLDEN
        z = (z ^ (z >> np.uint64(30))) * _FIRST
        z = (z ^ (z >> np.uint64(27))) * _SECOND
        return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(2))

    return scramble


@overload(agenda.enter, jit_options={"forceinline": True, "_nrt": False})
def _enter(when, what, leaf, time):  # type: ignore[no-untyped-def]
    def enter(when, what, leaf, time):  # type: ignore[no-untyped-def]
        # Who wins is a coin toss, which a processor cannot predict. Unsigned indices skip the test for wrapping round.
        one, node = np.uint64(1), np.uint64((len(when) >> 1) + leaf)
        when[node] = time
        while node > one:
            rival = when[node ^ one]
            loses = (rival < time) | ((rival == time) & (node & one == one))
            leaf ^= (leaf ^ what[node ^ one]) & -np.int64(loses)
            time = rival if rival < time else time
            node >>= one
            when[node], what[node] = time, leaf

    return enter


@type_callable(rarely)
def _type_of_rarely(typing: Any) -> Any:
    return lambda condition: types.boolean


@lower_builtin(rarely, types.Any)
def _rarely(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    is_true = context.is_true(builder, signature.args[0], arguments[0])
    expect = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(cgutils.bool_t, [cgutils.bool_t] * 2), "llvm.expect.i1"
    )
    return builder.call(expect, [is_true, cgutils.false_bit])


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Asks the processor to fetch `array[index]` into its cache. It is only a hint, and any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        for_writing, keep, is_data = (cgutils.int32_t(flag) for flag in (1, 3, 1))
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"),
            [address, for_writing, keep, is_data],
        )

    return types.void(array, types.intp), generate


def _link(name: str, arguments: int) -> None:
    exported = cython_special.__pyx_capi__
    signature = '"double (' + "double, " * arguments
    symbol = next(
        key
        for key in exported
        if key.lstrip("_").removeprefix("pyx_fuse_").lstrip("0123") == name and signature in repr(exported[key])
    )
    # By name and not by address, so that the compiled code can be cached.
    binding.add_symbol(f"rcmsim_{name}", get_cython_function_address(cython_special.__name__, symbol))
    external: Any = types.ExternalFunction(f"rcmsim_{name}", types.float64(*[types.float64] * arguments, types.intc))
    if arguments == 1:
        overload(getattr(cython_special, name))(lambda x: lambda x: external(x, 0))
    else:
        overload(getattr(cython_special, name))(lambda a, x: lambda a, x: external(a, x, 0))


@cache
def link_special_functions() -> None:
    for name, arguments in (("ndtri", 1), ("ndtri_exp", 1), ("log_ndtr", 1), ("gammaincc", 2), ("gammainccinv", 2)):
        _link(name, arguments)
