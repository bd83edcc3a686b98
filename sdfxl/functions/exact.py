"""Exact answers with every dependency, the chain behind them, and the checks of a table and its answers."""

from typing import Any

from sdfxl.engines.analysis.comparison import ANY_METHOD, COMPARED, METHODS, Comparison, compare
from sdfxl.engines.analysis.markov import MARKOV
from sdfxl.engines.analysis.measures import Measure
from sdfxl.engines.analysis.method import Method
from sdfxl.engines.sil.rates import check_safe_failures
from sdfxl.errors import InputError
from sdfxl.functions.arguments import over_time, steady_state_table, system_of, time_of
from sdfxl.functions.registry import Result, worksheet_function
from sdfxl.functions.samples import PUMPS, PUMPS_LOGIC, STANDBY_PUMPS
from sdfxl.messages import Message, joined
from sdfxl.model import System
from sdfxl.tables.cells import as_range
from sdfxl.tables.findings import Findings
from sdfxl.tables.system import check_system, parse_system
from sdfxl.tables.understood import understood_table

_CATEGORY = "Exact system"
_MODEL = (STANDBY_PUMPS, PUMPS_LOGIC)
_MOST_STATES_IN_A_MATRIX = 512


@worksheet_function(_CATEGORY, example=(*_MODEL, 1000))
def SYSTEM_AVAIL(components: Any, logic: Any = None, t: Any = None) -> Result:
    """Exact probability that the system is up at time t, with standby, shared spares and crews.

    Units that depend on each other need constant rates, unless they are cold standby without repair;
    independent units may have any law. Where no exact method fits, the refusal names the cell in the
    way. With tests or replacements, the long run is the mean over their common cycle. A large model
    leaves out improbable states: `SYSTEM_COMPARE` gives the bounds.
    """
    return over_time(MARKOV, Measure.AVAILABILITY, system_of(components, logic), t)


@worksheet_function(_CATEGORY, example=_MODEL)
def SYSTEM_UNAVAIL(components: Any, logic: Any = None, t: Any = None) -> Result:
    """Exact probability that the system is down at time t, with standby, shared spares and crews.

    It is computed directly, so that a tiny value keeps all its digits. See `SYSTEM_AVAIL`.
    """
    return over_time(MARKOV, Measure.UNAVAILABILITY, system_of(components, logic), t)


@worksheet_function(_CATEGORY, example=(*_MODEL, 1000))
def SYSTEM_MEAN_AVAIL(components: Any, logic: Any, t: Any) -> Result:
    """Exact mean availability from time 0 to t, with standby, shared spares and crews.

    At t = 0 it is the availability then; a blank t gives the long run.
    """
    return over_time(MARKOV, Measure.MEAN_AVAILABILITY, system_of(components, logic), t)


@worksheet_function(_CATEGORY, example=(*_MODEL, 1000))
def SYSTEM_RELIABILITY(components: Any, logic: Any, t: Any) -> Result:
    """Exact probability of no system failure from time 0 to t. Units are repaired while the system works.

    A hidden failure or a switch-over that brings the system down is a failure; a down time of zero
    length is not. A system that is down at time 0 has failed. Repaired units in redundancy need
    constant rates; a unit alone in series may have any law.
    """
    return over_time(MARKOV, Measure.RELIABILITY, system_of(components, logic), t)


@worksheet_function(_CATEGORY, example=_MODEL)
def SYSTEM_MTTF(components: Any, logic: Any = None) -> Result:
    """Exact mean time to the first system failure. Units are repaired while the system works.

    It is the integral of `SYSTEM_RELIABILITY`, and infinite if the system may never fail.
    """
    return over_time(MARKOV, Measure.MTTF, system_of(components, logic))


@worksheet_function(_CATEGORY, example=_MODEL)
def SYSTEM_SUMMARY(components: Any, logic: Any = None) -> Result:
    """Exact long-run availability, unavailability, failure frequency, mean up time and mean down time.

    A switch-over that brings the system down counts as a failure. When the frequency is 0, as with
    no repair, the state that lasts has an infinite mean time and the other has 0.
    """
    return steady_state_table(MARKOV, system_of(components, logic))


@worksheet_function(_CATEGORY, example=_MODEL)
def MARKOV_MATRIX(components: Any, logic: Any = None) -> Result:
    """The Markov chain generated from a component table, with named states, for the MARKOV_ functions.

    Up to 512 states it is a square matrix of rates from row to column, with minus the row's sum on
    the diagonal; beyond, a table `From | To | Rate`. The first state is the one at time 0.
    Interchangeable units are counted, as in `1 of A/B failed`. Laws without a constant rate, tests
    and probabilities are refused, since rates cannot carry them.
    """
    from sdfxl.engines.exact.export import named_chain

    chain = named_chain(MARKOV.accept(system_of(components, logic))).chain
    names = chain.states
    if len(names) > _MOST_STATES_IN_A_MATRIX:
        rates = chain.rates.tocoo()
        moves = zip(rates.row.tolist(), rates.col.tolist(), rates.data.tolist(), strict=True)
        named = ([names[source], names[target], rate] for source, target, rate in moves)
        return [["From", "To", "Rate"], *named]
    rows = chain.rates.toarray().tolist()
    for state, row in enumerate(rows):
        row[state] -= sum(row)
    return [["", *names], *([name, *row] for name, row in zip(names, rows, strict=True))]


