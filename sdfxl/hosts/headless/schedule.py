"""Evaluating formulas in dependency order, by a depth-first search that finds circular references."""

from collections.abc import Iterable
from typing import NamedTuple

from sdfxl.errors import placed
from sdfxl.hosts.headless.addin import AddIn
from sdfxl.hosts.headless.areas import Area, Position, Value
from sdfxl.hosts.headless.errors import REF_ERROR, VALUE_ERROR, FormulaError
from sdfxl.hosts.headless.grid import DependencyError, Grid, Pending
from sdfxl.hosts.headless.interpreter import Scope
from sdfxl.hosts.headless.library import Library
from sdfxl.hosts.headless.operators import as_rows, stretched
from sdfxl.hosts.headless.package import Package
from sdfxl.hosts.headless.sheets import Formula
from sdfxl.hosts.headless.special_forms import SPECIAL_FORMS
from sdfxl.hosts.headless.syntax import parse
from sdfxl.messages import Message
from sdfxl.tables.cells import Rows


class FormulaResult(NamedTuple):
    area: Area
    values: dict[Position, Value]
    """Empty when the cells keep what they had."""
    problems: list[Message]
    is_consequence: bool = False
    """Its only problem is that of another formula."""


class Scheduler:
    """One pass over a workbook. `areas` gives the cells that each formula is expected to fill."""

    def __init__(self, package: Package, areas: dict[Formula, Area], language: str) -> None:
        self.package = package
        self.grid = Grid(package, areas)
        self.results: dict[Formula, FormulaResult] = {}
        self._library = Library(self.grid)
        self._addin = AddIn(self.grid, language)

    def calculate(self, formulas: Iterable[Formula]) -> None:
        stack = list(formulas)[::-1]
        started: dict[Formula, None] = {}  # in order: each waits for the next
        while stack:
            formula = stack[-1]
            if formula in self.results:
                started.pop(stack.pop(), None)
                continue
            started[formula] = None
            try:
                self._evaluate(formula)
            except Pending as pending:
                if again := next((other for other in pending.formulas if other in started), None):
                    path = [each for each in started if each not in self.results]
                    self._give_up_on_cycle(path[path.index(again) :])
                else:
                    stack += reversed(pending.formulas)
            except FormulaError as cause:
                self._give_up(formula, cause)
            except RecursionError:
                self._give_up(formula, FormulaError("it is nested too deeply, or a name uses itself"))
            except Exception as error:  # one odd formula must not cost the user all the others
                fault = FormulaError("a fault in sdfxl, please report it: {fault}", fault=repr(error))
                self._give_up(formula, fault)
            if formula in self.results:
                del started[formula]

    def _evaluate(self, formula: Formula) -> None:
        if formula.kind == "table":
            raise FormulaError("what-if data tables need a spreadsheet program")
        self._addin.refusals.clear()
        self._library.warnings.clear()
        here = formula.area if formula.kind == "array" else formula.area.sized(1, 1)
        arrays = formula.kind != "plain"
        scope = Scope(self.grid, self._library, self._addin, SPECIAL_FORMS, here, formula.shift, arrays)
        rows = as_rows(scope.value(parse(formula.text)))
        problems = list(dict.fromkeys(self._addin.refusals + self._library.warnings))
        area, needed = formula.area, formula.area.sized(len(rows), len(rows[0]))
        if formula.kind == "dynamic":
            area = needed
            if not self._can_spill(formula, needed):
                area, rows = needed.sized(1, 1), [[VALUE_ERROR]]
                problems.append(
                    Message("the result cannot spill over {area}; clear those cells", area=needed.address)
                )
        elif _is_cut(rows, area):
            cut = Message(
                "the result has {rows} rows and {columns} columns, and {area} shows only a part",
                rows=needed.height,
                columns=needed.width,
                area=area.address,
            )
            problems.append(cut + Message("; enter it as an array formula over {area}", area=needed.address))
        rows = stretched(rows, area.height, area.width)
        cells = (0.0 if cell is None else cell for row in rows for cell in row)
        values = dict(zip(area.positions(), cells, strict=True))
        self.grid.settle(self.grid.areas[formula], values)
        self.results[formula] = FormulaResult(area, values, problems)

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
        cells = [self.package.reference_to(each.area.sized(1, 1)) for each in cycle[:6]]
        path = " → ".join([*cells, *["…"] * (len(cycle) > len(cells)), cells[0]])
        cause = FormulaError("it is part of a circular reference ({path})", REF_ERROR, path=path)
        for formula in cycle:
            self._give_up(formula, cause)

    def _give_up(self, formula: Formula, cause: FormulaError) -> None:
        area = formula.area
        stored = self.package.sheets[area.sheet].values
        kept = {position: stored.get(position) for position in area.positions()}
        first = kept[area.corner]
        self.grid.settle(self.grid.areas[formula], kept, cause if first in (None, cause.error) else None)
        if first is None:
            values = dict.fromkeys(kept, cause.error)
            effect = Message("not calculated, so it shows {error}", error=cause.error.code)
        else:
            values = {}
            effect = Message("not calculated, so the value stored earlier is kept, and may be out of date")
        message = placed(effect, cause.message)
        self.results[formula] = FormulaResult(area, values, [message], isinstance(cause, DependencyError))


def _is_cut(rows: Rows, area: Area) -> bool:
    outside = [*rows[area.height :], *(row[area.width :] for row in rows[: area.height])]
    return any(cell not in {None, ""} for row in outside for cell in row)
