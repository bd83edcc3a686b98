"""Where a component table's headers and rows are, whichever way up it was typed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Range, filled_rows, is_blank
from sdfxl.tables.components.columns import FAILURE_COLUMNS, GROUPS, header_key
from sdfxl.tables.components.headers import Header, is_unit_cell, misspelling_of, read_headers
from sdfxl.tables.layout import HEADER_SEARCH_ROWS, words_of
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.vocabulary import concept

_NAMING = frozenset({"Name", "Name?"})
_WIDEST_HEADER = 300
_SAMPLE = 5000


@dataclass(frozen=True)
class Outline:
    cells: Range
    """One component a row, even if the user put them across the top."""
    header_rows: tuple[int, ...]
    headers: list[Header]
    body: list[int]
    """The rows under the header that are not blank."""

    @cached_property
    def columns(self) -> set[str]:
        return {header.likely for header in self.headers if header.likely}

    @property
    def has_names(self) -> bool:
        """A column Label names the rows when no other does."""
        return bool(self.columns & {*_NAMING, "Label"}) or self.unheaded_names() is not None

    @property
    def is_plain(self) -> bool:
        """A way to fail is spelt as such, or stands over a number."""
        below = [self.cells[row] for row in self.body[:5]]
        return any(
            header.column or any(is_quantity(line[index]) for line in below)
            for index, header in enumerate(self.headers)
            if header.likely in FAILURE_COLUMNS
        )

    @cached_property
    def nouns(self) -> set[str]:
        """The words of its first rows, in the singular."""
        text = " ".join(
            cell for row in self.body[:200] for cell in self.cells[row][:4] if isinstance(cell, str)
        )
        return {word.rstrip("sx") for word in words_of(text)}

    def values(self, index: int) -> list[Cell]:
        """The filled cells of a column, in enough rows to tell what it holds."""
        cells = (self.cells[row][index] for row in self.body)
        header = self.cells[self.header_rows[-1]][index]
        return list(islice((cell for cell in cells if not is_blank(cell) and cell != header), _SAMPLE))

    def place(self, index: int) -> str:
        """Of a column's header."""
        rows = self.header_rows
        row = next((row for row in reversed(rows) if not is_blank(self.cells[row][index])), rows[-1])
        return self.cells.origin.place(row, index, header=self.headers[index].text)

    def unheaded_names(self) -> int | None:
        """A column of text with no header, before all known ones: the names, under an empty corner."""
        first = next(
            (index for index, header in enumerate(self.headers) if header.column not in (None, "No")), 0
        )
        for index in range(first):
            cell = self.cells[self.body[0]][index] if self.body else None
            if not self.headers[index].text and isinstance(cell, str) and not is_blank(cell):
                return index
        return None


def find_outline(cells: Range) -> Outline:
    """The reading that has names and a way to fail; failing that, the nearest, for its faults to be named."""
    candidates = []
    for outline in _candidates(cells):
        if outline.columns & _NAMING and outline.is_plain:
            return outline
        candidates.append(outline)
    for outline in sorted(candidates, key=lambda each: not each.is_plain):
        if outline.columns & FAILURE_COLUMNS and outline.has_names:
            return outline
    if not candidates:
        for row in filled_rows(cells)[:1]:  # with words over numbers, it is a header that is not known
            if not any(map(is_quantity, cells[row])) and sum(not is_blank(cell) for cell in cells[row]) > 1:
                return Outline(cells, (row,), read_headers(cells[row]), filled_rows(cells)[1:])
        fault = Message("has no header row" if filled_rows(cells) else "is empty")
        raise InputError(
            "{fault}; select the component table with its headers, such as Name, MTTF and MTTR",
            cells.origin.label,
            fault=fault,
        )
    return max(candidates, key=_likeness)


def _likeness(outline: Outline) -> int:
    return sum(bool(header.likely or misspelling_of(header)) for header in outline.headers)


def _candidates(cells: Range) -> Iterator[Outline]:
    yield from _upright(cells)
    yield from _upright(cells.transposed())


def _upright(cells: Range) -> Iterator[Outline]:
    filled = filled_rows(cells)
    for position, row in enumerate(filled[:HEADER_SEARCH_ROWS]):
        if sum(cell is not None and cell != "" for cell in cells[row]) > _WIDEST_HEADER:
            continue
        if outline := outline_at(cells, row, filled[position + 1 :]):
            yield outline


def outline_at(cells: Range, row: int, below: list[int]) -> Outline | None:
    """The table whose header starts on this row, if the row holds any header."""
    rows: tuple[int, ...] = (row,)
    headers = read_headers(cells[row])
    if below and below[0] == row + 1 and _continues_header(cells, row):
        rows, headers = (row, row + 1), read_headers(cells[row + 1], cells[row])
    known = sum(header.likely is not None for header in headers)
    numbers = sum(
        header.column is None and bool(header.text) and is_quantity(header.text) for header in headers
    )
    if known <= numbers and (numbers or not any(map(misspelling_of, headers))):
        return None
    return Outline(cells, rows, headers, below[len(rows) - 1 :])


def _continues_header(cells: Range, row: int) -> bool:
    """Whether the next row holds sub-headers or units, rather than the first component."""
    upper, lower = cells[row], cells[row + 1]
    pairs = [(above, cell) for above, cell in zip(upper, lower, strict=True) if not is_blank(cell)]
    are_texts = all(isinstance(cell, str) for _, cell in pairs)
    if not (are_texts and all(is_unit_cell(cell) or not is_quantity(cell) for _, cell in pairs)):
        return False
    own = read_headers(upper)
    names = [index for index, header in enumerate(own) if header.column in _NAMING]
    unnamed = all(
        is_blank(lower[index]) or header_key(lower[index]) in concept("name or unit") for index in names
    )
    is_labelled = bool(names) or any(
        is_blank(above) and header_key(cell) in concept("name or unit") for above, cell in pairs
    )
    if is_labelled and unnamed and any(is_unit_cell(cell) for _, cell in pairs):
        return True
    has_group = any(header_key(header.text) in GROUPS or header.key in GROUPS for header in own)
    joined = read_headers(lower, upper)
    gained = sum(header.column is not None for header in joined) - sum(bool(header.column) for header in own)
    sub_headers = sum(header.column is not None for header in read_headers(lower))
    return gained > 0 and (has_group or (bool(names) and unnamed)) and (unnamed or sub_headers > 1)
