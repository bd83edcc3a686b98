"""Markov chains that the user wrote."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sdfxl.errors import InputError, LimitError
from sdfxl.functions.arguments import single, time_of, times_of
from sdfxl.functions.cache import cached_by_content
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.messages import listed
from sdfxl.tables.cells import as_range
from sdfxl.tables.findings import Findings

if TYPE_CHECKING:
    from sdfxl.engines.markov.rewards import WeightedChain
    from sdfxl.engines.markov.solve import CTMC, Calendar
    from sdfxl.laws import Floats
    from sdfxl.model.chain import Chain

_CATEGORY = "Markov chain"
_MAX_CELLS = 20_000_000
_PAIR = [
    ["From", "To", "Rate"],
    ["Both", "One", 0.002],
    ["One", "Both", 0.1],
    ["One", "None", 0.001],
    ["None", "One", 0.1],
]
_PAIR_UP = "Both; One"


@cached_by_content
def chain_of(chain: Any) -> Chain:
    from sdfxl.tables.chains import read_chain

    return read_chain(as_range(chain, "chain"), Findings())


def _conditions(chain: Chain, initial: Any, period: Any, jumps: Any) -> tuple[Floats, list[Calendar]]:
    from sdfxl.engines.markov.solve import Calendar
    from sdfxl.tables.chains import read_initial, read_jumps

    start = read_initial(as_range(initial, "initial"), chain, may_be_skipped=period is not None)
    interval = 0.0 if single(period, "period") is None else time_of(period, chain.unit, name="period")
    matrix = read_jumps(as_range(jumps, "jumps"), chain, Findings())
    if matrix is None:
        if interval:
            raise InputError("is blank, but a period is given; give a table From | To, or no period", "jumps")
        return start, []
    if not 1e-50 <= interval <= 1e100:
        raise InputError("jumps are given, so give the time between inspections, above 0", "period")
    return start, [Calendar(interval, interval, matrix)]


def chain_findings(chain: Any, initial: Any, jumps: Any) -> Findings:
    """The record of a chain's cells, with warnings of what is legal but probably a slip."""
    from sdfxl.tables.chains import read_chain, read_initial, read_jumps

    findings, cells = Findings(), as_range(chain, "chain")
    model = read_chain(cells, findings)
    findings.close(cells)
    entries = model.rates.sum(axis=0) + read_initial(as_range(initial, "initial"), model)
    if (matrix := read_jumps(as_range(jumps, "jumps"), model, findings)) is not None:
        entries += matrix.sum(axis=0) - matrix.diagonal()
    if names := [name for name, entered in zip(model.states, entries, strict=True) if not entered]:
        findings.warn(
            cells.origin.label, "nothing leads to {names}; check the names and the rates", names=listed(names)
        )
    return findings


@cached_by_content
def process_of(chain: Any, initial: Any, period: Any, jumps: Any) -> CTMC:
    from sdfxl.engines.markov.solve import CTMC

    model = chain_of(chain)
    start, calendars = _conditions(model, initial, period, jumps)
    return CTMC(model.rates, start, None, calendars)


@cached_by_content
def weighted_chain_of(chain: Any, up: Any, initial: Any, period: Any, jumps: Any) -> WeightedChain:
    from sdfxl.engines.markov.rewards import WeightedChain
    from sdfxl.tables.chains import read_weights

    model = chain_of(chain)
    weights = read_weights(as_range(up, "up"), model)
    return WeightedChain(model, weights, *_conditions(model, initial, period, jumps))


@worksheet_function(_CATEGORY, example=(_PAIR, [[10], [100]]))
def MARKOV_PROB(
    chain: Any, t: Any = None, initial: Any = None, period: Any = None, jumps: Any = None
) -> Result:
    """Probability of each state of a Markov chain: the state names, then one row for each time.

    At a multiple of `period`, the value is the one just before the jumps. With jumps, the long run is
    the mean over one period.
    """
    model, process = chain_of(chain), process_of(chain, initial, period, jumps)
    times = times_of(t, model.unit, long_run=True)
    if len(times.flat) * len(model.states) > _MAX_CELLS:
        raise LimitError(
            "the result would have over {limit:,} cells; ask for fewer times", "t", limit=_MAX_CELLS
        )
    return [list(model.states), *process.at(times.flat).tolist()]


