"""The formulas of the open spreadsheets."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

import unohelper
from com.sun.star.awt import XCallback

from .formulas import Formula, Formulas, rebound

_FORMULA_CELLS = 16  # com.sun.star.sheet.CellFlags.FORMULA
_SPREADSHEET = "com.sun.star.sheet.SpreadsheetDocument"


class Documents(unohelper.Base, XCallback):
    def __init__(self, context: Any, names: Collection[str]) -> None:
        self._context = context
        self._names = names
        self._ours = re.compile("|".join(sorted({name.partition("_")[0] for name in names})), re.IGNORECASE)
        self._formulas: Formulas | None = None
        self._reused = False

    def formulas(self) -> Formulas:
        """Read once for a whole recalculation."""
        self._reused = self._formulas is not None
        if self._formulas is None:
            self._formulas = self._read()
            when_idle = self._context.ServiceManager.createInstance("com.sun.star.awt.AsyncCallback")
            when_idle.addCallback(self, None)
        return self._formulas

    def notify(self, _: Any) -> None:
        """LibreOffice is idle again. A macro may have written formulas since they were read."""
        used, self._formulas = self._formulas, None
        if used and self._reused and self._read().skips != used.skips:
            self.recalculate()

    def recalculate(self) -> None:
        for document in self._spreadsheets():
            document.calculateAll()

    def rebind(self, document: Any) -> None:
        """Bind the calls that Excel saved with the path of its add-in."""
        if not document.supportsService(_SPREADSHEET):
            return
        was_modified = document.isModified()
        for name in _names(document):
            if (bare := rebound(name.Content, self._names)) != name.Content:
                name.Content = bare
        for block, column, row, formula in [cell for sheet in document.Sheets for cell in self._cells(sheet)]:
            if (bare := rebound(formula, self._names)) != formula:
                _enter_again(block.getCellByPosition(column, row), formula, bare)
        if document.isModified() and not was_modified:
            document.setModified(False)

    def _spreadsheets(self) -> list[Any]:
        """Unlike the desktop, the broadcaster also knows the documents that are still loading."""
        documents = self._context.getByName("/singletons/com.sun.star.frame.theGlobalEventBroadcaster")
        return [each for each in documents.createEnumeration() if each.supportsService(_SPREADSHEET)]

    def _read(self) -> Formulas:
        found = []
        for document in self._spreadsheets():
            found += [Formula(name.Content) for name in _names(document)]
            for sheet in document.Sheets:
                may_hold = partial(_may_hold, document, sheet)
                found += [Formula(text, may_hold) for *_, text in self._cells(sheet)]
        return Formulas(found)

    def _cells(self, sheet: Any) -> Iterator[tuple[Any, int, int, str]]:
        for block in sheet.queryContentCells(_FORMULA_CELLS):
            for row, formulas in enumerate(block.getFormulaArray()):
                for column, formula in enumerate(formulas):
                    if self._ours.search(formula):
                        yield block, column, row, formula


def _may_hold(document: Any, sheet: Any, reference: str, value: Any) -> bool:
    """A cell with a formula may hold anything: reading it now would calculate it, perhaps in a circle."""
    cells = document.Sheets.getCellRangesByName(reference)[0] if "." in reference else sheet[reference]
    cell = cells.getCellByPosition(0, 0)
    kind = cell.getType().value
    if kind == "VALUE":
        return isinstance(value, (int, float)) and math.isclose(cell.getValue(), value)
    return kind == "FORMULA" or isinstance(value, str if kind == "TEXT" else type(None))


def _names(document: Any) -> list[Any]:
    return [name for owner in (document, *document.Sheets) for name in owner.NamedRanges]


def _enter_again(cell: Any, old: str, new: str) -> None:
    if not old.startswith("{"):
        cell.setFormula(new)
    elif cell.getFormula() == old:  # the first cell met of an array enters it for all
        array = cell.Spreadsheet.createCursorByRange(cell)
        array.collapseToCurrentArray()
        array.setArrayFormula("")
        array.setArrayFormula(new[1:-1])
