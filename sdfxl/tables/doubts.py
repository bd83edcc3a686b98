"""Warnings of what is legal, and read as documented, but is probably a slip."""

from collections import Counter, defaultdict
from itertools import islice
from statistics import median

from sdfxl.messages import listed
from sdfxl.model import Component, System
from sdfxl.tables.components.frame import Frame
from sdfxl.tables.findings import Findings, Topic
from sdfxl.tables.numbers import loose_number


def warn_of_slips(system: System, frame: Frame, logic_place: str, findings: Findings) -> None:
    _of_logic(system, logic_place, findings)
    _of_numbers(system, frame, findings)
    living = [row for row in system.components if row.life]
    unrepaired = [row for row in living if not (row.is_restored or _fills(row, "Repair rate", "MTTR"))]
    for row in unrepaired if 2 * len(unrepaired) <= len(living) else ():
        findings.warn(
            row.place("MTTR"),
            "is blank, so '{name}' is never repaired, unlike other rows; fill it, or type inf if that is "
            "meant",
            name=row.name,
        )
    stated = {row.stock for row in living if _fills(row, "TAT")}
    for stock, row in {row.stock: row for row in reversed(living) if _fills(row, "Spares", "Stock")}.items():
        if stock is not None and stock not in stated and system.stocks[stock].turnaround is None:
            findings.warn(
                row.place("Spares" if _fills(row, "Spares") else "Stock"),
                "with no TAT, a spare that is used is never replaced; fill TAT with the time to get another, "
                "or inf if that is meant",
            )
    for row in system.components:
        _of_row(row, findings)
    _of_uncertain_data(system, findings)


def _fills(row: Component, *columns: str) -> bool:
    return row.source is not None and any(column in row.source.filled for column in columns)


def _of_row(row: Component, findings: Findings) -> None:
    for _, fault in row.faults:
        findings.warn(fault.place, fault.cause)
    if row.data_group and not (row.error_factor or row.uncertainty) and row.common_cause is None:
        findings.warn(
            row.place("Data group"), "has no effect, because the row has no Error factor or Uncertainty"
        )
    if row.life and row.probability:
        findings.warn(
            row.place("Probability"),
            "beside a life, this is the probability of being failed at time 0; if it is your own result, end "
            "its header with (note)",
        )
    if row.life and row.repair and row.repair.mean > row.life.mean:
        findings.warn(
            row.place("Repair law"),
            "the repair takes longer than the mean life; check the units and the order of the columns",
        )
    if row.capacity and row.count > 1 and not _fills(row, "Needed", "Redundancy"):
        findings.warn(
            row.place("Count"),
            "all {count} units are needed, whatever their capacity; if fewer are enough, give Needed, or a "
            "Redundancy such as 3x50%",
            count=row.count,
        )
    if row.capacity and row.needed > 1 and not (row.share or row.needs_all):
        findings.warn(
            row.place("Capacity"),
            "the row passes nothing with fewer than {needed} units; if it delivers down to the last, make "
            "Needed 1",
            needed=row.needed,
        )


def _of_uncertain_data(system: System, findings: Findings) -> None:
    alike: dict[object, list[Component]] = defaultdict(list)
    sizes = Counter(row.data_group for row in system.components if row.data_group)
    for row in system.components:
        if (row.error_factor or row.uncertainty) and sizes[row.data_group] < 2:
            alike[row.life, row.probability, row.error_factor, row.uncertainty].append(row)
    for rows in alike.values():
        if len(rows) > 1 and (rows[0].common_cause is None or len({row.common_cause for row in rows}) > 1):
            findings.warn(
                rows[0].place("Data group"),
                "{names} have equal uncertain data, but are drawn independently, which narrows the range; if "
                "they come from one source, give them one Data group",
                topic=Topic.MODEL,
                names=listed(row.name for row in rows),
            )


def _of_numbers(system: System, frame: Frame, findings: Findings) -> None:
    may_be_fit = system.unit in (None, "hours") and not frame.indices("Repair rate")
    for index, header in frame.headers.items():
        cells = ((row, frame.cells[row][index]) for row in frame.rows)
        if header.column == "Rate" and header.unit is None and may_be_fit:
            bare = (cell for _, cell in islice(cells, 1000) if not any(map(str.isalpha, str(cell))))
            rates = list(filter(None, map(loose_number, bare)))
            if rates and (median(rates) > 1 or max(rates) >= 10):
                findings.warn(
                    frame.cells.origin.place(frame.outline.header_rows[-1], index, header=header.text),
                    "these rates are large, and look like FIT or failures per million hours; put their unit "
                    "in the header, as in 'Rate (FIT)' or 'Rate (1e-6/h)'",
                )
        elif header.column in ("MTTR", "MDT", "Logistic delay") and "h:m" not in header.text:
            for row, cell in islice((each for each in cells if _is_time_of_day(each[1])), 1):
                findings.warn(
                    frame.cells.origin.place(row, index, header=header.text),
                    "{value:.4g} may be a cell that shows {hours}:{minutes:02}, which a spreadsheet stores "
                    "in days; if so, type the number of hours",
                    value=cell,
                    hours=round(cell * 1440) // 60,
                    minutes=round(cell * 1440) % 60,
                )


def _is_time_of_day(cell: object) -> bool:
    """A whole number of quarters of an hour, with decimals that nobody would type."""
    if not isinstance(cell, float):
        return False
    return cell < 2 and round(cell, 7) != cell and abs(cell * 96 - round(cell * 96)) < 1e-9


def _of_logic(system: System, place: str, findings: Findings) -> None:
    logic, used = system.logic, set(system.logic.leaves)
    for index, row in enumerate(system.components):
        if index not in used:
            findings.warn(
                row.place("Name"), "the logic never uses '{name}'", topic=Topic.MODEL, name=row.name
            )
    names = {node: name for name, node in logic.blocks.items()} | {
        node: system.components[node].name for node in logic.repeated if node < logic.leaf_count
    }
    for node in sorted(logic.repeated.intersection(names)) if not logic.links else ():
        findings.warn(
            place,
            "'{name}' is given twice to one gate, and is the same unit each time; for several units, give "
            "its row a Count",
            topic=Topic.MODEL,
            name=names[node],
        )
    if not logic.is_monotone:
        findings.warn(
            place, "the logic uses NOT or XOR, so a failure can bring the system back up", topic=Topic.MODEL
        )
