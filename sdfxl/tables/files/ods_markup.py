"""What must be learnt from the XML of an .ods workbook, because calamine does not tell."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from itertools import product

from sdfxl.errors import LimitError
from sdfxl.tables.cells import CellError
from sdfxl.tables.files.sheet import MAX_AREA, Area, Sheet

_MAX_FILLED = 10_000_000
_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?![\w-])([^<>]*)>")
_REPEATS = re.compile(rb"number-(?:rows|columns)-repeated=.(\d{1,18})")
_MARKED_AS_ERROR = re.compile(rb"value-type=.error")
_HIDDEN = re.compile(rb"visibility=.(?:collapse|filter)")
_STORED_AS_ZERO = re.compile(rb"""office:value=["']0["']""")
_SHOWN_ERROR = re.compile(rb"<text:p>(#[A-Z][^<]{1,20}|Err:\d{3})</text:p>\s*</table:")
_SPANS = [re.compile(rb"number-%s-spanned=.(\d{1,9})" % way) for way in (b"rows", b"columns")]
_DURATION = re.compile(rb"time-value=.PT(\d{1,9})H(\d\d)M(\d\d(?:\.\d+)?)S")


def find_amendments(xml: bytes, label: str) -> dict[int, Sheet]:
    """By the index of the sheet: error cells, durations of a day or more, merged cells and hidden rows."""
    found: dict[int, Sheet] = defaultdict(lambda: Sheet("", label))
    for index, area, tag in _cells_and_hidden_rows(xml, label):
        if tag[1] == b"table-row":
            found[index].hidden_rows.update(area.rows[:10_000])
        elif value := _error(tag) or _long_duration(tag[2]):
            for row, column in product(area.rows, area.columns):
                found[index].put(row, column, value)
        if b"-spanned" in tag[2]:
            down, across = (int(span[1]) - 1 if (span := each.search(tag[2])) else 0 for each in _SPANS)
            found[index].merged += [Area(row, area.left, row + down, area.left + across) for row in area.rows]
    return found


def _error(tag: re.Match[bytes]) -> CellError | None:
    """calamine hands it over as a blank, a zero or text, as its version and the file's writer decide."""
    is_marked = _MARKED_AS_ERROR.search(tag[2])
    if not is_marked and not (b"formula=" in tag[2] and _STORED_AS_ZERO.search(tag[2])):
        return None
    xml = tag.string
    following = _TAG.search(xml, tag.end())
    if shown := _SHOWN_ERROR.search(xml, tag.end(), following.start() if following else len(xml)):
        return CellError(shown[1].decode("utf-8", "replace"))
    return CellError("#N/A") if is_marked else None


def _long_duration(attributes: bytes) -> timedelta | None:
    if (parts := _DURATION.search(attributes)) and int(parts[1]) >= 24:
        return timedelta(hours=int(parts[1]), minutes=int(parts[2]), seconds=float(parts[3]))
    return None


def _cells_and_hidden_rows(xml: bytes, label: str) -> Iterator[tuple[int, Area, re.Match[bytes]]]:
    """Refuses a vast sheet: calamine fills the rectangle around its cells, and aborts if memory runs out."""
    sheet, height, width, column, row_count, filled = -1, 0, 0, 0, 0, 0
    for tag in _TAG.finditer(xml):
        repeats = int(found[1]) if (found := _REPEATS.search(tag[2])) else 1
        if tag[1] == b"table":
            sheet, height, width, filled = sheet + 1, 0, 0, 0
        elif tag[1] == b"table-row":
            height, column, row_count = height + repeats, 0, repeats
            if _HIDDEN.search(tag[2]):
                yield sheet, Area(height - repeats, 0, height - 1, 0), tag
        elif b"value-type" not in tag[2]:
            column += repeats
        else:
            column += repeats
            width, filled = max(width, column), filled + repeats * row_count
            if height * width > MAX_AREA or filled > _MAX_FILLED:
                raise LimitError(
                    "has a sheet whose cells reach row {height:,} and column {width:,}, past the limit; "
                    "delete stray cells far from the tables, or save it as .xlsx",
                    label,
                    height=height,
                    width=width,
                )
            yield sheet, Area(height - row_count, column - repeats, height - 1, column - 1), tag
