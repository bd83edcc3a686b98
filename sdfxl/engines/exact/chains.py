"""The chains of a group of constant-rate rows: the whole one if it is small, else one for each level."""

import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from weakref import WeakValueDictionary

from sdfxl.engines.exact.budget import Level, state_limit
from sdfxl.engines.exact.encode import Encoding, encode
from sdfxl.engines.exact.reachability import Explorer
from sdfxl.engines.exact.refusals import (
    OutOfReachError,
    has_constant_rates,
    require_chain,
    tied_row,
    too_large,
)
from sdfxl.engines.exact.size import surely_exceeds
from sdfxl.engines.exact.standby import standby_submodel
from sdfxl.engines.exact.submodels import ChainSubmodel, Submodel
from sdfxl.engines.exact.symmetry import twin_rows
from sdfxl.engines.exact.truncation import recovery_time, truncated
from sdfxl.errors import located
from sdfxl.model import Logic, System

_ALWAYS_WHOLE = 20_000
_LONG_ROW, _LONG_ROW_DIGITS = 64, 30
"""The unlikely states of one row of many repaired units make its chain stiff, and go at no cost in digits."""
_MOST_DIGITS = 200

Group = Callable[[Level], Submodel]


class _Solved(dict[Hashable, ChainSubmodel | None]):
    """What has been built from one encoding."""


_in_use: WeakValueDictionary[Hashable, _Solved] = WeakValueDictionary()
"""Equal groups share their chains: the stations of a plant, or what a sweep leaves unchanged."""


class Chains:
    def __init__(self, encoding: Encoding) -> None:
        self._encoding, self._stops = encoding, encoding.rules.top >= 0
        recoveries = (recovery_time(encoding.system, lump.component) for lump in encoding.lumps)
        self._recovery = math.inf if self._stops else max(recoveries)
        first, *others = encoding.lumps
        self._is_long_row = not others and first.count > _LONG_ROW and self._recovery < math.inf
        self._solved = _in_use.setdefault(encoding.key, _Solved())

    @classmethod
    def watching(
        cls, system: System, rows: Sequence[int], logic: Logic, nodes: Sequence[int], stops: bool = False
    ) -> "Chains":
        return cls(encode(system, twin_rows(system, rows), logic, nodes, stops, sorts=True))

    def __call__(self, level: Level) -> ChainSubmodel:
        if "small" not in self._solved:
            small = None
            with suppress(OutOfReachError):
                small = None if self._is_long_row else self._whole(_ALWAYS_WHOLE)
            self._solved.setdefault("small", small)
        chain = self._solved["small"] or self._large(level)
        if chain.is_capped and level.past_cap:
            chain = self._large(Level(math.inf, math.inf))
        if chain.size > state_limit():
            raise too_large(self._encoding.system, self._encoding.rows, state_limit())
        return chain

    def _large(self, level: Level) -> ChainSubmodel:
        (horizon, digits, _), recovery = level, self._recovery
        if self._is_long_row:
            horizon, digits = math.inf, digits + _LONG_ROW_DIGITS
        if recovery <= horizon:
            horizon = math.inf
        elif horizon < math.inf:  # rounded, so that questions about nearby times share a chain
            recovery, horizon = math.inf, 4.0 ** math.ceil(math.log(max(horizon, 1e-30), 4)) / 2
        # What is lost for good is all lost in the long run.
        is_whole = digits > _MOST_DIGITS or (horizon == recovery == math.inf and not self._stops)
        key = "whole" if is_whole else (horizon, digits)
        if chain := self._solved.get(key):
            return chain
        if is_whole:
            chain = self._whole(state_limit())
        else:
            chain = truncated(self._encoding, 10.0**-digits, horizon, recovery, self._whole)
        return self._solved.setdefault(key, chain) or chain

    def _whole(self, limit: int) -> ChainSubmodel:
        encoding, system = self._encoding, self._encoding.system
        # Sorting blocks divides the states by the number of their orders, at most.
        orders = math.factorial(len(encoding.rules.swaps) + 1)
        if surely_exceeds(system, encoding.twins, limit * orders, system.logic if self._stops else None):
            raise too_large(system, encoding.rows, limit)
        return ChainSubmodel(Explorer(encoding, limit).whole())


def group_of(system: System, rows: Sequence[int], logic: Logic, nodes: Sequence[int]) -> Group:
    """The exact method that fits a group, or a refusal that names the cell in the way."""
    if not has_constant_rates(system, rows):
        with located(tied_row(system, rows).place()):
            if submodel := standby_submodel(system, rows, logic, nodes):
                return lambda level: submodel
        require_chain(system, rows)
    return Chains.watching(system, rows, logic, nodes)
