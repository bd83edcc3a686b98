"""A demand: one value, or the equally likely values of a load curve."""

from sdfxl.errors import InputError
from sdfxl.model.flow import Demand
from sdfxl.tables.cells import Range, is_blank
from sdfxl.tables.numbers import read_flow


def read_demand(cells: Range) -> Demand | None:
    """None if every cell is blank."""
    values, first = [], ""
    for r, row in enumerate(cells):
        for c, cell in enumerate(row):
            try:
                value, label = (0.0, "") if is_blank(cell) or cell == 0 else read_flow(cell)
                values += [] if is_blank(cell) else [value]
                if label and label != (first := first or label):
                    raise InputError(
                        "is in {unit}, and others in {other}; give all in one unit", unit=label, other=first
                    )
            except InputError as error:
                is_curve = len(cells) * cells.width > 1
                error.place = cells.origin.place(r, c) if is_curve else cells.origin.label
                raise
    if values and not any(values):
        raise InputError("is 0 throughout; give a demand above 0", cells.origin.label)
    return Demand(values) if values else None
