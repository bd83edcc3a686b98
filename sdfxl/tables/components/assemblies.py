"""Assemblies and their parts, by a column Parent or Level, by 1.1 numbering, or by indent."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice

from sdfxl.messages import Message, listed
from sdfxl.model.features import Kind
from sdfxl.tables.cells import CellError, name_key, word_key
from sdfxl.tables.components.body import Body
from sdfxl.tables.components.columns import FAILURE_COLUMNS, OTHER_NAME
from sdfxl.tables.components.totals import ROUNDING
from sdfxl.tables.layout import is_marked_as_note, unread_column
from sdfxl.tables.vocabulary import concept

GROUP_MARK = " > "
_NUMBERED = re.compile(r"(\d{1,4}(?:[.,-]\d{1,4})*)\.?(?: |$)", re.ASCII)
_OF_A_PART = re.compile(r" *\d+[.,-]\d")
_LEVEL = re.compile(r"[.*L ]*(\d{1,2})(?:[.,]0)?", re.ASCII)
_REDUNDANT = ("Redundancy", "Needed", "HFT", "Standby units", "Parallel units")
_DEEPEST = 100

Parents = dict[int, int]


def find_parents(body: Body) -> Parents:
    """The assembly of each row that has one."""
    for index in body.indices("Parent"):
        return _by_name(body, index)
    for index in body.indices("Level"):
        levels = [_LEVEL.fullmatch(body.text(row, index)) for row in body.rows]
        depths = {row: int(level[1]) for row, level in zip(body.rows, levels, strict=True) if level}
        if parents := _by_depth(depths, is_strict=True):
            return parents
    for index, header in enumerate(body.outline.headers):
        may_number = (
            index == body.name_index or word_key(header.text) in concept("numbering") or header.column == "No"
        )
        if may_number and not is_marked_as_note(header.text) and (parents := _by_number(body, index)):
            return parents
    names = ((row, body.cells[row][body.name_index]) for row in body.rows)
    return _by_depth(
        {row: (len(name) - len(name.lstrip())) // 2 for row, name in names if isinstance(name, str)}
    )


def _by_name(body: Body, index: int) -> Parents:
    """A name that several rows bear means the nearest above."""
    namers = body.indices("Name", OTHER_NAME, "No", "Label")
    keys = {row: [name_key(body.text(row, at)) for at in namers] for row in body.rows}
    latest = {key: row for row in reversed(keys) for key in keys[row]}
    parents = {}
    for row in body.rows:
        if text := body.text(row, index):
            if latest.get(name_key(text), row) != row:
                parents[row] = latest[name_key(text)]
            elif name_key(text) not in keys[row]:
                body.groups[row] = tuple(text.split(GROUP_MARK))
        latest.update(dict.fromkeys(keys[row], row))
    return parents


def _by_depth(depths: dict[int, int], is_strict: bool = False) -> Parents:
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


def _by_number(body: Body, index: int) -> Parents:
    parents, numbered = {}, dict[tuple[str, ...], int]()
    firsts = (str(body.cells[row][index]) for row in islice(body.rows, 500))
    for row in body.rows if any(map(_OF_A_PART.match, firsts)) else ():
        if number := _NUMBERED.match(body.text(row, index)):
            key = tuple(re.split("[.,-]", re.sub(r"(\.0+)+$", "", number[1])))
            if key[:-1] in numbered:
                parents[row] = numbered[key[:-1]]
            numbered[key] = row
    return parents


def settle_assemblies(body: Body) -> None:
    """An assembly gives way to its parts, whose counts it multiplies; or they to it, if it says more."""
    parents = find_parents(body)
    for index in body.indices("Level") if not parents else ():
        reason = unread_column(body.headers[index].text)
        body.findings.set_aside(body.cells, None, [index], reason, body.outline.place(index))
    parts: dict[int, list[int]] = defaultdict(list)
    for row, parent in parents.items():
        parts[parent].append(row)
    order = [row for row in parts if row not in parents]
    depths = dict.fromkeys(order, 0)
    for row in order:
        depths.update(dict.fromkeys(parts[row], depths[row] + 1))
        order += [part for part in parts[row] if part in parts and depths[row] < _DEEPEST]
    for row in [row for row in parts if row not in depths and not body.has_logic][:1]:
        body.refuse(
            row, Message("the row is part of itself, or lies too deep in assemblies; correct its parent")
        )
    lines: dict[int, float] = {}
    leaves: dict[int, list[int]] = {}
    for row in reversed(order):
        total = math.fsum(lines.get(part, body.rate(part) * body.count(part)) for part in parts[row])
        own = [leaf for part in parts[row] for leaf in leaves.get(part, [part])]
        times = _multiplier(body, row, total)
        lines[row] = total * (times or 1)
        if times is None:
            _refuse_own_rate(body, row, parts[row])
        elif _gives_way(body, row, own, times):
            leaves[row] = own


def _multiplier(body: Body, row: int, total: float) -> int | None:
    """How many times over the assembly holds the parts that are listed; None if it is not their sum."""
    count, rate = round(body.count(row)), body.rate(row)
    if not body.can_fail(row) or (
        rate and any(math.isclose(rate, total * each, rel_tol=ROUNDING) for each in (1, count))
    ):
        return max(count, 1)
    return 1 if rate and math.isclose(rate * count, total, rel_tol=ROUNDING) else None


def _refuse_own_rate(body: Body, row: int, parts: list[int]) -> None:
    shows_error = any(isinstance(cell, CellError) for cell in body.cells[row])  # which is refused as such
    if not (body.has_logic or row in body.included or shows_error):
        fault = Message(
            "'{name}' is the assembly of {parts}, but its rate is not their sum; clear it to count the "
            "parts, or add a column Include: no on the parts to count the assembly, or yes on the "
            "assembly to count both",
            name=body.name(row),
            parts=listed(map(body.name, parts), 3),
        )
        body.refuse(row, fault)


def _gives_way(body: Body, row: int, leaves: list[int], times: int) -> bool:
    name, can_fail = body.name(row), body.can_fail(row)
    said = [at for at in body.filled(row) if _says_more(body, at, row, leaves)]
    said += [at for leaf in leaves if times > 1 for at in body.filled(leaf, body.indices(*_REDUNDANT))]
    if said and not can_fail:
        fault = Message(
            "'{name}' is an assembly, and '{header}' cannot be passed on to its parts; give it the rate "
            "of its parts together, or list each copy's parts and join them in the logic",
            name=name,
            header=body.headers[said[0]].text,
        )
        body.refuse(row, fault)
    elif said and not body.has_logic:
        if any(body.filled(leaf, body.indices(*_REDUNDANT)) for leaf in leaves):
            _refuse_own_rate(body, row, leaves)
        for leaf in _live(body, leaves):
            body.drop(
                leaf,
                Message("'{text}' is counted in its assembly, '{name}'", text=body.name(leaf), name=name),
            )
    if said:
        return False
    for leaf in leaves:
        body.multipliers[leaf] = body.multipliers.get(leaf, 1) * times
    if not (can_fail and body.has_logic):
        body.drop(
            row, Message("'{text}' is read as an assembly: its parts are counted in its place", text=name)
        )
        body.groups.update({leaf: (name, *body.groups.get(leaf, ())) for leaf in leaves})
    return True


def _says_more(body: Body, index: int, row: int, leaves: list[int]) -> bool:
    header = body.headers[index]
    if header.column in _REDUNDANT:
        return (
            word_key(body.text(row, index)) not in ("series", "serie", "1oo1", "0")
            and body.count(row) != body.cells[row][index]
        )
    is_summed = header.column in (*FAILURE_COLUMNS, "Count") or header.kind is Kind.MONEY
    return not is_summed and not any(body.filled(leaf, [index]) for leaf in leaves)


def _live(body: Body, rows: Iterable[int]) -> list[int]:
    return [row for row in rows if row in body.rows]
