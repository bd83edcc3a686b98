"""A Picture as a group of DrawingML shapes in a sheet."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple
from xml.sax.saxutils import escape, quoteattr

from sdfxl.workbook.book import Book
from sdfxl.workbook.pictures.scene import Path, Picture, Shape, Stroke, points_of
from sdfxl.workbook.sheet import CHARACTER_PIXELS, ROW_PIXELS, Sheet
from sdfxl.workbook.style import FONT, GREY

_EMU_PER_PIXEL = 9525
_EMU_PER_POINT = 12_700
_PRINTED_HEIGHT = 660
_COLUMNS, _COLUMN_WIDTH = 12, 12
_NAMESPACE = "http://schemas.openxmlformats.org/drawingml/2006/main"


def place_picture(sheet: Sheet, picture: Picture, row: int, column: int = 1) -> int:
    """Put a picture at a cell, and return the first row below it."""
    worksheet: Any = sheet.worksheet
    worksheet._images.append(_Placed(picture, row, column))
    return row + math.ceil(picture.height / ROW_PIXELS)


def picture_sheet(book: Book, name: str, pictures: Sequence[Picture]) -> Sheet:
    """A sheet of pictures in reading order, none of which is cut by the edge of a printed page."""
    sheet = book.sheet(name, [_COLUMN_WIDTH] * _COLUMNS, landscape=True)
    shelves: list[list[Picture]] = [[]]
    for picture in pictures:
        if shelves[-1] and sum(map(_columns, [*shelves[-1], picture])) > _COLUMNS:
            shelves.append([])
        shelves[-1].append(picture)
    row = page_top = 1
    for shelf in shelves:
        if (
            row > page_top
            and (row - page_top) * ROW_PIXELS + max(each.height for each in shelf) > _PRINTED_HEIGHT
        ):
            sheet.new_page(page_top := row)
        lefts = accumulate(map(_columns, shelf), initial=1)
        row = 1 + max(place_picture(sheet, each, row, left) for each, left in zip(shelf, lefts, strict=False))
    sheet.worksheet.print_area = sheet.area(1, 1, row - 2, _COLUMNS).address
    return sheet


def _columns(picture: Picture) -> int:
    return math.ceil((picture.width + 16) / (_COLUMN_WIDTH * CHARACTER_PIXELS))


class _Placed(NamedTuple):
    """What the Book's writer asks of a picture."""

    picture: Picture
    row: int
    column: int

    @property
    def id_count(self) -> int:
        return len(self.picture.items) + 2

    def xml(self, first_id: int) -> str:
        picture = self.picture
        size = f'cx="{_emu(picture.width)}" cy="{_emu(picture.height)}"'
        # LibreOffice stretches a group's contents to its frame, so an unseen shape fills the frame.
        items = [Shape(0, 0, picture.width, picture.height), *picture.items]
        shapes = "".join(
            _path(item, number) if isinstance(item, Path) else _shape(item, number)
            for number, item in enumerate(items, first_id + 1)
            if not isinstance(item, Path) or item.strokes
        )
        return (
            f'<oneCellAnchor xmlns:a="{_NAMESPACE}"><from><col>{self.column - 1}</col><colOff>0</colOff>'
            f"<row>{self.row - 1}</row><rowOff>0</rowOff></from><ext {size}/><grpSp><nvGrpSpPr>"
            f'<cNvPr id="{first_id}" name="Picture {first_id}" descr={quoteattr(picture.title)}/>'
            f'<cNvGrpSpPr/></nvGrpSpPr><grpSpPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/>'
            f'<a:chOff x="0" y="0"/><a:chExt {size}/></a:xfrm></grpSpPr>{shapes}</grpSp>'
            "<clientData/></oneCellAnchor>"
        )


def _emu(pixels: float) -> int:
    return round(pixels * _EMU_PER_PIXEL)


def _paint(colour: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{colour}"/></a:solidFill>' if colour else "<a:noFill/>"


def _outline(colour: str, weight: float, dashed: bool = False) -> str:
    dash = '<a:prstDash val="dash"/>' if dashed else ""
    return f'<a:ln w="{round(weight * _EMU_PER_POINT)}">{_paint(colour)}{dash}</a:ln>'


def _element(number: int, frame: tuple[float, ...], look: str, text: str = "") -> str:
    x, y, width, height = map(_emu, frame)
    return (
        f'<sp><nvSpPr><cNvPr id="{number}" name="Shape {number}"/><cNvSpPr/></nvSpPr><spPr><a:xfrm>'
        f'<a:off x="{x}" y="{y}"/><a:ext cx="{width}" cy="{height}"/></a:xfrm>{look}</spPr>{text}</sp>'
    )


def _shape(shape: Shape, number: int) -> str:
    geometry = f'<a:prstGeom prst="{shape.form}"><a:avLst/></a:prstGeom>'
    look = geometry + _paint(shape.fill) + _outline(shape.edge, 1, shape.dashed)
    return _element(number, shape[:4], look, _text(shape) if shape.lines else "")


def _text(shape: Shape) -> str:
    lines = [(line, shape.size, shape.colour) for line in shape.lines]
    lines += [(shape.detail, shape.size - 1, GREY)] if shape.detail else []
    paragraphs = "".join(
        f'<a:p><a:pPr algn="{shape.align}"/><a:r><a:rPr sz="{round(size * 100)}" b="{shape.bold:d}">'
        f'{_paint(colour)}<a:latin typeface="{FONT}"/></a:rPr><a:t>{escape(line)}</a:t></a:r></a:p>'
        for line, size, colour in lines
    )
    wrap = "square" if shape.form == "rect" else "none"
    body = f'<a:bodyPr wrap="{wrap}" lIns="0" tIns="0" rIns="0" bIns="0" anchor="ctr"/>'
    return f"<txBody>{body}<a:lstStyle/>{paragraphs}</txBody>"


def _path(path: Path, number: int) -> str:
    left, top, right, bottom = path.bounds
    width, height = max(right - left, 1), max(bottom - top, 1)
    steps = "".join(
        _steps(stroke, left, top) + ("<a:close/>" if path.fill else "") for stroke in path.strokes
    )
    unfilled = "" if path.fill else ' fill="none"'
    geometry = (
        '<a:custGeom><a:avLst/><a:gdLst/><a:ahLst/><a:cxnLst/><a:rect l="0" t="0" r="r" b="b"/><a:pathLst>'
        f'<a:path w="{_emu(width)}" h="{_emu(height)}"{unfilled}>{steps}</a:path></a:pathLst></a:custGeom>'
    )
    look = geometry + _paint(path.fill) + _outline(path.edge, path.weight)
    return _element(number, (left, top, width, height), look)


def _steps(stroke: Stroke, left: float, top: float) -> str:
    steps = []
    for index, step in enumerate(stroke):
        points = [f'<a:pt x="{_emu(x - left)}" y="{_emu(y - top)}"/>' for x, y in points_of(step)]
        verb = "moveTo" if index == 0 else "lnTo" if len(points) == 1 else "quadBezTo"
        steps.append(f"<a:{verb}>{''.join(points)}</a:{verb}>")
    return "".join(steps)
