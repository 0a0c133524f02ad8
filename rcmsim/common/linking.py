"""A way through numba's compiler for a function that only compiled code calls.

numba optimises every function and makes machine code of it, and then does both again in each caller, and in each
caller's caller. With rules that are ten calls deep, that was two thirds of the first run. Here a function stays as
LLVM's intermediate code until it is linked into one that Python calls.
"""

from __future__ import annotations

from typing import Any

from numba import config, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


class _WithoutEnvironments:
    """numba's code generator, for a library that is never loaded and so has nowhere to keep an environment."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _OnlyLinked(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class ForLinking(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, _OnlyLinked(_WithoutEnvironments(target.codegen()), "linked"), *others)


def stand_in(dispatcher: Any, function: Any) -> None:
    """Makes calls of `function` go to `dispatcher`. numba's `overload` would compile it for each kind of caller."""

    class Call(AbstractTemplate):
        key = function

        def generic(self, given: Any, keywords: Any) -> Any:
            dispatcher.compile(arguments := tuple(map(types.unliteral, given)))
            return dispatcher.overloads[arguments].signature

    infer_global(function, types.Function(Call))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = dispatcher.overloads[signature.args]
        context.add_linking_libs([callee.library])
        if config.BOUNDSCHECK:
            return context.call_internal(builder, callee.fndesc, signature, arguments)
        # A rule raises nothing else, so the call needs no test for an error, and its places need not be cleared.
        declared = context.declare_function(builder.module, callee.fndesc)
        with builder.goto_entry_block():
            result, error = (builder.alloca(place.type.pointee) for place in declared.args[:2])
        builder.call(
            declared, [result, error, *context.get_arg_packer(signature.args).as_arguments(builder, arguments)]
        )
        return context.get_returned_value(builder, signature.return_type, builder.load(result))
