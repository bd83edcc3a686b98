"""Saying which cell keeps a system from an exact answer, and what to do instead."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Self

from sdfxl.errors import InputError, LimitError
from sdfxl.laws import Exponential, Law
from sdfxl.messages import Message, listed
from sdfxl.model import AT_ONCE, Component, Mode, System


class NoExactMethodError(InputError):
    """Only simulation can answer. The caller adds which function that is."""

    def with_remedy(self, remedy: Message) -> Self:
        return type(self)(self.cause + "; " + remedy, self.place)


class OutOfReachError(NoExactMethodError, LimitError):
    """The exact method would pass a limit of size or accuracy."""


@contextmanager
def or_simulate(function: str) -> Iterator[None]:
    try:
        yield
    except NoExactMethodError as error:
        raise error.with_remedy(Message("simulate it with {function}", function=function)) from None


def names_of(system: System, rows: Sequence[int]) -> str:
    return listed((system.components[row].name for row in rows), most=4)


def tie_column(row: Component) -> str:
    """A column that makes this row depend on other units, or ""."""
    ties = {
        "Off when": row.off_when is not None,
        "Redundancy": row.can_be_dormant,
        "Spares": row.stock is not None,
        "Crew size": row.crew is not None,
    }
    return next((column for column, tied in ties.items() if tied), "")


def tied_row(system: System, rows: Sequence[int]) -> Component:
    """The row of a group that its refusals point to."""
    components = [system.components[row] for row in rows]
    return next(filter(tie_column, components), components[0])


def too_large(system: System, rows: Sequence[int], states: int) -> OutOfReachError:
    return beyond(system, rows, Message("{count:,} states", count=states))


def beyond(system: System, rows: Sequence[int], limit: Message) -> OutOfReachError:
    culprit = tied_row(system, rows)
    return OutOfReachError(
        "the Markov chain of {names} would have more than {limit}",
        culprit.place(tie_column(culprit)),
        names=names_of(system, rows),
        limit=limit,
    )


def _unsteady(system: System, row: Component) -> Iterator[tuple[str, str, Law]]:
    """The column, subject and law of each of a row's durations that has no constant rate."""
    if row.life is not None and not isinstance(row.life, Exponential):
        yield "Law", Message("the life"), row.life
    if row.repair is not None and row.part and row.part.mode is Mode.BYPASS:
        yield "Test duration", Message("the test duration"), row.repair
    if row.test_failure and row.can_be_dormant:
        yield "Test failure", Message("the failure at a test"), AT_ONCE
    if row.repair is not None and row.repair != AT_ONCE and not isinstance(row.repair, Exponential):
        yield "Repair law", Message("the repair"), row.repair
    switch = row.switch_time if row.can_be_dormant else None
    if switch is not None and not (isinstance(switch, Exponential) and switch.rate):
        yield "Switch time", Message("the switch time"), switch
    turnaround = None if row.stock is None else system.stocks[row.stock].turnaround
    if turnaround is not None and not isinstance(turnaround, Exponential):
        yield "TAT", Message("the turnaround"), turnaround


def has_constant_rates(system: System, rows: Sequence[int]) -> bool:
    return not any(any(_unsteady(system, system.components[row])) for row in rows)


def require_constant_rates(system: System, rows: Sequence[int], because: str) -> None:
    """Refuse the first duration that a Markov chain cannot hold. `because` says why one is needed."""
    for row in (system.components[index] for index in rows):
        for column, subject, law in _unsteady(system, row):
            raise NoExactMethodError(
                "{subject} of {name}, {family}, has no constant rate, which a Markov chain needs; {because}",
                row.place(column),
                subject=subject,
                name=row.name,
                family=law.family,
                because=because,
            )


def require_chain(system: System, rows: Sequence[int]) -> None:
    because = Message(
        "{column} ties together the units of {names}, and not as plain cold standby without repair",
        column=tie_column(tied_row(system, rows)),
        names=names_of(system, rows),
    )
    require_constant_rates(system, rows, because)
