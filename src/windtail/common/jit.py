"""The three ways in which windtail compiles a function."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from windtail.common.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

_INTERNAL: dict[str, Any] = {
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_INLINE: dict[str, Any] = {**_INTERNAL, "forceinline": True, "_nrt": False}
_KERNELS: list[Any] = []  # those of the modules imported so far


def kernel(function: F) -> F:
    """Compile an entry point that Python calls, and cache it on disk."""
    compiled: Any = njit(nogil=True, error_model="numpy")(function)
    compiled._cache = KernelCache(function)
    _KERNELS.append(compiled)
    return cast(F, compiled)


def load_stored_kernels() -> None:
    """Load now, and not at their first calls, the imported kernels that the cache holds."""
    for compiled in _KERNELS:
        for signature in compiled._cache.new_signatures(compiled.targetctx.codegen()):
            compiled.compile(signature)


def routine(function: F) -> F:
    """Compile a function that only kernels call. It may allocate arrays."""
    return cast(F, njit(**_INTERNAL)(function))


def inline(function: F) -> F:
    """Compile a helper into its callers. It cannot allocate, so it counts no references."""
    return cast(F, njit(**_INLINE)(function))
