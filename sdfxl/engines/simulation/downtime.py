"""Attribution of the system's downtime to rows and causes. The shares add up to 1."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sdfxl.engines.simulation import events
from sdfxl.engines.simulation.cache import cache_of
from sdfxl.engines.simulation.measures import AN_INSTANT, job_for, result_of, tally_of
from sdfxl.engines.simulation.parts import is_bypass, owners_of, part_of
from sdfxl.engines.simulation.rewards import DOWN
from sdfxl.messages import Message
from sdfxl.model import System, expanded


class DowntimeShare(NamedTuple):
    """Fractions of the system's downtime: a row's whole share, then its part for each cause."""

    name: str
    row: int | None
    """Its index in the user's table; None for a common cause, and for time with no row down."""
    share: float
    repair: float
    spare: float
    crew: float
    hidden: float
    other: float


def downtime_shares(system: System, times: ArrayLike, runs: int, seed: int) -> list[DowntimeShare]:
    """Up to the last of the times, largest first; empty if no history had downtime.

    The same histories then serve `simulate` at these times, at no further cost.
    """
    system = expanded(system)
    job = job_for(system, np.ravel(times) if np.any(times) else np.array([AN_INSTANT]), runs, seed)
    cache, question = cache_of(system), ("causes", runs, seed)
    if (shares := cache.find(question, job.times, same_end=True)) is None:
        job = replace(job, rewards=True, causes=True)
        tally = tally_of(system, job, runs)
        result_of(system, job, tally)
        shares = _shares(system, tally.tables(job))
        cache.keep(question, job.times, shares, len(shares))
    return list(shares)


def _shares(system: System, tables: dict[str, np.ndarray]) -> list[DowntimeShare]:
    if (downtime := tables["reward_sums"]["total"][DOWN]) == 0:
        return []
    causes = tables["cause_sums"]["downtime"].reshape(-1, events.CAUSES) / downtime
    bypasses = np.array([is_bypass(row) for row in system.components])
    causes[bypasses, events.OTHER], causes[bypasses, events.IN_REPAIR] = causes[bypasses].sum(axis=1), 0.0
    shares = []
    for owner, rows in owners_of(system).items():
        part, own = part_of(system, owner), causes[rows].sum(axis=0).tolist()
        shares.append(DowntimeShare(part.name, None if part.is_common else part.row, sum(own), *own))
    # Through NOT or XOR, working rows can keep the system down.
    if (rest := float(1 - causes.sum())) > 1e-9:
        shares.append(DowntimeShare(Message("The logic alone"), None, rest, 0.0, 0.0, 0.0, 0.0, rest))
    return sorted(shares, key=lambda each: -each.share)
