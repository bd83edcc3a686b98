"""The whole system as one chain with readable state names, for users to read and to take further."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sdfxl.engines.exact import events
from sdfxl.engines.exact.budget import effort
from sdfxl.engines.exact.encode import Encoding
from sdfxl.engines.exact.groups import influences, pools_of
from sdfxl.engines.exact.reachability import Generated, generate
from sdfxl.engines.exact.refusals import NoExactMethodError, require_constant_rates
from sdfxl.engines.exact.simplify import simplified
from sdfxl.engines.exact.symmetry import Lump
from sdfxl.errors import InputError, LimitError
from sdfxl.laws import Floats
from sdfxl.limits import MAX_TABLE_ROWS, check_time
from sdfxl.model import System, remembered
from sdfxl.model.chain import Chain

_LONGEST_NAME = 250
_INSTEAD = "use the SYSTEM_ or MC_ functions on the table itself"


class NamedChain(NamedTuple):
    chain: Chain
    """Its first state is the one at time 0."""
    up: Floats
    """1 for each state in which the system works, else 0."""


@remembered
def named_chain(system: System) -> NamedChain:
    """Refuses what a bare chain cannot carry, and a chain too long for a table."""
    system = simplified(system)
    rows = influences(system, system.logic.leaves or [0])
    _refuse_what_rates_cannot_say(system, rows)
    try:
        require_constant_rates(system, rows, "a matrix holds nothing else")
        with effort(states=MAX_TABLE_ROWS // 2):
            generated = generate(system, rows, system.logic, [system.logic.top])
    except NoExactMethodError as error:
        raise type(error)(f"{error.cause}; {_INSTEAD}", error.place) from None
    generated.rates.sum_duplicates()
    if generated.rates.nnz >= MAX_TABLE_ROWS:
        raise LimitError(
            "the chain has {count:,} states and {nnz:,} transitions, too many for a table of {limit:,} "
            "rows; {instead}",
            "components",
            count=len(generated.start),
            nnz=generated.rates.nnz,
            limit=MAX_TABLE_ROWS,
            instead=_INSTEAD,
        )
    if generated.start[0] < 1 or generated.start[1:].any():
        raise _several_starts(system, rows)
    chain = Chain(_state_names(system, generated), generated.rates, system.unit)
    return NamedChain(chain, generated.observed()[:, 0].astype(np.float64))


def _refuse_what_rates_cannot_say(system: System, rows: list[int]) -> None:
    for row in (system.components[index] for index in rows):
        if row.test_every is not None or row.replace_every is not None:
            raise InputError(
                "a matrix of rates cannot hold what happens at set dates; leave this cell blank and give "
                "period and jumps to the MARKOV_ functions, or use the SYSTEM_ functions on the table",
                row.place("Replace every" if row.test_every is None else "Test every"),
            )
    if any(system.components[row].probability and system.components[row].complement for row in rows):
        raise _several_starts(system, rows)


def _several_starts(system: System, rows: list[int]) -> InputError:
    components = [system.components[row] for row in rows]
    row = max(components, key=lambda row: (row.probability * row.complement, row.probability))
    typed = "Reliability" if row.source and "Probability" not in row.source.columns else "Probability"
    return InputError(
        "a chain starts in its first state, so it cannot hold a probability of being failed at time 0; give "
        "this row a rate and leave the cell blank, or use the SYSTEM_ functions on the table",
        row.place(typed),
    )


def _state_names(system: System, generated: Generated) -> tuple[str, ...]:
    encoding = generated.encoding
    namer = _Namer(system, encoding)
    names: dict[str, str] = {}
    for number, state in enumerate(generated.states, 1):
        check_time()
        facts = ", ".join(namer.facts(encoding.unpacked(state))) or "All OK"
        name = " ".join(facts.replace(";", ",").split())
        if len(name) > _LONGEST_NAME or name.casefold() in names:
            name = f"{name[: _LONGEST_NAME - 12]}… #{number}"
        names[name.casefold()] = name
    return tuple(names.values())


class _Namer:
    """Says what sets a state apart from the one in which all is new."""

    def __init__(self, system: System, encoding: Encoding) -> None:
        self._system, self._encoding = system, encoding
        self._names = [self._lump_name(lump) for lump in encoding.lumps]

    def _lump_name(self, lump: Lump) -> str:
        if lump.position is not None:
            return f"{lump.component.name} no. {lump.position + 1}"
        names = [self._system.components[row].name for row in lump.rows]
        return "/".join(names if len(names) <= 4 else [names[0], "…", names[-1]])

    def facts(self, fields: list[int]) -> Iterator[str]:
        queues = [self._queue(fields, pool) for pool in range(len(self._encoding.pools))]
        yield from self._unit_facts(fields, queues)
        yield from self._pool_facts(fields, queues)

    def _unit_facts(self, fields: list[int], queues: list[list[int]]) -> Iterator[str]:
        for index, lump in enumerate(self._encoding.lumps):
            own = fields[index * events.LUMP_FIELDS :]
            waiting = {"Stock": 0, "Crew": 0}
            for column, number in pools_of(lump.component):
                waiting[column] = queues[self._encoding.pools.index((column, number))].count(index)
            repairing = own[events.REPAIRING] if pools_of(lump.component) else 0
            counts = {
                "failed": own[events.FAILED] - repairing - sum(waiting.values()),
                "in repair": repairing,
                "awaiting a spare": waiting["Stock"],
                "awaiting repair": waiting["Crew"],
                "degraded": own[events.DEGRADED],
                "switching": own[events.SWITCHING_NEW],
                "degraded and switching": own[events.SWITCHING_DEGRADED],
            }
            for state, count in counts.items():
                if count:
                    share = f"{count} of " if lump.count > 1 else ""
                    yield f"{share}{self._names[index]} {state}"

    def _pool_facts(self, fields: list[int], queues: list[list[int]]) -> Iterator[str]:
        for pool, (column, index) in enumerate(self._encoding.pools):
            name = (self._system.stocks if column == "Stock" else self._system.crews)[index].name
            first_field, spares, _ = self._encoding.rules.pools[pool]
            if column == "Stock" and (away := fields[first_field + events.LOAD]):
                yield f"{max(spares - away, 0)} left in stock {name}"
            if len(set(queues[pool])) > 1:
                yield f"queue for {name}: " + " then ".join(self._names[lump] for lump in queues[pool])

    def _queue(self, fields: list[int], pool: int) -> list[int]:
        first, _, sole_lump = self._encoding.rules.pools[pool].tolist()
        length = fields[first + events.QUEUED]
        return [sole_lump] * length if sole_lump >= 0 else fields[first + events.SLOTS :][:length]
