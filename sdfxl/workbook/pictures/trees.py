"""The fault tree, with the usual symbols for gates, basic events, house events and transfers."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

from sdfxl.model import Gate, GateKind, System, with_common_cause_blocks
from sdfxl.workbook.language import Language
from sdfxl.workbook.pictures.pages import Outline, Page, Part, pages_of
from sdfxl.workbook.pictures.scene import (
    PAGE_HEIGHT,
    PAGE_WIDTH,
    TITLE_PIXELS,
    Path,
    Picture,
    Point,
    Shape,
    Stroke,
    bezier,
    labelled,
)
from sdfxl.workbook.style import GREY, NAVY, ORANGE, PALE_BLUE, PALE_YELLOW, WHITE
from sdfxl.workbook.text import text_width

_GAP = 8
_DROP = 9
_GATE = 34
_MARK = 22
_MOST_STACKED = 8


class _Canvas(NamedTuple):
    wires: list[Stroke]
    symbols: list[Shape | Path]


class _Figure(NamedTuple):
    """Hangs from the point of its top edge that is `stem` from its left."""

    width: float
    height: float
    stem: float
    draw: Callable[[_Canvas, float, float], None]


class _End(NamedTuple):
    """Where a branch ends: a description, and the circle, house or triangle that goes with it."""

    box: Shape
    mark: Callable[[float, float], list[Shape | Path]]
    """Draws in a square of side _MARK, given its top left corner."""


def fault_tree(
    system: System, tr: Language, probabilities: Mapping[str, float] | None = None, note: str = ""
) -> list[Picture]:
    """One picture, or several joined by transfer triangles. `probabilities` of failure go by name."""
    drawer = _Drawer(system, tr, probabilities or {})
    pages = pages_of(drawer.outline, drawer.fits)
    if pages[0].closed():
        drawer.stacked = True
        pages = pages_of(drawer.outline, drawer.fits)
    return [drawer.picture(page, note) for page in pages]


class _Drawer:
    def __init__(self, system: System, tr: Language, probabilities: Mapping[str, float]) -> None:
        self.system = with_common_cause_blocks(system)
        self.outline = Outline(self.system.logic.dual())
        self.tr, self.probabilities = tr, probabilities
        self.stacked = False
        """The events under a gate go in columns, which takes less room than side by side."""
        self._box = cache(self._describe)

    def fits(self, page: Page) -> bool:
        figure = self._layout(page)
        return figure.width <= PAGE_WIDTH and figure.height <= PAGE_HEIGHT

    def picture(self, page: Page, note: str) -> Picture:
        tr, figure, canvas = self.tr, self._layout(page), _Canvas([], [])
        picture = Picture.titled(page.title(tr("Fault tree"), tr), figure.width, figure.height)
        figure.draw(canvas, (picture.width - figure.width) / 2, TITLE_PIXELS)
        picture.items += [Path(canvas.wires), *canvas.symbols]
        key = [tr("Each name stands for a failure.")]
        if any(symbol.fill == PALE_YELLOW for symbol in canvas.symbols):
            key.append(tr("A yellow event appears more than once."))
        if closed := page.closed():
            key.append(tr("A triangle gives the number of the tree that goes on from it."))
            if any(part not in page.numbers for part in closed):
                key.append(tr("An empty triangle is not drawn further."))
        picture.explain([*key, note])
        return picture

    def _layout(self, page: Page) -> _Figure:
        @cache
        def figure(part: Part) -> _Figure:
            if not page.is_open(part):
                return _hung(self._end(page, part))
            below = page.below(part)
            ends = [each for each in below if not page.is_open(each)]
            if self.stacked and len(ends) > 1:
                columns = -(-len(ends) // _MOST_STACKED)
                size = -(-len(ends) // columns)
                stacks = [ends[first : first + size] for first in range(0, len(ends), size)]
                branches = [figure(each) for each in below if page.is_open(each)]
                branches += [_stack([self._end(page, each) for each in stack]) for stack in stacks]
            else:
                branches = [figure(each) for each in below]
            return self._gate(page, part, branches)

        return figure(page.root)

    def _describe(self, name: str, detail: str = "", label: str = "") -> Shape:
        probability = self.probabilities.get(name)
        details = [detail, "" if probability is None else self.tr.number(probability, 3)]
        box = labelled(name, "; ".join(filter(None, details)), label, least=(48, 24))
        return box._replace(fill=WHITE, edge=NAVY)

    def _gate(self, page: Page, part: Part, branches: list[_Figure]) -> _Figure:
        name = self.outline.names.get(part.node, "")
        if not name and part.node == self.outline.logic.top:
            name = self.tr("System down")
        box = self._box(name)._replace(fill=PALE_BLUE) if name else None
        return _under(box, self.outline.logic.gate(part.node), branches, self.tr)

    def _end(self, page: Page, part: Part) -> _End:
        tr, logic = self.tr, self.outline.logic
        if part.node < logic.leaf_count:
            row = self.system.components[part.node]
            vote = tr("{failed} of {count}", failed=row.count - row.needed + 1, count=row.count)
            fill, edge = (PALE_YELLOW, ORANGE) if part.node in self.outline.repeated else (WHITE, NAVY)
            box = self._box(row.name, vote if row.count > 1 else "", tr.show(row.label))._replace(
                fill=fill, edge=edge
            )
            return _End(box, lambda x, y: [Shape(x, y, _MARK, _MARK, form="ellipse", fill=fill, edge=edge)])
        if not (gate := logic.gate(part.node)).inputs:
            return _End(self._box(tr("Certain") if gate.kind is GateKind.AND else tr("Impossible")), _house)
        box = self._box(page.name(part, tr) or tr("Subsystem"))._replace(fill=PALE_BLUE)
        return _End(box, lambda x, y: _transfer(x, y, page.numbers.get(part)))


def _house(x: float, y: float) -> list[Shape | Path]:
    corners = [(0, 9), (_MARK / 2, 0), (_MARK, 9), (_MARK, _MARK), (0, _MARK)]
    return [Path([[(x + across, y + down) for across, down in corners]], fill=WHITE)]


def _transfer(x: float, y: float, number: int | None) -> list[Shape | Path]:
    triangle = Shape(x - 2, y, _MARK + 4, _MARK, form="triangle", fill=WHITE, edge=NAVY if number else GREY)
    return [triangle, *([Shape(x, y + 9, _MARK, 13, [str(number)], size=8, bold=True)] if number else [])]


def _hung(end: _End) -> _Figure:
    box = end.box

    def draw(canvas: _Canvas, x: float, y: float) -> None:
        middle = x + box.width / 2
        canvas.wires.append([(middle, y + box.height), (middle, y + box.height + 4)])
        canvas.symbols.extend([box._replace(x=x, y=y), *end.mark(middle - _MARK / 2, y + box.height + 4)])

    return _Figure(box.width, box.height + 4 + _MARK, box.width / 2, draw)


def _stack(ends: list[_End]) -> _Figure:
    widest = max(end.box.width for end in ends)

    def draw(canvas: _Canvas, x: float, y: float) -> None:
        level = y
        for box, mark in ends:
            middle = y + box.height / 2
            canvas.wires.append([(x + 2, level), (x + 2, middle), (x + widest + 15 + _MARK / 2, middle)])
            canvas.symbols.append(box._replace(x=x + 10, y=y, width=widest))
            canvas.symbols.extend(mark(x + widest + 15, middle - _MARK / 2))
            level, y = middle, y + box.height + 4

    return _Figure(widest + _MARK + 19, sum(end.box.height + 4 for end in ends) - 4, 2, draw)


def _under(box: Shape | None, gate: Gate, branches: list[_Figure], tr: Language) -> _Figure:
    span = sum(branch.width + _GAP for branch in branches) - _GAP
    centre = (branches[0].stem + span - branches[-1].width + branches[-1].stem) / 2
    half = max(box.width if box else 0, _GATE, text_width(_gate_text(gate, tr), 7)) / 2
    shift = max(half - centre, 0)
    stem, head = centre + shift, box.height + 5 if box else 0

    def draw(canvas: _Canvas, x: float, y: float) -> None:
        rail, left = y + head + _GATE + _DROP, x + shift
        canvas.wires.append([(x + stem, y), (x + stem, rail)])
        canvas.symbols.extend([box._replace(x=x + stem - box.width / 2, y=y)] if box else [])
        canvas.symbols.extend(_symbol(gate, x + stem, y + head, tr))
        for branch in branches:
            canvas.wires.append(
                [(x + stem, rail), (left + branch.stem, rail), (left + branch.stem, rail + _DROP)]
            )
            branch.draw(canvas, left, rail + _DROP)
            left += branch.width + _GAP

    height = head + _GATE + 2 * _DROP + max(branch.height for branch in branches)
    return _Figure(max(span + shift, stem + half), height, stem, draw)


def _gate_text(gate: Gate, tr: Language) -> str:
    words = {GateKind.AND: tr("AND"), GateKind.OR: tr("OR"), GateKind.XOR: "=1", GateKind.NOT: ""}
    return words.get(gate.kind, f"{gate.k}/{len(gate.inputs)}")


def _symbol(gate: Gate, middle: float, top: float, tr: Language) -> list[Shape | Path]:
    left, right, bottom = middle - _GATE / 2, middle + _GATE / 2, top + _GATE
    if gate.kind is GateKind.NOT:
        return [
            Shape(left + 3, top + 8, _GATE - 6, _GATE - 8, form="triangle", fill=WHITE, edge=NAVY),
            Shape(middle - 4, top, 8, 8, form="ellipse", fill=WHITE, edge=NAVY),
        ]
    shoulder, waist = (top, top + 17) if gate.kind is GateKind.AND else (top + 7, top + 22)
    hollow = bottom if gate.kind is GateKind.AND else bottom - 13
    outline = [
        *_arc((left, waist), (left, shoulder), (middle, top)),
        *_arc((middle, top), (right, shoulder), (right, waist)),
        *_arc((right, bottom), (middle, hollow), (left, bottom)),
    ]
    text = _gate_text(gate, tr)
    width = max(_GATE, text_width(text, 7, True))
    symbol: list[Shape | Path] = [
        Path([outline], fill=WHITE),
        Shape(middle - width / 2, top + 11, width, 14, [text], size=7, bold=True),
    ]
    if gate.kind is GateKind.XOR:
        symbol.append(Path([_arc((left, bottom + 4), (middle, hollow + 4), (right, bottom + 4))]))
    return symbol


def _arc(start: Point, control: Point, end: Point) -> Stroke:
    return [bezier(start, control, end, step / 10) for step in range(11)]
