"""The whole system as one chain with readable state names, for users to read and to take further."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sdfxl.engines.exact import events
from sdfxl.engines.exact.budget import budget, state_limit
from sdfxl.engines.exact.encode import Encoding
from sdfxl.engines.exact.groups import influences, pools_of
from sdfxl.engines.exact.reachability import StateSpace, generate
from sdfxl.engines.exact.refusals import NoExactMethodError, require_constant_rates, too_large
from sdfxl.engines.exact.simplify import simplified
from sdfxl.engines.exact.symmetry import Lump
from sdfxl.errors import InputError, LimitError
from sdfxl.laws import Floats
from sdfxl.limits import MAX_TABLE_ROWS, check_time
from sdfxl.messages import Message, joined
from sdfxl.model import System, remembered
from sdfxl.model.chain import Chain

_LONGEST_NAME = 250
_INSTEAD = Message("use the SYSTEM_ or MC_ functions on the table itself")
_CONDITIONS = (
    *(Message(" failed"), Message(" in repair"), Message(" awaiting a spare"), Message(" awaiting repair")),
    *(Message(" degraded"), Message(" switching"), Message(" degraded and switching")),
)


class NamedChain(NamedTuple):
    chain: Chain
    """Its first state is the one at time 0."""
    up: Floats
    """1 for each state in which the system works, else 0."""


def named_chain(system: System) -> NamedChain:
    """Refuses what a bare chain cannot carry, and a chain too long for a table or for the budget."""
    named = _named_chain(system)
    if len(named.up) > state_limit():  # remembered from a larger budget
        raise too_large(system, system.logic.leaves, state_limit()).with_remedy(_INSTEAD)
    return named


@remembered
def _named_chain(system: System) -> NamedChain:
    system = simplified(system)
    rows = influences(system, system.logic.leaves or [0])
    _refuse_what_rates_cannot_say(system, rows)
    try:
        require_constant_rates(system, rows, Message("a matrix holds nothing else"))
        with budget(states=MAX_TABLE_ROWS // 2):
            generated = generate(system, rows, system.logic, [system.logic.top])
    except NoExactMethodError as error:
        raise error.with_remedy(_INSTEAD) from None
    generated.rates.sum_duplicates()
    if generated.rates.nnz >= MAX_TABLE_ROWS:
        raise LimitError(
            "the chain has {count:,} states and {moves:,} transitions, too many for a table of {limit:,} "
            "rows; use the SYSTEM_ or MC_ functions on the table itself",
            "components",
            count=len(generated.start),
            moves=generated.rates.nnz,
            limit=MAX_TABLE_ROWS,
        )
    if generated.start[0] < 1 or generated.start[1:].any():
        raise _several_starts(system, rows)
    chain = Chain(_state_names(generated), generated.rates, system.unit)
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


def _state_names(generated: StateSpace) -> tuple[str, ...]:
    encoding = generated.encoding
    lump_names = [_lump_name(encoding.system, lump) for lump in encoding.lumps]
    names: dict[str, str] = {}
    for number, state in enumerate(generated.states, 1):
        check_time()
        facts = list(_facts(encoding, lump_names, state))
        name: str = joined(", ", facts) if facts else Message("All OK")
        if len(name) > _LONGEST_NAME or name.casefold() in names:
            name = f"{name[: _LONGEST_NAME - 12]}… #{number}"
        names[name.casefold()] = name
    return tuple(names.values())


def _plain(name: str) -> str:
    """A semicolon would split a list of states."""
    return " ".join(name.replace(";", ",").split())


def _lump_name(system: System, lump: Lump) -> str:
    if lump.position is not None:
        return Message("{name} no. {number}", name=_plain(lump.component.name), number=lump.position + 1)
    names = [_plain(system.components[row].name) for row in lump.rows]
    return "/".join(names if len(names) <= 4 else [names[0], "…", names[-1]])


def _facts(encoding: Encoding, names: list[str], state: events.Ints) -> Iterator[str]:
    """What sets a state apart from the one in which all is new: its units, and then its pools."""
    word, shift, mask = encoding.rules.fields.T
    fields = ((np.pad(state, (0, encoding.words - len(state)))[word] >> shift) & mask).tolist()
    waiting: dict[str, list[int]] = {"Stock": [], "Crew": []}
    of_pools = []
    for (column, index), (first, size, sole) in zip(encoding.pools, encoding.rules.pools, strict=True):
        name = _plain((encoding.system.stocks if column == "Stock" else encoding.system.crews)[index].name)
        length = fields[first + events.QUEUED]
        queue = [sole] * length if sole >= 0 else fields[first + events.SLOTS :][:length]
        waiting[column] += queue
        if column == "Stock" and (away := fields[first + events.LOAD]):
            of_pools.append(Message("{count} left in stock {name}", count=max(size - away, 0), name=name))
        if len(set(queue)) > 1:
            units = joined(Message(" then "), (names[lump] for lump in queue))
            of_pools.append(Message("queue for {name}: {units}", name=name, units=units))
    for index, (lump, name) in enumerate(zip(encoding.lumps, names, strict=True)):
        own = fields[index * events.LUMP_FIELDS :]
        repairing = own[events.REPAIRING] if pools_of(lump.component) else 0
        served = repairing, waiting["Stock"].count(index), waiting["Crew"].count(index)
        counts = own[events.FAILED] - sum(served), *served, *own[events.DEGRADED : events.FAILED]
        for condition, count in zip(_CONDITIONS, counts, strict=True):
            if count:
                some = Message("{count} of {name}", count=count, name=name) if lump.count > 1 else name
                yield some + condition
    yield from of_pools
