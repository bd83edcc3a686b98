"""The delay-time model: a new unit first degrades at a constant rate, and its life starts only then."""

import math
from functools import cached_property

import numpy as np

from sdfxl.engines.component.constant import two_stages
from sdfxl.engines.component.convolution import Distribution, density_of_sum, edges_of_sum, finest_for
from sdfxl.engines.component.duration import Duration, landmarks_of
from sdfxl.engines.component.piecewise import Piecewise
from sdfxl.laws import Exponential, Fixed, Floats, Law


class Degrading(Duration):
    def __init__(self, law: Law, side_rate: float, degradation_rate: float) -> None:
        super().__init__(law, side_rate)
        self._wait = Exponential(degradation_rate)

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
            return self._wait.log_sf(np.maximum(t - self.law.value, 0.0))
        if isinstance(self.law, Exponential):
            ended = two_stages(self._wait.rate * t, self.law.rate * t)[1]
            slow, _, lead = self._portfolio(t, self.law.rate)
            return np.where(ended < 0.5, np.log1p(-ended), np.log1p(slow * lead) - slow * t)
        ended = self._density.integral(t)[0]
        lasting = self.law.sf(t) + self._density(t)[0] / self._wait.rate
        return np.where(ended < 0.5, np.log1p(-ended), np.log(lasting))

    def _own_hazard(self, t: Floats) -> Floats:
        if isinstance(self.law, Fixed):
            return np.where(t < self.law.value, 0.0, self._wait.rate)
        if isinstance(self.law, Exponential):
            slow, fast, lead = self._portfolio(t, self.law.rate)
            return slow * fast * lead / (1 + slow * lead)
        density = self._density(t)[0]
        return np.where(density > 0, density / np.exp(self._own_log_sf(t)), 0.0)

    @property
    def is_tabulated(self) -> bool:
        return not isinstance(self.law, Fixed | Exponential)

    def _portfolio(self, t: Floats, rate: float) -> tuple[float, float, Floats]:
        slow, fast = sorted((self._wait.rate, rate))
        return slow, fast, -np.expm1((slow - fast) * t) / (fast - slow) if fast > slow else t

    @cached_property
    def _density(self) -> Piecewise:
        wait, life = Duration(self._wait), Duration(self.law)
        finest = 1e-9 * finest_for(wait, life)
        edges = edges_of_sum(wait, life, 0.0, math.inf)
        return density_of_sum(Distribution.of(wait, finest), Distribution.of(life, finest), edges, finest)

    def _own_quantile(self, p: float) -> float:
        return float(self.law.quantile(p) + self._wait.quantile(p))

    def _own_landmarks(self) -> Floats:
        return np.union1d(landmarks_of(self.law), landmarks_of(self.law)[-1] + landmarks_of(self._wait))

    def _own_mean(self) -> float:
        return self.law.mean + self._wait.mean
