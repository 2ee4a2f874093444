"""Compiled kernels on disk, each filed under a digest of all that went into it.

Numba's own cache watches only the kernel's file. A callee, a constant or a tuple's fields may change in another file,
and the old machine code would then run on the new arrays. Here such a change gives another file name, for just the
kernels that it reaches. A name only ever holds the same code, so processes that compile together cannot mix theirs up.
"""

from __future__ import annotations

import hashlib
import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.runtime import rtsys


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """Numba's cache for one kernel, replaced. A file that cannot be read or written only costs a compilation."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, signature: Any, context: Any) -> Any:
        if self._format is None:
            return None
        try:
            stored = pickle.loads(self._path(signature, context).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        # Numba would load its whole compiler here, and SciPy with it. Finished code needs only the allocator.
        rtsys.initialize(context)
        return self._format.rebuild(context, stored)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._format is None or not self._format.check_cachable(compiled):
            return
        path = self._path(signature, compiled.target_context)
        draft = path.with_name(f"{uuid.uuid4().hex}.tmp")
        with suppress(OSError):
            try:
                draft.write_bytes(serialize.dumps(self._format.reduce(compiled)))
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
            for other in path.parent.glob(f"{self._name}-*.nbc"):
                if self._code_digest not in other.name:
                    other.unlink()

    @cached_property
    def _format(self) -> Any:
        """It finds a folder: NUMBA_CACHE_DIR, `__pycache__` or the user's cache. None if none can be written."""
        try:
            return caching.CompileResultCacheImpl(self._dispatcher.py_func)
        except RuntimeError:
            return None

    @property
    def _name(self) -> str:
        function = self._dispatcher.py_func
        return f"{function.__module__.rpartition('.')[2]}.{function.__name__}.{sys.implementation.cache_tag}"

    @cached_property
    def _code_digest(self) -> str:
        return _digest(numba.__version__, np.__version__, *_facts(self._dispatcher, (), set()))

    def _path(self, signature: Any, context: Any) -> Path:
        variant = _digest(context.codegen().magic_tuple(), numba.config.BOUNDSCHECK, *map(_layout, signature))
        return Path(self._format.locator.get_cache_path(), f"{self._name}-{self._code_digest}-{variant}.nbc")


def _digest(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


def _layout(kind: Any) -> object:
    """An argument's type with the names of its fields, which Numba's own description leaves out."""
    if isinstance(kind, numba.types.BaseTuple):
        return getattr(kind, "instance_class", None), getattr(kind, "fields", None), [_layout(item) for item in kind]
    return str(kind)


def _facts(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[object]:
    """All that Numba freezes into machine code when a function that uses `names` refers to `value`."""
    if hasattr(value, "py_func"):
        yield from _function_facts(value, seen)
    elif isinstance(value, ModuleType | type):
        yield value.__name__, getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
        if value.__name__.partition(".")[0] not in ("numpy", "numba", "math") and (value, names) not in seen:
            seen.add((value, names))
            yield from _named_facts(dict(vars(value)), names, seen)
    elif isinstance(value, tuple):
        yield type(value).__name__, getattr(value, "_fields", len(value))
        for item in value:
            yield from _facts(item, names, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames, value.co_argcount
        yield from _facts(value.co_consts, names, seen)
    else:
        yield getattr(value, "__qualname__", value)


def _function_facts(dispatcher: Any, seen: set[object]) -> Iterator[object]:
    function = dispatcher.py_func
    yield function.__module__, function.__qualname__
    if function not in seen:
        seen.add(function)
        names = tuple(_names(function.__code__))
        enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
        yield sorted(dispatcher.targetoptions.items())
        yield from _facts((function.__code__, function.__defaults__, enclosed), names, seen)
        yield from _named_facts(function.__globals__, names, seen)


def _named_facts(scope: dict[str, Any], names: tuple[str, ...], seen: set[object]) -> Iterator[object]:
    for name in names:
        if name in scope:
            yield from _facts(scope[name], names, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
