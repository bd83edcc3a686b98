"""The kernel's memory: one block holding a header, then flat tables of records.

Kernel functions pass only the header, `s`, and reach record i of a table as `unit_at(s, i)`. Passing
arrays instead would cost more than the events themselves, in arguments and reference counts.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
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


def record(**fields: str) -> np.dtype:
    """A record type from the names of its `floats`, `words`, `ints`, `flags` and `laws`."""
    kinds: dict[str, Any] = {"floats": np.float64, "words": np.uint64, "ints": np.int64, "flags": np.bool_}
    return np.dtype(
        [(name, kinds.get(kind) or LAW) for kind, names in fields.items() for name in names.split()],
        align=True,
    )


LAW = np.dtype([("kind", np.int64), ("a", np.float64), ("b", np.float64), ("c", np.float64)], align=True)

SUMS = {
    "totals": record(floats="lives life life_squares"),
    "point": record(
        floats="down failed failures failure_squares downtime downtime_squares ever_up uptime uptime_squares"
    ),
    "row_sums": record(floats="failures downtime blamed last_unit_repairs"),
    "pool_sums": record(floats="demands waits waiting busy short_histories"),
    "cause_sums": record(floats="downtime"),
    "reward_sums": record(floats="seen total squares"),
    "phase_sums": record(floats="failed"),
}
"""What histories add up. A point is one asked time; its downtime and uptime are fractions of that time."""

PEAKS = {"peak": record(floats="failures downtime uptime life"), "reward_peak": record(floats="value")}
"""The largest values that any history gave."""

TABLES = {
    **SUMS,
    **PEAKS,
    "time": record(floats="value"),
    "row": record(
        laws="life degradation repair switch",
        floats="probability start_failure running_rate dormant_rate replace_every test_every first_test "
        "test_hazard stress weight",
        # Units from `edge` on are held in reserve; `called` counts those before it that are not failed.
        ints="first end needed stock crew unfailed_gate condition edge called review_first review_end "
        "first_calendar end_calendar owner first_whole",
        flags="plain passive can_sleep hidden is_mode off marked",
    ),
    # Further tests that find a row's failures.
    "calendar": record(floats="first period"),
    # A gate is true while 0 <= count <= span. Its links lead to the gates that use it.
    "gate": record(
        ints="count span start_count first_link end_link sleeper next first_input end_input",
        flags="true queued",
    ),
    "link": record(ints="gate"),
    "input": record(ints="gate"),
    # Stocks, then crews. A stock's parts in turnaround are a heap from `first_part` on.
    "pool": record(
        laws="turnaround", ints="size free head tail first_part part_capacity parts", flags="short"
    ),
    "unit": record(
        floats="wear_at shock_at switch_at test_at replace_at wear_left down_since waiting_since",
        # The failure modes of one real unit have the same `whole`, which counts those that are down.
        ints="row state next whole modes_down activity",
        flags="up degraded",
    ),
    "entry": record(ints="key rank"),
    "part": record(floats="back_at"),
    "mark": record(ints="pending reviewed"),
    "log": record(floats="time", ints="slot event state", flags="unit_up system_up"),
    # How many units of each row are in each activity, and the rewards of the history under way.
    "census": record(ints="units"),
    "reward": record(floats="value"),
    "phase": record(floats="start end", ints="top"),
    "stress": record(floats="value"),
}

HEADER = record(
    floats="horizon last_instant now tolerance since downtime uptime warm_up",
    words="seed random0 random1 random2 random3",
    ints=" ".join(f"{table}_offset {table}_count" for table in TABLES)
    + " stock_count leaves top history end_history status status_slot work events history_start"
    " repeats max_repeats failures next_time culprit marks arrivals logged phase",
    flags="stop_at_failure observed live starting tested down seen_down",
)


def _field(builder: Any, header: Any, name: str) -> Any:
    assert HEADER.fields is not None
    return builder.load(
        cgutils.pointer_add(builder, header, HEADER.fields[name][1], cgutils.intp_t.as_pointer())
    )


def _accessor(table: str) -> Any:
    kind = numba.from_dtype(TABLES[table])

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        header, index = arguments
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, index, _field(builder, header, f"{table}_count"))
        offset = builder.add(
            _field(builder, header, f"{table}_offset"), builder.mul(index, index.type(kind.size))
        )
        address = builder.gep(builder.bitcast(header, cgutils.voidptr_t), [offset])
        return builder.bitcast(address, context.get_value_type(kind))

    return intrinsic(lambda typer, header, index: (kind(header, types.int64), generate))


totals_at, point_at, row_sums_at, pool_sums_at, cause_sums_at, reward_sums_at, phase_sums_at = map(
    _accessor, SUMS
)
peak_at, reward_peak_at = map(_accessor, PEAKS)
time_at, row_at, calendar_at = map(_accessor, ("time", "row", "calendar"))
gate_at, link_at, input_at = map(_accessor, ("gate", "link", "input"))
pool_at, unit_at, entry_at, part_at = map(_accessor, ("pool", "unit", "entry", "part"))
mark_at, log_at, census_at, reward_at = map(_accessor, ("mark", "log", "census", "reward"))
phase_at, stress_at = map(_accessor, ("phase", "stress"))


def allocate(counts: Mapping[str, int]) -> tuple[np.ndarray, dict[str, np.ndarray], np.ndarray, np.ndarray]:
    """A zeroed block: its header as an array of one record, its tables, and `SUMS` and `PEAKS` as vectors."""
    sizes = [HEADER.itemsize, *(counts[table] * fields.itemsize for table, fields in TABLES.items())]
    bounds = np.cumsum(sizes, dtype=np.int64).tolist()
    block = np.zeros(bounds[-1] // 8, dtype=np.int64).view(np.uint8)
    header = block[: bounds[0]].view(HEADER)
    tables = {}
    for (table, fields), start, end in zip(TABLES.items(), bounds, bounds[1:], strict=False):
        header[f"{table}_offset"], header[f"{table}_count"] = start, counts[table]
        tables[table] = block[start:end].view(fields)
    _, sums, peaks, _ = np.split(block, [bounds[0], bounds[len(SUMS)], bounds[len(SUMS) + len(PEAKS)]])
    return header, tables, sums.view(np.float64), peaks.view(np.float64)
