"""The `Setting | Value` table, and settings typed as a label with a value beside it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import partial
from typing import NamedTuple, TypeVar

from sdfxl.errors import InputError, located
from sdfxl.limits import MAX_RUNS
from sdfxl.messages import joined
from sdfxl.tables.cells import Cell, Range, cell_text, is_blank, word_key
from sdfxl.tables.components.embedded import LOGIC_SETTINGS
from sdfxl.tables.files.sheet import Area, Sheet
from sdfxl.tables.layout import BRACKETED, is_marked_as_note, match_header
from sdfxl.tables.logic.text import may_run_on
from sdfxl.tables.numbers import is_quantity, read_quantity, read_time, read_whole
from sdfxl.tables.study.starts import meant
from sdfxl.tables.unit_cells import UNIT_WORD, unit_in
from sdfxl.tables.units import Unit, unit_name
from sdfxl.tables.vocabulary import concept, spelt

_SETTINGS, _LANGUAGES, _MODELS = spelt("settings"), spelt("languages"), spelt("models")
_TIMES = ("Mission time", "Period")
_FARTHEST_VALUE = 3

Value = TypeVar("Value")


class Setting(NamedTuple):
    name: str
    cell: Cell
    sheet: Sheet
    at: tuple[int, int]
    unit: Unit | None = None
    """Named in the label, as in `Mission time (h)`, or in the cell after the value."""
    is_column: bool = False

    @property
    def label(self) -> str:
        """The texts to the left of the value, or else above it, and to its right: one may name a unit."""
        cell, (row, column) = self.sheet.cell, self.at
        before = (None if self.is_column else cell(row, column - 1)) or cell(row - 1, column)
        after = None if self.is_column else cell(row, column + 1)
        return " ".join(text for text in (before, after) if isinstance(text, str) and len(text) < 40)

    @property
    def range(self) -> Range:
        """Logic may run on into the next cells, and a demand may be a row or a column of values."""
        if self.name in LOGIC_SETTINGS:
            return self.extended(may_run_on)
        return self.extended(lambda *pair: self.name == "Demand" and all(map(is_quantity, pair)))

    def extended(self, goes_on: Callable[[Cell, Cell], bool]) -> Range:
        """The value, with the cells after it, or else under it, that each go on from the one before."""
        cell, (top, left), (bottom, right) = self.sheet.cell, self.at, self.at
        while goes_on(cell(top, right), cell(top, right + 1)):
            right += 1
        while right == left and goes_on(cell(bottom, left), cell(bottom + 1, left)):
            if cell(bottom + 1, left - 1) is not None and not self.is_column:
                break  # it has a label of its own
            bottom += 1
        return self.sheet.range(Area(top, left, bottom, right))

    @property
    def place(self) -> str:
        return self.sheet.place(*self.at, self.name)


@dataclass(frozen=True)
class Settings:
    """Each is None when the file does not give it."""

    given: Mapping[str, Setting] = field(default_factory=dict)

    def mission_time(self, unit: str | None) -> float | None:
        """In the model's unit."""
        return self.time("Mission time", unit)

    def time(self, name: str, unit: str | None) -> float | None:
        if (setting := self.given.get(name)) is None:
            return None
        with located(setting.place):
            value, typed, _ = read_quantity(setting.cell)
            if typed is None and setting.unit is not None:
                return read_time(f"{value * setting.unit.factor:.17e} {setting.unit.name}", unit)
            after = setting.sheet.cell(setting.at[0], setting.at[1] + 1)
            if typed is None and (likely := unit_in(after, any_letter=True)):
                raise InputError(
                    "is followed by '{after}', which may mean {name}; write its unit in full",
                    after=after,
                    name=unit_name(likely.name),
                )
            usual = self.given.get("Time unit")
            if typed is None and unit and usual and (stated := unit_in(usual.cell)) and stated.name != unit:
                raise InputError(
                    "could be in {name} or, like the table, in {unit}; add its unit",
                    name=unit_name(stated.name),
                    unit=unit_name(unit),
                )
            return read_time(setting.cell, unit)

    def range(self, name: str) -> Range | None:
        return self.given[name].range if name in self.given else None

    @property
    def demand(self) -> Range | None:
        return self.range("Demand")

    @property
    def runs(self) -> int | None:
        return self._read("Runs", partial(read_whole, low=1, high=MAX_RUNS))

    @property
    def seed(self) -> int | None:
        return self._read("Seed", partial(read_whole, high=2**53))

    @property
    def language(self) -> str | None:
        return self._read("Language", partial(_choice, _LANGUAGES))

    @property
    def is_fault_tree(self) -> bool | None:
        return self._read("Model", lambda cell: _choice(_MODELS, cell) == "fault tree")

    def _read(self, name: str, reader: Callable[[Cell], Value]) -> Value | None:
        if (setting := self.given.get(name)) is None:
            return None
        with located(setting.place):
            return reader(setting.cell)


