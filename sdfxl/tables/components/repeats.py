"""Rows that bear one name: the failure modes of an item in an FMECA, or like parts in different places."""

from collections import Counter, defaultdict

from sdfxl.messages import Message
from sdfxl.tables.cells import name_key, word_key
from sdfxl.tables.components.columns import FAILURE_COLUMNS, OTHER_NAME
from sdfxl.tables.components.frame import Frame
from sdfxl.tables.components.phrases import concepts_of
from sdfxl.tables.layout import is_marked_as_note
from sdfxl.tables.numbers import loose_number
from sdfxl.tables.vocabulary import concept


def settle_failure_modes(frame: Frame) -> None:
    """Each mode is a row, in series with the others, and takes from the first what it leaves blank."""
    for mode in frame.indices("Failure mode")[:1]:
        items = _items(frame, mode)
        for item, rows in items.items():
            if len(rows) > 1:
                _settle_item(frame, item[0], rows, mode)
        if all(len(rows) < 2 for rows in items.values()):
            reason = Message("the column '{header}' only describes the rows", header=frame.headers[mode].text)
            frame.findings.set_aside(frame.cells, None, [mode], reason, frame.outline.place(mode), None)


def _items(frame: Frame, mode: int) -> dict[tuple[str, ...], list[int]]:
    """The rows of each item, which is named by the columns that do not change from mode to mode."""
    rows = [row for row in frame.rows if frame.text(row, mode)]
    others = [at for at, header in enumerate(frame.outline.headers) if header.column in ("Name", "Name?")]
    namers = list(dict.fromkeys([frame.name_index, *others]))
    namers = [at for at in namers if len({frame.text(row, at) for row in rows} - {""}) < len(rows)]
    items: dict[tuple[str, ...], list[int]] = defaultdict(list)
    item: tuple[str, ...] = ()
    for row in rows if namers else ():
        own = tuple(frame.text(row, at) for at in namers)
        item = own if any(own) else item
        items[item].append(row)
    return {tuple(filter(None, item)): rows for item, rows in items.items() if item}


def _settle_item(frame: Frame, item: str, rows: list[int], mode: int) -> None:
    first, cells = rows[0], frame.cells
    lives, ratios = frame.indices(*FAILURE_COLUMNS), frame.indices("Mode ratio")
    is_of_modes = ratios or any("mode" in concepts_of(frame.headers[at].text) for at in lives)
    is_repeated = not is_of_modes and len({tuple(frame.text(row, at) for at in lives) for row in rows}) == 1
    is_merged = any(top <= first < bottom and left in lives for top, left, bottom, _ in cells.look.merged)
    are_for_logic = frame.has_logic and len(set(map(frame.name, rows))) == len(rows)
    if is_repeated and not is_merged and frame.can_fail(first) and not are_for_logic:
        frame.refuse(
            rows[1],
            "the modes of '{name}' all have the same rate, which may be that of the whole item; give it "
            "on the first mode alone, add a column Mode ratio, or head the column Mode failure rate",
            name=item,
        )
    for row in rows[1:]:
        if (is_repeated and is_merged) or not frame.filled(row, lives + ratios):
            reason = "this mode has no rate of its own: that of '{name}' is counted once"
            frame.drop(row, reason, None, name=item)
            continue
        own = frame.filled(row) + ratios + (lives if frame.can_fail(row) else [])
        for index in set(frame.data).difference(own):
            cells[row][index] = cells[first][index]
    if len(rows := [row for row in rows if row in frame.rows]) < 2:
        return
    for row in rows:
        for index in frame.filled(row, frame.indices("Redundancy", "Needed", "HFT"))[:1]:
            fault = (
                "a redundancy holds for whole units, not for each mode; give '{name}' one row with the "
                "sum of its rates"
            )
            frame.refuse(row, fault, index, name=item)
        if name_key(frame.name(row)) in ("", name_key(item)):
            cells[row][frame.name_index] = f"{item} - {frame.text(row, mode)}"
        frame.groups[row] = (*frame.groups.get(row, ()), item)
    total = sum(loose_number(cells[row][at]) or 0.0 for row in rows for at in ratios)
    if ratios and min(abs(total - 1), abs(total / 100 - 1)) > 0.02:
        frame.findings.warn(
            frame.place(first, ratios[0]),
            "the mode ratios of '{name}' do not add up to 100 %; only the modes that are listed count",
            name=item,
        )


def tell_apart(frame: Frame) -> None:
    """Add to a repeated name its tag, its assembly or its heading, if one of these makes all names differ."""
    cells = (frame.cells[row][frame.name_index] for row in frame.rows)
    names = [cell.strip().casefold() for cell in cells if isinstance(cell, str)]
    if len(set(names)) == len(names):
        return
    counts = Counter(name_key(frame.name(row)) for row in frame.rows)
    rows = [row for row in frame.rows if frame.name(row) and counts[name_key(frame.name(row))] > 1]
    columns = frame.indices(OTHER_NAME, "Label") + [
        at
        for at, header in enumerate(frame.outline.headers)
        if word_key(header.text) in concept("qualifier") and not is_marked_as_note(header.text)
    ]
    headings, heading = {}, ""
    for row in range(len(frame.cells)):
        headings[row] = heading = frame.headings.get(row, heading)
    groups = {row: " - ".join(frame.groups.get(row, ())) for row in rows}
    for qualifiers in (groups, headings, *({row: frame.text(row, at) for row in rows} for at in columns)):
        told = {row: f"{frame.name(row)} - {qualifiers[row]}".removesuffix(" - ") for row in rows}
        if rows and len(set(map(name_key, told.values()))) == len(rows):
            frame.findings.warn(
                frame.place(rows[-1]),
                "rows of one name are read as different components, such as '{name}'",
                name=told[rows[-1]],
            )
            for row, name in told.items():
                frame.cells[row][frame.name_index] = name
            return
