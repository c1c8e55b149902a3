"""Functions that kernels call, which become machine code only as a part of those kernels.

Left alone, Numba optimises every function, with all that it calls, and makes machine code of it;
and then does both again inside each caller. Most of the time to compile goes on such copies, which
never run.
"""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.imputils import lower_builtin
from numba.core.registry import cpu_target
from numba.core.types import Any as AnyType
from numba.core.types import Function, VarArg, unliteral
from numba.core.typing import fold_arguments
from numba.core.typing.templates import AbstractTemplate, infer_global


class _Source(JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is only ever linked into other code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def link_as(name: Callable[..., Any], function: Callable[..., Any], **options: Any) -> None:
    """Where a kernel calls `name`, it gets `function`, compiled with Numba's `options`."""
    parameters = inspect.signature(function)

    @cache
    def compiled(types: tuple[Any, ...]) -> Any:
        return _to_source(function, types, options)

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = name

        def generic(self, positional: Any, named: Any) -> Any:
            types = fold_arguments(parameters, positional, named, _given, _default, None)
            return compiled(tuple(types)).signature.replace(pysig=parameters)

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = compiled(signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, arguments)

    infer_global(name, Function(Typing))
    lower_builtin(name, VarArg(AnyType))(call)


def _given(_position: int, _parameter: Any, given: Any) -> Any:
    """A constant counts as any value of its type, or each would get code of its own."""
    return unliteral(given)


def _default(_position: int, _parameter: Any, value: Any) -> Any:
    return numba.typeof(value)


def _to_source(function: Callable[..., Any], types: Any, options: dict[str, Any]) -> Any:
    flags = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, options | {"no_cpython_wrapper": True})
    flags.no_compile = True
    context = cpu_target.target_context
    return compiler.compile_extra(
        cpu_target.typing_context,
        context,
        function,
        args=types,
        return_type=None,
        flags=flags,
        locals={},
        library=_Source(context.codegen(), function.__qualname__),
    )