@worksheet_function(_CATEGORY, example=_MODEL)
def MARKOV_STATES(components: Any, logic: Any = None) -> Result:
    """The states of MARKOV_MATRIX, with weight 1 where the system is up, for the MARKOV_ functions."""
    from sdfxl.engines.exact.export import named_chain

    chain, up = named_chain(MARKOV.accept(system_of(components, logic)))
    return [["State", "Weight"], *map(list, zip(chain.states, up.tolist(), strict=True))]


@worksheet_function(_CATEGORY, example=(*_MODEL, 1000))
def SYSTEM_COMPARE(components: Any, logic: Any, t: Any) -> Result:
    """Availability, mean availability and reliability by block diagram, fault tree, Markov model and
    simulation, each with what it assumes of this system.

    `Low` and `High` are the simulation's 95 % interval, from 10,000 histories, and the Markov model's
    bounds if it leaves out improbable states. A method that cannot answer gives its reason in `Assumptions`.
    That cell starts with `WARNING` when two methods that assume the same differ by more than rounding and
    chance explain. The table is always 13 by 6.
    """
    system = system_of(components, logic)
    comparison = compare(system, time_of(t, system.unit, long_run=True))
    rows = (_compared(comparison, measure, method) for measure in COMPARED for method in METHODS)
    return [["Method", "Measure", "Value", "Low", "High", "Assumptions"], *rows]


def _compared(comparison: Comparison, measure: Measure, method: Method) -> list[Any]:
    names = [str(method.name), measure.value]
    if (figure := comparison.figures.get((measure, method))) is None:
        refusal = Message("No answer: {reason}", reason=comparison.refusals[measure, method])
        return [*names, "", "", "", refusal]
    exact = Message(
        "None; exact" if figure.low is None else "None; improbable states left out, within bounds"
    )
    remark = joined("; ", figure.assumptions) or (
        Message("None; sampling error only") if method.is_sampled else exact
    )
    pairs = [each.methods for each in comparison.disagreements if each.measure is measure]
    if rivals := [each.name for pair in pairs if method in pair for each in pair if each != method]:
        warning = "WARNING: should agree with {rivals}, and does not. {remark}"
        remark = Message(warning, rivals=joined(", ", rivals), remark=remark)
    numbers = ("" if each is None else each for each in (figure.value, figure.low, figure.high))
    return [*names, *numbers, remark]


def _warn_of_later_refusals(system: System, findings: Findings) -> None:
    """What stops only the SIL or the uncertainty functions."""
    try:
        check_safe_failures(system)
        if any(row.error_factor or row.uncertainty for row in system.components):
            from sdfxl.engines.uncertainty.variables import variables_of

            variables_of(system)
    except InputError as error:
        findings.warn(error.place, error.cause)


@worksheet_function(_CATEGORY, example=(PUMPS, PUMPS_LOGIC))
def SYSTEM_CHECK(components: Any, logic: Any = None) -> Result:
    """Every error and warning in a component table and its logic, with its row and column; or OK.

    The result is a table `Level, Place, Message`, errors first. An error stops the other functions; a
    warning does not. If the table names a time unit, the unit of `t` and of all results is stated too.
    """
    system, findings = check_system(as_range(components, "components"), as_range(logic, "logic"))
    if system is not None:
        try:
            ANY_METHOD.accept(system)
        except InputError as error:
            findings.refuse(error)
        _warn_of_later_refusals(system, findings)
    rows = [["Error", error.place, error.cause] for error in findings.errors]
    rows += [["Warning", warning.place, warning.message] for warning in findings.warnings]
    if system and system.unit:
        unit = Message("Times, t and results are in {unit}", unit=Message(system.unit))
        if not rows:
            return [["OK", unit]]
        rows.append(["Unit", "components", unit])
    return [["Level", "Place", "Message"], *rows] if rows else "OK"


@worksheet_function(_CATEGORY, example=(PUMPS, PUMPS_LOGIC))
def SYSTEM_READ(components: Any, logic: Any = None) -> Result:
    """The component table as it was understood: standard English headers, one time unit, one row a component.

    It is itself a valid table, with the same answers. Totals, notes and unknown columns are left out, and
    SYSTEM_CHECK lists them.
    """
    parsed = parse_system(as_range(components, "components"), as_range(logic, "logic"))
    ANY_METHOD.accept(parsed.system)
    return understood_table(parsed)
