"""What a picture is made of, in pixels, with y downwards."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar

from sdfxl.workbook.style import GREY, INK, NAVY
from sdfxl.workbook.text import printable, shortened, text_width, wrapped

PAGE_WIDTH = 1000
PAGE_HEIGHT = 560
"""Room for the drawing itself; a title and a key come on top of it."""
MAX_PICTURES = 24
LINE_PIXELS = 15
TITLE_PIXELS = 34
_LARGEST_FONT = 22

_Item = TypeVar("_Item")
Point = tuple[float, float]
Stroke = Sequence[Point]
"""Points to join with straight lines."""


class Shape(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    lines: Sequence[str] = ()
    detail: str = ""
    """A smaller grey line below the others."""
    form: Literal["rect", "roundRect", "ellipse", "triangle"] = "rect"
    fill: str = ""
    edge: str = ""
    dashed: bool = False
    size: float = 9
    bold: bool = False
    colour: str = INK
    align: Literal["l", "ctr", "r"] = "ctr"
    label: Sequence[str] = ()
    """Smaller lines under a tag, which say what it stands for."""

    @property
    def centre(self) -> Point:
        return self.x + self.width / 2, self.y + self.height / 2

    def scaled(self, by: float) -> Shape:
        x, y, width, height = (by * each for each in self[:4])
        size = min(math.floor(2 * by * self.size) / 2, _LARGEST_FONT)
        return self._replace(x=x, y=y, width=width, height=height, size=size)

    def holds(self, point: Point, margin: float = 0) -> bool:
        x, y = self.centre
        return abs(point[0] - x) < self.width / 2 + margin and abs(point[1] - y) < self.height / 2 + margin

    def overlaps(self, other: Shape) -> bool:
        (x, y), (u, v) = self.centre, other.centre
        return abs(x - u) < (self.width + other.width) / 2 and abs(y - v) < (self.height + other.height) / 2


class Path(NamedTuple):
    """Strokes in one colour; with a fill, each is closed."""

    strokes: Sequence[Stroke]
    edge: str = NAVY
    fill: str = ""
    weight: float = 1.0
    dashed: bool = False

    def scaled(self, by: float) -> Path:
        return self._replace(strokes=[[(by * x, by * y) for x, y in stroke] for stroke in self.strokes])


@dataclass
class Picture:
    """Later items are drawn over earlier ones."""

    title: str
    width: float
    height: float
    items: list[Shape | Path] = field(default_factory=list)

    @classmethod
    def titled(cls, title: str, width: float, height: float) -> Picture:
        """An empty picture, to be drawn on from y = TITLE_PIXELS."""
        title = one_line(title, 110)
        picture = cls(title, max(width, text_width(title, 11, True) + 8, 400), height + TITLE_PIXELS)
        picture.items.append(
            Shape(0, 0, picture.width, 22, [title], size=11, bold=True, colour=NAVY, align="l")
        )
        return picture

    def renamed(self, title: str) -> Picture:
        picture = self.titled(title, self.width, self.height - TITLE_PIXELS)
        picture.items += self.items[1:]
        return picture

    def explain(self, sentences: Sequence[str]) -> None:
        """Add a key below the drawing."""
        if sentences:
            lines = wrapped(" ".join(sentences).strip(), self.width - 4, 8)
            height = 13 * len(lines)
            self.items.append(
                Shape(0, self.height + 10, self.width, height, lines, size=8, colour=GREY, align="l")
            )
            self.height += height + 12


def bezier(start: Point, control: Point, end: Point, t: float) -> Point:
    """The point of a quadratic curve at `t`, from 0 to 1."""
    a, b, c = (1 - t) ** 2, 2 * t * (1 - t), t**2
    return a * start[0] + b * control[0] + c * end[0], a * start[1] + b * control[1] + c * end[1]


def packed(items: Iterable[_Item], fit: Callable[[list[_Item]], bool]) -> list[list[_Item]]:
    """The items in order, in groups that each take as many as fit, and at least one."""
    groups: list[list[_Item]] = [[]]
    for item in items:
        if groups[-1] and not fit([*groups[-1], item]):
            groups.append([])
        groups[-1].append(item)
    return groups


def one_line(text: str, length: int) -> str:
    return shortened(" ".join(printable(text[: 4 * length]).split()), length)


def labelled(
    text: str,
    detail: str = "",
    label: str = "",
    *,
    widest: float = 124,
    least: Point = (56, 30),
    most_lines: int = 3,
) -> Shape:
    """A box at the origin, just large enough for its text, which is cut short if need be."""
    has_label = bool(label) and label != text
    lines = _cut(wrapped(one_line(text, 160), widest - 10, 9, has_label), most_lines)
    label = one_line(label, 160) if has_label else ""
    # Narrow boxes let a picture be enlarged, so a short label goes on two lines.
    longest = max((text_width(word, 8) for word in label.split()), default=0.0)
    narrow = wrapped(label, min(max(longest + 1, 70, text_width(lines[0], 9, True)), widest - 10), 8)
    below = _cut(narrow if len(narrow) < 3 else wrapped(label, widest - 10, 8), most_lines) if label else []
    small = [*below, detail] if detail else below
    width = max(
        [*(text_width(line, 9, has_label) for line in lines), *(text_width(line, 8) for line in small)]
    )
    height = LINE_PIXELS * len(lines) + 13 * len(small) + 6
    return Shape(
        0, 0, max(width + 10, least[0]), max(height, least[1]), lines, detail, bold=has_label, label=below
    )


def _cut(lines: list[str], most: int) -> list[str]:
    return lines if len(lines) <= most else [*lines[: most - 1], lines[most - 1][:-1] + "…"]
