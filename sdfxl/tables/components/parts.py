"""Rows that are parts of a whole: of an assembly, of a section, or the failure modes of an item."""

import math
import re
from collections import Counter, defaultdict
from itertools import islice

from sdfxl.messages import Message, listed
from sdfxl.model.features import Kind
from sdfxl.tables.cells import CellError, name_key, word_key
from sdfxl.tables.components.columns import FAILURE_COLUMNS, OTHER_NAME
from sdfxl.tables.components.frame import Frame
from sdfxl.tables.components.phrases import concepts_of
from sdfxl.tables.components.totals import ROUNDING
from sdfxl.tables.layout import unread_column
from sdfxl.tables.numbers import loose_number
from sdfxl.tables.vocabulary import concept

GROUP_MARK = " > "
_NUMBERED = re.compile(r"(\d{1,4}(?:[.,-]\d{1,4})*)\.?(?: |$)", re.ASCII)
_OF_A_PART = re.compile(r" *\d+[.,-]\d")
_LEVEL = re.compile(r"[.*L ]*(\d{1,2})(?:[.,]0)?", re.ASCII)
_REDUNDANT = ("Redundancy", "Needed", "HFT", "Standby units", "Parallel units")
_DEEPEST = 100


def find_parents(frame: Frame) -> dict[int, int]:
    """The assembly of each row that has one, by a column Parent or Level, by 1.1 numbering, or by indent."""
    for index in frame.indices("Parent"):
        return _by_name(frame, index)
    for index in frame.indices("Level"):
        levels = [_LEVEL.fullmatch(frame.text(row, index)) for row in frame.rows]
        depths = {row: int(level[1]) for row, level in zip(frame.rows, levels, strict=True) if level}
        if parents := _by_depth(depths, is_strict=True):
            return parents
    for index, header in enumerate(frame.outline.headers):
        is_numbering = header.column == "No" or word_key(header.text) in concept("numbering")
        if (is_numbering or index == frame.name_index) and (parents := _by_number(frame, index)):
            return parents
    names = ((row, name) for row in frame.rows if isinstance(name := frame.cells[row][frame.name_index], str))
    return _by_depth({row: (len(name) - len(name.lstrip())) // 2 for row, name in names})


def _by_name(frame: Frame, index: int) -> dict[int, int]:
    """A name that several rows bear means the nearest above."""
    namers = frame.indices("Name", OTHER_NAME, "No", "Label")
    keys = {row: [name_key(frame.text(row, at)) for at in namers] for row in frame.rows}
    latest = {key: row for row in reversed(keys) for key in keys[row]}
    parents = {}
    for row in frame.rows:
        if text := frame.text(row, index):
            if latest.get(name_key(text), row) != row:
                parents[row] = latest[name_key(text)]
            elif name_key(text) not in keys[row]:
                frame.groups[row] = tuple(text.split(GROUP_MARK))
        latest.update(dict.fromkeys(keys[row], row))
    return parents


def _by_depth(depths: dict[int, int], is_strict: bool = False) -> dict[int, int]:
    """If `is_strict`, they must be an outline: it starts at the top, and goes down one level at a time."""
    parents, above = {}, list[int]()
    for row, depth in depths.items() if len(set(depths.values())) > 1 else ():
        if is_strict and above and not depths[above[0]] <= depth <= depths[above[-1]] + 1:
            return {}
        while above and depths[above[-1]] >= depth:
            above.pop()
        if above:
            parents[row] = above[-1]
        above.append(row)
    return parents


def _by_number(frame: Frame, index: int) -> dict[int, int]:
    parents, numbered = {}, dict[tuple[str, ...], int]()
    firsts = (str(frame.cells[row][index]) for row in islice(frame.rows, 500))
    for row in frame.rows if any(map(_OF_A_PART.match, firsts)) else ():
        if number := _NUMBERED.match(frame.text(row, index)):
            key = tuple(re.split("[.,-]", re.sub(r"(\.0+)+$", "", number[1])))
            if key[:-1] in numbered:
                parents[row] = numbered[key[:-1]]
            numbered[key] = row
    return parents


def settle_assemblies(frame: Frame) -> None:
    """An assembly gives way to its parts, whose counts it multiplies; or they to it, if it says more."""
    parents = find_parents(frame)
    for index in frame.indices("Level") if not parents else ():
        reason = unread_column(frame.headers[index].text)
        frame.findings.set_aside(frame.cells, None, [index], reason, frame.outline.place(index))
    parts: dict[int, list[int]] = defaultdict(list)
    for row, parent in parents.items():
        parts[parent].append(row)
    order = [row for row in parts if row not in parents]
    depths = dict.fromkeys(order, 0)
    for row in order:
        depths.update(dict.fromkeys(parts[row], depths[row] + 1))
        order += [part for part in parts[row] if part in parts and depths[row] < _DEEPEST]
    for row in [row for row in parts if row not in depths and not frame.has_logic][:1]:
        frame.refuse(row, "the row is part of itself, or lies too deep in assemblies; correct its parent")
    lines: dict[int, float] = {}
    leaves: dict[int, list[int]] = {}
    for row in reversed(order):
        total = math.fsum(lines.get(part, frame.rate(part) * frame.count(part)) for part in parts[row])
        own = [leaf for part in parts[row] for leaf in leaves.get(part, [part])]
        times = _multiplier(frame, row, total)
        lines[row] = total * (times or 1)
        if times is None:
            _refuse_own_rate(frame, row, parts[row])
        elif _gives_way(frame, row, own, times):
            leaves[row] = own


def _multiplier(frame: Frame, row: int, total: float) -> int | None:
    """How many times over the assembly holds the parts that are listed; None if it is not their sum."""
    count, rate = round(frame.count(row)), frame.rate(row)
    is_sum = rate and any(math.isclose(rate, total * each, rel_tol=ROUNDING) for each in (1, count))
    if is_sum or not frame.can_fail(row):
        return max(count, 1)
    return 1 if rate and math.isclose(rate * count, total, rel_tol=ROUNDING) else None


def _refuse_own_rate(frame: Frame, row: int, parts: list[int]) -> None:
    shows_error = any(isinstance(cell, CellError) for cell in frame.cells[row])  # which is refused as such
    if not (frame.has_logic or row in frame.included or shows_error):
        frame.refuse(
            row,
            "'{name}' is the assembly of {parts}, but its rate is not their sum; clear it to count the "
            "parts, or add a column Include: no on the parts to count the assembly, or yes on the "
            "assembly to count both",
            name=frame.name(row),
            parts=listed(map(frame.name, parts), 3),
        )


def _gives_way(frame: Frame, row: int, leaves: list[int], times: int) -> bool:
    name, can_fail = frame.name(row), frame.can_fail(row)
    redundant = [at for leaf in leaves for at in frame.filled(leaf, frame.indices(*_REDUNDANT))]
    said = [at for at in frame.filled(row) if _says_more(frame, at, row, leaves)]
    said += redundant if times > 1 else []
    if not said:
        frame.multipliers.update({leaf: frame.multipliers.get(leaf, 1) * times for leaf in leaves})
        if not (can_fail and frame.has_logic):
            frame.drop(row, "'{text}' is read as an assembly: its parts are counted in its place", text=name)
            frame.groups.update({leaf: (name, *frame.groups.get(leaf, ())) for leaf in leaves})
    elif not can_fail:
        frame.refuse(
            row,
            "'{name}' is an assembly, and '{header}' cannot be passed on to its parts; give it the rate "
            "of its parts together, or list each copy's parts and join them in the logic",
            name=name,
            header=frame.headers[said[0]].text,
        )
    elif not frame.has_logic:
        if redundant:
            _refuse_own_rate(frame, row, leaves)
        for at in (leaf for leaf in leaves if leaf in frame.rows):
            frame.drop(at, "'{text}' is counted in its assembly, '{name}'", text=frame.name(at), name=name)
    return not said


def _says_more(frame: Frame, index: int, row: int, leaves: list[int]) -> bool:
    header = frame.headers[index]
    if header.column in _REDUNDANT:
        is_series = word_key(frame.text(row, index)) in ("series", "serie", "1oo1", "0")
        return not is_series and frame.count(row) != frame.cells[row][index]
    is_summed = header.column in (*FAILURE_COLUMNS, "Count") or header.kind is Kind.MONEY
    return not is_summed and not any(frame.filled(leaf, [index]) for leaf in leaves)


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
    columns, typed = frame.indices(OTHER_NAME, "Label"), frame.outline.headers
    columns += [at for at, header in enumerate(typed) if word_key(header.text) in concept("qualifier")]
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
