"""Models kept by the content of their cells, so that many formulas parse and compile one once."""

import functools
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from itertools import chain
from typing import Any, TypeVar

from sdfxl.tables.cells import Range, as_range, collector_paused, is_range

MAX_MODELS = 64
MAX_CELLS = 4_000_000

Model = TypeVar("Model")

_models: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
_lock = threading.Lock()


def cached_by_content(read: Callable[..., Model]) -> Callable[..., Model]:
    """Remember what a reader made of its positional arguments. The least recently used goes first."""

    @functools.wraps(read)
    def lookup(*arguments: Any) -> Model:
        contents = [_content(argument) for argument in arguments]
        key = (read, *contents)
        try:
            with _lock:
                if known := _models.get(key):
                    _models.move_to_end(key)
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
                _models.popitem(last=False)
        return model

    return lookup


def clear_models() -> None:
    with _lock:
        _models.clear()


def _content(argument: Any) -> tuple[Any, ...]:
    if not is_range(argument):
        return (argument,), type(argument), None, None
    rows = as_range(argument, "")
    cells = tuple(chain.from_iterable(rows))
    # TRUE equals 1 in Python, but only one of them is a valid rate.
    return cells, tuple(map(type, cells)), rows.width, rows.origin if isinstance(argument, Range) else None
