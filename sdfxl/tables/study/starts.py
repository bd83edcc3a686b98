"""Where tables begin on a sheet, and of which kind each is."""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import combinations, count, takewhile
from typing import NamedTuple

from sdfxl.tables.cells import Cell, is_blank, name_key, word_key
from sdfxl.tables.components.columns import FAILURE_COLUMNS
from sdfxl.tables.components.headers import Header, misspelling_of, read_headers
from sdfxl.tables.components.outline import outline_at
from sdfxl.tables.data_headers import LIFE_HEADERS
from sdfxl.tables.files.sheet import Area, Sheet
from sdfxl.tables.header_words import is_header_word, meanings
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.unit_cells import UNIT_WORD
from sdfxl.tables.vocabulary import concept

_MAX_GAP = 2


class Kind(Enum):
    COMPONENTS = auto()
    BLOCKS = auto()
    GATES = auto()
    LINKS = auto()
    """Or the jumps of a chain, which have the same headers."""
    JUMPS = auto()
    TRANSITIONS = auto()
    MATRIX = auto()
    WEIGHTS = auto()
    INITIAL = auto()
    LIFE_DATA = auto()
    TIMES = auto()
    """A Time column with nothing to show that it holds failures."""
    PHASES = auto()
    SETTINGS = auto()
    LABEL = auto()


CHAINS = (Kind.MATRIX, Kind.TRANSITIONS)
SUBJECTS = (Kind.COMPONENTS, Kind.LIFE_DATA, *CHAINS)
_SIGNS = [  # the headers that mark each kind, the surest first
    (Kind.SETTINGS, "settings", ("Setting", "Value")),
    (Kind.TRANSITIONS, "transitions", ("From", "To", "Rate")),
    (Kind.JUMPS, "jumps", ("From", "To", "Probability")),
    (Kind.LINKS, "links", ("From", "To")),
    (Kind.JUMPS, "jumps", ("From", "To")),
    (Kind.GATES, "blocks", ("Gate", "Inputs")),
    *((Kind.GATES, "blocks", (name, "Type", "Inputs")) for name in ("Name", "Id")),
    *((Kind.BLOCKS, "blocks", pair) for pair in combinations(("Name", "Gate", "Logic"), 2)),
    *((Kind.LIFE_DATA, "life data", ("Time", other)) for other in LIFE_HEADERS if other != "Time"),
    *(
        (Kind.LIFE_DATA, "life data", ("Unit of time", status))
        for status in ("Failed", "Censored", "Number failed")
    ),
    *((Kind.LIFE_DATA, "life data", ("Installed", end)) for end in ("Failed on", "Removed on")),
    *((Kind.LIFE_DATA, "life data", ("Failures", ages)) for ages in ("Censored", "Survivor age")),
    (Kind.WEIGHTS, "weights", ("State", "Weight")),
    (Kind.INITIAL, "initial", ("State", "Weight")),
    (Kind.TIMES, "life data", ("Time",)),
]


class Start(NamedTuple):
    kind: Kind
    header: Area


def runs(columns: list[int]) -> list[tuple[int, int]]:
    """The first and last of each stretch of consecutive numbers."""
    stretches: list[tuple[int, int]] = []
    for column in columns:
        if stretches and stretches[-1][1] == column - 1:
            stretches[-1] = (stretches[-1][0], column)
        else:
            stretches.append((column, column))
    return stretches


def headed_starts(sheet: Sheet, row: int) -> Iterator[Start]:
    """The tables whose named columns are on this row."""
    cells = sheet.rows[row]
    if not any(map(is_header_word, cells.values())):
        return
    # The row below fills the gaps that merged headers and an empty corner leave.
    spans = [
        part
        for span in runs(sorted(cells.keys() | sheet.rows.get(row + 1, {}).keys()))
        for part in _parted(sheet, row, *span)
    ]
    found = [_start(sheet, row, left, right) for left, right in spans]
    for index, start in enumerate(found):
        if start is None and _names_only(sheet, row, spans[index]):
            start = _start(sheet, row, spans[index][0], _widened(sheet, row, spans, found, index))
        elif start is not None and start.kind is Kind.COMPONENTS:
            start = Start(start.kind, start.header._replace(right=_widened(sheet, row, spans, found, index)))
        elif start is not None and index + 1 < len(spans) and found[index + 1] is None:
            start = _with_next(sheet, start, *spans[index + 1])
        if start is not None:
            yield start


