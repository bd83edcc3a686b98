"""A kernel's memory as one block: a header, then flat tables of records.

Kernel functions pass only the header, `s`, and reach record i of a table as `unit_at(s, i)`. Passing
arrays instead would cost more than the events themselves, in arguments and reference counts.
"""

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

LAW = np.dtype([("kind", np.int64), ("a", np.float64), ("b", np.float64), ("c", np.float64)], align=True)


def record(**fields: str) -> np.dtype:
    """A record type from the names of its `floats`, `words`, `ints`, `flags` and `laws`, in that order."""
    kinds = {"floats": np.float64, "words": np.uint64, "ints": np.int64, "flags": np.bool_, "laws": LAW}
    return np.dtype(
        [(name, kinds[kind]) for kind, names in fields.items() for name in names.split()], align=True
    )


class Layout:
    """The header has `fields`, after the offset and the count of each table."""

    def __init__(self, tables: Mapping[str, np.dtype], **fields: str) -> None:
        self.tables = tables
        places = " ".join(f"{table}_offset {table}_count" for table in tables)
        self.header = record(**{"ints": f"{places} {fields.pop('ints')}", **fields})

    def offset_of(self, field: str) -> int:
        assert self.header.fields is not None
        return int(self.header.fields[field][1])

    def accessor(self, table: str) -> Any:
        kind = numba.from_dtype(self.tables[table])

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            header, index = arguments
            start, count = (
                builder.load(
                    cgutils.pointer_add(builder, header, self.offset_of(field), cgutils.intp_t.as_pointer())
                )
                for field in (f"{table}_offset", f"{table}_count")
            )
            if context.enable_boundscheck:
                cgutils.do_boundscheck(context, builder, index, count)
            offset = builder.add(start, builder.mul(index, index.type(kind.size)))
            address = builder.gep(builder.bitcast(header, cgutils.voidptr_t), [offset])
            return builder.bitcast(address, context.get_value_type(kind))

        return intrinsic(lambda typer, header, index: (kind(header, types.int64), generate))

    def allocate(self, counts: Mapping[str, int]) -> tuple[np.ndarray, dict[str, np.ndarray], np.ndarray]:
        """A zeroed block: its header as an array of one record, its tables, and all of its bytes."""
        sizes = [
            self.header.itemsize,
            *(counts[table] * kind.itemsize for table, kind in self.tables.items()),
        ]
        bounds = np.cumsum(sizes, dtype=np.int64).tolist()
        block = np.zeros(bounds[-1] // 8, dtype=np.int64).view(np.uint8)
        header = block[: bounds[0]].view(self.header)
        tables = {}
        for (table, kind), start, end in zip(self.tables.items(), bounds, bounds[1:], strict=False):
            header[f"{table}_offset"], header[f"{table}_count"] = start, counts[table]
            tables[table] = block[start:end].view(kind)
        return header, tables, block
