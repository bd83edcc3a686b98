"""Rows that bear one name: the failure modes of an item in an FMECA, or like parts in different places."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial

from sdfxl.messages import Message
from sdfxl.tables.cells import name_key, word_key
from sdfxl.tables.components.body import Body
from sdfxl.tables.components.columns import FAILURE_COLUMNS, OTHER_NAME
from sdfxl.tables.components.phrases import concepts_of
from sdfxl.tables.layout import is_marked_as_note
from sdfxl.tables.numbers import loose_number
from sdfxl.tables.vocabulary import concept


def settle_failure_modes(body: Body) -> None:
    """Each mode is a row, in series with the others, and takes from the first what it leaves blank."""
    for mode in body.indices("Failure mode")[:1]:
        items = _items(body, mode)
        for item, rows in items.items():
            if len(rows) > 1:
                _settle_item(body, item[0], rows, mode)
        if all(len(rows) < 2 for rows in items.values()):
            reason = Message("the column '{header}' only describes the rows", header=body.headers[mode].text)
            body.findings.set_aside(body.cells, None, [mode], reason, body.outline.place(mode), None)


def _items(body: Body, mode: int) -> dict[tuple[str, ...], list[int]]:
    """The rows of each item, which is named by the columns that do not change from mode to mode."""
    rows = [row for row in body.rows if body.text(row, mode)]
    namers = [
        at
        for at, header in enumerate(body.outline.headers)
        if header.column in ("Name", "Name?") or at == body.name_index
    ]
    namers = [
        at
        for at in sorted(namers, key=lambda at: at != body.name_index)
        if len({body.text(row, at) for row in rows} - {""}) < len(rows)
    ]
    items: dict[tuple[str, ...], list[int]] = defaultdict(list)
    item: tuple[str, ...] = ()
    for row in rows if namers else ():
        own = tuple(body.text(row, at) for at in namers)
        item = own if any(own) else item
        items[item].append(row)
    return {tuple(filter(None, item)): rows for item, rows in items.items() if item}


def _settle_item(body: Body, item: str, rows: list[int], mode: int) -> None:
    first, cells = rows[0], body.cells
    lives, ratios = body.indices(*FAILURE_COLUMNS), body.indices("Mode ratio")
    is_of_modes = ratios or any("mode" in concepts_of(body.headers[at].text) for at in lives)
    is_repeated = not is_of_modes and len({tuple(body.text(row, at) for at in lives) for row in rows}) == 1
    is_merged = any(top <= first < bottom and left in lives for top, left, bottom, _ in cells.look.merged)
    if (
        is_repeated
        and not is_merged
        and body.can_fail(first)
        and not (body.has_logic and len({body.name(row) for row in rows}) == len(rows))
    ):
        fault = Message(
            "the modes of '{name}' all have the same rate, which may be that of the whole item; give it "
            "on the first mode alone, add a column Mode ratio, or head the column Mode failure rate",
            name=item,
        )
        body.refuse(rows[1], fault)
    for row in rows[1:]:
        if (is_repeated and is_merged) or not body.filled(row, lives + ratios):
            reason = Message("this mode has no rate of its own: that of '{name}' is counted once", name=item)
            body.drop(row, reason, None)
            continue
        for index in set(body.data).difference(body.filled(row), ratios, lives if body.can_fail(row) else ()):
            cells[row][index] = cells[first][index]
    if len(rows := [row for row in rows if row in body.rows]) < 2:
        return
    for row in rows:
        for index in body.filled(row, body.indices("Redundancy", "Needed", "HFT"))[:1]:
            fault = Message(
                "a redundancy holds for whole units, not for each mode; give '{name}' one row with the "
                "sum of its rates",
                name=item,
            )
            body.refuse(row, fault, index)
        if name_key(body.name(row)) in ("", name_key(item)):
            cells[row][body.name_index] = f"{item} - {body.text(row, mode)}"
        body.groups[row] = (*body.groups.get(row, ()), item)
    total = sum(loose_number(cells[row][at]) or 0.0 for row in rows for at in ratios)
    if ratios and min(abs(total - 1), abs(total / 100 - 1)) > 0.02:
        body.findings.warn(
            body.place(first, ratios[0]),
            "the mode ratios of '{name}' do not add up to 100 %; only the modes that are listed count",
            name=item,
        )


def tell_apart(body: Body) -> None:
    """Add to a repeated name its tag, its assembly or its heading, if one of these makes all names differ."""
    names = [
        cell.strip().casefold()
        for row in body.rows
        if isinstance(cell := body.cells[row][body.name_index], str)
    ]
    if len(set(names)) == len(names):
        return
    counts = Counter(name_key(body.name(row)) for row in body.rows)
    rows = [row for row in body.rows if body.name(row) and counts[name_key(body.name(row))] > 1]
    columns = body.indices(OTHER_NAME, "Label") + [
        at
        for at, header in enumerate(body.outline.headers)
        if word_key(header.text) in concept("qualifier") and not is_marked_as_note(header.text)
    ]
    headings, heading = {}, ""
    for row in range(len(body.cells)):
        headings[row] = heading = body.headings.get(row, heading)
    qualifiers: list[Callable[[int], str]] = [
        lambda row: " - ".join(body.groups.get(row, ())),
        headings.__getitem__,
    ]
    for qualifier in qualifiers + [partial(body.text, index=at) for at in columns]:
        told = {row: f"{body.name(row)} - {qualifier(row)}".removesuffix(" - ") for row in rows}
        if rows and len(set(map(name_key, told.values()))) == len(rows):
            body.findings.warn(
                body.place(rows[-1]),
                "rows of one name are read as different components, such as '{name}'",
                name=told[rows[-1]],
            )
            for row, name in told.items():
                body.cells[row][body.name_index] = name
            return
