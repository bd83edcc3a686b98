"""Logic text that runs on from one cell into the next."""

import re
from collections.abc import Sequence

from sdfxl.tables.cells import Cell, cell_text
from sdfxl.tables.logic.names import Names
from sdfxl.tables.logic.text import named_parts

_OPERATOR = r"(?:[*+&|×·;,]|//|\b(?:and|or|et|ou)\b)"
_OPEN_END = re.compile(rf"(?:{_OPERATOR}|\()$", re.IGNORECASE)
_OPEN_START = re.compile(rf"{_OPERATOR}|\)", re.IGNORECASE)


def may_run_on(first: Cell, second: Cell) -> bool:
    if not (isinstance(first, str) and isinstance(second, str)):
        return False
    return bool(
        _OPEN_START.match(second.strip())
        or _OPEN_END.search(first.strip()[-10:])
        or first.count("(") > first.count(")")
    )


def joined_text(cells: Sequence[Cell], names: Names) -> tuple[str, int]:
    """The text of the first of these filled cells and of those that go on with it, and how many they are."""
    pieces = [cell_text(cells[0])]
    depth = pieces[0].count("(") - pieces[0].count(")")
    for text in map(cell_text, cells[1:]):
        # A remark may start with a star, but does not go on with a name.
        starts_open = _OPEN_START.match(text) and any(
            names.find(part) is not None for part in named_parts(text)
        )
        if not (starts_open or depth > 0 or _OPEN_END.search(pieces[-1][-10:])):
            break
        pieces.append(text)
        depth += text.count("(") - text.count(")")
    return " ".join(pieces), len(pieces)
