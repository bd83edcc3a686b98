"""A measure of a system, and a target for it."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Measure
from sdfxl.laws import Floats
from sdfxl.limits import check_time
from sdfxl.messages import Message
from sdfxl.model import System

ROUNDING = 1e-9
"""A value this close to its target meets it: two units of 0.9 in parallel meet 0.99."""


class Score(NamedTuple):
    value: float
    shortfall: float = math.nan
    """One minus the value, computed directly, if it is a probability."""

    @property
    def merit(self) -> float:
        """Rises with the value, and tells apart values near 0 and near 1 alike."""
        if math.isnan(self.shortfall):
            return _log(self.value)
        return _log(self.value) - _log(self.shortfall)

    @property
    def message(self) -> Message:
        if 0 < self.shortfall < 1e-9:
            return Message("1 - {shortfall:.3g}", shortfall=self.shortfall)
        return Message("{value:.12g}" if self.shortfall < 1e-3 else "{value:.6g}", value=self.value)


def _log(value: float) -> float:
    return math.log(min(max(value, 1e-320), 1e308))


def score_of(system: System, measure: Measure, t: float) -> Score:
    check_time()
    if measure is Measure.MTTF:
        return Score(float(MARKOV.value(system, measure)[0]))
    good, bad = curve_of(system, measure, np.array([t]))
    return Score(float(good[0]), float(bad[0]))


def curve_of(system: System, measure: Measure, times: Floats) -> Floats:
    """Two rows: the measure at each time, and its complement."""
    estimates = MARKOV.estimates(system, measure, times)
    return np.array([estimates[measure].value, estimates[measure.complement].value])


@dataclass(frozen=True)
class Goal:
    measure: Measure
    target: float
    t: float = math.inf

    @property
    def threshold(self) -> Score:
        if self.measure is Measure.MTTF:
            return Score(self.target)
        return Score(self.target, float(1 - Decimal(repr(self.target))))

    def score(self, system: System) -> Score:
        return score_of(system, self.measure, self.t)

    def margin(self, score: Score) -> float:
        """Positive when the target is passed."""
        return score.merit - self.threshold.merit

    def is_met(self, score: Score) -> bool:
        return self.margin(score) >= -ROUNDING

    @property
    def message(self) -> Message:
        return Message("{name} {target:.15g}", name=Message(self.measure.lower()), target=self.target)
