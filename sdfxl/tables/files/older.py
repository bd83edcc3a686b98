"""What calamine reads: the values of .xls and .ods workbooks, and a first look at a long .xlsx one."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from contextlib import suppress

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from sdfxl.errors import InputError
from sdfxl.limits import MAX_TABLE_ROWS
from sdfxl.tables.archive import damaged, encrypted, is_encrypted_workbook
from sdfxl.tables.cells import CellError, Rows
from sdfxl.tables.files.ods_markup import find_amendments
from sdfxl.tables.files.sheet import MAX_AREA, Area, Sheet, sheet_label, too_many_rows

_BIFF_SHEET, _BIFF_BEGIN, _BIFF_END, _BIFF_FORMULA, _BIFF_BOOLEAN_OR_ERROR = 0x85, 0x809, 0x0A, 0x06, 0x205
_FAR_CELL = re.compile(rb" r=.(?:[A-Z]{2}|[A-Z]\d{7}|[A-Z][5-9]\d{5})")
_BIFF_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def read_ods(content: bytes, archive: zipfile.ZipFile, label: str) -> list[Sheet]:
    manifest = "META-INF/manifest.xml"
    if manifest in archive.namelist() and b"encryption-data" in archive.read(manifest):
        raise encrypted(label)
    xml = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    amendments = find_amendments(xml, label)
    sheets = _read(content, label)
    for index, sheet in enumerate(sheets):
        if sheet and (amended := amendments.get(index)):
            sheet.merged, sheet.hidden_rows = amended.merged, amended.hidden_rows
            for row, cells in amended.rows.items():
                sheet.rows.setdefault(row, {}).update(cells)
    return [sheet for sheet in sheets if sheet]


def read_xls(content: bytes, label: str) -> list[Sheet]:
    if is_encrypted_workbook(content):
        raise encrypted(label)
    sheets = _read(content, label)
    try:
        for index, row, column, code in _xls_errors(content):
            if sheet := sheets[index]:
                sheet.put(row, column, CellError(_BIFF_ERRORS.get(code, "#N/A")))
    except (OSError, IndexError, ValueError, struct.error) as error:
        raise damaged(label, error) from None
    return [sheet for sheet in sheets if sheet]


def long_xlsx_sheets(content: bytes, archive: zipfile.ZipFile, label: str) -> Iterator[tuple[Sheet, Rows]]:
    """The first rows, and all the bare values, of each sheet that may pass the limit of rows.

    calamine is ten times as quick as openpyxl, but fills the rectangle around the cells.
    """
    large = (archive.read(part) for part in archive.infolist() if part.file_size > 20 * MAX_TABLE_ROWS)
    if not any(xml.count(b"<row ") > MAX_TABLE_ROWS + 1 for xml in large):
        return
    sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    if any(_FAR_CELL.search(xml) for xml in sheets):
        return
    with suppress(CalamineError):  # the full reading names the fault
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in workbook.sheet_names:
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            head = Sheet(name, sheet_label(label, name))
            for row, cells in enumerate(rows[:100] if len(rows) > MAX_TABLE_ROWS + 1 else ()):
                for column, cell in enumerate(cells):
                    head.put(row, column, cell)
            yield head, rows


def _read(content: bytes, label: str) -> list[Sheet | None]:
    """None stands for a chart or macro sheet."""
    sheets: list[Sheet | None] = []
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                sheets.append(None)
                continue
            source = workbook.get_sheet_by_name(about.name)
            is_hidden = about.visible != SheetVisibleEnum.Visible
            sheet = Sheet(about.name, sheet_label(label, about.name), is_hidden=is_hidden)
            if source.height * source.width > MAX_AREA:
                raise too_many_rows(sheet.label)
            top, left = source.start or (0, 0)
            for row, cells in enumerate(source.to_python(), top):
                for column, cell in enumerate(cells, left):
                    sheet.put(row, column, cell)
            sheet.merged = [Area(*first, *last) for first, last in source.merged_cell_ranges or ()]
            sheets.append(sheet)
    except PasswordError:
        raise encrypted(label) from None
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine's Rust code is not an Exception
        raise damaged(label, error) from None
    return sheets


def _xls_errors(content: bytes) -> Iterator[tuple[int, int, int, int]]:
    """Sheet, row, column and code of each error cell, which calamine hands over as a blank."""
    import olefile

    with olefile.OleFileIO(io.BytesIO(content)) as document:
        stream = document.openstream("Workbook" if document.exists("Workbook") else "Book").read()
    starts = [struct.unpack_from("<I", body)[0] for kind, body in _records(stream, 0) if kind == _BIFF_SHEET]
    for index, start in enumerate(starts):
        for kind, body in _records(stream, start):
            is_formula = kind == _BIFF_FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2
            if is_formula or (kind == _BIFF_BOOLEAN_OR_ERROR and body[7] == 1):
                row, column = struct.unpack_from("<HH", body)
                yield index, row, column, body[8 if is_formula else 6]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that begins at this offset, with those of any chart inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length
        depth += (kind == _BIFF_BEGIN) - (kind == _BIFF_END)
        if depth <= 0:
            return
