"""How functions are compiled, so that every kernel has the same arithmetic and the same cache."""

from collections.abc import Callable
from typing import Any

import numba

# No fastmath: reordered or fused arithmetic would make results depend on the processor.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, and keep the machine code on disk if there is a place."""
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the installation nor the user's cache folder can be written
        return numba.njit(**_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function into each kernel that calls it, since a call would stop vectorisation."""
    return numba.njit(forceinline=True, **_NO_WRAPPERS, **_OPTIONS)(function)
