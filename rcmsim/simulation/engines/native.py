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
from numba.extending import get_cython_function_address, intrinsic, lower_builtin, type_callable
from scipy.special import cython_special

from rcmsim.common.compiling import either, in_place_of, rarely
from rcmsim.simulation import agenda, random_numbers

_GOLDEN, _FIRST, _SECOND = (
    np.uint64(word) for word in (random_numbers.GOLDEN, random_numbers.FIRST, random_numbers.SECOND)
)


@in_place_of(random_numbers.scramble)
def _scramble(key: int, index: int) -> Any:
    z = np.uint64(key) + np.uint64(index) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(2))


@type_callable(either)
def _type_of_either(typing: Any) -> Any:
    return lambda condition, one, other: typing.unify_pairs(types.unliteral(one), types.unliteral(other))


@lower_builtin(either, types.boolean, types.Any, types.Any)
def _either(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    one, other = (context.cast(builder, arguments[at], signature.args[at], signature.return_type) for at in (1, 2))
    chosen = builder.select(arguments[0], one, other)
    chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
    return chosen


@intrinsic
def _same_bits(typing: Any, value: Any) -> Any:
    """The bits of a float as an integer, or the other way round."""
    other = types.int64 if value == types.float64 else types.float64
    return other(value), lambda context, builder, _, given: builder.bitcast(given[0], context.get_value_type(other))


@in_place_of(agenda.enter)
def _enter(when: Any, what: Any, leaf: int, time: float) -> None:
    """The bits of the times are in the same order as the times, and as integers a tie needs no second test."""
    node, bits = (len(when) >> 1) + leaf, _same_bits(time)
    when[node] = time
    while node > 1:
        rival = _same_bits(when[node ^ 1])
        leaf = either(rival < bits + (node & 1), what[node ^ 1], leaf)
        bits = either(rival < bits, rival, bits)
        node >>= 1
        when[node], what[node] = _same_bits(bits), leaf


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
    kind = ir.FunctionType(ir.DoubleType(), [*[ir.DoubleType()] * arguments, cgutils.int32_t])
    function = getattr(cython_special, name)
    type_callable(function)(lambda typing: (lambda x: types.float64) if arguments == 1 else lambda a, x: types.float64)

    @lower_builtin(function, *[types.float64] * arguments)
    def call(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        external = cgutils.get_or_insert_function(builder.module, kind, f"rcmsim_{name}")
        return builder.call(external, [*given, cgutils.int32_t(0)])


@cache
def link_special_functions() -> None:
    for name, arguments in (("ndtri_exp", 1), ("log_ndtr", 1), ("gammaincc", 2), ("gammainccinv", 2)):
        _link(name, arguments)
