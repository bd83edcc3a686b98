"""The laws of a row (life, repair, dormant life, turnaround), each from all the columns that give it."""

import math
from typing import NamedTuple

from sdfxl.errors import InputError
from sdfxl.laws import Exponential, Fixed, Gamma, Law, Weibull
from sdfxl.messages import Message
from sdfxl.tables.components.entries import Entry, agree
from sdfxl.tables.law_text import simplest, usage


class LawColumns(NamedTuple):
    law: str
    mean: str
    rates: tuple[str, ...] = ()
    scale: str = ""
    shape: str = ""

    def sizes(self, entry: Entry) -> list[str]:
        """The filled columns that each give the law's size, the most telling first."""
        return [column for column in (self.scale, *self.rates, self.mean) if column in entry.values]


LIFE = LawColumns("Law", "MTTF", ("Rate", "FIT"), "Scale", "Shape")
REPAIR = LawColumns("Repair law", "MTTR", ("Repair rate",), "Repair scale", "Repair shape")
DORMANT_LIFE = LawColumns("Law off", "MTTF off", ("Rate off", "FIT off"))
TURNAROUND = LawColumns("TAT law", "TAT")
SWITCH = LawColumns("", "Switch time")


def read_duration(entry: Entry, columns: LawColumns) -> tuple[Law | None, str]:
    """The law, and the column that best shows it. Every other column must agree with it."""
    values, sizes = entry.values, columns.sizes(entry)
    typed, shape = values.get(columns.law), values.get(columns.shape)
    if isinstance(typed, Law):
        law, given = typed, columns.law
    elif not sizes:
        _refuse_incomplete(entry, columns)
        return None, columns.law
    else:
        given = sizes.pop(0)
        try:
            law = _from_columns(entry, columns, given)
        except InputError as error:
            raise InputError(error.cause, error.place or entry.place(given)) from None
    for column in sizes if shape is None else (*sizes, columns.shape):
        if not agree(values[column], expected := _implied(law, column, columns, values[column])):
            raise InputError(
                "is {value}, but the column '{header}' makes it {implied}; make them agree to 0.1 %, or "
                "clear one",
                entry.place(column),
                value=_shown(values[column]),
                header=entry.header(given),
                implied=_shown(expected),
            )
    return law, columns.law if typed else columns.shape if shape not in (None, 1) else given


def _shown(value: float | Law) -> str:
    return value.text if isinstance(value, Law) else Message("{value:.6g}", value=value)


def _refuse_incomplete(entry: Entry, columns: LawColumns) -> None:
    if columns.shape in entry.values:
        raise InputError(
            "a shape alone is not a law; give {scale}, {rate} or {mean} too",
            entry.place(columns.shape),
            scale=columns.scale,
            rate=columns.rates[0],
            mean=columns.mean,
        )
    if family := entry.values.get(columns.law):
        raise InputError(
            "{family} has no parameters; fill {mean}, or write {usage}",
            entry.place(columns.law),
            family=family,
            mean=columns.mean,
            usage=usage(family),
        )


def _from_columns(entry: Entry, columns: LawColumns, given: str) -> Law:
    value, shape, family = entry.values[given], entry.values.get(columns.shape), entry.values.get(columns.law)
    if isinstance(value, Law):
        if family not in (None, value.family):
            raise InputError(
                "is not of the family in '{header}'; clear one of them", header=entry.header(columns.law)
            )
        return value
    family = family or ("EXP" if shape is None and given != columns.scale else "WEIBULL")
    time = _inverse(value) if given in columns.rates else value
    if math.isinf(time):
        return Exponential(0.0)
    if time == 0 or (family == "FIXED" and given == columns.mean):
        return Fixed(time)
    if family == "EXP":
        return Exponential(value if given in columns.rates else 1 / value)
    if family not in ("WEIBULL", "GAMMA"):
        raise InputError(
            "other columns cannot give the parameters of {family}; write {usage}",
            entry.place(columns.law),
            family=family,
            usage=usage(family),
        )
    if shape is None:
        raise InputError(
            "a {family} law needs a shape; fill {shape}, or write {usage}",
            family=family,
            shape=columns.shape or columns.law,
            usage=usage(family),
        )
    if family == "GAMMA":
        return simplest(Gamma(shape, time / shape if given == columns.mean else time))
    return simplest(Weibull.with_mean(time, shape) if given == columns.mean else Weibull(time, shape))


def _inverse(value: float) -> float:
    return 1 / value if value else math.inf


def _implied(law: Law, column: str, columns: LawColumns, typed: float | Law) -> float | Law:
    """What a column would hold if it described this law."""
    if isinstance(typed, Law):
        return law
    if column == columns.shape:
        if isinstance(law, Exponential):
            return 1.0 if law.rate else typed
        return law.shape if isinstance(law, Weibull | Gamma) else law
    scale = law.scale if isinstance(law, Weibull | Gamma) and column != columns.mean else law.mean
    return _inverse(scale) if column in columns.rates else scale
