"""Reading the arguments that many functions share, and shaping their results."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.method import Method
from sdfxl.errors import InputError, located
from sdfxl.functions.cache import cached_by_content
from sdfxl.functions.registry import Result
from sdfxl.laws import Floats, Law
from sdfxl.messages import Message
from sdfxl.model import System
from sdfxl.tables.cells import Cell, Range, as_range, cell_text, is_blank, is_range
from sdfxl.tables.findings import Findings
from sdfxl.tables.law_text import read_law
from sdfxl.tables.numbers import read_number, read_time, read_whole
from sdfxl.tables.system import ComponentTable, is_given, read_table, with_logic

Read = TypeVar("Read")


@cached_by_content
def _table_of(components: Any, label: str, has_logic: bool) -> ComponentTable:
    """Kept apart from the logic, for a column of formulas that each ask about another row."""
    return read_table(as_range(components, label), has_logic, Findings())


def _system(components: Any, label: str, logic: Range, fault_tree: bool = False) -> System:
    return with_logic(_table_of(components, label, is_given(logic)), logic, fault_tree).system


@cached_by_content
def system_of(components: Any, logic: Any) -> System:
    """For a method to accept, which is what refuses the features that it does not declare."""
    return _system(components, "components", as_range(logic, "logic"))


@cached_by_content
def fault_tree_of(events: Any, gates: Any) -> System:
    return _system(events, "events", as_range(gates, "gates"), fault_tree=True)


def single(value: Any, name: str) -> Cell:
    """The one cell of an argument; None if it is blank."""
    cells = [cell for row in as_range(value, name) for cell in row]
    if len(cells) > 1:
        raise InputError("takes one value, not a range of {count} cells", name, count=len(cells))
    return cells[0] if cells and not is_blank(cells[0]) else None


def _required(value: Any, name: str, kind: Message, read: Callable[[Cell], Read]) -> Read:
    with located(name):
        if (cell := single(value, name)) is None:
            raise InputError("is blank; give {kind}", kind=kind)
        return read(cell)


def text_of(value: Any, name: str) -> str:
    return _required(value, name, Message("a text"), cell_text)


def number_of(value: Any, name: str, *, high: float = math.inf, strict: bool = False) -> float:
    """One finite number from 0 to `high`; with `strict`, neither bound itself."""
    return _required(value, name, Message("a number"), lambda cell: read_number(cell, 0, high, strict=strict))


def whole_of(value: Any, name: str, low: int = 0, high: float = math.inf) -> int:
    return _required(value, name, Message("a whole number"), lambda cell: read_whole(cell, low, high))


def optional_whole(value: Any, name: str, default: int, high: float = math.inf) -> int:
    """A count for which a blank and 0 both mean the default."""
    return default if single(value, name) is None else whole_of(value, name, 0, high) or default


def law_of(law: Any) -> Law:
    return _required(law, "law", Message("law text, such as WEIBULL(scale=1000; shape=2)"), read_law)


@dataclass(frozen=True)
class Values:
    """The numbers of an argument that may be one value or a range, and the way back to its shape."""

    flat: Floats
    """The cells that give a number, row by row."""
    filled: list[list[bool]] | None = None
    """Which cells of the range those were; None for a single value."""

    def shaped(self, results: Any) -> Result:
        """One result for each of `flat`, as a float or as rows. Other cells give a blank."""
        numbers = iter(np.asarray(results, dtype=np.float64).ravel().tolist())
        if self.filled is None:
            return next(numbers)
        return [[next(numbers) if filled else "" for filled in row] for row in self.filled]


def _values(value: Any, name: str, read: Callable[[Cell], float], blank: float | None) -> Values:
    cells = as_range(value, name)
    if not is_range(value) or len(cells) * cells.width <= 1:
        if blank is not None and single(value, name) is None:
            return Values(np.array([blank]))
        return Values(np.array([_required(value, name, Message("a number, or a range of numbers"), read)]))
    filled = [[blank is not None or not is_blank(cell) for cell in row] for row in cells]
    numbers = []
    for r, row in enumerate(cells):
        for c, cell in enumerate(row):
            try:
                if filled[r][c]:
                    numbers.append(blank if is_blank(cell) else read(cell))
            except InputError as error:
                raise InputError(error.cause, cells.origin.place(r, c)) from None
    if not numbers:
        raise InputError("every cell of the range is blank; fill at least one", name)
    return Values(np.array(numbers), filled)


def times_of(t: Any, unit: str | None = None, *, long_run: bool = False, name: str = "t") -> Values:
    """Times of 0 or more, in `unit`. With `long_run`, a blank or "∞" is `math.inf`, in a range too."""
    if not long_run:
        return _values(t, name, lambda cell: read_time(cell, unit), None)
    return _values(t, name, lambda at: math.inf if at in (math.inf, "∞") else read_time(at, unit), math.inf)


def time_of(t: Any, unit: str | None = None, *, long_run: bool = False, name: str = "t") -> float:
    """One time, for functions whose result is already a table."""
    return float(times_of(single(t, name), unit, long_run=long_run, name=name).flat[0])


def probabilities_of(p: Any, name: str) -> Values:
    return _values(p, name, lambda cell: read_number(cell, 0.0, 1.0), None)


def over_time(method: Method, measure: Measure, system: System, t: Any = None) -> Result:
    """With the shape of `t`, in which a blank is the long run."""
    times = times_of(t, system.unit, long_run=True)
    return times.shaped(method.value(system, measure, times.flat))


def steady_state_table(method: Method, system: System) -> Result:
    estimates = method.estimates(system, Measure.FREQUENCY)
    names = ("Availability", "Unavailability", "Frequency", "MUT", "MDT")
    values = (float(each.value[0]) for each in estimates.values())
    return [["Measure", "Value"], *map(list, zip(names, values, strict=True))]
