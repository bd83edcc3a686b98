"""Reading a workbook's sheets, names and tables from its zip file, and writing it back."""

import copy
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ExpatError

from defusedxml.ElementTree import fromstring
from openpyxl.styles.numbers import BUILTIN_FORMATS

from sdfxl.hosts.headless.areas import Area, read_area
from sdfxl.hosts.headless.sheets import Sheet, SheetReader, unescape
from sdfxl.tables.archive import damaged, open_workbook
from sdfxl.tables.files.seen import Style

_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']([\w-]+)""")


class Table(NamedTuple):
    area: Area
    columns: tuple[str, ...]
    header_rows: int
    totals_rows: int


@dataclass
class Package:
    """Names of sheets, tables and defined names are keyed in lower case."""

    label: str
    archive: zipfile.ZipFile
    sheets: list[Sheet] = field(default_factory=list)
    sheet_indices: dict[str, int] = field(default_factory=dict)
    names: dict[tuple[int | None, str], str] = field(default_factory=dict)
    """By the sheet that they belong to, or None for the whole workbook."""
    tables: dict[str, Table] = field(default_factory=dict)
    styles: dict[int, Style] = field(default_factory=dict)
    dates_from_1904: bool = False
    rounds_as_displayed: bool = False

    def reference_to(self, area: Area) -> str:
        return f"{self.sheets[area.sheet].name}!{area.address}"

    def with_parts(self, replaced: dict[str, bytes]) -> bytes:
        """The file again, with these parts replaced and all others as they were."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as output:
            for part in self.archive.infolist():
                output.writestr(copy.copy(part), replaced.get(part.filename) or self.archive.read(part))
        return buffer.getvalue()


def read_package(content: bytes, label: str) -> Package:
    package = Package(label, open_workbook(content, label))
    try:
        _read_workbook(package)
    except (ValueError, LookupError, ParseError, ExpatError) as error:
        raise damaged(label, error) from None
    return package


def _read_workbook(package: Package) -> None:
    archive = package.archive
    main = _targets(archive, "", "officeDocument")[0]
    workbook = fromstring(archive.read(main))
    package.dates_from_1904 = _setting(workbook, "workbookPr", "date1904") in {"1", "true"}
    package.rounds_as_displayed = _setting(workbook, "calcPr", "fullPrecision") in {"0", "false"}
    epoch = datetime(1904, 1, 1) if package.dates_from_1904 else datetime(1899, 12, 30)
    strings = [text for part in _targets(archive, main, "sharedStrings") for text in _strings(archive, part)]
    for part in _targets(archive, main, "styles"):
        package.styles = dict(enumerate(_styles(fromstring(archive.read(part)))))
    links = _links(archive, main)
    for index, element in enumerate(workbook.findall("{*}sheets/{*}sheet")):
        kind, part = links[{key.rpartition("}")[2]: value for key, value in element.items()}["id"]]
        sheet = Sheet(unescape(element.attrib["name"]), part)
        package.sheets.append(sheet)
        package.sheet_indices[sheet.name.lower()] = index
        if kind == "worksheet":
            sheet.xml = _as_utf8(archive.read(part))
            SheetReader(sheet, index, strings, epoch).read()
            for table in _targets(archive, part, "table"):
                _read_table(package, fromstring(archive.read(table)), index)
    if not package.sheets:
        raise ValueError("it has no sheet")
    for name in workbook.findall("{*}definedNames/{*}definedName"):
        scope = int(name.attrib["localSheetId"]) if "localSheetId" in name.attrib else None
        package.names[scope, name.attrib["name"].lower()] = name.text or ""


def _setting(parent: Element, tag: str, attribute: str) -> str | None:
    element = parent.find("{*}" + tag)
    return None if element is None else element.get(attribute)


def _links(archive: zipfile.ZipFile, source: str) -> dict[str, tuple[str, str]]:
    """The kind and part of each relationship of a part, by its id."""
    folder, name = posixpath.split(source)
    parts = {part.lower(): part for part in archive.namelist()}
    listing = parts.get(posixpath.join(folder, "_rels", f"{name}.rels").lower())
    links = {}
    for link in fromstring(archive.read(listing)) if listing else ():
        target = posixpath.normpath(posixpath.join("/", folder, link.get("Target", ""))).lstrip("/")
        part = parts.get(target.lower()) or parts.get(unquote(target).lower(), target)
        links[link.attrib["Id"]] = (link.attrib["Type"].rpartition("/")[2], part)
    return links


def _targets(archive: zipfile.ZipFile, source: str, kind: str) -> list[str]:
    return [part for found, part in _links(archive, source).values() if found == kind]


def _strings(archive: zipfile.ZipFile, part: str) -> Iterator[str]:
    for item in fromstring(archive.read(part)).findall("{*}si"):
        yield unescape("".join(run.text or "" for run in (*item.findall("{*}t"), *item.findall("{*}r/{*}t"))))


def _styles(root: Element) -> Iterator[Style]:
    own = {int(each.attrib["numFmtId"]): each.get("formatCode") for each in root.findall("{*}numFmts/*")}
    strikes = [font.find("{*}strike") for font in root.findall("{*}fonts/*")]
    struck = {
        at for at, mark in enumerate(strikes) if mark is not None and mark.get("val") not in {"0", "false"}
    }
    for style in root.findall("{*}cellXfs/*"):
        code, indent = int(style.get("numFmtId", 0)), int(_setting(style, "alignment", "indent") or 0)
        number_format = own.get(code) or BUILTIN_FORMATS.get(code, "")
        yield Style(number_format, int(style.get("fontId", 0)) in struck, min(indent, 15))


def _as_utf8(xml: bytes) -> bytes:
    declared = _ENCODING.match(xml)
    encoding = "utf-16" if xml[:2] in {b"\xff\xfe", b"\xfe\xff"} else declared[1].decode() if declared else ""
    if encoding.lower() in {"", "utf-8"}:
        return xml
    return re.sub(r"^<\?xml[^>]*>", "", xml.decode(encoding)).encode("utf-8")


def _read_table(package: Package, table: Element, sheet: int) -> None:
    if (area := read_area(table.attrib["ref"], sheet)) is None:
        raise ValueError("a table has no range")
    columns = table.findall("{*}tableColumns/{*}tableColumn")
    package.tables[(table.get("displayName") or table.attrib["name"]).lower()] = Table(
        area,
        tuple(unescape(column.attrib["name"]).strip().lower() for column in columns),
        int(table.get("headerRowCount", 1)),
        int(table.get("totalsRowCount", 0)),
    )
