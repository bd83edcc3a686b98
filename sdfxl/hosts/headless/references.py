"""What the text of a reference points to: cells, a defined name, or a part of a table."""

import re

from sdfxl.errors import did_you_mean
from sdfxl.hosts.headless.areas import Area, Areas, Position, Value, read_area
from sdfxl.hosts.headless.errors import NAME_ERROR, REF_ERROR, VALUE_ERROR, FormulaError
from sdfxl.hosts.headless.package import Package, Table

_QUALIFIED = re.compile(r"(?:'((?:[^']|'')*)'|((?:\[\d+\])?[^'!\[]*))!(.*)", re.DOTALL)
_ITEM = re.compile(r"\[((?:'.|[^\[\]])*)\]", re.DOTALL)


def resolve(package: Package, text: str, here: Area, shift: Position) -> Value:
    """An Area, Areas, an error value or the formula of a defined name, for a reference written in `here`."""
    sheets = [here.sheet]
    if qualified := _QUALIFIED.fullmatch(text):
        prefix = (qualified[1] or qualified[2] or "").replace("''", "'").removeprefix("[0]")
        sheets, text = _sheets(package, prefix) if prefix else sheets, qualified[3]
    if area := read_area(text, sheets[0], shift):
        return area if len(sheets) == 1 else Areas(tuple(area._replace(sheet=sheet) for sheet in sheets))
    name, bracket, specifier = text.lower().partition("[")
    for scope in () if bracket else (sheets[0], None):
        if (scope, name) in package.names:
            return package.names[scope, name]
    around = (t for t in package.tables.values() if t.area.sheet == here.sheet and t.area.holds(*here.corner))
    if table := package.tables.get(name) if name else next(around, None):
        return _table_part(table, specifier[:-1].strip(), here.top)
    hint = did_you_mean(name, [*package.tables, *(name for _, name in package.names)])
    raise FormulaError("the name '{name}' is not defined{hint}", NAME_ERROR, name=text, hint=hint)


def _sheets(package: Package, prefix: str) -> list[int]:
    if re.search(r"[\[\\/]", prefix):
        raise FormulaError("the formula reads another file", REF_ERROR)
    for name in (names := prefix.split(":")):
        if name.lower() not in package.sheet_indices:
            hint = did_you_mean(name, [sheet.name for sheet in package.sheets])
            raise FormulaError("there is no sheet '{name}'{hint}", REF_ERROR, name=name, hint=hint)
    indices = [package.sheet_indices[name.lower()] for name in names]
    return list(range(min(indices), max(indices) + 1))


def _table_part(table: Table, specifier: str, row: int) -> Value:
    rest = specifier.removeprefix("@")
    items = [item.strip() for item in (_ITEM.findall(rest) if rest.startswith("[") else [rest]) if item]
    bands = [item for item in items if item.startswith("#")] + ["#this row"] * (rest != specifier)
    whole = table.area
    first, last = whole.top + table.header_rows, whole.bottom - table.totals_rows
    spans = {
        "#all": (whole.top, whole.bottom),
        "#data": (first, last),
        "#headers": (whole.top, first - 1),
        "#totals": (last + 1, whole.bottom),
        "#this row": (row, row),
    }
    names = [re.sub("'(.)", r"\1", item) for item in items if not item.startswith("#")]
    for unknown in [*(set(names) - set(table.columns)), *(set(bands) - set(spans))]:
        hint = did_you_mean(unknown, table.columns)
        raise FormulaError("the table has no column '{name}'{hint}", REF_ERROR, name=unknown, hint=hint)
    if "#this row" in bands and not first <= row <= last:
        return VALUE_ERROR
    tops, bottoms = zip(*(spans[band] for band in bands or ["#data"]), strict=True)
    columns = [whole.left + table.columns.index(name) for name in names] or [whole.left, whole.right]
    area = Area(whole.sheet, min(tops), min(columns), max(bottoms), max(columns))
    return area if area.is_on_sheet() else REF_ERROR
