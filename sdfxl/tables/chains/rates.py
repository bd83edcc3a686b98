"""From cells that hold rates to a chain: units, signs and the diagonal."""

from collections.abc import Callable, Sequence

import numpy as np

from sdfxl.engines.markov.graph import Indices, Mask, rate_matrix, sums_by
from sdfxl.errors import InputError, located
from sdfxl.laws import Floats
from sdfxl.messages import Message
from sdfxl.model.chain import Chain
from sdfxl.tables.cells import Cell
from sdfxl.tables.numbers import read_rate
from sdfxl.tables.units import Unit, common_unit, convert

_DIAGONAL_TOLERANCE = 1e-6


Entry = tuple[int, int, Cell]
"""The source and target of a transition, and its cell, which is not blank."""


def chain_from(
    states: Sequence[str], entries: Sequence[Entry], place: Callable[[int], str], unit: Unit | None = None
) -> Chain:
    """`place` is that of an entry, by its index, and `unit` is the one that their header names."""
    values, unit_name = _rates([cell for _, _, cell in entries], place, unit)
    sources, targets = (np.array([entry[end] for entry in entries], dtype=np.int64) for end in (0, 1))
    moves = sources != targets
    for index in np.flatnonzero(moves & (values != 0) & ((values < 1e-100) | (values > 1e50)))[:1]:
        value = values[index]
        fault = Message("a rate cannot be negative" if value < 0 else "give one from 1E-100 to 1E+50")
        rate = Message("the rate from '{a}' to '{b}'", a=states[sources[index]], b=states[targets[index]])
        raise InputError("{rate} is {value:g}: {fault}", place(index), rate=rate, value=value, fault=fault)
    exits = sums_by(sources[moves], values[moves], len(states))
    diagonal = np.flatnonzero(~moves & (values != 0))
    for index in diagonal[~_close(-values[diagonal], exits[sources[diagonal]])][:1]:
        cause = Message(
            "the diagonal of '{state}' (its rate to itself) is {value:.10g}, but must be blank, 0, or minus "
            "the sum of its row, {wanted:.10g}; ",
            state=states[sources[index]],
            value=values[index],
            wanted=0.0 - exits[sources[index]],
        )
        raise InputError(cause + _diagonal_hint(sources, targets, values, len(states)), place(index))
    return Chain(tuple(states), rate_matrix(sources, targets, values, len(states)), unit_name)


def _close(one: Floats, other: Floats | float, tolerance: float = _DIAGONAL_TOLERANCE) -> Mask:
    return np.isclose(one, other, rtol=tolerance, atol=0.0)


def _diagonal_hint(sources: Indices, targets: Indices, values: Floats, size: int) -> str:
    moves = sources != targets
    diagonal = sums_by(sources[~moves], values[~moves], size)
    sums = [sums_by(side, values, size) for side in (sources, targets)]
    if values.min() >= 0 and any(_close(each, 1.0, 1e-2).all() for each in sums):
        return Message(
            "the cells add up to 1, so they look like probabilities for one step: give rates per unit of time"
        )
    if _close(-diagonal, sums_by(targets[moves], values[moves], size), 1e-3).all():
        return Message("the columns add up to 0, so the matrix looks transposed: rates go from row to column")
    return Message("check the rates of that row, or leave the diagonal blank")


def _rates(cells: list[Cell], place: Callable[[int], str], header: Unit | None) -> tuple[Floats, str | None]:
    quantities = []
    for index, cell in enumerate(cells):
        try:
            quantities.append(rate := read_rate(cell))
            if rate.unit and not rate.unit.is_rate:
                raise InputError("'{cell}' is a time, not a rate; give one over the mean time", cell=cell)
        except InputError as error:
            raise InputError(error.cause, place(index)) from None
    units = [quantity.unit or header for quantity in quantities]
    named = {unit.name for unit in (*units, header) if unit}
    values, target = np.array([quantity.value for quantity in quantities]), common_unit(named)
    for index, unit in enumerate(units if target else ()):
        if unit and target and (unit.name != target or unit.factor != 1):
            with located(place(index)):
                values[index] = convert(float(values[index]), unit, target)
        elif not unit and named != {"hours"} and values[index]:
            raise InputError(
                "names no unit, while other rates name theirs ({names}); add its unit",
                place(index),
                names=", ".join(sorted(named)),
            )
    return values, target
