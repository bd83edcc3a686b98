"""Incremental evaluation of logic: each gate counts its true inputs, and a change goes up only as it must."""

import numpy as np

from sdfxl.engines.memory import NONE, Record, inlined
from sdfxl.engines.simulation.layout import gate_at, link_at, mark_at, row_at


@inlined
def holds(gate: Record) -> bool:
    return bool(np.uint64(gate.count) <= np.uint64(gate.span))


@inlined
def mark(s: Record, index: int) -> None:
    """Have a row's dormancy reviewed once this phase of the instant is over."""
    row = row_at(s, index)
    if not row.marked:
        row.marked = True
        mark_at(s, s.marks).pending = index
        s.marks += 1


@inlined
def feed(s: Record, index: int, change: int) -> None:
    """Change a gate's count of true inputs, and pass on what follows.

    Gates wait their turn in a queue: depth costs no stack, and NOT and XOR cannot multiply the work.
    """
    gate = gate_at(s, index)
    gate.count += change
    head = tail = NONE
    while True:
        if holds(gate) != gate.true:
            gate.true = not gate.true
            if gate.sleeper != NONE:
                mark(s, gate.sleeper)
            s.work += gate.end_link - gate.first_link
            for link in range(gate.first_link, gate.end_link):
                user_index = link_at(s, link).gate
                user = gate_at(s, user_index)
                user.count += 2 * gate.true - 1
                if holds(user) != user.true and not user.queued:
                    user.queued, user.next = True, NONE
                    if head == NONE:
                        head = user_index
                    else:
                        gate_at(s, tail).next = user_index
                    tail = user_index
        if head == NONE:
            return
        gate = gate_at(s, head)
        gate.queued = False
        head = gate.next
