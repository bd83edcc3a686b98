"""The cells that a formula refers to: which values they may hold, and their layout (see sdfxl's layout.py).

No formula cell is ever read. That would calculate it, and Basic silently gives 0 for a function that is
called again while it runs; for the same reason the wrappers cannot take references as VBA objects.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Any

_INDENT = 353  # hundredths of a millimetre
_TIME = 4  # com.sun.star.util.NumberFormat.TIME
_LETTERS_ADDED = re.compile(r'"[^"]*[^\W\d_]|\\[^\W\d_]')


def may_give_unit(document: Any, key: int) -> bool:
    """Whether a number format shows a time, as 8:00 does, or adds a word."""
    shown = document.NumberFormats.getByKey(key)
    return bool(shown.Type & _TIME or _LETTERS_ADDED.search(shown.FormatString))


class Reference:
    def __init__(self, document: Any, cells: Any) -> None:
        self._document, self._cells, self._area = document, cells, cells.RangeAddress
        self._shape = self._edges(self._area)[2] + 1, self._edges(self._area)[3] + 1
        self.is_cell = self._shape == (1, 1)
        self._last_held: Any = None

    def may_hold(self, value: Any) -> bool:
        rows = value if isinstance(value, tuple) else ((value,),)
        if rows != self._last_held:
            if (len(rows), len(rows[0])) != self._shape:
                return False
            if not all(_is_typed(rows[row][column], text) for row, column, text in self._constants):
                return False
            self._last_held = rows
        return True

    @cached_property
    def _constants(self) -> list[tuple[int, int, str]]:
        rows = enumerate(self._cells.getFormulaArray())
        return [
            (r, c, text) for r, row in rows for c, text in enumerate(row) if not text.startswith(("=", "{="))
        ]

    @cached_property
    def head(self) -> str:
        from_1904 = int(self._document.NullDate.Year == 1904)
        return f"{self._cells.Spreadsheet.Name}\t{self._area.StartRow}\t{self._area.StartColumn}\t{from_1904}"

    @cached_property
    def look(self) -> str:
        """The lines of the layout after its head."""
        if self.is_cell and not may_give_unit(self._document, self._cells.NumberFormat):
            return ""
        return "".join("\n" + "\t".join(map(str, line)) for line in self._lines())

    def _lines(self) -> Iterator[tuple[Any, ...]]:
        cells = self._cells
        for alike in cells.getUniqueCellFormatRanges():
            areas = list(map(self._edges, alike.RangeAddresses))
            first = cells.getCellByPosition(areas[0][1], areas[0][0])
            code = (
                first.NumberFormat and self._document.NumberFormats.getByKey(first.NumberFormat).FormatString
            )
            shown = {
                "format": code,
                "struck": first.CharStrikeout,
                "indent": round(first.ParaIndent / _INDENT),
            }
            yield from ((kind, *area, value) for kind, value in shown.items() if value for area in areas)
            for top, left, bottom, right in areas if first.getIsMerged() else ():
                for row, column in product(range(top, bottom + 1), range(left, right + 1)):
                    merged = cells.Spreadsheet.createCursorByRange(cells.getCellByPosition(column, row))
                    merged.collapseToMergedArea()
                    yield ("merged", *self._edges(merged.RangeAddress), "")
        visible = map(self._edges, cells.queryVisibleCells().RangeAddresses)
        unseen = set(range(self._shape[0])).difference(*(range(top, end + 1) for top, _, end, _ in visible))
        yield from (("hidden", row, 0, row, 0, "") for row in sorted(unseen) if not cells.Rows[row].IsVisible)

    def _edges(self, area: Any) -> tuple[int, int, int, int]:
        top, left = self._area.StartRow, self._area.StartColumn
        return area.StartRow - top, area.StartColumn - left, area.EndRow - top, area.EndColumn - left


def _is_typed(value: Any, text: str) -> bool:
    """Whether a constant that is entered as that text has that value."""
    if value is None or isinstance(value, str):
        return text in (value or "", f"'{value}")
    try:
        return math.isclose(float(text), value, rel_tol=1e-13)
    except ValueError:
        return False
