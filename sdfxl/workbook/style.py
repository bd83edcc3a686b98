"""The look that all our workbooks share: colours, cell styles and number formats."""

import math
from typing import Literal, NamedTuple

FONT = "Calibri"

INK = "1F2933"
GREY = "616E7C"
RULE = "D5DAE0"
WHITE = "FFFFFF"
NAVY = "1F3A5F"
BLUE = "2A6FB0"
PALE_BLUE = "E8F0F8"
ORANGE = "D9822B"
PALE_YELLOW = "FFF8DC"
GREEN = "2E8B57"
PALE_GREEN = "E6F4EA"
RED = "B42318"
PALE_RED = "FDECEA"
SERIES_COLOURS = (BLUE, ORANGE, GREEN, "7B5EA7", RED, "17A2B8", "8C6D31", GREY)


class Style(NamedTuple):
    """Vary one with `_replace`. With no `align`, numbers go right and text left."""

    size: float = 10
    bold: bool = False
    italic: bool = False
    colour: str = INK
    fill: str = ""
    align: Literal["left", "center", "right"] | None = None
    border: Literal["under", "box"] | None = None
    border_colour: str = RULE
    indent: int = 0


TEXT = Style()
TITLE = Style(size=18, bold=True, colour=NAVY)
SUBTITLE = Style(size=11, colour=GREY)
HEADING = Style(size=12, bold=True, colour=NAVY, border="under", border_colour=NAVY)
CAPTION = Style(size=11, bold=True)
NOTE = Style(size=9, italic=True, colour=GREY)
HEADER = Style(bold=True, colour=WHITE, fill=NAVY)
BODY = Style(border="under")
INPUT = Style(colour="0000CC", fill=PALE_YELLOW, border="box")
RESULT = Style(bold=True, fill=PALE_BLUE, border="under")
GOOD = Style(colour="1E6B3C", fill=PALE_GREEN)
WARNING = Style(bold=True, colour=RED, fill=PALE_RED)

# For formulas, whose value is not known when they are written.
CHANCE = "[=0]0;[<0.001]0.000E+00;0.000000"
NINES = "0.00000000"
SCIENTIFIC = "[=0]0;0.000E+00"
HOURS = "[>=1000000000]0.000E+00;[>=1000]#,##0;0.0"
FIGURE = "[>=1000]#,##0;[>=0.01]0.0000;0.000E+00"
PLAIN = "[>=1000]#,##0;General"
PERCENT = "0.0%"
WHOLE = "#,##0"

INFINITY = "∞"
_MOST_DECIMALS = 15


def _decimals(value: float, digits: int) -> int | None:
    """Decimals that show `digits` significant ones, of the gap to 1 if that is small; None: scientific."""
    size = abs(value)
    if size == int(size) and size < 1e11:
        return 0
    if not 1e-3 <= size < 1e9:
        return None
    zeros = -1 - math.floor(math.log10(1 - size if 0.9 < size < 1 else size))
    return min(max(zeros + digits, 0), max(zeros + 3, digits + 3), _MOST_DECIMALS)


def format_for(value: float, digits: int = 5) -> str:
    """A cell format under which this number can be read: 0.99987717, 7.100E-07, 12,346."""
    decimals = _decimals(value, digits)
    if decimals is None:
        return "0." + "0" * max(min(digits, 4) - 1, 1) + "E+00"
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def number_text(value: float, digits: int = 5) -> str:
    """The number as `format_for` shows it, in English."""
    if math.isinf(value):
        return INFINITY if value > 0 else f"-{INFINITY}"
    decimals = _decimals(value, digits)
    return f"{value:.{max(min(digits, 4) - 1, 1)}E}" if decimals is None else f"{value:,.{decimals}f}"
