"""Observed lives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from sdfxl.laws.base import Floats


@dataclass(frozen=True, eq=False)
class LifeData:
    """Each row is `count` units, watched from the age `entry`, that failed between `time` and `until`.

    `until` equals `time` for a failure at a known age, and is infinite for units that still work.
    """

    time: Floats
    until: Floats
    count: Floats
    entry: Floats
    unit: str | None = None
    ages_are_known: bool = True
    """Otherwise the data are only failures over running times, which fix a constant rate and no more."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The user's header of each column that was read."""

    def beside_survivors(self, ages: Floats, counts: Floats, entries: Floats) -> LifeData:
        """With these units that still work, and without any row of no unit."""
        own, more = (self.time, self.until, self.count, self.entry), (ages, ages + np.inf, counts, entries)
        kept, added = self.count > 0, counts > 0
        time, until, count, entry = (np.append(a[kept], b[added]) for a, b in zip(own, more, strict=True))
        return LifeData(time, until, count, entry, self.unit)

    @property
    def units(self) -> int:
        return round(self.count.sum())

    @property
    def failures(self) -> int:
        return round(self.count[np.isfinite(self.until)].sum())
