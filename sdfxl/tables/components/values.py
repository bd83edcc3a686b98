"""One cell of a component table, read by the kind of its column."""

import math
import re
from decimal import Decimal
from typing import Any, NamedTuple

from sdfxl.errors import InputError
from sdfxl.model.features import Kind
from sdfxl.tables.cells import Cell, cell_text, shown, word_key
from sdfxl.tables.components.columns import column_named
from sdfxl.tables.components.headers import Header
from sdfxl.tables.law_text import parse_law, read_family, read_uncertainty
from sdfxl.tables.numbers import (
    Quantity,
    check_bounds,
    is_quantity,
    read_flow,
    read_money,
    read_number,
    read_quantity,
    read_rate,
    read_time,
    read_whole,
    read_yes_or_no,
)
from sdfxl.tables.units import Unit
from sdfxl.tables.vocabulary import concept, spelt

_ESTIMATE = re.compile(r"^[~≈] ?| \(\d\)$|(?<=\d)\*+$")  # or the mark of a footnote
MAX_WHOLE = 1_000_000_000


class Flow(NamedTuple):
    value: float
    label: str


def read_cell(cell: Cell, header: Header) -> Any:
    spec = column_named(header.column)
    column, kind = spec.name, spec.kind
    if kind in (Kind.TIME, Kind.RATE) and type(cell) is float and 0 < cell < 1e308:
        return Quantity(24 * cell if "h:m" in header.text else cell)  # a spreadsheet stores 1:30 in days
    is_text = isinstance(cell, str)
    if spec.may_be_endless and (
        cell == math.inf or (is_text and (cell.strip() == "∞" or word_key(cell) in concept("endless")))
    ):
        return math.inf
    if is_text and kind is Kind.RATE and word_key(cell) in concept("negligible"):
        return Quantity(0.0)
    if is_text and column.endswith("every") and (period := spelt("periods").get(word_key(cell))):
        return Quantity(read_time(period, "hours"), Unit("hours"))
    if column == "Probability" and str(cell).upper() in ("TRUE", "VRAI", "FALSE", "FAUX"):  # a house event
        return float(read_yes_or_no(cell))
    if is_text and kind is not Kind.TEXT:
        cell = type(cell)(_ESTIMATE.sub("", cell)) or cell
    match kind:
        case Kind.TEXT if column == "Redundancy" and hasattr(cell, "year"):
            raise InputError("holds a date, as 2/3 becomes in a spreadsheet; type 'active 2/3' or '2oo3'")
        case Kind.TEXT:
            return shown(cell) if column == "Label" else cell_text(cell)
        case Kind.WHOLE:
            return read_whole(cell, 0 if spec.may_be_zero else 1, MAX_WHOLE)
        case Kind.MONEY:
            return read_money(cell)
        case Kind.NUMBER:
            return read_number(cell, 0.0, strict=column != "Length")
        case Kind.FLOW if "%" in str(cell):
            return Flow(read_flow(cell)[0], "%")
        case Kind.FLOW:
            flow, label = read_flow(cell)
            return Flow(flow / 100 if header.is_percent else flow, label)
        case Kind.LAW if column == "Uncertainty":
            return read_uncertainty(cell)
        case Kind.PROBABILITY:
            value = read_number(cell)
            if header.is_percent and not read_quantity(cell).is_fraction:
                value = float(Decimal(repr(value)) / 100)
            return check_bounds(value, 0.0, 1.0)
        case Kind.LAW:
            text = cell_text(cell)
            return parse_law(text) if "(" in text or is_quantity(text) else read_family(text)
        case Kind.DURATION if is_text and cell.lstrip()[0].isalpha():
            return parse_law(cell_text(cell))
    if header.unit and header.unit.name in ("minutes", "seconds") and ":" in str(cell) and is_quantity(cell):
        raise InputError(
            "'{cell}' could be hours and minutes, or minutes and seconds; type a plain number", cell=cell
        )
    quantity = _read_time_or_rate(cell, column, kind is Kind.RATE)
    check_bounds(quantity.value, 0.0, math.inf, strict=kind is not Kind.RATE and not spec.may_be_zero)
    return Quantity(100 * quantity.value) if header.is_percent and quantity.is_fraction else quantity


def _read_time_or_rate(cell: Cell, column: str, is_rate: bool) -> Quantity:
    if isinstance(cell, str) and cell.rstrip().endswith(")") and cell.lstrip()[0].isalpha():
        raise InputError(
            "{column} takes a number; put law text in the column Law or Repair law", column=column
        )
    quantity = read_rate(cell) if is_rate else read_quantity(cell)
    if (quantity.unit and quantity.unit.is_rate != is_rate) or (quantity.is_fraction and not is_rate):
        raise InputError(
            "'{cell}' does not fit: {column} is a rate, such as 5E-5 or 2 /year"
            if is_rate
            else "'{cell}' does not fit: {column} is a time, such as 500 or 3 days",
            cell=cell,
            column=column,
        )
    return quantity
