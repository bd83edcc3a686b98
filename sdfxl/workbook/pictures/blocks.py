"""The reliability block diagram: series from left to right, redundancy from top to bottom."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from sdfxl.model import Component, Gate, GateKind, System, with_common_cause_blocks
from sdfxl.workbook.language import Language
from sdfxl.workbook.pictures.networks import network_pictures
from sdfxl.workbook.pictures.pages import Outline, Page, Part, pages_of
from sdfxl.workbook.pictures.scene import (
    PAGE_HEIGHT,
    PAGE_WIDTH,
    TITLE_PIXELS,
    Path,
    Picture,
    Shape,
    Stroke,
    labelled,
    one_line,
    packed,
)
from sdfxl.workbook.style import GREY, NAVY, ORANGE, PALE_BLUE, PALE_YELLOW, RULE, WHITE
from sdfxl.workbook.text import text_width

_GAP = 16
_BRANCH_GAP = 10
_FRAME = 7
_FRAME_TITLE = 16
_END = 18


class _Canvas(NamedTuple):
    frames: list[Shape]
    wires: list[Stroke]
    boxes: list[Shape]


class _Figure(NamedTuple):
    """Entered on the left at height `entry`, and left on the right at height `exit`."""

    width: float
    height: float
    entry: float
    exit: float
    draw: Callable[[_Canvas, float, float], None]


def block_diagram(system: System, tr: Language) -> list[Picture]:
    """One picture, or several that refer to each other by number."""
    if system.logic.links:
        return network_pictures(system, lambda node: _unit_box(system.components[node], tr), tr)
    system = with_common_cause_blocks(system)
    outline = Outline(system.logic)

    @cache
    def box(node: int) -> Shape:
        plain = _unit_box(system.components[node], tr)
        return plain._replace(fill=PALE_YELLOW, edge=ORANGE) if node in outline.repeated else plain

    def fits(page: Page) -> bool:
        figure = _layout(page, box, tr)
        return figure.width <= PAGE_WIDTH - 2 * _END and figure.height <= PAGE_HEIGHT

    def largest(page: Page) -> _Figure:
        """The fold that can be enlarged most; a further line must gain 15 %."""
        figures = [_layout(page, box, tr, PAGE_WIDTH * tenths / 10) for tenths in range(10, 4, -1)]
        sizes = [
            max((each.width + 2 * _END) / PAGE_WIDTH, each.height / PAGE_HEIGHT, 0.6) for each in figures
        ]
        return next(each for each, size in zip(figures, sizes, strict=True) if size <= 1.15 * min(sizes))

    return [_picture(page, largest(page), tr) for page in pages_of(outline, fits)]


def _unit_box(row: Component, tr: Language) -> Shape:
    if row.count == 1:
        detail = ""
    elif row.needed == row.count:
        detail = tr("{count} in series", count=row.count)
    elif row.passive:
        detail = tr("{needed} of {count}, passive", needed=row.needed, count=row.count)
    else:
        detail = tr("{needed} of {count}, active", needed=row.needed, count=row.count)
    return labelled(row.name, detail, tr.show(row.label))._replace(
        fill=PALE_BLUE, edge=NAVY, dashed=row.off_when is not None
    )


def _picture(page: Page, figure: _Figure, tr: Language) -> Picture:
    picture = Picture.titled(page.title(tr("Block diagram"), tr), figure.width + 2 * _END, figure.height)
    canvas = _Canvas([], [], [])
    figure.draw(canvas, _END, TITLE_PIXELS)
    for dot, x, y in (
        (0, _END, figure.entry),
        (figure.width + 2 * _END - 8, _END + figure.width, figure.exit),
    ):
        canvas.wires.append([(dot + 4, TITLE_PIXELS + y), (x, TITLE_PIXELS + y)])
        canvas.boxes.append(Shape(dot, TITLE_PIXELS + y - 4, 8, 8, form="ellipse", fill=NAVY))
    picture.items += [*canvas.frames, Path(canvas.wires), *canvas.boxes]
    key = []
    if any(box.fill == PALE_YELLOW for box in canvas.boxes):
        key.append(tr("A yellow block appears more than once, and is the same unit each time."))
    if any(box.dashed for box in canvas.boxes):
        key.append(tr("A dashed block is dormant while it is not needed."))
    picture.explain(key)
    return picture


def _layout(page: Page, box: Callable[[int], Shape], tr: Language, width: float = PAGE_WIDTH) -> _Figure:
    logic = page.outline.logic

    @cache
    def figure(part: Part) -> _Figure:
        if part.node < logic.leaf_count:
            return _single(box(part.node))
        gate = logic.gate(part.node)
        if not page.is_open(part):
            return _single(_reference(page, part, gate, tr))
        inner = _combined(
            gate, [figure(each) for each in page.below(part)], width if part == page.root else None, tr
        )
        name = "" if part == page.root else page.name(part, tr)
        return _framed(inner, name) if name else inner

    return figure(page.root)


def _reference(page: Page, part: Part, gate: Gate, tr: Language) -> Shape:
    if not gate.inputs:
        shape = labelled(tr("Always up") if gate.kind is GateKind.AND else tr("Always down"))
    else:
        # Room is kept for the longer of the two details, since the number comes after the layout.
        longer = max(tr("see diagram {number}", number=99), tr("not drawn"), key=len)
        number = page.numbers.get(part)
        detail = tr("see diagram {number}", number=number) if number else tr("not drawn")
        shape = labelled(page.name(part, tr) or tr("Subsystem"), longer)._replace(detail=detail)
    return shape._replace(form="roundRect", fill=WHITE, edge=GREY)


def _combined(gate: Gate, figures: list[_Figure], fold_at: float | None, tr: Language) -> _Figure:
    match gate.kind:
        case GateKind.AND:
            return _folded(figures, fold_at) if fold_at else _series(figures)
        case GateKind.OR:
            return _parallel(figures)
        case GateKind.NOT:
            return _framed(figures[0], tr("NOT"), NAVY)
    vote = "=1" if gate.kind is GateKind.XOR else f"{gate.k}/{len(gate.inputs)}"
    disc = Shape(0, 0, max(32, text_width(vote, 9) + 12), 32, [vote], form="ellipse", fill=WHITE, edge=NAVY)
    return _series([_parallel(figures), _single(disc)], gap=8)


def _single(shape: Shape) -> _Figure:
    def draw(canvas: _Canvas, x: float, y: float) -> None:
        canvas.boxes.append(shape._replace(x=x, y=y))

    return _Figure(shape.width, shape.height, shape.height / 2, shape.height / 2, draw)


def _series(figures: list[_Figure], gap: float = _GAP) -> _Figure:
    axis = max(figure.entry for figure in figures)
    height = axis + max(figure.height - figure.entry for figure in figures)

    def draw(canvas: _Canvas, x: float, y: float) -> None:
        for index, figure in enumerate(figures):
            if index:
                canvas.wires.append([(x - gap, y + axis), (x, y + axis)])
            figure.draw(canvas, x, y + axis - figure.entry)
            x += figure.width + gap

    return _Figure(sum(figure.width + gap for figure in figures) - gap, height, axis, axis, draw)


def _folded(figures: list[_Figure], room: float) -> _Figure:
    """A series that goes on in a new line when it reaches the edge of the page."""
    groups = packed(figures, lambda line: _series(line).width <= room - 2 * _END - 2 * _GAP)
    lines = [_series(group) for group in groups]
    if len(lines) == 1:
        return lines[0]
    width = max(line.width for line in lines) + 2 * _GAP
    height = sum(line.height + 2 * _GAP for line in lines) - 2 * _GAP

    def draw(canvas: _Canvas, x: float, y: float) -> None:
        wire = [(x, y + lines[0].entry)]
        for line in lines:
            canvas.wires.append([*wire, (x + 4, y + line.entry), (x + _GAP, y + line.entry)])
            line.draw(canvas, x + _GAP, y)
            end, below = x + _GAP + line.width, y + line.height + _GAP
            wire = [(end, y + line.exit), (end + 12, y + line.exit), (end + 12, below), (x + 4, below)]
            y = below + _GAP
        canvas.wires.append([wire[0], (x + width, wire[0][1])])

    return _Figure(width, height, lines[0].entry, height - lines[-1].height + lines[-1].exit, draw)


def _parallel(figures: list[_Figure]) -> _Figure:
    width = max(figure.width for figure in figures) + 2 * _GAP
    height = sum(figure.height + _BRANCH_GAP for figure in figures) - _BRANCH_GAP
    first, last = figures[0].entry, height - figures[-1].height + figures[-1].entry

    def draw(canvas: _Canvas, x: float, y: float) -> None:
        canvas.wires.extend([(side, y + first), (side, y + last)] for side in (x, x + width))
        for figure in figures:
            left, level = x + (width - figure.width) / 2, y + figure.entry
            canvas.wires.append([(x, level), (left, level)])
            canvas.wires.append([(left + figure.width, level), (x + width, level)])
            figure.draw(canvas, left, y)
            y += figure.height + _BRANCH_GAP

    return _Figure(width, height, (first + last) / 2, (first + last) / 2, draw)


def _framed(inner: _Figure, name: str, edge: str = RULE) -> _Figure:
    name = one_line(name, 36)
    width = max(inner.width, text_width(name, 8, True)) + 2 * _FRAME
    height, top = inner.height + _FRAME + _FRAME_TITLE + 2, _FRAME_TITLE + 2

    def draw(canvas: _Canvas, x: float, y: float) -> None:
        left = x + (width - inner.width) / 2
        canvas.frames.append(Shape(x, y, width, height, edge=edge))
        canvas.frames.append(
            Shape(x + 4, y + 1, width - 4, _FRAME_TITLE, [name], size=8, bold=True, colour=GREY, align="l")
        )
        canvas.wires.append([(x, y + top + inner.entry), (left, y + top + inner.entry)])
        canvas.wires.append([(left + inner.width, y + top + inner.exit), (x + width, y + top + inner.exit)])
        inner.draw(canvas, left, y + top)

    return _Figure(width, height, top + inner.entry, top + inner.exit, draw)
