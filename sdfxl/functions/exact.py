"""Exact answers with every dependency, the chain behind them, and the methods side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sdfxl.functions.arguments import system_of, time_of, times_of
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.functions.samples import PUMPS_LOGIC, STANDBY_PUMPS

if TYPE_CHECKING:
    from sdfxl.engines.comparison import Answer, Comparison

_CATEGORY = "Exact system"
_MODEL = (STANDBY_PUMPS, PUMPS_LOGIC)
_MOST_STATES_IN_A_MATRIX = 512


@worksheet_function(_CATEGORY, example=(*_MODEL, 1000))
def SYSTEM_AVAIL(components: Any, logic: Any = None, t: Any = None) -> Result:
    """Exact probability that the system is up at time t, with standby, shared spares and crews.

    Units that depend on each other need constant rates, unless they are cold standby without repair;
    independent units may have any law. Where no exact method fits, the refusal names the cell in the
    way. With tests or replacements, the long run is the mean over their common cycle.
    """
    from sdfxl.engines.exact.measures import availability

    system = system_of(components, logic)
    times = times_of(t, system.unit, long_run=True)
    return times.shaped(availability(system, times.flat)[0])


@worksheet_function(_CATEGORY, example=_MODEL)
def SYSTEM_UNAVAIL(components: Any, logic: Any = None, t: Any = None) -> Result:
    """Exact probability that the system is down at time t, with standby, shared spares and crews.

    It is computed directly, so that a tiny value keeps all its digits. See `SYSTEM_AVAIL`.
    """
    from sdfxl.engines.exact.measures import availability

    system = system_of(components, logic)
    times = times_of(t, system.unit, long_run=True)
    return times.shaped(availability(system, times.flat)[1])


@worksheet_function(_CATEGORY, example=(*_MODEL, 1000))
def SYSTEM_MEAN_AVAIL(components: Any, logic: Any, t: Any) -> Result:
    """Exact mean availability from time 0 to t, with standby, shared spares and crews.

    At t = 0 it is the availability then; a blank t gives the long run.
    """
    from sdfxl.engines.exact.measures import mean_availability

    system = system_of(components, logic)
    times = times_of(t, system.unit, long_run=True)
    return times.shaped(mean_availability(system, times.flat)[0])


@worksheet_function(_CATEGORY, example=(*_MODEL, 1000))
def SYSTEM_RELIABILITY(components: Any, logic: Any, t: Any) -> Result:
    """Exact probability of no system failure from time 0 to t. Units are repaired while the system works.

    A hidden failure or a switch-over that brings the system down is a failure; a down time of zero
    length is not. A system that is down at time 0 has failed. Repaired units in redundancy need
    constant rates; a unit alone in series may have any law.
    """
    from sdfxl.engines.exact.measures import reliability

    system = system_of(components, logic)
    times = times_of(t, system.unit, long_run=True)
    return times.shaped(reliability(system, times.flat)[0])


@worksheet_function(_CATEGORY, example=_MODEL)
def SYSTEM_MTTF(components: Any, logic: Any = None) -> Result:
    """Exact mean time to the first system failure. Units are repaired while the system works.

    It is the integral of `SYSTEM_RELIABILITY`, and infinite if the system may never fail.
    """
    from sdfxl.engines.exact.measures import mttf

    return float(mttf(system_of(components, logic)))


@worksheet_function(_CATEGORY, example=_MODEL)
def SYSTEM_SUMMARY(components: Any, logic: Any = None) -> Result:
    """Exact long-run availability, unavailability, failure frequency, mean up time and mean down time.

    A switch-over that brings the system down counts as a failure. When the frequency is 0, as with
    no repair, the state that lasts has an infinite mean time and the other has 0.
    """
    from sdfxl.engines.exact.measures import summary

    measures = ("Availability", "Unavailability", "Frequency", "MUT", "MDT")
    return [
        ["Measure", "Value"],
        *map(list, zip(measures, summary(system_of(components, logic)), strict=True)),
    ]


@worksheet_function(_CATEGORY, example=_MODEL)
def MARKOV_MATRIX(components: Any, logic: Any = None) -> Result:
    """The Markov chain generated from a component table, with named states, for the MARKOV_ functions.

    Up to 512 states it is a square matrix of rates from row to column, with minus the row's sum on
    the diagonal; beyond, a table `From | To | Rate`. The first state is the one at time 0.
    Interchangeable units are counted, as in `1 of A/B failed`. Laws without a constant rate, tests
    and probabilities are refused, since rates cannot carry them.
    """
    from sdfxl.engines.exact.export import named_chain

    chain = named_chain(system_of(components, logic)).chain
    names = chain.states
    if len(names) > _MOST_STATES_IN_A_MATRIX:
        rates = chain.rates.tocoo()
        moves = zip(rates.row.tolist(), rates.col.tolist(), rates.data.tolist(), strict=True)
        return [
            ["From", "To", "Rate"],
            *([names[source], names[target], rate] for source, target, rate in moves),
        ]
    rows = chain.rates.toarray().tolist()
    for state, row in enumerate(rows):
        row[state] -= sum(row)
    return [["", *names], *([name, *row] for name, row in zip(names, rows, strict=True))]


@worksheet_function(_CATEGORY, example=_MODEL)
def MARKOV_STATES(components: Any, logic: Any = None) -> Result:
    """The states of MARKOV_MATRIX, with weight 1 where the system is up, for the MARKOV_ functions."""
    from sdfxl.engines.exact.export import named_chain

    chain, up = named_chain(system_of(components, logic))
    return [["State", "Weight"], *map(list, zip(chain.states, up.tolist(), strict=True))]


@worksheet_function(_CATEGORY, example=(*_MODEL, 1000))
def SYSTEM_COMPARE(components: Any, logic: Any, t: Any) -> Result:
    """Availability, mean availability and reliability by block diagram, fault tree, Markov model and
    simulation, each with what it assumes of this system.

    `Low` and `High` are the simulation's 95 % interval, from 10,000 histories. A method that cannot
    answer gives its reason in `Assumptions`. That cell starts with `WARNING` when two methods that
    assume the same differ by more than rounding and chance explain. The table is always 13 by 6.
    """
    from sdfxl.engines.comparison import compare

    system = system_of(components, logic)
    comparison = compare(system, time_of(t, system.unit, long_run=True))
    rows = [["Method", "Measure", "Value", "Low", "High", "Assumptions"]]
    for answer in comparison.answers:
        numbers: list[Any] = [
            "" if each is None else each for each in (answer.value, answer.low, answer.high)
        ]
        rows.append([answer.method.value, answer.measure.value, *numbers, _remarks(answer, comparison)])
    return rows


def _remarks(answer: Answer, comparison: Comparison) -> str:
    if answer.refusal:
        return f"No answer: {answer.refusal}"
    sampled = "None; sampling error only" if answer.low is not None else "None; exact"
    assumed = "; ".join(assumption.value for assumption in answer.assumptions) or sampled
    rivals = [
        each.method.value
        for pair in comparison.disagreements
        if answer in pair
        for each in pair
        if each != answer
    ]
    return (
        f"WARNING: should agree with {' and '.join(rivals)}, and does not. {assumed}" if rivals else assumed
    )
