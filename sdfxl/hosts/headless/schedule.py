"""Calculating formulas in the order in which they need each other."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from sdfxl.hosts.headless.addin import AddIn
from sdfxl.hosts.headless.areas import REF_ERROR, VALUE_ERROR, Area, Position, Unsupported, Value, address_of
from sdfxl.hosts.headless.grid import Grid, Pending, Unknown
from sdfxl.hosts.headless.interpreter import Scope
from sdfxl.hosts.headless.library import Library
from sdfxl.hosts.headless.operators import as_rows, stretched
from sdfxl.hosts.headless.package import Package
from sdfxl.hosts.headless.sheets import Formula
from sdfxl.hosts.headless.special_forms import FORMS
from sdfxl.hosts.headless.syntax import parse
from sdfxl.tables.cells import Rows


@dataclass(frozen=True)
class Outcome:
    area: Area
    values: dict[Position, Value]
    """Empty when the cells keep what they had."""
    problems: list[str]
    follows: bool = False
    """Its only problem is that of another formula."""


class Schedule:
    """One pass over a workbook. `areas` gives the cells that each formula is expected to fill."""

    def __init__(self, package: Package, areas: dict[Formula, Area]) -> None:
        self.package = package
        self.grid = Grid(package, areas)
        self.outcomes: dict[Formula, Outcome] = {}
        self._library = Library(self.grid)
        self._addin = AddIn(self.grid)

    def calculate(self, formulas: Iterable[Formula]) -> None:
        stack = list(formulas)[::-1]
        started: dict[Formula, None] = {}  # in order: each waits for the next
        while stack:
            formula = stack[-1]
            if formula in self.outcomes:
                started.pop(stack.pop(), None)
                continue
            started[formula] = None
            try:
                self._evaluate(formula)
            except Pending as pending:
                if again := next((other for other in pending.formulas if other in started), None):
                    path = [each for each in started if each not in self.outcomes]
                    self._give_up_on_cycle(path[path.index(again) :])
                else:
                    stack += reversed(pending.formulas)
            except Unsupported as cause:
                self._give_up(formula, cause)
            except RecursionError:
                self._give_up(
                    formula, Unsupported("it is nested too deeply, or a name uses itself", VALUE_ERROR)
                )
            except Exception as error:  # one odd formula must not cost the user all the others
                fault = f"a fault in sdfxl, please report it: {type(error).__name__}: {error}"
                self._give_up(formula, Unsupported(fault, VALUE_ERROR))
            if formula in self.outcomes:
                del started[formula]

    def _evaluate(self, formula: Formula) -> None:
        if formula.kind == "table":
            raise Unsupported("what-if data tables need a spreadsheet program", VALUE_ERROR)
        self._addin.refusals.clear()
        here = formula.area if formula.kind == "array" else formula.area.sized(1, 1)
        scope = Scope(
            self.grid, self._library, self._addin, FORMS, here, formula.shift, formula.kind != "plain"
        )
        rows = as_rows(scope.value(parse(formula.text)))
        problems = list(dict.fromkeys(self._addin.refusals))
        area, needed = formula.area, formula.area.sized(len(rows), len(rows[0]))
        if formula.kind == "dynamic":
            area = needed
            if not self._can_spill(formula, needed):
                area, rows = needed.sized(1, 1), [[VALUE_ERROR]]
                problems.append(f"the result cannot spill over {needed.address}; clear those cells")
        elif _is_cut(rows, area):
            problems.append(
                f"the result has {needed.height} rows and {needed.width} columns, and {area.address} "
                f"shows only a part; enter it as an array formula over {needed.address}"
            )
        cells = (
            0.0 if cell is None else cell for row in stretched(rows, area.height, area.width) for cell in row
        )
        values = dict(zip(area.positions(), cells, strict=True))
        self.grid.settle(self.grid.areas[formula], values)
        self.outcomes[formula] = Outcome(area, values, problems)

    def _can_spill(self, formula: Formula, area: Area) -> bool:
        if not area.is_on_sheet():
            return False
        sheet, owners = self.package.sheets[area.sheet], self.grid.owners[area.sheet]
        return area.is_cell or not any(
            owners.get(position, formula) is not formula
            or (position in sheet.values and position not in owners and not formula.area.holds(*position))
            or any(merged.holds(*position) for merged in sheet.merged)
            for position in area.positions()
        )

    def _give_up_on_cycle(self, cycle: list[Formula]) -> None:
        cells = [
            f"{self.package.sheets[each.area.sheet].name}!{address_of(each.area.top, each.area.left)}"
            for each in cycle[:6]
        ]
        path = " → ".join([*cells, *["…"] * (len(cycle) > len(cells)), cells[0]])
        for formula in cycle:
            self._give_up(formula, Unsupported(f"it is part of a circular reference ({path})", REF_ERROR))

    def _give_up(self, formula: Formula, cause: Unsupported) -> None:
        area = formula.area
        stored = self.package.sheets[area.sheet].values
        kept = {position: stored.get(position) for position in area.positions()}
        first = kept[area.top, area.left]
        has_value = first is not None
        self.grid.settle(
            self.grid.areas[formula], kept, None if has_value and first != cause.error else cause
        )
        result = (
            "the value stored earlier is kept, and may be out of date"
            if has_value
            else f"it shows {cause.error}"
        )
        values = {} if has_value else dict.fromkeys(kept, cause.error)
        message = f"not calculated, so {result}: {cause}"
        self.outcomes[formula] = Outcome(area, values, [message], isinstance(cause, Unknown))


def _is_cut(rows: Rows, area: Area) -> bool:
    outside = [*rows[area.height :], *(row[area.width :] for row in rows[: area.height])]
    return any(cell not in {None, ""} for row in outside for cell in row)
