"""The delay-time model: a new unit first degrades at a constant rate, and its life starts only then."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # loads scipy.special when it is first used

from sdfxl.engines.component.convolution import Distribution, density_of_sum, edges_of_sum, finest_for
from sdfxl.engines.component.duration import Duration, landmarks_of
from sdfxl.engines.component.piecewise import Piecewise
from sdfxl.laws import Exponential, Fixed, Floats


@dataclass(frozen=True, kw_only=True)
class Degrading(Duration):
    wait: Exponential
    """The time until it degrades."""

    @property
    def atom(self) -> tuple[float, float]:
        return 0.0, 0.0

    @property
    def end(self) -> float:
        return math.inf

    @property
    def renewed_by_tests(self) -> bool:
        return True

    def _own_log_sf(self, t: Floats) -> Floats:
        if isinstance(self.law, Fixed):
            return self.wait.log_sf(np.maximum(t - self.law.value, 0.0))
        if isinstance(self.law, Exponential):
            ended = _both_over(self.wait.rate * t, self.law.rate * t)
            slow, _, lead = self._stages(t, self.law.rate)
            return np.where(ended < 0.5, np.log1p(-ended), np.log1p(slow * lead) - slow * t)
        ended = self._density.integral(t)[0]
        lasting = self.law.sf(t) + self._density(t)[0] / self.wait.rate
        return np.where(ended < 0.5, np.log1p(-ended), np.log(lasting))

    def _own_hazard(self, t: Floats) -> Floats:
        if isinstance(self.law, Fixed):
            return np.where(t < self.law.value, 0.0, self.wait.rate)
        if isinstance(self.law, Exponential):
            slow, fast, lead = self._stages(t, self.law.rate)
            return slow * fast * lead / (1 + slow * lead)
        density = self._density(t)[0]
        return np.where(density > 0, density / np.exp(self._own_log_sf(t)), 0.0)

    @property
    def is_tabulated(self) -> bool:
        return not isinstance(self.law, Fixed | Exponential)

    def _stages(self, t: Floats, rate: float) -> tuple[float, float, Floats]:
        slow, fast = sorted((self.wait.rate, rate))
        return slow, fast, -np.expm1((slow - fast) * t) / (fast - slow) if fast > slow else t

    @cached_property
    def _density(self) -> Piecewise:
        wait, life = Duration(self.wait), Duration(self.law)
        finest = 1e-9 * finest_for(wait, life)
        edges = edges_of_sum(wait, life, 0.0, math.inf)
        return density_of_sum(Distribution.of(wait, finest), Distribution.of(life, finest), edges, finest)

    def _own_quantile(self, p: float) -> float:
        return float(self.law.quantile(p) + self.wait.quantile(p))

    def _own_landmarks(self) -> Floats:
        return np.union1d(landmarks_of(self.law), landmarks_of(self.law)[-1] + landmarks_of(self.wait))

    def _own_mean(self) -> float:
        return self.law.mean + self.wait.mean


def _both_over(first: Floats, second: Floats) -> Floats:
    """That two exponential stages are both over, given each rate * time."""
    first, second = np.minimum(first, 1e300), np.minimum(second, 1e300)
    slow, gap = np.minimum(first, second), np.abs(first - second)
    shortfall = -np.expm1(-gap) - scipy.special.gammainc(2, gap) / np.maximum(gap, 1e-300)  # 1 - exprel(-gap)
    return scipy.special.gammainc(2, slow) + slow * np.exp(-slow) * shortfall
