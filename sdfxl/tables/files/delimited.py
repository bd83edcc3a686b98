"""CSV and other delimited text, with any usual separator and encoding."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from sdfxl.errors import InputError, Origin
from sdfxl.limits import MAX_TABLE_ROWS
from sdfxl.messages import Message
from sdfxl.tables.archive import damaged
from sdfxl.tables.cells import Rows
from sdfxl.tables.files.sheet import Sheet, too_many_rows
from sdfxl.tables.header_words import is_header_word
from sdfxl.tables.numbers import DecimalDot, is_quantity, settle_decimal_mark

_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")  # Excel's CSV, CSV (Macintosh) and CSV (MS-DOS)
_LIKELY_LETTERS = re.compile("[éèêëàâçîïôùûüöäñœÉ°µ€\xa0]")
_COMMA_PARTS = re.compile(r"[^\d\s],|,[^\d\s]|,.*,|\..*,|,.*\.|^,", re.MULTILINE)
_SEPARATORS = (";", "\t", ",", "|", " ")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[;,\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_SAMPLE_ROWS = 80
_MAX_ROWS = 3 * MAX_TABLE_ROWS  # a file may hold components, gates and more
_MAX_CELLS = 20_000_000
_MAX_CELL_LENGTH = 10_000_000


def read_delimited(content: bytes, label: str) -> Sheet:
    text, code_page = _decode(content, label)
    if max(text.count("\n"), text.count("\r")) > 2 * _MAX_ROWS:
        raise too_many_rows(label)
    csv.field_size_limit(_MAX_CELL_LENGTH)
    declared = _DECLARED_SEPARATOR.match(text)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else max(_SEPARATORS, key=partial(_fitness, text[:200_000]))
    if text.count(separator) > _MAX_CELLS:
        raise too_many_rows(label)
    rows = _split(text, separator, label)
    if sum(map(any, rows)) > _MAX_ROWS:
        raise too_many_rows(label)
    if separator == ",":
        _refuse_split_numbers(rows, label)
    _settle_decimals(rows, separator)
    sheet = Sheet(Path(label).stem, label, code_page=code_page)
    for index, row in enumerate(rows):
        if filled := {column: cell for column, cell in enumerate(row) if cell.strip()}:
            sheet.rows[index] = filled
    return sheet


def _decode(content: bytes, label: str) -> tuple[str, str]:
    """The text, and its code page if that had to be inferred."""
    encoding = next((name for name, marks in _MARKS.items() if content.startswith(marks)), "utf-8")
    start, page = content[:2000], ""
    if encoding == "utf-8" and start.count(0) > len(start) // 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or _LIKELY_LETTERS.search(content.decode(encoding, errors="ignore")):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                "line {line} is not valid {encoding}; save the file again as CSV UTF-8",
                label,
                line=line,
                encoding=encoding,
            ) from None
        readings = {each: content.decode(each, errors="replace") for each in _CODE_PAGES}
        page, text = max(readings.items(), key=lambda reading: len(_LIKELY_LETTERS.findall(reading[1])))
    if re.search("[\x00-\x08\x0e-\x19]", text[:100_000]):
        raise damaged(label, Message("it is neither text nor a known workbook format"))
    return text.removesuffix("\x1a"), page


def _reader(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    # Unless the first line is padded too, spaces before a name are the indent of a part.
    first = text[:2000].partition("\n")[0]
    is_padded = 2 * first.count(f"{separator} ") > first.count(separator) or first[:1] == " "
    is_padded = is_padded or separator == " " or f'{separator} "' in text
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=is_padded, strict=strict)


def _fitness(text: str, separator: str) -> tuple[int, float]:
    """The right separator uncovers the most headers on one line; failing that, it gives even rows."""
    try:
        rows = [row for row in islice(_reader(text, separator), _SAMPLE_ROWS) if row]
    except csv.Error:
        return 0, 0.0
    headers = max((sum(map(is_header_word, row[:200])) for row in rows), default=0)
    width, count = (Counter(len(row) for row in rows if len(row) > 1).most_common(1) or [(0, 0)])[0]
    if separator == " ":
        # Spaces part the words of any header, so they win only where nothing else parts the columns.
        return (headers if headers > 1 and not re.search(r"[;\t|]|\D,|,\D", text) else -1), 0.0
    if separator == "," and not _COMMA_PARTS.search(text):
        return headers, -1.0  # one column of numbers with decimal commas
    return headers, count / len(rows) if width > 1 else 0.0


def _split(text: str, separator: str, label: str) -> Rows:
    for strict in (True, False):
        rows: Rows = []
        try:
            rows.extend(_reader(text, separator, strict))
        except csv.Error as error:
            # Spaces after a closing quote do no harm, but a quote left open swallows the rows after it.
            if strict and "expected after" in str(error) and text.count('"') % 2 == 0:
                continue
            raise InputError(
                "a quotation mark is not closed; close it, or double it if it is part of the text",
                Origin(label, (0, 0)).place(len(rows)),
            ) from None
        break
    return [
        [cell if cell[:1] != " " or cell.lstrip()[:1].isalpha() else cell.lstrip(" ") for cell in row]
        for row in rows
    ]


def _refuse_split_numbers(rows: Rows, label: str) -> None:
    """An unquoted 20,5 between commas would shift every later column."""
    header_width = 0
    for index, row in enumerate(rows):
        if len(row) <= header_width:
            continue
        if not any(map(is_quantity, row)):
            header_width = len(row)
        elif header_width > 1 and any(cell.strip() for cell in row[header_width:]):
            raise InputError(
                "has {count} fields, but the header has {header_width}; put quotes around a number or text "
                "that holds a comma, or save the file with semicolons",
                Origin(label, (0, 0)).place(index),
                count=len(row),
                header_width=header_width,
            )


def _settle_decimals(rows: Rows, separator: str) -> None:
    cells = [[cell] for row in rows for cell in row if "," in cell or "." in cell]
    has_no_comma = separator == "," and not any("," in cell for (cell,) in cells)
    settle_decimal_mark(cells, [0], DecimalDot if has_no_comma else None)
    settled = {cell: cell for (cell,) in cells if type(cell) is not str}
    for row in rows if settled else ():
        row[:] = [settled.get(cell, cell) for cell in row]
