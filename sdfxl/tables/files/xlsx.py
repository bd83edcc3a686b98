"""The stored values of an .xlsx or .xlsm workbook, the formulas that lack one, and their calls of sdfxl."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import product
from typing import Any

from openpyxl import load_workbook
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS

from sdfxl.errors import InputError
from sdfxl.tables.archive import damaged
from sdfxl.tables.cells import CellError
from sdfxl.tables.files.seen import Style, as_shown
from sdfxl.tables.files.sheet import UNCALCULATED, Area, Call, Reference, Sheet, sheet_label, too_many_rows

_ASKS_FOR_RESULT = re.compile(
    r"\b((RBD|FT|MC|SYSTEM|MARKOV|SIL|SDFXL)_[A-Z_]+|LAW_FIT\w*|GROWTH_FIT|WEIBAYES)\(", re.IGNORECASE
)
_TEXT = r'"(?:[^"]|"")*"'
_SHEET = r"'(?:[^']|'')+'|[\w.]+"
_OPERAND = rf"(?:(?:{_SHEET})!)?[\w.$:]+"
_CALL = re.compile(
    rf"\b(?P<family>RBD|FT|MC|SYSTEM)_(?P<function>[A-Z_]+)\( *(?P<components>{_OPERAND}|\w+\[#All\]) *,"
    rf" *(?P<logic>{_TEXT}|{_OPERAND}) *[,)]",
    re.IGNORECASE,
)
_REFERENCE = re.compile(
    rf"(?:(?P<sheet>{_SHEET})!)?(?P<cells>\$?[A-Z]{{1,3}}\$?\d{{1,7}}(?::\$?[A-Z]{{1,3}}\$?\d{{1,7}})?)"
)
_NAMES_OF_LOGIC = {"logic": None, "logique": None, "top_event": True}
_TEXT_TAG = f"{{{SHEET_MAIN_NS}}}t"
_MAX_ARRAY_CELLS = 5_000_000


class _FormulaParser(WorkSheetParser):
    """openpyxl gives a cell's value or its formula; one pass needs both."""

    def parse_cell(self, element: Any) -> Any:
        # openpyxl is slow to read inline text, in which some programs write every name.
        is_inline = element.get("t") == "inlineStr" and len(element) == 1 and len(element[0]) == 1
        text = element[0].findtext(_TEXT_TAG) if is_inline else None
        if text is not None:
            element.remove(element[0])
        cell: Any = super().parse_cell(element)
        cell["value"] = text or cell["value"]
        cell["formula"] = element.find(FORMULA_TAG)
        cell["is_text"] = element.get("t") == "str"
        return cell


def read_xlsx(content: bytes, label: str) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of features that openpyxl would drop on saving
            workbook = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            readers = [_SheetReader(worksheet, label) for worksheet in workbook.worksheets]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises nearly every kind of error on damaged XML
        raise damaged(label, error.__cause__ or error) from None
    # Some libraries store 0 for every formula, and leave the calculation to the program that opens the file.
    only_zeros = all(each.sheet.cell(*at) in (0, UNCALCULATED) for each in readers for at in each.formulas)
    return [reader.finish(only_zeros) for reader in readers]


def _styles(book: Any) -> dict[int, Style]:
    """The styles that may change what a cell says."""
    formats = BUILTIN_FORMATS | dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE)) | {0: ""}
    styles = (
        Style(
            formats.get(style.numFmtId) or "",
            bool(book._fonts[style.fontId].strike),
            min(int(book._alignments[style.alignmentId].indent), 15),
        )
        for style in book._cell_styles
    )
    return {index: style for index, style in enumerate(styles) if any(style)}


