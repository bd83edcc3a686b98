"""The kernel's memory: one block holding a header, then flat tables of records.

Kernel functions pass only the header, `s`, and reach record i of a table as `unit_at(s, i)`. Passing
arrays instead would cost more than the events themselves, in arguments and reference counts.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core import cgutils, types
from numba.extending import intrinsic

Record = Any
"""A numpy record, as numba sees it."""

NONE = np.int64(-1)
"""No index. Constants are numpy integers because numba compiles a function anew for each Python literal."""

_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
# Unless it says otherwise, a function takes `forceinline` from its caller, and compiling takes twice as long.
compiled: Callable[[Any], Any] = numba.njit(**_OPTIONS, forceinline=False)
inlined: Callable[[Any], Any] = numba.njit(**_OPTIONS, forceinline=True)


def _record(**fields: str) -> np.dtype:
    """A record type from the names of its `floats`, `words`, `ints`, `flags` and `laws`."""
    kinds: dict[str, Any] = {"floats": np.float64, "words": np.uint64, "ints": np.int64, "flags": np.bool_}
    return np.dtype(
        [(name, kinds.get(kind) or LAW) for kind, names in fields.items() for name in names.split()],
        align=True,
    )


LAW = np.dtype([("kind", np.int64), ("a", np.float64), ("b", np.float64), ("c", np.float64)], align=True)

SUMS = {
    "totals": _record(floats="lives life life_squares"),
    "point": _record(
        floats="down failed failures failure_squares downtime downtime_squares ever_up uptime uptime_squares"
    ),
    "row_sums": _record(floats="failures downtime blamed"),
    "pool_sums": _record(floats="demands waits waiting busy short_histories"),
}
"""What histories add up. A point is one asked time; its downtime and uptime are fractions of that time."""

TABLES = {
    **SUMS,
    "peak": _record(floats="failures downtime uptime life"),
    "time": _record(floats="value"),
    "row": _record(
        laws="life degradation repair switch",
        floats="probability start_failure running_rate dormant_rate replace_every test_every first_test",
        # Units from `edge` on are held in reserve; `called` counts those before it that are not failed.
        ints="first end needed stock crew unfailed_gate condition edge called review_first review_end",
        flags="plain passive can_sleep off marked",
    ),
    # A gate is true while 0 <= count <= span. Its links lead to the gates that use it.
    "gate": _record(ints="count span start_count first_link end_link sleeper next", flags="true queued"),
    "link": _record(ints="gate"),
    # Stocks, then crews. A stock's parts in turnaround are a heap from `first_part` on.
    "pool": _record(
        laws="turnaround", ints="size free head tail first_part part_capacity parts", flags="short"
    ),
    "unit": _record(
        floats="wear_at shock_at switch_at test_at replace_at wear_left down_since waiting_since",
        ints="row state next",
        flags="up degraded",
    ),
    "entry": _record(ints="key rank"),
    "part": _record(floats="back_at"),
    "mark": _record(ints="pending reviewed"),
    "log": _record(floats="time", ints="slot event state", flags="unit_up system_up"),
}

HEADER = _record(
    floats="horizon last_instant now tolerance since downtime uptime",
    words="seed random0 random1 random2 random3",
    ints=" ".join(f"{table}_offset {table}_count" for table in TABLES)
    + " stock_count leaves top history end_history status status_slot work events history_start"
    " repeats max_repeats failures next_time culprit marks arrivals logged",
    flags="stop_at_failure live starting tested down seen_down",
)


def _field(builder: Any, header: Any, name: str) -> Any:
    assert HEADER.fields is not None
    return builder.load(
        cgutils.pointer_add(builder, header, HEADER.fields[name][1], cgutils.intp_t.as_pointer())
    )


def _accessor(table: str) -> Any:
    record = numba.from_dtype(TABLES[table])

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        header, index = arguments
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, index, _field(builder, header, f"{table}_count"))
        offset = builder.add(
            _field(builder, header, f"{table}_offset"), builder.mul(index, index.type(record.size))
        )
        address = builder.gep(builder.bitcast(header, cgutils.voidptr_t), [offset])
        return builder.bitcast(address, context.get_value_type(record))

    return intrinsic(lambda typer, header, index: (record(header, types.int64), generate))


totals_at, point_at, row_sums_at, pool_sums_at = map(_accessor, SUMS)
peak_at, time_at, row_at, gate_at, link_at = map(_accessor, ("peak", "time", "row", "gate", "link"))
pool_at, unit_at, entry_at, part_at = map(_accessor, ("pool", "unit", "entry", "part"))
mark_at, log_at = map(_accessor, ("mark", "log"))


def allocate(counts: dict[str, int]) -> tuple[np.ndarray, dict[str, np.ndarray], np.ndarray]:
    """A zeroed block: its header as an array of one record, its tables, and all of `SUMS` as one vector."""
    sizes = [HEADER.itemsize, *(counts[table] * record.itemsize for table, record in TABLES.items())]
    bounds = np.cumsum(sizes, dtype=np.int64).tolist()
    block = np.zeros(bounds[-1] // 8, dtype=np.int64).view(np.uint8)
    header = block[: bounds[0]].view(HEADER)
    tables = {}
    for (table, record), start, end in zip(TABLES.items(), bounds, bounds[1:], strict=False):
        header[f"{table}_offset"], header[f"{table}_count"] = start, counts[table]
        tables[table] = block[start:end].view(record)
    return header, tables, block[bounds[0] : bounds[len(SUMS)]].view(np.float64)
