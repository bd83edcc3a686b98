"""Open-PSA's random deviates, to and from the columns Error factor, Uncertainty and Data group."""

import math
from statistics import NormalDist
from typing import Any, NamedTuple

from sdfxl.errors import InputError
from sdfxl.laws import Beta, Exponential, Gamma, Law, Lognormal, Normal, Uniform
from sdfxl.model import Component, System
from sdfxl.tables.cells import Cell, name_key
from sdfxl.tables.law_text import Z_95
from sdfxl.tables.open_psa.markup import XmlNames, definition, number, reference

LEAST_DRAW = 1e-300
_LAWS: dict[str, Any] = {f"{law.family.lower()}-deviate": law for law in (Uniform, Normal, Gamma, Beta)}


class Deviate(NamedTuple):
    mean: float
    law: Law
    name: str = ""
    """Of the parameter through which events share its draw."""


def read_deviate(tag: str, numbers: list[float], mean: float) -> Deviate | None:
    """None if no law of the tables is the same, such as a normal law that is often negative."""
    try:
        if tag == "lognormal-deviate" and len(numbers) == 3:
            sigma = math.log(numbers[1]) / NormalDist().inv_cdf(numbers[2])
            numbers = [math.log(mean) - sigma**2 / 2, sigma]
        law: Law = {**_LAWS, "lognormal-deviate": Lognormal}[tag](*numbers)
    except (KeyError, InputError, ValueError, ArithmeticError):
        return None
    return Deviate(mean, law) if math.isclose(law.mean, mean, rel_tol=5e-4) else None


def uncertainty_cells(row: Component) -> dict[str, Cell]:
    law = row.uncertainty
    factor = float(f"{math.exp(Z_95 * law.sigma):.13g}") if isinstance(law, Lognormal) else None
    return {
        "Error factor": factor,
        "Uncertainty": law.text if law and not factor else None,
        "Data group": row.data_group or None,
    }


class DeviateWriter:
    """One parameter for each draw that several events share, and a factor on it for each of them."""

    def __init__(self, typed: System, names: XmlNames) -> None:
        self._typed, self._names = typed, names
        self._shared: dict[tuple[str, str], tuple[str, float]] = {}
        self._shapes: dict[str, str] = {}
        self.parameters: list[str] = []
        self.lost: dict[str, None] = {}
        """The rows whose uncertainty, or whose tie to their group, could not be written."""

    def expression(self, index: int, row: Component, value: float) -> str:
        """The rate or probability of the row at that index of the expanded system."""
        typed = self._typed.components[row.part.row if row.part else index]
        law = typed.uncertainty
        if (typed.error_factor or 1) > 1 and value:
            sigma = math.log(typed.error_factor or 1) / Z_95
            law = Lognormal(math.log(value) - sigma**2 / 2, sigma)
        faulty = {column for column, _ in typed.faults} & {"Error factor", "Uncertainty"}
        if faulty or (law and not _markup(law)):
            self.lost[typed.name] = None
        if law is None or not value or not (deviate := _markup(law)):
            return number(value)
        cause = "" if typed.common_cause is None else self._typed.common_causes[typed.common_cause].name
        mean = law.mu if isinstance(law, Normal) else law.mean  # that of Open-PSA is not truncated
        own = typed.name if typed.count > 1 or row.part else ""
        if group := typed.data_group or (cause and f"CCF {cause}") or own:
            shape = " ".join(f"{each:.6g}" for each in law.quantile([0.05, 0.5, 0.95]) / mean)
            if self._shapes.setdefault(name_key(group), shape) != shape:
                self.lost[typed.name] = None
            if (key := (name_key(group), shape)) not in self._shared:
                self._shared[key] = self._names.new(group), mean
                self.parameters.append(definition("parameter", self._shared[key][0], deviate, group))
            deviate, mean = reference("parameter", self._shared[key][0]), self._shared[key][1]
        if not math.isclose(mean, value, rel_tol=1e-13):
            deviate = f"<mul>{number(value / mean)}{deviate}</mul>"
        # SCRAM refuses a deviate that may leave its range, where the tables cut the draw.
        if (isinstance(law, Normal) and law.mu < 7 * law.sigma) or (isinstance(law, Uniform) and not law.a):
            deviate = f"<max>{deviate}{number(LEAST_DRAW)}</max>"
        may_pass_1 = row.life is None and law.inverse_sf(1e-10) * value / law.mean > 1
        return f"<min>{deviate}{number(1)}</min>" if may_pass_1 else deviate


def _markup(law: Law) -> str:
    law = Gamma(1.0, law.mean) if isinstance(law, Exponential) else law
    tag, numbers = f"{law.family.lower()}-deviate", [*law.parameters.values()]
    if isinstance(law, Lognormal):
        numbers = [law.mean, math.exp(Z_95 * law.sigma), 0.95]
    elif tag not in _LAWS:
        return ""
    return f"<{tag}>{''.join(number(float(f'{each:.15g}')) for each in numbers)}</{tag}>"
