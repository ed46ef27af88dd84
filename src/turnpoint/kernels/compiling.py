"""Compiles kernels with Numba, and keeps each for as long as all that went into it is the same.

Numba compiles into a kernel the kernels that it calls and the constants that it reads, but its
cache watches only the kernel's own file. After an upgrade or an edit of another file, it would go
on giving the old answer. So the cache is given a stamp that covers those too.
"""

from collections.abc import Callable, Mapping
from enum import EnumMeta
from functools import partial
from hashlib import blake2b
from threading import Lock
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import InTreeCacheLocator, UserProvidedCacheLocator, UserWideCacheLocator

_stamps: dict[str, str] = {}
"""Of each module with kernels, as it was when imported: its file may have changed since."""
_choosing_locators = Lock()


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """`numba.njit` with a cache that can be trusted. Write `@kernel`, or `@kernel(nogil=True)`."""
    if function is None:
        return partial(kernel, **options)
    # The setting is the whole process's, so it is put back for the sake of a user's own kernels.
    with _choosing_locators:
        before = numba.config.CACHE_LOCATOR_CLASSES
        numba.config.CACHE_LOCATOR_CLASSES = _LOCATORS
        try:
            return numba.njit(cache=True, **options)(function)
        finally:
            numba.config.CACHE_LOCATOR_CLASSES = before


class _WholeStamp:
    """Widens the stamp of one of Numba's locators, which is that of the kernel's file."""

    def __init__(self, function: Callable[..., Any], path: str) -> None:
        super().__init__(function, path)  # type: ignore[call-arg]
        self.module = function.__module__
        self.namespace = function.__globals__

    def get_source_stamp(self) -> str:
        own_file = super().get_source_stamp()  # type: ignore[misc]
        parts = own_file, _compiled_from(self.namespace, self.module)
        _stamps[self.module] = blake2b(repr(parts).encode()).hexdigest()
        return _stamps[self.module]


class _InChosenFolder(_WholeStamp, UserProvidedCacheLocator):  # type: ignore[misc]
    """In `NUMBA_CACHE_DIR`, if that is set."""


class _BesideSource(_WholeStamp, InTreeCacheLocator):  # type: ignore[misc]
    """In `__pycache__`, if that can be written to."""


class _InUserCache(_WholeStamp, UserWideCacheLocator):  # type: ignore[misc]
    """Failing both."""


_LOCATORS = ",".join(
    f"{__name__}.{locator.__name__}" for locator in (_InChosenFolder, _BesideSource, _InUserCache)
)


def _compiled_from(namespace: Mapping[str, Any], module: str) -> dict[str, object]:
    """What a kernel of `module` could take from each name in `namespace`."""
    parts = {n: _compiled_part(value, module) for n, value in namespace.items() if n[:2] != "__"}
    return {name: part for name, part in parts.items() if part is not None}


def _compiled_part(value: Any, module: str) -> object:
    """A constant counts by its value, and whatever comes from a file of kernels by that file."""
    if isinstance(value, int | float | complex | str | bytes | np.generic):
        return value
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, blake2b(value.tobytes()).hexdigest()
    if isinstance(value, tuple):
        return [_compiled_part(item, module) for item in value]
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    if home in _stamps and home != module:
        return _stamps[home]
    if isinstance(value, ModuleType) and _package_of(value.__name__) == _package_of(module):
        return _compiled_from(vars(value), module)
    if isinstance(value, EnumMeta):
        return repr(value.__members__)
    if isinstance(value, type) and hasattr(value, "_fields"):
        # A named tuple's fields are compiled as positions, and so are those of one within it.
        within = [_compiled_part(kind, module) for kind in value.__annotations__.values()]
        return value._fields, within
    return None


def _package_of(module: str) -> str:
    return module.partition(".")[0]
