"""A vector for the processor's vector units, with as much of a NumPy array's behaviour as `series.py` uses.

It exists only while compiling: each operation on it writes one LLVM instruction.
"""

from __future__ import annotations

from functools import partialmethod
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils


class Lanes:
    """Floats, unsigned words, or the results of a comparison."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value, self.width = builder, value, value.type.count

    @classmethod
    def each_of(cls, builder: Any, scalar: Any, width: int) -> Lanes:
        blank = ir.Constant(ir.VectorType(scalar.type, width), ir.Undefined)
        first = builder.insert_element(blank, scalar, cgutils.int32_t(0))
        return cls(builder, builder.shuffle_vector(first, blank, ir.VectorType(cgutils.int32_t, width)([0] * width)))

    def _value_of(self, other: Lanes | float) -> Any:
        if isinstance(other, Lanes):
            return other.value
        return self._type_of(np.float64 if isinstance(other, float) else np.uint64)([other] * self.width)

    def _type_of(self, kind: type) -> Any:
        return ir.VectorType(ir.DoubleType() if kind is np.float64 else ir.IntType(64), self.width)

    def _combined(self, on_floats: str, on_words: str, other: Lanes | float, *, swapped: bool = False) -> Lanes:
        operation = getattr(self.builder, on_words if isinstance(self.value.type.element, ir.IntType) else on_floats)
        operands = [self.value, self._value_of(other)]
        return Lanes(self.builder, operation(*(reversed(operands) if swapped else operands)))

    def _through(self, name: str) -> Lanes:
        kind = ir.FunctionType(self.value.type, [self.value.type])
        function = cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.{name}.v{self.width}f64")
        return Lanes(self.builder, self.builder.call(function, [self.value]))

    __add__ = __radd__ = partialmethod(_combined, "fadd", "add")
    __mul__ = __rmul__ = partialmethod(_combined, "fmul", "mul")
    __sub__ = partialmethod(_combined, "fsub", "sub")
    __rsub__ = partialmethod(_combined, "fsub", "sub", swapped=True)
    __truediv__ = partialmethod(_combined, "fdiv", "udiv")
    __rtruediv__ = partialmethod(_combined, "fdiv", "udiv", swapped=True)
    __xor__ = partialmethod(_combined, "", "xor")
    __and__ = partialmethod(_combined, "", "and_")
    __rshift__ = partialmethod(_combined, "", "lshr")
    __lshift__ = partialmethod(_combined, "", "shl")
    __abs__ = partialmethod(_through, "fabs")

    def __neg__(self) -> Lanes:
        return Lanes(self.builder, self.builder.fneg(self.value))

    def __lt__(self, limit: float) -> Lanes:
        return Lanes(self.builder, self.builder.fcmp_ordered("<", self.value, self._value_of(limit)))

    def view(self, kind: type) -> Lanes:
        return Lanes(self.builder, self.builder.bitcast(self.value, self._type_of(kind)))

    def __array_ufunc__(self, function: Any, *_: Any) -> Any:
        return self._through("sqrt") if function is np.sqrt else NotImplemented

    def __array_function__(self, function: Any, kinds: Any, arguments: Any, keywords: Any) -> Any:
        if function is not np.where:
            return NotImplemented
        return Lanes(self.builder, self.builder.select(*map(self._value_of, arguments)))
