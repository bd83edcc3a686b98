"""The ordinary spreadsheet functions, which formualizer computes one call at a time.

It is never given a whole formula: it would turn a skipped argument into 0, let IFERROR hide a function that
it lacks, and give up on a whole workbook for one bad reference.
"""

import math
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import chain, groupby

import formualizer

from sdfxl.errors import did_you_mean
from sdfxl.functions import REGISTRY
from sdfxl.hosts.headless.areas import ROWS, Area, Value
from sdfxl.hosts.headless.errors import NAME_ERROR, NUM_ERROR, VALUE_ERROR, FormulaError
from sdfxl.hosts.headless.grid import Column, Grid
from sdfxl.hosts.headless.operators import as_rows, first_error
from sdfxl.messages import Message
from sdfxl.tables.cells import CellError, Rows

SKIPPED = object()
"""An argument left out, as in F(1,,3)."""

_CODES = {"Div": "#DIV/0!", "Na": "#N/A", "Name": "#NAME?"}
_CODES |= {kind: f"#{kind.upper()}!" for kind in ("Null", "Num", "Ref", "Value", "Calc", "Spill")}
_KINDS = {code: kind for kind, code in _CODES.items()}
_SCRATCH = "Scratch"
_DURATION = re.compile(r"\s*(\d{1,9}):([0-5]?\d)(?::([0-5]?\d(?:\.\d+)?))?\s*")

Override = Callable[[str, "Library", list[Value]], Value]
"""Stands in for a function of the library, given its name and arguments."""


class Library:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        config = formualizer.EvaluationConfig()
        config.enable_parallel = False
        config.date_system = "1904" if grid.package.dates_from_1904 else "1900"
        self._book = formualizer.Workbook(config=formualizer.WorkbookConfig(eval_config=config))
        self._book.set_temporal_egress("serial")
        for name in [_SCRATCH, *(f"Sheet_{index}" for index in range(len(grid.values)))]:
            self._book.add_sheet(name)
        held: list[Value] = []
        results: list[Value] = []
        self._held, self._results = held, results
        self._book.register_function("HELD", lambda index: held[int(index)], max_args=1, volatile=True)
        self._book.register_function("KEEP", results.append, max_args=1, volatile=True)
        self._draws = 0
        self._numbers: dict[Column, list[float]] = defaultdict(list)  # those sent so far, in order
        self.warnings: list[Message] = []  # of the formula being evaluated

    def warn(self, name: str) -> None:
        self.warnings.append(Message("{name} may differ in a spreadsheet program; check it there", name=name))

    def number(self, value: Value) -> Value:
        """One value as a float, or an error."""
        if not isinstance(value, str):
            return first_error(value) or (0.0 if value is SKIPPED else float(value or 0))
        if duration := _DURATION.fullmatch(value):  # the library stops at 24 hours
            return (int(duration[1]) * 3600 + int(duration[2]) * 60 + float(duration[3] or 0)) / 86400
        return self.call("VALUE", [value]) if value.strip() else VALUE_ERROR

    def rows(self, value: Value, trimmed: bool = False) -> Rows:
        """An argument's cells; if `trimmed`, without the blanks that lie beyond the sheet's content."""
        if isinstance(value, Area):
            value = self.grid.read(self.grid.used_part(value) if trimmed else value)
        return as_rows(None if value is SKIPPED else value)

    def may_confuse(self, key: Value, cells: Value) -> bool:
        """False if no cell can be nearly equal to the key. It costs a bisection for each column."""
        if not (isinstance(key, float) and isinstance(cells, Area)):
            return isinstance(key, float)
        self._send(cells)
        reach = max(1e-9, 1e-13 * abs(key))
        for column in range(cells.left, self.grid.used_part(cells).right + 1):
            numbers = self._numbers[cells.sheet, column]
            first, end = bisect_left(numbers, key - reach), bisect_right(numbers, key + reach)
            if first < end and not numbers[first] == key == numbers[end - 1]:
                return True
        return 0 < abs(key) < reach  # near a blank

    def call(self, name: str, arguments: Sequence[Value]) -> Value:
        self._held.clear()
        self._results.clear()
        formula = f"=KEEP({name}({','.join(map(self._written, arguments))}))"
        # Random numbers are seeded by the cell, so each draw takes a new one.
        self._draws += name.startswith("RAND")
        cell = (_SCRATCH, 1 + self._draws % ROWS, 1)
        try:
            self._book.set_formula(*cell, formula)
            outcome = self._book.evaluate_cell(*cell)
        except (RuntimeError, formualizer.ExcelEvaluationError, formualizer.ParserError) as error:
            raise FormulaError("{name} cannot be evaluated ({cause})", name=name, cause=str(error)) from None
        if not self._results and isinstance(outcome, dict) and outcome["kind"] == "Name":
            hint = did_you_mean(name, REGISTRY)
            raise FormulaError("the function {name} is not known{hint}", NAME_ERROR, name=name, hint=hint)
        result = _received(self._results[0] if self._results else outcome, name)
        return result[0][0] if isinstance(result, list) and len(result) == len(result[0]) == 1 else result

    def _written(self, value: Value) -> str:
        if value is SKIPPED:
            return ""
        if isinstance(value, Area):
            self._send(value)
            return f"Sheet_{value.sheet}!{value.address}"
        if value is None:
            return f"{_SCRATCH}!B1"
        if isinstance(value, bool | float):
            return repr(value).upper()
        if isinstance(value, str):
            return '"' + value.replace('"', '""') + '"'
        self._held.append(_sent(value))
        return f"HELD({len(self._held) - 1})"

    def _send(self, area: Area) -> None:
        """Bring formualizer's copy of the area's columns up to date."""
        self.grid.require(area)
        values = self.grid.values[area.sheet]
        for column in range(area.left, self.grid.used_part(area).right + 1):
            rows = self.grid.take_unsent(area.sheet, column)
            if numbers := [values[row, column] for row in rows if isinstance(values[row, column], float)]:
                self._numbers[area.sheet, column] = sorted(self._numbers[area.sheet, column] + numbers)
            for _, pairs in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
                run = [row for _, row in pairs]
                cells = [[_sent(values[row, column])] for row in run]
                self._book.set_values_batch(f"Sheet_{area.sheet}", run[0] + 1, column + 1, cells)


def _sent(value: Value) -> Value:
    if isinstance(value, list):
        has_errors = CellError in map(type, chain.from_iterable(value))
        return [list(map(_sent, row)) for row in value] if has_errors else value
    if isinstance(value, CellError):
        return {"type": "Error", "kind": _KINDS.get(value.code, "Value")}
    return value


def _received(value: Value, name: str) -> Value:
    if isinstance(value, list):
        if not value or not value[0]:
            return CellError("#CALC!")
        return [[_received(cell, name) for cell in row] for row in value]
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int | float):
        return float(value) if math.isfinite(value) else NUM_ERROR
    if isinstance(value, dict) and value.get("kind") in _CODES:
        return CellError(_CODES[value["kind"]])
    raise FormulaError("this use of {name} is not supported", name=name)
