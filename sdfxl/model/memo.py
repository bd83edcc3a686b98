"""Results that are derived from a model once, and live as long as it does."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

_MEMO = "_memo"


class Memoized:
    """A frozen model that carries what engines compiled from it. Copies and pickles start empty."""

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != _MEMO}


Model = TypeVar("Model", bound=Memoized)
Derived = TypeVar("Derived")


def remembered(derive: Callable[[Model], Derived]) -> Callable[[Model], Derived]:
    """Run a function of one model once for each model object. Threads that race share one result."""

    @functools.wraps(derive)
    def lookup(model: Model) -> Derived:
        memo = vars(model).setdefault(_MEMO, {})
        return memo[derive] if derive in memo else memo.setdefault(derive, derive(model))

    return lookup
