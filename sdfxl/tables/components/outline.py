"""Where a component table's headers, names and rows are, whichever way up it was typed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from sdfxl.errors import InputError
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, Range, Rows, filled_rows, is_blank
from sdfxl.tables.components.columns import FAILURE_COLUMNS, GROUPS, OTHER_NAME, SPELLINGS, header_key
from sdfxl.tables.components.headers import Header, is_unit_cell, misspelling_of, read_headers
from sdfxl.tables.layout import HEADER_SEARCH_ROWS, is_marked_as_note, words_of
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.unit_cells import holds_units
from sdfxl.tables.vocabulary import concept

_NAMING = frozenset({"Name", "Name?"})
_PREFERENCE = {key: rank for rank, key in enumerate(SPELLINGS)}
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
    def lines(self) -> Rows:
        return [self.cells[row] for row in self.body]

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
        return any(
            header.column or any(is_quantity(line[index]) for line in self.lines[:5])
            for index, header in enumerate(self.headers)
            if header.likely in FAILURE_COLUMNS
        )

    def likeness(self) -> int:
        return sum(bool(header.likely or misspelling_of(header)) for header in self.headers)

    @cached_property
    def nouns(self) -> set[str]:
        """The words of its first rows, in the singular."""
        text = " ".join(cell for line in self.lines[:200] for cell in line[:4] if isinstance(cell, str))
        return {word.rstrip("sx") for word in words_of(text)}

    def values(self, index: int) -> list[Cell]:
        """The filled cells of a column, in enough rows to tell what it holds."""
        cells = (line[index] for line in self.lines)
        header = self.cells[self.header_rows[-1]][index]
        return list(islice((cell for cell in cells if not is_blank(cell) and cell != header), _SAMPLE))

    def place(self, index: int) -> str:
        """Of a column's header."""
        rows = self.header_rows
        row = next((row for row in reversed(rows) if not is_blank(self.cells[row][index])), rows[-1])
        return self.cells.origin.place(row, index, header=self.headers[index].text)

    def unheaded_names(self) -> int | None:
        """A column of text with no header, before all known ones: the names, under an empty corner."""
        first = next((at for at, header in enumerate(self.headers) if header.column not in (None, "No")), 0)
        for index, cell in enumerate(self.lines[0][:first] if self.body else ()):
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
    if candidates:
        return max(candidates, key=Outline.likeness)
    filled = filled_rows(cells)
    for row in filled[:1]:  # with words over numbers, it is a header that is not known
        if not any(map(is_quantity, cells[row])) and sum(not is_blank(cell) for cell in cells[row]) > 1:
            return Outline(cells, (row,), read_headers(cells[row]), filled[1:])
    raise InputError(
        "{fault}; select the component table with its headers, such as Name, MTTF and MTTR",
        cells.origin.label,
        fault=Message("has no header row" if filled else "is empty"),
    )


def _candidates(typed: Range) -> Iterator[Outline]:
    for is_turned in (False, True):
        cells = typed.transposed() if is_turned else typed
        filled = filled_rows(cells)
        for position, row in enumerate(filled[:HEADER_SEARCH_ROWS]):
            width = sum(cell is not None and cell != "" for cell in cells[row])
            if width <= _WIDEST_HEADER and (outline := outline_at(cells, row, filled[position + 1 :])):
                yield outline


def outline_at(cells: Range, row: int, below: list[int]) -> Outline | None:
    """The table whose header starts on this row, if the row holds any header."""
    rows: tuple[int, ...] = (row,)
    headers = read_headers(cells[row])
    if below and below[0] == row + 1 and _continues_header(cells, row):
        rows, headers = (row, row + 1), read_headers(cells[row + 1], cells[row])
    known = sum(header.likely is not None for header in headers)
    numbers = sum(is_quantity(header.text) for header in headers if header.text and not header.column)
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
    own, labels = read_headers(upper), concept("name or unit")
    names = [lower[index] for index, header in enumerate(own) if header.column in _NAMING]
    unnamed = all(is_blank(cell) or header_key(cell) in labels for cell in names)
    is_labelled = names or any(is_blank(above) and header_key(cell) in labels for above, cell in pairs)
    if is_labelled and unnamed and any(is_unit_cell(cell) for _, cell in pairs):
        return True
    has_group = any(header_key(header.text) in GROUPS or header.key in GROUPS for header in own)
    if not (has_group or (names and unnamed)):
        return False
    return _known(read_headers(lower, upper)) > _known(own) and (unnamed or _known(read_headers(lower)) > 1)


def _known(headers: list[Header]) -> int:
    return sum(header.column is not None for header in headers)


def choose_names(outline: Outline, taken: list[int]) -> dict[int, Header]:
    """The headers not `taken`, of which one at most is now Name. Logic may use the other names too."""
    headers = list(outline.headers)

    def indices(column: str | None) -> list[int]:
        return [at for at, header in enumerate(headers) if header.column == column and at not in taken]

    def distinct(index: int) -> int:
        return len(set(map(str, outline.values(index))))

    def rank(index: int) -> tuple[bool, bool, bool, int]:
        key, values = headers[index].key, outline.values(index)
        repeats = distinct(index) < max(len(values), 1)
        return key not in ("name", "nom"), repeats, all(map(is_quantity, values)), _PREFERENCE.get(key, 0)

    sure, doubtful = indices("Name"), indices("Name?")
    if not sure and (unheaded := outline.unheaded_names()) is not None:
        headers[unheaded] = Header("Name", "Name")
        sure = [unheaded]
    namers = sure or [at for at in doubtful if not holds_units(headers[at].text, outline.values(at))]
    labels = [] if sure else indices("Label")[:1]
    if labels and all(distinct(at) < distinct(labels[0]) for at in namers):
        namers = labels
    if not namers and not any(misspelling_of(headers[at]) == "Name" for at in indices(None)):
        texts = [at for at in indices(None) + indices("Failure mode") if _holds_words(outline, at)]
        namers = sorted(texts, key=lambda at: -distinct(at))[:1] or indices("No")[:1]
    chosen = min(namers, key=rank) if len(namers) > 1 else next(iter(namers), None)
    namers = namers + [at for at in doubtful if headers[at].key in concept("identifier")]
    has_only_label = labels == namers
    for index in indices(None):  # beside a label, `BE name` is a name too; so is the `N° mode` of a mode
        text = headers[index].text
        is_name = has_only_label and words_of(text)[-1:] in (["name"], ["id"], ["tag"])
        is_id = indices("Failure mode") and header_key(text) in concept("mode identifier")
        if is_name or (is_id and distinct(index) == len(outline.values(index))):
            namers.append(index)
    for index in set(doubtful) - set(namers):
        headers[index] = headers[index]._replace(column=None, key="")
    for index in namers:
        headers[index] = headers[index]._replace(column="Name" if index == chosen else OTHER_NAME)
    return {at: header for at, header in enumerate(headers) if at not in taken}


def _holds_words(outline: Outline, index: int) -> bool:
    header, values = outline.headers[index], outline.values(index)
    is_free = not (is_marked_as_note(header.text) or holds_units(header.text, values))
    is_full = 2 * len(values) > min(len(outline.body), _SAMPLE)
    are_words = all(isinstance(cell, str) and not is_quantity(cell) for cell in values)
    return is_free and is_full and are_words and not header.key.startswith(tuple(concept("note")))
