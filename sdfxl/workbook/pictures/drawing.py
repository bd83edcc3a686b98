"""A Picture as a group of DrawingML shapes in a sheet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from sdfxl.workbook.book import Book
from sdfxl.workbook.pictures.scene import Path, Picture, Shape, packed
from sdfxl.workbook.sheet import CHARACTER_PIXELS, EMU_PER_PIXEL, EMU_PER_POINT, ROW_PIXELS, Sheet
from sdfxl.workbook.style import FONT, GREY

_PRINTED_HEIGHT = 660
_COLUMNS, _COLUMN_WIDTH = 48, 3
_SCALES = [step / 20 for step in range(50, 20, -1)]
_NAMESPACE = "http://schemas.openxmlformats.org/drawingml/2006/main"


def place_picture(sheet: Sheet, picture: Picture, row: int, column: int = 1, scale: float = 1.0) -> int:
    """Put a picture at a cell, and return the first row below it."""
    worksheet: Any = sheet.worksheet
    worksheet._images.append(placed := _Placed(picture, scale))
    return sheet.place(placed, row, column, scale * picture.width, scale * picture.height)


def picture_sheet(book: Book, name: str, pictures: Sequence[Picture]) -> Sheet:
    """A sheet of pictures in reading order. Those of each printed page are enlarged to fill it."""
    sheet = book.sheet(name, [_COLUMN_WIDTH] * _COLUMNS, landscape=True)
    pages = packed(pictures, lambda page: _fits(page, 1.0))
    row = 1
    for page in pages:
        if row > 1:
            sheet.new_page(row)
        scale = next((scale for scale in _SCALES if _fits(page, scale)), 1.0)
        for shelf in _shelves(page, scale):
            lefts = accumulate((_columns(each, scale) for each in shelf), initial=1)
            row = 1 + max(
                place_picture(sheet, each, row, left, scale) for each, left in zip(shelf, lefts, strict=False)
            )
    sheet.print_only(row - 2, _COLUMNS)
    sheet.worksheet.page_setup.fitToHeight = int(len(pages) == 1)
    return sheet


def _columns(picture: Picture, scale: float) -> int:
    return math.ceil((scale * picture.width + 8) / (_COLUMN_WIDTH * CHARACTER_PIXELS))


def _shelves(pictures: Sequence[Picture], scale: float) -> list[list[Picture]]:
    return packed(pictures, lambda shelf: sum(_columns(each, scale) for each in shelf) <= _COLUMNS)


def _fits(pictures: Sequence[Picture], scale: float) -> bool:
    heights = (max(each.height for each in shelf) for shelf in _shelves(pictures, scale))
    rows = sum(math.ceil(scale * height / ROW_PIXELS) + 1 for height in heights) - 1
    return rows * ROW_PIXELS <= _PRINTED_HEIGHT and all(
        _columns(each, scale) <= _COLUMNS for each in pictures
    )


@dataclass
class _Placed:
    """What the Book's writer asks of a picture."""

    picture: Picture
    scale: float
    anchor: Any = None

    @property
    def id_count(self) -> int:
        return len(self.picture.items) + 2

    def xml(self, first_id: int) -> str:
        picture = self.picture
        size = f'cx="{_emu(self.scale * picture.width)}" cy="{_emu(self.scale * picture.height)}"'
        # LibreOffice stretches a group's contents to its frame, so an unseen shape fills the frame.
        items = [
            item.scaled(self.scale) for item in (Shape(0, 0, picture.width, picture.height), *picture.items)
        ]
        shapes = "".join(
            _path(item, number) if isinstance(item, Path) else _shape(item, number)
            for number, item in enumerate(items, first_id + 1)
            if not isinstance(item, Path) or item.strokes
        )
        corners = "".join(
            f"<{tag}><col>{at.col}</col><colOff>{at.colOff}</colOff><row>{at.row}</row>"
            f"<rowOff>{at.rowOff}</rowOff></{tag}>"
            for tag, at in (("from", self.anchor._from), ("to", self.anchor.to))
        )
        return (
            f'<twoCellAnchor xmlns:a="{_NAMESPACE}" editAs="oneCell">{corners}<grpSp><nvGrpSpPr>'
            f'<cNvPr id="{first_id}" name="Picture {first_id}" descr={quoteattr(picture.title)}/>'
            f'<cNvGrpSpPr/></nvGrpSpPr><grpSpPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/>'
            f'<a:chOff x="0" y="0"/><a:chExt {size}/></a:xfrm></grpSpPr>{shapes}</grpSp>'
            "<clientData/></twoCellAnchor>"
        )


def _emu(pixels: float) -> int:
    return round(pixels * EMU_PER_PIXEL)


def _paint(colour: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{colour}"/></a:solidFill>' if colour else "<a:noFill/>"


def _outline(colour: str, weight: float, dashed: bool = False) -> str:
    dash = '<a:prstDash val="dash"/>' if dashed else ""
    return f'<a:ln w="{round(weight * EMU_PER_POINT)}">{_paint(colour)}{dash}</a:ln>'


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
    small = shape.size * 8 / 9
    lines = [(line, shape.size, shape.colour, shape.bold) for line in shape.lines]
    lines += [(line, small, shape.colour, False) for line in shape.label]
    lines += [(shape.detail, small, GREY, False)] if shape.detail else []
    paragraphs = "".join(
        f'<a:p><a:pPr algn="{shape.align}"/><a:r><a:rPr sz="{round(size * 100)}" b="{bold:d}">'
        f'{_paint(colour)}<a:latin typeface="{FONT}"/></a:rPr><a:t>{escape(line)}</a:t></a:r></a:p>'
        for line, size, colour, bold in lines
    )
    wrap = "square" if shape.form == "rect" else "none"
    body = f'<a:bodyPr wrap="{wrap}" lIns="0" tIns="0" rIns="0" bIns="0" anchor="ctr"/>'
    return f"<txBody>{body}<a:lstStyle/>{paragraphs}</txBody>"


def _path(path: Path, number: int) -> str:
    xs, ys = zip(*(point for stroke in path.strokes for point in stroke), strict=True)
    left, top = min(xs), min(ys)
    width, height = max(max(xs) - left, 1), max(max(ys) - top, 1)
    steps = ""
    for stroke in path.strokes:
        first, *others = (f'<a:pt x="{_emu(x - left)}" y="{_emu(y - top)}"/>' for x, y in stroke)
        lines = "".join(f"<a:lnTo>{point}</a:lnTo>" for point in others)
        steps += f"<a:moveTo>{first}</a:moveTo>{lines}{'<a:close/>' if path.fill else ''}"
    unfilled = "" if path.fill else ' fill="none"'
    geometry = (
        '<a:custGeom><a:avLst/><a:gdLst/><a:ahLst/><a:cxnLst/><a:rect l="0" t="0" r="r" b="b"/><a:pathLst>'
        f'<a:path w="{_emu(width)}" h="{_emu(height)}"{unfilled}>{steps}</a:path></a:pathLst></a:custGeom>'
    )
    look = geometry + _paint(path.fill) + _outline(path.edge, path.weight, path.dashed)
    return _element(number, (left, top, width, height), look)
