"""Reading the cells of a workbook or a CSV file, whatever its name says it is."""

from collections.abc import Callable
from pathlib import Path

from sdfxl.errors import InputError
from sdfxl.limits import MAX_TABLE_ROWS
from sdfxl.messages import Message
from sdfxl.tables.archive import OLE_SIGNATURE, ZIP_SIGNATURE, damaged, open_workbook, open_zip, read_file
from sdfxl.tables.cells import Rows
from sdfxl.tables.files.delimited import read_delimited
from sdfxl.tables.files.sheet import Sheet

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".ods")


def read_sheets(path: Path, check_long: Callable[[Sheet, Rows], None] | None = None) -> list[Sheet]:
    """`check_long` may refuse a very long .xlsx sheet, from its head and its values, before it is read."""
    content, label = read_file(path), str(path)
    if content.startswith(OLE_SIGNATURE):
        from sdfxl.tables.files.older import read_xls

        return read_xls(content, label)
    if content.startswith((ZIP_SIGNATURE + b"\x03\x04", ZIP_SIGNATURE + b"\x05\x06")):
        if content[30:38] == b"mimetype" or path.suffix.lower() == ".ods":
            from sdfxl.tables.files.older import read_ods

            return read_ods(content, open_zip(content, label), label)
        from sdfxl.tables.files.xlsx import read_xlsx

        archive = open_workbook(content, label)
        if check_long and sum(part.file_size for part in archive.infolist()) > 20 * MAX_TABLE_ROWS:
            from sdfxl.tables.files.older import long_xlsx_sheets

            for head, rows in long_xlsx_sheets(content, archive, label):
                check_long(head, rows)
        return read_xlsx(content, label)
    if path.suffix.lower() in _WORKBOOK_SUFFIXES:
        raise damaged(label, Message("it is not a zip file; if it holds text, name it .csv"))
    if content.lstrip().startswith((b"<", b"%PDF")):
        raise InputError("is a web page, XML or PDF, not a table; save it as .xlsx or CSV", label)
    return [read_delimited(content, label)]
