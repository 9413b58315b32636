"""Where compiled kernels are kept. numba will not even read a cache that it cannot write to; we do."""

import os
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar

from numba.core import caching

UNREADABLE = ImportError, AttributeError, EOFError, pickle.UnpicklingError
"""From an index that is cut short, or that names a class which an upgrade has moved."""


def cache_folder(name: str) -> Path:
    """Beside the code if that is writable. Else in the user's cache, unless only the former is filled."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen, "tailswap", name)
    beside_code = Path(sys.prefix, "var", "cache", "tailswap", name)
    if os.access(sys.prefix, os.W_OK):
        return beside_code
    try:
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "tailswap", name)
    except RuntimeError:  # A container's user may have no home.
        return beside_code
    return beside_code if _is_filled(beside_code) and not _is_filled(home) else home


def _is_filled(folder: Path) -> bool:
    with suppress(OSError):
        return any(folder.glob("*/*.nbi"))
    return False


class _Locator(caching.UserProvidedCacheLocator):
    def ensure_cache_path(self) -> None:
        with suppress(OSError):
            super().ensure_cache_path()


class _Files(caching.CompileResultCacheImpl):
    _locator_classes: ClassVar = [_Locator]


class KernelCache(caching.FunctionCache):
    """A kernel that cannot be loaded is compiled, and one that cannot be saved still runs."""

    _impl_class = _Files

    def load_overload(self, *key: Any) -> Any:
        try:
            return super().load_overload(*key)
        except OSError:
            return None
        except UNREADABLE:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *entry: Any) -> None:
        with suppress(OSError, *UNREADABLE):
            super().save_overload(*entry)
