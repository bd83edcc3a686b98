"""The families that can be fitted, each in two coordinates that keep its likelihood well shaped.

`size` is the logarithm of a typical life, so a change of time unit only shifts it. `spread` grows with
the scatter of lives, and is about the logarithm of their coefficient of variation.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from sdfxl.laws.base import Floats, Law
from sdfxl.laws.families import LOG_ROOT_TWO_PI, Exponential, Gamma, Lognormal, Normal, Weibull
from sdfxl.messages import Message

B10_FRACTION = 0.1
_LOG_B10_HAZARD = math.log(-math.log1p(-B10_FRACTION))


class Ages(NamedTuple):
    values: Floats
    logs: Floats


class Quantity(NamedTuple):
    """An estimate is `value(level(size, spread), log of the time unit)`, and rises with the level."""

    level: Callable[[float, float], float]
    value: Callable[[float, float], float]


def _time(level: float, log_unit: float) -> float:
    return float(np.exp(level + log_unit))


def _number(level: float, log_unit: float) -> float:
    return float(np.exp(level))


class Family(ABC):
    name: str
    spreads: tuple[float, float]
    """The range searched."""
    too_wide = Message("the failures are too scattered, or do not grow more likely with age")

    @property
    def parameter_count(self) -> int:
        return 1 if self.spreads[0] == self.spreads[1] else 2

    @abstractmethod
    def law(self, size: float, spread: float) -> Law: ...

    @abstractmethod
    def quantities(self) -> dict[str, Quantity]:
        """The parameters by their names in law text, then Mean and B10."""

    def log_sf(self, ages: Ages, size: float, spread: float) -> Floats:
        return self.law(size, spread).log_sf(ages.values)

    def log_hazard(self, log_age: float, size: float, spread: float) -> float:
        """The logarithm of the cumulative hazard at one age. The size may be infinite."""
        logs = np.array([log_age - size])
        return float(np.log(-self.log_sf(Ages(np.exp(logs), logs), 0.0, spread))[0])

    @abstractmethod
    def log_density(self, ages: Ages, size: float, spread: float) -> Floats:
        """Of the logarithm of the life."""


class _WeibullFamily(Family):
    name = "weibull"
    spreads = (-18.0, 5.0)

    def law(self, size: float, spread: float) -> Law:
        return Weibull(math.exp(size), math.exp(-spread))

    def quantities(self) -> dict[str, Quantity]:
        return {
            "scale": Quantity(lambda size, spread: size, _time),
            "shape": Quantity(lambda size, spread: -spread, _number),
            "Mean": Quantity(lambda size, spread: size + math.lgamma(1 + math.exp(spread)), _time),
            "B10": Quantity(lambda size, spread: size + _LOG_B10_HAZARD * math.exp(spread), _time),
        }

    def log_sf(self, ages: Ages, size: float, spread: float) -> Floats:
        return -np.exp((ages.logs - size) * math.exp(-spread))

    def log_density(self, ages: Ages, size: float, spread: float) -> Floats:
        z = (ages.logs - size) * math.exp(-spread)
        return z - np.exp(z) - spread


class _ExponentialFamily(_WeibullFamily):
    name = "exponential"
    spreads = (0.0, 0.0)

    def law(self, size: float, spread: float) -> Law:
        return Exponential(math.exp(-size))

    def quantities(self) -> dict[str, Quantity]:
        weibull = super().quantities()
        rate = Quantity(lambda size, spread: -size, lambda level, log_unit: _time(level, -log_unit))
        return {"rate": rate, "Mean": weibull["Mean"], "B10": weibull["B10"]}


class _LognormalFamily(Family):
    name = "lognormal"
    spreads = (-18.0, 5.0)

    def law(self, size: float, spread: float) -> Law:
        return Lognormal(size, math.exp(spread))

    def quantities(self) -> dict[str, Quantity]:
        z = float(special.ndtri(B10_FRACTION))
        return {
            "mu": Quantity(lambda size, spread: size, lambda level, log_unit: level + log_unit),
            "sigma": Quantity(lambda size, spread: spread, _number),
            "Mean": Quantity(lambda size, spread: size + math.exp(2 * spread) / 2, _time),
            "B10": Quantity(lambda size, spread: size + z * math.exp(spread), _time),
        }

    def log_sf(self, ages: Ages, size: float, spread: float) -> Floats:
        return special.log_ndtr((size - ages.logs) * math.exp(-spread))

    def log_density(self, ages: Ages, size: float, spread: float) -> Floats:
        z = (ages.logs - size) * math.exp(-spread)
        return -0.5 * z * z - (spread + LOG_ROOT_TWO_PI)


class _GammaFamily(Family):
    """`size` is the logarithm of the mean."""

    name = "gamma"
    spreads = (-12.0, 2.8)

    def law(self, size: float, spread: float) -> Law:
        return Gamma(math.exp(-2 * spread), math.exp(size + 2 * spread))

    def quantities(self) -> dict[str, Quantity]:
        return {
            "shape": Quantity(lambda size, spread: -2 * spread, _number),
            "scale": Quantity(lambda size, spread: size + 2 * spread, _time),
            "Mean": Quantity(lambda size, spread: size, _time),
            "B10": Quantity(lambda size, spread: size + _log_b10(self.law(0.0, spread)), _time),
        }

    def log_density(self, ages: Ages, size: float, spread: float) -> Floats:
        shape, excess = math.exp(-2 * spread), ages.logs - size
        if shape < 100:
            constant = shape * math.log(shape) - shape - math.lgamma(shape)
        else:  # Stirling's series, where those terms would cancel
            series = (1 / 12 - (1 / 360 - 1 / 1260 / shape**2) / shape**2) / shape
            constant = -spread - LOG_ROOT_TWO_PI - series
        return shape * (excess - np.expm1(excess)) + constant


class _NormalFamily(Family):
    """Truncated at 0, as law text is. `size` is the logarithm of the mean after truncation."""

    name = "normal"
    spreads = (-18.0, math.asinh(29.9))
    too_wide = Message(
        "the lives are at least as scattered as an exponential law's, which no normal law cut at 0 can be"
    )

    def law(self, size: float, spread: float) -> Normal:
        standard = Normal(-math.sinh(spread), 1.0)
        return standard.scaled(math.exp(size) / standard.mean)

    def quantities(self) -> dict[str, Quantity]:
        return {
            "mu": Quantity(
                lambda size, spread: math.asinh(self.law(0.0, spread).mu * float(np.exp(size))),
                lambda level, log_unit: float(np.sinh(level) * np.exp(log_unit)),
            ),
            "sigma": Quantity(lambda size, spread: size + math.log(self.law(0.0, spread).sigma), _time),
            "Mean": Quantity(lambda size, spread: size, _time),
            "B10": Quantity(lambda size, spread: size + _log_b10(self.law(0.0, spread)), _time),
        }

    def log_density(self, ages: Ages, size: float, spread: float) -> Floats:
        return self.law(size, spread).log_pdf(ages.values) + ages.logs


def _log_b10(law: Law) -> float:
    return math.log(law.quantile(B10_FRACTION))


_ALL = _ExponentialFamily(), _WeibullFamily(), _LognormalFamily(), _NormalFamily(), _GammaFamily()
FAMILIES: dict[str, Family] = {family.name: family for family in _ALL}
