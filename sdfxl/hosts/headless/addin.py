"""Calls to sdfxl's own functions, whose refusals name the sheet and cell at fault."""

from collections.abc import Sequence
from functools import lru_cache

from sdfxl.errors import Address, Origin, placed
from sdfxl.functions import REGISTRY
from sdfxl.functions.status import record_error
from sdfxl.hosts.dispatch import attempt
from sdfxl.hosts.headless.areas import Area, Value
from sdfxl.hosts.headless.grid import Grid
from sdfxl.messages import Message, translated
from sdfxl.tables.cells import Range
from sdfxl.tables.files.seen import seen_range


class AddIn:
    def __init__(self, grid: Grid, language: str) -> None:
        self._grid, self._language = grid, language
        self._answers: dict[tuple[str, str], tuple[Value, Message | None]] = {}
        self._seen = lru_cache(maxsize=32)(self._seen_range)  # a column of formulas reads its table once
        self.refusals: list[Message] = []  # of the formula being evaluated

    def call(self, name: str, arguments: Sequence[Value], caller: Area) -> Value:
        """Each argument is a value, rows or an Area. Cells that make the same call share its answer."""
        key = (name, repr(arguments))
        if key not in self._answers or REGISTRY[name].volatile:
            self._answers[key] = self._answer(name, arguments, self._grid.package.reference_to(caller))
        result, refusal = self._answers[key]
        if refusal:
            self.refusals.append(placed(name, refusal))
        return result

    def _answer(self, name: str, arguments: Sequence[Value], cell: str) -> tuple[Value, Message | None]:
        """A unit that only a number format gives, and that cannot be converted, is a warning."""
        seen = [*map(self._cells, arguments)]
        result, refusal, _ = attempt(name, seen, language=self._language)
        if refusal:
            record_error(name, cell, translated(refusal, self._language))
        if refusal and (plain := [*map(self._without_units, arguments, seen)]) != seen:
            retried, again, _ = attempt(name, plain, language=self._language)
            if not again:
                return retried, placed(Message("the unit of a number format is ignored"), refusal)
            record_error(name, cell, translated(again, self._language))
        return result, refusal

    def _without_units(self, argument: Value, seen: Value) -> Value:
        """A range of numbers alone, as it is stored. Tables and durations such as 8:00 stay as seen."""
        if not isinstance(argument, Area) or not any(isinstance(cell, str) for row in seen for cell in row):
            return seen
        rows = self._grid.rows(argument.sized(len(seen), seen.width))
        return seen if any(isinstance(cell, str) for row in rows for cell in row) else rows

    def _cells(self, argument: Value) -> Value:
        if not isinstance(argument, Area):
            return argument
        self._grid.require(argument)
        return self._seen(argument)

    def _seen_range(self, area: Area) -> Range:
        """The cells as `sdfxl report` reads them, with the sheet's own addresses."""
        package = self._grid.package
        # Whole columns are cut to what the sheet holds; a range of times must keep its shape.
        area = self._grid.used_part(area) if area.height * area.width > 10_000 else area
        sheet, (top, left), rows = package.sheets[area.sheet], area.corner, self._grid.rows(area)
        styles = {
            (row - top, column - left): style
            for row, column in area.positions()
            if (style := package.styles.get(sheet.styles.get((row, column), -1)))
            and rows[row - top][column - left] is not None
        }
        inside = (merged for merged in sheet.merged if area.holds(*merged.corner))
        return seen_range(
            rows,
            Origin(Address.of(sheet.name, area.corner, area.height, area.width), area.corner),
            formats={at: style.number_format for at, style in styles.items()},
            merged=[(a - top, b - left, c - top, d - left) for _, a, b, c, d in inside],
            hidden_rows=[row for row in range(area.height) if top + row in sheet.hidden_rows],
            struck_rows=[row for (row, _), style in styles.items() if style.is_struck],
            indents={at: style.indent for at, style in styles.items() if style.indent},
            from_1904=package.dates_from_1904,
        )
