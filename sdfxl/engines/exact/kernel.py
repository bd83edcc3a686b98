"""The compiled search for the states and transitions of a group of units. Nothing is allocated here."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdfxl.engines.exact import events
from sdfxl.engines.exact.events import COUNT, LUMP_FIELDS, Ints, Rules, add, compiled, get, inlined, inner
from sdfxl.laws import Floats

STATES, EDGES, DONE = range(3)
FINE, STATES_FULL, EDGES_FULL, ENDLESS = range(4)
DOWN = -1
"""The target of a transition that brings the system down, when only up states are kept."""

_MOST_STEPS = 200_000_000


class Search(NamedTuple):
    """What has been found, and room to work in."""

    states: Ints
    slots: NDArray[np.int32]
    """An open-addressed table of state numbers; -1 is free."""
    targets: NDArray[np.int32]
    weights: Floats
    ends: Ints
    """Where the edges end, for each state's rates and then for each of its jumps."""
    counts: Ints
    stack: Ints
    chances: Floats
    cursors: Ints
    source: Ints
    running: Ints
    values: Ints


@inlined
def _copy(source: Ints, target: Ints) -> None:
    for word in range(len(source)):
        target[word] = source[word]


@inlined
def _slot_of(states: Ints, slots: NDArray[np.int32], state: Ints) -> int:
    """The slot that holds this state's number, or the free one where it belongs."""
    mixed = np.uint64(0)
    for word in range(states.shape[1]):
        mixed = (mixed ^ np.uint64(state[word])) * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ (mixed >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
    slot = int(np.int64(mixed >> np.uint64(33))) & (len(slots) - 1)
    while slots[slot] >= 0:
        word = 0
        while word < states.shape[1] and states[slots[slot], word] == state[word]:
            word += 1
        if word == states.shape[1]:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@inlined
def _record(rules: Rules, search: Search, state: Ints, weight: float) -> int:
    counts = search.counts
    if len(rules.swaps):
        events.sort_blocks(rules, state)
    slot = _slot_of(search.states, search.slots, state)
    target = np.int64(search.slots[slot])
    if target < 0:
        if rules.top >= 0:
            events.evaluate(rules, state, search.values, len(rules.gates))
        if rules.top < 0 or search.values[rules.top]:
            if counts[STATES] == len(search.states):
                return STATES_FULL
            target = counts[STATES]
            search.slots[slot] = target
            for word in range(rules.key_words):
                search.states[target, word] = state[word]
            counts[STATES] += 1
    if counts[EDGES] == len(search.targets):
        return EDGES_FULL
    search.targets[counts[EDGES]], search.weights[counts[EDGES]] = target, weight
    counts[EDGES] += 1
    return FINE


@inner
def _settle(rules: Rules, search: Search, weight: float) -> int:
    """Follow all that the state at the bottom of the stack sets off at once, and record each outcome."""
    stack, chances, cursors = search.stack, search.chances, search.cursors
    depth, chances[0], cursors[0] = 0, weight, 0
    for _ in range(_MOST_STEPS // (10 + len(rules.lumps))):
        field = events.next_draw(rules, stack[depth])
        if field >= 0:
            failed = cursors[depth]
            if failed < get(rules.fields, stack[depth], field):
                if depth + 1 == len(stack):
                    break
                _copy(stack[depth], stack[depth + 1])
                cursors[depth], chances[depth + 1] = failed + 1, chances[depth]
                depth += 1
            cursors[depth] = 0
            chances[depth] *= events.draw(rules, stack[depth], field, failed)
            if chances[depth] > 0:
                continue
        elif events.react(rules, stack[depth], search.values):
            continue
        else:
            status = _record(rules, search, stack[depth], chances[depth])
            if status != FINE:
                return status
        depth -= 1
        if depth < 0:
            return FINE
    return ENDLESS


@inner
def _follow_rates(rules: Rules, search: Search) -> int:
    source, state = search.source, search.stack[0]
    for lump in range(len(rules.lumps)):
        rates = events.event_rates(rules, source, lump, search.running[lump])
        for event in range(len(rates)):
            if rates[event] > 0:
                _copy(source, state)
                events.apply_event(rules, state, lump, event)
                if rules.instantaneous:
                    status = _settle(rules, search, rates[event])
                else:
                    status = _record(rules, search, state, rates[event])
                if status != FINE:
                    return status
    for pool in range(len(rules.pools)):
        away = get(rules.fields, source, rules.pools[pool, events.FIRST_FIELD] + events.LOAD)
        if rules.returns[pool] * away > 0:
            _copy(source, state)
            events.release(rules, state, pool)
            status = _settle(rules, search, rules.returns[pool] * away)
            if status != FINE:
                return status
    return FINE


@compiled
def expand(rules: Rules, search: Search, numbers: Ints) -> int:
    """Record the edges of these states, up to the first that is not found yet. -1 gives the ways to begin.

    When room runs out, the state in hand is left undone and the status says what is needed.
    """
    counts, source, channels = search.counts, search.source, 1 + len(rules.jumps)
    for number in numbers:
        if number >= counts[STATES]:
            break
        for word in range(len(source)):
            source[word] = search.states[number, word] if number >= 0 and word < rules.key_words else 0
        events.evaluate(rules, source, search.values, rules.condition_gates)
        for lump in range(len(rules.lumps)):
            running = events.should_run(rules.lumps, search.values, lump)
            if number < 0:
                running = rules.lumps[lump, COUNT]
                add(rules.fields, source, lump * LUMP_FIELDS + events.STARTING, running)
            search.running[lump] = running
            add(rules.fields, source, lump * LUMP_FIELDS + events.RUNNING, running)
        for channel in range(channels):
            if number < 0:
                _copy(source, search.stack[0])
                status = _settle(rules, search, np.float64(1.0)) if channel == 0 else FINE
            elif channel == 0:
                status = _follow_rates(rules, search)
            else:
                _copy(source, search.stack[0])
                events.apply_jump(rules, search.stack[0], channel - 1)
                status = _settle(rules, search, np.float64(1.0))
            if status != FINE:
                return status
            search.ends[counts[DONE] * channels + channel] = counts[EDGES]
        counts[DONE] += 1
    return FINE


@compiled
def index_states(states: Ints, slots: NDArray[np.int32], count: int) -> None:
    """Fill an empty table of slots."""
    for number in range(count):
        slots[_slot_of(states, slots, states[number])] = number


@compiled
def observe(rules: Rules, states: Ints, values: Ints, watched: Ints, seen: NDArray[np.int32]) -> None:
    """Write, for each state, the value of each watched count or gate."""
    for number in range(len(states)):
        events.evaluate(rules, states[number], values, len(rules.gates))
        for column in range(len(watched)):
            seen[number, column] = values[watched[column]]
