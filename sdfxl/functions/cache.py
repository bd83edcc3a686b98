"""Models kept by the content of their cells, so that many formulas parse and compile one once."""

import functools
import threading
from collections import deque
from collections.abc import Callable, Hashable
from itertools import chain
from typing import Any, TypeVar

from sdfxl.tables.cells import Range, as_range, collector_paused, is_range

MAX_MODELS = 64
MAX_CELLS = 4_000_000

Model = TypeVar("Model")

_models: dict[Hashable, tuple[Any, int]] = {}
"""In the order of their last use. An OrderedDict would hash every table again to list its values."""
_latest_ranges: deque[tuple[Range, tuple[Any, ...]]] = deque(maxlen=16)
_lock = threading.Lock()


def cached_by_content(read: Callable[..., Model]) -> Callable[..., Model]:
    """Remember what a reader made of its positional arguments. The least recently used goes first."""

    @functools.wraps(read)
    def lookup(*arguments: Any) -> Model:
        contents = [content_of(argument) for argument in arguments]
        key = (read, *contents)
        try:
            with _lock:
                if known := _models.pop(key, None):
                    _models[key] = known
                    return known[0]
        except TypeError:  # a cell that cannot be hashed, which the reader will name
            return read(*arguments)
        with collector_paused():
            model = read(*arguments)
        with _lock:
            _models[key] = (model, sum(len(cells) for cells, *_ in contents))
            while len(_models) > 1 and (
                len(_models) > MAX_MODELS or sum(size for _, size in _models.values()) > MAX_CELLS
            ):
                del _models[next(iter(_models))]
        return model

    return lookup


def clear_models() -> None:
    with _lock:
        _models.clear()
        _latest_ranges.clear()


def content_of(argument: Any) -> tuple[Any, ...]:
    """What two arguments share if they read the same. A Range is read once, so must not be changed later."""
    if not is_range(argument):
        return (argument,), type(argument), None, None
    if not isinstance(argument, Range):
        return (*_cells_of(as_range(argument, "")), None)
    with _lock:
        known = next((content for block, content in _latest_ranges if block is argument), None)
        if known is None:
            known = (*_cells_of(argument), argument.origin, argument.look)
            _latest_ranges.appendleft((argument, known))
    return known


def _cells_of(rows: Range) -> tuple[Any, ...]:
    cells = tuple(chain.from_iterable(rows))
    # TRUE equals 1 in Python, but only one of them is a valid rate.
    return cells, tuple(map(type, cells)), rows.width
