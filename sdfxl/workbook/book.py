"""A workbook of sheets that print well, saved as the same bytes every time."""

import io
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook, load_workbook
from openpyxl.packaging.relationship import get_rels_path
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import RowBreak
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.writer.excel import ExcelWriter
from openpyxl.xml.functions import tostring

from sdfxl.workbook.charts import with_cached_values
from sdfxl.workbook.language import Language
from sdfxl.workbook.sheet import ROW_PIXELS, Area, Sheet
from sdfxl.workbook.style import GREY
from sdfxl.workbook.text import printable, shortened

_NO_DATE = datetime(2000, 1, 1)
_NOT_IN_SHEET_NAMES = re.compile(r"[\[\]:*?/\\\s\U00010000-\U0010ffff]")
_LONGEST_SHEET_NAME = 31
_PAST_DRAWINGS = 60
_FONT = re.compile(rb"(?<=<font>).*?(?=</font>)")
_FONT_ORDER = (
    b"b i strike condense extend outline shadow u vertAlign sz color name family charset scheme".split()
)


class Book:
    def __init__(self, title: str = "", tr: Language | None = None) -> None:
        self.tr = tr or Language()
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.properties.title = shortened(printable(title), 250) or None
        self.workbook.properties.creator = "sdfxl"
        self.workbook.properties.created = self.workbook.properties.modified = _NO_DATE
        self.sheets: list[Sheet] = []
        self.pages: list[Any] = []
        """Those of its sheets that a template wrote from top to bottom."""
        self._unprinted: list[Sheet] = []

    def sheet(
        self,
        name: str,
        widths: Sequence[float | None] = (),
        *,
        landscape: bool = False,
        one_page: bool = False,
        gridlines: bool = False,
    ) -> Sheet:
        """A new sheet, printed one A4 page wide. Its name is made valid and unique."""
        worksheet = self.workbook.create_sheet(self._free_name(name))
        worksheet.sheet_view.showGridLines = gridlines
        worksheet.sheet_format.defaultRowHeight = ROW_PIXELS * 0.75
        worksheet.sheet_format.customHeight = True
        worksheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        worksheet.page_setup.paperSize = 9
        worksheet.page_setup.orientation = "landscape" if landscape else "portrait"
        worksheet.page_setup.fitToHeight = int(one_page)
        worksheet.page_margins = PageMargins(left=0.55, right=0.55, top=0.55, bottom=0.7, footer=0.35)
        footer: Any = worksheet.oddFooter
        footer.left.text = "&A"
        footer.right.text = self.tr("Page {page} of {pages}", page="&P", pages="&N")
        footer.left.size = footer.right.size = 8
        self.sheets.append(Sheet(worksheet, widths))
        return self.sheets[-1]

    def leave_unprinted(self, sheet: Sheet) -> None:
        """Make it a data sheet: its tab is grey and goes last, and its print area is one blank cell."""
        self._unprinted.append(sheet)

    def define(self, name: str, area: Area) -> None:
        """A named range."""
        self.workbook.defined_names[name] = DefinedName(name, attr_text=area.reference)

    def content(self) -> bytes:
        """The .xlsx file."""
        for sheet in self.sheets:
            sheet.fit()
        for sheet in self._unprinted:
            worksheet: Any = sheet.worksheet
            worksheet.print_area = sheet.area(1, max(worksheet.max_column, _PAST_DRAWINGS) + 2).address
            worksheet._print_rows, worksheet.row_breaks = None, RowBreak()
            worksheet.sheet_properties.tabColor = GREY
            self.workbook.move_sheet(worksheet, len(self.sheets) - 1 - self.workbook.index(worksheet))
        buffer = io.BytesIO()
        _Writer(self.workbook, ZipFile(buffer, "w")).save()
        parts = _with_chart_values(_parts(buffer), self.workbook)
        parts["xl/styles.xml"] = _FONT.sub(_in_schema_order, parts["xl/styles.xml"])
        return _packed(parts)

    def _free_name(self, wanted: str) -> str:
        name = _NOT_IN_SHEET_NAMES.sub(" ", printable(wanted))[:_LONGEST_SHEET_NAME].strip(" '") or "Sheet"
        taken = {"history", *(other.casefold() for other in self.workbook.sheetnames)}  # Excel reserves one
        free, number = name, 1
        while free.casefold() in taken:
            number += 1
            free = f"{name[: _LONGEST_SHEET_NAME - len(str(number)) - 1]} {number}"
        return free


def refresh_charts(content: bytes) -> bytes:
    """The same workbook, whose charts now carry the values stored with its formulas."""
    stored = load_workbook(io.BytesIO(content), data_only=True)
    return _packed(_with_chart_values(_parts(io.BytesIO(content)), stored))


class _Writer(ExcelWriter):
    """openpyxl writes no shapes, so our pictures travel in a sheet's list of images and are added here."""

    _archive: ZipFile
    _charts: list[Any]
    _drawings: list[Any]

    def _write_drawing(self, drawing: Any) -> None:
        pictures, drawing.images = drawing.images, []
        self._drawings.append(drawing)
        drawing._id = len(self._drawings)
        for chart in drawing.charts:
            self._charts.append(chart)
            chart._id = len(self._charts)
        xml = tostring(drawing._write()).decode("utf-8")
        drawing.images = pictures
        anchors, first_id = [], len(drawing.charts) + 2
        for picture in pictures:
            anchors.append(picture.xml(first_id))
            first_id += picture.id_count
        opened = xml.removesuffix("</wsDr>") if drawing.charts else xml.removesuffix("/>") + ">"
        self._archive.writestr(drawing.path[1:], opened + "".join(anchors) + "</wsDr>")
        if drawing.charts:
            self._archive.writestr(get_rels_path(drawing.path)[1:], tostring(drawing._write_rels()))
        self.manifest.append(drawing)


def _in_schema_order(font: re.Match[bytes]) -> bytes:
    """openpyxl writes a font's properties in an order that strict validators refuse."""
    properties = re.finditer(rb"<(\w+)[^>]*/>", font[0])
    return b"".join(each[0] for each in sorted(properties, key=lambda each: _FONT_ORDER.index(each[1])))


def _parts(buffer: io.BytesIO) -> dict[str, bytes]:
    with ZipFile(buffer) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _with_chart_values(parts: Mapping[str, bytes], values: Workbook) -> dict[str, bytes]:
    return {
        name: with_cached_values(part, values) if name.startswith("xl/charts/chart") else part
        for name, part in parts.items()
    }


def _packed(parts: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name in sorted(parts, key=lambda name: name != "[Content_Types].xml"):
            entry = ZipInfo(name)
            entry.create_system = 0
            archive.writestr(entry, parts[name], ZIP_DEFLATED)
    return buffer.getvalue()
