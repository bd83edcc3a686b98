"""What every law of a non-negative duration offers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sdfxl.errors import InputError
from sdfxl.messages import Message

Floats = NDArray[np.float64]
_MAY_BE_ZERO = ("rate", "location", "value")


def _evaluate(formula: Callable[[Floats], Floats], values: ArrayLike) -> Floats:
    # Formulas pass through log(0) and overflow on the way to their limits.
    with np.errstate(all="ignore"):
        return np.asarray(formula(np.asarray(values, dtype=np.float64)), dtype=np.float64)


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


class Law(ABC):
    """A frozen dataclass whose fields are its parameters. Times may be 0 to infinity, in any shape.

    Both tails are computed directly, so `cdf` and `sf` each keep their relative accuracy.
    """

    family: ClassVar[str]
    kink_parameters: ClassVar[tuple[str, ...]] = ()
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __post_init__(self) -> None:
        for name in vars(self):
            self._require(name)

    def sf(self, t: ArrayLike) -> Floats:
        """Probability of lasting beyond t."""
        return _evaluate(self._sf, t)

    def cdf(self, t: ArrayLike) -> Floats:
        """Probability of having ended by t."""
        return _evaluate(self._cdf, t)

    def log_sf(self, t: ArrayLike) -> Floats:
        return _evaluate(self._log_sf, t)

    def log_sf_after(self, t: Floats, age: Floats) -> Floats:
        """Of lasting a further t, having lasted until `age`; NaN where no unit does."""
        with np.errstate(all="ignore"):
            before = self.log_sf(age)
            logs = np.minimum(self.log_sf(age + t) - before, 0.0)
            # Where that difference cancels, the hazard is integrated instead, away from any kink.
            room = np.min([np.abs(age - kink) for kink in (0.0, *self.kinks)], axis=0)
            short = (-logs <= -1e-3 * before) & (t < 0.1 * room) & (t > 0)
            nodes, weights = np.polynomial.legendre.leggauss(8)
            hazards = self.hazard(age[short, None] + t[short, None] * (nodes + 1) / 2)
            logs[short] = -t[short] * (hazards @ weights) / 2
        return np.where(np.isfinite(before), logs, np.nan)

    def pdf(self, t: ArrayLike) -> Floats:
        return _evaluate(lambda times: np.exp(self._log_pdf(times)), t)

    def log_pdf(self, t: ArrayLike) -> Floats:
        return _evaluate(self._log_pdf, t)

    def hazard(self, t: ArrayLike) -> Floats:
        """Rate of ending at t, having lasted until then; infinite past the longest possible duration."""
        return _evaluate(self._hazard, t)

    def quantile(self, p: ArrayLike) -> Floats:
        """The time at which `cdf` reaches p."""
        return _evaluate(self._quantile, p)

    def inverse_sf(self, q: ArrayLike) -> Floats:
        """The time at which `sf` falls to q."""
        return _evaluate(self._inverse_sf, q)

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @property
    def kinks(self) -> tuple[float, ...]:
        """Positive times at which `sf` is not smooth."""
        return tuple(time for name in self.kink_parameters if (time := getattr(self, name)))

    def scaled(self, factor: float) -> Self:
        """The law of `factor` times this duration. By default every parameter but a shape is a time."""
        times = {name: value * factor for name, value in self.parameters.items() if name != "shape"}
        return replace(self, **times)

    @property
    def parameters(self) -> dict[str, float]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def text(self) -> str:
        """Law text that reads back as this law, to the last digit."""
        return self.text_in(None)

    def text_in(self, unit: str | None) -> str:
        """Law text whose times and rates name their unit."""
        parts = []
        for name, value in self.parameters.items():
            suffix = "" if unit is None or name == "shape" else f" /{unit}" if name == "rate" else f" {unit}"
            parts.append(f"{name}={number_text(value)}{suffix}")
        return f"{self.family}({'; '.join(parts)})"

    def _require(self, name: str) -> None:
        value, zero = getattr(self, name), name in _MAY_BE_ZERO
        if not (math.isfinite(value) and (value > 0 or (zero and value == 0))):
            bound = Message("0 or more" if zero else "above 0")
            what = Message("the {name} of {family}", name=name, family=self.family)
            raise InputError(
                "{what} must be a finite number {bound}, not {x:g}", what=what, bound=bound, x=value
            )

    def _sf(self, t: Floats) -> Floats:
        return np.exp(self._log_sf(t))

    def _cdf(self, t: Floats) -> Floats:
        return 0.0 - np.expm1(self._log_sf(t))

    def _hazard(self, t: Floats) -> Floats:
        log_sf = self._log_sf(t)
        return np.where(log_sf > -np.inf, np.exp(self._log_pdf(t) - log_sf), np.inf)

    @abstractmethod
    def _log_sf(self, t: Floats) -> Floats: ...

    @abstractmethod
    def _log_pdf(self, t: Floats) -> Floats: ...

    def _quantile(self, p: Floats) -> Floats:
        return self._at_log_sf(np.log1p(-p))

    def _inverse_sf(self, q: Floats) -> Floats:
        return self._at_log_sf(np.log(q))

    def _at_log_sf(self, log_sf: Floats) -> Floats:
        """The inverse of `_log_sf`. A family gives either this, or both of the two above."""
        raise NotImplementedError
