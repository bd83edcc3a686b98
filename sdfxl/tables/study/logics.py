"""The logic that goes with a component table: labelled, in a table, or passed by a formula."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from sdfxl.errors import InputError, Origin
from sdfxl.messages import Message
from sdfxl.tables.cells import Range, cell_text, is_blank, name_key, word_key
from sdfxl.tables.components.embedded import LOGIC_SETTINGS, logic_columns
from sdfxl.tables.components.outline import find_outline
from sdfxl.tables.components.reader import read_frame
from sdfxl.tables.files.sheet import Area, Call, Reference, Sheet
from sdfxl.tables.findings import Findings
from sdfxl.tables.logic.blocks import find_block_table
from sdfxl.tables.logic.text import named_parts
from sdfxl.tables.study.extents import Placed
from sdfxl.tables.study.scan import Scan
from sdfxl.tables.study.settings import setting_named
from sdfxl.tables.study.starts import CHAINS, Kind

_ALTERNATIVE = re.compile(
    r"[+|∨∥]|//|\bparall[eè]le?\(|\b(?:or|ou|kofn|\d+ ?(?:oo|of|out of|sur|parmi) ?\d+)\b"
)
_GATE = re.compile(r"(porte|gate)?(and|or|et|ou|parallele?|\d+(?:oo|of|outof|sur|parmi)\d+)(gate)?")
_NOTES = ("note", "remar")
_UNLABELLED = Message(
    "seems to be logic, but nothing says so; type Logic (or Top event) in the cell to its left, or head its "
    "table Name | Logic or Name | Gate | Inputs. If it is a note, start it with 'Note:'"
)


class FoundLogic(NamedTuple):
    cells: Range
    sheet: str
    fault_tree: bool | None
    """None when its form does not tell."""


def find_logics(table: Placed, components: Range, near: list[Scan], scans: list[Scan]) -> list[FoundLogic]:
    """`near` is the table's part of its sheet, then the sheets that hold no model."""
    own, *common = near
    logics = [*_own_logic(components, table.sheet.name), *_stated(own)]
    logics = _without_top_names(logics or [logic for scan in common for logic in _stated(scan)])
    passed = _passed(table, [scan.sheet for scan in scans])
    return [_as_used(logic, passed) for logic in logics] or passed


def loose_logics(components: Range, scans: Sequence[Scan]) -> list[FoundLogic]:
    """Logic typed in one cell with its label. With no label it is refused: series is then a poor guess."""
    names = {name_key(cell.strip()) for row in components[:2000] for cell in row if isinstance(cell, str)}
    logics, unlabelled = [], []
    for scan in scans:
        for row, cells in scan.loose.items():
            has_gate = any(_GATE.fullmatch(word_key(cell)) for cell in cells.values())
            for column, text in cells.items():
                origin = Origin(scan.sheet.label, (row, column))
                named = len(names.intersection(named_parts(text)))
                label, _, logic = text.replace("=", ":", ":" not in text).partition(":")
                if not named or word_key(label).startswith(_NOTES):
                    continue
                if logic and (name := setting_named(label)) in LOGIC_SETTINGS:
                    logics.append(FoundLogic(Range([[logic]], origin), scan.sheet.name, LOGIC_SETTINGS[name]))
                elif has_gate or (named > 1 and _ALTERNATIVE.search(text.lower())):
                    unlabelled.append(origin)
    if unlabelled and not logics:
        raise InputError(_UNLABELLED, unlabelled[0].place(0, 0))
    return logics


def _own_logic(components: Range, sheet: str) -> Iterator[FoundLogic]:
    """That of a column Logic, or of gates among the events."""
    with suppress(InputError):  # it is named when the table is read
        own = (
            read_frame(components, Findings(), True).logic
            if logic_columns(find_outline(components))
            else None
        )
        if own:
            yield FoundLogic(own.cells, sheet, own.has_gates or own.fault_tree)


def _stated(scan: Scan) -> list[FoundLogic]:
    name = scan.sheet.name
    logics = [
        FoundLogic(setting.range, name, LOGIC_SETTINGS[setting.name])
        for setting in scan.settings
        if setting.name in LOGIC_SETTINGS
    ]
    for kind, fault_tree in {Kind.BLOCKS: None, Kind.LINKS: False, Kind.GATES: True}.items():
        are_jumps = kind is Kind.LINKS and scan.of(*CHAINS)
        tables = [] if are_jumps else [each for each in scan.of(kind) if each.area.bottom > each.area.top]
        logics += [FoundLogic(table.range, name, fault_tree) for table in tables]
    return logics


def _without_top_names(logics: list[FoundLogic]) -> list[FoundLogic]:
    """A setting that only names the first row of a table of gates is no logic of its own."""
    if len(logics) < 2 or len(logics[0].cells) > 1:
        return logics
    setting, gates, *others = logics
    table = find_block_table(gates.cells)
    names = [name_key(cell_text(table.cell(row, "Name"))) for row in table.rows] if table else []
    top = name_key(cell_text(setting.cells[0][0]))
    if top not in names:
        return logics
    if top != names[0]:
        raise InputError(
            "the top is the first row of its table that no other row uses; move that row first, "
            "or clear this cell",
            setting.cells.origin.place(0, 0),
        )
    return [gates._replace(fault_tree=setting.fault_tree or gates.fault_tree), *others]


def _passed(table: Placed, sheets: list[Sheet]) -> list[FoundLogic]:
    """Each different logic that formulas pass with this table."""
    by_name = {sheet.name: sheet for sheet in sheets}
    found: dict[Reference | str, FoundLogic] = {}
    calls = [(call, sheet) for sheet in sheets for call in sheet.calls if _is_about(call, table, sheet)]
    # Those that tell a tree from a diagram come first.
    for call, sheet in sorted(calls, key=lambda each: each[0].fault_tree is None):
        if call.logic in found:
            continue
        if isinstance(call.logic, str):
            label = Message("{sheet}, logic in a formula or defined name", sheet=sheet.label)
            cells = Range([[call.logic]], Origin(label))
        elif call.logic.sheet in by_name:
            cells = by_name[call.logic.sheet].range(call.logic.area)
        else:
            continue
        if not all(is_blank(cell) for row in cells for cell in row):
            found[call.logic] = FoundLogic(cells, table.sheet.name, call.fault_tree)
    return list(found.values())


def _is_about(call: Call, table: Placed, sheet: Sheet) -> bool:
    if call.components is None:
        return sheet is table.sheet
    return call.components.sheet == table.sheet.name and call.components.area.meets(table.area)


def _as_used(logic: FoundLogic, passed: list[FoundLogic]) -> FoundLogic:
    """A formula's family of functions tells best whether names mean "works" or "has failed"."""
    for other in passed:
        same_sheet = other.cells.origin.label == logic.cells.origin.label
        if same_sheet and other.fault_tree is not None and _area(other.cells).meets(_area(logic.cells)):
            return logic._replace(fault_tree=other.fault_tree)
    return logic


def _area(cells: Range) -> Area:
    top, left = cells.origin.corner or (0, 0)
    return Area(top, left, top + len(cells) - 1, left + cells.width - 1)
