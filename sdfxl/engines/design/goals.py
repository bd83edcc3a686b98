"""A measure of a system, and a target for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import BATCHED, COMPLEMENTS, Measure
from sdfxl.engines.analysis.method import Method
from sdfxl.limits import check_time
from sdfxl.messages import Message
from sdfxl.model import System, expanded

ROUNDING = 1e-9
"""A value this close to its target meets it: two units of 0.9 in parallel meet 0.99."""

_LESS_IS_BETTER = {
    *COMPLEMENTS.values(),
    Measure.FREQUENCY,
    Measure.MDT,
    Measure.LOSS_OF_LOAD,
    Measure.SHORTFALL,
}


class Score(NamedTuple):
    value: float
    complement: float = math.nan
    """One minus the value, computed directly, if it is a probability that has one."""
    doubt: float = 0.0
    """The bound on its error, relative to the smaller side."""

    @property
    def log_odds(self) -> float:
        """Rises with the value, and tells apart values near 0 and near 1 alike."""
        return _log(self.value) - (0.0 if math.isnan(self.complement) else _log(self.complement))

    @property
    def message(self) -> Message:
        if 0 < self.complement < 1e-9:
            return Message("1 - {complement:.3g}", complement=self.complement)
        if self.complement < 1e-3:
            decimals = 12 if self.doubt < 1e-9 else 4 - math.floor(math.log10(self.complement))
            return Message("{value:.12g}", value=round(self.value, decimals))
        return Message("{value:.6g}", value=self.value)


def _log(value: float) -> float:
    return math.log(min(max(value, 1e-320), 1e308))


@dataclass
class Objective:
    measure: Measure
    t: float = math.inf
    method: Method = MARKOV
    name: str = ""
    """What the user calls it, if that is not the measure's name."""
    _last: System | None = field(default=None, init=False)
    """Kept so that the next system finds the chains that they have in common."""

    def score(self, system: System) -> Score:
        check_time()
        estimates = self.method.estimates(system, self.measure, np.array([self.t]))
        self._last = system
        sides = [self.measure, *([self.measure.complement] if self.measure.good_side in COMPLEMENTS else [])]
        found = [[float(each[0]) for each in estimates[side]] for side in sides]
        value, low, high = min(found)
        doubt = (high - low) / 2 / max(value, 1e-300) if low < high else 0.0
        return Score(*(value for value, *_ in found))._replace(doubt=doubt)

    def swept_together(self, systems: Sequence[System]) -> list[float]:
        """The values of variants of a block diagram, in one pass of their BDD; empty for other systems."""
        from sdfxl.engines.boolean.batch import route, solve_each

        good = self.measure.good_side
        if self.method is not MARKOV or good not in BATCHED:
            return []
        rows = {id(row): row for each in systems for row in expanded(MARKOV.accept(each)).components}.values()
        stays_failed = systems[0].logic.is_monotone and not any(row.is_restored for row in rows)
        if any(row.is_dependent for row in rows) or (good.ends_at_first_failure and not stays_failed):
            return []
        sides = solve_each(systems, *route(good, self.t)).reshape(len(systems), -1)
        return sides[:, int(self.measure is not good)].tolist()


@dataclass(frozen=True)
class Goal:
    objective: Objective
    target: float

    @property
    def merit(self) -> float:
        """That which a score needs."""
        has_complement = self.objective.measure.good_side in COMPLEMENTS
        complement = float(1 - Decimal(repr(self.target))) if has_complement else math.nan
        return self.merit_of(Score(self.target, complement))

    def merit_of(self, score: Score) -> float:
        """Rises as the score gets better."""
        return -score.log_odds if self.objective.measure in _LESS_IS_BETTER else score.log_odds

    def margin(self, score: Score) -> float:
        """Positive when the target is passed, even by the worst value that the score's bounds allow."""
        return self.merit_of(score) - self.merit - 2 * min(score.doubt, 1.0)

    def is_met(self, score: Score) -> bool:
        return self.margin(score) >= -ROUNDING

    def is_in_doubt(self, score: Score) -> bool:
        """The target lies within the score's bounds."""
        return not self.is_met(score) and self.margin(score) + 4 * score.doubt >= 0

    @property
    def message(self) -> Message:
        if self.objective.name:
            return Message("{name} {target:.7g}", name=self.objective.name, target=self.target)
        name = Message(self.objective.measure.lower())
        return Message("{name} {target:.15g}", name=name, target=self.target)
