"""`sdfxl calc`: evaluate a workbook's formulas with no spreadsheet program, and store the values."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from sdfxl.errors import InputError, LimitError
from sdfxl.hosts.headless.areas import Area, Position, Value, address_of
from sdfxl.hosts.headless.grid import MAX_ARRAY_CELLS
from sdfxl.hosts.headless.package import Package, read_package
from sdfxl.hosts.headless.patch import patched_xml
from sdfxl.hosts.headless.schedule import Schedule
from sdfxl.hosts.headless.sheets import Formula
from sdfxl.tables.archive import read_file
from sdfxl.tables.cells import Cell

Address = tuple[str, int, int]
"""A sheet's name, and a zero-based row and column."""

_MAX_PASSES = 20


class Calculation(NamedTuple):
    content: bytes
    problems: list[str]
    """One message for each refusal, cut result or formula left out, naming its file, sheet and cell."""
    formulas: int


def calculate(content: bytes, label: str) -> Calculation:
    """The same file with a value stored beside each formula. Only sheets that hold formulas change."""
    package = read_package(content, label)
    # SDFXL_ERRORS lists what the other cells refused, so it comes last.
    formulas = sorted(_formulas(package), key=lambda formula: "SDFXL_ERRORS" in formula.text.upper())
    schedule = _settled(package, lambda _: formulas)
    parts = {}
    for index, sheet in enumerate(package.sheets):
        values, resized = _changes(schedule, index)
        if values:
            parts[sheet.part] = patched_xml(sheet, values, resized)
    return Calculation(package.with_parts(parts), _problems(schedule), len(formulas))


def evaluate_cells(path: Path, cells: Iterable[Address]) -> dict[Address, Cell]:
    """The values of some cells, calculating only what they need. One that cannot be had is a CellError."""
    package = read_package(read_file(Path(path)), str(path))
    places = {cell: (package.sheet_indices[cell[0].lower()], cell[1:]) for cell in cells}

    def wanted(schedule: Schedule) -> list[Formula]:
        owners = schedule.grid.owners
        return [owners[sheet][position] for sheet, position in places.values() if position in owners[sheet]]

    schedule = _settled(package, wanted)
    values = [sheet.values | _changes(schedule, index)[0] for index, sheet in enumerate(package.sheets)]
    return {cell: values[sheet].get(position) for cell, (sheet, position) in places.items()}


def _formulas(package: Package) -> list[Formula]:
    return [formula for sheet in package.sheets for formula in sheet.formulas.values()]


def _settled(package: Package, wanted: Callable[[Schedule], list[Formula]]) -> Schedule:
    """Calculate again for as long as a formula spills over other cells than expected."""
    areas = {formula: formula.area for formula in _formulas(package)}
    if sum(area.height * area.width for area in areas.values()) > MAX_ARRAY_CELLS:
        raise LimitError(
            "its formulas fill more than {limit:,} cells; use smaller array ranges",
            package.label,
            limit=MAX_ARRAY_CELLS,
        )
    for _ in range(_MAX_PASSES):
        schedule = Schedule(package, areas)
        schedule.calculate(wanted(schedule))
        found = areas | {formula: outcome.area for formula, outcome in schedule.outcomes.items()}
        if found == areas:
            return schedule
        areas = found
    raise InputError(
        "its spilling formulas change size at every calculation; give them a fixed size", package.label
    )


def _changes(schedule: Schedule, sheet: int) -> tuple[dict[Position, Value], dict[Position, Area]]:
    values: dict[Position, Value] = {}
    resized = {}
    for position, formula in schedule.package.sheets[sheet].formulas.items():
        if outcome := schedule.outcomes.get(formula):
            if outcome.area != formula.area:
                resized[position] = outcome.area
                values.update((old, None) for old in formula.area.positions() if old not in values)
            values.update(outcome.values)
    return values, resized


def _problems(schedule: Schedule) -> list[str]:
    """Causes come before their consequences."""
    package = schedule.package
    outcomes = sorted(schedule.outcomes.values(), key=lambda outcome: (outcome.follows, outcome.area))
    problems = [
        f"{package.sheet_label(each.area.sheet)}, cell {address_of(each.area.top, each.area.left)}: {problem}"
        for each in outcomes
        for problem in each.problems
    ]
    if package.rounds_as_displayed:
        problems.append(
            f"{package.label}: 'Precision as displayed' is set, but the values have full precision"
        )
    return problems
