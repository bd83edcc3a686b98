"""The function reference, in Markdown: `python -m sdfxl.functions.reference docs/functions.md`."""

import re
import sys
from pathlib import Path
from typing import Any

from sdfxl.functions import FAMILIES
from sdfxl.functions.registry import REGISTRY, WorksheetFunction
from sdfxl.tables.cells import Rows

_SHOWN_ROWS = 7
_LONG_DECIMAL = re.compile(r"\d+\.\d{10,}(?:e[-+]?\d+)?")
_INTRODUCTION = """\
# Function reference

<!-- Generated from the registry: python -m sdfxl.functions.reference docs/functions.md -->

`[x]` is optional. Where `t` is a range, the result has its shape. A blank `t` is the long run,
except in simulation. Tables come back with a header row.
A refusal is an error value in a cell (`#VALUE!`, or `#NUM!` past a limit), and `SDFXL_ERRORS()` gives its
message. An infinite result is the text `∞`. French Excel puts `;` between arguments.

In Python, import the same names from `sdfxl.functions`. Ranges are lists of rows, blanks are `None`,
infinity is `math.inf`, and a refusal raises `sdfxl.InputError` (`sdfxl.LimitError` past a limit).

Names such as `Range1` in the examples stand for the [ranges at the end](#ranges-in-the-examples).
"""


def reference_page() -> str:
    modules = [family.__name__ for family in FAMILIES]
    categories: dict[str, list[WorksheetFunction]] = {}
    for function in sorted(REGISTRY.values(), key=lambda each: modules.index(each.call.__module__)):
        categories.setdefault(function.category, []).append(function)
    index = [
        [category, ", ".join(f"[{each.name}](#{each.name.lower()})" for each in functions)]
        for category, functions in categories.items()
    ]
    parts = [_INTRODUCTION.rstrip(), _table([["Family", "Functions"], *index])]
    ranges: list[Rows] = []
    for category, functions in categories.items():
        parts.append(f"## {category}")
        for function in functions:
            parts += _entry(function, ranges)
    parts.append("## Ranges in the examples")
    for number, rows in enumerate(ranges, 1):
        has_header = any(isinstance(cell, str) for cell in rows[0])
        parts += [f"`Range{number}`", _table(rows if has_header else [[""] * len(rows[0]), *rows])]
    return "\n\n".join(parts) + "\n"


def _entry(function: WorksheetFunction, ranges: list[Rows]) -> list[str]:
    signature = ", ".join(f"[{each.name}]" if each.optional else each.name for each in function.arguments)
    arguments = "\n".join(f"- `{each.name}`: {_escaped(each.help)}" for each in function.arguments)
    formula = f"`={function.name}({', '.join(_typed(value, ranges) for value in function.example)})`"
    parts = [f"### {function.name}", f"`{function.name}({signature})`", _escaped(function.summary)]
    parts += filter(None, (function.details, arguments))
    if function.volatile:
        return parts
    result = function.call(*function.example)
    if not isinstance(result, list):
        return [*parts, f"{formula} gives `{_shown(result)}`."]
    rows = result if isinstance(result[0][0], str) else [[""] * len(result[0]), *result]
    more = [["…"] + [""] * (len(rows[0]) - 1)] if len(rows) > _SHOWN_ROWS else []
    return [*parts, f"{formula} gives:", _table(rows[:_SHOWN_ROWS] + more)]


def _typed(value: Any, ranges: list[Rows]) -> str:
    if isinstance(value, list):
        if value not in ranges:
            ranges.append(value)
        return f"Range{ranges.index(value) + 1}"
    return f'"{value or ""}"' if value is None or isinstance(value, str) else f"{value:G}"


def _shown(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.{9 if 0.999 < cell < 1 else 6}G}".replace("INF", "∞")
    # The last digits of a fitted law differ from one processor to another.
    return "" if cell is None else _LONG_DECIMAL.sub(lambda number: _shown(float(number[0])), str(cell))


def _escaped(text: str) -> str:
    return text.replace("*", r"\*")


def _table(rows: Rows) -> str:
    cells = [[_escaped(_shown(cell)).replace("|", r"\|") for cell in row] for row in rows]
    cells.insert(1, ["---"] * len(rows[0]))
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(reference_page(), encoding="utf-8", newline="\n")
