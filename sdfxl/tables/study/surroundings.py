"""What stands around a component table, and would change its results if it were read."""

from collections.abc import Iterator

from sdfxl.errors import InputError, Origin
from sdfxl.messages import Message
from sdfxl.tables.cells import Range
from sdfxl.tables.components.captions import Caption, refuse_stray_units, units_stated
from sdfxl.tables.components.headers import read_header
from sdfxl.tables.components.reader import read_frame
from sdfxl.tables.findings import Finding, Findings
from sdfxl.tables.numbers import is_quantity
from sdfxl.tables.study.extents import Placed
from sdfxl.tables.study.scan import Scan
from sdfxl.tables.study.settings import Settings

_TITLE_ROWS = 6
_MOST_ROWS = 2000
_WEIGHTY = frozenset({"MTTR", "Repair rate", "Count", "Needed", "Use", "Test every", "Spares", "CCF beta"})


def check_units_around(table: Placed, components: Range, scan: Scan, settings: Settings) -> None:
    """The titles above a table, and a setting Time unit, are not in its range."""
    top, left, _, right = table.area
    captions: list[Caption] = []
    for row in scan.loose.keys() & range(top - _TITLE_ROWS, top):
        cells = [cell for column, cell in table.sheet.rows[row].items() if left - 1 <= column <= right]
        captions.append((Origin(table.sheet.label, (row, left)).place(0), cells))
    if setting := settings.given.get("Time unit"):
        captions.append((setting.place, [setting.name, setting.cell]))
    if any(units_stated(cells) for _, cells in captions):
        try:
            frame = read_frame(components, Findings(), has_logic=True)
        except InputError:
            return  # it is named when the table is read
        refuse_stray_units(frame, sorted(captions, key=str))


def columns_apart(scan: Scan) -> Iterator[Finding]:
    """Headers such as MTTR or Quantity, over numbers that no table holds."""
    sheet = scan.sheet
    for row in sorted(scan.loose)[:_MOST_ROWS]:
        for column, text in scan.loose[row].items():
            is_typed = is_quantity(sheet.cell(row + 1, column)) and (row + 1, column) not in sheet.results
            if is_typed and read_header(" ".join(text.split())).column in _WEIGHTY:
                place = Origin(sheet.label, (row, column)).place(0, 0)
                yield Finding(
                    place,
                    Message("the column '{header}' is not in a component table, and is ignored", header=text),
                )
