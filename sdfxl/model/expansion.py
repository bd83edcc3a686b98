"""Common cause and failure modes, written out as independent rows and logic, so that engines see neither.

Typed rows keep their indices, where a row that is split has its first part. The other parts come last.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from math import comb
from typing import Any

from sdfxl.errors import LimitError
from sdfxl.laws import Exponential, Fixed
from sdfxl.limits import MAX_TABLE_ROWS, check_time
from sdfxl.messages import Message
from sdfxl.model.calendar import distinct_calendars
from sdfxl.model.component import CommonCause, Component, Mode, Part
from sdfxl.model.logic import GateKind, LogicBuilder, Substitute
from sdfxl.model.memo import remembered
from sdfxl.model.system import System

_NEVER = Exponential(0.0)
_ONE_UNIT: dict[str, Any] = {"count": 1, "needed": 1, "passive": False}
_TESTING = ("test_every", "test_coverage", "overhaul_every", "partial_coverage", "partial_test_every")


def expanded(system: System) -> System:
    """What every engine solves: each row has one failure mode, and no common cause."""
    return with_failure_modes(with_common_cause_blocks(system))


@remembered
def with_common_cause_blocks(system: System) -> System:
    """Each group adds its blocks, in series with the units that they fail. Rows still have their modes."""
    if not system.common_causes:
        return system
    rows, groups = list(system.components), defaultdict(list)
    plan: dict[int, Substitute] = {}
    for index, row in enumerate(rows):
        if row.common_cause is not None:
            groups[row.common_cause].append(index)
    for group, members in groups.items():
        cause = system.common_causes[group]
        plan |= (_add_subsets if cause.model else _add_beta_block)(rows, members, cause)
    whole = _rewired(system, rows, plan, plan)
    for index, substitute in plan.items():
        if system.components[index].passive and len(substitute.units) > 1:
            whole = _with_standbys(whole, substitute)
    return whole


def _add_beta_block(rows: list[Component], members: list[int], cause: CommonCause) -> dict[int, Substitute]:
    beta, detected = cause.betas
    rows.append(_block(cause, "", [rows[index] for index in members], members[0], beta, detected))
    for index in members:
        rows[index] = _own_share(rows[index], 1 - beta, 1 - detected)
    return {index: Substitute(1, ((index,),), (len(rows) - 1,)) for index in members}


def _add_subsets(rows: list[Component], members: list[int], cause: CommonCause) -> dict[int, Substitute]:
    """One block for each set of k of the m units, which takes s(k) / C(m - 1, k - 1) of a unit's rate."""
    typed = {index: rows[index] for index in members}
    size = sum(row.count for row in typed.values())
    shares = list(zip(*(cause.shares(size, beta) for beta in cause.betas), strict=True))
    units = {
        index: _placed(rows, index, _units(_own_share(row, *shares[0]), index))
        for index, row in typed.items()
    }
    row_of = {unit: typed[index] for index, own in units.items() for unit in own}
    leaves = {unit: [unit] for unit in row_of}
    for k, (share, detected) in enumerate(shares[1:], 2):
        for subset in combinations(leaves, k) if share or detected else ():
            failed, ways = [row_of[unit] for unit in subset], comb(size - 1, k - 1)
            names = "" if k == size else f" ({', '.join(rows[unit].name for unit in subset)})"
            rows.append(_block(cause, names, failed, members[0], share / ways, detected / ways))
            for unit in subset:
                leaves[unit].append(len(rows) - 1)
    return {
        index: Substitute(_vote(typed[index]), tuple(tuple(leaves[unit]) for unit in own))
        for index, own in units.items()
    }


def _own_share(row: Component, share: float, detected: float) -> Component:
    if row.constant_rate is None:
        complement = row.complement + (1 - share) * row.probability
        return replace(row, probability=share * row.probability, complement=complement, common_cause=None)
    life = Exponential(share * row.constant_rate)
    return replace(row, life=life, detected_rate=detected * row.detected_rate, common_cause=None)


def _block(
    cause: CommonCause, names: str, failed: list[Component], index: int, share: float, detected: float
) -> Component:
    """It is found by the tests of any unit that it fails, and takes their largest `Use`, so that joining a
    group does not change a unit's rate.
    """
    row, name = failed[0], f"CCF {cause.name}"
    probability = share * row.probability if row.life is None else 0.0
    calendars = distinct_calendars([calendar for unit in failed for calendar in unit.calendars])
    return Component(
        name + names,
        life=None if row.constant_rate is None else Exponential(share * row.constant_rate),
        repair=row.repair,
        detected_rate=detected * row.detected_rate,
        detected_repair=row.detected_repair,
        use=max(unit.use for unit in failed),
        probability=probability,
        complement=1 - probability,
        **{field: getattr(row, field) for field in _TESTING} | _tested_on(calendars),
        part=Part(name, index, is_common=True),
        label=Message("Common cause of {name}", name=cause.name),
        source=row.source,
    )


def _with_standbys(system: System, row: Substitute) -> System:
    """The units of a passive row that was split sleep while enough of those before them are not failed."""
    rows = list(system.components)
    for turn, (leaf, *_) in list(enumerate(row.units))[row.needed :]:
        builder = LogicBuilder(len(rows))
        earlier = [builder.add(GateKind.AND, unit) for unit in row.units[:turn]]
        conditions = [builder.add(GateKind.ATLEAST, earlier, row.needed)]
        if (off_when := rows[leaf].off_when) is not None:
            conditions.append(builder.copy(off_when, off_when.top))
        rows[leaf] = replace(rows[leaf], off_when=builder.build(builder.add(GateKind.OR, conditions)))
    return replace(system, components=tuple(rows))


