"""A demand: one value, or the equally likely values of a load curve."""

import re

from sdfxl.errors import InputError
from sdfxl.model.flow import Demand
from sdfxl.model.system import System
from sdfxl.tables.cells import Range, is_blank, word_key
from sdfxl.tables.layout import BRACKETED
from sdfxl.tables.numbers import read_flow
from sdfxl.tables.vocabulary import spelt

_PER = re.compile(r"/| p[ae]r ", re.IGNORECASE)


def read_demand(cells: Range, system: System, header: str = "") -> Demand | None:
    """None if every cell is blank. Its unit, in its cells or its `header`, must be that of Capacity."""
    values, first = [], _unit_in(header)
    for r, row in enumerate(cells):
        for c, cell in enumerate(row):
            try:
                value, label = (0.0, "") if is_blank(cell) or cell == 0 else read_flow(cell)
                values += [] if is_blank(cell) else [value]
                if label and _key(label) != _key(first := first or label):
                    raise InputError(
                        "is in {unit}, and others in {other}; give all in one unit", unit=label, other=first
                    )
            except InputError as error:
                is_curve = len(cells) * cells.width > 1
                error.place = cells.origin.place(r, c) if is_curve else cells.origin.label
                raise
    if values and not any(values):
        raise InputError("is 0 throughout; give a demand above 0", cells.origin.label)
    sources = (row.source.columns for row in system.components if row.source and first)
    for unit in {_unit_in(columns["Capacity"][1]) for columns in sources if "Capacity" in columns}:
        if values and unit and _key(unit) != _key(first):
            raise InputError(
                "is in {unit}, and Capacity in {other}; units are not converted, so give both in one",
                cells.origin.label,
                unit=first,
                other=unit,
            )
    return Demand(values) if values else None


def _unit_in(header: str) -> str:
    """As in `Capacity (MW)` or `Débit m3/h`. A remark such as `(each)` is none."""
    texts = [*(match[1] or match[2] or "" for match in BRACKETED.finditer(header)), *header.split()[1:]]
    units = (text for text in texts if "/" in text.strip("/") or word_key(text) in spelt("flow units"))
    return "%" if "%" in header else next(units, "").strip()


def _key(unit: str) -> str:
    """The same for `m³/h` and `m3 per hour`."""
    names = spelt("units") | spelt("flow units")
    return "/".join(names.get(key, key) for key in map(word_key, _PER.split(unit)))
