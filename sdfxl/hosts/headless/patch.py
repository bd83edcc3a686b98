"""Storing values in a sheet's XML, leaving every other byte as it was."""

import re
from bisect import bisect
from collections import defaultdict
from xml.sax.saxutils import escape

from sdfxl.hosts.headless.areas import Area, Position, Value, address_of, read_area
from sdfxl.hosts.headless.errors import STORABLE_ERRORS, VALUE_ERROR
from sdfxl.hosts.headless.sheets import RowSpan, Sheet, tag_end
from sdfxl.tables.cells import CellError

_PREFIX = re.compile(rb"<((?:[\w.-]+:)?)")
_VALUE_ATTRIBUTES = re.compile(rb"""\s(?:t|vm)\s*=\s*(?:"[^"]*"|'[^']*')""")
_VALUE_ELEMENTS = re.compile(rb"<((?:[\w.-]+:)?(?:v|is))(?:\s[^>]*?)?(?:/>|>.*?</\1\s*>)", re.DOTALL)
_FORMULA = re.compile(rb"<((?:[\w.-]+:)?f)(?:\s[^>]*?)?(?:/>|>.*?</\1\s*>)", re.DOTALL)
_REF = re.compile(rb"""(?<=\sref=["'])[^"']*""")
_SPANS = re.compile(rb"""\sspans=["'][^"']*["']""")
_DIMENSION = re.compile(rb"""<(?:[\w.-]+:)?dimension\s+ref=["']([^"']*)""")
_NOT_XML = re.compile("_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def patched_xml(sheet: Sheet, values: dict[Position, Value], resized: dict[Position, Area]) -> bytes:
    """The sheet with these values (None clears a cell), and new ranges for formulas that spill."""
    by_row: dict[int, dict[int, Value]] = defaultdict(dict)
    for (row, column), value in values.items():
        by_row[row][column] = value
    present = sorted(sheet.rows)
    edits = []
    for row, cells in sorted(by_row.items()):
        if span := sheet.rows.get(row):
            edits.append((span.start, span.end, _row(sheet.xml, span, row, cells, resized)))
        else:
            # An array formula's own cell is in an earlier row, so there is always one.
            before = sheet.rows[present[bisect(present, row) - 1]]
            empty = b'<%srow r="%d"/>' % (_prefix(sheet.xml[before.start : before.end]), row + 1)
            edits.append((before.end, before.end, _row(empty, RowSpan(0, len(empty)), row, cells, resized)))
    pieces, done = [], 0
    for start, end, replacement in sorted(edits, key=lambda edit: edit[:2]):
        pieces += [sheet.xml[done:start], replacement]
        done = end
    return _with_dimension(b"".join([*pieces, sheet.xml[done:]]), values)


def _prefix(element: bytes) -> bytes:
    match = _PREFIX.match(element)
    return match[1] if match else b""


def _open(element: bytes) -> tuple[bytes, bytes]:
    """An element's start tag with no closing bracket, and its content."""
    end = tag_end(element, 0)
    if end == len(element):
        return element[:-2].rstrip(), b""
    return element[: end - 1], element[end : element.rindex(b"<")]


def _row(
    xml: bytes, span: RowSpan, row: int, values: dict[int, Value], resized: dict[Position, Area]
) -> bytes:
    tag, content = _open(xml[span.start : span.end])
    prefix = _prefix(tag)
    closing = b"</%srow>" % prefix
    cells = {column: xml[start:end] for column, (start, end) in span.cells.items()}
    after = xml[max(end for _, end in span.cells.values()) : span.end] if cells else content + closing
    if not values.keys() <= cells.keys():
        tag = _SPANS.sub(b"", tag)
    for column, value in values.items():
        element = cells.get(column) or b'<%sc r="%s"/>' % (prefix, address_of(row, column).encode())
        cells[column] = _cell(element, value, resized.get((row, column)))
    return b"".join([tag, b">", *(cells[column] for column in sorted(cells)), after])


def _cell(element: bytes, value: Value, spill: Area | None) -> bytes:
    tag, content = _open(element)
    prefix = _prefix(tag)
    tag, content = _VALUE_ATTRIBUTES.sub(b"", tag), _VALUE_ELEMENTS.sub(b"", content)
    found = _FORMULA.search(content)
    formula, rest = (content[: found.end()], content[found.end() :]) if found else (b"", content)
    if spill:
        formula = _REF.sub(spill.address.encode(), formula, count=1)
    stored = b""
    if value is not None:
        kind, text = _stored(value)
        tag += b' t="%s"' % kind if kind else b""
        spaced = b' xml:space="preserve"' if text != text.strip() else b""
        stored = b"<%sv%s>%s</%sv>" % (prefix, spaced, text.encode("utf-8"), prefix)
    return b"%s>%s%s%s</%sc>" % (tag, formula, stored, rest, prefix)


def _stored(value: Value) -> tuple[bytes, str]:
    if isinstance(value, CellError):
        # Excel itself stores its newer errors, such as #SPILL!, as #VALUE!.
        return b"e", (value if value in STORABLE_ERRORS else VALUE_ERROR).code
    if isinstance(value, bool):
        return b"b", str(int(value))
    if isinstance(value, str):
        return b"str", escape(_NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
    return b"", repr(value + 0.0).removesuffix(".0")


def _with_dimension(xml: bytes, values: dict[Position, Value]) -> bytes:
    """Readers that trust the declared size of the sheet must see the cells that were added."""
    found = _DIMENSION.search(xml)
    if not found or not (area := read_area(found[1].decode("utf-8"), 0)):
        return xml
    rows, columns = zip((area.bottom, area.right), *values, strict=True)
    grown = area._replace(bottom=max(rows), right=max(columns))
    return xml if grown == area else xml[: found.start(1)] + grown.address.encode() + xml[found.end(1) :]
