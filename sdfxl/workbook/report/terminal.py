"""The summary as lines of text. A table may be wider than the terminal, but no number is ever cut."""

import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from sdfxl.workbook.language import Language
from sdfxl.workbook.report.results import Results
from sdfxl.workbook.report.sections import Line, Section, Tone, shown
from sdfxl.workbook.report.summary import Summary
from sdfxl.workbook.text import printable

_COLOURS = {Tone.PLAIN: None, Tone.GOOD: "green", Tone.CAUTION: "yellow", Tone.ALARM: "red"}
_WIDEST = 100


class Printed(NamedTuple):
    text: str
    colour: str | None = None
    bold: bool = False


def summary_lines(results: Results, tr: Language, width: int) -> Iterator[Printed]:
    summary, width = Summary(results, tr, for_terminal=True), max(min(width - 1, _WIDEST), 40)
    yield Printed(_flat(summary.title), bold=True)
    yield from _wrapped(Line(summary.subtitle), width)
    for section in summary.sections():
        yield Printed("")
        yield Printed(section.title, bold=True)
        yield from _table(section, tr) if section.rows else ()
        for line in section.lines:
            yield from _wrapped(line, width, "  ")
    yield Printed("")
    yield from _wrapped(Line(summary.footer), width)


def _flat(text: str) -> str:
    return printable(text).replace("\n", " ").replace("\t", " ")


def _wrapped(line: Line, width: int, indent: str = "") -> Iterator[Printed]:
    wrapper = textwrap.TextWrapper(width, indent, indent * 2, break_long_words=False, break_on_hyphens=False)
    for text in wrapper.wrap(_flat(line.text)):
        yield Printed(text, _COLOURS[line.tone], line.is_bold or line.tone is Tone.ALARM)


def _table(section: Section, tr: Language) -> Iterator[Printed]:
    numeric = [
        any(isinstance(value, int | float) for value in column) for column in zip(*section.rows, strict=True)
    ]
    rows = [[_flat(shown(value, tr)) for value in row] for row in [section.header, *section.rows] if row]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, widths, numeric, strict=True)
        texts = (text.rjust(width) if right else text.ljust(width) for text, width, right in cells)
        yield Printed("  " + "  ".join(texts).rstrip())
