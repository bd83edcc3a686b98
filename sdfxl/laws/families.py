"""The families of law text."""

import math
from dataclasses import dataclass, replace
from functools import cache
from types import ModuleType
from typing import Self

import numpy as np

from sdfxl.errors import InputError
from sdfxl.laws.base import Floats, Law, number_text

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def _special() -> ModuleType:
    from scipy import special  # a quarter of a second that exponential and Weibull users never wait for

    return special


@cache
def _gauss_rule() -> tuple[Floats, Floats]:
    return _special().roots_sh_legendre(8)


def _exp(value: float) -> float:
    return math.exp(value) if value < 709.78 else math.inf


def _normal_hazard(z: Floats) -> Floats:
    return math.sqrt(2 / math.pi) / _special().erfcx(z / math.sqrt(2))


@dataclass(frozen=True)
class Exponential(Law):
    """Constant rate. A rate of 0 never ends."""

    rate: float
    family = "EXP"

    @property
    def mean(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    def scaled(self, factor: float) -> Self:
        return replace(self, rate=self.rate / factor)

    def _log_sf(self, t: Floats) -> Floats:
        return -self.rate * t if self.rate else np.zeros_like(t)

    def _log_pdf(self, t: Floats) -> Floats:
        return np.log(self.rate) + self._log_sf(t)

    def _hazard(self, t: Floats) -> Floats:
        return np.full_like(t, self.rate)

    def _at_log_sf(self, log_sf: Floats) -> Floats:
        return np.where(log_sf < 0, -log_sf / self.rate, 0.0)


@dataclass(frozen=True)
class Weibull(Law):
    """sf(t) = exp(-((t - location) / scale) ** shape) after `location`, and 1 before."""

    scale: float
    shape: float
    location: float = 0.0
    family = "WEIBULL"
    kink_parameters = ("location",)

    @classmethod
    def with_mean(cls, mean: float, shape: float, location: float = 0.0) -> Self:
        if not mean > location:
            raise InputError("the mean of WEIBULL must be above {low:g}, not {x:g}", low=location, x=mean)
        return cls((mean - location) / cls(1.0, shape).mean, shape, location)

    @property
    def mean(self) -> float:
        if self.shape > 0.006:
            return self.location + self.scale * math.gamma(1 + 1 / self.shape)
        return self.location + _exp(math.log(self.scale) + math.lgamma(1 + 1 / max(self.shape, 1e-9)))

    @property
    def parameters(self) -> dict[str, float]:
        return {name: value for name, value in super().parameters.items() if value}

    def _reduced(self, t: Floats) -> Floats:
        return np.maximum(t - self.location, 0.0) / self.scale

    def _log_sf(self, t: Floats) -> Floats:
        return -(self._reduced(t) ** self.shape)

    def _hazard(self, t: Floats) -> Floats:
        rate = self.shape / self.scale * self._reduced(t) ** (self.shape - 1)
        return np.where(t < self.location, 0.0, rate)

    def _log_pdf(self, t: Floats) -> Floats:
        power = (self.shape - 1) * np.log(self._reduced(t)) if self.shape != 1 else 0.0
        log_sf = self._log_sf(t)
        inside = (t >= self.location) & (log_sf > -np.inf)
        return np.where(inside, math.log(self.shape) - math.log(self.scale) + power + log_sf, -np.inf)

    def _at_log_sf(self, log_sf: Floats) -> Floats:
        return self.location + self.scale * (0.0 - log_sf) ** (1 / self.shape)


@dataclass(frozen=True)
class Normal(Law):
    """A normal law truncated at 0; `mu` and `sigma` are those before truncation."""

    mu: float
    sigma: float
    family = "NORMAL"

    def __post_init__(self) -> None:
        self._require("sigma")
        if not math.isfinite(self.mu / self.sigma) or self.mu < -30 * self.sigma:
            raise InputError("{law} gives no usable times; check its mean", law=self.text)

    @property
    def mean(self) -> float:
        with np.errstate(all="ignore"):
            return self.mu + self.sigma * float(_normal_hazard(np.asarray(-self.mu / self.sigma)))

    @property
    def _log_kept(self) -> float:
        return float(_special().log_ndtr(self.mu / self.sigma))

    @property
    def _near_zero(self) -> float:
        """Below this time, the difference of two normal tails would cancel."""
        return 0.5 * self.sigma / max(1.0, abs(self.mu / self.sigma))

    def _log_sf(self, t: Floats) -> Floats:
        log_sf = np.array(_special().log_ndtr((self.mu - t) / self.sigma) - self._log_kept)
        early = t < self._near_zero
        if early.any():
            nodes, weights = _gauss_rule()
            log_sf[early] = -t[early] * (self._hazard(np.multiply.outer(t[early], nodes)) @ weights)
        return log_sf

    def _log_pdf(self, t: Floats) -> Floats:
        z = (t - self.mu) / self.sigma
        return -0.5 * z * z - LOG_ROOT_TWO_PI - math.log(self.sigma) - self._log_kept

    def _hazard(self, t: Floats) -> Floats:
        return _normal_hazard((t - self.mu) / self.sigma) / self.sigma

    def _at_log_sf(self, log_sf: Floats) -> Floats:
        t = np.array(self.mu - self.sigma * _special().ndtri_exp(log_sf + self._log_kept))
        early = (t < self._near_zero) & (log_sf < 0)
        if early.any():
            guess = -log_sf[early] / self._hazard(np.zeros(1))
            for _ in range(6):
                guess += (self._log_sf(guess) - log_sf[early]) / self._hazard(guess)
            t[early] = guess
        return np.where(log_sf < 0, t, 0.0)


@dataclass(frozen=True)
class Lognormal(Law):
    """`mu` and `sigma` are the mean and standard deviation of the duration's logarithm."""

    mu: float
    sigma: float
    family = "LOGNORMAL"

    def __post_init__(self) -> None:
        self._require("sigma")
        if not abs(self.mu) < 700:
            raise InputError(
                "mu={mu:g} is out of range: in LOGNORMAL, mu is the mean of the logarithm; to give the mean "
                "time, write LOGNORMAL(mean=...; sd=...)",
                mu=self.mu,
            )

    @property
    def mean(self) -> float:
        return _exp(self.mu + self.sigma * self.sigma / 2)

    def scaled(self, factor: float) -> Self:
        return replace(self, mu=self.mu + math.log(factor))

    def text_in(self, unit: str | None) -> str:
        """A logarithm has no unit, so with one the law is given by its median."""
        median, sigma = number_text(math.exp(self.mu)), number_text(self.sigma)
        return f"LOGNORMAL(median={median} {unit}; sigma={sigma})" if unit else super().text_in(None)

    def _z(self, t: Floats) -> Floats:
        return (np.log(t) - self.mu) / self.sigma

    def _sf(self, t: Floats) -> Floats:
        return _special().ndtr(-self._z(t))

    def _cdf(self, t: Floats) -> Floats:
        return _special().ndtr(self._z(t))

    def _log_sf(self, t: Floats) -> Floats:
        return _special().log_ndtr(-self._z(t))

    def _log_pdf(self, t: Floats) -> Floats:
        log_pdf = -0.5 * self._z(t) ** 2 - LOG_ROOT_TWO_PI - math.log(self.sigma) - np.log(t)
        return np.where(t > 0, log_pdf, -np.inf)

    def _hazard(self, t: Floats) -> Floats:
        return np.where((t > 0) & (t < np.inf), _normal_hazard(self._z(t)) / (self.sigma * t), 0.0)

    def _quantile(self, p: Floats) -> Floats:
        return np.exp(self.mu + self.sigma * _special().ndtri(p))

    def _inverse_sf(self, q: Floats) -> Floats:
        return np.exp(self.mu - self.sigma * _special().ndtri(q))


@dataclass(frozen=True)
class Gamma(Law):
    shape: float
    scale: float
    family = "GAMMA"

    @property
    def mean(self) -> float:
        return self.shape * self.scale

    def _sf(self, t: Floats) -> Floats:
        return _special().gammaincc(self.shape, t / self.scale)

    def _cdf(self, t: Floats) -> Floats:
        return _special().gammainc(self.shape, t / self.scale)

    def _tail_hazard(self, t: Floats) -> Floats:
        """Legendre's continued fraction, for times at which `sf` underflows."""
        x = t / self.scale
        fraction = x + 121 - self.shape
        for k in range(60, 0, -1):
            fraction = x + 2 * k - 1 - self.shape - k * (k - self.shape) / fraction
        return np.where(t < np.inf, fraction / t, 1 / self.scale)

    def _log_sf(self, t: Floats) -> Floats:
        sf = self._sf(t)
        log_sf = np.array(np.log(sf))
        early, late = sf > 0.5, sf < 1e-290
        log_sf[early] = np.log1p(-self._cdf(t[early]))
        if late.any():
            log_sf[late] = self._log_pdf(t[late]) - np.log(self._tail_hazard(t[late]))
        return log_sf

    def _log_pdf(self, t: Floats) -> Floats:
        x = t / self.scale
        log_pdf = _special().xlogy(self.shape - 1, x) - x - _special().gammaln(self.shape)
        return np.where(x < np.inf, log_pdf - math.log(self.scale), -np.inf)

    def _hazard(self, t: Floats) -> Floats:
        hazard = np.array(super()._hazard(t))
        late = self._sf(t) < 1e-290
        if late.any():
            hazard[late] = self._tail_hazard(t[late])
        return hazard

    def _quantile(self, p: Floats) -> Floats:
        return self.scale * _special().gammaincinv(self.shape, p)

    def _inverse_sf(self, q: Floats) -> Floats:
        return self.scale * _special().gammainccinv(self.shape, q)


@dataclass(frozen=True)
class Uniform(Law):
    a: float
    b: float
    family = "UNIFORM"
    kink_parameters = ("a", "b")

    def __post_init__(self) -> None:
        if not 0 <= self.a < self.b < math.inf:
            raise InputError("{law} needs 0 <= a < b; for one value use FIXED", law=self.text)

    @property
    def mean(self) -> float:
        return (self.a + self.b) / 2

    def _sf(self, t: Floats) -> Floats:
        return np.clip((self.b - t) / (self.b - self.a), 0.0, 1.0)

    def _cdf(self, t: Floats) -> Floats:
        return np.clip((t - self.a) / (self.b - self.a), 0.0, 1.0)

    def _log_sf(self, t: Floats) -> Floats:
        return np.where(t < self.mean, np.log1p(-self._cdf(t)), np.log(self._sf(t)))

    def _log_pdf(self, t: Floats) -> Floats:
        return np.where((t >= self.a) & (t <= self.b), -math.log(self.b - self.a), -np.inf)

    def _quantile(self, p: Floats) -> Floats:
        return self.a + p * (self.b - self.a)

    def _inverse_sf(self, q: Floats) -> Floats:
        return self.b - q * (self.b - self.a)


@dataclass(frozen=True)
class Fixed(Law):
    """Always `value`. At that very time it has ended, and its density is infinite."""

    value: float
    family = "FIXED"
    kink_parameters = ("value",)

    @property
    def mean(self) -> float:
        return self.value

    def _log_sf(self, t: Floats) -> Floats:
        return np.where(t < self.value, 0.0, -np.inf)

    def _log_pdf(self, t: Floats) -> Floats:
        return np.where(t == self.value, np.inf, -np.inf)

    def _at_log_sf(self, log_sf: Floats) -> Floats:
        return np.full_like(log_sf, self.value)


@dataclass(frozen=True)
class Beta(Law):
    """The law of an uncertain probability, and never of a life."""

    a: float
    b: float
    family = "BETA"

    @property
    def mean(self) -> float:
        return self.a / (self.a + self.b)

    def scaled(self, factor: float) -> Self:
        raise InputError("BETA is the law of a probability, and takes no unit; remove it")

    def _cdf(self, t: Floats) -> Floats:
        return _special().betainc(self.a, self.b, np.minimum(t, 1.0))

    def _log_sf(self, t: Floats) -> Floats:
        return np.log(_special().betaincc(self.a, self.b, np.minimum(t, 1.0)))

    def _log_pdf(self, t: Floats) -> Floats:
        logs = _special().xlogy(self.a - 1, t) + _special().xlog1py(self.b - 1, -t)
        return np.where(t <= 1, logs - _special().betaln(self.a, self.b), -np.inf)

    def _quantile(self, p: Floats) -> Floats:
        return _special().betaincinv(self.a, self.b, p)

    def _inverse_sf(self, q: Floats) -> Floats:
        return _special().betainccinv(self.a, self.b, q)
