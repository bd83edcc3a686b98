"""The `Setting | Value` table, and settings typed as a label with a value beside it."""

import difflib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from sdfxl.errors import InputError, located
from sdfxl.limits import MAX_RUNS
from sdfxl.messages import joined
from sdfxl.tables.cells import Cell, Range, cell_text, is_blank, word_key
from sdfxl.tables.components.embedded import LOGIC_SETTINGS
from sdfxl.tables.files.sheet import Area, Sheet
from sdfxl.tables.layout import BRACKETED, is_marked_as_note, match_header
from sdfxl.tables.logic.text import may_run_on
from sdfxl.tables.numbers import is_quantity, read_quantity, read_time, read_whole
from sdfxl.tables.unit_cells import UNIT_WORD, unit_in
from sdfxl.tables.units import Unit, unit_name
from sdfxl.tables.vocabulary import concept, spelt

_SETTINGS, _LANGUAGES, _MODELS = spelt("settings"), spelt("languages"), spelt("models")
_TIMES = ("Mission time", "Period")
_FARTHEST_VALUE = 3


def _are_numbers(first: Cell, second: Cell) -> bool:
    return is_quantity(first) and is_quantity(second)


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
        cell, (top, left) = self.sheet.cell, self.at
        goes_on = (
            may_run_on if self.name in LOGIC_SETTINGS else _are_numbers if self.name == "Demand" else None
        )
        bottom, right = self.at
        while goes_on and goes_on(cell(top, right), cell(top, right + 1)):
            right += 1
        while (
            goes_on
            and right == left
            and (self.is_column or cell(bottom + 1, left - 1) is None)
            and goes_on(cell(bottom, left), cell(bottom + 1, left))
        ):
            bottom += 1
        return self.sheet.range(Area(top, left, bottom, right))

    @property
    def place(self) -> str:
        return self.range.origin.place(0, 0, name=self.name)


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
            if typed is None and (meant := unit_in(after, any_letter=True)):
                raise InputError(
                    "is followed by '{after}', which may mean {name}; write its unit in full",
                    after=after,
                    name=unit_name(meant.name),
                )
            usual = self.given.get("Time unit")
            if typed is None and unit and usual and (stated := unit_in(usual.cell)) and stated.name != unit:
                raise InputError(
                    "could be in {name} or, like the table, in {unit}; add its unit",
                    name=unit_name(stated.name),
                    unit=unit_name(unit),
                )
            return read_time(setting.cell, unit)

    @property
    def demand(self) -> Range | None:
        return self.given["Demand"].range if "Demand" in self.given else None

    @property
    def runs(self) -> int | None:
        return self._whole("Runs", 1, MAX_RUNS)

    @property
    def seed(self) -> int | None:
        return self._whole("Seed", 0, 2**53)

    @property
    def language(self) -> str | None:
        return self._choice("Language", _LANGUAGES)

    @property
    def is_fault_tree(self) -> bool | None:
        model = self._choice("Model", _MODELS) if "Model" in self.given else None
        return None if model is None else model == "fault tree"

    def _whole(self, name: str, low: int, high: int) -> int | None:
        if (setting := self.given.get(name)) is None:
            return None
        with located(setting.place):
            return read_whole(setting.cell, low, high)

    def _choice(self, name: str, known: Mapping[str, str]) -> str | None:
        if (setting := self.given.get(name)) is None:
            return None
        with located(setting.place):
            if choice := known.get(word_key(cell_text(setting.cell))):
                return choice
            raise InputError(
                "'{cell}' is not known; write {names}",
                cell=setting.cell,
                names=joined(" or ", dict.fromkeys(known.values())),
            )


def table_settings(sheet: Sheet, area: Area, value_column: int) -> Iterator[Setting]:
    """Other rows are the user's own, unless they look like a misspelt setting."""
    headers = {column: str(sheet.cell(area.top, column)) for column in range(area.left, area.right + 1)}
    unit_column = next(
        (column for column, text in headers.items() if UNIT_WORD.fullmatch(text.strip())), None
    )
    given: dict[str, Setting] = {}
    for row in range(area.top + 1, area.bottom + 1):
        label, value = sheet.cell(row, area.left), sheet.cell(row, value_column)
        name, unit = match_header(label, _SETTINGS | spelt("settings in a table"))
        if is_blank(value) or not isinstance(label, str):
            continue
        if name := name or setting_named(label):
            setting = _setting(name, sheet, (row, value_column), unit)
            if name in _TIMES and unit_column is not None:
                setting = _in_unit(setting, sheet.cell(row, unit_column))
            is_exact = setting_named(label) and name not in LOGIC_SETTINGS
            if is_exact and given.setdefault(name, setting).cell != setting.cell:
                raise InputError(
                    "gives {name} a second time; keep one of the two rows", setting.place, name=name
                )
            yield setting
        elif near := difflib.get_close_matches(
            word_key(label.partition("(")[0]), _SETTINGS, n=1, cutoff=0.85
        ):
            raise InputError(
                "'{label}' is not a known setting; did you mean '{name}'?",
                sheet.range(area).origin.place(row - area.top, 0),
                label=label,
                name=_SETTINGS[near[0]],
            )


def _in_unit(setting: Setting, cell: Cell) -> Setting:
    if is_blank(cell):
        return setting
    if (unit := unit_in(cell, any_letter=True)) is None:
        raise InputError(
            "'{cell}' is not a known unit; write one such as h, days or years", setting.place, cell=cell
        )
    return setting._replace(unit=unit)


def _is_plainly(name: str, value: Cell, beyond: Cell) -> bool:
    """Labels such as Model or Period have other uses, so their value must fit the setting."""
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
    name, unit = setting_named(label := sheet.cell(row, column)), match_header(label, _SETTINGS)[1]
    if name is None or sheet.cell(row, column - 1) is not None:
        return None
    if word_key(name) not in concept("stand-alone setting") and not _is_plainly(
        name, sheet.cell(row, column + 1), sheet.cell(row, column + 2)
    ):
        return None

    def is_value(at: tuple[int, int]) -> bool:
        return not is_blank(sheet.cell(*at)) and at not in sheet.results

    beside, below = (row, column + 1), (row + 1, column)
    if is_value(beside):
        return _setting(name, sheet, beside, unit)
    # A long label runs over the blank cells after it. What lies past them may also be a table.
    farther = [(row, other) for other in sheet.rows[row] if other > column]
    if len(farther) == 1 and farther[0][1] <= column + _FARTHEST_VALUE and not is_value(below):
        return _setting(name, sheet, farther[0], unit) if is_value(farther[0]) else None
    return (
        _setting(name, sheet, below, unit)
        if is_value(below) and not is_value((row + 1, column + 1))
        else None
    )


def load_curve(sheet: Sheet, row: int, column: int) -> Setting | None:
    """A column of numbers headed Demand or Load."""
    key = word_key(BRACKETED.sub("", sheet.cell(row, column)[:80]))
    if key in concept("load curve") and _are_numbers(
        sheet.cell(row + 1, column), sheet.cell(row + 2, column)
    ):
        return Setting("Demand", sheet.cell(row + 1, column), sheet, (row + 1, column), is_column=True)
    return None


def _setting(name: str, sheet: Sheet, at: tuple[int, int], unit: Unit | None) -> Setting:
    return Setting(name, sheet.cell(*at), sheet, at, unit_in(sheet.cell(at[0], at[1] + 1)) or unit)
