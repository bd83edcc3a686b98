"""The values of a workbook's cells while it is being calculated."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import lru_cache

from sdfxl.hosts.headless.areas import Area, Position, Value
from sdfxl.hosts.headless.errors import FormulaError
from sdfxl.hosts.headless.package import Package
from sdfxl.hosts.headless.sheets import Formula
from sdfxl.tables.cells import Rows

MAX_ARRAY_CELLS = 5_000_000

Column = tuple[int, int]
"""A sheet and a column."""


def check_size(height: int, width: int) -> None:
    if height * width > MAX_ARRAY_CELLS:
        raise FormulaError(
            "an array has more than {limit:,} cells; use smaller ranges", limit=MAX_ARRAY_CELLS
        )


class Pending(Exception):
    """These formulas must be calculated first."""

    def __init__(self, formulas: list[Formula]) -> None:
        self.formulas = formulas


class DependencyError(FormulaError):
    """The formula reads a cell whose value could not be had."""


class Grid:
    def __init__(self, package: Package, areas: dict[Formula, Area]) -> None:
        """`areas` gives the cells that each formula is expected to fill."""
        self.package, self.areas = package, areas
        self.values: list[dict[Position, Value]] = [dict(sheet.values) for sheet in package.sheets]
        self.owners: list[dict[Position, Formula]] = [{} for _ in package.sheets]
        for formula, area in areas.items():
            for position in formula.area.positions():
                self.values[area.sheet].pop(position, None)
            self.owners[area.sheet].update(dict.fromkeys(area.positions(), formula))
        self._waiting: dict[Column, list[int]] = defaultdict(list)
        self._unknown: dict[Column, dict[int, FormulaError]] = defaultdict(dict)
        self._unsent: dict[Column, list[int]] = defaultdict(list)
        self.extents = []
        self.rows = lru_cache(maxsize=16)(self._rows)  # formulas filled down read the same ranges
        for sheet, (values, owners) in enumerate(zip(self.values, self.owners, strict=True)):
            for row, column in sorted(owners):
                self._waiting[sheet, column].append(row)
            for row, column in values:
                self._unsent[sheet, column].append(row)
            rows, columns = zip((0, 0), *values, *owners, strict=True)
            self.extents.append((max(rows), max(columns)))

    def used_part(self, area: Area) -> Area:
        """The area without the blank rows and columns that lie beyond the sheet's content."""
        bottom, right = self.extents[area.sheet]
        return area._replace(
            bottom=max(area.top, min(area.bottom, bottom)), right=max(area.left, min(area.right, right))
        )

    def require(self, area: Area) -> None:
        """Raise Pending or DependencyError unless every cell of the area has its final value."""
        needed = []
        for column in range(area.left, self.used_part(area).right + 1):
            if rows := self._waiting.get((area.sheet, column)):
                inside = rows[bisect_left(rows, area.top) : bisect_right(rows, area.bottom)]
                needed += [self.owners[area.sheet][row, column] for row in inside]
            unknown = self._unknown.get((area.sheet, column), {})
            for row in range(area.top, area.bottom + 1) if area.height < len(unknown) else unknown:
                if row in unknown and area.top <= row <= area.bottom:
                    cell = self.package.reference_to(Area(area.sheet, row, column, row, column))
                    error = unknown[row].error
                    raise DependencyError("it depends on {cell}, which has no value", error, cell=cell)
        if needed:
            raise Pending(needed)

    def read(self, area: Area) -> Value:
        """One value, or rows."""
        self.require(area)
        return self.values[area.sheet].get(area.corner) if area.is_cell else self.rows(area)

    def _rows(self, area: Area) -> Rows:
        """Only for an area that `require` has passed. Callers share the result, and must not change it."""
        check_size(area.height, area.width)
        values, columns = self.values[area.sheet], range(area.left, area.right + 1)
        last = self.used_part(area).bottom
        rows = [[values.get((row, column)) for column in columns] for row in range(area.top, last + 1)]
        return rows + [[None] * area.width] * (area.bottom - last)

    def settle(self, area: Area, values: dict[Position, Value], unknown: FormulaError | None = None) -> None:
        """Give its final value to each cell of a formula's area. With `unknown`, none may be read."""
        for row, column in area.positions():
            waiting = self._waiting[area.sheet, column]
            index = bisect_left(waiting, row)
            if waiting[index : index + 1] == [row]:
                del waiting[index]
            if unknown:
                self._unknown[area.sheet, column][row] = unknown
            elif values.get((row, column)) is not None:
                self.values[area.sheet][row, column] = values[row, column]
                self._unsent[area.sheet, column].append(row)

    def take_unsent(self, sheet: int, column: int) -> list[int]:
        """The rows of a column that were filled since the last call, in order."""
        return sorted(self._unsent.pop((sheet, column), ()))
