"""Structural checks of a workbook that we wrote, from the rules of the file format and Excel's limits.

`faults(content)` lists what is wrong. It reads the XML itself, so that openpyxl does not mark its own work.
Passing is no proof that Excel opens the file.
"""

import io
import math
import posixpath
import re
import zipfile
from collections import Counter
from itertools import combinations
from xml.etree import ElementTree

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
SHEET_ORDER = [
    "sheetPr",
    "dimension",
    "sheetViews",
    "sheetFormatPr",
    "cols",
    "sheetData",
    "sheetCalcPr",
    "sheetProtection",
    "autoFilter",
    "mergeCells",
    "conditionalFormatting",
    "dataValidations",
    "hyperlinks",
    "printOptions",
    "pageMargins",
    "pageSetup",
    "headerFooter",
    "rowBreaks",
    "colBreaks",
    "ignoredErrors",
    "drawing",
    "legacyDrawing",
    "tableParts",
    "extLst",
]
TEXT = re.compile(r'"(?:[^"]|"")*"')
QUOTED_SHEET = re.compile(r"'((?:[^']|'')*)'!")
LIKE_A_CELL = re.compile(r"[A-Z]{1,3}\d+|R\d*C?\d*|C\d*", re.IGNORECASE)
ADD_IN_CALL = re.compile(r"[A-Z]_[A-Z_]+\(")


