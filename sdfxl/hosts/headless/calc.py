"""`sdfxl calc`: evaluate a workbook's formulas with no spreadsheet program, and store the values."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from sdfxl.errors import InputError, LimitError, Origin, placed
from sdfxl.hosts.headless.areas import Area, Position, Value
from sdfxl.hosts.headless.grid import MAX_ARRAY_CELLS, Grid
from sdfxl.hosts.headless.package import Package, read_package
from sdfxl.hosts.headless.patch import patched_xml
from sdfxl.hosts.headless.schedule import Scheduler
from sdfxl.hosts.headless.sheets import Formula
from sdfxl.messages import Message
from sdfxl.tables.archive import read_file
from sdfxl.tables.cells import Cell
from sdfxl.tables.files.sheet import sheet_label

Address = tuple[str, int, int]
"""A sheet's name, and a zero-based row and column."""

_MAX_PASSES = 20


class Calculation(NamedTuple):
    content: bytes
    problems: list[Message]
    """One message for each refusal, cut result or formula left out, naming its file, sheet and cell."""
    formulas: int


def calculate(content: bytes, label: str, language: str = "en") -> Calculation:
    """The same file with a value stored beside each formula. Only sheets that hold formulas change."""
    package = read_package(content, label)
    # SDFXL_ERRORS lists what the other cells refused, so it comes last.
    formulas = sorted(_formulas(package), key=lambda formula: "SDFXL_ERRORS" in formula.text.upper())
    scheduler = _calculated(package, lambda _: formulas, language)
    parts = {}
    for index, sheet in enumerate(package.sheets):
        values, resized = _changes(scheduler, index)
        if values:
            parts[sheet.part] = patched_xml(sheet, values, resized)
    return Calculation(package.with_parts(parts), _problems(scheduler), len(formulas))


def evaluate_cells(path: Path, cells: Iterable[Address]) -> dict[Address, Cell]:
    """The values of some cells, calculating only what they need. One that cannot be had is a CellError."""
    package = read_package(read_file(Path(path)), str(path))
    places = {cell: (package.sheet_indices[cell[0].lower()], cell[1:]) for cell in cells}

    def wanted(grid: Grid) -> list[Formula]:
        return [grid.owners[sheet][at] for sheet, at in places.values() if at in grid.owners[sheet]]

    scheduler = _calculated(package, wanted)
    values = [sheet.values | _changes(scheduler, index)[0] for index, sheet in enumerate(package.sheets)]
    return {cell: values[sheet].get(position) for cell, (sheet, position) in places.items()}


def _formulas(package: Package) -> list[Formula]:
    return [formula for sheet in package.sheets for formula in sheet.formulas.values()]


def _calculated(package: Package, wanted: Callable[[Grid], list[Formula]], language: str = "en") -> Scheduler:
    """Calculate again for as long as a formula spills over other cells than expected."""
    areas = {formula: formula.area for formula in _formulas(package)}
    if sum(area.height * area.width for area in areas.values()) > MAX_ARRAY_CELLS:
        raise LimitError(
            "its formulas fill more than {limit:,} cells; use smaller array ranges",
            package.label,
            limit=MAX_ARRAY_CELLS,
        )
    for _ in range(_MAX_PASSES):
        scheduler = Scheduler(package, areas, language)
        scheduler.calculate(wanted(scheduler.grid))
        found = areas | {formula: result.area for formula, result in scheduler.results.items()}
        if found == areas:
            return scheduler
        areas = found
    raise InputError(
        "its spilling formulas change size at every calculation; give them a fixed size", package.label
    )


def _changes(scheduler: Scheduler, sheet: int) -> tuple[dict[Position, Value], dict[Position, Area]]:
    values: dict[Position, Value] = {}
    resized = {}
    for position, formula in scheduler.package.sheets[sheet].formulas.items():
        if result := scheduler.results.get(formula):
            if result.area != formula.area:
                resized[position] = result.area
                values.update((old, None) for old in formula.area.positions() if old not in values)
            values.update(result.values)
    return values, resized


def _problems(scheduler: Scheduler) -> list[Message]:
    """Causes come before their consequences."""
    package = scheduler.package
    problems = []
    troubled = (result for result in scheduler.results.values() if result.problems)
    for result in sorted(troubled, key=lambda each: (each.is_consequence, each.area)):
        sheet = Origin(sheet_label(package.label, package.sheets[result.area.sheet].name), (0, 0))
        problems += [placed(sheet.place(*result.area.corner), problem) for problem in result.problems]
    if package.rounds_as_displayed:
        unrounded = Message("'Precision as displayed' is set, but the values have full precision")
        problems.append(placed(package.label, unrounded))
    return problems
