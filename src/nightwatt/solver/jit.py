"""How loops are compiled. They hold no Python lock, so plain threads run them side by side.

numba renews a function's cache only when that function's own file changes, so loops that call each other
share a file.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(**options: object) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        jit = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy", **options)(function)
        # Beside its file, or else in the user's cache folder. Without either, each process compiles.
        with suppress(RuntimeError):
            jit.enable_caching()
        return cast(Function, jit)

    return decorate


def inner(**options: object) -> Callable[[Function], Function]:
    """For what only compiled code calls. An entry from Python would take longer to compile than the loop."""
    jit = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy", **options)
    return cast(Callable[[Function], Function], jit)
