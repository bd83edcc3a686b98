"""What can be asked of a system, and the form of the answer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from sdfxl.laws import Floats
from sdfxl.messages import Message

Number = TypeVar("Number")


class Measure(StrEnum):
    """In the order of a report's summary."""

    MEAN_AVAILABILITY = "Mean availability"
    MEAN_UNAVAILABILITY = "Mean unavailability"
    AVAILABILITY = "Availability"
    UNAVAILABILITY = "Unavailability"
    LONG_RUN_AVAILABILITY = "Long-run availability"
    LONG_RUN_UNAVAILABILITY = "Long-run unavailability"
    RELIABILITY = "Reliability"
    UNRELIABILITY = "Unreliability"
    MTTF = "MTTF"
    MUT = "MUT"
    MDT = "MDT"
    FREQUENCY = "Frequency"
    FAILURES = "Failures"
    DOWNTIME = "Downtime"
    PRODUCTION_AVAILABILITY = "Production availability"
    PRODUCTION_UNAVAILABILITY = "Production unavailability"
    LOSS_OF_LOAD = "Loss of load probability"
    SHORTFALL = "Shortfall"

    @property
    def message(self) -> Message:
        return Message(self.value)

    @property
    def complement(self) -> Measure:
        """Of a probability."""
        return COMPLEMENTS.get(self) or self.good_side

    @property
    def good_side(self) -> Measure:
        """Availability for unavailability, and so on; any other measure is its own."""
        return next((good for good, bad in COMPLEMENTS.items() if bad is self), self)

    @property
    def ends_at_first_failure(self) -> bool:
        return self.good_side in (Measure.RELIABILITY, Measure.MTTF)


COMPLEMENTS = {
    Measure.MEAN_AVAILABILITY: Measure.MEAN_UNAVAILABILITY,
    Measure.AVAILABILITY: Measure.UNAVAILABILITY,
    Measure.LONG_RUN_AVAILABILITY: Measure.LONG_RUN_UNAVAILABILITY,
    Measure.RELIABILITY: Measure.UNRELIABILITY,
    Measure.PRODUCTION_AVAILABILITY: Measure.PRODUCTION_UNAVAILABILITY,
}
"""Each probability of success, and that of failure, which is computed directly and never as one minus it."""

BATCHED = {*COMPLEMENTS, Measure.MTTF} - {Measure.PRODUCTION_AVAILABILITY}
"""The measures of which many variants of a block diagram are solved together."""

LONG_RUN = np.array([np.inf])


class Estimate(NamedTuple, Generic[Number]):
    """A value with a 95 % interval if it is sampled, or else with bounds, which equal it if it is exact."""

    value: Number
    low: Number
    high: Number


Estimates = Mapping[Measure, Estimate[Floats]]
"""Measures that come from one piece of work. Each has a value a time, or one alone if it needs no time."""


def exactly(values: Mapping[Measure, Floats | float]) -> Estimates:
    return {measure: Estimate(*[np.atleast_1d(value)] * 3) for measure, value in values.items()}


def both_sides(measure: Measure, sides: Sequence[Floats] | Floats) -> Estimates:
    """From the exact probabilities of success and of failure."""
    return exactly({measure: sides[0], measure.complement: sides[1]})


def steady_state(summary: Sequence[float]) -> Estimates:
    """From availability, unavailability, frequency, MUT and MDT."""
    lasting = Measure.LONG_RUN_AVAILABILITY
    measures = (lasting, lasting.complement, Measure.FREQUENCY, Measure.MUT, Measure.MDT)
    return exactly(dict(zip(measures, summary, strict=True)))
