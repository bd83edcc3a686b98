"""A workbook of every function, and the comparison of its recalculated cells with Python's answers."""

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from openpyxl import Workbook, load_workbook
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.worksheet import Worksheet

from sdfxl.functions.registry import REGISTRY
from sdfxl.hosts.dispatch import attempt
from sdfxl.messages import Message
from sdfxl.tables.cells import Cell, CellError, Rows, as_range

CALLS, INPUTS = "Calls", "Inputs"
_TOLERANCE = 1e-12  # files hold 15 digits


class Case(NamedTuple):
    """One formula. Rows become a reference to cells, None is skipped, and the rest is typed in."""

    name: str
    arguments: tuple[Any, ...]


class Check(NamedTuple):
    formula: str
    address: str
    expected: Rows


def example_cases() -> list[Case]:
    """Each function's example, and one refusal, which must be a real error value."""
    return [*(Case(name, each.example) for name, each in REGISTRY.items()), Case("WEIBULL_MTBF", (-1, 2))]


def write_workbook(path: Path, cases: Sequence[Case], with_forms: bool = False) -> list[Check]:
    """No value is stored, so what the cells show afterwards was calculated by the program."""
    book = Workbook()
    calls, inputs = book.worksheets[0], book.create_sheet(INPUTS)
    calls.title = CALLS
    checks, row = [], 1
    for case in cases:
        formula = f"={case.name}({','.join(_written(argument, inputs) for argument in case.arguments)})"
        result = attempt(case.name, case.arguments).value
        expected = as_range(result, "")[: 1 if REGISTRY[case.name].volatile else None]
        area = _address(row, expected)
        calls[f"A{row}"] = ArrayFormula(area, formula) if isinstance(result, list) else formula
        checks.append(Check(formula, area, expected))
        row += len(expected) + 1
    for number, (formula, value) in enumerate(_forms(book) if with_forms else (), row):
        calls[f"A{number}"] = formula
        checks.append(Check(formula, f"A{number}", [[value]]))
    book.save(path)
    return checks


def _forms(book: Workbook) -> list[tuple[str, Cell]]:
    """Calls as workbooks write them: on names, inside other functions, and on cells whose look counts."""
    table = [["Name", "MTTF (h)", "MTTR (h)"], ["A", 1000, 8], ["B", 2000, 8], ["C", 50_000, 4]]
    logic, sheet = "(A+B)*C", book.create_sheet("Named")
    for cells in (*table, [logic, 0, "=1/0"]):
        sheet.append(cells)
    sheet["B4"], sheet["C2"], sheet["C3"] = "=25*B3", 8 / 24, None
    sheet["C2"].number_format = "h:mm"
    sheet.merge_cells("C2:C3")
    for name, address in {"Components": "$A$1:$C$4", "Logic": "$A$5", "Start": "$B$5"}.items():
        book.defined_names[name] = DefinedName(name, attr_text=f"Named!{address}")
    cut_sets, availability = (attempt(f"RBD_{end}", (table, logic)).value for end in ("CUTSETS", "AVAIL"))
    return [
        ("=RBD_AVAIL(Components,Logic)", availability),
        ("=INDEX(RBD_CUTSETS(Components,Logic),2,3)", cut_sets[1][2]),
        ('=IFERROR(INDEX(RBD_CUTSETS(Components,Logic),9,1),"none")', "none"),
        ("=ROWS(RBD_CUTSETS(Components,Logic,,10))", float(len(cut_sets))),
        ("=1+RBD_AVAIL(Components,Logic,Start)", 2.0),
        ("=ISERROR(RBD_AVAIL(Components,Logic,Named!C5))*1", 1.0),
    ]


def _written(argument: Any, inputs: Worksheet) -> str:
    if argument is None:
        return ""
    if isinstance(argument, str) and len(argument) <= 255:  # Excel's limit for text in a formula
        return '"' + argument.replace('"', '""') + '"'
    if isinstance(argument, int | float):
        return repr(argument).upper()
    rows, top = as_range(argument, ""), inputs.max_row + 2
    for r, cells in enumerate(rows, top):
        for c, value in enumerate(cells, 1):
            cell = inputs.cell(r, c, f"={value}" if isinstance(value, CellError) else value)
            if isinstance(value, str):
                cell.data_type = "s"
    return f"{INPUTS}!{_address(top, rows)}"


def _address(top: int, rows: Rows) -> str:
    return CellRange(min_col=1, min_row=top, max_col=len(rows[0]), max_row=top + len(rows) - 1).coord


def stored_values(path: Path) -> Callable[[str], Rows]:
    """A reader of the blocks of a recalculated workbook."""
    sheet = load_workbook(path, data_only=True)[CALLS]

    def read(address: str) -> Rows:
        rows = ([sheet.cell(*place) for place in row] for row in CellRange(address).rows)
        return [[CellError(str(c.value)) if c.data_type == "e" else c.value for c in row] for row in rows]

    return read


def mismatches(checks: Sequence[Check], read: Callable[[str], Rows]) -> Iterator[str]:
    """For each formula that differs from Python's answer, its first wrong cell."""
    for check in checks:
        rows = zip(read(check.address), check.expected, strict=True)
        pairs = (pair for shown, expected in rows for pair in zip(shown, expected, strict=True))
        if wrong := next((pair for pair in pairs if not _same(*pair)), None):
            yield Message("{call} shows {shown}, not {due}", call=check.formula, shown=wrong[0], due=wrong[1])


def _same(shown: Cell, expected: Cell) -> bool:
    if isinstance(expected, float):
        return isinstance(shown, int | float) and math.isclose(shown, expected, rel_tol=_TOLERANCE)
    return expected == ("" if shown is None else shown)
