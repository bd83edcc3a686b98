"""Reading one sheet's XML: its values, its formulas, and where each cell lies among the bytes."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from xml.parsers import expat

from sdfxl.hosts.headless.areas import Area, Position, Value, read_area
from sdfxl.tables.cells import CellError

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TAG_END = re.compile(rb"""(?:[^>"']|"[^"]*"|'[^']*')*>""")


@dataclass(eq=False)
class Formula:
    text: str
    area: Area
    """The cells that it fills."""
    kind: str = "plain"
    """plain, array (of a fixed size), dynamic (it spills) or table (a what-if data table)."""
    shift: Position = (0, 0)
    """From the cell that holds the text of a shared formula."""


@dataclass
class RowSpan:
    """Byte offsets of a row element, and of its cells by column."""

    start: int
    end: int = 0
    cells: dict[int, tuple[int, int]] = field(default_factory=dict)


@dataclass
class Sheet:
    name: str
    part: str = ""
    xml: bytes = b""
    values: dict[Position, Value] = field(default_factory=dict)
    """Constants, and the values stored beside formulas."""
    formulas: dict[Position, Formula] = field(default_factory=dict)
    rows: dict[int, RowSpan] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    styles: dict[Position, int] = field(default_factory=dict)


def unescape(text: str) -> str:
    """Undo the `_x000D_` escapes of the file format."""
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def tag_end(xml: bytes, start: int) -> int:
    """The offset just after the tag that begins at `start`."""
    match = _TAG_END.match(xml, start)
    if match is None:
        raise ValueError("a tag is not closed")
    return match.end()


class SheetReader:
    """Fills a Sheet from its XML. Damage raises ValueError, LookupError or ExpatError."""

    def __init__(self, sheet: Sheet, index: int, strings: list[str], epoch: datetime) -> None:
        self.sheet, self.index, self.strings, self.epoch = sheet, index, strings, epoch
        self.parser = expat.ParserCreate("utf-8")
        self.inside = self.phonetic = False
        self.row = self.column = -1
        self.cell_start = 0
        self.cell: dict[str, str] = {}
        self.formula: dict[str, str] = {}
        self.texts: dict[str, str] = {}
        self.collecting = ""
        self.shared: dict[str, Formula] = {}
        self.sharers: list[tuple[str, Formula]] = []

    def read(self) -> None:
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.Parse(self.sheet.xml, True)
        for key, formula in self.sharers:
            if first := self.shared.get(key):
                formula.text = first.text
                formula.shift = (formula.area.top - first.area.top, formula.area.left - first.area.left)

    def _refuse_doctype(self, *_: object) -> None:
        raise ValueError("a sheet declares a document type")

    def _area(self, text: str) -> Area:
        if (area := read_area(text, self.index)) is None:
            raise ValueError(f"'{text}' is not a cell address")
        return area

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if not self.inside:
            self.inside = name == "sheetData"
            if name == "mergeCell":
                self.sheet.merged.append(self._area(attributes["ref"]))
        elif name == "c":
            self.column = self._area(attributes["r"]).left if "r" in attributes else self.column + 1
            self.cell, self.texts, self.cell_start = attributes, {}, self.parser.CurrentByteIndex
        elif name in {"v", "f", "t"} and not self.phonetic:
            self.collecting = name
            self.texts.setdefault(name, "")
            if name == "f":
                self.formula = attributes
        elif name == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            self.sheet.rows[self.row] = RowSpan(self.parser.CurrentByteIndex)
            if attributes.get("hidden") in {"1", "true"}:
                self.sheet.hidden_rows.add(self.row)
        elif name == "rPh":
            self.phonetic = True

    def _characters(self, text: str) -> None:
        if self.collecting:
            self.texts[self.collecting] += text

    def _end(self, tag: str) -> None:
        self.collecting = ""
        if not self.inside:
            return
        name = tag.rpartition(":")[2]
        if name == "c":
            self._end_cell()
        elif name == "row":
            span = self.sheet.rows[self.row]
            span.end = self._element_end(span.start)
        elif name == "rPh":
            self.phonetic = False
        elif name == "sheetData":
            self.inside = False

    def _element_end(self, start: int) -> int:
        xml = self.sheet.xml
        opened = tag_end(xml, start)
        return opened if xml.endswith(b"/>", 0, opened) else xml.index(b">", self.parser.CurrentByteIndex) + 1

    def _end_cell(self) -> None:
        position = (self.row, self.column)
        self.sheet.rows[self.row].cells[self.column] = (self.cell_start, self._element_end(self.cell_start))
        if style := int(self.cell.get("s") or 0):
            self.sheet.styles[position] = style
        if (value := self._value()) is not None:
            self.sheet.values[position] = value
        if "f" not in self.texts:
            return
        kind, text = self.formula.get("t"), unescape(self.texts["f"])
        formula = Formula(text, Area(self.index, *position, *position))
        if kind in {"array", "dataTable"}:
            formula.kind = "table" if kind == "dataTable" else "dynamic" if "cm" in self.cell else "array"
            if "ref" in self.formula:
                declared = self._area(self.formula["ref"])
                formula.area = formula.area.sized(declared.height, declared.width)
        elif kind == "shared" and text:
            self.shared[self.formula.get("si", "")] = formula
        elif kind == "shared":
            self.sharers.append((self.formula.get("si", ""), formula))
        elif not text:  # marks a cell inside another's array range
            return
        self.sheet.formulas[position] = formula

    def _value(self) -> Value:
        kind, text = self.cell.get("t", "n"), self.texts.get("v")
        if kind == "inlineStr":
            kind, text = "str", self.texts.get("t", text)
        if kind == "str":
            return None if text is None else unescape(text)
        if not text:
            return None
        if kind == "s":
            return self.strings[int(text)]
        if kind == "b":
            return text.strip() in {"1", "true"}
        if kind == "e":
            return CellError(text)
        return self._serial(text) if kind == "d" else float(text)

    def _serial(self, text: str) -> float:
        dated = text if "-" in text[:5] else f"{self.epoch.date()}T{text.lstrip('T')}"
        return (datetime.fromisoformat(dated).replace(tzinfo=None) - self.epoch) / timedelta(days=1)