@remembered
def with_failure_modes(system: System) -> System:
    """Of a system with no common cause. A unit is its modes in series, and its row is a vote of its units."""
    return _split(system, every_unit=False)


@remembered
def unit_by_unit(system: System) -> System:
    """`expanded`, with a row for each unit even if it has one mode. For rows of constant rates alone."""
    return _split(with_common_cause_blocks(system), every_unit=True)


def _split(system: System, every_unit: bool) -> System:
    split = {
        index: row
        for index, row in enumerate(system.components)
        if row.has_modes or (every_unit and row.count > 1)
    }
    if not split:
        return system
    rows, plan, watched = list(system.components), {}, {}
    for index, row in split.items():
        check_time()
        modes, part = modes_of(row), row.part or Part(row.name, index)
        if len(modes) == 1 and not (row.test_duration or every_unit):
            ((mode, fields),) = modes.items()
            rows[index] = _in_one_mode(row, fields, part=part._replace(mode=mode))
            continue
        if len(rows) + row.count * len(modes) > MAX_TABLE_ROWS:
            raise LimitError(
                "with each failure mode of each unit, the model would pass {limit:,} rows; lower Count",
                row.place("Count"),
                limit=MAX_TABLE_ROWS,
            )
        leaves = _placed(rows, index, [each for unit in _units(row, index) for each in _parts(unit, modes)])
        units = [tuple(leaves[start : start + len(modes)]) for start in range(0, len(leaves), len(modes))]
        plan[index] = Substitute(_vote(row), tuple(units))
        failures = len(modes) - (Mode.BYPASS in modes)
        watched[index] = Substitute(_vote(row), tuple(unit[:failures] for unit in units))
    return _rewired(system, rows, plan, watched)


def modes_of(row: Component) -> dict[Mode, dict[str, Any]]:
    """The modes that a constant-rate unit can be in, with the fields that make each an ordinary row."""
    modes: dict[Mode, dict[str, Any]] = {}
    overhauls, partial = (
        [(each, each)] if each else [] for each in (row.overhaul_every, row.partial_test_every)
    )
    for mode, share, calendars in (
        (Mode.TESTED, row.test_coverage - row.partial_coverage, [*row.calendars, *overhauls]),
        (Mode.PARTIAL, row.partial_coverage, [*partial, *row.calendars, *overhauls]),
        (Mode.OVERHAUL, 1 - row.test_coverage, overhauls),
    ):
        if rate := share * (row.constant_rate or 0.0):
            repair = row.repair if calendars or mode is Mode.TESTED else None
            tests = _tested_on(distinct_calendars(calendars))
            modes[mode] = {"life": Exponential(rate), "repair": repair, **tests}
    if row.detected_rate:
        modes[Mode.DETECTED] = {"life": Exponential(row.detected_rate), "repair": row.mttr, **_tested_on([])}
    if row.test_failure:
        modes[Mode.TEST_FAILURE] = {"test_failure": row.test_failure}
    if row.test_duration:
        modes[Mode.BYPASS] = {"test_failure": 1.0, "repair": Fixed(row.test_duration)}
    return modes or {Mode.TESTED: {}}


def _tested_on(calendars: Sequence[tuple[float, float]]) -> dict[str, Any]:
    first, period = calendars[0] if calendars else (None, None)
    return {"first_test": first, "test_every": period, "other_tests": tuple(calendars[1:])}


def _in_one_mode(row: Component, fields: dict[str, Any], **others: Any) -> Component:
    plain: dict[str, Any] = {"life": _NEVER, "detected_rate": 0.0, "test_duration": 0.0, "test_failure": 0.0}
    tests = {field: getattr(Component, field) for field in _TESTING[1:]}
    return replace(row, **plain | tests | fields, **others)


def _units(row: Component, index: int) -> list[Component]:
    if row.count == 1:
        return [replace(row, part=row.part or Part(row.name, index, 0))]
    return [
        replace(row, name=f"{row.name} #{unit + 1}", part=Part(row.name, index, unit), **_ONE_UNIT)
        for unit in range(row.count)
    ]


def _parts(unit: Component, modes: dict[Mode, dict[str, Any]]) -> list[Component]:
    assert unit.part is not None
    parts = []
    for mode, fields in modes.items():
        if mode is Mode.BYPASS:
            first = unit.calendars[0][0] + (unit.part.unit or 0) * unit.test_duration
            fields = fields | {"first_test": first}
        name = Message("{name} ({mode})", name=unit.name, mode=mode.value)
        parts.append(_in_one_mode(unit, fields, name=name, part=unit.part._replace(mode=mode)))
    return parts


def _vote(row: Component) -> int:
    return 0 if row.needs_all else row.needed


def _placed(rows: list[Component], index: int, parts: list[Component]) -> list[int]:
    """Put the first part in the row's place and the others last, and return where they are."""
    rows[index] = parts[0]
    rows += parts[1:]
    return [index, *range(len(rows) - len(parts) + 1, len(rows))]


def _rewired(
    system: System, rows: list[Component], plan: dict[int, Substitute], watched: dict[int, Substitute]
) -> System:
    """`watched` is for `Off when`, which reads failures alone."""
    for index, row in enumerate(rows):
        if row.off_when is not None:
            rows[index] = replace(row, off_when=row.off_when.substituted(watched, len(rows)))
    logic = system.logic.substituted(plan, len(rows))
    return replace(system, components=tuple(rows), logic=logic, common_causes=())
