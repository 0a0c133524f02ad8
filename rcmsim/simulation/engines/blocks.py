"""The compiled engine draws Weibull, lognormal and uniform values eight at a time, and keeps them for later.

Assets that share no crew or spare are simulated one at a time, each under every plan in turn. A block that one plan
has drawn then serves the others too.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from rcmsim.common.compiling import in_compiled_code, in_place_of, rarely, rule
from rcmsim.simulation import sampling
from rcmsim.simulation.engines.lanes import Lanes
from rcmsim.simulation.engines.pointers import CACHE_LINE, prefetch
from rcmsim.simulation.series import IN_BLOCKS, uniforms
from rcmsim.simulation.tables import CONSTANT, LOGNORMAL, NONE, UNIFORM, WEIBULL

WIDTH = 8
_PLACE_BITS = WIDTH.bit_length() - 1
_MOST_BLOCKS = 500_000
"""36 MB for each thread. A fleet that needs more draws its values one at a time."""
_MOST_OF_A_STREAM = 127


class Blocks:
    """Where the blocks of each stream lie among those of an asset."""

    def __init__(self, distributions: Sequence[Any], assets_at_once: int) -> None:
        """Writes that into the `distributions` of each plan. Plans have a stream in common if its values are equal."""
        # A uniform value is as quick to draw as to fetch, unless its block is still in the nearest cache.
        families = set(IN_BLOCKS) - ({UNIFORM} if assets_at_once > 1 else set())
        streams: dict[tuple[Any, ...], int] = {}
        for table in distributions:
            rows = zip(*(table[name].tolist() for name in ("family", "a", "b", "stream")), strict=True)
            table["first_block"] = [
                streams.setdefault(row, len(streams)) if row[0] in families else NONE for row in rows
            ]
        room = _MOST_BLOCKS // max(len(streams) * assets_at_once, 1)
        kept = min(room, _MOST_OF_A_STREAM if len(distributions) > 1 else 1)
        self.of_an_asset = kept * len(streams)
        for table in distributions:
            first = table["first_block"]
            table["first_block"], table["last_block"] = (
                np.where((first == NONE) | (kept == 0), NONE, first * kept),
                kept - 1,
            )


def blank_blocks(count: int) -> tuple[Any, Any]:
    """The values, of which each block fills one line of the cache, and what each block holds."""
    values = np.zeros(count * WIDTH + CACHE_LINE)
    return values[-values.ctypes.data % CACHE_LINE // values.itemsize :], np.zeros(count, np.int64)


@rule
def prefetch_block(asset: Any, distribution: Any) -> None:
    block = max(distribution.first_block, 0)
    prefetch(asset.in_block, block)
    prefetch(asset.drawn, block * WIDTH)


def _values(builder: Any, family: int, arguments: Any, width: int) -> Any:
    key, first, a, b = (Lanes.each_of(builder, argument, width) for argument in arguments)
    indices = first + Lanes(builder, first.value.type(list(range(width))))
    return IN_BLOCKS[family](uniforms(key, indices), a, b).value


_OF_A_DRAW = (types.int64, types.int64, types.float64, types.float64)


@intrinsic(prefer_literal=True)
def _write_block(typing: Any, drawn: Any, block: Any, family: Any, key: Any, first: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        values = _values(builder, family.literal_value, arguments[3:], WIDTH)
        blocks = builder.bitcast(builder.extract_value(arguments[0], 0), values.type.as_pointer())
        builder.store(values, builder.gep(blocks, [arguments[1]]), align=8)

    return types.void(drawn, types.int64, family, *_OF_A_DRAW), generate


@intrinsic(prefer_literal=True)
def _one_value(typing: Any, family: Any, key: Any, index: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(_values(builder, family.literal_value, arguments[1:], 1), cgutils.int32_t(0))

    return types.float64(family, *_OF_A_DRAW), generate


@rule
@in_compiled_code("called")
def _fill(drawn: Any, block: int, distribution: Any, key: int, first: int) -> None:
    key, a, b = key + distribution.stream, distribution.a, distribution.b
    if distribution.family == WEIBULL:
        _write_block(drawn, block, WEIBULL, key, first, a, b)
    elif distribution.family == LOGNORMAL:
        _write_block(drawn, block, LOGNORMAL, key, first, a, b)
    else:
        _write_block(drawn, block, UNIFORM, key, first, a, b)


@rule
@in_compiled_code("called")
def _alone(distribution: Any, key: int, index: int) -> float:
    a, b = distribution.a, distribution.b
    if distribution.family == WEIBULL:
        return _one_value(WEIBULL, key + distribution.stream, index, a, b)
    if distribution.family == LOGNORMAL:
        return _one_value(LOGNORMAL, key + distribution.stream, index, a, b)
    return sampling.draw_beyond(distribution, key, index, 0.0)


@in_place_of(sampling.draw_for)
def _draw_for(asset: Any, distribution: Any, index: int) -> float:
    key = asset.state.key
    if distribution.first_block == NONE:
        if distribution.family == UNIFORM:
            return _one_value(UNIFORM, key + distribution.stream, index, distribution.a, distribution.b)
        return distribution.a if distribution.family == CONSTANT else _alone(distribution, key, index)
    # The last block of a stream takes whatever comes after those that are kept.
    number = index >> _PLACE_BITS
    block = distribution.first_block + min(number, distribution.last_block)
    if rarely(asset.in_block[block] != key + number):
        asset.in_block[block] = key + number
        _fill(asset.drawn, block, distribution, key, number * WIDTH)
    return asset.drawn[block * WIDTH + (index & (WIDTH - 1))]
