"""Where tables begin on a sheet, and of which kind each is."""

from collections.abc import Iterable, Iterator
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
_STATUSES = ("Failed", "Censored", "Number failed")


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
    *((Kind.LIFE_DATA, "life data", ("Unit of time", status)) for status in _STATUSES),
    *((Kind.LIFE_DATA, "life data", ("Installed", end)) for end in ("Failed on", "Removed on")),
    *((Kind.LIFE_DATA, "life data", ("Failures", ages)) for ages in ("Censored", "Survivor age")),
    (Kind.WEIGHTS, "weights", ("State", "Weight")),
    (Kind.INITIAL, "initial", ("State", "Weight")),
    (Kind.TIMES, "life data", ("Time",)),
]


class Start(NamedTuple):
    kind: Kind
    header: Area


def runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each stretch of consecutive numbers."""
    given = set(numbers)
    firsts, lasts = (sorted(each for each in given if each + side not in given) for side in (-1, 1))
    return list(zip(firsts, lasts, strict=True))


def meant(sheet: Sheet, row: int, *columns: int) -> set[tuple[str, str]]:
    """The `meanings` of these cells, as headers."""
    cells = (sheet.cell(row, column) for column in columns)
    return {meaning for cell in cells if is_header_word(cell) for meaning in meanings(cell)}


def headed_starts(sheet: Sheet, row: int) -> Iterator[Start]:
    """The tables whose named columns are on this row."""
    if not any(map(is_header_word, sheet.rows[row].values())):
        return
    # The row below fills the gaps that merged headers and an empty corner leave.
    filled = runs([*sheet.rows[row], *sheet.rows.get(row + 1, ())])
    spans = [part for left, right in filled for part in _parted(sheet, Area(row, left, row, right))]
    found = [_start(sheet, span) for span in spans]
    for index, (span, start) in enumerate(zip(spans, found, strict=True)):
        if start is None and ("components", "Name") in meant(sheet, row, *span.columns):
            start = _start(sheet, span._replace(right=_widened(sheet, spans, found, index)))
        elif start is not None and start.kind is Kind.COMPONENTS:
            start = Start(start.kind, start.header._replace(right=_widened(sheet, spans, found, index)))
        elif start is not None and index + 1 < len(spans) and found[index + 1] is None:
            start = _with_next(sheet, start, spans[index + 1]) or start
        if start is not None:
            yield start


def _parted(sheet: Sheet, span: Area) -> list[Area]:
    """A table of settings may touch another, on either side."""
    for at in span.columns[:-1]:
        is_label = ("settings", "Setting") in meant(sheet, span.top, at)
        if is_label and ("settings", "Value") in meant(sheet, span.top, at + 1):
            cut = at if at > span.left else at + 2
            parts = [span._replace(right=cut - 1), span._replace(left=cut)]
            if _start(sheet, parts[0] if cut == at else parts[1]):
                return parts
    return [span]


def _with_next(sheet: Sheet, start: Start, span: Area) -> Start | None:
    """Life data go on past a blank column, as in `Time | | Failed`."""
    if start.kind not in (Kind.TIMES, Kind.LIFE_DATA) or span.left - start.header.right - 1 > _MAX_GAP:
        return None
    are_known = (any(kind == "life data" for kind, _ in meant(sheet, span.top, at)) for at in span.columns)
    return _start(sheet, span._replace(left=start.header.left)) if all(are_known) else None


def _widened(sheet: Sheet, spans: list[Area], found: list[Start | None], index: int) -> int:
    """Blank columns inside a component table do not end it: more of its headers may follow."""
    right = spans[index].right
    for position in range(index + 1, len(spans)):
        row, left, _, end = spans[position]
        if left - spans[position - 1].right - 1 > _MAX_GAP or (row + 1, end) in sheet.results:
            break
        headers = list(_headers(sheet, spans[position]).values())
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


def _start(sheet: Sheet, header: Area) -> Start | None:
    words = meant(sheet, header.top, *header.columns)
    kinds = [kind for kind, table, columns in _SIGNS if all((table, column) in words for column in columns)]
    # A component table may have any other column, such as Capacity or Source.
    # A list of lines has ends and a rate, as transitions do, but a repair time too.
    is_of_lines = Kind.LINKS in kinds and _has_repairs(sheet, header)
    is_chain = Kind.TRANSITIONS in kinds and not is_of_lines
    components = _components(sheet, header, is_of_lines) if words and Kind.SETTINGS not in kinds else None
    if components and not is_chain and (Kind.GATES not in kinds or _has_events(sheet, components.header)):
        return components
    if {("phases", "Phase"), ("phases", "Duration")} <= words:
        is_said = any("phase" in each.text.lower() for each in _headers(sheet, header).values())
        if is_said or ("phases", "Logic") in words:
            return Start(Kind.PHASES, header)
    return Start(kinds[0], header) if kinds and not any(map(is_quantity, sheet.range(header)[0])) else None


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
    inputs = [at for at in headers if ("blocks", "Inputs") in meant(sheet, header.top, at)]
    rows = takewhile(lambda row: row in sheet.rows or row + 1 in sheet.rows, count(header.bottom + 1))
    rows = takewhile(lambda row: not any(is_header_word(sheet.cell(row, at)) for at in failing), rows)
    return any(
        is_blank(sheet.cell(row, inputs[0])) and any(is_quantity(sheet.cell(row, at)) for at in failing)
        for row in rows
    )


def unnamed_components(sheet: Sheet, row: int) -> Iterator[Start]:
    """Tables with a way to fail, whose rows are named under a header that is not known."""
    for left, right in runs(sheet.rows[row]) if meant(sheet, row, *sheet.rows[row]) else ():
        start = _components(sheet, Area(row, left, row, right), True)
        if start and (row + 1, right) not in sheet.results:
            yield start


def _components(sheet: Sheet, header: Area, by_any_words: bool = False) -> Start | None:
    cells = sheet.range(header._replace(bottom=header.top + 3))
    outline = outline_at(cells, 0, [row for row in (1, 2, 3) if not all(map(is_blank, cells[row]))])
    if outline is None:
        return None
    columns = {each.likely or misspelling_of(each) for each in outline.headers}
    # Failures counted over hours run are life data, unless the hours down are there too.
    is_log = "Failures" in columns and _has_repairs(sheet, header)
    is_sure = outline.is_plain or not outline.columns & FAILURE_COLUMNS
    fails = is_log or (is_sure and columns & (FAILURE_COLUMNS - {"Failures"} | {"MTTR", "Repair rate"}))
    texts = (cell for row in outline.body[:2] for cell in cells[row] if isinstance(cell, str))
    has_words = (by_any_words or is_log) and columns & FAILURE_COLUMNS and not all(map(is_quantity, texts))
    if not (fails and (outline.has_names or "Name" in columns or has_words)):
        return None
    return Start(Kind.COMPONENTS, header._replace(bottom=header.top + len(outline.header_rows) - 1))


def matrix_starts(sheet: Sheet, row: int) -> Iterator[Start]:
    """Square ranges of numbers with the same names along the top and down the left. The area is the whole."""
    for left, right in runs(sheet.rows[row]):
        # The corner may be empty, or hold a caption.
        if area := _matrix(sheet, row, left - 1, right) or _matrix(sheet, row, left, right):
            yield Start(Kind.MATRIX, area)


def _matrix(sheet: Sheet, top: int, left: int, right: int) -> Area | None:
    if right - left < 2 or left < 0 or (top, left + 1) in sheet.results:
        return None
    across = [state_key(sheet.cell(top, column)) for column in range(left + 1, right + 1)]
    if state_key(sheet.cell(top + 1, left)) not in across:
        return None
    side = (sheet.cell(row, left) for row in range(top + 1, top + 2 * len(across) + 1))
    down = [state_key(cell) for cell in takewhile(lambda cell: cell is not None, side)]
    across, down = _without_checks(across, down), _without_checks(down, across)
    common = len(set(across) & set(down))
    enough = max(1 + is_quantity(down[0]) if down else 1, min(len(across), len(down)) // 2)
    first_rates = (sheet.cell(top + 1, left + 1 + column) for column in range(len(across)))
    if len(down) < 2 or common < enough or not all(map(_is_rate, first_rates)):
        return None
    return Area(top, left, top + len(down), left + len(across))


def state_key(cell: Cell) -> str:
    return "" if cell is None else name_key(" ".join(str(cell).split())).removesuffix(".0")


def _without_checks(labels: list[str], others: list[str]) -> list[str]:
    for index, label in enumerate(labels):
        if index > 1 and label not in others and word_key(label).startswith(tuple(concept("check sum"))):
            return labels[:index]
    return labels


def _is_rate(cell: Cell) -> bool:
    return not isinstance(cell, str) or is_blank(cell) or any(map(str.isdigit, cell))
