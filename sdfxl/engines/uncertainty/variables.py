"""The uncertain quantities of a table: each is one standard normal variable, which some rows follow."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from sdfxl.engines.exact.groups import connected
from sdfxl.errors import InputError
from sdfxl.laws import Floats, Law
from sdfxl.model import Component, System, remembered

Z95 = float(ndtri(0.95))
_AGREEMENT = 1e-3 * (1 + 1e-9)


class Variables(NamedTuple):
    names: list[str]
    rows: np.ndarray
    """The typed rows that vary."""
    variable: np.ndarray
    """Which variable each of them follows."""
    sigmas: Floats
    """Of the logarithm of each one's factor; 0 for those in `laws`."""
    laws: dict[Law, list[int]]
    """By position in `rows`."""

    def factors(self, normals: Floats) -> Floats:
        """(cases, rows): each row's draw over its mean, from the (cases, variables) normal values."""
        normals = normals[:, self.variable]
        factors = np.exp(self.sigmas * (normals - self.sigmas / 2))
        for law, positions in self.laws.items():
            own = normals[:, positions]
            draws, is_low = np.empty_like(own), own < 0
            draws[is_low] = law.quantile(ndtr(own[is_low]))
            draws[~is_low] = law.inverse_sf(ndtr(-own[~is_low]))
            factors[:, positions] = draws / law.mean
        return factors


def varies_in_rate(row: Component) -> bool:
    """Else its draw multiplies its probability."""
    return bool(row.constant_rate or row.detected_rate or row.dormant_rate) or not row.probability


@remembered
def variables_of(system: System) -> Variables:
    """Rows of one Data group, or of one common-cause group, follow one variable."""
    typed = system.components
    data = {index: _checked(row) for index, row in enumerate(typed) if row.error_factor or row.uncertainty}
    if not data:
        raise InputError(
            "no row is uncertain; fill the column Error factor (3 is usual) or Uncertainty",
            typed[0].place("Error factor"),
        )
    of_cause: dict[int, int] = {}
    for index in data:
        cause = typed[index].common_cause
        if cause is not None and data[of_cause.setdefault(cause, index)] != data[index]:
            raise InputError(
                "differs from that of {other}, whose common-cause group shares one draw; give it on one row "
                "only, or the same on all",
                typed[index].place("Uncertainty" if typed[index].uncertainty else "Error factor"),
                other=typed[of_cause[cause]].name,
            )
    for index, row in enumerate(typed):
        if row.common_cause in of_cause:
            data[index] = data[of_cause[row.common_cause]]
    rows = sorted(data)
    groups = connected([_ties(typed[index], index) for index in rows])
    variable, laws = np.empty(len(rows), dtype=np.intp), dict[Law, list[int]]()
    for number, members in enumerate(groups):
        variable[members] = number
    for position, index in enumerate(rows):
        if isinstance(law := data[index], Law):
            laws.setdefault(law, []).append(position)
    sigmas = np.array([0.0 if isinstance(each := data[index], Law) else each for index in rows])
    names = [_name(system, [typed[rows[position]] for position in members]) for members in groups]
    return Variables(names, np.array(rows), variable, sigmas, laws)


def _ties(row: Component, index: int) -> list[object]:
    cause = [] if row.common_cause is None else [("cause", row.common_cause)]
    return [index, *cause, *([row.data_group.casefold()] if row.data_group else [])]


def _name(system: System, rows: Sequence[Component]) -> str:
    if named := next((row.data_group for row in rows if row.data_group), ""):
        return named
    cause = rows[0].common_cause
    return rows[0].name if len(rows) == 1 or cause is None else system.common_causes[cause].name


def _checked(row: Component) -> Law | float:
    """The row's law, or the standard deviation of its logarithm."""
    place = row.place("Uncertainty" if row.uncertainty else "Error factor")
    if row.life is not None and row.constant_rate is None:
        raise InputError("goes with a constant rate or a fixed probability; clear it on this row", place)
    if row.uncertainty is None:
        assert row.error_factor
        if row.error_factor < 1:
            raise InputError(
                "is the 95th percentile over the median, so 1 or more, not {value:g}; "
                "give a factor such as 3",
                place,
                value=row.error_factor,
            )
        return math.log(row.error_factor) / Z95
    if row.error_factor:
        raise InputError("Error factor and Uncertainty both give the law; clear one", place)
    rate = row.constant_rate or 0.0
    rates = [rate or row.detected_rate, rate + row.detected_rate]
    cells = rates if varies_in_rate(row) else [row.probability]
    if not any(math.isclose(row.uncertainty.mean, cell, rel_tol=_AGREEMENT) for cell in cells if cell):
        raise InputError(
            "the mean of this law is {mean:.6g}, but the row's failure rate or probability is {cell:.6g}; "
            "give the law of that figure (not of an MTTF or a reliability), and make them agree to 0.1 %",
            place,
            mean=row.uncertainty.mean,
            cell=cells[0],
        )
    return row.uncertainty