def _parted(sheet: Sheet, row: int, left: int, right: int) -> list[tuple[int, int]]:
    """A table of settings may touch another, on either side."""
    for at in range(left, right):
        if ("settings", "Setting") in _meanings(sheet, row, at, at) and ("settings", "Value") in _meanings(
            sheet, row, at + 1, at + 1
        ):
            if at > left and _start(sheet, row, left, at - 1):
                return [(left, at - 1), (at, right)]
            if at == left and at + 1 < right and _start(sheet, row, at + 2, right):
                return [(left, at + 1), (at + 2, right)]
    return [(left, right)]


def _with_next(sheet: Sheet, start: Start, left: int, right: int) -> Start:
    """Life data go on past a blank column, as in `Time | | Failed`."""
    row, first, _, last = start.header
    is_life_data = start.kind in (Kind.TIMES, Kind.LIFE_DATA) and all(
        any(kind == "life data" for kind, _ in _meanings(sheet, row, column, column))
        for column in range(left, right + 1)
    )
    return (
        _start(sheet, row, first, right) if is_life_data and left - last - 1 <= _MAX_GAP else None
    ) or start


def _names_only(sheet: Sheet, row: int, span: tuple[int, int]) -> bool:
    return ("components", "Name") in _meanings(sheet, row, *span)


def _widened(
    sheet: Sheet, row: int, spans: list[tuple[int, int]], found: list[Start | None], index: int
) -> int:
    """Blank columns inside a component table do not end it: more of its headers may follow."""
    right = spans[index][1]
    for position in range(index + 1, len(spans)):
        left, end = spans[position]
        if left - spans[position - 1][1] - 1 > _MAX_GAP or (row + 1, end) in sheet.results:
            break
        headers = read_headers([sheet.cell(row, column) for column in range(left, end + 1)])
        has_own_names = any(header.column == "Name" for header in headers) or (
            headers[0].column == "Name?" and not UNIT_WORD.search(headers[0].text)
        )
        if has_own_names or (found[position] and not all(header.column for header in headers)):
            break
        if any(header.likely or misspelling_of(header) for header in headers):
            if any(is_quantity(header.text) for header in headers) or (row, end) in sheet.results:
                break  # a label with its value, such as MTTF | 5882
            right, found[position] = end, None
    return right


def _meanings(sheet: Sheet, row: int, left: int, right: int) -> set[tuple[str, str]]:
    cells = (sheet.cell(row, column) for column in range(left, right + 1))
    return {meaning for cell in cells if is_header_word(cell) for meaning in meanings(cell)}


def _start(sheet: Sheet, row: int, left: int, right: int) -> Start | None:
    words, header = _meanings(sheet, row, left, right), Area(row, left, row, right)
    kinds = [kind for kind, table, columns in _SIGNS if all((table, column) in words for column in columns)]
    # A component table may have any other column, such as Capacity or Source.
    # A list of lines has ends and a rate, as transitions do, but a repair time too.
    is_of_lines = Kind.LINKS in kinds and _has_repairs(sheet, header)
    is_chain = Kind.TRANSITIONS in kinds and not is_of_lines
    components = _components(sheet, header, is_of_lines) if words and Kind.SETTINGS not in kinds else None
    if components and not is_chain and (Kind.GATES not in kinds or _has_events(sheet, components.header)):
        return components
    if _is_of_phases(sheet, header, words):
        return Start(Kind.PHASES, header)
    if not kinds or any(is_quantity(sheet.cell(row, column)) for column in range(left, right + 1)):
        return None
    return Start(kinds[0], header)


def _headers(sheet: Sheet, header: Area) -> dict[int, Header]:
    return dict(enumerate(read_headers(sheet.range(header)[0]), header.left))


def _has_repairs(sheet: Sheet, header: Area) -> bool:
    headers = _headers(sheet, header).values()
    guessed = {match.phrase.column for each in headers for match in each.matches[:1] if not match.strangers}
    return not guessed.union(each.column for each in headers).isdisjoint(("MTTR", "Total down time"))


