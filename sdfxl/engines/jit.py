"""Kernels compiled by numba, and cached on disk under a fingerprint of all the source that they can inline.

numba's own cache looks at the file of the kernel alone, so it would run an old kernel after another changed.
"""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

_IMPORT = re.compile(r"^from (\w[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit` for a function that Python calls: it releases the GIL, and is cached."""

    def compiled(function: Any) -> Any:
        dispatcher = numba.njit(**{"nogil": True, **options})(function)
        dispatcher._cache = _FingerprintedCache(function)
        return dispatcher

    return compiled


@cache
def fingerprint(module: str, file: str) -> str:
    """A hash of a module's source, and of each module of its package that it imports, at any depth."""
    package = module.partition(".")[0]
    root = Path(file).parents[module.count(".")]
    sources: dict[Path, str] = {}
    waiting = [Path(file)]
    while waiting:
        if (path := waiting.pop()) not in sources:
            sources[path] = path.read_text(encoding="utf-8")
            waiting += _imported(sources[path], package, root)
    return hashlib.sha256("\0".join(sorted(sources.values())).encode()).hexdigest()[:16]


def _imported(source: str, package: str, root: Path) -> Iterator[Path]:
    for module, names in _IMPORT.findall(source):
        if module.partition(".")[0] == package:
            base = root.joinpath(*module.split("."))
            inside = (base / f"{name}.py" for name in ("__init__", *re.findall(r"\w+", names)))
            yield from filter(Path.is_file, (base.with_suffix(".py"), *inside))


class _FingerprintedCache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._prefix = f"{Path(function.__code__.co_filename).stem}.{function.__name__}-"
        self._version = fingerprint(function.__module__, function.__code__.co_filename)
        # In the file's name, so that two versions that run at once never read each other's files.
        name = f"{self._impl.filename_base}.{self._version}"
        self._cache_file = IndexDataCacheFile(self._cache_path, name, self._version)

    def save_overload(self, signature: Any, data: Any) -> None:
        for path in Path(self._cache_path).glob(f"{self._prefix}*.nb[ic]"):
            if self._version not in path.name:
                with suppress(OSError):
                    path.unlink()
        super().save_overload(signature, data)
