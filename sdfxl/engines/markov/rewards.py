"""A Markov reward model: each state counts as up by a weight from 0 to 1."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sdfxl.engines.markov.solve import CTMC, Calendar
from sdfxl.errors import InputError
from sdfxl.laws import Floats
from sdfxl.model.chain import Chain


class WeightedChain:
    """Each curve is a pair, the measure and its complement, so that both keep their digits."""

    def __init__(
        self, chain: Chain, weights: Floats, start: Floats, calendars: Sequence[Calendar] = ()
    ) -> None:
        self.chain, self.weights = chain, weights
        self._levels, classes = np.unique(weights, return_inverse=True)
        self._ctmc = CTMC(chain.rates, start, classes, calendars)
        self._is_down = weights == 0

    def availability(self, times: ArrayLike) -> tuple[Floats, Floats]:
        return _weighed(self._ctmc.at(times), self._levels)

    def mean_availability(self, times: ArrayLike) -> tuple[Floats, Floats]:
        return _weighed(self._ctmc.mean(times), self._levels)

    def reliability(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """No state of weight 0 has been entered yet."""
        return _weighed(self._stopped.at(times), np.sign(self._levels))

    @cached_property
    def mttf(self) -> float:
        return self._ctmc.mean_time_to(self._is_down)

    def summary(self) -> dict[str, float]:
        """The long run of a chain with no jumps."""
        for state in np.flatnonzero((self.weights > 0) & (self.weights < 1))[:1]:
            raise InputError(
                "the state '{state}' has the weight {weight:g}, but frequency, MUT and MDT need each "
                "state to be up or down; give weights of 1 or 0",
                "up",
                state=self.chain.states[state],
                weight=self.weights[state],
            )
        up, down = (float(side[0]) for side in self.availability([math.inf]))
        frequency = float((self._ctmc.limit * self.weights) @ (self.chain.rates @ self._is_down))
        mut, mdt = (share / frequency if frequency else math.inf if share else 0.0 for share in (up, down))
        return {"Availability": up, "Unavailability": down, "Frequency": frequency, "MUT": mut, "MDT": mdt}

    @cached_property
    def _stopped(self) -> CTMC:
        return self._ctmc.stopped_at(self._is_down)


def _weighed(probabilities: Floats, levels: Floats) -> tuple[Floats, Floats]:
    return np.minimum(probabilities @ levels, 1.0), np.minimum(probabilities @ (1 - levels), 1.0)
