"""The worksheet functions. Importing a family's module declares its functions in the registry."""

import functools
from collections.abc import Callable
from importlib import import_module
from typing import Any

from sdfxl.functions.registry import REGISTRY
from sdfxl.messages import Message

_MODULES = """laws blocks trees safety uncertainty chains exact simulation missions production
    fitting planning decisions status"""
FAMILIES = [import_module(f"{__name__}.{name}") for name in _MODULES.split()]
"""In the order of the function reference."""

__all__ = list(REGISTRY)


@functools.cache
def __getattr__(name: str) -> Callable[..., Any]:
    """The function for Python callers, whose results hold plain English text in place of Messages."""
    if name not in REGISTRY:
        raise AttributeError(f"sdfxl has no worksheet function {name}")

    @functools.wraps(REGISTRY[name].call, assigned=("__name__", "__qualname__", "__doc__"))
    def in_english(*arguments: Any, **named: Any) -> Any:
        return _plain(REGISTRY[name].call(*arguments, **named))

    return in_english


def _plain(result: Any) -> Any:
    if isinstance(result, list):
        return [[str(cell) if isinstance(cell, Message) else cell for cell in row] for row in result]
    return str(result) if isinstance(result, Message) else result


def __dir__() -> list[str]:
    return list(REGISTRY)
