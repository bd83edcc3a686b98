"""From a System to the tables that the kernel reads."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sdfxl.engines.rare import layout
from sdfxl.engines.rare.layout import FAMILIES, KINDS, TABLES
from sdfxl.errors import LimitError
from sdfxl.laws import Exponential, Fixed, Floats, Gamma, Law, Lognormal, Uniform, Weibull
from sdfxl.limits import check_time
from sdfxl.model import AT_ONCE, Component, LogicBuilder, System

MAX_UNITS = 10_000
_HAZARDS = np.exp(np.sinh(np.linspace(-5.5, 2.5, 1024)))
"""Between these cumulative hazards a law is taken for a Weibull, which errs by less than 1e-4."""


class Tables(defaultdict[str, list[dict[str, float]]]):
    """Records by table, as they are collected. Fields that are left out are 0."""

    def __init__(self) -> None:
        super().__init__(list)

    def add(self, table: str, **fields: float) -> int:
        self[table].append(fields)
        return len(self[table]) - 1

    def add_links(self, targets: Iterable[int]) -> tuple[int, int]:
        first = len(self["link"])
        self["link"] += [{"target": target} for target in targets]
        return first, len(self["link"])

    def arrays(self) -> dict[str, np.ndarray]:
        return {
            table: np.array(
                [tuple(each.get(name, 0) for name in kind.names or ()) for each in self[table]], kind
            )
            for table, kind in TABLES.items()
        }


def life_of(row: Component) -> Law | None:
    """By the clock, while it is on duty."""
    return (
        None if row.life is None or row.use == 0 or row.constant_rate == 0 else row.life.scaled(1 / row.use)
    )


def has_long_tail(law: Law | None) -> bool:
    return isinstance(law, Lognormal) or (isinstance(law, Weibull | Gamma) and law.shape < 1)


def tails_matter(system: System) -> bool:
    """A unit that wakes young is far likelier to fail in an outage that is a little longer."""
    return any(row.can_be_dormant and row.ages for row in system.components)


def tables_of(system: System) -> Tables:
    """All but the importance function's. `system` has ordinary rows only."""
    tables, rows = Tables(), system.components
    if (
        sum(row.count for row in rows) + sum(each.spares for each in system.stocks if each.turnaround)
        > MAX_UNITS
    ):
        raise LimitError(
            "failures can be forced among at most {limit:,} units and spares; lower Count or Spares, "
            "or use MC_SUMMARY",
            max(rows, key=lambda row: row.count).place("Count"),
            limit=MAX_UNITS,
        )
    conditions = _add_gates(tables, system)
    for index, row in enumerate(rows):
        first = len(tables["unit"])
        tables["unit"] += [{"row": index}] * row.count
        tables["calendar"] += [{"first": date, "period": period} for date, period in row.calendars]
        tables.add(
            "row",
            first=first,
            end=first + row.count,
            needed=row.needed,
            running=row.units_on_duty,
            stock=-1 if row.stock is None else row.stock,
            crew=-1 if row.crew is None else len(system.stocks) + row.crew,
            condition=conditions.get(index, -1),
            probability=row.probability,
            start_failure=row.start_failure,
            first_calendar=len(tables["calendar"]) - len(row.calendars),
            end_calendar=len(tables["calendar"]),
            replace_every=(row.ages and row.replace_every) or 0.0,
            retrials=1 if row.ages else 2,  # the worth of an ageing unit's failure is far overrated
        )
    for index, stock in enumerate(system.stocks):
        tables.add("pool", free=stock.spares, counter=int(FAMILIES) * len(rows) + index)
    tables["pool"] += [{"free": crew.size} for crew in system.crews]
    _add_clocks(tables, system)
    return tables