@worksheet_function(_CATEGORY, example=(_PAIR, _PAIR_UP, 100))
def MARKOV_AVAIL(
    chain: Any, up: Any, t: Any = None, initial: Any = None, period: Any = None, jumps: Any = None
) -> Result:
    """Probability that a Markov chain is in a working state at time t, or in the long run.

    Weights between 0 and 1 give the expected capacity. At a multiple of `period`, the value is the one
    just before the jumps. With jumps, the long run is the mean over one period.
    """
    model = weighted_chain_of(chain, up, initial, period, jumps)
    times = times_of(t, model.chain.unit, long_run=True)
    return times.shaped(model.availability(times.flat)[0])


@worksheet_function(_CATEGORY, example=(_PAIR, _PAIR_UP))
def MARKOV_UNAVAIL(
    chain: Any, up: Any, t: Any = None, initial: Any = None, period: Any = None, jumps: Any = None
) -> Result:
    """Probability that a Markov chain is in a failed state at time t, or in the long run.

    The complement of `MARKOV_AVAIL`, computed directly, so that 1E-40 keeps its digits.
    """
    model = weighted_chain_of(chain, up, initial, period, jumps)
    times = times_of(t, model.chain.unit, long_run=True)
    return times.shaped(model.availability(times.flat)[1])


@worksheet_function(_CATEGORY, example=(_PAIR, _PAIR_UP, 1000))
def MARKOV_MEAN_AVAIL(
    chain: Any, up: Any, t: Any = None, initial: Any = None, period: Any = None, jumps: Any = None
) -> Result:
    """Mean availability of a Markov chain from time 0 to t, or in the long run.

    At t = 0 it is the availability then. For a small mean unavailability (PFDavg) with all its digits,
    give the failed states as `up`.
    """
    model = weighted_chain_of(chain, up, initial, period, jumps)
    times = times_of(t, model.chain.unit, long_run=True)
    return times.shaped(model.mean_availability(times.flat)[0])


@worksheet_function(_CATEGORY, example=(_PAIR, _PAIR_UP, 1000))
def MARKOV_RELIABILITY(chain: Any, up: Any, t: Any, initial: Any = None) -> Result:
    """Probability that a Markov chain enters no failed state from time 0 to t.

    A state has failed when its weight is 0; any other weight counts as working. Repairs between working
    states count. A start in a failed state is a failure at time 0. A blank t gives the limit.
    """
    model = weighted_chain_of(chain, up, initial, None, None)
    times = times_of(t, model.chain.unit, long_run=True)
    return times.shaped(model.reliability(times.flat)[0])


@worksheet_function(_CATEGORY, example=(_PAIR, _PAIR_UP))
def MARKOV_MTTF(chain: Any, up: Any, initial: Any = None) -> Result:
    """Mean time until a Markov chain first enters a failed state.

    A state has failed when its weight is 0. The result is infinite if the chain may never fail, and 0 if
    it starts failed.
    """
    return weighted_chain_of(chain, up, initial, None, None).mttf


@worksheet_function(_CATEGORY, example=(_PAIR, _PAIR_UP))
def MARKOV_SUMMARY(chain: Any, up: Any) -> Result:
    """Long-run availability, unavailability, failure frequency, mean up time and mean down time of a chain.

    The chain starts in its first state, and each weight must be 1 or 0. When failures stop in the long
    run, the frequency is 0; MUT and MDT are then infinite, or 0 for a side on which the chain never ends.
    """
    summary = weighted_chain_of(chain, up, None, None, None).summary()
    return [["Measure", "Value"], *([measure, value] for measure, value in summary.items())]
