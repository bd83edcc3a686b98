"""The open spreadsheets: their formulas and layouts, read once for a recalculation."""

from __future__ import annotations

import re
import threading
import time
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import unohelper
from com.sun.star.util import XModifyListener

from .commands import Later
from .formulas import REFERENCE, Formula, Formulas, rebound
from .link import Link
from .references import Reference, may_give_unit

_FORMULA_CELLS = 16  # com.sun.star.sheet.CellFlags.FORMULA
_QUIET_SECONDS = 0.25
_SPREADSHEET = "com.sun.star.sheet.SpreadsheetDocument"


class Documents(unohelper.Base, XModifyListener):
    def __init__(self, context: Any, names: Collection[str]) -> None:
        self._context = context
        self._names = names
        self._ours = re.compile("|".join(sorted({name.partition("_")[0] for name in names})), re.IGNORECASE)
        self._formulas: Formulas | None = None
        self._last_call = 0.0
        self._is_watching = self._is_outdated = self._met_unknown_call = False

    def call(self, link: Link, name: str, given: Sequence[Any], doubtful: Collection[int]) -> dict[str, Any]:
        """Call with each reading of the arguments: their layouts, and None for a 0 that was skipped."""
        try:
            if not given:
                return link.call(name, [])
            formulas = self._formulas
            if not formulas or self._is_quiet() or not formulas.has_call(name, given):
                formulas = self._read_again()
                self._met_unknown_call |= not formulas.has_call(name, given)
            if zeros := [index for index, value in enumerate(given) if value == 0 and index in doubtful]:
                self._watch()
            arguments = formulas.with_blanks(name, given, zeros) if zeros else given
            return link.call(name, *formulas.readings(name, given, arguments))
        finally:
            self._last_call = time.monotonic()

    def modified(self, _: Any) -> None:
        """A macro may change cells with no pause before their calculation."""
        self._last_call = 0.0

    disposing = modified

    def _is_quiet(self) -> bool:
        """Basic lets LibreOffice be idle between any two cells, so only a pause shows the end."""
        return time.monotonic() - self._last_call > _QUIET_SECONDS

    def _read_again(self) -> Formulas:
        older, self._formulas = self._formulas, self._read()
        self._is_outdated |= bool(older and self._is_watching and older.is_outdated_by(self._formulas))
        return self._formulas

    def _watch(self) -> None:
        """Formulas may be loaded, or written by a macro, after a 0 was read without them."""

        def check() -> None:
            if is_quiet := self._is_quiet():
                self._read_again()
            self._is_watching = False
            if not is_quiet:
                self._watch()
            elif self._is_outdated:
                self._is_outdated = False
                self.recalculate()

        if not self._is_watching:
            self._is_watching = True
            timer = threading.Timer(_QUIET_SECONDS, Later, [check])
            timer.daemon = True
            timer.start()

    def recalculate(self) -> None:
        for document in self._spreadsheets():
            document.calculateAll()

    def finish_loading(self, document: Any) -> None:
        """A document's formulas cannot be read while it loads, so what was calculated then is done again."""
        if self._met_unknown_call and document.supportsService(_SPREADSHEET):
            self._met_unknown_call, self._formulas = False, None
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
        """Unlike the desktop, the broadcaster also knows the documents that have no window yet."""
        documents = self._context.getByName("/singletons/com.sun.star.frame.theGlobalEventBroadcaster")
        return [each for each in documents.createEnumeration() if each.supportsService(_SPREADSHEET)]

    def _read(self) -> Formulas:
        found = []
        for document in self._spreadsheets():
            document.removeModifyListener(self)
            document.addModifyListener(self)
            keys = {
                each.NumberFormat for sheet in document.Sheets for each in sheet.getUniqueCellFormatRanges()
            }
            has_units = any(may_give_unit(document, key) for key in keys if key)
            found += [Formula(name.Content) for name in _names(document)]
            for sheet in document.Sheets:
                locate = lru_cache(maxsize=None)(partial(_locate, document, sheet))
                found += [Formula(text, locate, has_units) for *_, text in self._cells(sheet)]
        return Formulas(found)

    def _cells(self, sheet: Any) -> Iterator[tuple[Any, int, int, str]]:
        for block in sheet.queryContentCells(_FORMULA_CELLS):
            for row, formulas in enumerate(block.getFormulaArray()):
                for column, formula in enumerate(formulas):
                    if self._ours.search(formula):
                        yield block, column, row, formula


def _locate(document: Any, sheet: Any, written: str) -> Reference | None:
    if REFERENCE.fullmatch(written):
        cells = document.Sheets.getCellRangesByName(written)[0] if "." in written else sheet[written]
        return Reference(document, cells)
    for names in (sheet.NamedRanges, document.NamedRanges):
        if written.isidentifier() and names.hasByName(written):
            cells = names[written].ReferredCells
            return None if cells is None else Reference(document, cells)
    return None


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
