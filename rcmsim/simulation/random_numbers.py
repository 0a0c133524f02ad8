"""Counter-based random numbers.

A draw is a pure function of the seed, run, asset, stream and index. No state passes between draws, so every candidate
plan gets the same numbers, and neither the order of events nor the number of workers can change a result.
The mixing function is that of SplitMix64.
"""

from __future__ import annotations

import hashlib

from rcmsim.common.compiling import in_compiled_code

GOLDEN = 0x9E3779B97F4A7C15
FIRST, SECOND = 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
_64_BITS = 2**64 - 1


def key_of(*names: object) -> int:
    """A key for a named stream, or for a seed and a run."""
    digest = hashlib.blake2b(repr(names).encode(errors="backslashreplace"), digest_size=8).digest()
    return int.from_bytes(digest, "little") >> 2  # so that the sum of two keys fits a signed 64-bit integer


@in_compiled_code("replaced")
def scramble(key: int, index: int) -> int:
    """62 random bits."""
    z = (key + index * GOLDEN) & _64_BITS
    z = ((z ^ (z >> 30)) * FIRST) & _64_BITS
    z = ((z ^ (z >> 27)) * SECOND) & _64_BITS
    return (z ^ (z >> 31)) >> 2


def uniform(key: int, index: int) -> float:
    """Strictly between 0 and 1."""
    return ((scramble(key, index) >> 10) + 0.5) * 2.220446049250313e-16