def _choice(known: Mapping[str, str], cell: Cell) -> str:
    if choice := known.get(word_key(cell_text(cell))):
        return choice
    names = joined(" or ", dict.fromkeys(known.values()))
    raise InputError("'{cell}' is not known; write {names}", cell=cell, names=names)


def table_settings(sheet: Sheet, area: Area) -> Iterator[Setting]:
    """Other rows are the user's own, unless they look like a misspelt setting."""
    labels, values = (
        next(at for at in area.columns if ("settings", header) in meant(sheet, area.top, at))
        for header in ("Setting", "Value")
    )
    headers = enumerate(sheet.range(area._replace(left=labels, bottom=area.top))[0], labels)
    units = [at for at, header in headers if UNIT_WORD.fullmatch(str(header).strip())]
    given: dict[str, Setting] = {}
    for row in area.rows[1:]:
        label, value = sheet.cell(row, labels), sheet.cell(row, values)
        if is_blank(value) or not isinstance(label, str):
            continue
        name, unit = match_header(label, _SETTINGS | spelt("settings in a table"))
        if name := name or setting_named(label):
            setting = _setting(name, sheet, row, values, unit)
            if name in _TIMES and units and not is_blank(cell := sheet.cell(row, units[0])):
                setting = setting._replace(unit=unit_in(cell, any_letter=True))
                if setting.unit is None:
                    raise InputError(
                        "'{cell}' is not a known unit; write one such as h, days or years",
                        setting.place,
                        cell=cell,
                    )
            is_exact = setting_named(label) and name not in LOGIC_SETTINGS
            if is_exact and given.setdefault(name, setting).cell != setting.cell:
                raise InputError(
                    "gives {name} a second time; keep one of the two rows", setting.place, name=name
                )
            yield setting
        elif near := get_close_matches(word_key(label.partition("(")[0]), _SETTINGS, n=1, cutoff=0.85):
            raise InputError(
                "'{label}' is not a known setting; did you mean '{name}'?",
                sheet.place(row, labels),
                label=label,
                name=_SETTINGS[near[0]],
            )


def _is_plainly(name: str, value: Cell, beyond: Cell) -> bool:
    """Labels such as Model or Period have other uses, so their value must fit the setting."""
    if word_key(name) in concept("stand-alone setting"):
        return True
    if name == "Time unit":
        return unit_in(value) is not None
    if name in ("Model", "Language"):
        return word_key(str(value)) in (_MODELS if name == "Model" else _LANGUAGES)
    return is_quantity(value) and (name == "Demand" or not is_quantity(beyond))


def setting_named(label: Cell) -> str | None:
    """The unit of a demand is not one of time."""
    is_demand = isinstance(label, str) and _SETTINGS.get(word_key(BRACKETED.sub("", label[:80]))) == "Demand"
    return "Demand" if is_demand and not is_marked_as_note(str(label)) else match_header(label, _SETTINGS)[0]


def labelled_setting(sheet: Sheet, row: int, column: int) -> Setting | None:
    """A label such as `Logic:`, with its value to its right or else below it."""
    name = setting_named(label := sheet.cell(row, column))
    if name is None or sheet.cell(row, column - 1) is not None:
        return None
    if not _is_plainly(name, sheet.cell(row, column + 1), sheet.cell(row, column + 2)):
        return None

    def is_value(*at: int) -> bool:
        return not is_blank(sheet.cell(*at)) and at not in sheet.results

    unit = match_header(label, _SETTINGS)[1]
    if is_value(row, column + 1):
        return _setting(name, sheet, row, column + 1, unit)
    if is_value(row + 1, column):
        return None if is_value(row + 1, column + 1) else _setting(name, sheet, row + 1, column, unit)
    # A long label runs over the blank cells after it. What lies past them may also be a table.
    farther = [other for other in sheet.rows[row] if other > column]
    is_near = len(farther) == 1 and farther[0] <= column + _FARTHEST_VALUE
    return _setting(name, sheet, row, farther[0], unit) if is_near and is_value(row, farther[0]) else None


def load_curve(sheet: Sheet, row: int, column: int) -> Setting | None:
    """A column of numbers headed Demand or Load."""
    header, first, second = (sheet.cell(row + down, column) for down in range(3))
    is_load = word_key(BRACKETED.sub("", header[:80])) in concept("load curve")
    if is_load and is_quantity(first) and is_quantity(second):
        return Setting("Demand", first, sheet, (row + 1, column), is_column=True)
    return None


def _setting(name: str, sheet: Sheet, row: int, column: int, unit: Unit | None) -> Setting:
    unit = unit_in(sheet.cell(row, column + 1)) or unit
    return Setting(name, sheet.cell(row, column), sheet, (row, column), unit)
