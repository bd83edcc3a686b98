"""From a path to a Study."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import dropwhile, islice, takewhile
from operator import not_
from pathlib import Path

from sdfxl.errors import InputError, Origin
from sdfxl.limits import MAX_TABLE_ROWS
from sdfxl.messages import Message, listed
from sdfxl.tables.cells import Cell, Range, Rows, name_key, word_key
from sdfxl.tables.files import read_sheets
from sdfxl.tables.files.seen import as_shown
from sdfxl.tables.files.sheet import UNCALCULATED, Sheet, too_many_rows
from sdfxl.tables.study.found import FoundSystem, Study
from sdfxl.tables.study.pairing import pair_tables
from sdfxl.tables.study.scan import Scan, scan_sheet
from sdfxl.tables.study.settings import setting_named
from sdfxl.tables.study.starts import SUBJECTS, Kind
from sdfxl.tables.vocabulary import spelt

_MOST_TOPS = 10
_ONLY_LOGIC = Message(
    "holds logic, but no component table; list the components or basic events in a table of their own, "
    "with the headers Name and Probability (or MTTF, Rate, Law)"
)
_NO_TABLE = Message(
    "holds no table that sdfxl knows; a component table needs the headers Name and MTTF (or Rate, "
    "Law, Probability), a chain From, To and Rate, and life data Time; see `sdfxl template --list`"
)

Address = tuple[str, int, int]
Evaluate = Callable[[Path, Sequence[Address]], Mapping[Address, Cell]]
"""Calculates cells of a workbook, each given as its sheet and zero-based row and column."""


def read_study(
    path: Path, evaluate: Evaluate | None = None, logic: str | None = None, more: Sequence[Path] = ()
) -> Study:
    """`evaluate` calculates formulas with no stored value. `logic` is text that replaces the file's.

    `more` are the other files of an Open-PSA model.
    """
    if more or path.suffix.lower() in (".xml", ".opsa", ".mef"):
        return _open_psa(path, more, logic)
    sheets = read_sheets(path, _refuse_long_table)
    # Ordinary formulas come first, since they may be headers; sdfxl's own are slow, and seldom inputs.
    ordinary = [(sheet, at) for sheet in sheets for at in sheet.uncalculated() if at not in sheet.results]
    _calculate(path, ordinary, evaluate)
    scans = _scans(sheets)
    if _calculate(path, [(scan.sheet, at) for scan in scans for at in _uncalculated_inputs(scan)], evaluate):
        scans = _scans(sheets)
    study = pair_tables(scans, logic)
    if not any(sheet.rows for sheet in sheets):
        raise InputError("is empty; save the tables in it first", str(path))
    if study.systems or study.chains or study.life_data:
        return study
    if any(scan.of(Kind.GATES, Kind.BLOCKS) for scan in scans):
        raise InputError(_ONLY_LOGIC, str(path))
    for headers in (cells.values() for scan in scans for cells in scan.loose.values() if len(cells) > 1):
        seen = Message(". The headers seen are {headers}: rename them", headers=listed(headers, 12))
        raise InputError(_NO_TABLE + seen, str(path))
    raise InputError(_NO_TABLE, str(path))


def language_of(path: Path) -> str | None:
    """The file's setting Language, however faulty its tables are."""
    with suppress(InputError):
        for sheet in read_sheets(path):
            for cells in sheet.rows.values():
                for column, cell in cells.items() if len(cells) > 1 else ():
                    is_label = isinstance(cell, str) and cell[:4].lower() == "lang" and setting_named(cell)
                    if is_label and (key := word_key(str(cells.get(column + 1)))) in spelt("languages"):
                        return spelt("languages")[key]
    return None


def _refuse_long_table(head: Sheet, rows: Rows) -> None:
    """No other table can start among rows that each hold a number."""
    for _, _, (top, left, bottom, right) in scan_sheet(head).of(*SUBJECTS):
        numeric = (float in map(type, row[left : right + 1]) for row in islice(rows, top, None))
        if bottom == max(head.rows) and sum(takewhile(bool, dropwhile(not_, numeric))) > MAX_TABLE_ROWS:
            raise too_many_rows(head.label)


def _scans(sheets: list[Sheet]) -> list[Scan]:
    scans = [scan_sheet(sheet) for sheet in sheets]
    has_subject = any(scan.of(*SUBJECTS) for scan in scans)
    return scans if has_subject else [scan_sheet(sheet, is_last_resort=True) for sheet in sheets]


def _uncalculated_inputs(scan: Scan) -> list[tuple[int, int]]:
    missing = scan.sheet.uncalculated()
    in_settings = [setting.at for setting in scan.settings if setting.cell is UNCALCULATED]
    return in_settings + [at for at in missing if any(table.area.holds(*at) for table in scan.inputs)]


def _calculate(path: Path, cells: list[tuple[Sheet, tuple[int, int]]], evaluate: Evaluate | None) -> bool:
    if not cells or evaluate is None:
        return False
    values = evaluate(path, [(sheet.name, *at) for sheet, at in cells])
    for sheet, at in cells:
        sheet.put(*at, as_shown(values.get((sheet.name, *at), UNCALCULATED), sheet.formats.get(at, "")))
    return True


def _open_psa(path: Path, more: Sequence[Path], logic: str | None) -> Study:
    """One system for each top gate. `logic` may name any gate, or be text over the basic events."""
    from sdfxl.tables.open_psa import at_even_odds, read_open_psa

    tree = read_open_psa(path, *more)
    if logic is not None:
        gate = next((name for name in tree.gate_rows if name_key(name) == name_key(logic.strip())), None)
        tables = {path.stem: tree.under(gate) if gate else Range([[logic]], Origin("--logic"))}
    elif 1 < len(tree.tops) <= _MOST_TOPS:
        tables = {top: tree.under(top) for top in tree.tops}
    else:
        tables = {path.stem: tree.gates}
    known = tree.has_probabilities
    events = tree.events if known else at_even_odds(tree.events)
    systems = [
        FoundSystem(name, events, each, True, has_probabilities=known) for name, each in tables.items()
    ]
    return Study(systems, notes=tree.notes)
