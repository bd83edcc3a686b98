"""The cost columns of a component table: what may vary in a design, and what a design costs."""

import math
from typing import NamedTuple

from sdfxl.engines.design.space import Choice, Design, DesignSpace
from sdfxl.errors import InputError
from sdfxl.model import Component
from sdfxl.tables.cells import Rows
from sdfxl.tables.editing import EditableSystem


class _Shelf(NamedTuple):
    """A pool of spares, which is bought once however many rows draw on it."""

    rows: list[int]
    price: float | None
    most: int | None


class Purchases:
    def __init__(self, table: EditableSystem) -> None:
        self._table = table
        self._shelves = _shelves(table)
        varying = {row: shelf for row, shelf in self._shelves.items() if shelf.most is not None}
        system = table.with_cells((table.target(row, "Spares"), 0) for row in varying)
        rows = enumerate(system.components)
        choices = [_count_choice(index, row) for index, row in rows if row.max_count is not None]
        self._stock_of: dict[int, int] = {}
        for owner, shelf in varying.items():
            row = system.components[owner]
            stocks = {system.components[each].stock for each in shelf.rows} - {None}
            if shelf.price is None:
                raise InputError("spares that vary need a price; fill Spare cost", row.place("Spare cost"))
            if (stock := next(iter(stocks), None)) is None:
                raise InputError(
                    "spares do nothing for a row that is not repaired; give an MTTR (0 for at once)",
                    row.place("Max spares"),
                )
            self._stock_of[owner] = stock
            choices.append(Choice(True, stock, 0, shelf.most or 0, shelf.price))
        if not choices:
            raise InputError("no row can vary; fill Max count or Max spares on those that may", "components")
        self.space = DesignSpace(system, tuple(choices))

    def bill(self, design: Design) -> Rows:
        """`Name, Count, Spares, Cost` for each row, then their total."""
        system = self.space.build(design)
        lines: Rows = []
        for index, row in enumerate(system.components):
            spares: float | None = None
            cost = (row.cost or 0.0) * row.count
            if index in self._stock_of:
                spares = system.stocks[self._stock_of[index]].spares
            elif index in self._shelves:
                spares = self._table.spares_on_shelf(index)
            if spares is not None and spares < math.inf:
                cost += (self._shelves[index].price or 0.0) * spares
            lines.append([row.name, float(row.count), "" if spares is None else float(spares), cost])
        totals = [math.fsum(line[column] or 0.0 for line in lines) for column in (1, 2, 3)]
        return [["Name", "Count", "Spares", "Cost"], *lines, ["Total", *totals]]


def _count_choice(index: int, row: Component) -> Choice:
    low, high = 1 if row.needs_all else row.needed, row.max_count or 0
    if row.cost is None:
        raise InputError("a count that varies needs a price; fill Cost", row.place("Cost"))
    if high < low:
        raise InputError(
            "is {high}, but the row needs {low} units; raise it", row.place("Max count"), high=high, low=low
        )
    return Choice(False, index, low, high, row.cost)


def _shelves(table: EditableSystem) -> dict[int, _Shelf]:
    """Each pool, under the first of its rows that gives its maximum or its price."""
    components = table.system.components
    shelves, seen = {}, set[int]()
    for index in range(len(components)):
        if index in seen:
            continue
        rows = table.pool_rows(index, "Stock name")
        seen.update(rows)
        price = _one(components, rows, "spare_cost", "Spare cost")
        most = _one(components, rows, "max_spares", "Max spares")
        owner = min(
            rows, key=lambda row: (components[row].max_spares is None, components[row].spare_cost is None)
        )
        shelves[owner] = _Shelf(rows, price, None if most is None else int(most))
    return shelves


def _one(components: tuple[Component, ...], rows: list[int], field: str, column: str) -> float | None:
    given = [components[row] for row in rows if getattr(components[row], field) is not None]
    for row in given[1:]:
        if getattr(row, field) != getattr(given[0], field):
            raise InputError(
                "differs from that of {name}, which shares its stock; give it on one row, or the same on all",
                row.place(column),
                name=given[0].name,
            )
    return getattr(given[0], field) if given else None
