"""Reading the cells of a workbook or a CSV file, whatever its name says it is."""

from __future__ import annotations

from pathlib import Path

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.messages import joined as joined
from sdfxl.messages import listed as listed
from sdfxl.tables.archive import OLE_SIGNATURE, ZIP_SIGNATURE, damaged, open_workbook, open_zip, read_file
from sdfxl.tables.files.sheet import Sheet
from sdfxl.tables.vocabulary import concept as concept
from sdfxl.tables.vocabulary import spelt as spelt
from sdfxl.tables.vocabulary import words as words

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".ods")


def read_sheets(path: Path) -> list[Sheet]:
    from sdfxl.tables.files.delimited import read_delimited

    content, label = read_file(path), str(path)
    if content.startswith(OLE_SIGNATURE):
        from sdfxl.tables.files.older import read_xls

        return read_xls(content, label)
    if content.startswith((ZIP_SIGNATURE + b"\x03\x04", ZIP_SIGNATURE + b"\x05\x06")):
        if content[30:38] == b"mimetype" or path.suffix.lower() == ".ods":
            from sdfxl.tables.files.older import read_ods

            return read_ods(content, open_zip(content, label), label)
        from sdfxl.tables.files.xlsx import read_xlsx

        open_workbook(content, label)
        return read_xlsx(content, label)
    if path.suffix.lower() in _WORKBOOK_SUFFIXES:
        raise damaged(label, Message("it is not a zip file; if it holds text, name it .csv"))
    if content.lstrip().startswith((b"<", b"%PDF")):
        raise InputError("is a web page, XML or PDF, not a table; save it as .xlsx or CSV", label)
    return [read_delimited(content, label)]
