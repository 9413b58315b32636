"""The one way in which kernels are compiled and cached."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

from tailswap.aircraft.core.kernel_cache import KernelCache, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
SHARED_SOURCES = (
    "assignment_costs.py",
    "dice.py",
    "network.py",
    "pricing.py",
    "retiming.py",
    "routes.py",
    "sweep.py",
    "timing.py",
)
"""The files of this package that kernels elsewhere are made from."""


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays. It runs without the GIL."""
    return compile_kernel(function)


def fast_kernel(function: Function) -> Function:
    """Compile a kernel that may allocate arrays, and whose minima need not look out for NaN."""
    return compile_kernel(function, fastmath=True)


def inner_kernel(function: Function) -> Function:
    """Compile a function that allocates and returns no array, and so need not count references."""
    return compile_kernel(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """Compile a small inner kernel into its callers, which spares them passing every array."""
    return compile_kernel(function, _nrt=False, forceinline=True)


def vector_kernel(function: Function) -> Function:
    """Compile an inner kernel whose sums may be reordered, so that its loops use vector instructions."""
    return compile_kernel(function, _nrt=False, fastmath=True)


def compile_kernel(function: Function, **options: bool) -> Function:
    """Compile a function with further numba options."""
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(Path(inspect.getfile(function)).parent)
    try:
        dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
        dispatcher._cache = KernelCache(function)  # What cache=True does, with numba's own kind of cache.
        return dispatcher
    finally:
        numba.config.CACHE_DIR = before


@cache
def _cache_folder(package: Path) -> str:
    """Name the cache after all the kernel sources that a package may call.

    numba notices a change only in a function's own file, and would go on running the old code of
    a callee after an upgrade.
    """
    here = Path(__file__).parent
    digest = hashlib.sha256()
    for path in sorted({*package.glob("*.py"), *(here / name for name in SHARED_SOURCES)}):
        source = path.read_bytes()
        if path.name in SHARED_SOURCES or b"kernel\ndef " in source:
            digest.update(source)
    return str(cache_folder(digest.hexdigest()[:16]))