def faults(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        parts = {name: archive.read(name) for name in names}
    found = [f"{name} is in the file twice" for name, n in Counter(map(str.lower, names)).items() if n > 1]
    trees = {}
    for name in names:
        try:
            if name.endswith((".xml", ".rels", ".vml")):
                trees[name] = ElementTree.fromstring(parts[name])
        except ElementTree.ParseError as error:
            return [f"{name} is not XML: {error}"]
    return found + (list(_package(parts, trees)) or list(_workbook(trees)))


def _links(trees, source):
    folder, name = posixpath.split(source)
    return {
        link.get("Id"): posixpath.normpath(posixpath.join("/", folder, link.get("Target")))[1:]
        for link in trees.get(posixpath.join(folder, "_rels", f"{name}.rels"), ())
        if link.get("TargetMode") != "External"
    }


def _package(parts, trees):
    types = trees["[Content_Types].xml"]
    declared = {each.get("PartName")[1:] for each in types.findall("{*}Override")}
    extensions = {each.get("Extension") for each in types.findall("{*}Default")} - {"xml"}
    yield from (f"{name} is declared but absent" for name in declared - parts.keys())
    for name in parts.keys() - declared - {"[Content_Types].xml"}:
        if name.rpartition(".")[2] not in extensions:
            yield f"{name} has no content type"
    for source in ["", *trees]:
        links = _links(trees, source)
        yield from (f"{source} points to {to}, which is absent" for to in links.values() if to not in parts)
        used = {each.get(RELATION) for each in trees[source].iter()} if source else set()
        yield from (f"{source} uses the unknown relation {key}" for key in used - links.keys() - {None})


def _workbook(trees):
    book, links = trees["xl/workbook.xml"], _links(trees, "xl/workbook.xml")
    sheets = {each.get("name"): links[each.get(RELATION)] for each in book.findall("{*}sheets/{*}sheet")}
    if len(set(map(str.lower, sheets))) < len(book.find("{*}sheets")):
        yield "two sheets have the same name"
    yield from (f"bad sheet name {name}" for name in sheets if not re.fullmatch(r"[^\[\]:*?/\\]{1,31}", name))
    defined = book.findall("{*}definedNames/{*}definedName")
    keys = Counter((each.get("name").lower(), each.get("localSheetId")) for each in defined)
    for each in defined:
        name = each.get("name")
        if LIKE_A_CELL.fullmatch(name) or not re.fullmatch(r"[^\W\d][\w.]*", name):
            yield f"bad defined name {name}"
        if keys[name.lower(), each.get("localSheetId")] > 1:
            yield f"the name {name} is defined twice"
        yield from (f"name {name}: {fault}" for fault in _formula(each.text, sheets))
    styles = trees["xl/styles.xml"]
    yield from _styles(styles)
    strings = ["".join(item.itertext()) for item in trees.get("xl/sharedStrings.xml", ())]
    for name, part in sheets.items():
        sheet = trees[part]
        checks = [_sheet(sheet, sheets), _cells(sheet, sheets, len(styles.find("{*}cellXfs")), strings)]
        if (drawing := sheet.find("{*}drawing")) is not None:
            target = _links(trees, part)[drawing.get(RELATION)]
            checks.append(_drawing(trees[target], sheet))
            checks += [_chart(trees[to], sheets) for to in _links(trees, target).values() if "chart" in to]
        yield from (f"{name}: {fault}" for check in checks for fault in check)


def _styles(styles):
    formats = {each.get("numFmtId") for each in styles.findall("{*}numFmts/{*}numFmt")}
    for style in styles.find("{*}cellXfs"):
        for kind in ("font", "fill", "border"):
            if int(style.get(f"{kind}Id", 0)) >= len(styles.find(f"{{*}}{kind}s")):
                yield f"a style has an unknown {kind}"
        if int(style.get("numFmtId", 0)) >= 164 and style.get("numFmtId") not in formats:
            yield "a style has an unknown number format"


def _formula(text, sheets):
    bare = TEXT.sub("0", text)
    if len(text) > 8192 or any(len(each) > 257 for each in TEXT.findall(text)):
        yield "a formula, or a text in it, is too long"
    yield from (
        f"no sheet {name}" for name in QUOTED_SHEET.findall(bare) if name.replace("''", "'") not in sheets
    )
    bare = QUOTED_SHEET.sub("", bare)
    if bare.startswith("=") or '"' in bare or "#REF!" in bare or bare.count("(") != bare.count(")"):
        yield f"malformed formula {text[:60]}"
    if re.search(r"\(,|,,|,\)", bare):
        yield f"a skipped argument, which LibreOffice reads as 0, in {text[:60]}"


def _meet(first, second):
    """Rectangles as left, top, right, bottom, all inclusive."""
    return all(first[axis] <= second[axis + 2] and second[axis] <= first[axis + 2] for axis in (0, 1))


def _sheet(sheet, sheets):
    tags = [each.tag.rpartition("}")[2] for each in sheet]
    if not set(tags) <= set(SHEET_ORDER) or tags != sorted(tags, key=SHEET_ORDER.index):
        yield f"elements out of order: {tags}"
    areas = [each.get("ref") for each in sheet.findall("{*}mergeCells/{*}mergeCell")]
    areas += [each.get("ref") for each in sheet.iterfind(".//{*}f[@t='array']")]
    covered = Counter(
        (row, column)
        for left, top, right, bottom in map(range_boundaries, areas)
        for row in range(top, bottom + 1)
        for column in range(left, right + 1)
    )
    if any(count > 1 for count in covered.values()):
        yield "merged or array ranges overlap"
    for validation in sheet.iterfind(".//{*}dataValidation"):
        source = validation.findtext("{*}formula1") or ""
        if not validation.get("sqref") or not source:
            yield "a validation has no cells or no rule"
        yield from _formula(source, sheets)


def _cells(sheet, sheets, style_count, strings):
    previous = (0, 0)
    for row in sheet.find("{*}sheetData"):
        if float(row.get("ht", 0)) > 409.5:
            yield f"row {row.get('r')} is too tall"
        for cell in row:
            position = coordinate_to_tuple(cell.get("r"))
            found = list(_cell(cell, sheets, strings))
            if position <= previous or position[0] != int(row.get("r")):
                found.append("out of order")
            if int(cell.get("s", 0)) >= style_count:
                found.append("unknown style")
            yield from (f"{cell.get('r')}: {fault}" for fault in found)
            previous = position


def _cell(cell, sheets, strings):
    kind, value, formula = cell.get("t", "n"), cell.findtext("{*}v"), cell.find("{*}f")
    if formula is not None:
        yield from _formula(formula.text or "", sheets)
        # LibreOffice calculates a stored "" again, which gives an error if that needs the add-in.
        if not value and (kind != "str" or ADD_IN_CALL.search(formula.text or "")):
            yield "a formula with no stored value"
        if formula.get("ref", cell.get("r")).partition(":")[0] != cell.get("r"):
            yield "an array range that starts elsewhere"
    if kind == "e":
        yield f"the error {value}"
    elif kind == "n" and value and not (re.fullmatch(r"[-+.\deE]+", value) and math.isfinite(float(value))):
        yield f"{value} is not a number"
    elif kind == "s" and int(value) >= len(strings):
        yield "unknown shared text"
    elif len(strings[int(value)] if kind == "s" else "".join(cell.itertext())) > 32_767:
        yield "text too long"


def _drawing(drawing, sheet):
    ids = [each.get("id") for each in drawing.iterfind(".//{*}cNvPr")]
    if len(ids) != len(set(ids)):
        yield "two shapes have the same id"
    frames = [
        tuple(
            int(anchor.findtext(f"{{*}}{end}/{{*}}{axis}")) + 1
            for end in ("from", "to")
            for axis in ("col", "row")
        )
        for anchor in drawing.findall("{*}twoCellAnchor")
    ]
    if any(_meet(*pair) for pair in combinations(frames, 2)):
        yield "charts or pictures overlap"
    for cell in sheet.iterfind(".//{*}c"):
        if len(cell) and any(_meet(frame, coordinate_to_tuple(cell.get("r"))[::-1] * 2) for frame in frames):
            yield f"a chart or picture covers {cell.get('r')}"


def _chart(chart, sheets):
    axes = [*chart.iterfind(".//{*}valAx"), *chart.iterfind(".//{*}catAx")]
    if any(axis.find("{*}delete[@val='0']") is None for axis in axes):
        yield "a chart has an axis that Excel would hide"
    for series in chart.iterfind(".//{*}ser"):
        references = [*series.iterfind(".//{*}numRef"), *series.iterfind("{*}cat/{*}strRef")]
        for reference in references:
            yield from _formula(reference.findtext("{*}f"), sheets)
            if reference.find(".//{*}pt") is None:
                yield f"a chart holds no value of {reference.findtext('{*}f')}"
        if len({count.get("val") for each in references for count in each.iterfind(".//{*}ptCount")}) > 1:
            yield "a chart's series has ranges of different lengths"