def _has_events(sheet: Sheet, header: Area) -> bool:
    """Among the gates are rows with no inputs and a way to fail."""
    headers = _headers(sheet, header)
    failing = [at for at, each in headers.items() if each.likely in FAILURE_COLUMNS]
    inputs = [at for at in headers if ("blocks", "Inputs") in _meanings(sheet, header.top, at, at)]
    rows = takewhile(lambda row: row in sheet.rows or row + 1 in sheet.rows, count(header.bottom + 1))
    rows = takewhile(lambda row: not any(is_header_word(sheet.cell(row, at)) for at in failing), rows)
    return any(
        is_blank(sheet.cell(row, inputs[0])) and any(is_quantity(sheet.cell(row, at)) for at in failing)
        for row in rows
    )


def _is_of_phases(sheet: Sheet, header: Area, words: set[tuple[str, str]]) -> bool:
    is_said = ("phases", "Logic") in words or any(
        "phase" in each.text.lower() for each in _headers(sheet, header).values()
    )
    return is_said and {("phases", "Phase"), ("phases", "Duration")} <= words


def unnamed_components(sheet: Sheet, row: int) -> Iterator[Start]:
    """Tables with a way to fail, whose rows are named under a header that is not known."""
    if any(map(is_header_word, sheet.rows[row].values())):
        for left, right in runs(sorted(sheet.rows[row])):
            if (row + 1, right) not in sheet.results and (
                start := _components(sheet, Area(row, left, row, right), True)
            ):
                yield start


def _components(sheet: Sheet, header: Area, by_any_words: bool = False) -> Start | None:
    cells = sheet.range(header._replace(bottom=header.top + 3))
    outline = outline_at(cells, 0, [row for row in (1, 2, 3) if not all(map(is_blank, cells[row]))])
    if outline is None:
        return None
    columns = {each.likely or misspelling_of(each) for each in outline.headers}
    # Failures counted over hours run are life data, unless the hours down are there too.
    is_log = "Failures" in columns and _has_repairs(sheet, header)
    fails = is_log or (
        columns & (FAILURE_COLUMNS - {"Failures"} | {"MTTR", "Repair rate"})
        and (outline.is_plain or not outline.columns & FAILURE_COLUMNS)
    )
    is_named = (
        outline.has_names
        or "Name" in columns
        or (
            (by_any_words or is_log)
            and columns & FAILURE_COLUMNS
            and any(
                isinstance(cell, str) and not is_quantity(cell)
                for row in outline.body[:2]
                for cell in cells[row]
            )
        )
    )
    if not (fails and is_named):
        return None
    return Start(Kind.COMPONENTS, header._replace(bottom=header.top + len(outline.header_rows) - 1))


def matrix_starts(sheet: Sheet, row: int) -> Iterator[Start]:
    """Square ranges of numbers with the same names along the top and down the left. The area is the whole."""
    for left, right in runs(sorted(sheet.rows[row])):
        # The corner may be empty, or hold a caption.
        if area := _matrix(sheet, row, left - 1, right) or _matrix(sheet, row, left, right):
            yield Start(Kind.MATRIX, area)


def _matrix(sheet: Sheet, top: int, left: int, right: int) -> Area | None:
    across = [_label(sheet.cell(top, column)) for column in range(left + 1, right + 1)]
    if (
        len(across) < 2
        or left < 0
        or _label(sheet.cell(top + 1, left)) not in across
        or (top, left + 1) in sheet.results
    ):
        return None
    side = (sheet.cell(row, left) for row in range(top + 1, top + 2 * len(across) + 1))
    down = [_label(cell) for cell in takewhile(lambda cell: cell is not None, side)]
    across, down = _without_checks(across, down), _without_checks(down, across)
    common = len(set(across) & set(down))
    enough = max(1 + is_quantity(down[0]) if down else 1, min(len(across), len(down)) // 2)
    first_rates = (sheet.cell(top + 1, left + 1 + column) for column in range(len(across)))
    if len(down) < 2 or common < enough or not all(map(_is_rate, first_rates)):
        return None
    return Area(top, left, top + len(down), left + len(across))


def _label(cell: Cell) -> str:
    return name_key(" ".join(str(cell).split())).removesuffix(".0")


def _without_checks(labels: list[str], others: list[str]) -> list[str]:
    for index, label in enumerate(labels):
        if index > 1 and label not in others and word_key(label).startswith(tuple(concept("check sum"))):
            return labels[:index]
    return labels


def _is_rate(cell: Cell) -> bool:
    return not isinstance(cell, str) or is_blank(cell) or any(map(str.isdigit, cell))