def _add_gates(tables: Tables, system: System) -> dict[int, int]:
    """The gate of each row's `Off when`. The last gate is the top."""
    count = len(system.components)
    builder, up = LogicBuilder(2 * count), {row: 2 * row for row in range(count)}
    not_failed = {row: 2 * row + 1 for row in range(count)}
    conditions = {
        index: builder.copy(row.off_when, row.off_when.top, not_failed)
        for index, row in enumerate(system.components)
        if row.off_when is not None
    }
    logic = builder.build(builder.copy(system.logic, system.logic.top, up))
    tables["gate"] += [{}] * (2 * count)
    for inputs, (least, most) in [
        *((gate.inputs, gate.true_counts) for gate in logic.gates),
        ([logic.top], (1, 1)),
    ]:
        first, end = tables.add_links(inputs)
        tables.add("gate", first=first, end=end, least=least, most=most)
    return conditions


def _laws_of(row: Component) -> dict[np.int64, Law | None]:
    """That of each kind of clock which the row's units have. Those whose dates are set take AT_ONCE."""
    wakes = row.can_be_dormant
    return {
        layout.START: AT_ONCE if row.probability or (wakes and row.start_failure) else None,
        layout.LIFE: life_of(row),
        layout.DEGRADATION: Exponential(row.use * (row.degradation_rate or 0.0)),
        layout.IDLE: Exponential(row.idle_rate),
        layout.DORMANCY: Exponential(row.dormant_rate * wakes),
        layout.REPAIR: AT_ONCE if row.is_restored_at_once else row.repair,
        layout.SWITCH: row.switch_time if wakes else None,
        layout.TEST: AT_ONCE if row.test_every else None,
        layout.REPLACEMENT: AT_ONCE if row.replace_every and row.ages else None,
    }


def _add_clocks(tables: Tables, system: System) -> None:
    known: dict[Law, int] = {}
    tilt_all, laws = tails_matter(system), list(map(_laws_of, system.components))
    firsts = np.full((len(laws), KINDS), -1)

    def add(kind: int, law: Law | None, owners: Iterable[int]) -> int:
        if law is None or (law == Exponential(0.0) and kind != layout.SWITCH):
            return -1
        if law not in known:
            known[law] = _add_law(tables, law, tilt_all or has_long_tail(law))
        first, clock = len(tables["clock"]), {"start": math.inf, "kind": kind, "law": known[law]}
        tables["clock"] += [clock | {"owner": owner} for owner in owners]
        return first

    for kind in range(KINDS):
        for index, row in enumerate(tables["row"]):
            firsts[index, kind] = add(
                kind, laws[index].get(np.int64(kind)), range(int(row["first"]), int(row["end"]))
            )
        for index, stock in enumerate(system.stocks if kind == layout.PART else ()):
            parts = stock.spares + sum(row.count for row in system.components if row.stock == index)
            if (first := add(kind, stock.turnaround, (index for _ in range(parts)))) >= 0:
                tables["pool"][index] |= {"first_part": first, "end_part": first + parts}
    tables["first_clock"] = [{"index": first} for first in firsts.ravel().tolist()]


def _add_law(tables: Tables, law: Law, tilted: bool) -> int:
    check_time()
    if isinstance(law, Fixed) or law == Exponential(0.0):
        return tables.add("law", fixed=law.mean)
    if isinstance(law, Exponential):
        return tables.add("law", rate=law.rate, fixed=-1, tilted=tilted)
    location, first = 0.0, len(tables["point"])
    if isinstance(law, Weibull):
        location, points = (
            law.location,
            np.array([[math.log(law.scale), 0], [math.log(law.scale) + 1, law.shape]]),
        )
    elif isinstance(law, Uniform):
        location, points = law.a, _points(replace(law, a=0.0, b=law.b - law.a))
    else:
        points = _points(law)
    tables["point"] += [{"time": time, "hazard": hazard} for time, hazard in points.tolist()]
    return tables.add(
        "law", fixed=-1, location=location, first=first, end=len(tables["point"]), tilted=tilted
    )


def _points(law: Law) -> Floats:
    early = _HAZARDS < 1
    times = np.append(law.quantile(-np.expm1(-_HAZARDS[early])), law.inverse_sf(np.exp(-_HAZARDS[~early])))
    usable = (times > 0) & (times < math.inf)
    logs, firsts = np.unique(np.log(times[usable]), return_index=True)
    return np.stack([logs, np.log(_HAZARDS[usable][firsts])], axis=1)
