"""What the summary is made of."""

import math
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple, Self

from sdfxl.workbook.language import Language
from sdfxl.workbook.style import format_for


class Tone(Enum):
    PLAIN = auto()
    GOOD = auto()
    CAUTION = auto()
    ALARM = auto()


class Line(NamedTuple):
    """Prose, or a cell, in the colour of its tone."""

    text: str
    tone: Tone = Tone.PLAIN
    is_bold: bool = False


class Amount(float):
    """A number to show with `digits` significant ones, and its unit after it."""

    digits: int
    unit: str

    def __new__(cls, value: float, digits: int = 2, unit: str = "") -> Self:
        made = super().__new__(cls, value)
        made.digits, made.unit = digits, unit
        return made


class Share(Amount):
    """A part of a whole, to show as a percentage."""

    @property
    def decimals(self) -> int:
        return 3 if 0 < self < 0.001 else 1


class Percent(Share):
    """A probability as a percentage, whose significant digits are those of its gap to 0 or to 100 %."""

    @property
    def decimals(self) -> int:
        gap = 100 * min(self, 1 - self)
        return min(max(self.digits - 1 - math.floor(math.log10(gap)), 1), 12) if gap > 0 else 0


class Assumed(float):
    """A number that rests on assumptions, and is marked with a star."""


class Section(NamedTuple):
    """A table, then lines of prose. With no header, each row is an answer: a name, a value and its source."""

    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    lines: Sequence[Line] = ()
    spans: Sequence[int] = ()
    """They share out the page's six columns. By default, the first takes all that the others leave."""


def filled(sections: Iterable[Section]) -> list[Section]:
    return [section for section in sections if section.rows or section.lines]


def shown(value: Any, tr: Language, *, trim: bool = False) -> str:
    """A cell as text."""
    if isinstance(value, Assumed):
        return f"* {tr.number(value)}"
    if isinstance(value, Share):
        return tr("{value} %", value=tr.fixed(100 * value, value.decimals, trim=trim))
    if isinstance(value, Amount):
        return f"{tr.number(value, value.digits, trim=trim)} {value.unit}".strip()
    if isinstance(value, Line):
        return value.text
    return "" if value is None else value if isinstance(value, str) else tr.number(value, trim=trim)


def cell_format(value: Any) -> str:
    """The format under which a cell reads as `shown` gives it; blank for the usual one."""
    if not isinstance(value, float) or math.isinf(value):
        return ""
    if isinstance(value, Share):
        return f"{0:.{value.decimals}f}\\ %"
    if isinstance(value, Amount):
        return format_for(value, value.digits) + (f'" {value.unit}"' if value.unit else "")
    return '"* "' + format_for(value) if isinstance(value, Assumed) else ""