class _SheetReader:
    def __init__(self, worksheet: Any, label: str) -> None:
        self.sheet = Sheet(worksheet.title, sheet_label(label, worksheet.title))
        self.sheet.is_hidden = worksheet.sheet_state != "visible"
        self.formulas: list[tuple[int, int]] = []
        self.arrays: list[Area] = []
        self.shared_results: set[str] = set()
        book = worksheet.parent
        self.styles = _styles(book)
        defined = {**book.defined_names, **worksheet.defined_names}
        self.names = {name.casefold(): each.attr_text or "" for name, each in defined.items()}
        with worksheet._get_source() as source:
            dates = book.epoch, book._date_formats, book._timedelta_formats
            parser = _FormulaParser(source, worksheet._shared_strings, True, *dates)
            for row, cells in parser.parse():
                if any(each.get("hidden") in ("1", "true") for each in parser.row_dimensions.values()):
                    self.sheet.hidden_rows.add(row - 1)
                for cell in cells:
                    self._read(cell)
                parser.row_dimensions.clear()
        self.sheet.merged = [Area.at(each.ref) for each in getattr(parser.merged_cells, "mergeCell", ())]
        # A defined name such as `logic` stands for a call on any table.
        for name, fault_tree in _NAMES_OF_LOGIC.items():
            if name in self.names and (logic := self._operand(name)):
                self.sheet.calls.append(Call(None, logic, fault_tree))
        self.sheet.calls = list(dict.fromkeys(self.sheet.calls))

    def _read(self, cell: Any) -> None:
        at, value, formula = (cell["row"] - 1, cell["column"] - 1), cell["value"], cell["formula"]
        if (style := self.styles.get(cell["style_id"])) and (value is not None or formula is not None):
            value = as_shown(value, style.number_format)
            if formula is not None:
                self.sheet.formats[at] = style.number_format
            if style.is_struck:
                self.sheet.struck.add(at)
            if style.indent:
                self.sheet.indents[at] = style.indent
        if value is not None:
            self.sheet.put(*at, CellError(str(value)) if cell["data_type"] == "e" else value)
        if formula is None:
            return
        self.formulas.append(at)
        if value is None and not cell["is_text"]:
            self.sheet.put(*at, UNCALCULATED)
        group = formula.get("si") if formula.get("t") == "shared" else None
        if _ASKS_FOR_RESULT.search(formula.text or "") or group in self.shared_results:
            self.sheet.results.add(at)
            self.shared_results.update([group] if group else [])
            self.sheet.calls += self._calls_in(formula.text or "")
        if formula.get("t") == "array" and ":" in formula.get("ref", ""):
            area = Area.at(formula.get("ref"))
            if area.size > _MAX_ARRAY_CELLS:
                raise too_many_rows(self.sheet.label)
            self.arrays.append(area)

    def _calls_in(self, formula: str) -> Iterator[Call]:
        for call in _CALL.finditer(formula):
            components, logic = self._operand(call["components"]), self._operand(call["logic"])
            if logic and call["function"].upper() != "MISSION":  # which takes phases there
                where = components if isinstance(components, Reference) else None
                takes_either = call["function"].upper() in ("CHECK", "READ")
                yield Call(where, logic, None if takes_either else call["family"].upper() == "FT")

    def _operand(self, text: str) -> Reference | str | None:
        text = self.names.get(text.casefold(), text)
        if re.fullmatch(_TEXT, text):
            return text[1:-1].replace('""', '"')
        if (reference := _REFERENCE.fullmatch(text)) is None:
            return None
        name = reference["sheet"] or self.sheet.name
        name = name[1:-1].replace("''", "'") if name[0] == "'" else name
        return Reference(name, Area.at(reference["cells"]))

    def finish(self, stored_values_are_stand_ins: bool) -> Sheet:
        sheet = self.sheet
        for at in self.formulas if stored_values_are_stand_ins else ():
            sheet.put(*at, UNCALCULATED)
        for area in self.arrays:
            cells = list(product(area.rows, area.columns))
            if is_result := area[:2] in sheet.results:
                sheet.results.update(cells)
            # A table of results, such as Name | Availability, must not be taken for an input.
            is_table = is_result and len(area.rows) > 1 and len(area.columns) > 1
            for at in cells if is_table or sheet.cell(area.top, area.left) is UNCALCULATED else ():
                sheet.put(*at, None if is_table else UNCALCULATED)
        return sheet
