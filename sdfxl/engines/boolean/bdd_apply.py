"""Bryant's apply, for BDDs with complement edges and for ZBDDs: iterative, resumable, with no allocation.

A node is a row (variable, low, high, next in its hash bucket), after its children. An edge is twice
a node, plus one when complemented; a low edge never is. Node 0 is the terminal, so edge 0 is false
(or no set) and edge 1 is true (or the empty set alone).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdfxl.engines.jit import kernel

Ints = NDArray[np.int32]
Floats = NDArray[np.float64]
_wide: Any = np.int64
"""Widens a stored number, so that a variable keeps one compiled type."""

AND, DIFFERENCE, WITHOUT = range(3)
"""Operations on f and g: both are true; the sets of f that are not in g; those that hold no set of g."""
AT, DEPTH, USED, STEPS = range(4)
"""The fields of `state`: next instruction, stack depth (-1 between instructions), nodes, work done."""
LEFT, RIGHT, NEXT_LEFT, NEXT_RIGHT, THEN, LOW, VARIABLE = range(7)
"""The fields of a stack frame. All but the last are edges. LOW is -1 until it is known; the high edge then
comes from the NEXT operands, and once more from that result and THEN, if THEN is not 0.
"""


@kernel()
def _mixed(first: int, second: int, third: int) -> int:
    key = first * 0x2545F491 + second * 0x3C6EF35F + third * 0x19E3779B
    return key ^ (key >> 23)


@kernel()
def run_program(
    program: Ints,
    results: Ints,
    nodes: Ints,
    buckets: Ints,
    cache: Ints,
    stack: Ints,
    state: NDArray[np.int64],
    last_step: int,
    operation: int,
) -> None:
    """Work until the program ends, the node table is full or `last_step` is reached.

    An instruction (f, g, variable, low) names earlier results by literals. It applies the operation to f
    and g and, if `variable` is not -1, makes that the high edge of a node over `low`. Families of sets are
    zero-suppressed, and no set of a family holds another.
    """
    on_sets = operation != AND
    at, depth, used, steps = state[AT], state[DEPTH], state[USED], state[STEPS]
    first_result = len(results) - len(program)
    bucket_mask, cache_mask, room = len(buckets) - 1, len(cache) - 1, len(nodes) - len(stack)
    f, g = _wide(stack[max(depth, 0), LEFT]), _wide(stack[max(depth, 0), RIGHT])
    while at < len(program) and steps < last_step and used < room:
        steps += 1
        if depth < 0:
            f = results[program[at, 0] >> 1] ^ (program[at, 0] & 1)
            g = results[program[at, 1] >> 1] ^ (program[at, 1] & 1)
            depth = 0
            if program[at, 2] >= 0:
                stack[0, LEFT] = stack[0, RIGHT] = stack[0, NEXT_LEFT] = stack[0, NEXT_RIGHT] = 0
                stack[0, THEN], stack[0, VARIABLE] = 0, program[at, 2]
                stack[0, LOW] = results[program[at, 3] >> 1] ^ (program[at, 3] & 1)
                depth = 1

        result = -1
        if on_sets:
            while f > 1 and nodes[g >> 1, 0] < nodes[f >> 1, 0]:
                g = nodes[g >> 1, 1]
            if f == g or (g == 1 and operation == WITHOUT):
                result = 0
            elif f <= 1 or g <= 1:
                result = f
        else:
            f, g = min(f, g), max(f, g)
            if f == 0 or f == g ^ 1:
                result = 0
            elif f == 1 or f == g:
                result = g
        if result < 0:
            slot = _mixed(f, g, _wide(0)) & cache_mask
            if cache[slot, 0] == f and cache[slot, 1] == g:
                result = cache[slot, 2]
        if result < 0:
            variable = min(nodes[f >> 1, 0], nodes[g >> 1, 0])
            stack[depth, LEFT], stack[depth, RIGHT] = f, g
            stack[depth, LOW], stack[depth, VARIABLE] = -1, variable
            stack[depth, NEXT_LEFT], stack[depth, THEN] = f, 0
            stack[depth, NEXT_RIGHT] = 0 if operation == DIFFERENCE else g
            if nodes[f >> 1, 0] == variable:
                stack[depth, NEXT_LEFT] = nodes[f >> 1, 2] ^ (f & 1)
                f = nodes[f >> 1, 1] ^ (f & 1)
            if nodes[g >> 1, 0] == variable:
                stack[depth, NEXT_RIGHT] = nodes[g >> 1, 2] ^ (g & 1)
                g = nodes[g >> 1, 1] ^ (g & 1)
                stack[depth, THEN] = g if operation == WITHOUT else 0
            depth += 1
            continue

        while depth > 0 and stack[depth - 1, LOW] >= 0 and not stack[depth - 1, THEN]:
            depth -= 1
            level, low = _wide(stack[depth, VARIABLE]), _wide(stack[depth, LOW])
            if result == (0 if on_sets else low):
                result = low
            else:
                # A family that holds the empty set holds nothing else, so its low edge is never 1.
                sign = low & 1
                low, high = low ^ sign, result ^ sign
                slot = _mixed(level, low, high) & bucket_mask
                # Nothing stands on the newest node yet, which saves a search.
                node = _wide(0 if max(low, high) >> 1 == used - 1 else buckets[slot])
                while node and (nodes[node, 1] != low or nodes[node, 2] != high or nodes[node, 0] != level):
                    node = nodes[node, 3]
                if not node:
                    node = used
                    used += 1
                    nodes[node, 0], nodes[node, 1], nodes[node, 2] = level, low, high
                    nodes[node, 3], buckets[slot] = buckets[slot], node
                result = 2 * node + sign
            f, g = _wide(stack[depth, LEFT]), _wide(stack[depth, RIGHT])
            slot = _mixed(f, g, _wide(0)) & cache_mask
            cache[slot, 0], cache[slot, 1], cache[slot, 2] = f, g, result
        if depth > 0 and stack[depth - 1, LOW] >= 0:
            f, g = result, stack[depth - 1, THEN]
            stack[depth - 1, THEN] = 0
        elif depth > 0:
            stack[depth - 1, LOW] = result
            f, g = stack[depth - 1, NEXT_LEFT], stack[depth - 1, NEXT_RIGHT]
        else:
            results[first_result + at] = result
            at, depth = at + 1, -1
    stack[max(depth, 0), LEFT], stack[max(depth, 0), RIGHT] = f, g
    state[AT], state[DEPTH], state[USED], state[STEPS] = at, depth, used, steps


@kernel()
def mark_below(nodes: Ints, marks: NDArray[np.uint8]) -> None:
    """Extend the marks, one for each edge, to every edge below a marked one."""
    for edge in range(len(marks) - 1, 1, -1):
        if marks[edge]:
            marks[nodes[edge >> 1, 1] ^ (edge & 1)] = 1
            marks[nodes[edge >> 1, 2] ^ (edge & 1)] = 1


@kernel()
def compact(nodes: Ints, marks: NDArray[np.uint8], moved: Ints) -> int:
    """Close up the marked nodes in order, note in `moved` where each went, and return their number."""
    used = 1
    for node in range(1, len(marks) // 2):
        if marks[2 * node] or marks[2 * node + 1]:
            low, high = nodes[node, 1], nodes[node, 2]
            nodes[used, 0] = nodes[node, 0]
            nodes[used, 1] = 2 * moved[low >> 1]
            nodes[used, 2] = 2 * moved[high >> 1] + (high & 1)
            moved[node] = used
            used += 1
    return used


@kernel()
def fill_buckets(nodes: Ints, used: int, buckets: Ints) -> None:
    for node in range(1, used):
        key = _mixed(_wide(nodes[node, 0]), _wide(nodes[node, 1]), _wide(nodes[node, 2]))
        slot = key & (len(buckets) - 1)
        nodes[node, 3], buckets[slot] = buckets[slot], node
