"""Text that is safe in a workbook, and the room that it takes."""

import re
import unicodedata
from functools import lru_cache

MAX_CELL_LENGTH = 32_767

_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
# Widths in Calibri, as fractions of the font size; rounded up.
_WIDTHS = {
    **dict.fromkeys(" ilj.,:;'’|!Iî\u00a0\u202f", 0.26),
    **dict.fromkeys("ftr()[]-Js/", 0.38),
    **dict.fromkeys("ABCDGHKNOQRUVX&", 0.65),
    **dict.fromkeys("mwMW%@∞…—→×≥≤", 0.88),
}


def printable(text: str) -> str:
    """The text with a visible mark for each character that XML or a terminal cannot take."""
    return _NOT_IN_XML.sub("\ufffd", text.replace("\r\n", "\n"))


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


@lru_cache(maxsize=4096)
def _character_width(character: str) -> float:
    return _WIDTHS.get(character, 1.0 if unicodedata.east_asian_width(character) in "WF" else 0.53)


def text_width(text: str, size: float, bold: bool = False) -> float:
    """Pixels that one line takes at `size` points."""
    return sum(map(_character_width, text)) * size * 4 / 3 * (1.05 if bold else 1)


def wrapped(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    """The lines that the text makes in `width` pixels. A word that is too long is broken."""
    lines = []
    for paragraph in text.split("\n"):
        line, used = "", 0.0
        for word in paragraph.split(" "):
            fits = text_width(word, size, bold) <= width
            for position, piece in enumerate([word] if fits else word):
                joined = f" {piece}" if line and position == 0 else piece
                room = text_width(joined, size, bold)
                if line and used + room > width:
                    lines.append(line)
                    line, used = piece, text_width(piece, size, bold)
                else:
                    line, used = line + joined, used + room
        lines.append(line)
    return lines
