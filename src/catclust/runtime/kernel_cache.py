"""Where compiled kernels are kept between runs."""

import os
import pickle
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import caching, sigutils


class _PrivateTemporaryLocator(caching.UserWideCacheLocator):
    """The last resort, for a container or a cluster node whose home folder is read-only too."""

    def get_cache_path(self) -> str:
        return str(_temporary_root() / self.get_suitable_cache_subpath(self._py_file))

    def ensure_cache_path(self) -> None:
        root = _temporary_root()
        root.mkdir(mode=0o700, exist_ok=True)
        about = root.lstat()
        # The cache holds code that will be run, so nobody else may have written to it.
        if not stat.S_ISDIR(about.st_mode) or about.st_uid != os.getuid() or about.st_mode & 0o077:
            raise PermissionError(f"{root} is not a private folder")
        super().ensure_cache_path()


def _temporary_root() -> Path:
    return Path(tempfile.gettempdir(), f"catclust-kernels-{os.getuid()}")


class _Store(caching.CompileResultCacheImpl):
    _locator_classes = (
        *caching.CompileResultCacheImpl._locator_classes,
        *([_PrivateTemporaryLocator] if hasattr(os, "getuid") else []),
    )


class _KernelCache(caching.FunctionCache):
    """Numba's cache, except that a fault in it costs a compilation and not the run."""

    _impl_class = _Store

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            compiled = super().load_overload(sig, target_context)
        except (OSError, EOFError, pickle.UnpicklingError):  # cut short by a crash or a full disk
            with suppress(OSError):
                self.flush()
            return None
        # Numba numbers its files without a lock, so workers that compile for different types at the same
        # moment can leave one's code under the other's name.
        wanted = tuple(sigutils.normalize_signature(sig)[0])
        return compiled if compiled is not None and tuple(compiled.signature.args) == wanted else None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(sig, data)


def enable_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Cache in ``NUMBA_CACHE_DIR``, the package, the user's cache folder or the temporary folder.

    The first that is writable is taken. If none is, each process compiles for itself.
    """
    with suppress(RuntimeError):
        dispatcher._cache = _KernelCache(function)
