"""Kernels that only other kernels call. Leaving out their Python entry points halves the time to compile."""

from typing import Any

from numba import types

from tailswap.aircraft.core.compiled import Function, compile_kernel


def hidden_kernel(function: Function) -> Function:
    return _compiled_once(function)


def hidden_inline_kernel(function: Function) -> Function:
    return _compiled_once(function, forceinline=True)


def _compiled_once(function: Function, **options: bool) -> Function:
    """numba would compile one copy for each constant, and each width of integer, that a caller passes."""
    dispatcher: Any = compile_kernel(
        function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options
    )
    template = dispatcher.get_call_template

    def widened(arguments: Any, keywords: Any) -> Any:
        plain = [types.int64 if isinstance(one, types.Integer) else types.unliteral(one) for one in arguments]
        return template(plain, keywords)

    dispatcher.get_call_template = widened
    return dispatcher
